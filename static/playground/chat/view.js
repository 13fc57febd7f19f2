// The Chat view: any text model, through the OpenAI-compatible API.

import { byId, h, show } from "../dom.js";
import { fillModelSelect, modelsLoaded, pickModel } from "../models.js";
import { tab } from "../storage.js";
import { makeSpeakable, stopSpeaking } from "./speech.js";
import { Transcript } from "./transcript.js";

const SELECTS = { text: byId("chat-model"), speech: byId("speech-model"), voice: byId("voice") };
const wanted = tab.read("chat-choices") ?? {};

export function startChat() {
  for (const [name, select] of Object.entries(SELECTS)) {
    select.addEventListener("change", () => {
      tab.write("chat-choices", Object.assign(wanted, { [name]: select.value }));
      drawChoices();
    });
  }
  modelsLoaded.listen(drawChoices);
  drawChoices();
  addEventListener("hashchange", stopSpeaking);
  const speaker = () => ({ model: pickModel("speech", wanted.speech), voice: SELECTS.voice.value || undefined });
  new Transcript(byId("chat"), {
    request: (messages) => ({ path: "/v1/chat/completions", body: { model: SELECTS.text.value, messages } }),
    decorate: (item, { text }) => text && makeSpeakable(item, text, speaker),
    onCleared: stopSpeaking,
  });
}

function drawChoices() {
  for (const kind of ["text", "speech"]) fillModelSelect(SELECTS[kind], kind, pickModel(kind, wanted[kind]));
  const { values = [], labels = {}, default: usual } = pickModel("speech", wanted.speech)?.extraParams.voice ?? {};
  const chosen = values.includes(wanted.voice) ? wanted.voice : usual;
  show(
    SELECTS.voice,
    values.map((value) => h("option", { value, selected: value === chosen }, labels[value] ?? value)),
  );
  byId("voice-field").hidden = values.length === 0;
}
