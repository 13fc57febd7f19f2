// Tells the user what happened, and what to do about it.

import { wasAborted } from "./api.js";
import { button, byId, h } from "./dom.js";
import { fill, gettext, ngettext } from "./i18n.js";

const TOAST_MS = 6000;

const ADVICE = {
  budget_exceeded: gettext("Use another key, or ask the operator to raise this one's budget."),
  constraint_violation: gettext("Change a setting or a reference, and try again."),
  content_blocked: gettext("Reword the prompt or change the references."),
  empty_output: gettext("Try again, or reword the prompt."),
  insufficient_credits: gettext("Ask the operator for credits, or switch to test mode."),
  invalid_parameter: gettext("Change a setting or a reference, and try again."),
  model_not_found: gettext("Reload the page to get the current models."),
  no_provider: gettext("Choose another model, or switch to test mode."),
  outcome_unknown: gettext("Try again, or choose another model."),
  provider_error: gettext("Try again, or choose another model."),
  rate_limited: gettext("Wait a moment, then try again."),
  reference_invalid: gettext("Replace the reference with one that this model takes."),
  timed_out: gettext("Try again, or choose another model."),
  too_large: gettext("Send something smaller."),
  unreachable: gettext("Check your connection, then try again."),
};

/** Shows an ApiError, a job's `error`, or anything else with a `message`. */
export function problem({ code, message }, retry) {
  const text = h("div", {}, h("p", {}, message), ADVICE[code] && h("p", { class: "advice" }, ADVICE[code]));
  return h("div", { class: "notice problem" }, text, retry && button(gettext("Try again"), retry, { look: "" }));
}

export const caution = (text) => h("p", { class: "notice caution" }, text);

/** The API's warnings, folded: in test mode nearly every request has some. */
export function warningList(warnings) {
  const summary = h(
    "summary",
    {},
    fill(ngettext("%(count)s warning", "%(count)s warnings", warnings.length), { count: warnings.length }),
  );
  return warnings.length > 0 && h("details", { class: "warnings" }, summary, warnings.map(caution));
}

export function toast(content) {
  const node = h("div", { class: "toast", onclick: () => node.remove() }, content);
  byId("toasts").replaceChildren(node);
  setTimeout(() => node.remove(), TOAST_MS);
}

export function report(error) {
  if (!wasAborted(error)) toast(problem(error));
}

/** A click handler that ignores clicks while it runs, and reports its failure. */
export function guarded(action) {
  let running = false;
  return async () => {
    if (running) return;
    running = true;
    try {
      await action();
    } catch (error) {
      report(error);
    }
    running = false;
  };
}
