import { confirmDeletion, confirmFirst } from "../components/confirm.js";
import { decomposition } from "../components/decomposition.js";
import { deliveryCards, recallCounts } from "../components/delivery.js";
import { historyList } from "../components/history.js";
import { card, code, empty, facts, heading, loading } from "../components/layout.js";
import { preview } from "../components/preview.js";
import { badge } from "../components/status.js";
import { readAllowed, readAllowedOn } from "../lib/allowed.js";
import { curlFor } from "../lib/curl.js";
import { h, show } from "../lib/dom.js";
import { centiseconds, time, withoutModule } from "../lib/format.js";
import { readEnded, readSubscription } from "../lib/node.js";
import { limitOn } from "../lib/problems.js";
import { invoke, read, request, runningPath, session, sn, subscriptionsPath } from "../lib/restconf.js";
import { publishersOf, selectionOf, stateOf, triggerOf } from "../lib/subscription.js";

/** @import {Allowed} from "../lib/allowed.js" */
/** @import {Meters} from "../lib/meter.js" */
/** @import {History, Subscription} from "../lib/types.js" */

/**
 * @param {import("../routes.js").Visit} visit
 * @returns {import("../routes.js").View}
 */
export function subscriptionView({ key: id, user, leaving }) {
  const title = `Subscription ${id}`;
  const [top, terms, split, delivery, changes, command] = [
    h("div", {}, loading()),
    h("div"),
    h("div"),
    h("div"),
    h("div"),
    h("pre", { id: "curl", tabindex: 0 }),
  ];
  /** @type {Subscription | undefined} */
  let latest;
  const data = card(
    "Live data",
    preview(() => latest, leaving),
  );
  const live = h(
    "div",
    {},
    h("div", { class: "columns" }, card("Terms", terms), card("Who serves what", split)),
    delivery,
    data,
  );
  const rest = h(
    "div",
    { class: "columns" },
    card("History", changes),
    card(["Create it with curl", copyButton(command)], command),
  );
  /** @type {Meters | undefined} */
  let meters;
  /** @type {Set<string>} */
  const missing = new Set();
  // What is not there may be denied, so it is not asked for again.
  let exists = true;
  let hasHistory = true;
  let explained = "";
  live.hidden = rest.hidden = true;

  /**
   * @param {Subscription} s
   * @param {Meters} meters
   */
  const showLive = async (s, meters) => {
    const onNode = await readAllowed();
    const allowed = await readAllowedOn(id, onNode);
    data.hidden = !onNode.to("establish-subscription");
    show(top, heading([title, badge(stateOf(s))], s.purpose ?? "", actions(s, user, allowed)), limitsOf(s, allowed));
    show(terms, termsOf(s));
    show(command, curlFor(s));
    // An RPC is audited, so explain is called only when its answer may differ.
    const shape = `${curlFor(s)} ${publishersOf(s)} ${stateOf(s)}`;
    if (shape !== explained) {
      missing.clear();
      show(split, await decomposition(s, onNode));
      explained = shape;
    }
    show(delivery, await deliveryCards(s, meters, missing, allowed));
  };
  const showAbsence = async () => {
    const [ended] = await Promise.all([
      readEnded().then((all) => all.find((e) => e.id === Number(id))),
      session("GET"),
    ]);
    show(
      top,
      heading([title, ended && badge("ended")], ""),
      card(
        "",
        ended
          ? facts([
              ["Ended", time(ended.time)],
              ["Reason", ended.reason],
              ["Owner", ended.owner],
              ["Selection", ended["xpath-filter"] && code(ended["xpath-filter"])],
              ["Stream", ended.stream],
            ])
          : empty(
              "There is no such subscription, or you may not read it",
              h("a", { href: "#/subscriptions" }, "See all subscriptions"),
            ),
      ),
    );
  };
  const refresh = async () => {
    // The earlier counts are read first, so that none is later than those of the subscription.
    meters ??= await recallCounts(id);
    latest = exists ? await readSubscription(id) : undefined;
    exists = Boolean(latest);
    await (latest ? showLive(latest, meters) : showAbsence());
    const history = /** @type {History | undefined} */ (
      hasHistory ? await read(`/restconf/data/linecast:history/subscription=${id}`) : undefined
    );
    hasHistory = Boolean(history);
    show(changes, historyList(history && (history[0].change ?? [])));
    live.hidden = !exists;
    rest.hidden = !exists && !hasHistory;
    command.parentElement?.toggleAttribute("hidden", !exists);
  };
  return { title, element: h("div", {}, top, live, rest), refresh };
}

