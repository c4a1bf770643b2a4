// Typing a number. A browser's own number field drops whichever decimal mark its locale lacks, and
// makes 15 of "1,5", so these are text fields that read the number themselves.

import { clamp } from "./dom.js";
import { h } from "./draw.js";
import { toast } from "./toasts.js";

/**
 * @typedef {object} Limits
 * @property {string} label
 * @property {number} low
 * @property {number} high
 * @property {number} [step]
 * @property {string} [unit]
 * @property {boolean} [whole]
 */

const written = (value) => `${+value.toFixed(2)}`;

function parse(text, unit) {
  const plain = text
    .normalize("NFKC")
    .toLowerCase()
    .replace(unit.toLowerCase(), "")
    .replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16)
    .replace(/[,٫]/, ".")
    .replace(/[−–]/, "-")
    .trim();
  return /^[+-]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

/**
 * The number in `text`, or null once the player has been told what would do.
 * @param {string} text
 * @param {Limits} limits
 */
export function readNumber(text, { label, low, high, unit = "", whole = false }) {
  const value = parse(text, unit);
  if (low <= value && value <= high && (!whole || Number.isInteger(value))) return value;
  const range = `from ${written(low)} to ${written(high)} ${unit}`.replaceAll("-", "−").trim();
  toast(`${label}: type a ${whole ? "whole " : ""}number ${range}.`, "error");
  return null;
}

/** The attributes of any field for a number. A phone's keypad for numbers has no minus sign. */
export const numeric = ({ low, whole = false }) => ({
  type: "text",
  class: "number",
  inputmode: low < 0 ? null : whole ? "numeric" : "decimal",
  autocomplete: "off",
  spellcheck: "false",
});

/**
 * Calls `change` only with a number that is within the limits.
 * @param {Limits} limits
 * @param {number | null} value
 */
export function numberField(limits, value, change, props = {}) {
  const { label, low, high, step = 1, unit = "" } = limits;
  function onchange({ target }) {
    const typed = readNumber(target.value, limits);
    return typed === null ? undefined : change(typed);
  }
  function onkeydown(event) {
    const way = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    const now = parse(event.target.value, unit);
    if (!way || Number.isNaN(now)) return;
    event.preventDefault();
    event.target.value = written(clamp(now + way * step, low, high));
    event.target.dispatchEvent(new Event("change"));
  }
  return h("input", {
    ...numeric(limits),
    role: "spinbutton",
    "aria-label": unit ? `${label} in ${unit}` : label,
    "aria-valuemin": low,
    "aria-valuemax": high,
    "aria-valuenow": value === null ? null : written(value),
    value: value === null ? "" : written(value),
    onchange,
    onkeydown,
    ...props,
  });
}

/**
 * A slider with its number beside it. With no value it is greyed.
 * @param {Limits & { travel?: number[] }} limits `travel` is the part that the slider covers.
 * @param {number | null} value
 */
export function slider(limits, value, change, props = {}, ...more) {
  const { label, step, unit, travel: [min, max] = [limits.low, limits.high] } = limits;
  const both = { disabled: value === null, ...props };
  const range = { type: "range", min, max, step, value: value ?? min, "aria-label": label };
  const spoken = value === null ? null : `${written(value)} ${unit}`;
  return h(
    "div",
    { key: label, class: both.disabled ? "field idle" : "field" },
    h("span", { "aria-hidden": true }, label),
    h("input", { ...range, "aria-valuetext": spoken, oninput: ({ target }) => change(target.valueAsNumber), ...both }),
    numberField(limits, value, change, both),
    h("small", { "aria-hidden": true }, unit),
    more,
  );
}
