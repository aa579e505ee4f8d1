import { complaint, explainConflict, field, form, formView, select } from "../components/form.js";
import { card } from "../components/layout.js";
import { h } from "../lib/dom.js";
import { base64, instancesStep, request, runningPath, save } from "../lib/restconf.js";
import { httpsReceiver, udpReceiver } from "../lib/subscription.js";

/** @import {Address, Instance, TLS} from "../lib/types.js" */

/** @param {string} name */
const pathOf = (name) => `${runningPath}/${instancesStep}/receiver-instance=${encodeURIComponent(name)}`;

/** @param {import("../routes.js").Visit} visit */
export const receiverFormView = ({ key }) =>
  formView(
    key ? `Edit receiver ${key}` : "New receiver",
    "Where the publishers push to, and how they know it",
    async () => {
      const { value, etag } = key ? await request("GET", pathOf(key)) : { value: [{ name: "" }], etag: "" };
      return receiverForm(/** @type {[Instance]} */ (value)[0], etag);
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
  const trusted = https?.tls?.["tls-client-parameters"]?.["server-authentication"];
  const name = h("input", { value: before.name, required: true, readonly: Boolean(etag) });
  const transport = select({ https: "HTTPS-notif", udp: "UDP-notif" }, udp ? "udp" : "https");
  const host = h("input", { value: peer?.["remote-address"], required: true, placeholder: "collector.example.net" });
  const port = h("input", { type: "number", value: peer?.["remote-port"] ?? 443, required: true });
  const path = h("input", { value: https?.tls?.["http-client-parameters"]?.path ?? "/" });
  const trust = select({
    ...(trusted && { "": "As it is now" }),
    "ca-certs": "A CA that signed its certificate",
    "ee-certs": "Exactly this certificate",
  });
  const pem = h("textarea", { rows: 7, spellcheck: "false", placeholder: "-----BEGIN CERTIFICATE-----" });
  const pemField = field("pem", "Certificate", pem, {
    hint: "Paste one or more certificates as PEM.",
    nodes: "server-authentication",
  });
  const httpsOnly = h(
    "div",
    {},
    h(
      "div",
      { class: "pair" },
      field("path", "Path", path, { hint: "What comes before /relay-notification.", nodes: "/path$" }),
      field("trust", "Trust", trust),
    ),
    pemField,
  );
  const adapt = () => {
    httpsOnly.hidden = transport.value !== "https";
    pemField.hidden = !trust.value;
  };
  transport.onchange = trust.onchange = adapt;
  adapt();

  /** @type {(address: Address) => TLS} */
  const tlsTo = (address) => ({
    "tcp-client-parameters": { ...https?.tls?.["tcp-client-parameters"], ...address },
    "tls-client-parameters": {
      ...https?.tls?.["tls-client-parameters"],
      "server-authentication": trust.value ? { [trust.value]: inline(pem.value) } : trusted,
    },
    "http-client-parameters": { ...https?.tls?.["http-client-parameters"], path: path.value },
  });
  const submit = async () => {
    const address = { "remote-address": host.value.trim(), "remote-port": Number(port.value) };
    const transported =
      transport.value === "udp"
        ? { [udpReceiver]: { ...udp, ...address } }
        : { [httpsReceiver]: { ...https, tls: tlsTo(address) } };
    const body = {
      "ietf-subscribed-notif-receivers:receiver-instance": [{ ...common, name: name.value, ...transported }],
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
        httpsOnly,
      ),
    ),
  );
}

/** @param {string} pem */
function inline(pem) {
  if (pem.includes("PRIVATE KEY"))
    throw complaint("server-authentication", "This has a private key, so it was not sent. Paste only certificates");
  if (!pem.includes("-----BEGIN CERTIFICATE-----"))
    throw complaint("server-authentication", "Paste a certificate, from its line -----BEGIN CERTIFICATE----- on");
  return {
    "inline-definition": { certificate: [{ name: "pasted", "cert-data": base64(pem.replace(/^[ \t]+/gm, "")) }] },
  };
}
