// Signing in with a key or a password.

import { ApiError, exchange } from "./api.js";
import { byId, show } from "./dom.js";
import { gettext } from "./i18n.js";
import { caution, problem } from "./notices.js";
import { keepCredentials } from "./session.js";
import { tab } from "./storage.js";

/** Shows the form, and resolves once the server has accepted what was entered. */
export function signIn() {
  const [form, alert] = [byId("sign-in-form"), byId("sign-in-problem")];
  byId("sign-in").hidden = false;
  byId("key").focus();
  if (tab.read("expired")) show(alert, caution(gettext("Your key or login is no longer valid. Sign in again.")));
  tab.remove("expired");
  byId("sign-in-method").addEventListener("change", ({ target }) => {
    show(alert);
    for (const fields of form.querySelectorAll("[data-method]")) {
      fields.hidden = fields.disabled = fields.dataset.method !== target.value;
    }
  });
  return new Promise((resolve) => {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const { key, username, password, remember } = Object.fromEntries(new FormData(form));
      try {
        const credentials = await (key === undefined ? logIn(username, password) : checkKey(key.trim()));
        keepCredentials({ ...credentials, remember: Boolean(remember) });
        form.reset();
        byId("sign-in").hidden = true;
        resolve();
      } catch (error) {
        show(alert, problem(error));
      }
    });
  });
}

async function checkKey(key) {
  // A header cannot hold other characters, and fetch would report that as a network failure.
  if (!/^[!-~]+$/.test(key)) throw new ApiError({ message: gettext("That is not a key. Paste the key alone.") });
  await exchange("GET", "credits", { headers: { Authorization: `Bearer ${key}` } });
  return { token: key };
}

async function logIn(username, password) {
  const response = await exchange("POST", "/api/v1/auth/token", { body: { username, password } });
  const { access, refresh } = await response.json();
  return { token: access, refresh };
}
