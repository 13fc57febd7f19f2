// The server says which values are ruled out. This finds the published rule that explains why.

import { allOf, anyOf, fill, gettext } from "../i18n.js";
import { labelOf, permits, valueLabel } from "./parameters.js";

/** The Chinese sentences set a value off with spaces, which is right for 1080P and wrong for a Chinese word. */
const SPACE_IN_CHINESE = /(?<=\p{sc=Han}) (?=\p{sc=Han})/gu;

/** What the user chose is blamed before what the server filled in. */
export function reasonAgainst(model, name, value, asked, resolved) {
  for (const aiParams of [asked, resolved]) {
    const facts = factsOf({ ...aiParams, [name]: value });
    const rule = model.constraints.find((each) => namesIn(each).includes(name) && isBroken(each, facts));
    if (rule) return rule.message ?? describe(model, rule);
  }
  return gettext("Some options do not go with the other settings.");
}

/** The server's refusal names parameters as the API does. This says it in the form's words and language. */
export function inFormsWords(model, asked, error) {
  const facts = factsOf(asked);
  const rule = error.code === "constraint_violation" && model.constraints.find((each) => isBroken(each, facts));
  return rule ? { ...error, message: rule.message ?? describe(model, rule) } : error;
}

function factsOf({ referenceImages = [], referenceAudio, ...values }) {
  return {
    ...Object.fromEntries(Object.entries(values).map(([name, value]) => [name, [value]])),
    referenceImage: [referenceImages.length],
    referenceAudio: [referenceAudio ? 1 : 0],
    imgMode: referenceImages.map((image) => image.role ?? "reference_image"),
  };
}

const namesIn = ({ when = {}, allow = {}, sum = [] }) => [...Object.keys(when), ...Object.keys(allow), ...sum];

function isBroken({ when = {}, allow = {}, sum, max }, facts) {
  const matches = ([name, allowed]) => facts[name]?.some((value) => permits(allowed, value));
  const breaks = ([name, allowed]) => facts[name]?.some((value) => !permits(allowed, value));
  const total = sum?.reduce((soFar, name) => soFar + Number(facts[name]?.[0] ?? 0), 0);
  return Object.entries(when).every(matches) && (Object.entries(allow).some(breaks) || total > max);
}

function describe(model, { when = {}, allow = {}, sum, max }) {
  const clause = (text, [name, allowed]) =>
    fill(text, { name: labelOf(name), values: describeValues(model, name, allowed) });
  const demands = Object.entries(allow).map((each) => clause(gettext("%(name)s must be %(values)s"), each));
  if (sum) demands.push(fill(gettext("%(names)s may add up to %(max)s"), { names: allOf(sum.map(labelOf)), max }));
  const conditions = Object.entries(when).map(
    (each) => presenceOfReferences(each) ?? clause(gettext("%(name)s is %(values)s"), each),
  );
  const sentence = conditions.length > 0 ? gettext("When %(condition)s, %(demand)s.") : gettext("%(demand)s.");
  return fill(sentence, { condition: allOf(conditions), demand: allOf(demands) }).replace(SPACE_IN_CHINESE, "");
}

function presenceOfReferences([name, { min, max }]) {
  if (name !== "referenceImage") return null;
  if (max === 0) return gettext("there is no reference image");
  return min === 1 && max == null ? gettext("there is a reference image") : null;
}

export function describeValues(model, name, allowed) {
  const label = (value) => valueLabel(model, name, value);
  if (Array.isArray(allowed)) return allowed.length > 0 ? anyOf(allowed.map(label)) : gettext("left empty");
  const { min, max } = allowed;
  if (max === 0 && !min) return label(0);
  if (min == null) return max == null ? "" : fill(gettext("at most %(max)s"), { max: label(max) });
  if (max == null) return fill(gettext("at least %(min)s"), { min: label(min) });
  return min === max ? label(min) : fill(gettext("%(min)s to %(max)s"), { min: label(min), max: label(max) });
}
