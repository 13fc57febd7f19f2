// Reads a message aloud, through /v1/audio/speech.

import { balanceMayHaveChanged } from "../account.js";
import { ApiError, send } from "../api.js";
import { button, byId, h, icon, show } from "../dom.js";
import { gettext } from "../i18n.js";
import { report } from "../notices.js";
import { isLive } from "../session.js";

const audio = byId("speech");
/** Blob URLs by request, so that hearing a message again is free. */
const heard = new Map();
let speaking = null;

export const stopSpeaking = () => speaking?.controller.abort();

/** `speaker()` gives the `{model, voice}` of the moment. */
export function makeSpeakable(item, text, speaker) {
  const control = button("", toggle);
  const label = (words, symbol) => show(control, icon(symbol), words);

  async function toggle() {
    const wasThis = speaking?.item === item;
    stopSpeaking();
    if (wasThis) return;
    const mine = (speaking = { item, controller: new AbortController() });
    item.classList.add("speaking");
    label(gettext("Stop reading"), "stop");
    await speak(text, speaker(), mine.controller.signal).catch(report);
    if (speaking === mine) speaking = null;
    item.classList.remove("speaking");
    label(gettext("Read aloud"), "sound");
  }

  const body = item.querySelector(".said, .prose");
  body.classList.add("speakable");
  // A click that ends a selection is someone copying the text.
  body.addEventListener("click", () => getSelection().isCollapsed && toggle());
  label(gettext("Read aloud"), "sound");
  item.append(h("div", { class: "actions" }, control));
}

async function speak(text, { model, voice }, signal) {
  if (!model)
    throw new ApiError({ message: gettext("The catalog has no speech model. An operator can add one in the admin.") });
  for (const input of pieces(text, model.capabilities.prompt.maxChars ?? Infinity)) {
    const body = { model: model.modelId, voice, input };
    const key = JSON.stringify([body, isLive()]);
    if (!heard.has(key)) {
      const response = await send("POST", "/v1/audio/speech", { body, signal });
      heard.set(key, URL.createObjectURL(await response.blob()));
      balanceMayHaveChanged();
    }
    await play(heard.get(key), signal);
  }
}

/** Parts that the model takes, each cut at the end of a sentence where there is one. */
function* pieces(text, most) {
  let rest = [...text];
  while (rest.length > 0) {
    const sentenceEnd = rest.slice(0, most).findLastIndex((character) => /[.!?。！？\n]/.test(character));
    const length = rest.length <= most || sentenceEnd < 0 ? most : sentenceEnd + 1;
    const piece = rest.slice(0, length).join("").trim();
    if (piece) yield piece;
    rest = rest.slice(length);
  }
}

function play(url, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.onabort = () => {
      audio.pause();
      reject(signal.reason);
    };
    audio.onended = resolve;
    audio.onerror = () =>
      reject(new ApiError({ message: gettext("The browser cannot play this sound. Choose another speech model.") }));
    audio.src = url;
    audio.play().catch(reject);
  });
}
