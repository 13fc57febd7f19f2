// Turns the draft into what the API takes.

import { fill, gettext, ngettext } from "../i18n.js";
import { draft } from "./draft.js";
import { mentionedResources, plainPrompt } from "./markup.js";
import { parametersOf, permits, ROLES } from "./parameters.js";

export function rolesOf(model) {
  if (draft.kind !== "video" || !model?.capabilities.referenceImage.supported) return [];
  return model.capabilities.imgMode.values ?? Object.keys(ROLES);
}

/** The attached images and then the mentioned ones, each with a role if the model has roles. */
export function referencesFor(model) {
  const mentioned = mentionedResources()
    .filter((resource) => resource.imageUrl)
    .map(({ assetId, imageUrl, title }) => ({
      source: assetId ? `asset:${assetId}` : imageUrl,
      preview: imageUrl,
      title,
    }));
  const references = [...draft.images, ...mentioned].filter(
    ({ source }, index, all) => all.findIndex((other) => other.source === source) === index,
  );
  const roles = rolesOf(model);
  const given = ({ source }) => roles.find((role) => role === draft.roles[source]);
  const taken = new Set(references.map(given));
  const isFree = (role) => roles.includes(role) && (role === "reference_image" || !taken.has(role));
  return references.map((reference) => {
    // A mention is something to draw on, and more than two images cannot all be frames.
    const drawnOn = reference.title || references.length > 2 || taken.has("reference_image");
    const usual = drawnOn ? "reference_image" : model?.capabilities.imgMode.default;
    const role = given(reference) ?? [usual, "first_frame", "last_frame", ...roles].find(isFree) ?? roles[0];
    taken.add(role);
    return { ...reference, role };
  });
}

/** What the user has set, less anything that the catalog has withdrawn since. */
export function choicesFor(model) {
  const choices = draft.choices[model.modelId] ?? {};
  const stands = ({ name, values, freePixels }) =>
    name in choices && (!values || freePixels || permits(values, choices[name]));
  return Object.fromEntries(
    parametersOf(model)
      .filter(stands)
      .map(({ name }) => [name, choices[name]]),
  );
}

export function aiParamsFor(model, references = referencesFor(model)) {
  const images = references.map(({ source, role }) =>
    role ? { type: "image_url", image_url: { url: source }, role } : source,
  );
  return {
    ...choicesFor(model),
    ...(images.length > 0 && { referenceImages: images }),
    ...(draft.audio && model.capabilities.referenceAudio.supported && { referenceAudio: draft.audio.source }),
  };
}

/** The same with as many files as the model takes, so that the form has a price before the files are right. */
export function trialParamsFor(model) {
  const { referenceImage, referenceAudio } = model.capabilities;
  const aiParams = aiParamsFor(model, referencesFor(model).slice(0, referenceImage.num ?? 0));
  while ((aiParams.referenceImages?.length ?? 0) < referenceImage.min)
    (aiParams.referenceImages ??= []).push("pending");
  if (referenceAudio.min) aiParams.referenceAudio ??= "pending";
  return aiParams;
}

/** Why the draft cannot be sent to this model, as far as that is plain without asking the server. */
export function obstacleFor(model) {
  if (!model) return gettext("The catalog has no model of this kind. An operator can add one in the admin.");
  const { referenceImage, referenceAudio, prompt } = model.capabilities;
  const { num: most = 0, min: least = 0 } = referenceImage;
  const count = referencesFor(model).length;
  if (count > 0 && most === 0) return gettext("This model takes no images. Remove them, or choose another model.");
  if (count > most) {
    const text = ngettext(
      "This model takes %(most)s image. Remove the others.",
      "This model takes up to %(most)s images. Remove the others.",
      most,
    );
    return fill(text, { most });
  }
  if (count < least) {
    const text = ngettext(
      "This model needs an image. Add, drop or paste one.",
      "This model needs %(least)s images. Add, drop or paste them.",
      least,
    );
    return fill(text, { least });
  }
  if (draft.audio && !referenceAudio.supported)
    return gettext("This model takes no audio. Remove it, or choose another model.");
  if (!draft.audio && referenceAudio.min) return gettext("This model needs an audio file. Add one.");
  const length = [...plainPrompt()].length;
  if (length > prompt.maxChars) {
    return fill(gettext("The prompt has %(length)s characters. Shorten it to %(most)s."), {
      length,
      most: prompt.maxChars,
    });
  }
  return null;
}
