// The request that is being put together. It outlives a reload.

import { pickModel } from "../models.js";
import { signal } from "../signal.js";
import { tab } from "../storage.js";

export const draft = {
  kind: "image",
  /** The model last chosen for each kind. */
  modelIds: {},
  /** By model, only what the user has set: the server fills in the rest so that it fits. */
  choices: {},
  prompt: "",
  /** Resources, by the word that stands for each in the prompt. */
  mentions: {},
  /** Each is `{source, preview}`: what the API is sent, and what is shown. */
  images: [],
  /** The roles that the user has given, by source. */
  roles: {},
  /** `{source, name}` */
  audio: null,
  ...tab.read("draft"),
};

export const draftChanged = signal();

export function changeDraft(changes) {
  tab.write("draft", Object.assign(draft, changes));
  draftChanged.send();
}

export const currentModel = () => pickModel(draft.kind, draft.modelIds[draft.kind]);

export function setChoices(choices) {
  changeDraft({ choices: { ...draft.choices, [currentModel().modelId]: choices } });
}

export const imageOf = (asset) => ({ source: `asset:${asset.assetId}`, preview: asset.url });

export function addImage(image) {
  if (!draft.images.some(({ source }) => source === image.source)) changeDraft({ images: [...draft.images, image] });
}
