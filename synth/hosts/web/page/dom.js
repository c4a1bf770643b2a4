// Building the page. Names only ever become text nodes and attribute values, never markup.

import { isRepeat } from "./slips.js";

export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children.filter(Boolean));
  return made;
}

export const setPressed = (button, on) => button.setAttribute("aria-pressed", on);
export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

// A browser makes no click of a touch while another finger is down, as it is on a held chord.
export function onPress(button, act) {
  let touchedAt = -Infinity;
  button.addEventListener("pointerup", (event) => {
    if (event.pointerType !== "touch") return;
    if (!button.contains(document.elementFromPoint(event.clientX, event.clientY))) return;
    touchedAt = event.timeStamp;
    if (!button.disabled && !isRepeat(event)) act(event);
  });
  button.addEventListener("click", (event) => {
    if (event.timeStamp - touchedAt > 600) act(event);
  });
  return button;
}

// Choices that belong to this screen, not to the organ. Private browsing may refuse to keep them.
export function remembered(name, value, storage = "localStorage") {
  try {
    if (value !== undefined) window[storage].setItem(name, value);
    return window[storage].getItem(name);
  } catch {
    return null;
  }
}
