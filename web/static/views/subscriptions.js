import { select } from "../components/form.js";
import { card, code, empty, heading, loading, primaryLink } from "../components/layout.js";
import { listing, matching, revise, searchBox } from "../components/listing.js";
import { badge } from "../components/status.js";
import { readAllowed } from "../lib/allowed.js";
import { h, show } from "../lib/dom.js";
import { count, several } from "../lib/format.js";
import { readEnded, readSubscriptionsWithIds } from "../lib/node.js";
import {
  instanceOf,
  nameInstance,
  publishersOf,
  receiversOf,
  selectionOf,
  stateOf,
  states,
  triggerOf,
} from "../lib/subscription.js";

/**
 * @typedef {{
 *   id: number, state: string, kind: string, selection: string, note: string, trigger: string, period: number,
 *   publishers: string, receivers: string, acknowledged?: number,
 * }} Row
 */

/** @type {import("../components/listing.js").SortableColumn<Row>[]} */
const columns = [
  { title: "Id", key: (row) => row.id, cell: (row) => h("a", { href: `#/subscriptions/${row.id}` }, row.id) },
  { title: "State", key: (row) => states.indexOf(row.state), cell: (row) => badge(row.state) },
  {
    title: "Selection",
    style: "wide",
    key: (row) => row.selection,
    cell: (row) => [code(row.selection), h("small", {}, row.note)],
  },
  { title: "Updates", key: (row) => row.period, cell: (row) => row.trigger },
  { title: "Kind", key: (row) => row.kind, cell: (row) => row.kind },
  { title: "Publishers", key: (row) => row.publishers, cell: (row) => row.publishers },
  { title: "Receivers", key: (row) => row.receivers, cell: (row) => row.receivers },
  {
    title: "Acknowledged",
    style: "number",
    key: (row) => row.acknowledged ?? -1,
    cell: (row) => count(row.acknowledged),
  },
];

/** @type {(s: import("../lib/types.js").Subscription) => Row} */
const liveRow = (s) => ({
  id: s.id,
  state: stateOf(s),
  selection: selectionOf(s),
  note: s.purpose ?? "",
  trigger: triggerOf(s),
  kind:
    s["linecast:kind"] === "dynamic"
      ? `dynamic, ${s["linecast:owner"] ?? "owner hidden"}`
      : (s["linecast:kind"] ?? "hidden"),
  period: s["ietf-yang-push:periodic"]?.period ?? 0,
  publishers: publishersOf(s),
  receivers: receiversOf(s)
    .map((r) => nameInstance(instanceOf(s, r)))
    .join(", "),
  acknowledged: receiversOf(s).reduce(
    (sum, r) => sum + Number(r["linecast:delivery"]?.["acknowledged-event-records"] ?? 0),
    0,
  ),
});

/** @type {(e: import("../lib/types.js").Ended) => Row} */
const endedRow = (e) => ({
  id: e.id,
  state: "ended",
  kind: `dynamic, ${e.owner ?? "owner hidden"}`,
  selection: e["xpath-filter"] ?? e.stream ?? "–",
  note: `Ended: ${e.reason}`,
  trigger: "–",
  period: 0,
  publishers: "–",
  receivers: "–",
});

/** @param {Row} row */
const textsOf = (row) => [row.id, row.state, row.selection, row.note, row.trigger, row.kind, row.receivers];

/**
 * @param {import("../routes.js").Visit} visit
 * @returns {import("../routes.js").View}
 */
export function subscriptionsView({ query }) {
  const search = searchBox("Search", "Search by id, path, purpose, owner or receiver", query.get("search"));
  const state = select(
    { "": "All states", ...Object.fromEntries(states.map((name) => [name, name])) },
    query.get("state") ?? "",
  );
  const [total, create, results] = [h("span"), h("span"), h("div", {}, loading())];
  /** @type {Row[]} */
  let rows = [];
  let hidden = false;

  const revised = () => {
    history.replaceState(null, "", `#/subscriptions${query.size ? "?" : ""}${query}`);
    render();
  };
  const render = () => {
    if (hidden) return show(results, empty("The subscriptions are hidden from you"));
    if (!rows.length)
      return show(
        results,
        empty("There are no subscriptions yet", "They are configured, or made with establish-subscription."),
      );
    const inState = rows.filter((row) => !state.value || row.state === state.value);
    const found = matching(inState, search.value, textsOf);
    if (!found.length) return show(results, empty("No subscription matches", "Try fewer words, or another state."));
    show(
      results,
      listing(columns, found, query, revised),
      found.some((row) => row.publishers === "hidden") &&
        h("p", { class: "note" }, "Publisher ids are hidden from you by the access rules."),
    );
  };
  const refresh = async () => {
    const [live, ended, allowed] = await Promise.all([readSubscriptionsWithIds(), readEnded(), readAllowed()]);
    show(create, allowed.to("create-subscription") && primaryLink("#/subscriptions/new", "New subscription"));
    rows = [...live.subscriptions.map(liveRow), ...ended.map(endedRow)];
    hidden = live.hidden;
    total.textContent =
      several(live.subscriptions.length, "subscription") +
      (ended.length ? `, and ${count(ended.length)} that ended in the last hour` : "");
    render();
  };
  state.ariaLabel = "State";
  search.oninput = state.onchange = () => {
    revise(query, { search: search.value, state: state.value });
    revised();
  };
  const element = h(
    "div",
    {},
    heading("Subscriptions", total, create),
    card("", h("div", { class: "toolbar" }, search, state), results),
  );
  return { title: "Subscriptions", element, refresh };
}