/**
 * @param {Subscription} s
 * @param {Allowed} allowed
 */
function limitsOf(s, allowed) {
  const limits = (s.receivers?.receiver ?? []).flatMap((receiver) => limitOn(s, receiver) || []);
  if (!limits.length) return undefined;
  const ask = () =>
    confirmFirst({
      question: `Accept the edits to subscription ${s.id}?`,
      consequence: "Its receivers then get all that its owner may read. Check first where they point, and the filter.",
      verb: "Accept",
      act: () => request("POST", `${subscriptionsPath}/subscription=${s.id}/linecast:accept-edits`),
    });
  const items = limits.map((text) => h("li", {}, text));
  return h(
    "section",
    { class: "verdict bad" },
    h("h2", {}, "Limited by another user's rights"),
    h("ul", {}, items),
    allowed.to("accept-edits") &&
      h("p", {}, h("button", { type: "button", class: "small", onclick: ask }, "Accept the edits")),
  );
}

/** @param {Subscription} s */
function termsOf(s) {
  const onChange = s["ietf-yang-push:on-change"];
  const publishers = publishersOf(s);
  return facts([
    ["Selection", code(selectionOf(s))],
    ["Datastore", withoutModule(s["ietf-yang-push:datastore"])],
    ["Stream", s.stream],
    ["Updates", triggerOf(s)],
    ["Dampening", onChange && centiseconds(onChange["dampening-period"] ?? 0)],
    ["Sync on start", onChange && (onChange["sync-on-start"] === false ? "no" : "yes")],
    ["Transport", withoutModule(s.transport) ?? "server-sent events"],
    ["Encoding", s.encoding?.replace(/^.*encode-/, "").toUpperCase() ?? "what the receiver takes"],
    ["DSCP", s.dscp],
    ["Stops", s["stop-time"] && time(s["stop-time"])],
    ["Kind", s["linecast:kind"]],
    ["Owner", s["linecast:owner"]],
    ["Publishers", publishers === "hidden" ? "hidden from you" : publishers],
  ]);
}

/**
 * @param {Subscription} s
 * @param {string} user
 * @param {Allowed} allowed
 */
function actions(s, user, allowed) {
  const consequence = "Its publishers stop sending. This cannot be undone.";
  if (s["linecast:kind"] === "dynamic") {
    const own = s["linecast:owner"] === user && allowed.to("delete");
    if (!own && !allowed.to("kill")) return undefined;
    const verb = own ? "Delete" : "Kill";
    const act = () => invoke(`${sn}${verb.toLowerCase()}-subscription`, { id: s.id });
    return h(
      "button",
      {
        type: "button",
        class: "danger",
        onclick: () => confirmFirst({ question: `${verb} subscription ${s.id}?`, consequence, verb, act }),
      },
      verb,
    );
  }
  const remove = () =>
    confirmDeletion({
      question: `Delete subscription ${s.id}?`,
      consequence,
      path: `${runningPath}/subscription=${s.id}`,
      then: () => (location.hash = "#/subscriptions"),
    });
  return [
    allowed.to("edit") && h("a", { class: "button", href: `#/subscriptions/${s.id}/edit` }, "Edit"),
    allowed.to("delete") && h("button", { type: "button", class: "danger", onclick: remove }, "Delete"),
  ];
}

/** @param {HTMLElement} source */
function copyButton(source) {
  const button = h("button", { type: "button", class: "small" }, "Copy");
  button.onblur = () => (button.textContent = "Copy");
  button.onclick = async () =>
    (button.textContent = await navigator.clipboard.writeText(source.innerText).then(
      () => "Copied",
      () => "Cannot copy",
    ));
  return button;
}
