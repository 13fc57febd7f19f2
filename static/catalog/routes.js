// The section for a model's routes, their prices and their price tiers.

import { button, errorsAt, group, iconButton, jsonField, more, numberField, row, section, selectField, textField } from "./controls.js";
import { h } from "./dom.js";
import { clauseList, ruleList } from "./rules.js";
import { Slot } from "./slot.js";

const UNITS = {
  image: "Image",
  second: "Second",
  request: "Request",
  million_characters: "Million characters",
  million_tokens: "Million tokens",
};
const QUIRKS_HELP = "JSON that adapts requests to this vendor: rename, values, omit, fixed, pixels, upstream_models, references.";

export function routesSection(entry, terms, schema) {
  const routes = entry.at("routes");
  const units = unitsOf(entry, schema);
  const box = (route, index) => {
    const provider = schema.providers.find(({ name }) => name === route.at("provider").get());
    const price = route.at("price");
    const counted = (label, count) => (count ? `${label} (${count})` : label);
    return group(
      `Route ${index + 1}`,
      "box",
      orderedHead("Route", routes, index),
      row(
        selectField("Provider", route.at("provider"), schema.providers.map(({ name }) => [name, name])),
        textField("Vendor's model id", route.at("upstreamModel"), { size: "wide", placeholder: "The same as the model id" }),
        textField("Retires on", route.at("retiresOn"), { props: { type: "date" } }),
      ),
      h("p", { class: "help" }, provider?.problem && `Skipped for live keys, because ${provider.problem}.`),
      priceRow(price, units),
      units.includes("million_tokens") ? null : tierList(price.at("tiers"), terms),
      errorsAt(price.path),
      more(
        counted("Limits", route.at("limits").items().length),
        h("p", { class: "help" }, "A request that breaks one of these skips this route."),
        ruleList(route.at("limits"), terms, "Limit"),
      ),
      more(
        counted("Vendor quirks", route.at("config").keys().length),
        jsonField("Route config", route.at("config"), { help: QUIRKS_HELP }),
      ),
      errorsAt(route.path),
    );
  };
  return section(
    "Routes",
    "The providers that run this model, tried in this order. Prices are in credits.",
    h("div", { class: "stack" }, routes.items().map(box)),
    row(button("Add route", () => routes.append({ price: { unit: units[0] } }))),
    errorsAt(routes.path),
  );
}

const unitsOf = (entry, schema) =>
  schema.modelTypes.find(({ value }) => value === entry.at("modelType").get())?.units ?? Object.keys(UNITS);

function priceRow(price, units) {
  const unit = price.at("unit");
  const perToken = unit.get() === "million_tokens";
  const choose = (chosen) => {
    for (const key of chosen === "million_tokens" ? ["credits", "tiers"] : ["input", "output"]) price.at(key).set(undefined);
    unit.set(chosen);
  };
  return row(
    selectField("Charge per", new Slot(unit.path, unit.get, choose), units.map((each) => [each, UNITS[each]])),
    !perToken && numberField("Credits", price.at("credits")),
    perToken && numberField("Input credits", price.at("input")),
    perToken && numberField("Output credits", price.at("output")),
  );
}

function tierList(tiers, terms) {
  const box = (tier, index) =>
    group(
      `Tier ${index + 1}`,
      "box",
      orderedHead("Tier", tiers, index),
      clauseList("When", tier.at("when"), terms),
      h(
        "div",
        { class: "clauses" },
        h("b", null, "Charge"),
        h("div", { class: "clause" }, row(numberField("Credits", tier.at("credits")))),
      ),
      errorsAt(tier.path),
    );
  return h(
    "div",
    { class: "stack" },
    h("div", { class: "stack" }, tiers.items().map(box)),
    h(
      "div",
      { class: "row middle" },
      button("Add price tier", () => tiers.append({ when: {} })),
      h("p", { class: "help" }, "The first tier that matches sets the price."),
    ),
  );
}

function orderedHead(noun, list, index) {
  const name = `${noun.toLowerCase()} ${index + 1}`;
  const last = list.items().length - 1;
  const tools = [
    last > 0 && iconButton("arrow_upward", `Move ${name} up`, () => list.move(index, index - 1), index === 0),
    last > 0 && iconButton("arrow_downward", `Move ${name} down`, () => list.move(index, index + 1), index === last),
    iconButton("delete", `Remove ${name}`, () => list.removeAt(index)),
  ];
  return h("div", { class: "box-head" }, h("h3", null, `${noun} ${index + 1}`), h("span", { class: "tools" }, tools));
}
