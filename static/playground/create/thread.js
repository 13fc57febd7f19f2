// One conversation's messages. The server holds them all, so a reload loses nothing.

import { balanceMayHaveChanged } from "../account.js";
import * as api from "../api.js";
import { button, byId, emptyState, followingEnd, h, show, waiting } from "../dom.js";
import { gettext } from "../i18n.js";
import { thumbnail } from "../media.js";
import { caution, guarded, problem } from "../notices.js";
import { jobCard } from "./job_card.js";
import { withMentions } from "./markup.js";
import { isUnfinished, watchJobs } from "./watcher.js";

const PAGE_SIZE = 40;
const AI = 2;

const [list, start, scroller] = ["thread", "thread-start", "thread-scroller"].map(byId);

export class Thread {
  #items = new Map();
  #cards = new Map();
  #closing = new AbortController();
  #watching = null;
  #trouble = h("li", { role: "status" });

  /** Without an id it is a conversation that has yet to be made. */
  constructor(id) {
    this.id = id;
    show(list);
    show(start, id ? h("div", { class: "empty" }, waiting(gettext("Loading…"))) : invitation());
  }

  close() {
    this.#closing.abort();
  }

  async showNewest() {
    try {
      await this.#load(1);
      scroller.scrollTop = scroller.scrollHeight;
    } catch (error) {
      if (api.wasAborted(error)) return;
      if (this.#items.size === 0) show(start);
      this.#showAtEnd(problem(error, () => this.showNewest()));
    }
  }

  async #showEarlier() {
    const fromEnd = scroller.scrollHeight - scroller.scrollTop;
    await this.#load(Math.floor(this.#items.size / PAGE_SIZE) + 1);
    scroller.scrollTop = scroller.scrollHeight - fromEnd;
  }

  async #load(page) {
    const query = { order: "desc", page, pageSize: PAGE_SIZE };
    const { items, total } = await api.get(`conversations/${this.id}/messages`, query, this.#closing.signal);
    this.#trouble.remove();
    for (const message of items) this.#add(message);
    const earlier = h(
      "div",
      { class: "earlier" },
      button(
        gettext("Show earlier messages"),
        guarded(() => this.#showEarlier()),
      ),
    );
    show(start, total === 0 ? invitation() : this.#items.size < total && earlier);
    this.#watch();
  }

  #add(message) {
    const { orderIndex, generation, role } = message;
    if (this.#items.has(orderIndex)) return;
    const item = h("li", {}, role === AI && generation ? this.#card(generation) : bubble(message));
    const next = Math.min(...[...this.#items.keys()].filter((index) => index > orderIndex));
    list.insertBefore(item, this.#items.get(next) ?? null);
    this.#items.set(orderIndex, item);
  }

  #card(job) {
    const onRetried = () => {
      balanceMayHaveChanged();
      return this.showNewest();
    };
    this.#cards.set(job.jobId, jobCard(job, { onEnded: balanceMayHaveChanged, onRetried }));
    return this.#cards.get(job.jobId).node;
  }

  #watch() {
    this.#watching?.abort();
    this.#watching = new AbortController();
    const outOfTouch = caution(gettext("The jobs cannot be read just now. They go on, and this page keeps trying."));
    watchJobs({
      conversationId: this.id,
      signal: AbortSignal.any([this.#watching.signal, this.#closing.signal]),
      unfinishedIds: () => [...this.#cards].filter(([, card]) => isUnfinished(card.job)).map(([id]) => id),
      onNews: (job) => followingEnd(scroller, () => this.#cards.get(job.jobId)?.update(job)),
      onTrouble: (error) => (error ? this.#showAtEnd(outOfTouch) : this.#trouble.remove()),
    });
  }

  #showAtEnd(notice) {
    show(this.#trouble, notice);
    followingEnd(scroller, () => list.append(this.#trouble));
  }
}

function bubble(message) {
  const images = message.generation?.aiParams.referenceImages ?? [];
  const pictures = images.map((image) => thumbnail(image.image_url?.url ?? image, gettext("Reference")));
  return h(
    "div",
    { class: "said" },
    pictures.length > 0 && h("div", { class: "pictures" }, pictures),
    h("p", {}, withMentions(message)),
  );
}

function invitation() {
  const advice = gettext(
    "Choose a model in the settings and describe what you want. Drop or paste images to use them as references.",
  );
  return emptyState("image", gettext("Make an image or a video"), advice);
}
