// Follows the open conversation's unfinished jobs. However many there are, it has one request open at a time,
// and makes at most 40 a minute.

import * as api from "../api.js";

const GAP_MS = 1500;
const SLOW_GAP_MS = 10_000;
const WAIT_SECONDS = 10;

export const isUnfinished = (job) => job.status === "queued" || job.status === "running";

/** `onNews(job)` gets each reading, and `onTrouble(error)` each failure, or null when there is none. */
export async function watchJobs({ conversationId, unfinishedIds, onNews, onTrouble, signal }) {
  let unlisted = [];

  async function read(ids) {
    if (ids.length === 1) return [await api.get(`jobs/${ids[0]}`, { wait: WAIT_SECONDS }, signal)];
    if (unlisted.length > 0) return [await api.get(`jobs/${unlisted.pop()}`, null, signal)];
    const { items } = await api.get("jobs", { conversationId, pageSize: Math.min(100, ids.length + 20) }, signal);
    unlisted = ids.filter((id) => !items.some((job) => job.jobId === id));
    return items;
  }

  while (unfinishedIds().length > 0 && !signal.aborted) {
    let next = Date.now() + (document.hidden ? SLOW_GAP_MS : GAP_MS);
    try {
      (await read(unfinishedIds())).forEach(onNews);
      onTrouble(null);
    } catch (error) {
      if (api.wasAborted(error)) return;
      onTrouble(error);
      next = Date.now() + (error.retryAfter * 1000 || 2 * GAP_MS);
    }
    await api.pause(next - Date.now(), signal).catch(() => {});
  }
}
