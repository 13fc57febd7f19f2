// The panel beside the form: what a caller would see, what it would cost, and a try in the sandbox.

import { aiParamsOf, drawCallerForm } from "./caller_form.js";
import { field } from "./controls.js";
import { h, patch } from "./dom.js";
import { format } from "./json.js";
import { tryModel } from "./sandbox.js";

export class Preview {
  chosen = {};
  prompt = "A paper kite over a harbour";

  /** `editor` gives `post`, `check`, `schema`, `entry` and `unsaved`. */
  constructor(editor) {
    this.editor = editor;
  }

  get request() {
    return { aiParams: JSON.stringify(aiParamsOf(this.contract, this.chosen)), prompt: this.prompt };
  }

  /** An entry too broken to publish leaves the last good preview in place, dimmed. */
  update({ contract, outcome }) {
    document.getElementById("preview-panels").parentElement.classList.toggle("stale", !contract);
    if (contract) Object.assign(this, { contract, outcome });
    this.draw();
  }

  draw() {
    const { contract, outcome, editor } = this;
    if (!contract) return;
    const oninput = (event) => (this.prompt = event.target.value);
    const prompt = h("textarea", { rows: 2, value: this.prompt, oninput });
    const form = [
      field("Prompt", "#preview.prompt", prompt, { help: contract.capabilities.prompt.hint }),
      drawCallerForm(contract, outcome, this.chosen, editor.schema),
    ];
    patch(document.getElementById("preview-form"), form, () => editor.checkSoon());
    document.getElementById("preview-contract").textContent = format(contract);

    const obstacle = obstacleToTrying(editor);
    const disabled = Boolean(obstacle);
    const button = h("button", { type: "button", class: "button", disabled, onclick: () => this.try() }, "Try in the sandbox");
    const advice = obstacle ?? "Free: no vendor is called.";
    patch(document.getElementById("preview-outcome"), [
      outcome.refusal ? h("p", { class: "notice danger" }, `Refused: ${outcome.refusal}`) : prices(outcome.prices),
      h("div", { class: "row middle" }, button, h("p", { class: "help" }, advice)),
    ]);
  }

  async try() {
    const { contract, prompt, editor } = this;
    const attempt = (this.attempt = {});
    const show = (...nodes) => attempt === this.attempt && patch(document.getElementById("sandbox-result"), nodes.flat(2));
    show(h("p", { class: "help" }, "Starting…"));
    document.getElementById("sandbox").showModal();
    try {
      const { token } = await editor.post(editor.schema.tokenUrl);
      await tryModel({ contract, prompt, aiParams: aiParamsOf(contract, this.chosen), token }, show);
    } catch (error) {
      show(h("p", { class: "notice danger" }, error.message));
    }
  }
}

function obstacleToTrying({ unsaved, entry }) {
  if (unsaved) return "Save the model first.";
  return entry?.active === false ? "Offer it to callers first." : null;
}

function prices(routes) {
  const line = ({ provider, price, skipped }) =>
    h("li", null, h("span", null, provider, " ", h("small", null, skipped)), h("b", null, price));
  if (!routes.length) return h("p", { class: "help" }, "It has no price until it has a finished route.");
  return h("ul", { class: "prices", "aria-label": "Price by route" }, routes.map(line));
}
