// Shows what a preview has received: as tables, or as the latest messages.

import { h, show } from "../lib/dom.js";
import { count, time, withoutModule } from "../lib/format.js";
import { mostRows } from "../lib/mirror.js";
import { isSimulated } from "../lib/node.js";
import { code, empty } from "./layout.js";
import { matching, searchBox } from "./listing.js";
import { liveTable } from "./live-table.js";
import { table } from "./table.js";

/** @import {Live} from "../lib/live.js" */
/** @import {Notification} from "../lib/notification.js" */

const longestText = 100_000;

/** @type {import("./table.js").Column<Notification>[]} */
const eventColumns = [
  { title: "Time", cell: (event) => time(event.time) },
  { title: "Event", cell: (event) => withoutModule(event.name) },
  { title: "Content", style: "wide", cell: (event) => code(JSON.stringify(event.content)) },
];

/**
 * A rate takes samples, which only a periodic subscription has.
 * @param {Live} live
 * @returns {[string, ...string[]]}
 */
const viewsOf = (live) => (live.period ? ["Rates", "Totals", "JSON"] : ["Table", "JSON"]);

export function liveData() {
  const search = searchBox("Search the live data", "Search by key or value, or for “changed”");
  const [views, body] = [h("div", { class: "views", role: "group", "aria-label": "View" }), h("div")];
  const element = h("div", { id: "live", hidden: true }, h("div", { class: "live-tools" }, search, views), body);
  /** How each table is sorted and paged. @type {Map<string, URLSearchParams>} */
  const orders = new Map();
  /** @type {Live | undefined} */
  let shown;
  let view = "";

  /** @param {Live} live */
  const tablesOf = (live) => {
    const look = { search: search.value, totals: view !== "Rates", since: performance.now() - live.markTime };
    return [...live.mirror.tables.values()]
      .sort((a, b) => a.path.localeCompare(b.path))
      .flatMap((list) => {
        const order = orders.get(list.path) ?? new URLSearchParams();
        orders.set(list.path, order);
        return liveTable(list, look, order, render) || [];
      });
  };
  /** @param {Live} live */
  const contentOf = (live) => {
    const events = matching(live.events, search.value, (event) => [event.name, JSON.stringify(event.content)]);
    const found = events.length ? [table(eventColumns, events)] : tablesOf(live);
    return [...notesOn(live), ...(found.length ? found : [empty(search.value ? "Nothing matches" : "No data yet")])];
  };
  /** @param {string} name */
  const viewButton = (name) => {
    const choose = () => {
      view = name;
      render();
    };
    return h(
      "button",
      { type: "button", class: "small", "aria-pressed": String(name === view), onclick: choose },
      name,
    );
  };
  const render = () => {
    if (!shown) return;
    element.hidden = false;
    search.disabled = view === "JSON";
    show(views, viewsOf(shown).map(viewButton));
    show(body, view === "JSON" ? messagesOf(shown) : contentOf(shown));
  };
  search.oninput = render;

  /** @param {Live} live */
  const present = (live) => {
    shown = live;
    if (!viewsOf(live).includes(view)) view = viewsOf(live)[0];
    render();
  };
  return { element, present };
}

/** @param {Live} live */
function notesOn({ mirror: { leftOut }, incomplete }) {
  return [
    ...[...incomplete].map(
      (id) => `${id === undefined ? "A publisher" : `Publisher ${id}`} says that some values are old or missing.`,
    ),
    leftOut.rows && `Only the first ${count(mostRows)} entries are kept. A narrower filter shows the others.`,
    leftOut.nodes && "Some nodes are only in the JSON, since you may not browse their schema.",
  ].flatMap((text) => (text ? h("p", { class: "note" }, text) : []));
}

/** @param {Live} live */
function messagesOf(live) {
  const messages = [...live.messages]
    .sort(([a = -1], [b = -1]) => a - b)
    .map(([publisher, message]) => {
      const text = JSON.stringify(message, null, 2);
      const origin =
        publisher === undefined
          ? "Latest message"
          : `Latest from publisher ${publisher}${isSimulated(publisher) ? " (simulated)" : ""}`;
      const shortened = text.length > longestText ? `${text.slice(0, longestText)}\n…` : text;
      return h("div", {}, h("h3", {}, origin), h("pre", { tabindex: 0 }, shortened));
    });
  return h("div", { class: "messages" }, messages);
}
