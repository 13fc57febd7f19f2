// The files that go with the prompt: dropped, pasted or picked, then uploaded and given roles.

import * as api from "../api.js";
import { byId, h, icon, show, waiting } from "../dom.js";
import { fill, gettext } from "../i18n.js";
import { thumbnail } from "../media.js";
import { report } from "../notices.js";
import { addImage, changeDraft, currentModel, draft, draftChanged, imageOf } from "./draft.js";
import { referencesFor, rolesOf } from "./order.js";
import { ROLES } from "./parameters.js";

let uploading = 0;
let uploads = Promise.resolve();
let drawn = "";

export const isUploading = () => uploading > 0;

export function startReferences() {
  for (const [opener, input] of [
    ["add-image", "image-files"],
    ["add-audio", "audio-file"],
  ].map((ids) => ids.map(byId))) {
    opener.addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      attach(input.files);
      input.value = "";
    });
  }
  const view = byId("create");
  const takeFiles = (event, { files }) => {
    if (files.length === 0) return;
    event.preventDefault();
    attach(files);
  };
  document.addEventListener("paste", (event) => {
    // Office programs put a picture of copied text beside the text.
    if (!view.hidden && !event.clipboardData.types.includes("text/rtf")) takeFiles(event, event.clipboardData);
  });
  view.addEventListener("drop", (event) => takeFiles(event, event.dataTransfer));
  view.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    view.classList.add("dropping");
  });
  for (const ending of ["dragleave", "drop"]) view.addEventListener(ending, () => view.classList.remove("dropping"));
  draftChanged.listen(draw);
}

/** One at a time, so that they keep their order and take one connection. */
function attach(files) {
  for (const file of files) {
    uploading += 1;
    uploads = uploads
      .then(() => upload(file))
      .catch(report)
      .then(() => {
        uploading -= 1;
        draftChanged.send();
      });
  }
  draftChanged.send();
}

async function upload(file) {
  const form = new FormData();
  form.append("file", file);
  const asset = await api.post("assets", form);
  if (asset.mimeType.startsWith("image/")) return addImage(imageOf(asset));
  if (asset.mimeType.startsWith("audio/"))
    return changeDraft({ audio: { source: `asset:${asset.assetId}`, name: file.name } });
  await api.remove(`assets/${asset.assetId}`);
  throw new api.ApiError({ message: gettext("A video cannot be a reference. Add an image instead.") });
}

function draw() {
  const model = currentModel();
  const [references, roles] = [referencesFor(model), rolesOf(model)];
  byId("add-image").hidden = !model?.capabilities.referenceImage.supported;
  byId("add-audio").hidden = !model?.capabilities.referenceAudio.supported;
  const state = JSON.stringify([references, roles, draft.audio, isUploading()]);
  if (state === drawn) return;
  drawn = state;
  const focused = byId("references").contains(document.activeElement) && document.activeElement.id;
  show(
    byId("references"),
    references.map((reference, index) => imageItem(reference, index + 1, roles)),
    draft.audio && item(h("span", { class: "thumbnail" }, icon("sound")), draft.audio.name, null, { audio: null }),
    isUploading() && h("li", {}, waiting(gettext("Uploading…"))),
  );
  if (focused !== false) (byId(focused) ?? byId("prompt")).focus();
}

function imageItem({ source, preview, title, role }, number, roles) {
  const name = title ? `@${title}` : fill(gettext("Image %(number)s"), { number });
  const select = h(
    "select",
    {
      id: `role-${number}`,
      "aria-label": fill(gettext("Role of %(name)s"), { name }),
      onchange: () => changeDraft({ roles: { ...draft.roles, [source]: select.value } }),
    },
    roles.map((each) => h("option", { value: each, selected: each === role }, ROLES[each])),
  );
  const removal = !title && { images: draft.images.filter((image) => image.source !== source) };
  return item(thumbnail(preview), name, role && select, removal);
}

/** A mention has no `removal`: it goes when its word does. */
function item(picture, name, control, removal) {
  const label = fill(gettext("Remove %(name)s"), { name });
  const remove = h(
    "button",
    { type: "button", class: "icon-button", "aria-label": label, onclick: () => changeDraft(removal) },
    icon("close"),
  );
  return h("li", {}, picture, h("div", {}, h("span", { class: "clipped" }, name), control), removal && remove);
}
