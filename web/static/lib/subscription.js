// What a subscription's and a receiver instance's nodes mean.

import { centiseconds } from "./format.js";

/** @import {Instance, Receiver, Subscription} from "./types.js" */

export const instanceRef = "ietf-subscribed-notif-receivers:receiver-instance-ref";
export const httpsReceiver = "ietf-https-notif-transport:https-receiver";
export const udpReceiver = "ietf-udp-notif-transport:udp-notif-receiver";

/** The members that can hold a filter. A subscription has at most one. */
export const filterMembers = [
  "ietf-yang-push:datastore-xpath-filter",
  "ietf-yang-push:datastore-subtree-filter",
  "ietf-yang-push:selection-filter-ref",
  "stream-xpath-filter",
  "stream-subtree-filter",
  "stream-filter-name",
];

const idMembers = [
  "ietf-distributed-notif:message-publisher-id",
  "ietf-distributed-notif:message-observation-domain-id",
  "ietf-multiple-stream-originators:message-generator-id",
];

/** @param {object} holder a subscription or an update, in any dialect */
export const idMemberOf = (holder) => idMembers.find((name) => name in holder);

/** @param {Subscription} s */
export const receiversOf = (s) => s.receivers?.receiver ?? [];

/**
 * Returns the receiver's instance, or "" for server-sent events.
 * @param {Subscription} s
 * @param {Receiver} receiver
 */
export const instanceOf = (s, receiver) => receiver[instanceRef] ?? s["linecast:receiver-instance"] ?? "";

/** @param {string} instance */
export const nameInstance = (instance) => instance || "RESTCONF clients";

/** @param {Subscription} s */
export function publishersOf(s) {
  const member = idMemberOf(s);
  if (member) return /** @type {(number | string)[]} */ (s[member]).join(", ");
  // A subscription that runs has a publisher, if only the parent.
  return receiversOf(s).every((r) => r.state === "disconnected") ? "none" : "hidden";
}

/** The states of a subscription, the worst first. */
export const states = ["invalid", "failing", "disconnected", "suspended", "connecting", "active", "concluded", "ended"];

/** @param {Receiver} r */
export function receiverState(r) {
  const state = r.state ?? "hidden";
  return r["linecast:delivery"]?.["last-error"] && ["active", "connecting"].includes(state) ? "failing" : state;
}

/** @param {Subscription} s */
export function stateOf(s) {
  const configured = s["configured-subscription-state"] ?? "valid";
  const own = receiversOf(s).map(receiverState);
  return configured !== "valid" ? configured : (states.find((state) => own.includes(state)) ?? "hidden");
}

/** @param {Subscription} s */
export function selectionOf(s) {
  const member = filterMembers.find((name) => name in s);
  const filter = member && s[member];
  if (!member) return s.stream ? `all of stream ${s.stream}` : "everything";
  if (member.includes("subtree")) return `subtree ${JSON.stringify(filter)}`;
  return member.includes("xpath") ? String(filter) : `the filter named ${filter}`;
}

/** @param {Subscription} s */
export function triggerOf(s) {
  const period = s["ietf-yang-push:periodic"]?.period;
  return period !== undefined ? `every ${centiseconds(period)}` : s.stream ? "events" : "on change";
}

/** @param {Instance} instance */
export function describeInstance(instance) {
  const udp = instance[udpReceiver];
  const peer = udp ?? instance[httpsReceiver]?.tls?.["tcp-client-parameters"];
  const host = peer?.["remote-address"];
  const port = peer?.["remote-port"] ?? (udp ? "" : 443);
  return {
    transport: udp ? `UDP-notif${udp.dtls ? " over DTLS" : ""}` : "HTTPS-notif",
    address: host ? `${host.includes(":") ? `[${host}]` : host}:${port}` : "hidden",
  };
}
