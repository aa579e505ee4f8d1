// Has each publisher try a receiver instance, and shows what they found.

import { h, show } from "../lib/dom.js";
import { instancesStep, request, subscriptionsPath } from "../lib/restconf.js";
import { openDialog } from "./confirm.js";
import { badge } from "./status.js";
import { table } from "./table.js";

/** @typedef {{publisher?: number, outcome?: string, cause?: string}} Result */

/** The publishers may wait this many milliseconds for a receiver that is silent. */
const patience = 60_000;

/** @type {import("./table.js").Column<Result>[]} */
const columns = [
  { title: "Publisher", cell: (result) => result.publisher ?? "hidden" },
  { title: "Outcome", cell: (result) => badge(result.outcome) },
  { title: "Cause", style: "wide", cell: (result) => result.cause ?? "–" },
];

/** @param {string} name */
export async function testReceiver(name) {
  const findings = h("div", { role: "status" }, h("p", {}, "Each publisher is trying it. No notification is sent."));
  openDialog(`Test of receiver ${name}`, findings, "Close").classList.add("roomy");

  const path = `${subscriptionsPath}/${instancesStep}/receiver-instance=${encodeURIComponent(name)}/linecast:test`;
  try {
    const output = /** @type {{result?: Result[]} | undefined} */ ((await request("POST", path, { patience })).value);
    show(findings, table(columns, output?.result ?? []));
  } catch (error) {
    show(findings, h("p", { class: "error" }, /** @type {Error} */ (error).message));
  }
}
