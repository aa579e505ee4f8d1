// Shows a subscription's data, through a dynamic subscription of the viewer's own.

import { h, show } from "../lib/dom.js";
import { isSimulated } from "../lib/node.js";
import { invoke, sn } from "../lib/restconf.js";
import { filterMembers, idMemberOf } from "../lib/subscription.js";

/** @import {Subscription} from "../lib/types.js" */
/** @typedef {{id: number, "ietf-restconf-subscribed-notifications:uri": string}} Established */

const shortestPeriod = 100;
const longestText = 20_000;

/** @param {Subscription} s */
function termsOf(s) {
  const period = s["ietf-yang-push:periodic"]?.period;
  return {
    ...Object.fromEntries(["stream", "ietf-yang-push:datastore", ...filterMembers].map((name) => [name, s[name]])),
    "ietf-yang-push:periodic": period && { period: Math.max(period, shortestPeriod) },
    "ietf-yang-push:on-change": s["ietf-yang-push:on-change"] && {
      "dampening-period": Math.max(s["ietf-yang-push:on-change"]["dampening-period"] ?? 0, shortestPeriod),
    },
  };
}

/**
 * Finds the publisher's id, in whichever wrapper.
 * @param {unknown} value
 * @param {number} levels
 * @returns {string | undefined}
 */
function publisherIn(value, levels) {
  if (!value || typeof value !== "object" || levels < 0) return undefined;
  const members = /** @type {Record<string, unknown>} */ (value);
  const member = idMemberOf(members);
  if (member) return Array.isArray(members[member]) ? undefined : String(members[member]);
  return Object.values(members)
    .map((below) => publisherIn(below, levels - 1))
    .find(Boolean);
}

/**
 * @param {() => Subscription | undefined} subscription
 * @param {AbortSignal} leaving
 */
export function preview(subscription, leaving) {
  const button = h("button", { type: "button" }, "Start preview");
  const status = h(
    "span",
    { class: "muted", role: "status" },
    "Subscribes with your own rights, at most once a second.",
  );
  const messages = h("div", { class: "messages" });
  /** @type {{id: number, events: EventSource} | undefined} */
  let running;

  const stop = (why = "Stopped.") => {
    if (!running) return;
    running.events.close();
    // If this is lost, the parent ends the subscription for want of a reader.
    invoke(`${sn}delete-subscription`, { id: running.id }, { keepalive: true }).catch(() => {});
    running = undefined;
    button.textContent = "Start preview";
    status.textContent = why;
  };
  /** @param {Subscription} s */
  const start = async (s) => {
    const output = /** @type {Established} */ (await invoke(`${sn}establish-subscription`, termsOf(s)));
    const events = new EventSource(new URL(output["ietf-restconf-subscribed-notifications:uri"]).pathname);
    /** @type {Map<string, string>} */
    const latest = new Map();
    running = { id: output.id, events };
    button.textContent = "Stop preview";
    status.textContent = `Live, as subscription ${output.id}.`;
    if (leaving.aborted) stop();
    events.onerror = () => stop("The stream has ended.");
    events.onmessage = (/** @type {MessageEvent<string>} */ { data }) => {
      /** @type {unknown} */
      const message = JSON.parse(data);
      const text = JSON.stringify(message, null, 2);
      const publisher = publisherIn(message, 3);
      const origin = publisher
        ? `Latest from publisher ${publisher}${isSimulated(Number(publisher)) ? " (simulated)" : ""}`
        : "Latest message";
      latest.set(origin, text.length > longestText ? `${text.slice(0, longestText)}\n…` : text);
      show(
        messages,
        [...latest.keys()]
          .sort()
          .map((title) => h("div", {}, h("h3", {}, title), h("pre", { tabindex: 0 }, latest.get(title)))),
      );
    };
  };
  const toggle = async () => {
    const s = subscription();
    if (running || !s) return stop();
    button.onclick = null; // Disabling it would take the focus away.
    await start(s).catch((/** @type {Error} */ error) => (status.textContent = error.message));
    button.onclick = toggle;
  };
  button.onclick = toggle;
  leaving.addEventListener("abort", () => stop());
  addEventListener("pagehide", () => stop(), { signal: leaving });
  return h("div", {}, h("div", { class: "actions" }, button, status), messages);
}
