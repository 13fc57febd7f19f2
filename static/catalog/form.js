// The whole form, as a function of the model's entry.

import { checkbox, errorsAt, listField, numberField, row, section, selectField, textField } from "./controls.js";
import { extrasSection, parametersSection } from "./parameters.js";
import { routesSection } from "./routes.js";
import { ruleList, termsOf } from "./rules.js";
import { parametersOf } from "./stored.js";

export function drawForm(entry, schema) {
  const parameters = parametersOf(entry, schema);
  const terms = termsOf(parameters);
  return [
    modelSection(entry, schema),
    parametersSection(entry, parameters, schema),
    extrasSection(entry, parameters),
    section(
      "Constraints",
      "Rules between parameters, such as: when size is 1080P, allow duration 8.",
      ruleList(entry.at("capabilities").at("constraints"), terms, "Constraint"),
    ),
    routesSection(entry, terms, schema),
    timingSection(entry.at("config")),
  ];
}

function modelSection(entry, schema) {
  const active = entry.at("active");
  return section(
    "Model",
    null,
    row(
      textField("Model id", entry.at("modelId"), { size: "wide" }),
      textField("Name", entry.at("modelName"), { size: "wide" }),
      selectField("Type", entry.at("modelType"), schema.modelTypes.map(({ value, label }) => [value, label]), { size: "narrow" }),
    ),
    row(
      listField("Aliases", entry.at("aliases"), { placeholder: "Other ids that callers may use" }),
      textField("Successor", entry.at("successor"), { size: "wide", placeholder: "The model to suggest when this one is gone" }),
    ),
    row(textField("Description", entry.at("description"), { tag: "textarea", props: { rows: 2 }, size: "full" })),
    checkbox("Offered to callers", active.get() !== false, (on) => active.set(on ? undefined : false), "switch"),
    errorsAt(active.path),
  );
}

function timingSection(config) {
  const seconds = (label, key) => numberField(label, config.at(key), { size: "", placeholder: "Default" });
  return section(
    "Timing",
    "In seconds. Callers never see these.",
    row(
      seconds("Timeout of one call", "timeout"),
      seconds("Deadline of a job", "deadline"),
      seconds("Between polls", "poll_interval"),
    ),
    errorsAt(config.path),
  );
}
