// Builds elements. A string only ever becomes a text node, so nothing that a user or a model wrote is parsed as markup.

const SVG = "http://www.w3.org/2000/svg";

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat().filter((child) => child || child === 0);

/** `onclick` and its kin are listeners; an attribute that is false or missing is left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

export function show(parent, ...children) {
  parent.replaceChildren(...present(children));
}

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.classList.add("icon");
  svg.appendChild(document.createElementNS(SVG, "use")).setAttribute("href", `#icon-${name}`);
  return svg;
}

export function button(label, onclick, { symbol, look = "plain" } = {}) {
  return h("button", { type: "button", class: `button ${look}`, onclick }, symbol && icon(symbol), label);
}

export function emptyState(symbol, heading, advice, ...rest) {
  return h("div", { class: "empty" }, icon(symbol), h("h3", {}, heading), h("p", {}, advice), ...rest);
}

export function waiting(text) {
  return h("p", { class: "waiting" }, text);
}

export function checkRadio(group, value) {
  for (const radio of group.querySelectorAll("input")) radio.checked = radio.value === value;
}

/** Enter submits, and Shift+Enter breaks the line. The Enter that picks a word in an input method does neither. */
export function submitOnEnter(textarea) {
  textarea.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || isComposing(event) || event.defaultPrevented) return;
    event.preventDefault();
    textarea.form.requestSubmit();
  });
}

// Safari ends the composition before it sends the key, and tells only by this code.
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/** When the scroller shrinks, as for a growing composer or a phone's keyboard, its top gives way and not its end. */
export function anchorToEnd(scroller) {
  let height = scroller.clientHeight;
  new ResizeObserver(() => {
    if (scroller.clientHeight === 0) return;
    scroller.scrollTop += Math.max(0, height - scroller.clientHeight);
    height = scroller.clientHeight;
  }).observe(scroller);
}

/** Runs `change`, and keeps the end in view if the reader was there. */
export function followingEnd(scroller, change) {
  const atEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < 80;
  change();
  if (atEnd) scroller.scrollTop = scroller.scrollHeight;
}
