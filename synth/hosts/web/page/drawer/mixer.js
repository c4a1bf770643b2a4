// The levels of microphone positions and of noises.

import { heading, note, onceButton } from "../controls.js";
import { byId } from "../dom.js";
import { draw } from "../draw.js";
import { drag, send, state } from "../link.js";
import { slider } from "../numbers.js";
import { inWords } from "../words.js";
import { reloadButton } from "./organs.js";

const LIMITS = { unit: "dB", low: -60, high: 12, travel: [-40, 12], step: 0.5 };

/** What each had before it was switched off. */
const lastLevels = new Map();

function channel(name) {
  const level = state.mixer[name];
  const isOff = level === "off";
  if (!isOff) lastLevels.set(name, level);
  const flip = () => send("mixer", { name, level: isOff ? (lastLevels.get(name) ?? 0) : "off" });
  const mute = onceButton("Off", flip, `${name} off`, { class: "mute", "aria-pressed": isOff });
  const change = (to) => drag(`mixer ${name}`, "mixer", { name, level: to });
  return slider({ ...LIMITS, label: name }, isOff ? null : level, change, {}, mute);
}

/** @param {import("../types.js").Organ} organ */
export function buildMixer({ perspectives, noises, unloaded }) {
  const names = [...perspectives, ...noises];
  draw(byId("mixer"), () => {
    const wanted = unloaded.filter((name) => state.mixer[name] !== "off");
    const advice = wanted.length > 0 && [`To hear ${inWords(wanted)}, the organ must be opened again. `, reloadButton()];
    return names.length > 0 && [heading("Mixer"), names.map(channel), note(advice, { role: "status" })];
  });
}
