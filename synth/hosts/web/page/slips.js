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
  guarded = latest;
  return act(event);
};

function isRepeat(click) {
  if (!guarded) return false;
  const isNear = Math.hypot(click.clientX - guarded.clientX, click.clientY - guarded.clientY) < NEAR_PX;
  const isSoon = click.detail > 1 || click.timeStamp - guarded.timeStamp < DOUBLE_MS;
  // A click made with Enter or Space has no place.
  return isSoon && (click.detail ? isNear : click.target === guarded.target);
}

addEventListener("click", (click) => {
  if (isRepeat(click)) {
    click.preventDefault();
    click.stopImmediatePropagation();
  } else [latest, guarded] = [click, null];
}, true);
addEventListener("input", () => (guarded = null), true);
addEventListener("keydown", (event) => {
  const isHeld = event.repeat && event.key === "Enter";
  if (isHeld && event.target instanceof Element && event.target.matches("input, button")) event.preventDefault();
}, true);
