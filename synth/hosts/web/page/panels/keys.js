// The keys of a painted console, played by mouse, touch or the computer's keys.

import { put } from "../fingers.js";
import { keyAt, listenToPointers, noteName, playOn } from "../keyboards.js";
import { chosenToLearn } from "../learning.js";

const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -12, ArrowUp: 12 };

/** @type {WeakMap<EventTarget, { division: number, note: number }>} */
const keyOf = new WeakMap();

const onPanel = (desk, division) => [...desk.querySelectorAll(`[data-division="${division}"]`)];

/** Makes a button a key. False if the organ has no such key. */
export function makeKey(button, { target: division, amount: note }, organ) {
  const key = keyAt(division, note);
  if (!key) return false;
  keyOf.set(button, key);
  Object.assign(button, { tabIndex: -1, ariaLabel: `${organ.divisions[division].name} ${noteName(note)}` });
  button.dataset.division = division;
  return true;
}

function nearest(buttons, note) {
  const distance = (button) => Math.abs((keyOf.get(button)?.note ?? 0) - note);
  return buttons.reduce((best, own) => (distance(own) < distance(best) ? own : best), buttons[0]);
}

/** Tab reaches one key of each keyboard, and the arrows the others. */
export function offerKeys(desk, organ) {
  organ.divisions.forEach((_, division) => nearest(onPanel(desk, division), 60)?.setAttribute("tabindex", 0));
}

export function listenToKeys(desk, organ) {
  listenToPointers(desk, keyOf);
  desk.addEventListener("focusin", ({ target }) => keyOf.has(target) && playOn(keyOf.get(target)?.division));
  desk.addEventListener("keydown", (event) => {
    const key = keyOf.get(event.target);
    if (key && event.key in ARROWS) {
      const next = nearest(onPanel(desk, key.division), key.note + ARROWS[event.key]);
      event.target.tabIndex = -1;
      next.tabIndex = 0;
      next.focus();
    } else if (key && [" ", "Enter"].includes(event.key)) {
      if (!event.repeat && !chosenToLearn("keys", organ.divisions[key.division].name)) put(event.code, key);
    } else return;
    event.preventDefault();
  });
  desk.addEventListener("keyup", (event) => keyOf.has(event.target) && event.preventDefault());
}
