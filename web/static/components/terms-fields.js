// The fields that say what a subscription selects, and when.

import { h } from "../lib/dom.js";
import { filterMembers, selectionOf } from "../lib/subscription.js";
import { field, select } from "./form.js";
import { pathPicker } from "./path-picker.js";

/** @import {Subscription} from "../lib/types.js" */

const [datastore, periodic, onChange] = /** @type {const} */ ([
  "ietf-yang-push:datastore",
  "ietf-yang-push:periodic",
  "ietf-yang-push:on-change",
]);

/** @param {number} centiseconds */
const secondsInput = (centiseconds) => h("input", { type: "number", min: 0, step: 0.01, value: centiseconds / 100 });
/** @param {HTMLInputElement} input */
const inCentiseconds = (input) => Math.round(100 * Number(input.value));

/**
 * @param {Subscription} before
 * @param {() => void} changed
 * @returns {{element: HTMLElement, value: () => Subscription}} value is before, with what the fields say
 */
export function termsFields(before, changed) {
  const source = select(
    {
      "ietf-datastores:operational": "Operational datastore",
      "ietf-datastores:running": "Running datastore",
      stream: `Event stream ${before.stream ?? "NETCONF"}`,
    },
    before.stream ? "stream" : before[datastore],
  );
  const filter = h(
    "textarea",
    { rows: 3, spellcheck: "false", placeholder: "/ietf-interfaces:interfaces/interface/statistics" },
    before["ietf-yang-push:datastore-xpath-filter"] ?? before["stream-xpath-filter"],
  );
  const otherFilter = filterMembers.find((name) => name in before && !name.includes("xpath"));
  const trigger = select(
    { periodic: "Periodic", "on-change": "On change" },
    before[onChange] ? "on-change" : "periodic",
  );
  const period = secondsInput(before[periodic]?.period ?? 500);
  const dampening = secondsInput(before[onChange]?.["dampening-period"] ?? 0);
  const sync = h("input", { type: "checkbox", checked: before[onChange]?.["sync-on-start"] !== false });

  const periodField = field("period", "Period, in seconds", period, { nodes: "periodic" });
  const changeFields = h(
    "div",
    {},
    field("dampening", "Dampening, in seconds", dampening, { nodes: "dampening-period" }),
    h("label", { class: "choice" }, sync, "Begin with a full update"),
  );
  const datastoreOnly = h(
    "div",
    {},
    pathPicker((path) => {
      filter.value = path;
      changed();
    }),
    h(
      "div",
      { class: "pair" },
      field("trigger", "Updates", trigger, { nodes: "on-change$" }),
      periodField,
      changeFields,
    ),
  );
  const adapt = () => {
    datastoreOnly.hidden = source.value === "stream";
    periodField.hidden = trigger.value !== "periodic";
    changeFields.hidden = trigger.value === "periodic";
  };
  source.onchange = trigger.onchange = () => {
    adapt();
    changed();
  };
  filter.oninput = changed;
  adapt();

  const value = () => {
    const s = { ...before };
    const stream = source.value === "stream";
    const xpath = filter.value.trim();
    const keepsFilter = !xpath && stream === Boolean(before.stream);
    for (const name of [datastore, periodic, onChange, "stream", ...filterMembers])
      if (!keepsFilter || name !== otherFilter) delete s[name];
    if (xpath) s[stream ? "stream-xpath-filter" : "ietf-yang-push:datastore-xpath-filter"] = xpath;
    if (stream) return { ...s, stream: before.stream ?? "NETCONF" };
    s[datastore] = source.value;
    if (trigger.value === "periodic") s[periodic] = { ...before[periodic], period: inCentiseconds(period) };
    else
      s[onChange] = {
        ...before[onChange],
        "dampening-period": inCentiseconds(dampening),
        "sync-on-start": sync.checked,
      };
    return s;
  };
  const hint = `Left empty, it selects ${otherFilter ? selectionOf(before) : "everything"}.`;
  return {
    value,
    element: h(
      "div",
      {},
      field("source", "Source", source, { nodes: "(datastore|stream)$" }),
      field("filter", "XPath filter", filter, { hint, nodes: "filter" }),
      datastoreOnly,
    ),
  };
}
