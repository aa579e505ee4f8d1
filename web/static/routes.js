import { empty } from "./components/layout.js";
import { h } from "./lib/dom.js";
import { alarmsView } from "./views/alarms.js";
import { overviewView } from "./views/overview.js";
import { publishersView } from "./views/publishers.js";
import { receiverFormView } from "./views/receiver-form.js";
import { receiversView } from "./views/receivers.js";
import { subscriptionFormView } from "./views/subscription-form.js";
import { subscriptionView } from "./views/subscription.js";
import { subscriptionsView } from "./views/subscriptions.js";

/**
 * @typedef {{title: string, element: HTMLElement, focus?: HTMLElement, refresh?: () => Promise<unknown>}} View
 * @typedef {{user: string, leaving: AbortSignal, key: string, query: URLSearchParams}} Visit
 */

/** @type {[RegExp, (visit: Visit) => View][]} */
const routes = [
  [/^\/?$/, overviewView],
  [/^\/subscriptions$/, subscriptionsView],
  [/^\/subscriptions\/(\d+)$/, subscriptionView],
  [/^\/subscriptions\/(?:new|(\d+)\/edit)$/, subscriptionFormView],
  [/^\/publishers$/, publishersView],
  [/^\/receivers$/, receiversView],
  [/^\/receivers\/(?:new|([^/]+)\/edit)$/, receiverFormView],
  [/^\/alarms$/, alarmsView],
];

/**
 * @param {string} hash
 * @param {Pick<Visit, "user" | "leaving">} visit
 * @returns {View}
 */
export function route(hash, visit) {
  const [path = "", query] = hash.slice(1).split("?");
  for (const [pattern, open] of routes) {
    const match = path.match(pattern);
    // Unlike decodeURIComponent, URLSearchParams takes a broken escape.
    if (match)
      return open({
        ...visit,
        key: new URLSearchParams(`key=${match[1] ?? ""}`).get("key") ?? "",
        query: new URLSearchParams(query),
      });
  }
  return { title: "Not found", element: empty("There is no such page", h("a", { href: "#/" }, "Go to the overview")) };
}
