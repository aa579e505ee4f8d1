// Reads the node's state, with no more fields than the views need.

import { instancesStep, read, request, subscriptionsPath } from "./restconf.js";
import { idMemberOf, receiversOf } from "./subscription.js";

/** @import {Ended, Instance, Publisher, Roster, Subscription} from "./types.js" */

const publishersPath = "/restconf/data/linecast:publishers";

/** Each denial goes to the audit log, so what has been denied is not asked for again. @type {Set<string>} */
const denied = new Set();
/** Whether each publisher that was seen makes its data up. @type {Map<number, boolean>} */
const simulated = new Map();
/** The name of the list of publisher ids, which depends on the parent's dialect. @type {string | undefined} */
let idMember;

/** Drops what was learnt as another user. */
export function forgetNode() {
  denied.clear();
  simulated.clear();
  idMember = undefined;
}

/**
 * @template T
 * @param {string} path of a top-level container, which is missing only to a user who may not read it
 * @param {string} [fields]
 * @returns {Promise<T | undefined>}
 */
export async function readUnlessDenied(path, fields) {
  const value = denied.has(path) ? undefined : await read(path, fields);
  if (value === undefined) denied.add(path);
  return /** @type {T | undefined} */ (value);
}

const listed = [
  "id;purpose;stream;stream-xpath-filter;stream-filter-name;stream-subtree-filter;configured-subscription-state",
  ...["kind", "owner", "receiver-instance"].map((name) => `linecast:${name}`),
  ...["datastore-xpath-filter", "datastore-subtree-filter", "selection-filter-ref", "periodic", "on-change"].map(
    (name) => `ietf-yang-push:${name}`,
  ),
  "receivers/receiver(state;ietf-subscribed-notif-receivers:receiver-instance-ref;linecast:limited-by;" +
    "linecast:delivery(acknowledged-event-records;last-error))",
];

/** @returns {Promise<{subscriptions: Subscription[], instances: Instance[], hidden: boolean}>} */
export async function readSubscriptions() {
  const fields = `subscription(${[...listed, ...(idMember ? [idMember] : [])].join(";")});${instancesStep}`;
  /** @type {{subscription?: Subscription[], [instancesStep]?: {"receiver-instance"?: Instance[]}} | undefined} */
  const all = await readUnlessDenied(subscriptionsPath, fields);
  return {
    subscriptions: all?.subscription ?? [],
    instances: all?.[instancesStep]?.["receiver-instance"] ?? [],
    hidden: !all,
  };
}

/** Is readSubscriptions, with the publisher ids if the user may read them. */
export async function readSubscriptionsWithIds() {
  const found = await readSubscriptions();
  const sample = !idMember && found.subscriptions.find((s) => receiversOf(s).some((r) => r.state !== "disconnected"));
  if (!sample) return found;
  const whole = await readSubscription(sample.id);
  idMember = whole && idMemberOf(whole);
  return idMember ? readSubscriptions() : found;
}

/** @param {number | string} id */
export async function readSubscription(id) {
  return /** @type {Subscription[] | undefined} */ (await read(`${subscriptionsPath}/subscription=${id}`))?.[0];
}

export async function readEnded() {
  return (
    /** @type {{subscription?: Ended[]} | undefined} */ (
      await readUnlessDenied("/restconf/data/linecast:ended-subscriptions")
    )?.subscription ?? []
  );
}

/**
 * Returns nothing if the publishers are hidden.
 * @param {string} fields of a publisher, beside those that name it and give its state
 */
export async function readRoster(fields) {
  /** @type {Roster | undefined} */
  const roster = await readUnlessDenied(
    publishersPath,
    `hostname;publisher(role;state;source;simulated;source-port;last-error;${fields});` +
      `missing-publisher(since;cause;source;simulated${fields.split(";").includes("claim") ? ";claim" : ""})`,
  );
  if (!roster) return undefined;
  /** @type {Map<number, Publisher>} */
  const byId = new Map((roster.publisher ?? []).map((p) => [p.id, p]));
  // An agent that is cut off is in both lists.
  for (const p of roster["missing-publisher"] ?? []) byId.set(p.id, { ...p, role: "agent", state: "missing" });
  for (const p of byId.values()) simulated.set(p.id, Boolean(p.simulated));
  return { hostname: roster.hostname, publishers: [...byId.values()].sort((a, b) => a.id - b.id) };
}

/** @param {number} id */
export const isSimulated = (id) => Boolean(simulated.get(id));

/** @param {number} id of a missing publisher */
export const forgetPublisher = (id) => request("POST", `${publishersPath}/missing-publisher=${id}/forget`);
