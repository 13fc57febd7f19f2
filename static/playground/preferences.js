// The menu's language and appearance.

import { byId, checkRadio } from "./dom.js";
import { device } from "./storage.js";

export function startPreferences() {
  const theme = device.read("theme") ?? "system";
  document.documentElement.dataset.theme = theme;
  checkRadio(byId("theme"), theme);
  byId("theme").addEventListener("change", ({ target }) => {
    document.documentElement.dataset.theme = target.value;
    device.write("theme", target.value);
  });
  byId("language").addEventListener("submit", ({ target }) => {
    target.elements.next.value = location.pathname + location.hash;
  });
}
