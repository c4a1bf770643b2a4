// The swell and crescendo pedals.

import { byId, clamp } from "./dom.js";
import { draw, h } from "./draw.js";
import { chosenToLearn } from "./learning.js";
import { drag, dragged, state } from "./link.js";

export const OPEN = 127;
export const LEAST_TRAVEL_PX = 70;
export const STEPS = { ArrowUp: 4, ArrowRight: 4, ArrowDown: -4, ArrowLeft: -4, PageUp: 16, PageDown: -16, End: OPEN, Home: -OPEN };

/** For each pointer on a shoe, where the two were when it came down. */
const grips = new Map();

function shoe(command, name, standsAt) {
  const [label, subject] = [name ?? "Crescendo", `${command} ${name}`];
  const position = dragged[subject]?.position ?? standsAt;
  const move = (to) => void drag(subject, command, { name, position: clamp(Math.round(to), 0, OPEN) });
  const tread = h("div", {
    class: `tread ${command}`,
    role: "slider",
    tabindex: 0,
    "--open": position / OPEN,
    "aria-label": `${label} pedal`,
    "aria-orientation": "vertical",
    "aria-valuemin": 0,
    "aria-valuemax": OPEN,
    "aria-valuenow": position,
    "aria-valuetext": `${Math.round((100 * position) / OPEN)}%`,
    // It moves from where it stands, as a real one does: a stray touch must not bring full organ.
    onpointerdown({ target, button, pointerId, clientY }) {
      if (button || chosenToLearn(command, name)) return;
      target.setPointerCapture(pointerId);
      grips.set(pointerId, { y: clientY, position });
    },
    onpointermove({ target, pointerId, clientY }) {
      const grip = grips.get(pointerId);
      if (grip) move(grip.position + (OPEN * (grip.y - clientY)) / Math.max(target.offsetHeight, LEAST_TRAVEL_PX));
    },
    onlostpointercapture: ({ pointerId }) => grips.delete(pointerId),
    onkeydown(event) {
      if (event.key === "Enter" || event.key === " ") chosenToLearn(command, name);
      else if (event.key in STEPS) move(position + STEPS[event.key]);
      else return;
      event.preventDefault();
    },
  });
  return h("div", { class: "shoe" }, tread, h("span", { title: label, "aria-hidden": true }, label));
}

/** @param {import("./types.js").Organ} organ */
export function buildShoes({ swell_boxes: boxes }) {
  draw(byId("shoes"), () => [
    boxes.map((name) => shoe("swell", name, state.swell[name])),
    shoe("crescendo", undefined, state.crescendo),
  ]);
}
