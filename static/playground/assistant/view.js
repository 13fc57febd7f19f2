// The Assistant view: /ai/chat on the left, and the work that it asks for on the right.

import { Transcript } from "../chat/transcript.js";
import { button, byId } from "../dom.js";
import { nameOf, showWork, shownWork } from "./pane.js";
import { chatPart, plannedWork, startedWork } from "./plan.js";
import { resumeWork, startWork, stopAllWork, workChanged } from "./work.js";

export function startAssistant() {
  const transcript = new Transcript(byId("assistant-chat"), {
    request: (messages) => ({ path: "/ai/chat", body: { messages } }),
    textOf: chatPart,
    onChunk: (answer, chunk) => (answer.work ??= startedWork(chunk)),
    onAnswered(answer) {
      const work = (answer.work ??= plannedWork(answer.text));
      if (work?.state === "due") startWork(work);
      if (work) showWork(work);
    },
    decorate: (item, { work }) =>
      work && item.append(button(nameOf(work), () => showWork(work), { symbol: "page", look: "work-link" })),
    onCleared() {
      stopAllWork();
      showWork(undefined);
    },
  });
  workChanged.listen((work) => {
    transcript.save();
    if (work === shownWork()) showWork(work);
  });
  const works = transcript.messages.map(({ work }) => work).filter(Boolean);
  works.forEach(resumeWork);
  showWork(works.at(-1));
}
