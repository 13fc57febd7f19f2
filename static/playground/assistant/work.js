// Carries out a piece of work through the direct routes. Its `state` is proposed, due, running, done, stopped or failed.

import { balanceMayHaveChanged } from "../account.js";
import * as api from "../api.js";
import { streamInto } from "../chat/stream.js";
import { isLive } from "../session.js";
import { signal } from "../signal.js";
import { WORK_TYPES } from "./plan.js";

const POLL_MS = 2000;
const ORDER_TRIES = 5;

const running = new Map();

export const workChanged = signal();

export const isWritten = (work) => work.type !== "image" && work.type !== "video";

export const stopWork = (work) => running.get(work)?.abort();

export const stopAllWork = () => running.forEach((controller) => controller.abort());

export function startWork(work) {
  // With the same key, the request that follows a reload joins the first and is not paid for again.
  const attempt = { key: api.newIdempotencyKey(), live: isLive() };
  return run(Object.assign(work, { attempt, text: "", error: null, progress: 0 }));
}

export function startAgain(work) {
  return startWork(Object.assign(work, { taskId: null, video: null, images: null }));
}

/** After a reload. A stream cannot be joined, and a key holds only in its own mode. */
export function resumeWork(work) {
  if (work.state !== "running") return;
  if (work.taskId || (!isWritten(work) && work.attempt.live === isLive())) run(work);
  else work.state = "stopped";
}

async function run(work) {
  const controller = new AbortController();
  running.set(work, controller);
  change(work, { state: "running" });
  try {
    await ({ image: draw, video: film }[work.type] ?? write)(work, controller.signal);
    change(work, { state: "done" });
  } catch (error) {
    change(
      work,
      api.wasAborted(error)
        ? { state: "stopped" }
        : { state: "failed", error: { code: error.code, message: error.message } },
    );
  }
  running.delete(work);
  balanceMayHaveChanged();
}

function change(work, changes) {
  workChanged.send(Object.assign(work, changes));
}

function write(work, signal) {
  return streamInto(work, WORK_TYPES[work.type].path, work.inputs, signal, () => change(work, {}));
}

/** A broken connection, which is also how a reload begins, does not mean that the server has dropped the order. */
async function order({ type, attempt }, body, signal) {
  for (let tries = 1; ; tries++) {
    try {
      return await api.postOnce(attempt.key, WORK_TYPES[type].path, body, signal);
    } catch (error) {
      if (error.code !== "unreachable" || tries === ORDER_TRIES) throw error;
      await api.pause(POLL_MS, signal);
      if (attempt.live !== isLive()) throw error;
    }
  }
}

async function draw(work, signal) {
  const { data } = await order(work, { ...work.inputs, response_format: "url" }, signal);
  work.images = data.map(({ url }) => url);
}

async function film(work, signal) {
  if (!work.taskId) change(work, { taskId: (await order(work, { ...work.inputs }, signal)).task_id });
  for (;;) {
    const task = await api.get(`${WORK_TYPES.video.path}/${work.taskId}`, null, signal).catch((error) => {
      if (api.mayPass(error)) return { progress: work.progress, retryAfter: error.retryAfter };
      throw error;
    });
    if (task.status === "succeeded") return (work.video = task.content);
    if (task.status === "cancelled") throw new DOMException(task.status, "AbortError");
    if (task.status === "failed") throw new api.ApiError(task.error);
    change(work, { progress: task.progress });
    await api.pause(task.retryAfter * 1000 || POLL_MS, signal);
  }
}

export async function cancelVideo(work) {
  await api.post(`jobs/${work.taskId}/cancel`);
  stopWork(work);
}
