// The sections for the table's parameters and for the model's extra ones.

import { button, checkbox, errorsAt, field, group, iconButton, more, section } from "./controls.js";
import { h } from "./dom.js";
import { asObject } from "./json.js";
import { fileControls, freePixelControls, promptControls } from "./limits.js";
import { fold, isOn } from "./stored.js";
import { valueControls } from "./values.js";

const PROMPT_LIMITS = { label: "Prompt limits", help: "Every model takes a prompt. This adds a limit or advice." };

// What a parameter held when it was switched off, so that switching it on again undoes that.
const setAside = new Map();
const newExtra = { name: "", problem: "" };

export function parametersSection(entry, parameters, schema) {
  const type = entry.at("modelType").get();
  const isUsual = (parameter) => parameter.modelTypes.includes(type) || parameter.on || setAside.has(parameter.name);
  const standard = parameters.filter((parameter) => !parameter.extra);
  const line = (parameter) => parameterLine(parameter, schema);
  return section(
    "Parameters",
    "Switch on what this model takes. Separate values with commas.",
    h("div", { class: "parameters" }, standard.map((parameter) => isUsual(parameter) && line(parameter))),
    more(
      "Parameters of other kinds of model",
      h("div", { class: "parameters" }, standard.map((parameter) => !isUsual(parameter) && line(parameter))),
    ),
    errorsAt("capabilities"),
  );
}

export function extrasSection(entry, parameters) {
  const add = () => addExtra(entry, parameters);
  const name = h("input", {
    value: newExtra.name,
    placeholder: "guidance_scale",
    autocomplete: "off",
    oninput: (event) => Object.assign(newExtra, { name: event.target.value, problem: "" }),
    onkeydown: (event) => event.key === "Enter" && (add(), (event.target.value = newExtra.name)),
  });
  return section(
    "Extra parameters",
    "The vendor's own parameters. They are checked like the others, and sent under these names.",
    h("div", { class: "stack" }, parameters.filter((parameter) => parameter.extra).map(extraBox)),
    h("div", { class: "row end" }, field("New parameter's name", "#extra", name), button("Add parameter", add)),
    h("p", { class: "errors", role: "alert" }, newExtra.problem),
  );
}

function parameterLine(parameter, schema) {
  const { label, help } = parameter.name === "prompt" ? PROMPT_LIMITS : parameter;
  const toggle = checkbox(label, parameter.on, (on) => turn(parameter, on, schema), "switch");
  return group(
    label,
    "parameter",
    h("div", { class: "parameter-head" }, toggle, h("p", { class: "help" }, help)),
    parameter.on && h("div", { class: "stack" }, controlsOf(parameter)),
    errorsAt(parameter.slot.path),
  );
}

function controlsOf(parameter) {
  if (parameter.valueType === "files") return fileControls(parameter);
  if (parameter.name === "prompt") return promptControls(parameter);
  return [valueControls(parameter), parameter.name === "size" && freePixelControls(parameter)];
}

function turn(parameter, on, schema) {
  const { name, slot, nested } = parameter;
  if (!on) {
    setAside.set(name, slot.get());
    // Under a shared key it has to stay, or what is left of that key would read as "one image".
    return slot.set(nested ? false : undefined);
  }
  const { supported, ...dormant } = asObject(slot.get());
  slot.set(setAside.get(name) ?? (Object.keys(dormant).length ? dormant : starter(parameter, schema)));
}

function starter({ name, valueType, example }, schema) {
  if (name === "imgMode") return { values: [...schema.roles], default: "first_frame" };
  if (name === "n") return { type: "integer", min: 1, max: 4, default: 1 };
  if (valueType === "boolean") return { type: "boolean", default: false };
  if (valueType === "files") return { total_max: 1 };
  return example ? { values: [] } : { supported: true };
}

function extraBox(parameter) {
  const remove = iconButton("delete", `Remove ${parameter.name}`, () => parameter.slot.set(undefined));
  const switchOn = (on) => parameter.shape.at("supported").set(on ? undefined : false);
  return group(
    parameter.name,
    "box",
    h("div", { class: "box-head" }, checkbox(parameter.name, isOn(parameter.slot.get()), switchOn, "switch"), remove),
    parameter.on && h("div", { class: "stack" }, valueControls(parameter)),
    errorsAt(parameter.slot.path),
  );
}

function addExtra(entry, parameters) {
  const name = newExtra.name.trim();
  const namesOf = (parameter) => [parameter.name, ...(parameter.storedNames ?? [])].map(fold);
  const existing = parameters.find((parameter) => namesOf(parameter).includes(fold(name)));
  if (!name || name === "constraints") newExtra.problem = "Give the name that the vendor uses.";
  else if (existing) newExtra.problem = `That is ${existing.label}, which is already on this page.`;
  else {
    entry.at("capabilities").at(name).set({ type: "string" });
    newExtra.name = "";
  }
}
