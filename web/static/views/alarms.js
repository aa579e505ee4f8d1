import { card, code, empty, heading, loading } from "../components/layout.js";
import { listing, matching, searchBox } from "../components/listing.js";
import { badge } from "../components/status.js";
import { raised, readAlarms, severities, severityOf } from "../lib/alarms.js";
import { readAllowed } from "../lib/allowed.js";
import { h, show } from "../lib/dom.js";
import { count, time, withoutModule, withoutModules } from "../lib/format.js";

/** @import {Alarm} from "../lib/alarms.js" */

/** @param {Alarm} alarm */
const typeOf = (alarm) => withoutModule(alarm["alarm-type-id"]) ?? "";

/** @type {import("../components/listing.js").SortableColumn<Alarm>[]} */
const columns = [
  { title: "Severity", key: (a) => severities.indexOf(severityOf(a)), cell: (a) => badge(severityOf(a)) },
  { title: "Type", key: typeOf, cell: typeOf },
  { title: "Last changed", key: (a) => Date.parse(a["last-changed"] ?? "") || 0, cell: (a) => time(a["last-changed"]) },
  {
    title: "Alarm",
    style: "wide",
    key: (a) => a["alarm-text"] ?? "",
    cell: (a) => [
      a["alarm-text"],
      h("small", {}, code(a.resource.startsWith("/") ? withoutModules(a.resource) : a.resource)),
    ],
  },
];

/**
 * @param {import("../routes.js").Visit} visit
 * @returns {import("../routes.js").View}
 */
export function alarmsView({ query }) {
  const search = searchBox("Search", "Search by severity, type, text or resource");
  const [total, note, results] = [h("span"), h("div"), h("div", {}, loading())];
  /** @type {Alarm[]} */
  let alarms = [];

  const render = () => {
    const found = matching(alarms, search.value, (a) => [severityOf(a), typeOf(a), a["alarm-text"], a.resource]);
    const nothing = alarms.length ? "No alarm matches" : "No alarms";
    show(results, found.length ? listing(columns, found, query, render) : empty(nothing));
  };
  const refresh = async () => {
    const [list, allowed] = await Promise.all([readAlarms(), readAllowed()]);
    alarms = list ?? [];
    const active = raised(alarms).length;
    total.textContent = `${count(active)} raised, ${count(alarms.length - active)} cleared`;
    show(note, !(list && allowed.to("read-alarms")) && hiddenAlarms());
    render();
  };
  search.oninput = render;
  const element = h(
    "div",
    {},
    heading("Alarms", total),
    card("", h("div", { class: "toolbar" }, search), note, results),
  );
  return { title: "Alarms", element, refresh };
}

const hiddenAlarms = () =>
  h(
    "p",
    { class: "note" },
    "The parent's own alarms are hidden from you. An administrator can permit /ietf-alarms:alarms in the access rules.",
  );
