import { diagram } from "../components/diagram.js";
import { forgetButton } from "../components/forget.js";
import { card, empty, heading, hiddenPublishers, loading, primaryLink } from "../components/layout.js";
import { badge } from "../components/status.js";
import { table } from "../components/table.js";
import { raised, readAlarms } from "../lib/alarms.js";
import { readAllowed } from "../lib/allowed.js";
import { h, show } from "../lib/dom.js";
import { flowFields, flowsOf, totalRate } from "../lib/flows.js";
import { count, rate, several } from "../lib/format.js";
import { Meters } from "../lib/meter.js";
import { readRoster, readSubscriptions } from "../lib/node.js";
import { alarmProblems, problemsOf } from "../lib/problems.js";
import { Refusal } from "../lib/restconf.js";
import { nameInstance, stateOf } from "../lib/subscription.js";

const mostProblems = 12;

/** @type {import("../components/table.js").Column<import("../lib/flows.js").Flow>[]} */
const flowColumns = [
  { title: "From", cell: (flow) => (flow.publisher === undefined ? "hidden" : `Publisher ${flow.publisher}`) },
  { title: "To", cell: (flow) => nameInstance(flow.instance) },
  { title: "State", cell: (flow) => badge(flow.state) },
  { title: "Subscriptions", style: "number", cell: (flow) => count(flow.subscriptions) },
  { title: "Acknowledged", style: "number", cell: (flow) => count(flow.acknowledged) },
  { title: "Rate", style: "number", cell: (flow) => rate(flow.rate) },
];

/** @returns {import("../routes.js").View} */
export function overviewView() {
  const element = h("div", {}, loading());
  const meters = new Meters();
  const refresh = async () => {
    const [{ subscriptions, instances }, roster, allowed, alarms] = await Promise.all([
      readSubscriptions(),
      readRoster(`clock-offset;refused-claim;${flowFields}`),
      readAllowed(),
      readAlarms().catch(keepRefusal),
    ]);
    const publishers = roster?.publishers;
    const flows = flowsOf(subscriptions, publishers, meters);
    const problems = [...problemsOf(subscriptions, publishers ?? [], flows), ...alarmProblems(alarms)];
    const alarmsKnown = Array.isArray(alarms) && (allowed.to("read-alarms") || alarms.length > 0);
    show(
      element,
      heading(
        "Overview",
        roster?.hostname ? `Node ${roster.hostname}` : "This node",
        allowed.to("create-subscription") && primaryLink("#/subscriptions/new", "New subscription"),
      ),
      problemList(problems, (id) => forgetButton(id, allowed, refresh)),
      h(
        "div",
        { class: "tiles" },
        tile(
          "#/publishers",
          "Publishers up",
          publishers
            ? share(
                publishers.map((p) => p.state),
                "up",
              )
            : "hidden",
        ),
        tile("#/subscriptions", "Subscriptions active", share(subscriptions.map(stateOf), "active")),
        tile("#/receivers", "Receivers", count(instances.length)),
        tile("#/alarms", "Alarms raised", alarmsKnown ? count(raised(alarms).length) : "unknown"),
        tile("#/subscriptions", "Updates acknowledged", rate(totalRate(flows))),
      ),
      card(
        "Who sends to whom",
        diagram(publishers, instances, flows, allowed.to("create-receiver-instance")),
        !publishers && hiddenPublishers(),
        flows.length
          ? h("details", {}, h("summary", {}, "The flows as a table"), table(flowColumns, flows))
          : empty("Nothing is being published", "That takes a receiver, and a subscription that pushes to it."),
      ),
    );
  };
  return { title: "Overview", element, refresh };
}

/**
 * An agent that has alarms of its own may fail to answer, and that must not hide the rest of the page.
 * @param {Error} error
 */
function keepRefusal(error) {
  if (error instanceof Refusal) return error;
  throw error;
}

/** @type {(states: (string | undefined)[], wanted: string) => string} */
const share = (states, wanted) =>
  `${count(states.filter((state) => state === wanted).length)} of ${count(states.length)}`;

/** @type {(href: string, label: string, value: string) => HTMLElement} */
const tile = (href, label, value) => h("a", { class: "tile", href }, h("small", {}, label), h("strong", {}, value));

/**
 * @param {import("../lib/problems.js").Problem[]} problems
 * @param {(publisher: number) => HTMLElement | undefined} offerToForget
 */
function problemList(problems, offerToForget) {
  if (!problems.length) return h("section", { class: "verdict good" }, h("h2", {}, "No problems"));
  const items = problems
    .slice(0, mostProblems)
    .map(({ text, link, subscriptions, missing }) =>
      h(
        "li",
        {},
        h("span", {}, text),
        (missing !== undefined && offerToForget(missing)) ||
          h("a", { href: link }, subscriptions ? several(subscriptions, "subscription") : "Details"),
      ),
    );
  return h(
    "section",
    { class: "verdict bad" },
    h("h2", {}, several(problems.length, "problem")),
    h(
      "ul",
      {},
      items,
      problems.length > mostProblems && h("li", {}, `And ${count(problems.length - mostProblems)} more.`),
    ),
  );
}
