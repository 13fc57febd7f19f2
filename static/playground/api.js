// Calls Gesso's public API.

import { gettext } from "./i18n.js";
import * as session from "./session.js";

export class ApiError extends Error {
  constructor({ code, message, param }, retryAfter = 0) {
    super(message);
    Object.assign(this, { code, param, retryAfter });
  }
}

export const wasAborted = (error) => error.name === "AbortError";

export const mayPass = (error) => error.code === "unreachable" || error.code === "rate_limited";

export function unreachable() {
  return new ApiError({ code: "unreachable", message: gettext("The server did not answer.") });
}

export const orUnreachable = (error) => Promise.reject(wasAborted(error) ? error : unreachable());

/** A path without a leading slash is under the native API. */
export const addressOf = (path) => new URL(path, `${location.origin}/api/v1/ai/`).href;

export function accessHeaders() {
  return { Authorization: `Bearer ${session.token()}`, ...(!session.isLive() && { "Gesso-Test-Mode": "true" }) };
}

/** One request with just these headers. Anything but success is thrown as an ApiError. */
export async function exchange(method, path, { body, headers, signal } = {}) {
  if (body && !(body instanceof FormData)) {
    [body, headers] = [JSON.stringify(body), { ...headers, "Content-Type": "application/json" }];
  }
  const response = await fetch(addressOf(path), { method, body, headers, signal }).catch(orUnreachable);
  if (response.ok) return response;
  // A proxy's error page has no such body.
  const { error } = await response.json().catch(() => ({}));
  const fallback = { code: response.status === 413 ? "too_large" : "unreachable", message: `HTTP ${response.status}` };
  throw new ApiError(error ?? fallback, Number(response.headers.get("Retry-After")));
}

let renewal = null;

/** Whether the login could be renewed. Requests that find it expired together share one attempt. */
function renewLogin() {
  if (!session.refreshToken()) return false;
  renewal ??= exchange("POST", "/api/v1/auth/token/refresh", { body: { refresh: session.refreshToken() } })
    .then(async (response) => {
      session.keepCredentials({ token: (await response.json()).access });
      return true;
    })
    .catch((error) => (error.code === "unauthenticated" ? false : Promise.reject(error)))
    .finally(() => (renewal = null));
  return renewal;
}

export async function send(method, path, options, mayRenew = true) {
  try {
    return await exchange(method, path, { ...options, headers: { ...options?.headers, ...accessHeaders() } });
  } catch (error) {
    if (error.code !== "unauthenticated") throw error;
    if (mayRenew && (await renewLogin())) return send(method, path, options, false);
    session.signOut({ expired: true });
    throw error;
  }
}

const json = async (...request) => (await send(...request)).json().catch(orUnreachable);

export const get = (path, query, signal) =>
  json("GET", query ? `${path}?${new URLSearchParams(query)}` : path, { signal });
export const post = (path, body, signal) => json("POST", path, { body, signal });
/** Repeated with the same key, it gets the first answer and is not paid for again. */
export const postOnce = (key, path, body, signal) =>
  json("POST", path, { body, signal, headers: { "Idempotency-Key": key } });
export const patch = (path, body) => json("PATCH", path, { body });
export const remove = (path) => send("DELETE", path);

// crypto.randomUUID is missing on plain HTTP.
export const newIdempotencyKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const abort = () => reject(signal.reason);
    signal.addEventListener("abort", abort, { once: true });
    setTimeout(() => resolve(signal.removeEventListener("abort", abort)), milliseconds);
  });
}
