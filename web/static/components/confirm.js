import { h } from "../lib/dom.js";
import { request } from "../lib/restconf.js";

/**
 * @param {string} title
 * @param {import("../lib/dom.js").Content} content
 * @param {string} dismissal the label of the button that closes it
 * @param {HTMLElement[]} buttons
 */
export function openDialog(title, content, dismissal, ...buttons) {
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-label": title, onclose: () => dialog.remove() },
    h("h2", {}, title),
    content,
    h(
      "div",
      { class: "actions" },
      h("button", { type: "button", autofocus: true, onclick: () => dialog.close() }, dismissal),
      buttons,
    ),
  );
  document.getElementById("view")?.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Asks before it acts. A refusal is shown in the dialog, which then stays open.
 * @param {{question: string, consequence: string, verb: string, act: () => Promise<unknown>}} action
 */
export function confirmFirst({ question, consequence, verb, act }) {
  const error = h("p", { class: "error", role: "alert" });
  const go = h("button", { type: "button", class: "danger solid" }, verb);
  const dialog = openDialog(question, [h("p", {}, consequence), error], "Cancel", go);
  go.onclick = async () => {
    go.disabled = true;
    await act().then(
      () => dialog.close(),
      (/** @type {Error} */ cause) => (error.textContent = cause.message),
    );
    go.disabled = false;
  };
}

/**
 * Deletes configuration as it was when the question was asked, and not what someone has made of it since.
 * @param {{question: string, consequence: string, path: string, then: () => unknown}} deletion
 */
export function confirmDeletion({ question, consequence, path, then }) {
  const version = request("GET", path);
  version.catch(() => {}); // The dialog shows the error, if the user goes on.
  confirmFirst({
    question,
    consequence,
    verb: "Delete",
    act: async () => {
      await request("DELETE", path, { headers: { "If-Match": (await version).etag } });
      await then();
    },
  });
}
