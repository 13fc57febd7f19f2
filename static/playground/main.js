// Starts the page, and shows the view that the address names: #/create[/conversation], #/chat or #/assistant.

import { startAccount } from "./account.js";
import { startAssistant } from "./assistant/view.js";
import { startChat } from "./chat/view.js";
import { openConversation, startCreate } from "./create/view.js";
import { byId, h, show, waiting } from "./dom.js";
import { gettext } from "./i18n.js";
import { loadModels } from "./models.js";
import { problem, report } from "./notices.js";
import { startPreferences } from "./preferences.js";
import { modeChanged, token } from "./session.js";
import { signIn } from "./sign_in.js";

const VIEWS = { create: startCreate, chat: startChat, assistant: startAssistant };
const started = new Set();

function route() {
  const [, asked, conversationId] = location.hash.match(/^#\/(\w+)(?:\/([\w-]+))?/) ?? [];
  const name = Object.hasOwn(VIEWS, asked) ? asked : "create";
  for (const view of document.querySelectorAll("[data-view]")) view.hidden = view.id !== name;
  for (const link of byId("views").children) link.ariaCurrent = link.hash.startsWith(`#/${name}`) ? "page" : null;
  if (!started.has(name)) VIEWS[name]();
  started.add(name);
  if (name === "create") openConversation(conversationId);
}

async function loadUntilItWorks() {
  const status = document.querySelector("main").appendChild(h("div", { class: "empty" }));
  for (;;) {
    show(status, waiting(gettext("Loading the models…")));
    try {
      await loadModels();
      return status.remove();
    } catch (error) {
      await new Promise((retry) => show(status, problem(error, retry)));
    }
  }
}

startPreferences();
if (!token()) await signIn();
for (const element of document.querySelectorAll("[data-signed-in]")) element.hidden = false;
startAccount();
await loadUntilItWorks();
modeChanged.listen(() => loadModels().catch(report));
addEventListener("hashchange", route);
route();
