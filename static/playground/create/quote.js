// Asks the server what the draft comes to: its values, what may still be chosen, and its price.

import * as api from "../api.js";
import { isLive } from "../session.js";
import { signal } from "../signal.js";
import { currentModel } from "./draft.js";
import { trialParamsFor } from "./order.js";
import { inFormsWords } from "./reasons.js";

const SETTLE_MS = 120;

/** While `pending`, the rest is still the last answer for this model. */
export const quote = { pending: false, resolution: null, error: null };
export const quoteChanged = signal();

let last = {};
let asking = null;

export async function refreshQuote({ force = false } = {}) {
  const model = currentModel();
  const aiParams = model && trialParamsFor(model);
  const question = JSON.stringify([model?.modelId, aiParams, isLive()]);
  if (question === last.question && !force) return;
  const sameModel = model?.modelId === last.modelId;
  last = { question, modelId: model?.modelId };
  asking?.abort();
  publish({ pending: Boolean(model), error: null, resolution: sameModel ? quote.resolution : null });
  if (!model) return;
  const { signal } = (asking = new AbortController());
  try {
    await api.pause(SETTLE_MS, signal);
    const path = `models/${model.modelId.split("/").map(encodeURIComponent).join("/")}/resolve`;
    publish({ pending: false, resolution: await api.post(path, { aiParams }, signal) });
  } catch (error) {
    if (!api.wasAborted(error))
      publish({ pending: false, resolution: null, error: inFormsWords(model, aiParams, error) });
  }
}

function publish(changes) {
  Object.assign(quote, changes);
  quoteChanged.send();
}
