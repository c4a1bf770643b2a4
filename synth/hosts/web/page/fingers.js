// The keys that this page holds. A finger is a pointer, or a key of the computer.

import { send } from "./link.js";

const VELOCITY = 100;
const fingers = new Map();

const isHeld = (key) => [...fingers.values()].includes(key);

function move(key, down) {
  key.button.classList.toggle("touched", down);
  send("key", { division: key.division, note: key.note, velocity: down ? VELOCITY : 0 });
}

// Puts a finger on a key, or with no key lifts it.
export function put(finger, key) {
  const before = fingers.get(finger);
  if (before === key) return;
  fingers.delete(finger);
  if (key && !isHeld(key)) move(key, true);
  if (key) fingers.set(finger, key);
  if (before && !isHeld(before)) move(before, false);
}

export function liftAll() {
  for (const finger of [...fingers.keys()]) put(finger);
}

// A page that has lost the focus is never told that a key came up.
addEventListener("blur", liftAll);
addEventListener("pagehide", liftAll);
document.addEventListener("visibilitychange", liftAll);
