import { pathList } from "../components/decomposition.js";
import { card, facts, heading, hiddenPublishers, loading } from "../components/layout.js";
import { badge, sourceOf } from "../components/status.js";
import { h, show } from "../lib/dom.js";
import { centiseconds, microseconds, time } from "../lib/format.js";
import { readRoster } from "../lib/node.js";
import { session } from "../lib/restconf.js";

/** @returns {import("../routes.js").View} */
export function publishersView() {
  const list = h("div", {}, loading());
  const refresh = async () => {
    const roster = await readRoster(
      "source-address;exports;connected-since;clock-offset;capability;claim;refused-claim",
    );
    if (!roster) await session("GET"); // The page must still notice a lost server.
    show(list, roster ? h("div", { class: "columns" }, roster.publishers.map(publisherCard)) : hiddenPublishers());
  };
  return {
    title: "Publishers",
    element: h("div", {}, heading("Publishers", "The parent and its agents, with the data that each owns"), list),
    refresh,
  };
}

/** @param {import("../lib/types.js").Publisher} p */
function publisherCard(p) {
  const title = [`Publisher ${p.id}`, h("small", {}, sourceOf(p)), badge(p.state)];
  if (p.state === "gone")
    return card(title, h("p", { class: "muted" }, "It was connected while this page was open, and has left."));
  const { capability, "refused-claim": refused } = p;
  return card(
    title,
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
