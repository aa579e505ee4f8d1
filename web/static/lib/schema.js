// What the parent's schema says of a node's children.

import { Refusal, invoke } from "./restconf.js";

/** @typedef {{name: string, kind?: string, key?: string[], type?: string, typedef?: string[]}} Child */

/** @param {string} path without keys, or "" for the root */
export async function browse(path) {
  return /** @type {{child?: Child[]} | undefined} */ (await invoke("linecast:browse", { path }))?.child ?? [];
}

/** @param {Child} leaf */
export const isCounter = (leaf) =>
  leaf.kind === "leaf" && Boolean(leaf.typedef?.some((name) => /:counter(32|64)$/.test(name)));

/** A Schema asks once for each node, since each RPC goes to the audit log. */
export class Schema {
  /** @type {Map<string, Map<string, Child>>} */
  #known = new Map();

  /**
   * Returns a node's children by name, or none if the user may not browse.
   * @param {string} path
   */
  async childrenOf(path) {
    let children = this.#known.get(path);
    if (!children) {
      const found = await browse(path).catch((/** @type {Error} */ error) => {
        if (error instanceof Refusal && error.status === 403) return [];
        throw error;
      });
      children = new Map(found.map((child) => [child.name, child]));
      this.#known.set(path, children);
    }
    return children;
  }
}
