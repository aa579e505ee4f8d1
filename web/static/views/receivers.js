import { confirmDeletion } from "../components/confirm.js";
import { card, code, empty, heading, loading, primaryLink } from "../components/layout.js";
import { badge } from "../components/status.js";
import { table } from "../components/table.js";
import { h, show } from "../lib/dom.js";
import { flowsOf } from "../lib/flows.js";
import { count, rate } from "../lib/format.js";
import { Meters } from "../lib/meter.js";
import { readSubscriptions } from "../lib/node.js";
import { instancesStep, runningPath } from "../lib/restconf.js";
import { describeInstance } from "../lib/subscription.js";

/** @typedef {{name: string, transport: string, address: string, flow?: import("../lib/flows.js").Flow}} Row */

/** @type {import("../components/table.js").Column<Row>[]} */
const columns = [
  {
    title: "Name",
    style: "wide",
    cell: ({ name, flow }) => [h("strong", {}, name), h("p", { class: "error" }, flow?.error)],
  },
  { title: "State", cell: ({ flow }) => badge(flow?.state ?? "idle") },
  { title: "Transport", cell: (row) => row.transport },
  { title: "Address", cell: (row) => code(row.address) },
  {
    title: "Subscriptions",
    style: "number",
    cell: ({ name, flow }) =>
      h("a", { href: `#/subscriptions?search=${encodeURIComponent(name)}` }, count(flow?.subscriptions ?? 0)),
  },
  { title: "Rate", style: "number", cell: ({ flow }) => rate(flow?.rate) },
];

/** @returns {import("../routes.js").View} */
export function receiversView() {
  const list = h("div", {}, loading());
  const meters = new Meters();
  const refresh = async () => {
    const { subscriptions, instances, hidden } = await readSubscriptions();
    const flows = flowsOf(subscriptions, undefined, meters);
    const rows = instances.map((instance) => ({
      name: instance.name,
      ...describeInstance(instance),
      flow: flows.find((flow) => flow.instance === instance.name),
    }));
    if (rows.length)
      show(
        list,
        table([...columns, { title: "Actions", style: "number", cell: ({ name }) => actions(name, refresh) }], rows),
      );
    else
      show(
        list,
        hidden
          ? empty("The receivers are hidden from you")
          : empty(
              "There are no receivers yet",
              "A receiver is a collector's address, and the certificate to trust it by.",
            ),
      );
  };
  const top = heading(
    "Receivers",
    "The collectors that subscriptions can push to",
    primaryLink("#/receivers/new", "New receiver"),
  );
  return { title: "Receivers", element: h("div", {}, top, card("", list)), refresh };
}

/**
 * @param {string} name
 * @param {() => Promise<void>} refresh
 */
function actions(name, refresh) {
  const key = encodeURIComponent(name);
  const remove = () =>
    confirmDeletion({
      question: `Delete receiver ${name}?`,
      consequence: "This is refused while a subscription uses it.",
      path: `${runningPath}/${instancesStep}/receiver-instance=${key}`,
      then: refresh,
    });
  return [
    h("a", { class: "button small", href: `#/receivers/${key}/edit` }, "Edit"),
    " ",
    h("button", { type: "button", class: "small danger", onclick: remove }, "Delete"),
  ];
}
