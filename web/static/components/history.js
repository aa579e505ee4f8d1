import { h } from "../lib/dom.js";
import { time } from "../lib/format.js";
import { empty } from "./layout.js";
import { badge } from "./status.js";

/** @param {import("../lib/types.js").Change[] | undefined} changes */
export function historyList(changes) {
  if (!changes) return empty("The history is hidden from you");
  if (!changes.length) return empty("Nothing has happened yet");
  return h(
    "ol",
    { class: "history", tabindex: 0, "aria-label": "History, latest first" },
    changes
      .toReversed()
      .map((change) =>
        h(
          "li",
          {},
          h("time", { datetime: change.time }, time(change.time)),
          h("span", {}, badge(change.event)),
          h(
            "span",
            {},
            [
              change.receiver && `receiver ${change.receiver}`,
              change.publisher && `publishers ${change.publisher.join(", ")}`,
              change.detail,
            ]
              .filter(Boolean)
              .join(" · "),
          ),
        ),
      ),
  );
}
