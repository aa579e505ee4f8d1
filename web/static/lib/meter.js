/** Publishers report their counts in steps, so a rate is taken over this many milliseconds. */
const span = 10_000;
/** How many points a chart has. */
export const depth = 60;

/** A Meter turns readings of a delivery's counters into rates and mean times. */
export class Meter {
  /** @type {{at: number, acknowledged: number, waited: number}[]} */
  #readings = [];
  /** Updates a second. @type {number[]} */
  rates = [];
  /** Microseconds until an acknowledgement. @type {number[]} */
  waits = [];

  /**
   * @param {number} acknowledged
   * @param {number} [waited] microseconds in all
   */
  observe(acknowledged, waited = 0) {
    const at = performance.now();
    // A counter that has gone down has started again.
    if (acknowledged < (this.#readings.at(-1)?.acknowledged ?? 0)) this.#readings = [];
    while (this.#readings[1] && at - this.#readings[1].at >= span) this.#readings.shift();
    const [first] = this.#readings;
    this.#readings.push({ at, acknowledged, waited });
    if (!first) return this;
    const updates = acknowledged - first.acknowledged;
    this.rates = [...this.rates, (1000 * updates) / (at - first.at)].slice(-depth);
    if (updates > 0) this.waits = [...this.waits, (waited - first.waited) / updates].slice(-depth);
    return this;
  }
}

/** Meters keeps a meter for each thing that is on a page. */
export class Meters {
  /** @type {Map<string, Meter>} */
  #known = new Map();

  /** @param {(string | number | undefined)[]} names */
  of(...names) {
    const key = JSON.stringify(names);
    const meter = this.#known.get(key) ?? new Meter();
    this.#known.set(key, meter);
    return meter;
  }
}
