// The model editor. The JSON tab's text is what gets posted; the form is a second view of it.

import { drawForm } from "./form.js";
import { h, patch } from "./dom.js";
import { format, parse } from "./json.js";
import { Preview } from "./preview.js";
import { goToFirstProblem, markProblems, problemList } from "./problems.js";
import { Slot } from "./slot.js";

const TYPING_PAUSE_MS = 200;
const byId = (id) => document.getElementById(id);

class Editor {
  page = byId("model-editor");
  fields = byId("form-tab");
  source = byId("document");
  preview = new Preview(this);
  checks = 0;

  constructor(schema) {
    this.schema = schema;
    this.problems = schema.problems;
    this.unsaved = schema.unsaved;
    this.refused = schema.problems.length > 0;
    this.slot = new Slot("", () => this.entry, (entry) => this.write(entry));
    if (schema.entry) this.entry = parse(schema.entry);
    if (!schema.unsaved && schema.entry && JSON.rawJSON) this.source.value = format(this.entry);
    selectTab(byId(schema.entry ? "form-button" : "json-button"));
    this.draw({ reveal: true });
    // The theme shows the page only once its own scripts have run, and a hidden field takes no focus.
    window.addEventListener("load", () => goToFirstProblem(this.fields, schema.problems));
    this.listen();
    this.check();
  }

  listen() {
    this.source.addEventListener("input", () => this.edited());
    for (const tab of document.querySelectorAll("[role=tab]")) tab.addEventListener("click", () => this.open(tab));
    this.page.addEventListener("keydown", (event) => {
      // Enter in one of many small fields should not save a half-made model.
      if (event.key === "Enter" && event.target.matches("input:not([name=note])")) event.preventDefault();
    });
    this.page.addEventListener("submit", () => (this.leaving = true));
    window.addEventListener("beforeunload", (event) => this.touched && !this.leaving && event.preventDefault());
  }

  write(entry) {
    this.entry = entry;
    this.source.value = format(entry);
    this.edited();
  }

  edited() {
    this.unsaved = this.touched = true;
    this.checkSoon();
  }

  async open(tab) {
    if (tab.id === "form-button" && this.fields.hidden) {
      const { entry } = await this.check();
      if (!entry) return;
      this.entry = parse(entry);
    }
    selectTab(tab);
    this.draw();
  }

  draw({ reveal = false } = {}) {
    if (!this.fields.hidden) patch(this.fields, drawForm(this.slot, this.schema), () => this.draw());
    markProblems(this.fields, this.problems, { quiet: !this.refused, reveal });
    const heading = this.refused ? "Not saved. Please correct this:" : "To finish before saving:";
    const summary = byId("problems");
    summary.hidden = this.problems.length === 0;
    summary.className = `notice ${this.refused || this.fields.hidden ? "danger" : ""}`;
    patch(summary, [h("b", null, heading), problemList(this.fields, this.problems)]);
  }

  checkSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.check(), TYPING_PAUSE_MS);
  }

  async check() {
    const mine = ++this.checks;
    const fields = { document: this.source.value, pk: this.schema.pk ?? "", ...this.preview.request };
    const answer = await this.post(this.schema.previewUrl, fields).catch((error) => ({
      problems: [{ path: "", message: error.message }],
    }));
    if (mine === this.checks) {
      this.problems = answer.problems;
      this.draw();
      this.preview.update(answer);
      // The new contract may have changed which of the preview's picks still apply.
      if (this.preview.request.aiParams !== fields.aiParams) this.checkSoon();
    }
    return answer;
  }

  async post(url, fields = {}) {
    const body = new URLSearchParams({ ...fields, csrfmiddlewaretoken: this.page.elements.csrfmiddlewaretoken.value });
    const reply = await fetch(url, { method: "POST", body }).catch(() => null);
    if (!reply) throw new Error("Gesso cannot be reached. What you typed is still here.");
    if (!reply.ok || reply.redirected) {
      throw new Error("Gesso refused the check. If you were logged out, copy the JSON tab and reload.");
    }
    return parse(await reply.text());
  }
}

function selectTab(chosen) {
  for (const tab of chosen.parentElement.children) {
    tab.ariaSelected = String(tab === chosen);
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
}

new Editor(JSON.parse(byId("editor-setup").textContent));
