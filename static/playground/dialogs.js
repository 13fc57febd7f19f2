// Opens the page's modal forms.

import { byId, show } from "./dom.js";
import { problem } from "./notices.js";

/** The dialog closes once `save(fields)` has succeeded, and otherwise says why it did not. */
export function ask(id, values, save) {
  const dialog = byId(id);
  const form = dialog.querySelector("form");
  const alert = form.querySelector("[role=alert]");
  let saving = false;
  form.reset();
  show(alert);
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  form.querySelector("[data-close]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (saving) return;
    saving = true;
    try {
      await save(Object.fromEntries(new FormData(form)));
      dialog.close();
    } catch (error) {
      show(alert, problem(error));
    }
    saving = false;
  };
  dialog.showModal();
  form.querySelector("input, textarea")?.select();
}
