// Offers the user's resources after an @ in the prompt.

import * as api from "../api.js";
import { byId, h, isComposing, show } from "../dom.js";
import { gettext } from "../i18n.js";
import { thumbnail } from "../media.js";
import { report } from "../notices.js";
import { changeDraft, draft } from "./draft.js";
import { wordFor } from "./markup.js";
import { RESOURCE_TYPES } from "./resources.js";

/** An @ that is not part of an e-mail address, and what has been typed since. */
const BEFORE_CARET = /(?<![\w.])[@＠]([^\s@＠]{0,40})$/;
const SETTLE_MS = 120;

const [prompt, list] = [byId("prompt"), byId("mention-options")];
let offered = [];
let active = 0;
let searching = null;

export function startMentions() {
  prompt.addEventListener("input", () => search().catch(report));
  prompt.addEventListener("keydown", steer);
  prompt.addEventListener("blur", close);
  // The prompt keeps the focus, and so its caret.
  list.addEventListener("mousedown", (event) => event.preventDefault());
}

const typed = () => prompt.value.slice(0, prompt.selectionStart).match(BEFORE_CARET);

async function search() {
  const match = typed();
  if (!match || Object.keys(draft.mentions).some((word) => match[0].startsWith(word))) return close();
  searching?.abort();
  const { signal } = (searching = new AbortController());
  await api.pause(SETTLE_MS, signal);
  offered = (await api.get("resources", { search: match[1], pageSize: 8 }, signal)).items;
  const nothing = match[1]
    ? gettext("No resource has that name.")
    : gettext("No resources yet. Choose “Save as resource” under a result.");
  show(
    list,
    offered.length > 0
      ? offered.map(option)
      : h("li", { class: "quiet", role: "option", "aria-disabled": "true" }, nothing),
  );
  list.hidden = false;
  highlight(0);
}

function option(resource, index) {
  return h(
    "li",
    { id: `mention-${index}`, role: "option", onclick: () => insert(resource) },
    thumbnail(resource.imageUrl),
    h("span", { class: "clipped" }, resource.title),
    h("span", { class: "quiet" }, RESOURCE_TYPES[resource.resourceType]),
  );
}

function highlight(index) {
  if (offered.length === 0) return;
  active = (index + offered.length) % offered.length;
  [...list.children].forEach((item, position) => (item.ariaSelected = position === active));
  list.children[active].scrollIntoView({ block: "nearest" });
  prompt.setAttribute("aria-activedescendant", `mention-${active}`);
}

function steer(event) {
  if (list.hidden || isComposing(event)) return;
  const pick = () => insert(offered[active]);
  const choosing = {
    ArrowDown: () => highlight(active + 1),
    ArrowUp: () => highlight(active - 1),
    Enter: pick,
    Tab: pick,
  };
  const action = { Escape: close, ...(offered.length > 0 && choosing) }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

function insert({ resourceId, title, assetId, imageUrl }) {
  const match = typed();
  close();
  if (!match) return;
  const resource = { resourceId, title, assetId, imageUrl };
  const word = wordFor(resource);
  prompt.setRangeText(`${word} `, match.index, prompt.selectionStart, "end");
  changeDraft({ prompt: prompt.value, mentions: { ...draft.mentions, [word]: resource } });
}

function close() {
  searching?.abort();
  list.hidden = true;
  prompt.removeAttribute("aria-activedescendant");
}
