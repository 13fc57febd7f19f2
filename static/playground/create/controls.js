// A control for each shape of capability. Each is `{node, update}`, and is updated in place so that focus stays put.

import { h } from "../dom.js";
import { fill, gettext } from "../i18n.js";
import { permits, valueLabel } from "./parameters.js";
import { describeValues } from "./reasons.js";

const MOST_CHIPS = 12;
const MOST_COUNTED_CHIPS = 6;
const MOST_COUNTED_OPTIONS = 30;

let serial = 0;

/**
 * `choose(undefined)` leaves the value to the server.
 * `update` takes `{value, chosen, allowed, reasonAgainst, hint, error}`.
 */
export function controlFor(model, parameter, choose) {
  const id = `parameter-${++serial}`;
  const note = h("p", { class: "hint", id: `${id}-note` });
  const shared = { id, "aria-describedby": note.id };
  const about = parameter.description ?? parameter.hint ?? parameter.note ?? "";
  const values = valuesOf(parameter);
  const control = kindOf(parameter, values)({ model, parameter, values, choose, shared });
  control.node.append(note);
  return {
    node: control.node,
    update(state) {
      const isOut = (value) => state.allowed && !permits(state.allowed, value);
      const reasons = new Map(values.filter(isOut).map((value) => [value, state.reasonAgainst(value)]));
      const hint = control.update(state, reasons);
      note.textContent = state.error ?? ([...new Set(reasons.values())].join(" ") || state.hint || hint || about);
      control.node.classList.toggle("invalid", Boolean(state.error));
    },
  };
}

function valuesOf({ values, type, min, max, step = 1 }) {
  if (values) return values;
  if (type === "boolean") return [false, true];
  const count = type === "integer" ? Math.floor((max - min) / step) + 1 : NaN;
  return count <= MOST_COUNTED_OPTIONS ? Array.from({ length: count }, (_, index) => min + index * step) : [];
}

function kindOf(parameter, values) {
  if (parameter.type === "boolean" && parameter.default != null) return toggle;
  if (values.length === 0) return entry;
  return values.length <= (parameter.values ? MOST_CHIPS : MOST_COUNTED_CHIPS) ? chips : dropdown;
}

const same = (one, other) => String(one) === String(other);

const labelled = ({ label }, input) => h("div", { class: "field" }, h("label", { for: input.id }, label), input);

function chips({ model, parameter, values, choose, shared }) {
  const radios = values.map((value) => h("input", { type: "radio", name: shared.id, onchange: () => choose(value) }));
  const labels = values.map((value, index) =>
    h("label", {}, radios[index], h("span", {}, shapeOf(parameter, value), valueLabel(model, parameter.name, value))),
  );
  const custom = customSize(parameter, values, choose);
  return {
    node: h(
      "fieldset",
      { class: "field", ...shared },
      h("legend", {}, parameter.label),
      h("div", { class: "chips" }, labels),
      custom?.node,
    ),
    update(state, reasons) {
      values.forEach((value, index) => {
        radios[index].checked = same(value, state.value);
        radios[index].disabled = reasons.has(value);
        labels[index].title = reasons.get(value) ?? "";
      });
      custom?.update(state);
    },
  };
}

function shapeOf({ name }, value) {
  const [width, height] = String(value).split(":").map(Number);
  if (name !== "aspectRatio" || !height) return null;
  const shape = h("i", { class: "shape" });
  shape.style.setProperty("--ratio", width / height);
  return shape;
}

function customSize({ freePixels }, values, choose) {
  if (!freePixels) return null;
  const input = h("input", {
    "aria-label": gettext("Custom size"),
    placeholder: gettext("Or width × height in pixels"),
    onchange: () => choose(input.value.trim() || undefined),
  });
  return { node: input, update: ({ chosen }) => showUnlessTyping(input, values.includes(chosen) ? "" : chosen) };
}

function dropdown({ model, parameter, values, choose, shared }) {
  const options = values.map((value) => h("option", {}, valueLabel(model, parameter.name, value)));
  const unset = parameter.default == null ? [h("option", {}, gettext("Default"))] : [];
  const select = h(
    "select",
    { ...shared, onchange: () => choose(values[select.selectedIndex - unset.length]) },
    unset,
    options,
  );
  const custom = customSize(parameter, values, choose);
  const node = labelled(parameter, select);
  if (custom) node.append(custom.node);
  return {
    node,
    update(state, reasons) {
      values.forEach((value, index) => (options[index].disabled = reasons.has(value)));
      select.selectedIndex = values.findIndex((value) => same(value, state.value)) + unset.length;
      custom?.update(state);
    },
  };
}

function toggle({ parameter, choose, shared }) {
  const box = h("input", { type: "checkbox", role: "switch", ...shared, onchange: () => choose(box.checked) });
  return {
    node: h("div", { class: "field" }, h("label", { class: "switch" }, parameter.label, box)),
    update({ value }, reasons) {
      box.checked = value === true;
      box.disabled = reasons.has(!box.checked);
    },
  };
}

function entry({ model, parameter, choose, shared }) {
  const { name, type, min, max, step, maxChars } = parameter;
  const numeric = type === "integer" || type === "number";
  const input = numeric
    ? h("input", { type: "number", min, max, step: step ?? (type === "integer" ? 1 : "any"), ...shared })
    : h("textarea", { rows: 1, maxlength: maxChars, ...shared });
  const read = (text) => (numeric ? Number(text) : type ? text : asJson(text));
  input.addEventListener("input", () => choose(input.value.trim() === "" ? undefined : read(input.value)));
  return {
    node: labelled(parameter, input),
    update({ value, chosen, allowed }) {
      showUnlessTyping(input, chosen);
      input.placeholder = chosen === undefined && value != null ? asText(value) : gettext("Optional");
      const values = numeric && describeValues(model, name, allowed ?? { min, max });
      return values && fill(gettext("Allowed: %(values)s"), { values });
    },
  };
}

function showUnlessTyping(input, value) {
  if (document.activeElement !== input) input.value = asText(value ?? "");
}

const asText = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));

function asJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
