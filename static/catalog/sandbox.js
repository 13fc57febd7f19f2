// Tries the saved model through the real API in test mode, which charges nothing and calls no vendor.

import { h } from "./dom.js";

const TEXT = 1;
const SPEECH = 4;

/** Calls `show` with what to display, as often as that changes. */
export async function tryModel({ contract, prompt, aiParams, token }, show) {
  const call = async (path, body) => {
    const headers = { Authorization: `Bearer ${token}`, "Gesso-Test-Mode": "true", "Content-Type": "application/json" };
    const reply = await fetch(path, { headers, method: body ? "POST" : "GET", body: body && JSON.stringify(body) });
    if (!reply.ok) throw new Error((await reply.json()).error.message);
    return reply;
  };
  const { modelId, modelType } = contract;
  if (modelType === TEXT) {
    const reply = await call("/v1/chat/completions", { model: modelId, messages: [{ role: "user", content: prompt }] });
    return show(h("blockquote", null, (await reply.json()).choices[0].message.content));
  }
  if (modelType === SPEECH) {
    const { responseFormat, ...others } = aiParams;
    const reply = await call("/v1/audio/speech", { model: modelId, input: prompt, response_format: responseFormat, ...others });
    return show(h("audio", { controls: true, src: URL.createObjectURL(await reply.blob()) }));
  }
  let job = await (await call("/api/v1/ai/jobs", { modelId, prompt, aiParams })).json();
  while (!job.finishedAt) {
    show(h("p", { class: "help" }, job.status === "queued" ? "Waiting for a worker…" : `Running: ${job.progress}%`));
    job = await (await call(`/api/v1/ai/jobs/${job.jobId}?wait=20`)).json();
  }
  if (job.status !== "succeeded") throw new Error(job.error?.message ?? `The job was ${job.status}.`);
  return show([job.outputs.map(output), job.warnings.map((warning) => h("p", { class: "help" }, warning))]);
}

function output({ url, mimeType, coverUrl, width, height, duration }) {
  const media = mimeType.startsWith("video/")
    ? h("video", { src: url, poster: coverUrl, controls: true, "aria-label": "The sandbox's video" })
    : h("img", { src: url, alt: "The sandbox's image" });
  return h("figure", null, media, h("figcaption", { class: "help" }, `${width} × ${height}`, duration && `, ${duration} s`));
}
