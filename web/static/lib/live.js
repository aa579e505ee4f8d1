// What the messages of a preview add up to.

import { Mirror } from "./mirror.js";
import { unwrap } from "./notification.js";
import { sn } from "./restconf.js";

/** @import {Edit} from "./mirror.js" */
/** @import {Members, Notification} from "./notification.js" */

const mostEvents = 200;
/** For how many milliseconds a change is marked, at least. */
const shortestMark = 10_000;
/** Data that has not come for this many periods is gone. */
const missedPeriods = 3;

export class Live {
  /** The latest message of each publisher. @type {Map<number | undefined, Members>} */
  messages = new Map();
  /** Those of an event stream, the latest first. @type {Notification[]} */
  events = [];
  /** The publishers whose latest full update had incomplete-update. @type {Set<number | undefined>} */
  incomplete = new Set();
  /** The time of the first update. @type {number | undefined} */
  #began;

  /**
   * @param {import("./schema.js").Schema} schema
   * @param {number} [period] in milliseconds, unless the updates come on change
   */
  constructor(schema, period) {
    this.mirror = new Mirror(schema);
    this.markTime = Math.max(shortestMark, period ?? 0);
    this.period = period;
  }

  /**
   * Returns whether the copy needs a full update, since changes may have been missed.
   * @param {Members} message
   */
  async take(message) {
    const notification = unwrap(message);
    const { name, content, publisher } = notification;
    const sampled = Date.parse(notification.time);
    this.messages.set(publisher, message);

    if (name === "ietf-yang-push:push-update") {
      if ("incomplete-update" in content) this.incomplete.add(publisher);
      else this.incomplete.delete(publisher);

      this.#began ??= sampled;
      // The publishers' first updates may come up to a period apart.
      const news = sampled > this.#began + 1.5 * (this.period ?? Infinity);
      await this.mirror.merge(/** @type {Members} */ (content["datastore-contents"] ?? {}), {
        sampled,
        publisher,
        news,
      });
      return false;
    }
    if (name === "ietf-yang-push:push-change-update") {
      const changes = /** @type {{"yang-patch"?: {edit?: Edit[]}} | undefined} */ (content["datastore-changes"]);
      for (const edit of changes?.["yang-patch"]?.edit ?? [])
        await this.mirror.patch(edit, { sampled, publisher, news: true });
      return "incomplete-update" in content && this.#doubt();
    }
    if (name.startsWith(sn)) {
      this.incomplete.clear(); // The publisher may have gone.
      return this.#doubt() && /-(modified|resumed)$/.test(name);
    }

    this.events = [notification, ...this.events.slice(0, mostEvents - 1)];
    return false;
  }

  expire() {
    this.mirror.expire(missedPeriods * (this.period ?? Infinity), this.markTime);
  }

  /** Periodic data expires by itself. Of other data, no message says which has gone with its publisher. */
  #doubt() {
    if (this.period || !this.mirror.tables.size) return false;
    this.mirror.remove();
    return true;
  }
}
