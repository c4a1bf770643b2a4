// The true a′. In its original temperament an organ sounds as it was recorded when `pitch` is 440,
// whatever its pipes' own a′ is; in any other, `pitch` is the a′ itself. A player sees only the a′.

import { clamp } from "../dom.js";
import { state } from "../link.js";
import { toast } from "../toasts.js";

const NOMINAL_HZ = 440;

/**
 * A row of the parameter table as it is shown, its value, and the fields that set a new one.
 * @param {import("../types.js").Organ} organ
 * @param {import("../types.js").Parameter} row
 */
export function withTruePitch({ own_pitch: ownHz, parameters }, row) {
  const { settings } = state;
  const scale = (temperament) => (temperament.toLowerCase() === "original" ? ownHz / NOMINAL_HZ : 1);
  const { low, high } = parameters.find(({ name }) => name === "pitch") ?? row;
  const now = scale(settings.temperament);
  const pitchFor = (hz, temperament) => clamp(+(hz / scale(temperament)).toFixed(4), low, high);

  function keepingPitch(temperament) {
    if (scale(temperament) === now) return { temperament };
    const pitch = pitchFor(settings.pitch * now, temperament);
    const hz = pitch * scale(temperament);
    if (Math.abs(hz - settings.pitch * now) > 0.05) toast(`In this temperament the nearest a′ is ${+hz.toFixed(1)} Hz.`);
    return { temperament, pitch };
  }

  if (row.name === "temperament") return { row, value: settings.temperament, fields: keepingPitch };
  if (row.name !== "pitch") return { row, value: settings[row.name], fields: (value) => ({ [row.name]: value }) };
  /** @type {[number, number]} */
  const slider = [Math.ceil(low * now), Math.floor(high * now)];
  return {
    row: { ...row, low: slider[0], high: slider[1], slider },
    value: +(settings.pitch * now).toFixed(1),
    fields: (hz) => ({ pitch: pitchFor(hz, settings.temperament) }),
  };
}
