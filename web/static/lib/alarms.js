// The alarm list of RFC 8632.

import { readUnlessDenied } from "./node.js";

/**
 * @typedef {{
 *   resource: string, "alarm-type-id": string, "is-cleared"?: boolean, "last-changed"?: string,
 *   "perceived-severity"?: string, "alarm-text"?: string,
 * }} Alarm
 */

/** The worst first. */
export const severities = ["critical", "major", "minor", "warning", "indeterminate", "cleared"];

/** @param {Alarm} alarm */
export const severityOf = (alarm) =>
  alarm["is-cleared"] ? "cleared" : (alarm["perceived-severity"] ?? "indeterminate");

/** @param {Alarm[]} alarms */
export const raised = (alarms) => alarms.filter((alarm) => !alarm["is-cleared"]);

/** Returns nothing if the user may read none. */
export async function readAlarms() {
  /** @type {{"alarm-list"?: {alarm?: Alarm[]}} | undefined} */
  const all = await readUnlessDenied(
    "/restconf/data/ietf-alarms:alarms",
    "alarm-list/alarm(is-cleared;last-changed;perceived-severity;alarm-text)",
  );
  return all && (all["alarm-list"]?.alarm ?? []);
}
