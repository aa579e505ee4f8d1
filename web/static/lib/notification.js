// Takes a notification out of its wrapper: RESTCONF's, or the envelope.

import { idMemberOf } from "./subscription.js";

/**
 * @typedef {Record<string, unknown>} Members
 * @typedef {{name: string, content: Members, time: string, publisher?: number}} Notification
 */

/**
 * @param {unknown} value
 * @returns {value is Members}
 */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * @param {Members} message
 * @returns {Notification}
 */
export function unwrap(message) {
  const wrapper = Object.values(message).find(isObject) ?? {};
  const holder = isObject(wrapper.contents) ? wrapper.contents : wrapper;
  const [name = "", found] = Object.entries(holder).find(([, value]) => isObject(value)) ?? [];
  const content = isObject(found) ? found : {};
  // A state change has a list of ids, and an update the one of its sender.
  const [publisher] = [content, wrapper].map((members) => members[idMemberOf(members) ?? ""]).filter(isId);
  return {
    name,
    content,
    time: String(content["ietf-yp-observation:timestamp"] ?? wrapper.eventTime ?? wrapper["event-time"]),
    publisher: publisher === undefined ? undefined : Number(publisher),
  };
}

/** @param {unknown} value */
const isId = (value) => typeof value === "number" || typeof value === "string";
