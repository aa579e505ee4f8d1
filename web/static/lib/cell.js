// One leaf of the live data, with its past.

import { isCounter } from "./schema.js";

/** @import {Point} from "./meter.js" */

/** How many rates a counter keeps. */
const mostRates = 60;

export class Cell {
  /** A leaf has one. @type {string[]} */
  values = [];
  /** When it last came, by this page's clock. */
  seen = 0;
  /** When it was deleted, or stopped coming. @type {number | undefined} */
  gone;
  /** The last change, of any leaf but a counter. @type {{at: number, from: string} | undefined} */
  change;
  /** A counter's increase in a second. @type {Point[]} */
  rates = [];
  #sampled = 0;

  /** @param {import("./schema.js").Child} leaf */
  constructor(leaf) {
    this.counter = isCounter(leaf);
  }

  get text() {
    return this.values.join(", ");
  }

  /**
   * @param {string[]} values
   * @param {number} sampled by the publisher's clock, in milliseconds
   * @param {boolean} news whether a first value counts as a change
   */
  set(values, sampled, news) {
    const [before, first] = [this.text, !this.seen];
    this.values = values;
    this.seen = performance.now();
    this.gone = undefined;

    if (!this.counter && (first ? news : this.text !== before)) this.change = { at: this.seen, from: before };
    if (this.counter && !first && sampled > this.#sampled) {
      const increase = Number(BigInt(this.text) - BigInt(before));
      // A counter that has gone down has wrapped or started again, and the increase is unknown.
      if (increase >= 0) this.rates.push({ at: sampled, value: (1000 * increase) / (sampled - this.#sampled) });
      if (this.rates.length > mostRates) this.rates.shift();
    }
    this.#sampled = sampled;
  }
}
