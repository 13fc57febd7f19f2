// One job in the thread: its progress, its failure or its results.

import * as api from "../api.js";
import { button, byId, h, show } from "../dom.js";
import { credits, gettext } from "../i18n.js";
import { downloadButton, isVideo, player } from "../media.js";
import { modelById } from "../models.js";
import { guarded, problem, warningList } from "../notices.js";
import { copyAsCurl } from "./curl.js";
import { addImage, changeDraft, draft, imageOf } from "./draft.js";
import { summaryOf } from "./parameters.js";
import { saveAsResource } from "./resources.js";
import { isUnfinished } from "./watcher.js";

const STATUSES = {
  queued: gettext("Waiting for a worker"),
  running: gettext("Generating"),
  succeeded: gettext("Done"),
  failed: gettext("Failed"),
  cancelled: gettext("Cancelled"),
};

/** An ended job is drawn once and never again, so that its video plays on. */
export function jobCard(first, { onEnded, onRetried }) {
  const status = h("span", { class: "status", role: "status" });
  const cost = h("span", { class: "quiet" });
  const bar = h("progress", { max: 100, "aria-label": gettext("Progress") });
  const percent = h("span", { class: "quiet" });
  const cancel = guarded(async () => card.update(await api.post(`jobs/${first.jobId}/cancel`)));
  const body = h(
    "div",
    { class: "job-body" },
    h("div", { class: "progress" }, bar, percent, button(gettext("Cancel"), cancel, { look: "" })),
  );
  const node = h("article", { class: "job", tabindex: -1 }, h("header", {}, heading(first), cost, status), body);

  function draw(job) {
    node.dataset.status = job.status;
    if (status.textContent !== STATUSES[job.status]) status.textContent = STATUSES[job.status];
    cost.textContent = job.test ? "" : credits(isUnfinished(job) ? job.estimatedCredits : job.chargedCredits);
    percent.textContent = job.progress ? `${job.progress}%` : "";
    if (job.progress) bar.value = job.progress;
    if (isUnfinished(job)) return;
    if (body.contains(document.activeElement)) node.focus({ preventScroll: true });
    show(body, ending(job, onRetried));
  }

  const card = {
    node,
    job: first,
    update(job) {
      if (!isUnfinished(card.job)) return;
      draw((card.job = job));
      if (!isUnfinished(job)) onEnded();
    },
  };
  draw(first);
  return card;
}

function heading(job) {
  const model = modelById(job.modelId);
  return h(
    "div",
    { class: "job-title" },
    h("h3", {}, model?.modelName ?? job.modelId),
    h("span", { class: "quiet" }, summaryOf(model, job.aiParams).join(" · ")),
    job.test && h("span", { class: "badge" }, gettext("Test")),
  );
}

function ending(job, onRetried) {
  const retry = guarded(async () => onRetried(await api.post(`jobs/${job.jobId}/retry`)));
  return [
    job.error && problem(job.error),
    job.status === "cancelled" && h("p", { class: "quiet" }, gettext("Nothing was charged. Retry to run it again.")),
    job.status === "succeeded" && results(job),
    h(
      "footer",
      { class: "actions" },
      job.status !== "succeeded" && button(gettext("Retry"), retry, { symbol: "retry", look: "" }),
      button(gettext("Edit and run again"), () => reuse(job), { symbol: "pencil" }),
      button(gettext("Copy as curl"), () => copyAsCurl(job), { symbol: "code" }),
      warningList(job.warnings),
    ),
  ];
}

function results({ outputs, prompt }) {
  if (outputs.length === 0) return h("p", { class: "quiet" }, gettext("The files of this job have been deleted."));
  return h(
    "div",
    { class: "outputs" },
    outputs.map((output) => h("figure", {}, player(output, prompt), outputActions(output))),
  );
}

/** A reference is a picture, so a video lends its cover. */
function outputActions(output) {
  const video = isVideo(output);
  const image = video ? { source: output.coverUrl, preview: output.coverUrl } : imageOf(output);
  const useAsReference = () => {
    addImage(image);
    byId("prompt").focus();
  };
  return h(
    "figcaption",
    { class: "actions" },
    downloadButton(output),
    button(
      video ? gettext("Save cover as resource") : gettext("Save as resource"),
      () => saveAsResource(image.preview),
      { symbol: "bookmark" },
    ),
    button(video ? gettext("Use cover as reference") : gettext("Use as reference"), useAsReference, {
      symbol: "image",
    }),
  );
}

function reuse({ generationType: kind, modelId, prompt, aiParams }) {
  const { referenceImages = [], referenceAudio, ...choices } = aiParams;
  const references = referenceImages.map((image) => ({ source: image.image_url?.url ?? image, role: image.role }));
  changeDraft({
    kind,
    prompt,
    modelIds: { ...draft.modelIds, [kind]: modelId },
    choices: { ...draft.choices, [modelId]: choices },
    mentions: {},
    images: references.map(({ source }) => ({ source, preview: source })),
    roles: Object.fromEntries(references.map(({ source, role }) => [source, role])),
    audio: referenceAudio ? { source: referenceAudio, name: gettext("Audio") } : null,
  });
  byId("prompt").focus();
}
