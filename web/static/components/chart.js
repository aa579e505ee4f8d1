import { h, svg } from "../lib/dom.js";

/** A series shorter than this many milliseconds does not fill the width. */
const shortestSpan = 20_000;

/**
 * Draws a series from zero, with its latest value beside it.
 * @param {import("../lib/meter.js").Point[]} points
 * @param {(value: number | undefined) => string} format
 * @param {{width: number, height: number}} [size]
 */
export function chart(points, format, { width, height } = { width: 110, height: 26 }) {
  const top = Math.max(0, ...points.map(({ value }) => value));
  const [start, end] = [points[0]?.at ?? 0, points.at(-1)?.at ?? 0];
  /** @param {number} at */
  const x = (at) => (width * (1 - (end - at) / Math.max(shortestSpan, end - start))).toFixed(1);
  /** @param {number} value */
  const y = (value) => (height - 2 - (value / (top || 1)) * (height - 6)).toFixed(1);
  const line = points.map(({ at, value }) => `${x(at)},${y(value)}`).join(" ");
  const summary = `peak ${format(top)} in ${Math.round((end - start) / 1000)} s`;
  return h(
    "span",
    { class: "chart" },
    svg(
      "svg",
      { width, height, role: "img", "aria-label": summary },
      svg("title", {}, summary),
      svg("line", { x1: 0, x2: width, y1: height - 1, y2: height - 1 }),
      svg("polygon", { points: line && `${x(start)},${height - 1} ${line} ${width},${height - 1}` }),
      svg("polyline", { points: line }),
    ),
    h("span", {}, format(points.at(-1)?.value)),
  );
}
