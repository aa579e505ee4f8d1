// The node as two columns of boxes, with a line for each flow.

import { h, svg } from "../lib/dom.js";
import { totalRate, worstState } from "../lib/flows.js";
import { rate } from "../lib/format.js";
import { describeInstance, nameInstance } from "../lib/subscription.js";
import { badge, sourceOf, toneOf } from "./status.js";

/** @import {Flow} from "../lib/flows.js" */
/** @import {Instance, Publisher} from "../lib/types.js" */

/** A box with its margins is this high, as in data.css. */
const pitch = 84;
/** More labels than this do not fit beside a box. The table of flows has them all. */
const mostLabels = 4;

/**
 * @param {{href: string, title: string, detail: string, state?: string, style?: string}} box
 */
const box = ({ href, title, detail, state, style = "" }) =>
  h(
    "a",
    { href, class: `box ${style} ${toneOf(state ?? "")}`, title: `${title}: ${detail}` },
    h("span", {}, h("strong", {}, title), badge(state)),
    h("small", {}, detail),
  );

/** @param {boolean} mayAdd */
const vacancy = (mayAdd) =>
  mayAdd
    ? h("a", { class: "box vacant", href: "#/receivers/new" }, "Add a receiver")
    : h("span", { class: "box vacant" }, "No receiver");

/** @param {Publisher} p */
function publisherBox(p) {
  const withoutPort = p.state === "missing" ? "no port" : "via the parent";
  const port = p["source-port"] ? `port\u00a0${p["source-port"]}` : withoutPort;
  return box({
    href: "#/publishers",
    title: `Publisher ${p.id}`,
    detail: `${sourceOf(p)} · ${port}`,
    state: p.state,
    style: p.role,
  });
}

/**
 * @param {Publisher[] | undefined} publishers
 * @param {Instance[]} instances
 * @param {Flow[]} flows
 * @param {boolean} mayAdd whether the user may add a receiver
 */
export function diagram(publishers, instances, flows, mayAdd) {
  const senders = publishers?.toSorted((a, b) => Number(b.role === "parent") - Number(a.role === "parent"));
  const ids = senders?.map((p) => p.id) ?? [undefined];
  const names = [...new Set([...instances.map((instance) => instance.name), ...flows.map((flow) => flow.instance)])];
  const height = pitch * Math.max(ids.length, names.length);
  /** @type {(index: number, of: number) => number} */
  const middle = (index, of) => (height - of * pitch) / 2 + (index + 0.5) * pitch;

  const edges = ids.flatMap((id, row) => {
    const own = flows
      .filter((flow) => flow.publisher === id)
      .sort((a, b) => names.indexOf(a.instance) - names.indexOf(b.instance));
    const gap = Math.min(20, 60 / own.length);
    return own.map((flow, i) => ({
      flow,
      labelled: own.length <= mostLabels,
      from: middle(row, ids.length) + (i - (own.length - 1) / 2) * gap + 4,
      to: middle(names.indexOf(flow.instance), names.length) + ((row + 0.5) / ids.length - 0.5) * 40,
    }));
  });
  const lines = svg(
    "svg",
    { class: "edges", width: "100%", height, "aria-hidden": "true" },
    svg(
      "svg",
      { viewBox: `0 0 100 ${height}`, preserveAspectRatio: "none" },
      edges.map(({ flow, from, to }) =>
        svg("path", { class: toneOf(flow.state), d: `M0 ${from}H22C60 ${from} 60 ${to} 100 ${to}` }),
      ),
    ),
    edges.map(
      ({ flow, from, labelled }) =>
        labelled &&
        svg(
          "text",
          { x: 8, y: from - 5, class: toneOf(flow.state) },
          flow.state === "active" ? rate(flow.rate) : flow.state,
        ),
    ),
  );

  const receivers = names.map((name) => {
    const instance = instances.find((other) => other.name === name);
    const incoming = flows.filter((flow) => flow.instance === name);
    const where = instance ? describeInstance(instance).address : name ? "hidden" : "via the parent";
    const total = totalRate(incoming);
    return box({
      href: name ? "#/receivers" : "#/subscriptions?search=dynamic",
      title: nameInstance(name),
      detail: total === undefined ? where : `${where} · ${rate(total)}`,
      state: worstState(incoming),
    });
  });
  return h(
    "div",
    { class: "diagram" },
    h(
      "div",
      {},
      senders?.map(publisherBox) ?? box({ href: "#/publishers", title: "Publishers", detail: "hidden from you" }),
    ),
    lines,
    h("div", {}, receivers.length ? receivers : vacancy(mayAdd)),
  );
}
