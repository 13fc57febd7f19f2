// The catalog, as this caller sees it in the present mode.

import * as api from "./api.js";
import { h, show } from "./dom.js";
import { gettext } from "./i18n.js";
import { signal } from "./signal.js";

const TYPES = { text: 1, image: 2, video: 3, speech: 4 };

let models = [];
let loading = null;

export const modelsLoaded = signal();

export async function loadModels() {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  const loaded = [];
  for (let page = 1, more = true; more; page++) {
    const { items, total } = await api.get("models", { page, pageSize: 100 }, signal);
    loaded.push(...items);
    more = items.length > 0 && loaded.length < total;
  }
  models = loaded;
  modelsLoaded.send();
}

export const modelById = (id) => models.find((model) => model.modelId === id);

const modelsOf = (kind) => models.filter((model) => model.modelType === TYPES[kind]);

const standing = (model) => (!model.available ? 2 : model.successor ? 1 : 0);

const takesImages = (model) => Number(model.capabilities.referenceImage.supported);

/** The wanted model, or else one that is usable, current and able to take a reference. */
export function pickModel(kind, wantedId) {
  const candidates = modelsOf(kind).sort(
    (one, other) => standing(one) - standing(other) || takesImages(other) - takesImages(one),
  );
  return candidates.find((model) => model.modelId === wantedId) ?? candidates[0];
}

export function fillModelSelect(select, kind, chosen) {
  const groups = [gettext("Current"), gettext("Superseded"), gettext("No provider in live mode")].map((label, rank) => {
    const members = modelsOf(kind).filter((model) => standing(model) === rank);
    const options = members.map((model) => h("option", { value: model.modelId }, model.modelName));
    return options.length > 0 && h("optgroup", { label }, options);
  });
  show(select, chosen ? groups : h("option", { value: "" }, gettext("None in the catalog")));
  select.value = chosen?.modelId ?? "";
  select.disabled = !chosen;
}
