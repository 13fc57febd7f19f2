// Who is signed in, and in which mode.

import { signal } from "./signal.js";
import { device, tab } from "./storage.js";

let credentials = tab.read("credentials") ?? device.read("credentials");
let live = tab.read("live") === true;

export const modeChanged = signal();

export const token = () => credentials?.token;
export const refreshToken = () => credentials?.refresh;
export const hasTestKey = () => Boolean(token()?.startsWith(document.documentElement.dataset.testKeyPrefix));
export const isLive = () => live && !hasTestKey();

/** Takes `{token, refresh, remember}`, or the part of it that has changed. */
export function keepCredentials(changes) {
  credentials = { ...credentials, ...changes };
  (credentials.remember ? device : tab).write("credentials", credentials);
}

export function setLive(value) {
  live = value;
  tab.write("live", live);
  modeChanged.send();
}

/** Starts the page afresh, so that nothing of this user's is left for the next. */
export function signOut({ expired = false } = {}) {
  tab.clear();
  device.remove("credentials");
  if (expired) tab.write("expired", true);
  history.replaceState(null, "", location.pathname);
  location.reload();
}
