import { pathList } from "../components/decomposition.js";
import { forgetButton } from "../components/forget.js";
import { card, facts, heading, hiddenPublishers, loading } from "../components/layout.js";
import { badge, sourceOf } from "../components/status.js";
import { readAllowed } from "../lib/allowed.js";
import { h, show } from "../lib/dom.js";
import { centiseconds, microseconds, time } from "../lib/format.js";
import { readRoster } from "../lib/node.js";
import { session } from "../lib/restconf.js";

/** @import {Publisher} from "../lib/types.js" */

/** @returns {import("../routes.js").View} */
export function publishersView() {
  const list = h("div", {}, loading());
  const refresh = async () => {
    const roster = await readRoster(
      "source-address;exports;connected-since;clock-offset;capability;claim;refused-claim",
    );
    if (!roster) await session("GET"); // The page must still notice a lost server.
    const allowed = await readAllowed();
    const cards = roster?.publishers.map((p) =>
      p.state === "missing" ? missingCard(p, forgetButton(p.id, allowed, refresh)) : publisherCard(p),
    );
    show(list, cards ? h("div", { class: "columns" }, cards) : hiddenPublishers());
  };
  return {
    title: "Publishers",
    element: h("div", {}, heading("Publishers", "The parent and its agents, with the data that each owns"), list),
    refresh,
  };
}

/** @param {Publisher} p */
const titleOf = (p) => [`Publisher ${p.id}`, h("small", {}, sourceOf(p)), badge(p.state)];

/**
 * @param {Publisher} p
 * @param {HTMLElement | undefined} forget
 */
function missingCard(p, forget) {
  return card(
    titleOf(p),
    facts([
      ["Missing since", time(p.since)],
      ["Cause", p.cause && h("span", { class: "error" }, p.cause)],
      ["It owned", p.claim ? pathList(p.claim) : "nothing"],
    ]),
    forget && h("p", {}, forget),
  );
}

/** @param {Publisher} p */
function publisherCard(p) {
  const { capability, "refused-claim": refused } = p;
  return card(
    titleOf(p),
    facts([
      ["Last error", p["last-error"] ? h("span", { class: "error" }, p["last-error"]) : "none"],
      [
        "Sends from",
        p.exports === false ? "the parent's port" : `${p["source-address"] ?? ""} port ${p["source-port"] ?? "hidden"}`,
      ],
      ["Connected since", time(p["connected-since"])],
      ["Clock offset", p["clock-offset"] && microseconds(Number(p["clock-offset"]))],
      ["Shortest period", centiseconds(capability?.["minimum-update-period"])],
      ["Least dampening", centiseconds(capability?.["minimum-dampening-period"])],
      ["Not on change", capability?.["not-on-change"] && pathList(capability["not-on-change"])],
      ["Claims", p.claim ? pathList(p.claim) : "none"],
      ["Refused claims", refused && pathList(refused)],
    ]),
  );
}
