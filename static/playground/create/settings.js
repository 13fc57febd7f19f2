// The form beside the thread, drawn from the chosen model's capabilities.

import { byId, checkRadio, show } from "../dom.js";
import { fill, gettext } from "../i18n.js";
import { fillModelSelect, modelById } from "../models.js";
import { warningList } from "../notices.js";
import { controlFor } from "./controls.js";
import { changeDraft, currentModel, draft, draftChanged, setChoices } from "./draft.js";
import { choicesFor, trialParamsFor } from "./order.js";
import { parametersOf, summaryOf } from "./parameters.js";
import { quote, quoteChanged } from "./quote.js";
import { reasonAgainst } from "./reasons.js";

let drawn = {};

export function startSettings() {
  byId("kind").addEventListener("change", ({ target }) => changeDraft({ kind: target.value }));
  byId("model").addEventListener("change", ({ target }) => {
    changeDraft({ modelIds: { ...draft.modelIds, [draft.kind]: target.value } });
  });
  byId("reset").addEventListener("click", () => setChoices({}));
  draftChanged.listen(update);
  quoteChanged.listen(update);
}

function draw(model) {
  checkRadio(byId("kind"), draft.kind);
  fillModelSelect(byId("model"), draft.kind, model);
  const name = model?.successor && (modelById(model.successor)?.modelName ?? model.successor);
  const about = [
    model?.description,
    name && fill(gettext("Superseded by %(name)s."), { name }),
    model?.capabilities.prompt.hint,
  ];
  byId("model-about").textContent = about.filter(Boolean).join(" ");
  const controls = (model ? parametersOf(model) : []).map((parameter) => ({
    parameter,
    ...controlFor(model, parameter, (value) => choose(model, parameter, value)),
  }));
  show(
    byId("parameters"),
    controls.map((control) => control.node),
  );
  drawn = { model, kind: draft.kind, controls };
}

function choose(model, { name, values, freePixels }, value) {
  const choices = { ...choicesFor(model), [name]: value };
  if (value === undefined) delete choices[name];
  // Pixels have a shape of their own, which a ratio would contradict.
  if (freePixels && value && !values?.includes(value)) delete choices.aspectRatio;
  setChoices(choices);
}

function update() {
  const model = currentModel();
  if (model !== drawn.model || draft.kind !== drawn.kind) draw(model);
  const { aiParams: resolved = {}, options = {}, warnings = [] } = quote.resolution ?? {};
  const [choices, asked] = model ? [choicesFor(model), trialParamsFor(model)] : [{}, {}];
  const followsFrame = !resolved.aspectRatio && resolved.referenceImages?.some(({ role }) => role === "first_frame");
  for (const { parameter, update } of drawn.controls) {
    const { name } = parameter;
    update({
      value: choices[name] ?? (quote.resolution ? resolved[name] : parameter.default),
      chosen: choices[name],
      allowed: options[name],
      reasonAgainst: (value) => reasonAgainst(model, name, value, asked, resolved),
      hint: name === "aspectRatio" && followsFrame && gettext("Follows the first frame."),
      error: quote.error?.param === name ? quote.error.message : null,
    });
  }
  byId("parameters").ariaBusy = quote.pending;
  byId("reset").disabled = Object.keys(choices).length === 0;
  byId("summary").textContent = model
    ? [model.modelName, ...summaryOf(model, resolved)].join(" · ")
    : gettext("Choose a model");
  if (String(warnings) !== drawn.warnings) show(byId("warnings"), warningList(warnings));
  drawn.warnings = String(warnings);
}
