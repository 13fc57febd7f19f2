// Django's JavaScript catalog, and numbers and lists in the page's language.

export const { gettext, ngettext } = window.django;
const language = document.documentElement.lang;
const numbers = new Intl.NumberFormat(language, { maximumFractionDigits: 9 });

export const fill = (text, values) => window.django.interpolate(text, values, true);

export const anyOf = (items) => new Intl.ListFormat(language, { type: "disjunction" }).format(items);

export const allOf = (items) => new Intl.ListFormat(language).format(items);

export function credits(amount) {
  const text = ngettext("%(amount)s credit", "%(amount)s credits", amount);
  return fill(text, { amount: numbers.format(amount) });
}

export const seconds = (count) => fill(gettext("%(count)s s"), { count });

export function moment(timestamp) {
  const date = new Date(timestamp);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(language, today ? { timeStyle: "short" } : { dateStyle: "medium" });
}
