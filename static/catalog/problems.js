// Puts each problem beside the nearest field that the form has for its path.

import { h } from "./dom.js";

/** `quiet` holds back the problems of fields that are still empty, until a save has been tried. */
export function markProblems(form, problems, { quiet, reveal }) {
  for (const place of form.querySelectorAll("[data-path]")) {
    const control = controlOf(place);
    const own = quiet && control?.value === "" ? [] : problems.filter((problem) => placeOf(form, problem) === place);
    const below = (problem) => problem.path.slice(place.dataset.path.length + 1).replace(/^[\d.]+$/, "");
    place.textContent = own.map((problem) => [below(problem), problem.message].filter(Boolean).join(": ")).join("\n");
    control?.setAttribute("aria-invalid", String(own.length > 0));
    if (own.length && reveal) unfold(place);
  }
}

/** The problems in the form's own words, each a link to its field. */
export function problemList(form, problems) {
  const item = (problem) => {
    const place = form.hidden ? null : placeOf(form, problem);
    const go = () => goTo(place);
    const name = place ? h("button", { type: "button", class: "link", onclick: go }, nameOf(place)) : problem.path;
    return h("li", null, name, name && ": ", problem.message);
  };
  return h("ul", null, problems.map(item));
}

export function goToFirstProblem(form, problems) {
  const place = problems.map((problem) => placeOf(form, problem)).find(Boolean);
  if (place) goTo(place);
}

function goTo(place) {
  unfold(place);
  place.parentElement.scrollIntoView({ block: "center" });
  controlOf(place)?.focus({ preventScroll: true });
}

function placeOf(form, { path }) {
  for (const steps = path.split("."); steps.length; steps.pop()) {
    const place = form.querySelector(`[data-path="${CSS.escape(steps.join("."))}"]`);
    if (place) return place;
  }
  return null;
}

const controlOf = (place) => document.getElementById(place.id.replace(/-errors$/, ""));

function nameOf(place) {
  const names = [controlOf(place)?.labels[0].textContent];
  for (let box = place; (box = box.parentElement.closest("[role=group]")); ) names.unshift(box.ariaLabel);
  return names.filter(Boolean).join(" › ") || place.closest("section").querySelector("h2").textContent;
}

function unfold(place) {
  for (let details = place; (details = details.parentElement.closest("details")); ) details.open = true;
}
