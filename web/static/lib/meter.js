/**
 * @typedef {{at: number, value: number}} Point
 * @typedef {{age: number, "acknowledged-event-records"?: string, "acknowledgement-time"?: string}} Reading
 */

/** Publishers report their counts in steps, so a rate is taken over this many milliseconds. */
const span = 10_000;
/** Over less, one update would make a spike. */
const shortestSpan = 1000;
/** How far back a chart goes. The parent keeps as much. */
const memory = 5 * 60_000;

/** A Meter turns readings of a delivery's counters into rates and mean times. */
export class Meter {
  /** @type {{at: number, acknowledged: number, waited: number}[]} */
  #readings = [];
  /** Updates a second. @type {Point[]} */
  rates = [];
  /** Microseconds until an acknowledgement. @type {Point[]} */
  waits = [];

  /**
   * @param {number} acknowledged
   * @param {number} [waited] microseconds in all
   * @param {number} [at] by this page's clock
   */
  observe(acknowledged, waited = 0, at = performance.now()) {
    // A counter that has gone down has started again.
    if (acknowledged < (this.#readings.at(-1)?.acknowledged ?? 0)) this.#readings = [];
    while (this.#readings[1] && at - this.#readings[1].at >= span) this.#readings.shift();
    const [first] = this.#readings;
    this.#readings.push({ at, acknowledged, waited });
    if (!first || at - first.at < shortestSpan) return this;

    /** @type {(points: Point[], value: number) => Point[]} */
    const extend = (points, value) => [
      // The first mean holds from the start of its interval.
      ...(points.length ? points.filter((point) => at - point.at <= memory) : [{ at: first.at, value }]),
      { at, value },
    ];
    const updates = acknowledged - first.acknowledged;
    this.rates = extend(this.rates, (1000 * updates) / (at - first.at));
    if (updates > 0) this.waits = extend(this.waits, (waited - first.waited) / updates);
    return this;
  }

  /**
   * Takes the parent's readings of a moment ago, before any of its own.
   * @param {Reading[]} [readings]
   */
  recall(readings = []) {
    const now = performance.now();
    for (const reading of readings.toSorted((a, b) => b.age - a.age)) {
      const waited = Number(reading["acknowledgement-time"] ?? 0);
      this.observe(Number(reading["acknowledged-event-records"] ?? 0), waited, now - reading.age);
    }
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
