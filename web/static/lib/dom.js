// Builds and updates elements. A string only ever becomes a text node or an attribute's value, never markup.

/**
 * @typedef {Node | string | number | false | undefined} Item
 * @typedef {Item | Item[]} Content
 * @typedef {Record<string, string | number | boolean | undefined | (() => unknown)>} Attributes
 */

/** @param {string} id of an element of index.html */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Content[]} content */
const nodesOf = (content) =>
  content
    .flat()
    .flatMap((item) => (item instanceof Node ? [item] : item || item === 0 ? [new Text(String(item))] : []));

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
function fill(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, { [name]: value });
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodesOf(content));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Content[]} content
 */
export const h = (tag, attributes = {}, ...content) => fill(document.createElement(tag), attributes, content);

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
export const svg = (tag, attributes, ...content) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

/**
 * Gives a region new content by changing only what differs, so that focus, selection and scrolling stay.
 * @param {Element} region
 * @param {Content[]} content
 */
export function show(region, ...content) {
  const present = [...region.childNodes];
  const wanted = nodesOf(content);
  present.slice(wanted.length).forEach((node) => node.remove());
  wanted.forEach((node, i) => (present[i] ? update(present[i], node) : region.append(node)));
}

/**
 * @param {ChildNode} node
 * @param {Node} wanted
 */
function update(node, wanted) {
  if (node.nodeName !== wanted.nodeName) return node.replaceWith(wanted);
  if (!(node instanceof Element && wanted instanceof Element)) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && name !== "open") node.removeAttribute(name); // The user opens a details element.
  }
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  if (node instanceof HTMLElement && wanted instanceof HTMLElement) node.onclick = wanted.onclick;
  show(node, ...wanted.childNodes);
}
