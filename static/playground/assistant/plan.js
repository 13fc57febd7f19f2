// Finds the work in an assistant's answer: a WorkPlan to carry out, or a job that the server has started itself.

import { gettext } from "../i18n.js";

export const WORK_TYPES = {
  essay: { label: gettext("Essay"), path: "/ai/chat/humanities" },
  stem: { label: gettext("Worked solution"), path: "/ai/chat/stem" },
  code: { label: gettext("Code"), path: "/ai/code" },
  vision: { label: gettext("About a picture"), path: "/ai/vision" },
  image: { label: gettext("Image"), path: "/ai/draw" },
  video: { label: gettext("Video"), path: "/ai/video/task" },
};

/** The start of a plan, from its first key on, so that one that is still streaming is not shown as text. */
const PLAN_START = /```(?:json)?\s*\{\s*"work"\s*:/i;
const IMAGE_LINK = /!\[[^\]]*\]\([^)]*\)/g;

/** The answer without its plan. A plan that cannot be read stays, so that the user sees what went wrong. */
export function chatPart({ role, text, stopped, work }) {
  if (role === "user") return text;
  const { before = text, plan, after = "" } = split(text);
  const shown = plan || stopped ? `${before}\n${after}` : text;
  return (work?.images ? shown.replace(IMAGE_LINK, "") : shown).trim();
}

export function plannedWork(text) {
  const { need, type, title, inputs, ui } = split(text).plan ?? {};
  if (need === false || !Object.hasOwn(WORK_TYPES, type)) return undefined;
  return {
    type,
    inputs,
    title: typeof title === "string" ? title : "",
    preview: typeof ui?.preview_markdown === "string" ? ui.preview_markdown : "",
    state: ui?.auto_execute === false ? "proposed" : "due",
  };
}

export function startedWork({ task_id: taskId, data }) {
  if (taskId) return { type: "video", state: "due", taskId };
  return data && { type: "image", state: "done", images: data.map(({ url }) => url) };
}

function split(text) {
  const start = text.search(PLAN_START);
  if (start < 0) return {};
  const [before, block] = [text.slice(0, start), text.slice(text.indexOf("{", start))];
  // A plan for code may hold a fence of its own, within a string.
  for (const { index } of block.matchAll(/```|$/g)) {
    try {
      return { before, plan: JSON.parse(block.slice(0, index)).work, after: block.slice(index + 3) };
    } catch {
      continue;
    }
  }
  return { before };
}
