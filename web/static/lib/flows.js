// Sums the subscriptions up by publisher and receiver instance.

import { instanceOf, receiverState, receiversOf, states } from "./subscription.js";

/** @import {Meters} from "./meter.js" */
/** @import {Delivery, Publisher, Subscription} from "./types.js" */

/**
 * @typedef {{
 *   publisher?: number, instance: string, subscriptions: number, acknowledged: number, state: string,
 *   error?: string, rate?: number,
 * }} Flow
 */

/** What flowsOf needs of each publisher. */
export const flowFields = "component(acknowledged-event-records;last-error)";

/**
 * @param {Subscription[]} subscriptions
 * @param {Publisher[] | undefined} publishers without them there is one flow to each instance
 * @param {Meters} meters
 */
export function flowsOf(subscriptions, publishers, meters) {
  /** @type {Map<string, Flow>} */
  const flows = new Map();
  /** @type {(publisher: number | undefined, instance: string, state: string, delivery?: Delivery) => void} */
  const add = (publisher, instance, state, delivery) => {
    const key = `${publisher} ${instance}`;
    const flow = flows.get(key) ?? { publisher, instance, subscriptions: 0, acknowledged: 0, state };
    flows.set(key, flow);
    flow.subscriptions++;
    flow.acknowledged += Number(delivery?.["acknowledged-event-records"] ?? 0);
    flow.error ??= delivery?.["last-error"];
    if (states.indexOf(state) < states.indexOf(flow.state)) flow.state = state;
  };
  const ends = new Map(subscriptions.flatMap((s) => receiversOf(s).map((r) => [`${s.id} ${r.name}`, { s, r }])));
  for (const { s, r } of publishers ? [] : ends.values()) {
    if (s["configured-subscription-state"] !== "concluded")
      add(undefined, instanceOf(s, r), receiverState(r), r["linecast:delivery"]);
  }
  for (const publisher of publishers ?? []) {
    for (const component of publisher.component ?? []) {
      const end = ends.get(`${component.subscription} ${component.receiver}`);
      if (!end) continue;
      // While a receiver is active, one publisher's failure says nothing of the others.
      const state = component["last-error"] ? "failing" : end.r.state === "active" ? "active" : receiverState(end.r);
      add(publisher.id, instanceOf(end.s, end.r), state, component);
    }
  }
  return [...flows.values()].map((flow) => ({
    ...flow,
    rate: meters.of(flow.publisher, flow.instance).observe(flow.acknowledged).rates.at(-1)?.value,
  }));
}

/** @param {Flow[]} flows */
export const totalRate = (flows) =>
  flows.some((f) => f.rate !== undefined) ? flows.reduce((sum, f) => sum + (f.rate ?? 0), 0) : undefined;

/** @param {Flow[]} flows */
export const worstState = (flows) => states.find((state) => flows.some((flow) => flow.state === state)) ?? "idle";
