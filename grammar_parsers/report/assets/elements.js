// Builds the page's elements. A string always becomes a text node, never markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.entries(value).forEach((entry) => node.style.setProperty(...entry));
    else if (name.startsWith("on")) node[name] = value;
    else if (value !== undefined) node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child) node.append(child);
  return node;
}

const byId = (id) => document.getElementById(id);
const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${count === 1 ? noun : noun === "person" ? "people" : `${noun}s`}`;
const button = (label, onclick, attributes = {}) => html("button", { onclick, ...attributes }, label);
const badge = (kind, label, title) => html("span", { class: `badge ${kind}`, title }, label);
const stroke = (kind) => html("span", { class: `stroke ${kind}` });
const notes = (list) => list.map((note) => html("span", {}, html("bdi", {}, note)));
const fact = (name, value) =>
  html("span", {}, html("span", { class: "dim" }, `${name} `), html("bdi", {}, value));

// Each key is whether it applies, its sign, and what the sign means.
function legend(...keys) {
  const shown = keys.filter(([applies]) => applies).map(([, ...key]) => html("span", {}, key));
  return html("div", { class: "legend", role: "note", "aria-label": "Legend" }, shown);
}

// Buttons of which one is pressed.
function switcher(label, names, choose, kind = "") {
  const press = (at) => {
    buttons.forEach((one, other) => one.setAttribute("aria-pressed", at === other));
    choose(at);
  };
  const buttons = names.map((name, at) => button(name, () => press(at), { "aria-pressed": !at }));
  return html("div", { class: `group ${kind}`, role: "group", "aria-label": label }, buttons);
}

// The text, with each match of the pattern marked.
function marked(text, pattern) {
  if (!pattern) return [text];
  const pieces = [];
  let at = 0;
  for (const match of text.matchAll(pattern)) {
    pieces.push(text.slice(at, match.index), html("mark", {}, match[0]));
    at = match.index + match[0].length;
  }
  return [...pieces, text.slice(at)];
}

// The first position after `at` that passes the test, going round the end; or -1.
function following(list, at, test) {
  const later = list.findIndex((item, other) => other > at && test(item));
  return later < 0 ? list.findIndex(test) : later;
}

function onKeys(node, actions) {
  node.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event);
  });
}

