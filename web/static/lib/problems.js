// Says what is wrong, in plain words.

import { raised, severityOf } from "./alarms.js";
import { microseconds, several, time, withoutModule } from "./format.js";
import { instanceOf, nameInstance, receiversOf } from "./subscription.js";

/** @import {Alarm} from "./alarms.js" */
/** @import {Flow} from "./flows.js" */
/** @import {Publisher, Receiver, Subscription} from "./types.js" */
/** @typedef {{text: string, link: string, subscriptions: number, missing?: number}} Problem */
/** @typedef {{s: Subscription, receiver: Receiver}} End */

/** Past this many microseconds, the publishers' samples of one instant are far apart. */
const tolerableOffset = 1e6;
/** More publishers than this are counted, not named. */
const mostNamed = 4;
/** The parent's alarms for what problemsOf finds by itself, with the cause. */
const toldAlarms = ["publisher-missing", "feed-expired", "source-failing", "claim-refused", "receiver-suspended"].map(
  (type) => `linecast-alarms:${type}`,
);
const listed = new Intl.ListFormat("en-GB");

/**
 * @param {Subscription[]} subscriptions
 * @param {Publisher[]} publishers
 * @param {Flow[]} flows
 * @returns {Problem[]}
 */
export function problemsOf(subscriptions, publishers, flows) {
  const ends = subscriptions.flatMap((s) => receiversOf(s).map((receiver) => ({ s, receiver })));
  const troubled = ends.filter(
    ({ s, receiver }) => !isInvalid(s) && (errorOf(receiver) || receiver.state === "suspended"),
  );
  return [
    ...publishers.flatMap((p) =>
      publisherProblems(p).map((text) => ({
        text,
        link: "#/publishers",
        subscriptions: 0,
        missing: p.state === "missing" ? p.id : undefined,
      })),
    ),
    ...groups(troubled, ({ s, receiver }) => instanceOf(s, receiver)).map(([instance, group]) =>
      problemAbout(group, receiverProblem(instance, group, flows)),
    ),
    ...groups(ends, ({ s, receiver }) => (isInvalid(s) ? invalidity(s, receiver) : limitOn(s, receiver))).map(
      ([text, group]) => problemAbout(group, text),
    ),
  ];
}

/**
 * Returns a problem for each type of alarm that is raised, and that problemsOf does not cover.
 * @param {Alarm[] | Error | undefined} alarms
 * @returns {Problem[]}
 */
export function alarmProblems(alarms = []) {
  const link = "#/alarms";
  if (alarms instanceof Error)
    return [{ text: `The alarms cannot be read: ${alarms.message}`, link, subscriptions: 0 }];

  const untold = raised(alarms).filter((alarm) => !toldAlarms.includes(alarm["alarm-type-id"]));
  return groups(untold, (alarm) => `${withoutModule(alarm["alarm-type-id"])} (${severityOf(alarm)})`).map(
    ([kind, [first, ...others]]) => {
      const more = others.length ? `, and ${others.length} more` : "";
      return { text: `Alarm ${kind}: ${first["alarm-text"] ?? first.resource}${more}`, link, subscriptions: 0 };
    },
  );
}

/**
 * Groups the items that have a key.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => string | undefined} keyOf
 */
function groups(items, keyOf) {
  /** @type {Map<string, [Item, ...Item[]]>} */
  const found = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined && !found.get(key)?.push(item)) found.set(key, [item]);
  }
  return [...found];
}

/**
 * @param {[End, ...End[]]} ends
 * @param {string} text
 * @returns {Problem}
 */
function problemAbout(ends, text) {
  const [{ s, receiver }] = ends;
  const subscriptions = new Set(ends.map((end) => end.s.id)).size;
  const search = encodeURIComponent(instanceOf(s, receiver));
  return {
    text,
    subscriptions,
    link: subscriptions > 1 ? `#/subscriptions?search=${search}` : `#/subscriptions/${s.id}`,
  };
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

/** @param {Subscription} s */
const isInvalid = (s) => s["configured-subscription-state"] === "invalid";

/** @param {Receiver} receiver */
const errorOf = (receiver) => receiver["linecast:delivery"]?.["last-error"];

/** @type {(s: Subscription, receiver: Receiver) => string} */
const invalidity = (s, receiver) =>
  `Subscription ${s.id} is no longer valid: ${errorOf(receiver) ?? "its terms cannot be served"}`;

/**
 * Says once what is wrong with a receiver instance, however many publishers and subscriptions meet it.
 * @param {string} instance
 * @param {End[]} ends
 * @param {Flow[]} flows
 */
function receiverProblem(instance, ends, flows) {
  const name = nameInstance(instance);
  /** @param {string} state */
  const inState = (state) => ends.find(({ receiver }) => receiver.state === state)?.receiver;
  const [active, connecting, suspended] = ["active", "connecting", "suspended"].map(inState);

  const failing = flows.filter((flow) => flow.instance === instance && flow.error && flow.publisher !== undefined);
  const unreached = active ?? connecting;
  const error = failing[0]?.error ?? (unreached && errorOf(unreached));
  if (error) {
    const who = failing.length ? namePublishers(failing) : active ? "A publisher" : "The parent";
    return `${who} cannot reach ${name}${suspended ? ", and updates are suspended" : ""}: ${error}`;
  }
  if (suspended) return `Updates to ${name} are suspended: ${errorOf(suspended) ?? "some were lost"}`;
  return `Receiver ${name} refuses the subscription: ${ends.map(({ receiver }) => errorOf(receiver)).find(Boolean)}`;
}

/** @param {Flow[]} flows */
function namePublishers(flows) {
  if (flows.length > mostNamed) return several(flows.length, "publisher");
  return `Publisher${flows.length > 1 ? "s" : ""} ${listed.format(flows.map((flow) => String(flow.publisher)))}`;
}
