// JSON without losses: a number that JavaScript would change, such as a 64-bit seed, keeps its own digits.

const isRaw = (value) => JSON.isRawJSON?.(value) ?? false;

export function parse(source) {
  return JSON.parse(source, (key, value, context) =>
    typeof value === "number" && context && context.source !== String(value) ? JSON.rawJSON(context.source) : value,
  );
}

export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !isRaw(value);
export const asObject = (value) => (isObject(value) ? value : {});
export const asList = (value) => (Array.isArray(value) ? value : []);
export const isNumber = (value) => typeof value === "number" || isRaw(value);
export const asText = (value) => (value == null ? "" : typeof value === "string" ? value : JSON.stringify(value));

/** Indented, but with whatever is short on one line. */
export function format(value, indent = "") {
  if (!isObject(value) && !Array.isArray(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const parts = Array.isArray(value)
    ? value.map((item) => format(item, inner))
    : Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${format(item, inner)}`);
  const line = open + parts.join(", ") + close;
  if (line.length + indent.length <= 72 && !line.includes("\n")) return line;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${indent}${close}`;
}

// Each reader keeps what it cannot read as text, for the server to refuse beside the field.

export const readText = (typed) => (typed === "" ? undefined : typed);

export function readNumber(typed) {
  const value = readJson(typed);
  return isNumber(value) ? value : readText(typed.trim());
}

export function readJson(typed) {
  try {
    return parse(typed);
  } catch {
    return typed.trim() ? typed : undefined;
  }
}

/** Items between commas, Chinese ones included. One that holds a comma is written in double quotes. */
export function readList(typed) {
  const items = typed.match(/\s*"(?:[^"\\]|\\.)*"\s*(?=[,，、]|$)|[^,，、]+/g) ?? [];
  return items.map((item) => item.trim()).filter(Boolean).map((item) => (/^".*"$/.test(item) ? readJson(item) : item));
}

export function showList(values) {
  const quoted = (item) => (/[,，、"\n]|^\s|\s$|^$/.test(item) ? JSON.stringify(item) : item);
  return asList(values).map(asText).map(quoted).join(", ");
}
