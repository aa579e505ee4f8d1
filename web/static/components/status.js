import { h } from "../lib/dom.js";

const tones = {
  good: ["active", "up", "reached"],
  wary: ["connecting", "suspended", "delivery-failed", "minor", "warning", "unconfirmed"],
  bad: ["failing", "invalid", "disconnected", "unresponsive", "missing", "critical", "major", "failed"],
};

/** @param {string} state */
export const toneOf = (state) => Object.entries(tones).find(([, states]) => states.includes(state))?.[0] ?? "neutral";

/**
 * Shows a state as a word, a shape and a colour.
 * @param {string} [state]
 */
export const badge = (state = "hidden") => h("span", { class: `badge ${toneOf(state)}` }, state.replace("-", " "));

/** @param {import("../lib/types.js").Publisher} p */
export const sourceOf = (p) => (p.role === "parent" ? "parent" : p.simulated ? "simulated" : (p.source ?? "agent"));
