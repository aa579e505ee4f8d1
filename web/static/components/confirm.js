import { h } from "../lib/dom.js";
import { request } from "../lib/restconf.js";

/**
 * Asks before it acts. A refusal is shown in the dialog, which then stays open.
 * @param {{question: string, consequence: string, verb: string, act: () => Promise<unknown>}} action
 */
export function confirmFirst({ question, consequence, verb, act }) {
  const error = h("p", { class: "error", role: "alert" });
  const go = h("button", { type: "button", class: "danger solid" }, verb);
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { "aria-label": question, onclose: () => dialog.remove() },
    h("h2", {}, question),
    h("p", {}, consequence),
    error,
    h(
      "div",
      { class: "actions" },
      h("button", { type: "button", autofocus: true, onclick: () => dialog.close() }, "Cancel"),
      go,
    ),
  );
  go.onclick = async () => {
    go.disabled = true;
    await act().then(
      () => dialog.close(),
      (/** @type {Error} */ cause) => (error.textContent = cause.message),
    );
    go.disabled = false;
  };
  document.getElementById("view")?.append(dialog);
  dialog.showModal();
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
