// The fields of ietf-tls-client, which HTTPS and DTLS share: whom to trust, and which certificate to present.

import { h } from "../lib/dom.js";
import { base64 } from "../lib/restconf.js";
import { complaint, field, select } from "./form.js";

/** @import {TLSClient} from "../lib/types.js" */

const certificateStart = "-----BEGIN CERTIFICATE-----";
const trustNode = "server-authentication";
const certificateNode = "client-identity/certificate";
const keyNode = "cleartext-private-key";

/** The identities of ietf-crypto-types, by the label of a PEM block. @type {Record<string, string>} */
const keyFormats = {
  "RSA PRIVATE KEY": "rsa-private-key-format",
  "EC PRIVATE KEY": "ec-private-key-format",
  "PRIVATE KEY": "one-asymmetric-key-format",
};

/** @param {string} placeholder */
const pemArea = (placeholder) => h("textarea", { rows: 5, spellcheck: "false", autocomplete: "off", placeholder });

/** @param {TLSClient | undefined} before */
export function tlsFields(before) {
  const trust = select({
    ...(before?.["server-authentication"] && { "": "As it is now" }),
    "ca-certs": "A CA that signed its certificate",
    "ee-certs": "Exactly this certificate",
  });
  const identity = select({
    ...(before?.["client-identity"] && { "": "As it is now" }),
    none: "None",
    pasted: "Paste a certificate and its key",
  });
  const trusted = pemArea(certificateStart);
  const certificate = pemArea(certificateStart);
  const key = pemArea("-----BEGIN PRIVATE KEY-----");
  const trustedField = field("pem", "Certificate to trust", trusted, {
    hint: "Paste one or more certificates as PEM.",
    nodes: trustNode,
  });
  const identityFields = h(
    "div",
    { class: "pair" },
    field("client-certificate", "Certificate to present", certificate, {
      hint: "With any intermediate CAs, as PEM.",
      nodes: `${certificateNode}(/.*cert-data)?$|(tls-client-parameters|dtls)/client-identity$`,
    }),
    field("client-key", "Its private key", key, { hint: "Unencrypted, as PEM.", nodes: "private-key" }),
  );
  const adapt = () => {
    trustedField.hidden = !trust.value;
    identityFields.hidden = identity.value !== "pasted";
  };
  trust.onchange = identity.onchange = adapt;
  adapt();

  const presented = () => {
    if (identity.value !== "pasted") return identity.value ? undefined : before?.["client-identity"];
    const pair = { "cert-data": certData(certificate.value, certificateNode), ...privateKey(key.value) };
    return { certificate: { "inline-definition": pair } };
  };
  /** @returns {TLSClient} */
  const value = () => ({
    ...before,
    "server-authentication": trust.value ? { [trust.value]: inline(trusted.value) } : before?.["server-authentication"],
    "client-identity": presented(),
  });
  const element = h(
    "div",
    {},
    field("trust", "Trust", trust),
    trustedField,
    field("identity", "Client certificate", identity, { hint: "For a receiver that asks the publishers for one." }),
    identityFields,
  );
  return { element, value };
}

/** @param {string} pem */
const inline = (pem) => ({
  "inline-definition": { certificate: [{ name: "pasted", "cert-data": certData(pem, trustNode) }] },
});

/**
 * @param {string} pem
 * @param {string} node to blame
 */
function certData(pem, node) {
  if (pem.includes("PRIVATE KEY"))
    throw complaint(node, "This has a private key, so it was not sent. Paste only certificates");
  if (!pem.includes(certificateStart))
    throw complaint(node, `Paste a certificate, from its line ${certificateStart} on`);
  return base64(pem.replace(/^[ \t]+/gm, ""));
}

/** @param {string} pem */
function privateKey(pem) {
  if (pem.includes("ENCRYPTED")) throw complaint(keyNode, "This key is encrypted. Decrypt it first, with openssl pkey");
  const [, label = "", der = ""] = pem.match(/-----BEGIN ([A-Z ]*PRIVATE KEY)-----([^-]*)-----END/) ?? [];
  const format = keyFormats[label];
  if (!format) throw complaint(keyNode, "Paste an RSA, EC or PKCS #8 private key, with its BEGIN and END lines");
  return { "private-key-format": `ietf-crypto-types:${format}`, [keyNode]: der.replace(/\s/g, "") };
}
