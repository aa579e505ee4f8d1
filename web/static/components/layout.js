// The parts that every page is made of.

import { h } from "../lib/dom.js";

/** @import {Content} from "../lib/dom.js" */

/**
 * @param {Content} title
 * @param {Content} subtitle
 * @param {Content[]} actions
 */
export const heading = (title, subtitle, ...actions) =>
  h(
    "div",
    { class: "heading" },
    h("div", {}, h("h1", {}, title), h("p", { class: "muted" }, subtitle)),
    h("div", { class: "actions" }, ...actions),
  );

/**
 * @param {Content} title
 * @param {Content[]} content
 */
export const card = (title, ...content) => h("section", { class: "card" }, title && h("h2", {}, title), ...content);

/**
 * @param {string} title
 * @param {Content[]} advice
 */
export const empty = (title, ...advice) =>
  h(
    "div",
    { class: "empty" },
    h("strong", {}, title),
    advice.map((line) => h("p", {}, line)),
  );

export const loading = () => h("p", { class: "empty" }, "Loading…");

export const hiddenPublishers = () =>
  h(
    "p",
    { class: "note" },
    "Publishers and their ids are hidden from you. " +
      "An administrator can permit /linecast:publishers in the access rules.",
  );

/** @param {[string, Content][]} pairs of which those without a value are left out */
export const facts = (pairs) =>
  h(
    "dl",
    { class: "facts" },
    pairs.filter(([, value]) => value).flatMap(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );

/** @param {Content} text */
export const code = (text) => h("code", {}, text);

/**
 * @param {string} href
 * @param {string} label
 */
export const primaryLink = (href, label) => h("a", { href, class: "button primary" }, label);
