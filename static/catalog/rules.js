// Rules as rows: a model's constraints, a route's limits, and the conditions of a price tier.

import { button, checkbox, errorsAt, group, iconButton, listField, more, numberField, row, select, textField } from "./controls.js";
import { h } from "./dom.js";
import { asText, isObject, readList } from "./json.js";
import { choicesOf, fold, isNumeric } from "./stored.js";
import { readerOf } from "./values.js";

const COUNTS = { referenceImage: "Number of reference images", referenceAudio: "Number of audio files", prompt: "Prompt length" };

/** What a rule of this model may speak of. */
export function termsOf(parameters) {
  const terms = parameters
    .filter((parameter) => parameter.on || parameter.name === "prompt")
    .map((parameter) => {
      const names = [parameter.name, ...(parameter.storedNames ?? []), ...(parameter.aliases ?? [])].map(fold);
      const { name, label, valueType } = parameter;
      return COUNTS[name] ? count(name, COUNTS[name], names) : { name, label, names, valueType, choices: choicesOf(parameter) };
    });
  const shapeOf = (name) => parameters.find((parameter) => parameter.name === name && parameter.on)?.shape;
  if (shapeOf("referenceImage")) terms.push(count("mask", "Number of masks"));
  if (shapeOf("size")?.at("free_pixels").get()) {
    terms.push({ ...count("freePixels", "Size outside the list"), choices: [[1, "Yes"], [0, "No"]] });
  }
  return terms;
}

const count = (name, label, names = [fold(name)]) => ({ name, label, names, valueType: "integer", choices: [] });

const termFor = (name, terms) =>
  terms.find((term) => term.names.includes(fold(name))) ?? { name, label: name, valueType: "any", choices: [] };

export function ruleList(slot, terms, noun) {
  const box = (rule, index) =>
    group(
      `${noun} ${index + 1}`,
      "box",
      h(
        "div",
        { class: "box-head" },
        h("h3", null, `${noun} ${index + 1}`),
        iconButton("delete", `Remove ${noun.toLowerCase()} ${index + 1}`, () => slot.removeAt(index)),
      ),
      clauseList("When", rule.at("when"), terms),
      (rule.at("allow").get() || !rule.at("sum").get()) && clauseList("Allow", rule.at("allow"), terms),
      rule.at("sum").get() ? sumRow(rule, terms) : null,
      more(
        rule.at("message").get() ? `Message: ${asText(rule.at("message").get())}` : "Message",
        textField("What to tell a caller who breaks it", rule.at("message")),
      ),
      errorsAt(rule.path),
    );
  return h(
    "div",
    { class: "stack" },
    h("div", { class: "stack" }, slot.items().map(box)),
    row(
      button(`Add ${noun.toLowerCase()}`, () => slot.append({ when: {}, allow: {} })),
      button("Add a cap on a total", () => slot.append({ sum: [] })),
    ),
    errorsAt(slot.path),
  );
}

/** One side of a rule: a line for each parameter that it names, and a menu that adds another. */
export function clauseList(word, side, terms) {
  const used = side.keys().map((name) => termFor(name, terms).name);
  const free = terms.filter((term) => !used.includes(term.name)).map((term) => [term.name, term.label]);
  const add = (name) => {
    const term = termFor(name, terms);
    side.at(name).set(!term.choices.length && isNumeric(term.valueType) ? {} : []);
  };
  const prompt = used.length ? "and…" : "Choose a parameter…";
  const menu = select("", [["", prompt], ...free], add, { class: "add", "aria-label": `${word}: add a parameter` });
  const lines = side.keys().map((name) => clause(word, side.at(name), termFor(name, terms)));
  return h("div", { class: "clauses" }, h("b", null, word), h("div", null, h("div", null, lines), menu));
}

function clause(word, slot, term) {
  const ranged = isObject(slot.get());
  const values = slot.spelledOut((stored) => [stored].flat());
  const swap = () => slot.set(ranged ? [] : {});
  return group(
    `${word} ${term.label}`,
    "clause",
    h("span", { class: "term" }, term.label),
    ranged
      ? row(numberField("From", slot.at("min")), numberField("To", slot.at("max")))
      : term.choices.length
        ? chips(values, term.choices)
        : listField("is one of", values, { read: (typed) => readList(typed).map(readerOf(term.valueType)) }),
    h(
      "span",
      { class: "tools" },
      (ranged || isNumeric(term.valueType)) && iconButton("swap_horiz", ranged ? "Use a list" : "Use a range", swap),
      iconButton("close", `Remove ${term.label}`, () => slot.set(undefined)),
    ),
  );
}

/** A tick for each choice, and for each stored value that is no longer one, so that it can be taken out. */
function chips(slot, choices) {
  const picked = [slot.get()].flat();
  const same = (one, other) => asText(one).toLowerCase() === asText(other).toLowerCase();
  const strays = picked.filter((value) => !choices.some(([choice]) => same(choice, value)));
  const chip = ([value, label]) => {
    const others = picked.filter((each) => !same(each, value));
    return checkbox(label, others.length < picked.length, (on) => slot.set(on ? [...others, value] : others), "chip");
  };
  return h("div", { class: "chips" }, [...choices, ...strays.map((value) => [value, asText(value)])].map(chip));
}

function sumRow(rule, terms) {
  const numeric = terms.filter((term) => isNumeric(term.valueType)).map((term) => [term.name, term.label]);
  const parts = group("Total of", "stack", chips(rule.at("sum"), numeric), row(numberField("At most", rule.at("max"))));
  return h("div", { class: "clauses" }, h("b", null, "Total of"), parts);
}
