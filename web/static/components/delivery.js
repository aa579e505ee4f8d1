// What became of a subscription's updates, for each receiver and each publisher.

import { h } from "../lib/dom.js";
import { count, microseconds, rate } from "../lib/format.js";
import { Meters } from "../lib/meter.js";
import { readRoster } from "../lib/node.js";
import { read, request, subscriptionsPath } from "../lib/restconf.js";
import { idMemberOf, instanceOf, nameInstance, receiverState, receiversOf } from "../lib/subscription.js";
import { chart } from "./chart.js";
import { confirmFirst } from "./confirm.js";
import { card, hiddenPublishers } from "./layout.js";
import { badge, sourceOf } from "./status.js";
import { table } from "./table.js";

/** @import {Allowed} from "../lib/allowed.js" */
/** @import {Meter, Reading} from "../lib/meter.js" */
/** @import {Component, Delivery, Publisher, Receiver, Subscription} from "../lib/types.js" */
/** @typedef {{name: string, detail?: string, counts: Delivery, meter: Meter}} Share */
/** @typedef {{name: string, reading?: Reading[], publisher?: {id: number, reading?: Reading[]}[]}} Recent */

/** @type {(title: string, leaf: keyof Delivery) => import("./table.js").Column<Share>} */
const counter = (title, leaf) => ({ title, style: "number", cell: (share) => count(share.counts[leaf]) });

/** @type {import("./table.js").Column<Share>[]} */
const columns = [
  {
    title: "From",
    style: "wide",
    cell: ({ name, detail, counts }) => [
      h("strong", {}, name),
      h("small", {}, detail),
      h("p", { class: "error" }, counts["last-error"]),
    ],
  },
  counter("Sent", "sent-event-records"),
  counter("Acknowledged", "acknowledged-event-records"),
  counter("Retried", "retried-event-records"),
  counter("Rejected", "rejected-event-records"),
  counter("Dropped", "dropped-event-records"),
  counter("Queued", "queued-event-records"),
  { title: "Rate", cell: ({ meter }) => chart(meter.rates, rate) },
  { title: "Time to acknowledge", cell: ({ meter }) => chart(meter.waits, microseconds) },
];

/**
 * Returns meters that have the last minutes of a subscription's counts.
 * @param {string} id
 */
export async function recallCounts(id) {
  /** @type {{receiver?: Recent[]}[] | undefined} */
  const found = await read(`/restconf/data/linecast:recent-counts/subscription=${id}`);
  const meters = new Meters();
  for (const { name, reading, publisher = [] } of found?.[0]?.receiver ?? []) {
    meters.of(name, undefined).recall(reading);
    for (const share of publisher) meters.of(name, share.id).recall(share.reading);
  }
  return meters;
}

/**
 * Returns a card for each receiver.
 * @param {Subscription} s
 * @param {Meters} meters
 * @param {Set<string>} missing the components that could not be read, and are not asked for again
 * @param {Allowed} allowed
 */
export async function deliveryCards(s, meters, missing, allowed) {
  const roster = await readRoster("exports");
  const member = idMemberOf(s);
  const ids = member && /** @type {unknown[]} */ (s[member]).map(Number);
  const publishers = roster?.publishers.filter((p) => p.state !== "missing" && (!ids || ids.includes(p.id))) ?? [];
  /** @type {(receiver: Receiver, counts: Delivery, p?: Publisher) => Share} */
  const share = (receiver, counts, p) => ({
    name: p ? `Publisher ${p.id}` : "All publishers",
    detail: p && `${sourceOf(p)} · port ${p["source-port"]}`,
    counts,
    meter: meters
      .of(receiver.name, p?.id)
      .observe(Number(counts["acknowledged-event-records"] ?? 0), Number(counts["acknowledgement-time"] ?? 0)),
  });
  return Promise.all(
    receiversOf(s).map(async (receiver) => {
      const shares = await Promise.all(
        publishers.map(async (p) => {
          const counts = await readComponent(p, s, receiver, missing);
          return counts ? [share(receiver, counts, p)] : [];
        }),
      );
      const total = share(receiver, {
        ...receiver["linecast:delivery"],
        "sent-event-records": receiver["sent-event-records"],
      });
      const where = nameInstance(instanceOf(s, receiver));
      const title = [
        `Receiver ${receiver.name}`,
        h("small", {}, where !== receiver.name && `to ${where}`),
        badge(receiverState(receiver)),
        allowed.on("receiver", receiver.name).to("reset") && resetButton(s, receiver),
      ];
      return card(title, table(columns, [total, ...shares.flat()]), !roster && hiddenPublishers());
    }),
  );
}

/**
 * @param {Publisher} p
 * @param {Subscription} s
 * @param {Receiver} receiver
 * @param {Set<string>} missing
 */
async function readComponent(p, s, receiver, missing) {
  const key = `${s.id},${encodeURIComponent(receiver.name)}`;
  const path = `/restconf/data/linecast:publishers/publisher=${p.id}/component=${key}`;
  const found = /** @type {Component[] | undefined} */ (missing.has(path) ? undefined : await read(path));
  if (!found) missing.add(path);
  return found?.[0];
}

/**
 * @param {Subscription} s
 * @param {Receiver} receiver
 */
function resetButton(s, receiver) {
  const reset = () =>
    confirmFirst({
      question: `Reset receiver ${receiver.name}?`,
      verb: "Reset",
      consequence: "Its updates pause until it has acknowledged a new subscription-started.",
      act: () =>
        request(
          "POST",
          `${subscriptionsPath}/subscription=${s.id}/receivers/receiver=${encodeURIComponent(receiver.name)}/reset`,
        ),
    });
  return (
    s["linecast:kind"] === "configured" && h("button", { type: "button", class: "small", onclick: reset }, "Reset")
  );
}
