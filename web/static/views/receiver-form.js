import { complaint, explainConflict, field, forbidden, form, formView, select } from "../components/form.js";
import { card } from "../components/layout.js";
import { tlsFields } from "../components/tls-fields.js";
import { readAllowed } from "../lib/allowed.js";
import { h } from "../lib/dom.js";
import { instancesStep, request, runningPath, save } from "../lib/restconf.js";
import { httpsReceiver, udpReceiver } from "../lib/subscription.js";

/** @import {HTTPClient, Instance} from "../lib/types.js" */

/** @param {string} name */
const pathOf = (name) => `${runningPath}/${instancesStep}/receiver-instance=${encodeURIComponent(name)}`;

/** @param {import("../routes.js").Visit} visit */
export const receiverFormView = ({ key }) =>
  formView(
    key ? `Edit receiver ${key}` : "New receiver",
    "Where the publishers push to, and how they know it",
    async () => {
      const { value, etag } = key ? await request("GET", pathOf(key)) : { value: [{ name: "" }], etag: "" };
      const allowed = await readAllowed();
      const may = key ? allowed.on("receiver-instance", key).to("edit") : allowed.to("create-receiver-instance");
      return may ? receiverForm(/** @type {[Instance]} */ (value)[0], etag) : forbidden();
    },
  );

/**
 * What the form has no field for is saved as it was.
 * @param {Instance} before
 * @param {string} etag
 */
function receiverForm(before, etag) {
  const { [httpsReceiver]: https, [udpReceiver]: udp, ...common } = before;
  const peer = udp ?? https?.tls?.["tcp-client-parameters"];
  const name = h("input", { value: before.name, required: true, readonly: Boolean(etag) });
  const transport = select(
    { https: "HTTPS-notif", udp: "UDP-notif", dtls: "UDP-notif over DTLS" },
    udp?.dtls ? "dtls" : udp ? "udp" : "https",
  );
  const host = h("input", { value: peer?.["remote-address"], required: true, placeholder: "collector.example.net" });
  const port = h("input", { type: "number", value: peer?.["remote-port"] ?? 443, required: true });
  const tls = tlsFields(udp?.dtls ?? https?.tls?.["tls-client-parameters"]);
  const http = httpFields(https?.tls?.["http-client-parameters"]);
  const adapt = () => {
    tls.element.hidden = transport.value === "udp";
    http.element.hidden = transport.value !== "https";
  };
  transport.onchange = adapt;
  adapt();

  const transported = () => {
    const address = { "remote-address": host.value.trim(), "remote-port": Number(port.value) };
    if (transport.value !== "https")
      return { [udpReceiver]: { ...udp, ...address, dtls: transport.value === "dtls" ? tls.value() : undefined } };
    const parameters = {
      "tcp-client-parameters": { ...https?.tls?.["tcp-client-parameters"], ...address },
      "tls-client-parameters": tls.value(),
      "http-client-parameters": http.value(),
    };
    return { [httpsReceiver]: { ...https, tls: parameters } };
  };
  const submit = async () => {
    const body = {
      "ietf-subscribed-notif-receivers:receiver-instance": [{ ...common, name: name.value, ...transported() }],
    };
    await save(pathOf(name.value), body, etag).catch((/** @type {Error} */ error) =>
      explainConflict(error, "/receiver-instance/name"),
    );
    location.hash = "#/receivers";
  };
  return h(
    "div",
    { class: "narrow" },
    card(
      "",
      form(
        { verb: "Save", back: "#/receivers", submit },
        h(
          "div",
          { class: "pair" },
          field("name", "Name", name, { nodes: "/receiver-instance/name$" }),
          field("transport", "Transport", transport),
        ),
        h(
          "div",
          { class: "pair" },
          field("host", "Address", host, { nodes: "remote-address$" }),
          field("port", "Port", port, { nodes: "remote-port$" }),
        ),
        tls.element,
        http.element,
      ),
    ),
  );
}

/** @param {HTTPClient | undefined} before */
function httpFields(before) {
  const passwordLeaf = "cleartext-password";
  const basic = before?.["client-identity"]?.basic;
  const stored = basic?.[passwordLeaf];
  const path = h("input", { value: before?.path ?? "/" });
  const user = h("input", { value: basic?.["user-id"], autocomplete: "off", autocapitalize: "none" });
  const password = h("input", { type: "password", autocomplete: "new-password" });

  const identity = () => {
    if (!user.value && password.value) throw complaint("user-id", "A password needs a user name");
    if (!user.value) return undefined;
    const secret = password.value || stored;
    if (secret === undefined) throw complaint(passwordLeaf, "Give the password for this user name");
    return { basic: { "user-id": user.value, [passwordLeaf]: secret } };
  };
  const element = h(
    "div",
    {},
    field("path", "Path", path, { hint: "What comes before /relay-notification.", nodes: "/path$" }),
    h(
      "div",
      { class: "pair" },
      field("basic-user", "User name", user, {
        hint: "For a receiver that wants Basic authentication.",
        nodes: "user-id$",
      }),
      field("basic-password", "Password", password, {
        hint: stored === undefined ? "" : "Leave it empty to keep the present one.",
        nodes: `${passwordLeaf}$`,
      }),
    ),
  );
  return { element, value: () => ({ ...before, path: path.value, "client-identity": identity() }) };
}
