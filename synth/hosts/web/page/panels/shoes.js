// The shoes and sliders of a painted console.

import { clamp } from "../dom.js";
import { chosenToLearn, isNotForLearning } from "../learning.js";
import { drag, dragged, state } from "../link.js";
import { LEAST_TRAVEL_PX, OPEN, STEPS } from "../shoes.js";

const QUIETEST_DB = -60;
const WHEEL_STEP = 6;

// A fader is a level of the mixer, whose gain goes evenly from one end of its travel to the other.
function fader({ target, level, gains: [closed, open], is_box: isBox }) {
  const subject = `mixer ${target}`;
  return {
    learn: () => (isBox ? chosenToLearn("swell", target) : isNotForLearning()),
    position() {
      const db = dragged[subject]?.level ?? state.mixer[level];
      return clamp(Math.round((OPEN * ((db === "off" ? 0 : 10 ** (db / 20)) - closed)) / (open - closed || 1)), 0, OPEN);
    },
    move(position) {
      const db = 20 * Math.log10(closed + ((open - closed) * position) / OPEN);
      drag(subject, "mixer", { name: target, level: db < QUIETEST_DB ? "off" : Number(db.toFixed(2)) });
    },
  };
}

function pedal({ verb, target }) {
  const name = target || undefined;
  const subject = `${verb} ${name}`;
  return {
    learn: () => chosenToLearn(verb, name),
    position: () => dragged[subject]?.position ?? (name ? state.swell[name] : state.crescendo),
    move: (position) => void drag(subject, verb, { name, position }),
  };
}

/**
 * Makes a control follow a drag, the wheel and the arrow keys. Gives a function that tells its position.
 * @param {HTMLElement} control
 * @param {import("../types.js").PanelElement} part
 */
export function makeShoe(control, { action, inverted, box }) {
  const { learn, position, move } = action.verb === "fader" ? fader(action) : pedal(action);
  const moveTo = (to) => move(clamp(Math.round(to), 0, OPEN));
  const isLevel = box[2] > 2 * box[3];
  const along = (event) => (isLevel ? event.clientX : inverted ? event.clientY : -event.clientY);
  /** @type {{ from: number, position: number, travel: number } | null} */
  let grip = null;
  Object.assign(control, { role: "slider", tabIndex: 0, ariaOrientation: isLevel ? "horizontal" : "vertical", ariaValueMin: 0, ariaValueMax: OPEN });
  // It moves from where it stands, as a real one does: a stray touch must not bring full organ.
  control.onpointerdown = (event) => {
    if (event.button || learn()) return;
    const { width, height } = control.getBoundingClientRect();
    control.setPointerCapture(event.pointerId);
    grip = { from: along(event), position: position(), travel: Math.max(isLevel ? width : height, LEAST_TRAVEL_PX) };
  };
  control.onpointermove = (event) => grip && moveTo(grip.position + (OPEN * (along(event) - grip.from)) / grip.travel);
  control.onlostpointercapture = () => (grip = null);
  control.addEventListener("wheel", ({ deltaY }) => moveTo(position() - clamp(deltaY / 4, -WHEEL_STEP, WHEEL_STEP)), { passive: true });
  control.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") learn();
    else if (event.key in STEPS) moveTo(position() + STEPS[event.key]);
    else return;
    event.preventDefault();
  };
  return position;
}
