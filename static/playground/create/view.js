// The Create view: joins the conversations, the thread, the composer and the settings.

import { balanceMayHaveChanged } from "../account.js";
import * as api from "../api.js";
import { ask } from "../dialogs.js";
import { anchorToEnd, byId } from "../dom.js";
import { gettext } from "../i18n.js";
import { modelsLoaded } from "../models.js";
import { report } from "../notices.js";
import { modeChanged } from "../session.js";
import { startComposer } from "./composer.js";
import { listedConversation, loadConversations, markOpen, titleOf } from "./conversations.js";
import { draftChanged } from "./draft.js";
import { refreshQuote } from "./quote.js";
import { startSettings } from "./settings.js";
import { Thread } from "./thread.js";

const TITLE_LENGTH = 60;

let thread = null;
/** The last message whose answer never came. Sent again, it must not start a second job. */
let unanswered = null;

export function startCreate() {
  draftChanged.listen(() => refreshQuote());
  startSettings();
  startComposer(send);
  modelsLoaded.listen(draftChanged.send);
  modeChanged.listen(draftChanged.send);
  anchorToEnd(byId("thread-scroller"));
  draftChanged.send();
  loadConversations();
  byId("rename").addEventListener("click", rename);
  byId("delete").addEventListener("click", remove);
  byId("conversations").addEventListener(
    "click",
    ({ target }) => target.closest("a") && byId("conversations").hidePopover(),
  );
}

export async function openConversation(id) {
  if (thread && thread.id === id) return;
  thread?.close();
  const opened = (thread = new Thread(id));
  showIdentity(id ? "" : gettext("New conversation"));
  if (!id) return;
  try {
    const conversation = listedConversation(id) ?? (await api.get(`conversations/${id}`));
    if (opened !== thread) return;
    showIdentity(titleOf(conversation));
  } catch (error) {
    if (error.code === "not_found" && opened === thread) {
      report(error);
      return location.replace("#/create");
    }
  }
  await opened.showNewest();
}

function showIdentity(title) {
  byId("thread-title").textContent = title;
  byId("rename").hidden = byId("delete").hidden = !thread.id;
  byId("views").firstElementChild.hash = thread.id ? `#/create/${thread.id}` : "#/create";
  markOpen(thread.id);
}

async function send(message, prompt) {
  const target = thread;
  if (!target.id) {
    const characters = [...prompt.replace(/\s+/g, " ")];
    const title = characters.slice(0, TITLE_LENGTH).join("") + (characters.length > TITLE_LENGTH ? "…" : "");
    target.id = (await api.post("conversations", { title })).conversationId;
    if (target === thread) showIdentity(title);
    if (target === thread && !byId("create").hidden) history.replaceState(null, "", `#/create/${target.id}`);
  }
  const request = JSON.stringify([target.id, message]);
  const key = unanswered?.request === request ? unanswered.key : api.newIdempotencyKey();
  unanswered = null;
  try {
    await api.postOnce(key, `conversations/${target.id}/messages`, message);
  } catch (error) {
    if (error.code === "unreachable") unanswered = { request, key };
    throw error;
  } finally {
    loadConversations();
  }
  balanceMayHaveChanged();
  target.showNewest();
}

function rename() {
  ask("rename-dialog", { title: byId("thread-title").textContent }, async ({ title }) => {
    showIdentity(titleOf(await api.patch(`conversations/${thread.id}`, { title })));
    loadConversations();
  });
}

function remove() {
  ask("delete-dialog", {}, async () => {
    await api.remove(`conversations/${thread.id}`);
    location.replace("#/create");
    loadConversations();
  });
}
