// Saving a result as a resource.

import * as api from "../api.js";
import { ask } from "../dialogs.js";
import { byId, h, show } from "../dom.js";
import { fill, gettext } from "../i18n.js";
import { toast } from "../notices.js";

export const RESOURCE_TYPES = {
  1: gettext("Character"),
  2: gettext("Scene"),
  3: gettext("Prop"),
  4: gettext("Material"),
  5: gettext("Storyboard"),
};

export function saveAsResource(imageUrl) {
  show(
    byId("resource-type"),
    Object.entries(RESOURCE_TYPES).map(([value, label]) => h("option", { value }, label)),
  );
  ask("resource-dialog", {}, async ({ title, resourceType }) => {
    await api.post("resources", { title, resourceType: Number(resourceType), imageUrl });
    toast(fill(gettext("Saved. Mention it as @%(title)s."), { title }));
  });
}
