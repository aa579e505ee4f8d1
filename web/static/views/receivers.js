import { confirmDeletion } from "../components/confirm.js";
import { card, code, empty, heading, loading, primaryLink } from "../components/layout.js";
import { testReceiver } from "../components/receiver-test.js";
import { badge } from "../components/status.js";
import { table } from "../components/table.js";
import { readAllowed } from "../lib/allowed.js";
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
  const [create, list] = [h("span"), h("div", {}, loading())];
  const meters = new Meters();
  const refresh = async () => {
    const [{ subscriptions, instances, hidden }, allowed] = await Promise.all([readSubscriptions(), readAllowed()]);
    const flows = flowsOf(subscriptions, undefined, meters);
    const rows = instances.map((instance) => ({
      name: instance.name,
      ...describeInstance(instance),
      flow: flows.find((flow) => flow.instance === instance.name),
    }));
    /** @param {Row} row */
    const cell = ({ name }) => actions(name, allowed.on("receiver-instance", name), refresh);
    const mayAct = rows.some((row) => cell(row).length);
    show(create, allowed.to("create-receiver-instance") && primaryLink("#/receivers/new", "New receiver"));
    if (rows.length)
      show(list, table(mayAct ? [...columns, { title: "Actions", style: "number", cell }] : columns, rows));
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
  const top = heading("Receivers", "The collectors that subscriptions can push to", create);
  return { title: "Receivers", element: h("div", {}, top, card("", list)), refresh };
}

/**
 * @param {string} name
 * @param {import("../lib/allowed.js").Allowed} allowed
 * @param {() => Promise<void>} refresh
 */
function actions(name, allowed, refresh) {
  const key = encodeURIComponent(name);
  const remove = () =>
    confirmDeletion({
      question: `Delete receiver ${name}?`,
      consequence: "This is refused while a subscription uses it.",
      path: `${runningPath}/${instancesStep}/receiver-instance=${key}`,
      then: refresh,
    });
  return [
    allowed.to("test") && h("button", { type: "button", class: "small", onclick: () => testReceiver(name) }, "Test"),
    allowed.to("edit") && h("a", { class: "button small", href: `#/receivers/${key}/edit` }, "Edit"),
    allowed.to("delete") && h("button", { type: "button", class: "small danger", onclick: remove }, "Delete"),
  ].filter(Boolean);
}
