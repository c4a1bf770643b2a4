// The swell and crescendo pedals.

import { byId, clamp, element } from "./dom.js";
import { chosenToLearn } from "./learning.js";
import { dragger, state, watch } from "./link.js";

const OPEN = 127;
const STEPS = { ArrowUp: 4, ArrowRight: 4, ArrowDown: -4, ArrowLeft: -4 };
Object.assign(STEPS, { PageUp: 16, PageDown: -16, End: OPEN, Home: -OPEN });

function shoe(command, name, read) {
  const label = name ?? "Crescendo";
  const tread = element("div", {
    class: `tread ${command}`,
    role: "slider",
    tabindex: 0,
    "aria-label": `${label} pedal`,
    "aria-orientation": "vertical",
    "aria-valuemin": 0,
    "aria-valuemax": OPEN,
  });
  let position = 0;
  let grip = null;

  function show(value) {
    position = value;
    tread.style.setProperty("--open", value / OPEN);
    tread.setAttribute("aria-valuenow", value);
    tread.setAttribute("aria-valuetext", `${Math.round((100 * value) / OPEN)}%`);
  }
  const follow = () => drag.busy || show(read());
  const drag = dragger(command, follow);
  function move(value) {
    show(clamp(Math.round(value), 0, OPEN));
    drag({ name, position });
  }

  // It moves from where it stands, as a real one does: a stray touch must not bring full organ.
  tread.onpointerdown = (event) => {
    if (event.button || chosenToLearn(command, name)) return;
    tread.setPointerCapture(event.pointerId);
    grip = { id: event.pointerId, y: event.clientY, position };
  };
  tread.onpointermove = (event) => {
    if (grip?.id !== event.pointerId) return;
    move(grip.position + (OPEN * (grip.y - event.clientY)) / Math.max(tread.offsetHeight, 70));
  };
  tread.onlostpointercapture = () => (grip = null);
  tread.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") chosenToLearn(command, name);
    else if (event.key in STEPS) move(position + STEPS[event.key]);
    else return;
    event.preventDefault();
  };
  watch(command, follow);
  const caption = element("span", { title: label, "aria-hidden": true }, label);
  return element("div", { class: "shoe" }, tread, caption);
}

export function buildShoes(organ) {
  byId("shoes").append(
    ...organ.swell_boxes.map((name) => shoe("swell", name, () => state.swell[name])),
    shoe("crescendo", undefined, () => state.crescendo),
  );
}
