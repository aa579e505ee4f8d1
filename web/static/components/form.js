// Forms that show the server's error beside the field that it is about.

import { h } from "../lib/dom.js";
import { Refusal, session } from "../lib/restconf.js";
import { empty, heading, loading } from "./layout.js";

/** @import {Content} from "../lib/dom.js" */

/**
 * @param {string} id
 * @param {string} label
 * @param {HTMLElement} control
 * @param {{hint?: string, nodes?: string}} [options] nodes is a pattern for the error-paths that belong here
 */
export function field(id, label, control, { hint, nodes } = {}) {
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-hint ${id}-error`);
  const group = control instanceof HTMLFieldSetElement;
  if (group) control.ariaLabel = label;
  return h(
    "div",
    { class: "field", "data-nodes": nodes },
    group ? h("span", { class: "label" }, label) : h("label", { for: id }, label),
    control,
    h("small", { id: `${id}-hint` }, hint),
    h("p", { id: `${id}-error`, class: "error", role: "alert" }),
  );
}

/**
 * @param {Record<string, string>} labels by value
 * @param {string} [value]
 */
export const select = (labels, value) =>
  h(
    "select",
    {},
    Object.entries(labels).map(([option, label]) => h("option", { value: option, selected: option === value }, label)),
  );

/**
 * @param {string} path the error-path of the field at fault
 * @param {string} message
 */
export const complaint = (path, message) => new Refusal(400, { "error-path": path, "error-message": message });

/**
 * Puts a failed precondition in the words of a form.
 * @param {Error} error
 * @param {string} key the error-path of the key's field
 * @returns {never}
 */
export function explainConflict(error, key) {
  if (error.message.startsWith("If-None-Match")) throw complaint(key, "This is taken; choose another");
  if (error.message.startsWith("If-Match"))
    throw complaint(
      "",
      "Someone has changed this since you opened it, so nothing was saved. Reload the page to see their version",
    );
  throw error;
}

/**
 * @param {{verb: string, back?: string, submit: () => Promise<unknown>}} options
 * @param {Content[]} content
 */
export function form({ verb, back, submit }, ...content) {
  const general = h("p", { class: "error", role: "alert", id: "form-error" });
  const button = h("button", { class: "primary" }, verb);
  const element = h(
    "form",
    {},
    ...content,
    general,
    h("div", { class: "actions" }, button, back && h("a", { class: "button", href: back }, "Cancel")),
  );
  element.onsubmit = async (event) => {
    event.preventDefault();
    element.querySelectorAll(".field .error, #form-error").forEach((error) => error.replaceChildren());
    element.querySelectorAll("[aria-invalid]").forEach((control) => (control.ariaInvalid = null));
    button.disabled = true;
    await submit().catch((/** @type {Error} */ error) => blame(element, general, error));
    button.disabled = false;
  };
  return element;
}

/**
 * @param {HTMLFormElement} element
 * @param {Element} general
 * @param {Error} error
 */
function blame(element, general, error) {
  const path = error instanceof Refusal ? error.path.replace(/\[(?:'[^']*'|"[^"]*"|[^\]])*\]/g, "") : "";
  const culprit = [...element.querySelectorAll("div")].find(
    (div) => div.dataset.nodes && div.checkVisibility() && new RegExp(div.dataset.nodes).test(path),
  );
  (culprit?.querySelector(".error") ?? general).textContent = error.message;
  const control = /** @type {HTMLElement | null | undefined} */ (culprit?.querySelector("input, select, textarea"));
  if (!control) return;
  control.ariaInvalid = "true";
  control.focus();
}

export const forbidden = () => empty("You may not do this", "An administrator can permit it in the access rules.");

/**
 * Returns a view that builds its form once, so that a refresh loses no input.
 * @param {string} title
 * @param {string} subtitle
 * @param {() => Promise<HTMLElement>} build
 * @returns {import("../routes.js").View}
 */
export function formView(title, subtitle, build) {
  const body = h("div", {}, loading());
  let built = false;
  /** @param {Error} error */
  const explainAbsence = (error) => {
    if (error instanceof Refusal && error.status < 500) return empty("This cannot be edited", error.message);
    throw error;
  };
  const refresh = async () => {
    if (built) return void (await session("GET"));
    body.replaceChildren(await build().catch(explainAbsence));
    built = true;
  };
  return { title, element: h("div", {}, heading(title, subtitle), body), refresh };
}
