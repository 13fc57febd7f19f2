// A chat's messages and its composer. The API keeps no chats, so the tab does.

import { balanceMayHaveChanged } from "../account.js";
import { wasAborted } from "../api.js";
import { anchorToEnd, followingEnd, h, show, submitOnEnter, waiting } from "../dom.js";
import { gettext } from "../i18n.js";
import { problem } from "../notices.js";
import { tab } from "../storage.js";
import { prose } from "./prose.js";
import { streamInto } from "./stream.js";

export class Transcript {
  #answering = null;

  /**
   * `request(messages)` gives the `{path, body}` to post. The rest is optional: `textOf(message)` is what to show,
   * `decorate(item, message)` adds to an ended message, and `onChunk`, `onAnswered` and `onCleared` are told of events.
   */
  constructor(root, hooks) {
    this.hooks = { textOf: (message) => message.text, ...hooks };
    this.find = (selector) => root.querySelector(selector);
    this.name = root.id;
    this.messages = tab.read(this.name) ?? [];
    const input = this.find("textarea");
    submitOnEnter(input);
    anchorToEnd(this.find(".scroller"));
    input.form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (this.#answering || !input.value.trim()) return;
      this.#append({ role: "user", text: input.value.trim() });
      input.value = "";
      this.#answer();
    });
    this.find("[data-stop]").addEventListener("click", () => this.#answering?.abort());
    this.find("[data-clear]").addEventListener("click", () => this.#clear());
    addEventListener("pagehide", () => this.#answering && this.save());
    for (const message of this.messages.splice(0)) this.#append(message);
  }

  save() {
    tab.write(this.name, this.messages);
  }

  #clear() {
    this.#answering?.abort();
    this.messages = [];
    this.save();
    show(this.find(".transcript"));
    this.find("[data-empty]").hidden = false;
    this.find("textarea").focus();
    this.hooks.onCleared?.();
  }

  #append(message, streaming = false) {
    const item = h("li", { class: message.role });
    this.messages.push(message);
    this.find("[data-empty]").hidden = true;
    this.find(".transcript").append(item);
    this.#draw(item, message, streaming);
    this.find(".scroller").scrollTop = this.find(".scroller").scrollHeight;
    return item;
  }

  async #answer() {
    const said = this.messages.filter(({ text }) => text).map(({ role, text }) => ({ role, content: text }));
    const { path, body } = this.hooks.request(said);
    this.save();
    // It counts as stopped until it is whole, which is also how a reload finds it.
    const answer = { role: "assistant", text: "", stopped: true };
    const item = this.#append(answer, true);
    const draw = (streaming) => followingEnd(this.find(".scroller"), () => this.#draw(item, answer, streaming));
    this.#setAnswering(new AbortController());
    try {
      await streamInto(answer, path, body, this.#answering.signal, (chunk) => {
        this.hooks.onChunk?.(answer, chunk);
        draw(true);
      });
      answer.stopped = false;
      this.hooks.onAnswered?.(answer);
    } catch (error) {
      if (!wasAborted(error)) answer.error = { code: error.code, message: error.message };
    }
    this.#setAnswering(null);
    draw(false);
    this.save();
    balanceMayHaveChanged();
  }

  #setAnswering(controller) {
    this.#answering = controller;
    if (this.find("form").contains(document.activeElement)) this.find("textarea").focus();
    this.find("[data-send]").hidden = Boolean(controller);
    this.find("[data-stop]").hidden = !controller;
  }

  #retry(item, message) {
    if (this.#answering) return;
    if (this.messages.at(-1) === message) {
      this.messages.pop();
      item.remove();
    }
    this.#answer();
  }

  #draw(item, message, streaming) {
    const { role, reasoning, error, stopped } = message;
    const text = this.hooks.textOf(message);
    // The same element throughout, so that it stays open while the text streams.
    const thoughts = item.querySelector("details") ?? h("details", {}, h("summary", {}, gettext("Reasoning")), h("p"));
    thoughts.lastChild.textContent = reasoning ?? "";
    item.ariaLive = streaming || item.ariaLive ? "polite" : null;
    item.ariaBusy = streaming;
    show(
      item,
      reasoning && thoughts,
      text && h("div", { class: role === "user" ? "said" : "prose" }, role === "user" ? h("p", {}, text) : prose(text)),
      streaming && !text && waiting(gettext("Thinking…")),
      error && problem(error, () => this.#retry(item, message)),
      !streaming && !error && stopped && h("p", { class: "hint" }, gettext("Stopped.")),
      !streaming &&
        !stopped &&
        !message.text &&
        h("p", { class: "hint" }, gettext("The model said nothing. Ask again in other words.")),
    );
    if (!streaming) this.hooks.decorate?.(item, message);
  }
}
