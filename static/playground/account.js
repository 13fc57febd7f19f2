// The switch between test and live, and the balance beside it.

import * as api from "./api.js";
import { byId, checkRadio } from "./dom.js";
import { credits, fill, gettext } from "./i18n.js";
import { toast } from "./notices.js";
import * as session from "./session.js";

let balance = null;

export function startAccount() {
  byId("sign-out").addEventListener("click", () => session.signOut());
  byId("mode").addEventListener("change", ({ target }) => session.setLive(target.value === "live"));
  if (session.hasTestKey()) {
    const reason = gettext("This is a test key. To go live, sign in with a live key or a password.");
    const live = byId("mode").querySelector(".live");
    live.querySelector("input").disabled = true;
    live.title = reason;
    live.addEventListener("pointerup", () => toast(reason));
  }
  session.modeChanged.listen(draw);
  session.modeChanged.listen(balanceMayHaveChanged);
  draw();
  readBalance();
}

export function balanceMayHaveChanged() {
  if (session.isLive()) readBalance();
}

async function readBalance() {
  // A stale figure is no cause for alarm: whatever failed here fails more visibly elsewhere.
  balance = (await api.get("credits").catch(() => null))?.balance ?? balance;
  draw();
}

function draw() {
  const mode = session.isLive() ? "live" : "test";
  const amount = balance === null ? "" : fill(gettext("Balance: %(credits)s"), { credits: credits(balance) });
  document.documentElement.dataset.mode = mode;
  checkRadio(byId("mode"), mode);
  byId("balance").textContent = amount;
  byId("mode-note").textContent = session.isLive() ? amount : gettext("Placeholders only. Nothing is charged.");
}
