// A copy of a subscription's data as tables: one for each list, with a row for each entry.

import { Cell } from "./cell.js";

/** @import {Members} from "./notification.js" */
/** @import {Child, Schema} from "./schema.js" */

/**
 * A column is named by the path from the entry to a leaf. Leaves in no list are rows of the table "".
 * Its keyNames include those of the lists around it, and ownKeys are the leaves that would repeat one.
 * @typedef {{keyNames: string[], ownKeys: string[]}} Naming
 * @typedef {Naming & {path: string, leaves: Map<string, Child>, rows: Map<string, Row>}} Table
 * @typedef {{path: string, keys: string[], cells: Map<string, Cell>, publisher?: number, created?: number}} Row
 *
 * A Place is a node of the data: its schema path, its path with keys, and the list entry that it is in.
 * @typedef {{schema: string, path: string, entry?: Entry}} Place
 * @typedef {Naming & {list: string, path: string, keys: string[]}} Entry
 *
 * An Update says when and by whom data was sampled, and whether what is not known yet has just been created.
 * @typedef {{sampled: number, publisher?: number, news: boolean}} Update
 * @typedef {{operation: string, target: string, value?: Members}} Edit
 */

export const mostRows = 5000;

/** @type {Place} */
const root = { schema: "", path: "" };

/** @param {unknown} value */
const textOf = (value) => (value === null ? "set" : typeof value === "object" ? JSON.stringify(value) : String(value));

/** @param {unknown} value */
const listOf = (value) => /** @type {unknown[]} */ (Array.isArray(value) ? value : [value]);

/**
 * @param {Place} place
 * @param {Child} child
 * @param {string[]} [keys] of a list's entry, or the position of one that has none
 * @returns {Place}
 */
function enter(place, child, keys) {
  const schema = `${place.schema}/${child.name}`;
  if (!keys) return { schema, path: `${place.path}/${child.name}`, entry: place.entry };

  const path = `${place.path}/${child.name}=${keys.map(encodeURIComponent)}`;
  const own = (child.key ?? ["entry"]).map((key) => (place.entry ? `${child.name}/${key}` : key));
  const entry = {
    list: schema,
    path,
    keyNames: [...(place.entry?.keyNames ?? []), ...own],
    ownKeys: child.key ?? [],
    keys: [...(place.entry?.keys ?? []), ...keys],
  };
  return { schema, path, entry };
}

export class Mirror {
  /** By the list's schema path. @type {Map<string, Table>} */
  tables = new Map();
  /** Whether rows were left out for want of room, and nodes for want of their schema. */
  leftOut = { rows: false, nodes: false };
  #rows = 0;
  #schema;
  /**
   * For each publisher, how many entries each list without keys has had in the parts of its latest update.
   * @type {Map<number | undefined, {sampled: number, counts: Map<string, number>}>}
   */
  #positions = new Map();

  /** @param {Schema} schema */
  constructor(schema) {
    this.#schema = schema;
  }

  /**
   * Takes datastore-contents, which may be one publisher's share, or a part of that.
   * @param {Members} members
   * @param {Update} update
   * @param {Place} [place]
   */
  async merge(members, update, place = root) {
    const children = await this.#schema.childrenOf(place.schema);
    for (const [name, value] of Object.entries(members)) {
      const child = children.get(name);
      if (child) await this.#mergeChild(place, child, value, update);
      else if (!name.startsWith("@")) this.leftOut.nodes = true;
    }
  }

