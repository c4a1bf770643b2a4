// A double click or a double tap counts once, wherever its second half lands.

const DOUBLE_MS = 500;
const NEAR_PX = 32;

/** @type {MouseEvent | null} */
let latest = null;
/** @type {MouseEvent | null} */
let guarded = null;

/**
 * For a handler that deletes, adds or undoes. By the second click another row's Delete, or Undo,
 * may lie under the finger, so it is the place that is guarded and not the button.
 */
export const once = (act) => (event) => {
  guarded = event instanceof MouseEvent ? event : latest;
  return act(event);
};

/** Whether this click, or the lifting of this finger, is the second half of a guarded press. */
export function isRepeat(press) {
  if (!guarded) return false;
  const isSoon = press.detail > 1 || press.timeStamp - guarded.timeStamp < DOUBLE_MS;
  const isByKey = press.type === "click" && !press.detail;
  const isNear = Math.hypot(press.clientX - guarded.clientX, press.clientY - guarded.clientY) < NEAR_PX;
  return isSoon && (isByKey ? press.target === guarded.target : isNear);
}

addEventListener("click", (click) => {
  if (isRepeat(click)) {
    click.preventDefault();
    click.stopImmediatePropagation();
  } else [latest, guarded] = [click, null];
}, true);
addEventListener("input", () => (guarded = null), true);
// Enter repeats while it is held, and would press the button each time.
addEventListener("keydown", (event) => {
  const isHeld = event.repeat && event.key === "Enter";
  if (isHeld && event.target instanceof Element && event.target.matches("input, button")) event.preventDefault();
}, true);
