// A mention reads `@Name` while it is being written, and `@[Name](id)` in the API.

import { h } from "../dom.js";
import { draft } from "./draft.js";

const MARKUP = /@\[((?:[^[\]]|\[[^[\]]*\])*)\]\( ?[\w-]{1,64} ?\)/;

function replaceMentions(replacement) {
  const words = Object.keys(draft.mentions).sort((one, other) => other.length - one.length);
  if (words.length === 0) return draft.prompt;
  // "@Ann" is not in "@Anna", but Chinese goes on without a space.
  const patterns = words.map(
    (word) => word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") + (/\w$/.test(word) ? "(?!\\w)" : ""),
  );
  return draft.prompt.replace(new RegExp(patterns.join("|"), "g"), (word) => replacement(draft.mentions[word]));
}

export function mentionedResources() {
  const found = new Set();
  replaceMentions((resource) => found.add(resource));
  return [...found];
}

export const plainPrompt = () => replaceMentions(({ title }) => title).trim();

/** A name with brackets is left out, and the server puts the title in its place. */
export function markedUpPrompt() {
  return replaceMentions(({ title, resourceId }) => `@[${/[[\]]/.test(title) ? "" : title}](${resourceId})`).trim();
}

/** The word for a resource, which tells it from any other of the same title. */
export function wordFor({ title, resourceId }) {
  for (let count = 1; ; count++) {
    const word = count === 1 ? `@${title}` : `@${title} (${count})`;
    if ((draft.mentions[word]?.resourceId ?? resourceId) === resourceId) return word;
  }
}

/** A sent message's text, with its mentions set off. */
export function withMentions({ content, metaData }) {
  const archived = metaData.generate?.businessParams?.mentions ?? metaData.mentions ?? [];
  return content.split(new RegExp(`(${MARKUP.source})`)).map((part, index, parts) => {
    if (index % 3 !== 1) return index % 3 === 0 && part;
    const name = parts[index + 1] || archived.find(({ resourceId }) => part.includes(resourceId))?.title;
    return h("span", { class: "mention" }, `@${name ?? ""}`);
  });
}
