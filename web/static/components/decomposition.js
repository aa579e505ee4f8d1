import { h } from "../lib/dom.js";
import { centiseconds, several } from "../lib/format.js";
import { Refusal, invoke, request, sn } from "../lib/restconf.js";
import { code, hiddenPublishers } from "./layout.js";

/**
 * @typedef {{
 *   obstacle?: string, "minimum-period"?: number, component?: {publisher: number, claim?: string[]}[],
 * }} Explanation
 */

/**
 * Lists a few paths, and folds more away.
 * @param {string[]} paths
 */
export function pathList(paths) {
  const list = h(
    "ul",
    { class: "paths" },
    paths.map((path) => h("li", {}, code(path))),
  );
  return paths.length > 3
    ? h(
        "details",
        {},
        h(
          "summary",
          {},
          `${several(paths.length, "path")}: `,
          code(`${paths.slice(0, 3).map(lastName).join(", ")}, …`),
        ),
        list,
      )
    : list;
}

/**
 * Names a path by its last key, or else its last node.
 * @param {string} path
 */
const lastName = (path) => path.match(/'([^']*)'\]$/)?.[1] ?? path.replace(/^.*[/:]/, "");

/**
 * Asks the parent which publisher would serve which paths of a subscription's terms.
 * @param {import("../lib/types.js").Subscription} s
 * @param {import("../lib/allowed.js").Allowed} allowed
 * @returns {Promise<import("../lib/dom.js").Content>}
 */
export async function decomposition(s, allowed) {
  if (s.stream) return h("p", { class: "muted" }, "The parent sends the events of a stream itself.");
  if (!allowed.to("explain")) return h("p", { class: "muted" }, "The access rules do not let you ask for this.");
  try {
    return describe(
      await invoke("linecast:explain", {
        datastore: s["ietf-yang-push:datastore"],
        "on-change": "ietf-yang-push:on-change" in s,
        ...(await filterOf(s)),
      }),
    );
  } catch (error) {
    if (error instanceof Refusal) return h("p", { class: "error" }, error.message);
    throw error;
  }
}

/** @param {import("../lib/types.js").Subscription} s */
async function filterOf(s) {
  const name = s["ietf-yang-push:selection-filter-ref"];
  const path = `/restconf/data/${sn}filters/ietf-yang-push:selection-filter=${encodeURIComponent(String(name))}`;
  const [named] =
    name === undefined ? [] : /** @type {Record<string, unknown>[]} */ ((await request("GET", path)).value);
  return Object.fromEntries(
    ["datastore-xpath-filter", "datastore-subtree-filter"].map((leaf) => [
      leaf,
      named?.[leaf] ?? s[`ietf-yang-push:${leaf}`],
    ]),
  );
}

/** @param {Explanation} explanation */
function describe({ obstacle, component, "minimum-period": least }) {
  if (obstacle) return h("p", { class: "error" }, `This filter cannot be split: ${obstacle}`);
  const shares = component?.flatMap(({ publisher, claim }) => [
    h("dt", {}, `Publisher ${publisher}`),
    h("dd", {}, claim ? pathList(claim) : "No publisher has such data now, so the parent sends empty updates."),
  ]);
  return [
    shares ? h("dl", { class: "facts" }, shares) : hiddenPublishers(),
    Boolean(least) && h("p", { class: "muted" }, `The shortest period that all can meet is ${centiseconds(least)}.`),
  ];
}
