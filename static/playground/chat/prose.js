// Lays out a model's text. Code, headings and bold type are set off; all else, HTML included, is shown as written.

import { h } from "../dom.js";

const FENCED = /^```.*\n([^]*?)(?:^```[ \t]*$|(?![^]))/m;
const MARKED = /(`[^`\n]+`|\*\*[^*\n]+\*\*|^#{1,6} .+$)/m;

export function prose(text) {
  return text.split(FENCED).map((part, index) => {
    if (index % 2) return h("pre", { class: "code", tabindex: 0 }, part.trimEnd());
    return part.trim() && h("p", {}, part.trim().split(MARKED).map(inline));
  });
}

function inline(part, index) {
  if (index % 2 === 0) return part;
  if (part.startsWith("`")) return h("code", {}, part.slice(1, -1));
  return h("strong", {}, part.replace(/^#+ |\*\*/g, ""));
}
