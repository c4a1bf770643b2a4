// A page-turning pedal is a keyboard with two keys. While a list is chosen they step through it,
// whatever was touched last: on a menu they would load a preset, and on a shoe they would move it.

import { send, state } from "./link.js";

// Such pedals send one pair or the other.
const STEPS = { PageDown: "next", ArrowRight: "next", PageUp: "previous", ArrowLeft: "previous" };

/** @type {EventTarget | null} The field whose text was last entered, and has not been touched since. */
let entered = null;

// A caret, and the selection among the voicer's pipes, have no other keys to move by.
function needsArrows(target) {
  const hasText = target instanceof HTMLInputElement && target.type === "text" && target.value !== "";
  return (hasText && target !== entered) || target.matches(".pipe");
}

function onKey(event) {
  if (event.key === "Enter") entered = event.target;
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!state.service || !Object.hasOwn(STEPS, event.key) || isModified) return;
  const target = event.target instanceof Element ? event.target : document.body;
  if (target.closest("dialog") || (event.key.startsWith("Arrow") && needsArrows(target))) return;
  event.preventDefault();
  event.stopPropagation();
  if (!event.repeat) send(STEPS[event.key]);
}

export function listenToPageTurner() {
  addEventListener("keydown", onKey, true);
  for (const type of ["input", "pointerdown", "focusin"]) addEventListener(type, () => (entered = null), true);
}
