// Labelled controls, each bound to a slot of the entry.

import { h } from "./dom.js";
import { asText, format, readJson, readList, readNumber, readText, showList } from "./json.js";

export const idOf = (path) => `field-${encodeURIComponent(path)}`;

/** Where problems.js writes what is wrong at or below this path. */
export const errorsAt = (path) => h("p", { class: "errors", id: `${idOf(path)}-errors`, "data-path": path });

export function field(label, path, control, { help, size = "" } = {}) {
  const id = idOf(path);
  Object.assign(control.props, { id, "aria-describedby": `${id}-help ${id}-errors` });
  return h(
    "div",
    { class: `field ${size}` },
    h("label", { for: id }, label),
    control,
    h("p", { class: "help", id: `${id}-help` }, help),
    errorsAt(path),
  );
}

export function textField(label, slot, { read = readText, show = asText, tag = "input", props, ...options } = {}) {
  const oninput = (event) => slot.set(read(event.target.value));
  const control = h(tag, { value: show(slot.get()), placeholder: options.placeholder, autocomplete: "off", ...props, oninput });
  return field(label, slot.path, control, options);
}

export function numberField(label, slot, options) {
  return textField(label, slot, { read: readNumber, props: { inputmode: "decimal" }, size: "narrow", ...options });
}

export function listField(label, slot, options) {
  const read = (typed) => (readList(typed).length ? readList(typed) : undefined);
  return textField(label, slot, { read, show: showList, size: "wide", ...options });
}

export function jsonField(label, slot, options) {
  const show = (value) => (value === undefined || typeof value === "string" ? asText(value) : format(value));
  const props = { class: "code", spellcheck: "false", rows: Math.min(14, show(slot.get()).split("\n").length + 1) };
  return textField(label, slot, { read: readJson, show, tag: "textarea", props, size: "full", ...options });
}

/** `choices` are [value, label] pairs. A current value that is not among them is offered too, and so not lost. */
export function select(current, choices, choose, props) {
  const known = choices.find(([value]) => asText(value).toLowerCase() === asText(current).toLowerCase());
  const exact = choices.find(([value]) => asText(value) === asText(current)) ?? known;
  const all = exact ? choices : [[current, asText(current) || "Choose…"], ...choices];
  const onchange = (event) => choose(all[event.target.selectedIndex][0]);
  const options = all.map(([value, label]) => h("option", { value: asText(value) }, label));
  return h("select", { ...props, value: asText((exact ?? all[0])[0]), onchange }, options);
}

export function selectField(label, slot, choices, options) {
  return field(label, slot.path, select(slot.get(), choices, slot.set), options);
}

export function checkbox(label, checked, change, kind = "check") {
  const onchange = (event) => change(event.target.checked);
  const input = h("input", { type: "checkbox", role: kind === "switch" && "switch", checked, onchange });
  return h("label", { class: kind }, input, h("span", null, label));
}

export function button(label, onclick) {
  return h("button", { type: "button", class: "button quiet", onclick }, icon("add"), label);
}

export function iconButton(name, label, onclick, disabled = false) {
  const props = { type: "button", class: "icon-button", "aria-label": label, title: label, disabled, onclick };
  return h("button", props, icon(name));
}

const icon = (name) => h("span", { class: "material-symbols-outlined", "aria-hidden": "true" }, name);

export const row = (...fields) => h("div", { class: "row" }, fields);

export const group = (label, className, ...children) =>
  h("div", { class: className, role: "group", "aria-label": label }, children);

export const more = (summary, ...children) => h("details", null, h("summary", null, summary), children);

export const section = (title, intro, ...children) =>
  h("section", { class: "card" }, h("h2", null, title), intro && h("p", { class: "help" }, intro), children);
