// Says what is wrong, in plain words.

import { microseconds, several, time } from "./format.js";
import { instanceOf, nameInstance, receiversOf } from "./subscription.js";

/** @import {Flow} from "./flows.js" */
/** @import {Publisher, Receiver, Subscription} from "./types.js" */
/** @typedef {{text: string, link: string, subscriptions: number, missing?: number}} Problem */

/** Past this many microseconds, the publishers' samples of one instant are far apart. */
const tolerableOffset = 1e6;

/**
 * @param {Subscription[]} subscriptions
 * @param {Publisher[]} publishers
 * @param {Flow[]} flows
 * @returns {Problem[]}
 */
export function problemsOf(subscriptions, publishers, flows) {
  const failing = flows.filter((flow) => flow.error && flow.publisher !== undefined);
  const told = new Set(failing.map((flow) => flow.error));
  /** @type {Map<string, Problem>} */
  const shared = new Map();
  for (const s of subscriptions) {
    for (const receiver of receiversOf(s)) {
      const untold = !told.has(receiver["linecast:delivery"]?.["last-error"] ?? "");
      for (const text of [untold && receiverProblem(s, receiver), limitOn(s, receiver)]) {
        if (!text) continue;
        const others = shared.get(text)?.subscriptions ?? 0;
        const link = others
          ? `#/subscriptions?search=${encodeURIComponent(instanceOf(s, receiver))}`
          : `#/subscriptions/${s.id}`;
        shared.set(text, { text, link, subscriptions: others + 1 });
      }
    }
  }
  return [
    ...publishers.flatMap((p) =>
      publisherProblems(p).map((text) => ({
        text,
        link: "#/publishers",
        subscriptions: 0,
        missing: p.state === "missing" ? p.id : undefined,
      })),
    ),
    ...failing.map((flow) => ({
      text: `Publisher ${flow.publisher} cannot reach ${nameInstance(flow.instance)}: ${flow.error}`,
      link: `#/subscriptions?search=${encodeURIComponent(flow.instance)}`,
      subscriptions: flow.subscriptions,
    })),
    ...shared.values(),
  ];
}

/**
 * Says whose rights narrow what a receiver gets, if anyone's do beside the owner's.
 * @param {Subscription} s
 * @param {Receiver} receiver
 */
export function limitOn(s, receiver) {
  const users = receiver["linecast:limited-by"]?.join(" and ");
  const name = nameInstance(instanceOf(s, receiver));
  return users && `Receiver ${name} gets only what ${users} may read, since they changed its settings or the filter.`;
}

/** @param {Publisher} p */
function publisherProblems(p) {
  const offset = Number(p["clock-offset"] ?? 0);
  const side = offset > 0 ? "ahead of" : "behind";
  const refused = p["refused-claim"];
  const onlyRefused = refused && p["last-error"]?.includes("claims are refused");
  return [
    p.state === "missing" && `Publisher ${p.id} is missing since ${time(p.since)}: ${p.cause ?? "it has gone"}.`,
    p.state === "unresponsive" && `Publisher ${p.id} does not answer the parent, and has been cut off.`,
    p.state === "failing" && !onlyRefused && `Publisher ${p.id} is failing: ${p["last-error"]}`,
    refused &&
      `Publisher ${p.id} may not publish ${several(refused.length, "subtree")} ` +
        `that it claims, such as ${refused[0]}`,
    Math.abs(offset) > tolerableOffset &&
      `The clock of publisher ${p.id} is ${microseconds(Math.abs(offset))} ${side} the parent's.`,
  ].filter((text) => typeof text === "string");
}

/**
 * @param {Subscription} s
 * @param {Receiver} receiver
 */
function receiverProblem(s, receiver) {
  const error = receiver["linecast:delivery"]?.["last-error"];
  const name = nameInstance(instanceOf(s, receiver));
  if (s["configured-subscription-state"] === "invalid")
    return `Subscription ${s.id} is no longer valid: ${error ?? "its terms cannot be served"}`;
  if (receiver.state === "suspended") return `Updates to ${name} are suspended: ${error ?? "some were lost"}`;
  if (!error) return undefined;
  if (receiver.state === "disconnected") return `Receiver ${name} refuses the subscription: ${error}`;
  return `${receiver.state === "connecting" ? "The parent" : "A publisher"} cannot reach ${name}: ${error}`;
}
