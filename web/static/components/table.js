import { h } from "../lib/dom.js";

/** @import {Content} from "../lib/dom.js" */

/**
 * @template Row
 * @typedef {{title: string, label?: Content, cell: (row: Row) => Content, style?: "number" | "wide"}} Column
 */

/**
 * On a narrow screen each row becomes a block, and each cell has its column's title.
 * @template Row
 * @param {Column<Row>[]} columns
 * @param {Row[]} rows
 * @param {{by: string, descending: boolean, choose: (title: string) => void}} [order] makes the titles sort
 */
export function table(columns, rows, order) {
  const titles = columns.map(({ title, label = title, style }) =>
    h(
      "th",
      {
        scope: "col",
        class: style,
        "aria-sort": order?.by === title && (order.descending ? "descending" : "ascending"),
      },
      order ? h("button", { type: "button", onclick: () => order.choose(title) }, label) : label,
    ),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      columns.map(({ title, cell, style }) => h("td", { class: style, "data-title": title }, cell(row))),
    ),
  );
  return h(
    "div",
    { class: "scroll" },
    h("table", { class: order && "sortable" }, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, body)),
  );
}
