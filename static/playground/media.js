// Shows and downloads Gesso's own files. No other host is ever contacted.

import { exchange } from "./api.js";
import { button, h, icon } from "./dom.js";
import { gettext } from "./i18n.js";
import { guarded } from "./notices.js";

const ORIGINS = [location.origin, document.documentElement.dataset.mediaOrigin]
  .filter(Boolean)
  .map((origin) => new URL(origin).origin);

export const isOwnLink = (url) => URL.canParse(url) && ORIGINS.includes(new URL(url).origin);

export const isVideo = (output) => output.mimeType.startsWith("video/");

export function thumbnail(url, alt = "") {
  if (!isOwnLink(url)) return h("span", { class: "thumbnail" }, icon("image"));
  return h("img", { class: "thumbnail", src: url, alt, loading: "lazy" });
}

/** A video loads nothing until it is played, so that a long thread leaves the browser's connections free. */
export function player(output, description) {
  const { url, width, height, coverUrl } = output;
  const media = isVideo(output)
    ? h("video", {
        src: url,
        poster: coverUrl,
        controls: true,
        playsinline: true,
        preload: "none",
        "aria-label": description,
      })
    : h(
        "a",
        { href: url, target: "_blank", rel: "noopener" },
        h("img", { src: url, alt: description, loading: "lazy" }),
      );
  const frame = h("div", { class: "frame" }, media);
  if (width && height) frame.style.setProperty("--ratio", width / height);
  return frame;
}

export function downloadButton(output) {
  return button(
    gettext("Download"),
    guarded(() => download(output.url)),
    { symbol: "download" },
  );
}

async function download(url) {
  const link = h("a", { href: url, download: new URL(url).pathname.split("/").pop() });
  // Browsers ignore `download` on a link to another origin.
  if (link.origin !== location.origin) {
    link.href = URL.createObjectURL(await (await exchange("GET", url)).blob());
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
  link.click();
}
