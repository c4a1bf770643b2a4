// Voicing a whole stop.

import { button, heading, labelled, menu, onceButton, option, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, send, state } from "../link.js";
import { slider } from "../numbers.js";
import { observed } from "../observed.js";
import { toast } from "../toasts.js";
import { voicingOf } from "../voicer/edits.js";

const SLIDERS = {
  level_db: { label: "Stop level", unit: "dB", step: 0.5, low: -60, high: 20, travel: [-24, 12] },
  brightness_db: { label: "Brightness", unit: "dB", step: 0.5, low: -12, high: 12 },
  cents: { label: "Detune", unit: "cents", step: 0.5, low: -100, high: 100, travel: [-50, 50] },
};

/** The stop that is being voiced, here and pipe by pipe. */
export const voiced = observed({ stop: "" });

export function stopMenu(label, divisions, stops, change) {
  const stopOption = ({ name }) => option(name, Object.hasOwn(state.voicing, name) ? `${name} (voiced)` : name);
  const groups = divisions.map(({ name }, index) => {
    const own = stops.filter(({ division }) => division === index);
    return own.length > 0 && h("optgroup", { label: name }, own.map(stopOption));
  });
  return menu(label, voiced.stop, groups, change);
}

async function resetSliders(name) {
  const { level_db = 0, brightness_db = 0, cents = 0 } = voicingOf(name);
  if (!level_db && !brightness_db && !cents) return;
  if (!(await send("voicing", { name, level_db: 0, brightness_db: 0, cents: 0 }))) return;
  toast(`Reset the sliders of ${name}`, "change", { text: "Undo", act: () => send("voicing", { name, level_db, brightness_db, cents }) });
}

/** @param {import("../types.js").Organ} organ */
export function buildVoicing({ divisions, stops }, openVoicer) {
  const speaking = stops.filter(({ kind, division }) => kind === "stop" && division !== null);
  if (!speaking.length) return;
  voiced.stop = speaking[0].name;
  draw(byId("voicing"), () => {
    const name = voiced.stop;
    const sliders = Object.entries(SLIDERS).map(([field, limits]) =>
      slider(limits, voicingOf(name)[field] ?? 0, (value) => drag(`${field} of ${name}`, "voicing", { name, [field]: value })),
    );
    return [
      heading("Voicing"),
      labelled("Stop", stopMenu("Stop to voice", divisions, speaking, (own) => (voiced.stop = own))),
      sliders,
      row(
        speaking.some(({ keys }) => keys.length) && button("Pipe by pipe…", openVoicer, undefined, { id: "open-voicer" }),
        onceButton("Reset sliders", () => resetSliders(name)),
      ),
    ];
  });
}
