// The only module that makes requests. The session's cookie goes with each.

/** @import {ErrorEntry, Errors} from "./types.js" */

export const sn = "ietf-subscribed-notifications:";
export const subscriptionsPath = `/restconf/data/${sn}subscriptions`;
export const runningPath = `/restconf/ds/ietf-datastores:running/${sn}subscriptions`;
export const instancesStep = "ietf-subscribed-notif-receivers:receiver-instances";

const mediaType = "application/yang-data+json";
const usualPatience = 15_000;

/** A Refusal is an error reply (RFC 8040, 7.1). */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {ErrorEntry} [error]
   */
  constructor(status, error) {
    const text = error?.["error-message"] ?? `status ${status}`;
    super(text.replace(/[^.?]$/, "$&."));
    this.status = status;
    this.path = error?.["error-path"] ?? "";
  }
}

/** @type {(why: string) => void} */
let signedOut = () => {};

/** @param {typeof signedOut} listener */
export function whenSignedOut(listener) {
  signedOut = listener;
}

/**
 * Returns the one top-level member of the reply.
 * @param {string} method
 * @param {string} path
 * @param {{body?: object, headers?: Record<string, string>, keepalive?: boolean, patience?: number}} [options]
 * @returns {Promise<{value: unknown, etag: string}>}
 */
export async function request(method, path, { body, headers, keepalive, patience = usualPatience } = {}) {
  let response, text;
  try {
    response = await fetch(path, {
      method,
      keepalive,
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(patience),
      headers: { Accept: mediaType, ...(body && { "Content-Type": mediaType }), ...headers },
    });
    text = await response.text();
  } catch {
    throw new Error("The server does not answer.");
  }
  /** @type {Record<string, unknown>} */
  const reply = text.startsWith("{") ? JSON.parse(text) : {};
  const [value] = Object.values(reply);
  if (response.ok) return { value, etag: response.headers.get("ETag") ?? "" };
  const refusal = new Refusal(response.status, /** @type {Errors | undefined} */ (value)?.error?.[0]);
  if (response.status === 401) signedOut(refusal.message);
  throw refusal;
}

/**
 * Returns nothing where there is nothing, or nothing that the user may read.
 * @template T
 * @param {string} path
 * @param {string} [fields]
 * @returns {Promise<T | undefined>}
 */
export async function read(path, fields) {
  try {
    return /** @type {T} */ (
      (await request("GET", fields ? `${path}?fields=${encodeURIComponent(fields)}` : path)).value
    );
  } catch (error) {
    if (error instanceof Refusal && [403, 404].includes(error.status)) return undefined;
    throw error;
  }
}

/**
 * @template T
 * @param {string} name of an RPC, with its module
 * @param {object} input
 * @param {{keepalive?: boolean}} [options]
 */
export async function invoke(name, input, options) {
  const body = { [`${name.split(":")[0]}:input`]: input };
  return /** @type {T} */ ((await request("POST", `/restconf/operations/${name}`, { body, ...options })).value);
}

/**
 * Replaces the version with that ETag, or without one only creates.
 * @param {string} path
 * @param {object} body
 * @param {string} etag
 */
export const save = (path, body, etag) =>
  request("PUT", path, { body, headers: etag ? { "If-Match": etag } : { "If-None-Match": "*" } });

/**
 * Returns who is signed in.
 * @param {"GET" | "POST" | "DELETE"} method
 * @param {string} [authorization]
 */
export async function session(method, authorization) {
  return String(
    (await request(method, "/session", { headers: authorization ? { Authorization: authorization } : {} })).value,
  );
}

/** @param {string} text */
export const base64 = (text) =>
  btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(""));
