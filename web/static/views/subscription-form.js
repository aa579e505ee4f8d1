import { decomposition } from "../components/decomposition.js";
import { complaint, explainConflict, field, forbidden, form, formView, select } from "../components/form.js";
import { card } from "../components/layout.js";
import { termsFields } from "../components/terms-fields.js";
import { readAllowed, readAllowedOn } from "../lib/allowed.js";
import { h, show } from "../lib/dom.js";
import { readSubscriptions } from "../lib/node.js";
import { request, runningPath, save, sn } from "../lib/restconf.js";
import { describeInstance, instanceRef, receiversOf, udpReceiver } from "../lib/subscription.js";

/** @import {Allowed} from "../lib/allowed.js" */
/** @import {Instance, Subscription} from "../lib/types.js" */

/** How long typing must pause before the decomposition is asked for, in milliseconds. */
const typingPause = 500;

/** @param {import("../routes.js").Visit} visit */
export const subscriptionFormView = ({ key }) =>
  formView(
    key ? `Edit subscription ${key}` : "New subscription",
    "A configured subscription, which the publishers push to its receivers",
    async () => {
      const { subscriptions, instances } = await readSubscriptions();
      const taken = new Set(subscriptions.map((s) => s.id));
      let id = 1;
      while (taken.has(id)) id++;
      const { value, etag } = key
        ? await request("GET", `${runningPath}/subscription=${key}`)
        : { value: [{ id }], etag: "" };
      const allowed = await readAllowed();
      const may = key ? (await readAllowedOn(key, allowed)).to("edit") : allowed.to("create-subscription");
      return may ? subscriptionForm(/** @type {[Subscription]} */ (value)[0], etag, instances, allowed) : forbidden();
    },
  );

/**
 * What the form has no field for is saved as it was.
 * @param {Subscription} before
 * @param {string} etag
 * @param {Instance[]} instances
 * @param {Allowed} allowed
 */
function subscriptionForm(before, etag, instances, allowed) {
  const split = h("div", { id: "decomposition", "aria-live": "polite" });
  let pending = 0;
  const explain = () => {
    clearTimeout(pending);
    const mine = (pending = setTimeout(async () => {
      const content = await decomposition(terms.value(), allowed).catch((/** @type {Error} */ error) => error.message);
      if (mine === pending) show(split, content);
    }, typingPause));
  };
  const terms = termsFields(before, explain);
  terms.element.querySelector("#picker")?.toggleAttribute("hidden", !allowed.to("browse"));
  const id = h("input", {
    type: "number",
    value: before.id,
    min: 0,
    max: 2 ** 31 - 1,
    required: true,
    readonly: Boolean(etag),
  });
  const purpose = h("input", { value: before.purpose });
  const encoding = encodingSelect(before.encoding);
  const receivers = receiverChoices(before, instances, allowed.to("create-receiver-instance"));
  explain();

  const submit = async () => {
    const entry = {
      ...terms.value(),
      id: Number(id.value),
      purpose: purpose.value || undefined,
      encoding: encoding.value || undefined,
      ...receivers.value(),
    };
    await save(`${runningPath}/subscription=${entry.id}`, { [`${sn}subscription`]: [entry] }, etag).catch(
      (/** @type {Error} */ error) => explainConflict(error, "/id"),
    );
    location.hash = `#/subscriptions/${entry.id}`;
  };
  return h(
    "div",
    { class: "columns" },
    card(
      "",
      form(
        { verb: "Save", back: etag ? `#/subscriptions/${before.id}` : "#/subscriptions", submit },
        h(
          "div",
          { class: "pair" },
          field("id", "Id", id, { nodes: "/id$" }),
          field("purpose", "Purpose", purpose, { nodes: "purpose$" }),
        ),
        terms.element,
        field("receivers", "Receivers", receivers.element, { nodes: "/receivers|/transport$" }),
        field("encoding", "Encoding", encoding, { nodes: "encoding$" }),
      ),
    ),
    card("Who would serve what", split),
  );
}

/** @param {string | undefined} current */
function encodingSelect(current) {
  const known = {
    "": "What the receiver takes",
    [`${sn}encode-json`]: "JSON",
    [`${sn}encode-xml`]: "XML",
    "ietf-udp-notif-transport:encode-cbor": "CBOR",
  };
  const qualified = current && !current.includes(":") ? sn + current : (current ?? "");
  return select(qualified in known ? known : { ...known, [qualified]: qualified }, qualified);
}

/**
 * @param {Subscription} before
 * @param {Instance[]} instances
 * @param {boolean} mayAdd whether the user may add a receiver
 */
function receiverChoices(before, instances, mayAdd) {
  const choices = instances.map((instance) => {
    const present = receiversOf(before).filter((receiver) => receiver[instanceRef] === instance.name);
    const box = h("input", { type: "checkbox", checked: present.length > 0 || instances.length === 1 });
    return {
      instance,
      box,
      entries: present.length ? present : [{ name: instance.name, [instanceRef]: instance.name }],
    };
  });
  const labels = choices.map(({ instance, box }) =>
    h(
      "label",
      { class: "choice" },
      box,
      instance.name,
      h("small", {}, Object.values(describeInstance(instance)).join(" · ")),
    ),
  );
  const value = () => {
    const chosen = choices.filter(({ box }) => box.checked);
    const [first] = chosen;
    if (!first) throw complaint("/receivers", "Choose at least one receiver");
    const unlisted = receiversOf(before).filter(
      (receiver) => !instances.some(({ name }) => name === receiver[instanceRef]),
    );
    return {
      transport: first.instance[udpReceiver]
        ? "ietf-udp-notif-transport:udp-notif"
        : "ietf-https-notif-transport:https",
      receivers: { receiver: [...unlisted, ...chosen.flatMap(({ entries }) => entries)] },
    };
  };
  return {
    value,
    element: h(
      "fieldset",
      {},
      labels.length
        ? labels
        : h(
            "p",
            { class: "note" },
            "There is none yet. ",
            mayAdd && [h("a", { href: "#/receivers/new" }, "Add a receiver"), " first."],
          ),
    ),
  };
}
