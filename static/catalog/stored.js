// Finds a model's parameters in its stored capabilities, in whichever of the accepted shapes they are.

import { asList, asObject, asText, isNumber, isObject } from "./json.js";

export const fold = (name) => name.replaceAll("_", "").toLowerCase();
export const isOn = (stored) => Boolean(stored) && asObject(stored).supported !== false;
export const isNumeric = (valueType) => ["integer", "number", "seconds"].includes(valueType);
export const valueOf = (entry) => (isObject(entry) ? entry.value : entry);

/** The parameters of the table and then the model's extra ones, each with the slot that holds it. */
export function parametersOf(entry, schema) {
  const capabilities = entry.at("capabilities");
  const taken = new Set(["constraints", ...schema.parameters.flatMap((parameter) => parameter.storedNames)].map(fold));
  const standard = schema.parameters.map((parameter) => ({ ...parameter, ...placeOf(parameter, capabilities, schema) }));
  const extra = capabilities
    .keys()
    .filter((name) => !taken.has(fold(name)))
    .map((name) => ({ name, label: name, extra: true, valueType: "any", slot: capabilities.at(name) }));
  return [...standard, ...extra].map((parameter) => {
    const shape = parameter.slot.spelledOut((stored) => spelledOut(parameter, stored));
    return { ...parameter, shape, on: isOn(parameter.slot.get()), valueType: typeOf(parameter, shape.get()) };
  });
}

export function choicesOf({ shape, valueType }) {
  const { values, labels } = shape.get();
  if (valueType === "boolean" && !values) return [[true, "Yes"], [false, "No"]];
  return asList(values).map((entry) => {
    const label = asObject(entry).name ?? asObject(entry).label ?? asObject(labels)[asText(valueOf(entry))];
    return [valueOf(entry), asText(label || valueOf(entry))];
  });
}

function placeOf(parameter, capabilities, schema) {
  const own = capabilities.atOneOf(parameter.storedNames);
  if (parameter.valueType !== "files") return { slot: own };
  // Images and audio may share one key, as {"image": …, "audio": …}.
  const shared = capabilities.atOneOf(schema.parameters.find(({ name }) => name === "referenceImage").storedNames);
  const kinds = shared.keys().filter((key) => ["image", "audio", "video"].includes(key));
  const kind = parameter.name === "referenceImage" ? "image" : "audio";
  const nested = kind === "image" ? kinds.length > 0 : kinds.includes(kind) && !isOn(own.get());
  return nested && isOn(shared.get()) ? { slot: shared.at(kind), nested } : { slot: own };
}

function spelledOut({ name, valueType }, stored) {
  if (isObject(stored)) return stored;
  if (stored === true || !isOn(stored)) return {};
  if (valueType === "files") return { total_max: stored };
  if (name === "n" && isNumber(stored)) return { min: 1, max: stored };
  return { values: Array.isArray(stored) ? stored : [stored] };
}

function typeOf({ name, valueType }, shape) {
  if (!["string", "any"].includes(valueType) || name === "imgMode") return valueType;
  const declared = { str: "string", text: "string", int: "integer", float: "number", decimal: "number", bool: "boolean" };
  const stated = declared[shape.type] ?? shape.type;
  if (Object.values(declared).includes(stated)) return stated;
  const samples = [...asList(shape.values).map(valueOf), shape.min, shape.max, shape.default].filter((each) => each != null);
  if (!samples.length) return valueType;
  if (samples.every(isNumber)) return "number";
  return samples.every((each) => typeof each === "boolean") ? "boolean" : "string";
}
