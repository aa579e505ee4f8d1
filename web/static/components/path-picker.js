// A tree of the schema, read a level at a time.

import { h } from "../lib/dom.js";
import { browse } from "../lib/schema.js";

/** @import {Child} from "../lib/schema.js" */

/** @param {(path: string) => void} pick */
export function pathPicker(pick) {
  const tree = h("ul", { class: "tree" });
  const details = h("details", { id: "picker" }, h("summary", {}, "Pick a path from the schema"), tree);
  details.ontoggle = () => details.open && list(tree, "", pick);
  return details;
}

/**
 * @param {HTMLUListElement} holder
 * @param {string} path
 * @param {(path: string) => void} pick
 */
async function list(holder, path, pick) {
  if (holder.querySelector("button")) return;
  try {
    holder.replaceChildren(...(await browse(path)).map((node) => branch(node, `${path}/${node.name}`, pick)));
  } catch (error) {
    holder.replaceChildren(h("li", { class: "error" }, /** @type {Error} */ (error).message));
  }
}

/**
 * @param {Child} node
 * @param {string} path
 * @param {(path: string) => void} pick
 */
function branch(node, path, pick) {
  const below = h("ul", { hidden: true });
  const toggle = h("button", {
    type: "button",
    class: "toggle",
    "aria-expanded": "false",
    "aria-label": `Children of ${node.name}`,
  });
  toggle.onclick = () => {
    below.hidden = !below.hidden;
    toggle.ariaExpanded = String(!below.hidden);
    void list(below, path, pick);
  };
  return h(
    "li",
    {},
    node.kind === "container" || node.kind === "list" ? toggle : h("span", { class: "toggle" }),
    h("button", { type: "button", class: "name", onclick: () => pick(path) }, node.name),
    h("small", {}, node.key ? `list by ${node.key.join(", ")}` : node.kind),
    below,
  );
}
