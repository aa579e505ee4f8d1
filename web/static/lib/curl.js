import { sn, subscriptionsPath } from "./restconf.js";
import { idMemberOf, instanceRef, receiversOf } from "./subscription.js";

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

/**
 * Returns the command that would create a subscription with the same terms.
 * @param {import("./types.js").Subscription} s
 */
export function curlFor(s) {
  const dynamic = s["linecast:kind"] === "dynamic";
  const state = [
    idMemberOf(s),
    "receivers",
    "configured-subscription-state",
    "linecast:kind",
    "linecast:owner",
    "ietf-restconf-subscribed-notifications:uri",
    ...(dynamic ? ["id", "transport"] : ["replay-start-time"]),
  ];
  const terms = Object.fromEntries(Object.entries(s).filter(([name]) => !state.includes(name)));
  const receiver = receiversOf(s).map((r) => ({ name: r.name, [instanceRef]: r[instanceRef] }));
  const body = dynamic ? { [`${sn}input`]: terms } : { [`${sn}subscription`]: [{ ...terms, receivers: { receiver } }] };
  return [
    `curl --cacert ca.pem -H "Authorization: Bearer $TOKEN"`,
    "-H 'Content-Type: application/yang-data+json'",
    quoted(location.origin + (dynamic ? `/restconf/operations/${sn}establish-subscription` : subscriptionsPath)),
    `-d ${quoted(JSON.stringify(body, null, 2))}`,
  ].join(" \\\n  ");
}
