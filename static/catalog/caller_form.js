// The form that a frontend would draw, from nothing but the published contract.

import { checkbox, field } from "./controls.js";
import { h } from "./dom.js";
import { asText, readNumber } from "./json.js";

// Neither the preview nor the sandbox fetches a reference, so any address will do.
const sampleImages = (length) => Array.from({ length }, (_, index) => `https://example.com/reference-${index}.png`);

/** `chosen` holds what the operator has picked, by published name; the rest is left to the model's defaults. */
export function drawCallerForm(contract, outcome, chosen, schema) {
  const labels = Object.fromEntries(schema.parameters.map(({ name, label }) => [name, label]));
  const types = Object.fromEntries(schema.parameters.map(({ name, valueType }) => [name, valueType]));
  const control = ([name, shape]) => {
    const label = labels[name] ?? name;
    const value = chosen[name] ?? outcome.aiParams?.[name] ?? shape.default;
    const choose = (picked) => (chosen[name] = picked);
    if (name === "referenceImage") return imageCount(shape, chosen);
    if (shape.values) return options(label, name, shape, value, outcome.options?.[name], choose);
    if ((shape.type ?? types[name]) === "boolean") return checkbox(label, value === true, choose, "switch");
    const ends = [shape.min, shape.max].map(asText);
    const range = ends.some(Boolean) && ends.map((end) => end || "…").join(" to ");
    const read = range ? readNumber : (typed) => typed || undefined;
    const input = h("input", { value: asText(value), oninput: (event) => choose(read(event.target.value)) });
    return field(label, `#preview.${name}`, input, { help: range });
  };
  const controls = offered(contract).map(control);
  return h("div", { class: "caller-form" }, controls.length ? controls : h("p", { class: "help" }, "It takes only a prompt."));
}

/** The request that the picks stand for, without those that the model no longer offers. */
export function aiParamsOf(contract, chosen) {
  const aiParams = {};
  for (const [name, shape] of contract ? offered(contract) : []) {
    const value = chosen[name];
    const stillOffered = !shape.values || shape.values.map(asText).includes(asText(value));
    if (name === "referenceImage") aiParams.referenceImages = sampleImages(imagesIn(shape, chosen));
    else if (value !== undefined && stillOffered) aiParams[name] = value;
  }
  return aiParams;
}

function offered({ capabilities, extraParams }) {
  const drawn = ([name, shape]) => shape.supported && !["prompt", "referenceAudio"].includes(name);
  return Object.entries({ ...capabilities, ...extraParams }).filter(drawn);
}

const imagesIn = (shape, chosen) => Math.min(shape.num, chosen.referenceImage ?? shape.min ?? 0);

function imageCount(shape, chosen) {
  const oninput = (event) => (chosen.referenceImage = Math.max(0, Math.trunc(event.target.valueAsNumber) || 0));
  const input = h("input", { type: "number", min: 0, max: shape.num, value: String(imagesIn(shape, chosen)), oninput });
  return field("Images attached", "#preview.referenceImage", input, { help: `Up to ${shape.num}` });
}

// A value that the other picks rule out stays clickable, so that the operator can see the refusal a caller would get.
function options(label, name, shape, current, allowed, choose) {
  const option = (value) => {
    const ruledOut = Array.isArray(allowed) && !allowed.map(asText).includes(asText(value));
    const checked = asText(value) === asText(current);
    const input = h("input", { type: "radio", name: `preview-${name}`, form: "none", checked, onchange: () => choose(value) });
    const props = { class: ruledOut ? "chip ruled-out" : "chip", title: ruledOut && "Ruled out by the other choices" };
    return h("label", props, input, h("span", null, shape.labels?.[asText(value)] ?? asText(value)));
  };
  const chips = h("div", { class: "chips" }, shape.values.map(option));
  return h("div", { class: "field full", role: "radiogroup", "aria-label": label }, h("span", { class: "label" }, label), chips);
}
