// The controls of a parameter that takes a value: a list with labels, a range, text, or yes and no.

import { field, listField, more, numberField, row, select, selectField, textField } from "./controls.js";
import { asList, asText, isObject, readJson, readList, readNumber, readText } from "./json.js";
import { Slot } from "./slot.js";
import { choicesOf, isNumeric, valueOf } from "./stored.js";

const EXTRA_TYPES = [["string", "Text"], ["integer", "Whole number"], ["number", "Number"], ["boolean", "Yes or no"]];
const OPEN = { string: "Any text", size: "Any pixels", ratio: "Any ratio", any: "Anything" };

export function valueControls(parameter) {
  const { shape, valueType, name } = parameter;
  const listed = shape.at("values").get() !== undefined;
  const ranged = !listed && isNumeric(valueType);
  const choices = choicesOf(parameter);
  const labels = shape.at("values").items().map((item) => labelField(item, shape));
  return [
    row(
      parameter.extra && field("Type", `${shape.path}.type`, select(valueType, EXTRA_TYPES, (type) => retype(shape, type))),
      valueType !== "boolean" && takes(parameter, listed),
      listed && listField("Values", valuesOf(parameter), { read: readList, placeholder: parameter.example }),
      ranged && numberField("Minimum", shape.at("min")),
      ranged && numberField("Maximum", shape.at("max")),
      ranged && numberField("Step", shape.at("step")),
      !listed && valueType === "string" && numberField("Most characters", shape.at("max_chars")),
      name !== "seed" &&
        (listed || choices.length
          ? selectField("Default", shape.at("default"), [[undefined, listed ? "First allowed" : "None"], ...choices])
          : textField("Default", shape.at("default"), { read: readerOf(valueType), size: ranged ? "narrow" : "" })),
    ),
    labels.length > 0 && more(labelSummary(choices), row(labels)),
  ];
}

export function readerOf(valueType) {
  if (["integer", "number"].includes(valueType)) return readNumber;
  return ["any", "boolean"].includes(valueType) ? readJson : readText;
}

function takes({ shape, valueType }, listed) {
  const choices = [[true, "A list of values"], [false, OPEN[valueType] ?? "A range"]];
  const choose = (list) => {
    for (const key of list ? ["min", "max", "step", "max_chars"] : ["labels"]) shape.at(key).set(undefined);
    shape.at("values").set(list ? [] : undefined);
  };
  return field("Takes", `${shape.path}#takes`, select(listed, choices, choose));
}

function retype(shape, type) {
  for (const key of ["values", "labels", "min", "max", "step", "default"]) shape.at(key).set(undefined);
  shape.at("type").set(type);
}

// A value passes through other spellings while it is typed. Remembering the entries lets it find its label again.
const seenEntries = new Map();

function valuesOf({ shape, valueType }) {
  const slot = shape.at("values");
  const keyOf = (value) => `${slot.path} ${valueType} ${asText(value)}`;
  const set = (typed) => {
    for (const entry of asList(slot.get())) seenEntries.set(keyOf(valueOf(entry)), entry);
    slot.set(typed.map((item) => seenEntries.get(keyOf(item)) ?? readerOf(valueType)(item) ?? item));
  };
  return new Slot(slot.path, () => asList(slot.get()).map(valueOf), set);
}

function labelSummary(choices) {
  const labels = choices.filter(([value, label]) => label !== asText(value)).map(([, label]) => label);
  return labels.length ? `Labels: ${labels.join(", ")}` : "Labels";
}

function labelField(item, shape) {
  const value = valueOf(item.get());
  const inTable = !isObject(item.get()) && isObject(shape.at("labels").get());
  const entry = item.spelledOut((stored) => (isObject(stored) ? stored : { value: stored }));
  const slot = inTable ? shape.at("labels").at(asText(value)) : entry.atOneOf(["name", "label"]);
  const set = (label) => {
    slot.set(label);
    if (item.keys().join() === "value") item.set(value);
  };
  return textField(`Label for ${asText(value)}`, new Slot(slot.path, slot.get, set), { placeholder: asText(value) });
}
