// A model's parameters as a form sees them. The standard names are the contract's; no model is known here.

import { gettext, seconds } from "../i18n.js";

/** In the form's order. */
const STANDARD = {
  size: { label: gettext("Size") },
  aspectRatio: { label: gettext("Aspect ratio") },
  duration: { label: gettext("Duration"), type: "integer" },
  n: { label: gettext("Number of results"), type: "integer" },
  quality: { label: gettext("Quality") },
  generateAudio: { label: gettext("Generate audio"), type: "boolean" },
  negativePrompt: { label: gettext("Negative prompt") },
  seed: { label: gettext("Seed"), type: "integer" },
  outputFormat: { label: gettext("Output format") },
  inputFidelity: { label: gettext("Input fidelity") },
  sequentialImageGeneration: { label: gettext("Image series") },
  moderation: { label: gettext("Moderation") },
  safetyTolerance: { label: gettext("Safety tolerance"), type: "integer" },
  responseFormat: { label: gettext("Response format") },
  raw: { label: gettext("Raw mode"), type: "boolean" },
  watermark: { label: gettext("Watermark"), type: "boolean" },
};

/** What rules may name besides: these are set in the composer. */
const INPUTS = {
  referenceImage: gettext("Number of references"),
  referenceAudio: gettext("Number of audio files"),
  imgMode: gettext("Image role"),
  prompt: gettext("Prompt length"),
  freePixels: gettext("Custom size"),
};

export const ROLES = {
  reference_image: gettext("Reference"),
  first_frame: gettext("First frame"),
  last_frame: gettext("Last frame"),
};

/** The usual words among a parameter's values. Any other value is shown as it is sent. */
const WORDS = new Map([
  ["adaptive", gettext("Adaptive")],
  ["auto", gettext("Auto")],
  ["disabled", gettext("Off")],
  ["fast", gettext("Fast")],
  ["high", gettext("High")],
  ["low", gettext("Low")],
  ["medium", gettext("Medium")],
  ["standard", gettext("Standard")],
]);

export function labelOf(name) {
  const words = name
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replaceAll("_", " ")
    .toLowerCase();
  return STANDARD[name]?.label ?? INPUTS[name] ?? words.charAt(0).toUpperCase() + words.slice(1);
}

export function valueLabel(model, name, value) {
  const { labels = {}, values = [] } = model?.capabilities[name] ?? model?.extraParams[name] ?? {};
  if (Object.hasOwn(labels, value)) return labels[value];
  if (typeof value === "boolean") return value ? gettext("On") : gettext("Off");
  if (name === "duration") return seconds(value);
  if (name === "imgMode") return ROLES[value];
  // One list is in one style: "Auto" beside "opaque" would look like a mistake.
  const translatable = values.every((each) => WORDS.has(each) || !/^[a-z]/.test(each));
  return (translatable && WORDS.get(value)) || String(value);
}

/** Each published capability, with its `name`, `label` and `type`. An extra one with no type takes any JSON. */
export function parametersOf(model) {
  const standard = Object.entries(STANDARD).map(([name, known]) => ({
    ...model.capabilities[name],
    type: "string",
    ...known,
    name,
  }));
  const extra = Object.entries(model.extraParams).map(([name, published]) => ({
    label: published.name ?? labelOf(name),
    ...published,
    name,
  }));
  return [...standard, ...extra].filter((parameter) => parameter.supported);
}

/** `allowed` is a list of values or a range, as in `options` and in rules. */
export function permits(allowed, value) {
  if (Array.isArray(allowed)) return allowed.some((each) => String(each) === String(value));
  return !(Number(value) < allowed.min || Number(value) > allowed.max);
}

/** The size, shape and length in a few words. */
export function summaryOf(model, aiParams) {
  const named = ["size", "aspectRatio", "duration"].filter((name) => aiParams[name] != null);
  return named.map((name) => valueLabel(model, name, aiParams[name]));
}
