import { diagram } from "../components/diagram.js";
import { forgetButton } from "../components/forget.js";
import { card, empty, heading, hiddenPublishers, loading, primaryLink } from "../components/layout.js";
import { badge } from "../components/status.js";
import { table } from "../components/table.js";
import { h, show } from "../lib/dom.js";
import { flowFields, flowsOf, totalRate } from "../lib/flows.js";
import { count, rate, several } from "../lib/format.js";
import { Meters } from "../lib/meter.js";
import { readRoster, readSubscriptions } from "../lib/node.js";
import { problemsOf } from "../lib/problems.js";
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
    const [{ subscriptions, instances }, roster] = await Promise.all([
      readSubscriptions(),
      readRoster(`clock-offset;refused-claim;${flowFields}`),
    ]);
    const publishers = roster?.publishers;
    const flows = flowsOf(subscriptions, publishers, meters);
    show(
      element,
      heading(
        "Overview",
        roster?.hostname ? `Node ${roster.hostname}` : "This node",
        primaryLink("#/subscriptions/new", "New subscription"),
      ),
      problemList(problemsOf(subscriptions, publishers ?? [], flows), refresh),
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
        tile("#/subscriptions", "Updates acknowledged", rate(totalRate(flows))),
      ),
      card(
        "Who sends to whom",
        diagram(publishers, instances, flows),
        !publishers && hiddenPublishers(),
        flows.length
          ? h("details", {}, h("summary", {}, "The flows as a table"), table(flowColumns, flows))
          : empty("Nothing is being published", "Add a receiver, and then a subscription that pushes to it."),
      ),
    );
  };
  return { title: "Overview", element, refresh };
}

/** @type {(states: (string | undefined)[], wanted: string) => string} */
const share = (states, wanted) =>
  `${count(states.filter((state) => state === wanted).length)} of ${count(states.length)}`;

/** @type {(href: string, label: string, value: string) => HTMLElement} */
const tile = (href, label, value) => h("a", { class: "tile", href }, h("small", {}, label), h("strong", {}, value));

/**
 * @param {import("../lib/problems.js").Problem[]} problems
 * @param {() => unknown} refresh
 */
function problemList(problems, refresh) {
  if (!problems.length) return h("section", { class: "verdict good" }, h("h2", {}, "No problems"));
  const items = problems
    .slice(0, mostProblems)
    .map(({ text, link, subscriptions, missing }) =>
      h(
        "li",
        {},
        h("span", {}, text),
        missing === undefined
          ? h("a", { href: link }, subscriptions ? several(subscriptions, "subscription") : "Details")
          : forgetButton(missing, refresh),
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
