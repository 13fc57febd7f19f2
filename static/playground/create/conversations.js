// The list of conversations at the side.

import * as api from "../api.js";
import { button, byId, h, show } from "../dom.js";
import { gettext, moment } from "../i18n.js";
import { problem } from "../notices.js";

const [list, end] = [byId("conversation-list"), byId("conversation-list-end")];
let conversations = [];
let openId = null;

export const titleOf = (conversation) => conversation.title || gettext("Untitled");

export const listedConversation = (id) => conversations.find((each) => each.conversationId === id);

export async function loadConversations(page = 1) {
  try {
    const { items, total, pageSize } = await api.get("conversations", { status: "active", page, pageSize: 30 });
    conversations =
      page === 1 ? items : [...conversations, ...items.filter((each) => !listedConversation(each.conversationId))];
    show(
      end,
      total === 0 && h("p", { class: "hint" }, gettext("None yet. Your first prompt starts one.")),
      page * pageSize < total && button(gettext("Show more"), () => loadConversations(page + 1)),
    );
  } catch (error) {
    show(
      end,
      problem(error, () => loadConversations(page)),
    );
  }
  show(list, conversations.map(item));
  markOpen(openId);
}

export function markOpen(id) {
  openId = id;
  for (const link of list.querySelectorAll("a")) link.ariaCurrent = link.hash === `#/create/${id}` ? "page" : null;
}

function item(conversation) {
  const { conversationId, updatedAt } = conversation;
  const title = h("span", { class: "clipped" }, titleOf(conversation));
  return h(
    "li",
    {},
    h("a", { href: `#/create/${conversationId}` }, title, h("time", { datetime: updatedAt }, moment(updatedAt))),
  );
}
