// Reads a chat's answer as server-sent events.

import { ApiError, orUnreachable, send, unreachable } from "../api.js";

/** Adds to `answer.text` and `answer.reasoning` as they come, and calls `onChunk(chunk)` after each addition. */
export async function streamInto(answer, path, body, signal, onChunk) {
  const response = await send("POST", path, { body: { ...body, stream: true }, signal });
  for await (const data of events(response)) {
    if (data === "[DONE]") return;
    const chunk = JSON.parse(data);
    if (chunk.error) throw new ApiError(chunk.error);
    const { content, refusal, reasoning_content: reasoning } = chunk.choices?.[0]?.delta ?? {};
    answer.text += content ?? refusal ?? "";
    if (reasoning) answer.reasoning = (answer.reasoning ?? "") + reasoning;
    onChunk(chunk);
  }
  throw unreachable();
}

async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const read = () => reader.read().catch(orUnreachable);
  let unfinished = "";
  for (let piece = await read(); !piece.done; piece = await read()) {
    const lines = (unfinished + piece.value).split("\n");
    unfinished = lines.pop();
    yield* lines.filter((line) => line.startsWith("data:")).map((line) => line.slice("data:".length).trim());
  }
}
