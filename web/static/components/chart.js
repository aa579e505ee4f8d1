import { h, svg } from "../lib/dom.js";
import { depth } from "../lib/meter.js";

const [width, height] = [110, 26];

/**
 * Draws a series from zero, with its latest value beside it.
 * @param {number[]} values
 * @param {(value: number | undefined) => string} format
 */
export function chart(values, format) {
  const top = Math.max(0, ...values);
  // A short series is stretched a little, so that there is something to see at once.
  const step = width / Math.min(depth - 1, Math.max(10, values.length - 1));
  const left = width - step * (values.length - 1);
  const line = values
    .map((value, i) => `${left + i * step},${height - 2 - (value / (top || 1)) * (height - 6)}`)
    .join(" ");
  return h(
    "span",
    { class: "chart" },
    svg(
      "svg",
      { width, height, role: "img", "aria-label": `peak ${format(top)}` },
      svg("title", {}, `peak ${format(top)}`),
      svg("line", { x1: 0, x2: width, y1: height - 1, y2: height - 1 }),
      svg("polygon", { points: line && `${left},${height - 1} ${line} ${width},${height - 1}` }),
      svg("polyline", { points: line }),
    ),
    h("span", {}, format(values.at(-1))),
  );
}
