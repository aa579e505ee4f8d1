// Gets a subscription's data, through a dynamic subscription of the viewer's own.

import { h } from "../lib/dom.js";
import { Live } from "../lib/live.js";
import { invoke, sn } from "../lib/restconf.js";
import { Schema } from "../lib/schema.js";
import { filterMembers } from "../lib/subscription.js";
import { liveData } from "./live-data.js";

/** @import {Subscription} from "../lib/types.js" */
/** @typedef {{id: number, "ietf-restconf-subscribed-notifications:uri": string}} Established */

/** In centiseconds. */
const shortestPeriod = 100;
/** In milliseconds. */
const redrawPause = 1000;
/** How many messages may wait while the schema is fetched. */
const mostWaiting = 1000;

/** @param {Subscription} s */
function termsOf(s) {
  const period = s["ietf-yang-push:periodic"]?.period;
  return {
    ...Object.fromEntries(["stream", "ietf-yang-push:datastore", ...filterMembers].map((name) => [name, s[name]])),
    "ietf-yang-push:periodic": period ? { period: Math.max(period, shortestPeriod) } : undefined,
    "ietf-yang-push:on-change": s["ietf-yang-push:on-change"] && {
      "dampening-period": Math.max(s["ietf-yang-push:on-change"]["dampening-period"] ?? 0, shortestPeriod),
    },
  };
}

/**
 * @param {() => Subscription | undefined} subscription
 * @param {AbortSignal} leaving
 */
export function preview(subscription, leaving) {
  const button = h("button", { type: "button" }, "Start preview");
  const status = h(
    "span",
    { class: "muted", role: "status" },
    "Subscribes with your own rights, at most once a second.",
  );
  const data = liveData();
  const schema = new Schema();
  /** @type {{id: number, events: EventSource, redrawing: number} | undefined} */
  let running;

  const stop = (why = "Stopped.") => {
    if (!running) return;
    running.events.close();
    clearInterval(running.redrawing);
    // If this is lost, the parent ends the subscription for want of a reader.
    invoke(`${sn}delete-subscription`, { id: running.id }, { keepalive: true }).catch(() => {});
    running = undefined;
    button.textContent = "Start preview";
    status.textContent = why;
    data.element.classList.add("stopped");
  };
  /** @param {Subscription} s */
  const start = async (s) => {
    const terms = termsOf(s);
    const output = /** @type {Established} */ (await invoke(`${sn}establish-subscription`, terms));
    const events = new EventSource(new URL(output["ietf-restconf-subscribed-notifications:uri"]).pathname);
    const period = terms["ietf-yang-push:periodic"]?.period;
    const live = new Live(schema, period && 10 * period);
    const redraw = () => {
      live.expire();
      if (!document.hidden) data.present(live);
    };

    running = { id: output.id, events, redrawing: setInterval(redraw, redrawPause) };
    button.textContent = "Stop preview";
    status.textContent = `Live, as subscription ${output.id}.`;
    data.element.classList.remove("stopped");
    redraw();
    if (leaving.aborted) stop();
    follow(events, output.id, live, (why) => running?.events === events && stop(why));
  };
  const toggle = async () => {
    const s = subscription();
    if (running || !s) return stop();
    button.onclick = null; // Disabling it would take the focus away.
    await start(s).catch((/** @type {Error} */ error) => (status.textContent = error.message));
    button.onclick = toggle;
  };
  button.onclick = toggle;
  leaving.addEventListener("abort", () => stop());
  addEventListener("pagehide", () => stop(), { signal: leaving });
  return h("div", {}, h("div", { class: "actions" }, button, status), data.element);
}

/**
 * Applies a stream's messages one at a time, in order.
 * @param {EventSource} events
 * @param {number} id of their subscription
 * @param {Live} live
 * @param {(why: string) => void} fail
 */
function follow(events, id, live, fail) {
  let applied = Promise.resolve();
  let waiting = 0;
  events.onerror = () => fail("The stream has ended.");
  events.onmessage = (/** @type {MessageEvent<string>} */ { data }) => {
    if (++waiting > mostWaiting) return fail("Stopped: the messages come faster than this page can take them.");
    applied = applied
      .then(async () => {
        if (await live.take(JSON.parse(data))) await invoke("ietf-yang-push:resync-subscription", { id });
        waiting--;
      })
      .catch((/** @type {Error} */ error) => fail(`Stopped: ${error.message}`));
  };
}
