// All subscriptions. They are searched and sorted as data, and only a page of them becomes elements.

import { select } from "../components/form.js";
import { card, code, empty, heading, loading, primaryLink } from "../components/layout.js";
import { badge } from "../components/status.js";
import { table } from "../components/table.js";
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

const pageSize = 50;
const collator = new Intl.Collator("en", { numeric: true });

/** @typedef {import("../components/table.js").Column<Row> & {key: (row: Row) => string | number}} SortableColumn */

/** The first is the default order. @type {[SortableColumn, ...SortableColumn[]]} */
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

/**
 * @param {Row[]} rows
 * @param {URLSearchParams} query
 */
function arrange(rows, query) {
  const words = (query.get("search") ?? "").toLowerCase().split(/\s+/).filter(Boolean);
  const state = query.get("state");
  const { key } = columns.find(({ title }) => title === query.get("sort")) ?? columns[0];
  /** @param {Row} row */
  const found = (row) => {
    const text = words.length
      ? [row.id, row.state, row.selection, row.note, row.trigger, row.kind, row.receivers].join(" ").toLowerCase()
      : "";
    return words.every((word) => text.includes(word));
  };
  const sorted = rows
    .filter((row) => (!state || row.state === state) && found(row))
    .sort((a, b) => {
      const [x, y] = [key(a), key(b)];
      return (x === y ? 0 : typeof x === "number" ? x - Number(y) : collator.compare(x, String(y))) || a.id - b.id;
    });
  return query.has("descending") ? sorted.reverse() : sorted;
}

/**
 * @param {import("../routes.js").Visit} visit
 * @returns {import("../routes.js").View}
 */
export function subscriptionsView({ query }) {
  const search = h("input", {
    id: "search",
    type: "search",
    placeholder: "Search by id, path, purpose, owner or receiver",
    "aria-label": "Search",
    value: query.get("search") ?? "",
  });
  const state = select(
    { "": "All states", ...Object.fromEntries(states.map((name) => [name, name])) },
    query.get("state") ?? "",
  );
  const [total, results] = [h("span"), h("div", {}, loading())];
  /** @type {Row[]} */
  let rows = [];
  let hidden = false;

  /** @param {Record<string, string>} changes */
  const choose = (changes) => {
    for (const [name, value] of Object.entries({ page: "", ...changes }))
      value ? query.set(name, value) : query.delete(name);
    history.replaceState(null, "", `#/subscriptions${query.size ? "?" : ""}${query}`);
    render();
  };
  const render = () => {
    if (hidden) return show(results, empty("The subscriptions are hidden from you"));
    if (!rows.length)
      return show(
        results,
        empty("There are no subscriptions yet", "Create one here, or let a collector call establish-subscription."),
      );
    const matching = arrange(rows, query);
    if (!matching.length) return show(results, empty("No subscription matches", "Try fewer words, or another state."));
    const pages = Math.ceil(matching.length / pageSize);
    const page = Math.min(Math.max(Math.trunc(Number(query.get("page"))) || 1, 1), pages);
    const shown = matching.slice((page - 1) * pageSize, page * pageSize);
    const [by, descending] = [query.get("sort") ?? "Id", query.has("descending")];
    /** @type {(label: string, to: number) => HTMLElement} */
    const turn = (label, to) =>
      h(
        "button",
        { type: "button", class: "small", disabled: to < 1 || to > pages, onclick: () => choose({ page: String(to) }) },
        label,
      );
    show(
      results,
      table(columns, shown, {
        by,
        descending,
        choose: (sort) => choose({ sort, descending: sort === by && !descending ? "1" : "" }),
      }),
      h(
        "div",
        { class: "pager" },
        h("span", { class: "muted" }, `${count(matching.length)} found · page ${page} of ${pages}`),
        turn("Previous", page - 1),
        turn("Next", page + 1),
      ),
      shown.some((row) => row.publishers === "hidden") &&
        h("p", { class: "note" }, "Publisher ids are hidden from you by the access rules."),
    );
  };
  const refresh = async () => {
    const [live, ended] = await Promise.all([readSubscriptionsWithIds(), readEnded()]);
    rows = [...live.subscriptions.map(liveRow), ...ended.map(endedRow)];
    hidden = live.hidden;
    total.textContent =
      several(live.subscriptions.length, "subscription") +
      (ended.length ? `, and ${count(ended.length)} that ended in the last hour` : "");
    render();
  };
  state.ariaLabel = "State";
  search.oninput = state.onchange = () => choose({ search: search.value, state: state.value });
  const element = h(
    "div",
    {},
    heading("Subscriptions", total, primaryLink("#/subscriptions/new", "New subscription")),
    card("", h("div", { class: "toolbar" }, search, state), results),
  );
  return { title: "Subscriptions", element, refresh };
}
