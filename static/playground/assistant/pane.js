// The right-hand pane, which shows one piece of work.

import { prose } from "../chat/prose.js";
import { button, byId, emptyState, followingEnd, h, show, waiting } from "../dom.js";
import { gettext } from "../i18n.js";
import { downloadButton, player } from "../media.js";
import { guarded, problem } from "../notices.js";
import { WORK_TYPES } from "./plan.js";
import { cancelVideo, isWritten, startAgain, stopWork } from "./work.js";

const [title, actions, body] = ["work-title", "work-actions", "work-body"].map(byId);
let drawn = {};

export const shownWork = () => drawn.work;

export const nameOf = (work) => [WORK_TYPES[work.type].label, work.title].filter(Boolean).join(" · ");

export function showWork(work) {
  byId("work").dataset.state = work?.state ?? "none";
  title.textContent = work ? nameOf(work) : gettext("Work");
  // Buttons stay as they are while text streams, or a click on Stop would miss.
  const stage = `${work?.state} ${work?.taskId}`;
  if (work !== drawn.work || stage !== drawn.stage) show(actions, work && actionsFor(work));
  drawn = { work, stage };
  const nothing = () =>
    emptyState("page", gettext("Nothing made yet"), gettext("What the assistant makes for you appears here."));
  followingEnd(body.parentElement, () => show(body, work ? contentOf(work) : nothing()));
}

function actionsFor(work) {
  if (work.state === "proposed") return button(gettext("Carry out"), () => startAgain(work), { look: "primary" });
  if (work.state !== "running")
    return work.inputs && button(gettext("Run again"), () => startAgain(work), { symbol: "retry" });
  if (work.taskId)
    return button(
      gettext("Cancel"),
      guarded(() => cancelVideo(work)),
      { look: "" },
    );
  return isWritten(work) && button(gettext("Stop"), () => stopWork(work), { symbol: "stop", look: "" });
}

function contentOf(work) {
  const { state, text, preview, error, progress, images, video, inputs } = work;
  const outputs = [
    ...(images ?? []).map((url) => ({ url, mimeType: "image/" })),
    ...(video ? [{ url: video.video_url, coverUrl: video.cover_url, mimeType: "video/" }] : []),
  ];
  const awaited = state === "running" && !text;
  return [
    (awaited || state === "proposed") && preview && h("div", { class: "prose quiet" }, prose(preview)),
    state === "proposed" &&
      h("p", { class: "quiet" }, gettext("The assistant proposes this work. Choose “Carry out” to start it.")),
    awaited && waiting(isWritten(work) ? gettext("Thinking…") : gettext("Generating")),
    awaited && progress > 0 && h("progress", { max: 100, value: progress, "aria-label": gettext("Progress") }),
    text && h("div", { class: "prose" }, prose(text)),
    ...outputs.map((output) =>
      h("figure", {}, player(output, nameOf(work)), h("figcaption", { class: "actions" }, downloadButton(output))),
    ),
    error && problem(error),
    state === "stopped" && h("p", { class: "hint" }, gettext("Stopped.")),
    inputs &&
      h(
        "details",
        { open: state === "proposed" },
        h("summary", {}, gettext("The plan")),
        h("pre", { class: "code" }, JSON.stringify(inputs, null, 2)),
      ),
  ];
}
