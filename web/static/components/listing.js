// A table that is searched and sorted as data. Only a page of it becomes elements.

import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { table } from "./table.js";

/**
 * @template Row
 * @typedef {import("./table.js").Column<Row> & {key: (row: Row) => string | number}} SortableColumn
 */

const pageSize = 50;
const collator = new Intl.Collator("en", { numeric: true });

/**
 * @param {string} label
 * @param {string} placeholder
 * @param {string | null} [value]
 */
export const searchBox = (label, placeholder, value) =>
  h("input", { id: "search", type: "search", placeholder, "aria-label": label, value: value ?? "" });

/**
 * Returns the rows whose text has every word.
 * @template Row
 * @param {Row[]} rows
 * @param {string} search
 * @param {(row: Row) => unknown[]} textsOf
 */
export function matching(rows, search, textsOf) {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  if (!words.length) return rows;
  return rows.filter((row) => {
    const text = textsOf(row).join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/**
 * Changes a query, and goes back to the first page unless a change names another.
 * @param {URLSearchParams} query
 * @param {Record<string, string>} changes
 */
export function revise(query, changes) {
  for (const [name, value] of Object.entries({ page: "", ...changes }))
    value ? query.set(name, value) : query.delete(name);
}

/**
 * @template Row
 * @param {SortableColumn<Row>[]} columns the first is the default order, and breaks ties
 * @param {Row[]} rows
 * @param {URLSearchParams} query has sort, descending and page
 * @param {() => void} revised is called when the user has changed the query
 */
export function listing(columns, rows, query, revised) {
  const by = columns.find(({ title }) => title === query.get("sort")) ?? columns[0];
  const descending = query.has("descending");
  const sorted = rows.toSorted((a, b) => compare(by, a, b) || compare(columns[0], a, b));
  if (descending) sorted.reverse();

  const pages = Math.ceil(rows.length / pageSize);
  const page = Math.min(Math.max(Math.trunc(Number(query.get("page"))) || 1, 1), pages);
  /** @param {Record<string, string>} changes */
  const choose = (changes) => {
    revise(query, changes);
    revised();
  };
  /** @type {(label: string, to: number) => HTMLElement} */
  const turn = (label, to) =>
    h(
      "button",
      { type: "button", class: "small", disabled: to < 1 || to > pages, onclick: () => choose({ page: String(to) }) },
      label,
    );
  return [
    table(columns, sorted.slice((page - 1) * pageSize, page * pageSize), {
      by: by?.title ?? "",
      descending,
      choose: (sort) => choose({ sort, descending: sort === by?.title && !descending ? "1" : "" }),
    }),
    h(
      "div",
      { class: "pager" },
      h("span", { class: "muted" }, `${count(rows.length)} found`, pages > 1 && ` · page ${page} of ${pages}`),
      pages > 1 && [turn("Previous", page - 1), turn("Next", page + 1)],
    ),
  ];
}

/**
 * @template Row
 * @param {SortableColumn<Row> | undefined} column
 * @param {Row} a
 * @param {Row} b
 */
function compare(column, a, b) {
  const [x, y] = [column?.key(a), column?.key(b)];
  if (x === y) return 0;
  return typeof x === "number" && typeof y === "number" ? x - y : collator.compare(String(x), String(y));
}
