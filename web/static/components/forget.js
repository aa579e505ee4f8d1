import { h } from "../lib/dom.js";
import { forgetPublisher } from "../lib/node.js";
import { confirmFirst } from "./confirm.js";

/**
 * @param {number} id of a missing publisher
 * @param {import("../lib/allowed.js").Allowed} allowed
 * @param {() => unknown} refresh
 */
export function forgetButton(id, allowed, refresh) {
  if (!allowed.on("missing-publisher", id).to("forget")) return undefined;
  const ask = () =>
    confirmFirst({
      question: `Forget publisher ${id}?`,
      consequence: "It no longer counts as missing, for any user. It may still register again.",
      verb: "Forget",
      act: () => forgetPublisher(id).then(refresh),
    });
  return h("button", { type: "button", class: "small", onclick: ask }, "Forget");
}
