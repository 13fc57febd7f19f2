// The controls of what has limits rather than values: reference files, the prompt, and free pixels.

import { checkbox, errorsAt, listField, more, numberField, row, textField } from "./controls.js";
import { h } from "./dom.js";
import { asObject } from "./json.js";

const IMAGE = {
  min_dimension: "Shortest side (px)",
  max_dimension: "Longest side (px)",
  min_pixels: "Fewest pixels",
  max_pixels: "Most pixels",
  aspect_ratio_min: "Lowest ratio",
  aspect_ratio_max: "Highest ratio",
  object_max: "Most objects",
  character_max: "Most characters",
  style_max: "Most styles",
};
const AUDIO = { min_duration: "Shortest (s)", max_duration: "Longest (s)" };
const PROMPT = {
  max_chars: "Most characters",
  max_chars_cn: "Advised Chinese characters",
  max_words_en: "Advised English words",
};
const FREE_PIXELS = {
  min_side: "Shortest side",
  max_side: "Longest side",
  min_pixels: "Fewest pixels",
  max_pixels: "Most pixels",
  multiple_of: "Multiple of",
  min_ratio: "Lowest ratio",
  max_ratio: "Highest ratio",
};

const numbers = (slot, labels, size = "") =>
  Object.entries(labels).map(([key, label]) => numberField(label, slot.at(key), { size }));

export function fileControls({ name, shape }) {
  const images = name === "referenceImage";
  return [
    row(
      images && numberField("At most", shape.atOneOf(["total_max", "num", "max"]), { placeholder: "1" }),
      numberField("At least", shape.at("min"), { placeholder: "0" }),
      numberField("Largest (MB)", shape.at("max_size_mb")),
      listField("Formats", shape.at("formats"), { placeholder: "Any" }),
    ),
    more("More limits", row(numbers(shape, images ? IMAGE : AUDIO))),
  ];
}

export function promptControls({ shape }) {
  return [row(numbers(shape, PROMPT)), row(textField("Hint", shape.at("hint"), { size: "full" }))];
}

export function freePixelControls({ shape }) {
  const slot = shape.at("free_pixels");
  const listed = shape.at("values").get() !== undefined;
  const on = Boolean(slot.get()) || !listed;
  return h(
    "div",
    { class: "stack" },
    listed && checkbox("Also take any width and height within bounds", on, (wanted) => slot.set(wanted ? {} : undefined)),
    on && row(numbers(slot.spelledOut(asObject), FREE_PIXELS, "narrow")),
    errorsAt(slot.path),
  );
}