  /**
   * Takes an edit of a YANG Patch (RFC 8641, 3.5.2).
   * @param {Edit} edit
   * @param {Update} update
   */
  async patch({ operation, target, value = {} }, update) {
    const steps = target.split("/").filter(Boolean);
    const deletes = operation === "delete" || operation === "remove";
    this.#positions.delete(update.publisher);
    let place = root;
    for (const [i, step] of steps.entries()) {
      const [name = "", encoded] = step.split("=");
      const keys = encoded?.split(",").map(decodeURIComponent);
      const child = (await this.#schema.childrenOf(place.schema)).get(name);
      if (!child) return void (this.leftOut.nodes = true);

      if (child.kind === "leaf-list" && keys) {
        const cell = this.#cell(place, child, update);
        const others = cell?.gone ? [] : (cell?.values.filter((item) => item !== keys[0]) ?? []);
        if (operation !== "move") cell?.set(deletes ? others : [...others, ...keys], update.sampled, true);
        return;
      }
      const holder = place;
      place = enter(holder, child, keys);
      if (i < steps.length - 1) continue;

      if (deletes || (operation === "replace" && child.kind !== "leaf")) this.remove(place.path);
      for (const given of Object.values(value)) await this.#mergeChild(holder, child, given, update);
    }
  }

  /**
   * Marks as gone what is at a path, or everything.
   * @param {string} [path]
   */
  remove(path = "") {
    const now = performance.now();
    for (const table of this.tables.values()) {
      for (const row of table.rows.values()) {
        if (!row.path.startsWith(path) && !path.startsWith(row.path)) continue;
        for (const [column, cell] of row.cells) {
          const own = `${row.path}/${column}/`;
          if (own.startsWith(`${path}/`) || own.startsWith(`${path}=`)) cell.gone ??= now;
        }
      }
    }
  }

  /**
   * Marks as gone what has not come for a lifetime, and drops what has been gone for a while. Both are milliseconds.
   * @param {number} lifetime
   * @param {number} lingering
   */
  expire(lifetime, lingering) {
    const now = performance.now();
    for (const table of this.tables.values()) {
      for (const row of table.rows.values()) {
        for (const [column, cell] of row.cells) {
          if (now - cell.seen > lifetime) cell.gone ??= now;
          if (now - (cell.gone ?? now) > lingering) row.cells.delete(column);
        }
        if (!row.cells.size && table.rows.delete(row.path)) this.#rows--;
      }
      if (!table.rows.size) this.tables.delete(table.path);
    }
  }

  /**
   * @param {Place} place
   * @param {Child} child
   * @param {unknown} value
   * @param {Update} update
   */
  async #mergeChild(place, child, value, update) {
    if (child.kind === "container") return this.merge(/** @type {Members} */ (value), update, enter(place, child));
    if (child.kind !== "list")
      return this.#cell(place, child, update)?.set(listOf(value).map(textOf), update.sampled, update.news);

    for (const entry of /** @type {Members[]} */ (listOf(value))) {
      const keys = child.key?.map((key) => textOf(entry[key])) ?? [this.#nextPosition(enter(place, child), update)];
      await this.merge(entry, update, enter(place, child, keys));
    }
  }

  /**
   * Numbers an entry without keys. By its content, like entries would be one, and a changed one would be two.
   * @param {Place} list
   * @param {Update} update
   */
  #nextPosition(list, { publisher, sampled }) {
    const latest = this.#positions.get(publisher);
    /** @type {Map<string, number>} */
    const counts = latest?.sampled === sampled ? latest.counts : new Map();
    this.#positions.set(publisher, { sampled, counts });

    const position = (counts.get(list.path) ?? 0) + 1;
    counts.set(list.path, position);
    return String(position);
  }

  /**
   * Returns a leaf's cell, which it makes if there is room.
   * @param {Place} holder
   * @param {Child} leaf
   * @param {Update} update
   */
  #cell(holder, leaf, update) {
    const { path } = enter(holder, leaf);
    const entry = holder.entry ?? { list: "", path, keyNames: ["node"], ownKeys: [], keys: [path] };
    const column = holder.entry ? path.slice(entry.path.length + 1) : "value";

    /** @type {Table} */
    const table = this.tables.get(entry.list) ?? {
      path: entry.list,
      keyNames: entry.keyNames,
      ownKeys: entry.ownKeys,
      leaves: new Map(),
      rows: new Map(),
    };
    let row = table.rows.get(entry.path);
    if (!row) {
      if (this.#rows === mostRows) return void (this.leftOut.rows = true);
      row = { path: entry.path, keys: entry.keys, cells: new Map() };
      if (update.news) row.created = performance.now();
      table.rows.set(row.path, row);
      this.tables.set(table.path, table);
      this.#rows++;
    }
    row.publisher = update.publisher;
    table.leaves.set(column, leaf);

    const cell = row.cells.get(column) ?? new Cell(leaf);
    row.cells.set(column, cell);
    return cell;
  }
}
