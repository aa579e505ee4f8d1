// One list of the live data, with a row for each entry.

import { h } from "../lib/dom.js";
import { count, rate, withoutModule, withoutModules } from "../lib/format.js";
import { isSimulated } from "../lib/node.js";
import { chart } from "./chart.js";
import { listing, matching } from "./listing.js";

/** @import {Cell} from "../lib/cell.js" */
/** @import {Row, Table} from "../lib/mirror.js" */
/** @import {Child} from "../lib/schema.js" */

/**
 * What changed after `since` is marked. With `totals`, a counter shows its value instead of its rate.
 * @typedef {{search: string, totals: boolean, since: number}} Look
 * @typedef {import("./listing.js").SortableColumn<Row>} Column
 */

const chartSize = { width: 56, height: 20 };

/**
 * Returns nothing if no row matches.
 * @param {Table} table
 * @param {Look} look
 * @param {URLSearchParams} order
 * @param {() => void} reordered
 */
export function liveTable(table, look, order, reordered) {
  const all = [...table.rows.values()];
  const rows = matching(all, look.search, (row) => [
    ...row.keys,
    stateOf(row, look),
    ...[...row.cells.values()].map((cell) => (cell.counter ? "" : cell.text)),
  ]);
  const simulated = all.filter(isMadeUp).length;
  const origin = simulated > 0 && (simulated < all.length ? " (partly simulated)" : " (simulated)");
  return (
    rows.length > 0 &&
    h(
      "section",
      { class: "live" },
      h("h3", {}, withoutModules(table.path) || "Values in no list", origin),
      listing(columnsOf(table, all, look), rows, order, reordered),
    )
  );
}

/** @param {Row} row */
const isMadeUp = (row) => row.publisher !== undefined && isSimulated(row.publisher);

/**
 * Makes one name of in-octets and out-octets, so that they stand side by side.
 * @param {string} name
 */
const withoutDirection = (name) => name.replace(/(^|\/)(in|out|rx|tx)-/, "$1");

/**
 * @param {Table} table
 * @param {Row[]} rows
 * @param {Look} look
 * @returns {Column[]}
 */
function columnsOf(table, rows, look) {
  const pairs = [...table.leaves.keys()].map(withoutDirection);
  const leaves = [...table.leaves]
    .filter(([name]) => !table.ownKeys.includes(name))
    .map(([name, leaf]) => {
      const cells = rows.map((row) => row.cells.get(name));
      return { name, leaf, rank: rankOf(leaf, cells), pair: pairs.indexOf(withoutDirection(name)) };
    })
    .sort((a, b) => a.rank - b.rank || a.pair - b.pair);
  /** @type {Column} */
  const publisher = {
    title: "publisher",
    key: (row) => row.publisher ?? 0,
    cell: (row) => [row.publisher, isMadeUp(row) && " (simulated)"],
  };
  return [
    keyColumn(table, look),
    ...leaves.map(({ name, leaf }) => leafColumn(name, leaf, look)),
    ...(rows.some((row) => row.publisher !== undefined) ? [publisher] : []),
  ];
}

/**
 * Puts states first, then the counters that have counted, and those that are zero everywhere last.
 * @param {Child} leaf
 * @param {(Cell | undefined)[]} cells
 */
function rankOf(leaf, cells) {
  if (leaf.type === "enumeration") return 0;
  if (!cells.some((cell) => cell?.counter)) return 2;
  return cells.some((cell) => cell && cell.text !== "0") ? 1 : 3;
}

/**
 * @param {Row} row
 * @param {Look} look
 */
function stateOf(row, { since }) {
  const cells = [...row.cells.values()];
  if (cells.every((cell) => cell.gone)) return "gone";
  if ((row.created ?? -Infinity) > since) return "new";
  return cells.some((cell) => cell.gone || (cell.change && cell.change.at > since)) ? "changed" : "";
}

/**
 * The keys share a column, which stays in sight and so has the row's mark.
 * @param {Table} table
 * @param {Look} look
 * @returns {Column}
 */
function keyColumn(table, look) {
  return {
    title: table.keyNames.map(withoutModules).join(" · "),
    key: (row) => row.keys.join(" "),
    cell: (row) => {
      const state = stateOf(row, look);
      const name = table.path ? row.keys.join(" · ") : withoutModules(row.path);
      return [h("strong", {}, name), state && h("mark", { class: state }, state)];
    },
  };
}

/**
 * @param {string} name
 * @param {Child} leaf
 * @param {Look} look
 * @returns {Column}
 */
function leafColumn(name, leaf, look) {
  const steps = withoutModules(name).split("/");
  const numeric = /int\d|decimal/.test(leaf.type ?? "");
  return {
    title: name,
    label: [h("small", {}, steps.slice(0, -1).join("/")), steps.at(-1) ?? ""],
    key: (row) => {
      const cell = row.cells.get(name);
      if (cell?.counter && !look.totals) return cell.rates.at(-1)?.value ?? -1;
      return numeric && cell && !isNaN(Number(cell.text)) ? Number(cell.text) : (cell?.text ?? "");
    },
    cell: (row) => {
      const cell = row.cells.get(name);
      return cell && valueOf(cell, leaf, look);
    },
  };
}

/**
 * @param {Cell} cell
 * @param {Child} leaf
 * @param {Look} look
 */
function valueOf(cell, leaf, { totals, since }) {
  const text = cell.counter ? count(cell.text) : leaf.type === "identityref" ? withoutModule(cell.text) : cell.text;
  if (cell.gone) return h("del", {}, text);
  if (cell.counter && !totals)
    return cell.text === "0" ? h("span", { class: "zero" }, text) : chart(cell.rates, rate, chartSize);
  if (!cell.change || cell.change.at <= since) return text;
  return h("mark", { title: cell.change.from ? `was ${cell.change.from}` : "new" }, text);
}
