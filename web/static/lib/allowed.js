// Asks the parent what the user may do, so that a page offers nothing that would be refused.

import { readUnlessDenied } from "./node.js";
import { read } from "./restconf.js";

/**
 * @typedef {"create-subscription" | "create-receiver-instance" | "establish-subscription" | "explain" | "browse" |
 *   "read-alarms" | "edit" | "delete" | "kill" | "accept-edits" | "reset" | "forget" | "test"} Action
 * @typedef {"receiver" | "receiver-instance" | "missing-publisher"} List
 * @typedef {{action?: Action[], name?: string, id?: number} & {[list in List]?: Entry[]}} Entry
 */

const path = "/restconf/data/linecast:allowed-actions";

/** What the user may do with one thing: the node, a subscription, or an entry in either. */
export class Allowed {
  #entry;

  /** @param {Entry | undefined} entry without it the rules hide the answer, so all is offered and the parent decides */
  constructor(entry) {
    this.#entry = entry;
    this.unknown = !entry;
  }

  /** @param {Action} action */
  to(action) {
    return this.unknown || Boolean(this.#entry?.action?.includes(action));
  }

  /**
   * @param {List} list
   * @param {string | number} key
   */
  on(list, key) {
    return new Allowed(this.#entry && (this.#entry[list]?.find(({ name, id }) => (name ?? id) === key) ?? {}));
  }
}

export const readAllowed = async () => new Allowed(await readUnlessDenied(path));

/**
 * @param {number | string} id of a subscription
 * @param {Allowed} node what readAllowed has returned
 */
export async function readAllowedOn(id, node) {
  if (node.unknown) return node;
  /** @type {Entry[] | undefined} */
  const found = await read(`${path}/subscription=${id}`);
  return new Allowed(found?.[0] ?? {});
}
