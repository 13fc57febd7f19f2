// The prompt, its price and the Generate button.

import { mayPass } from "../api.js";
import { byId, h, show, submitOnEnter } from "../dom.js";
import { credits, gettext } from "../i18n.js";
import { caution, problem } from "../notices.js";
import { isLive } from "../session.js";
import { copyAsCurl } from "./curl.js";
import { changeDraft, currentModel, draft, draftChanged } from "./draft.js";
import { markedUpPrompt, plainPrompt } from "./markup.js";
import { startMentions } from "./mentions.js";
import { aiParamsFor, obstacleFor } from "./order.js";
import { quote, quoteChanged, refreshQuote } from "./quote.js";
import { isUploading, startReferences } from "./references.js";

const prompt = byId("prompt");
let sending = false;
let refusal = null;
let shown = null;

/** `send(message, title)` adds the message to the open conversation, or to a new one of that title. */
export function startComposer(send) {
  prompt.addEventListener("input", () => changeDraft({ prompt: prompt.value }));
  startMentions();
  startReferences();
  submitOnEnter(prompt);
  byId("composer").addEventListener("submit", (event) => {
    event.preventDefault();
    if (!byId("generate").disabled && hasPrompt()) submit(send);
  });
  byId("copy-curl").addEventListener(
    "click",
    () => hasPrompt() && copyAsCurl({ ...generateConfig(), prompt: plainPrompt() }),
  );
  draftChanged.listen(() => {
    refusal = null;
    if (prompt.value !== draft.prompt) prompt.value = draft.prompt;
    update();
  });
  quoteChanged.listen(update);
}

function hasPrompt() {
  if (plainPrompt()) return true;
  refusal = { message: gettext("Describe what to make first.") };
  update();
  prompt.focus();
  return false;
}

function generateConfig() {
  const model = currentModel();
  return { generationType: draft.kind, modelId: model.modelId, aiParams: aiParamsFor(model) };
}

async function submit(send) {
  const sent = draft.prompt;
  [sending, refusal] = [true, null];
  prompt.focus();
  update();
  try {
    await send({ content: markedUpPrompt(), generate: generateConfig() }, plainPrompt());
    if (draft.prompt === sent) changeDraft({ prompt: "", mentions: {}, images: [], roles: {}, audio: null });
  } catch (error) {
    refusal = error;
  }
  sending = false;
  update();
}

function update() {
  const model = currentModel();
  const obstacle =
    obstacleFor(model) ??
    (model.available ? null : gettext("No provider serves this model yet. Choose another, or switch to test mode."));
  byId("generate").disabled = sending || isUploading() || Boolean(obstacle);
  byId("copy-curl").disabled = isUploading() || Boolean(obstacle);

  const price = quote.resolution?.estimatedCredits;
  byId("price").ariaBusy = quote.pending;
  show(
    byId("price"),
    price != null && [h("strong", {}, credits(price)), !isLive() && h("span", {}, gettext("free in test mode"))],
  );

  // Drawn only when it changes, or a screen reader would repeat it at every key.
  const trouble = refusal ?? obstacle ?? quote.error;
  if (trouble === shown) return;
  shown = trouble;
  const retry = trouble && trouble === quote.error && mayPass(trouble) && (() => refreshQuote({ force: true }));
  show(byId("composer-problem"), trouble && (trouble === obstacle ? caution(obstacle) : problem(trouble, retry)));
}
