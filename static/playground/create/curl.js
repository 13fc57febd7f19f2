// "Copy as curl": a job as a command for a POSIX shell.

import { accessHeaders, addressOf } from "../api.js";
import { ask } from "../dialogs.js";
import { gettext } from "../i18n.js";
import { toast } from "../notices.js";
import { refreshToken } from "../session.js";

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export async function copyAsCurl({ generationType, modelId, prompt, aiParams }) {
  const headers = Object.entries({ ...accessHeaders(), "Content-Type": "application/json" });
  const command = [
    `curl -sS ${quoted(addressOf("jobs?wait=30"))}`,
    ...headers.map(([name, value]) => `-H ${quoted(`${name}: ${value}`)}`),
    `-d ${quoted(JSON.stringify({ generationType, modelId, prompt, aiParams }, null, 2))}`,
  ].join(" \\\n  ");
  try {
    await navigator.clipboard.writeText(command);
  } catch {
    // There is no clipboard on plain HTTP, except on this machine.
    return ask("curl-dialog", { command });
  }
  toast(
    refreshToken()
      ? gettext("Copied. It holds your login token, which expires soon.")
      : gettext("Copied. It holds your key, so keep it private."),
  );
}
