// The metronome.

import { button, heading, labelled, menu, note, option, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, send, state } from "../link.js";
import { slider } from "../numbers.js";

const TEMPO = { label: "Beats a minute", low: 20, high: 300, step: 1, unit: "", travel: [40, 208] };
const MOST_BEATS = 12;

function metronome() {
  const { on, tempo, beats } = state.metronome;
  const bars = Array.from({ length: MOST_BEATS }, (_, n) => option(n + 1, n ? `${n + 1} beats` : "No accent"));
  return [
    heading("Metronome"),
    row(
      button(on ? "Stop" : "Start", () => send("metronome", { on: !on }), `${on ? "Stop" : "Start"} the metronome`, { id: "metronome-switch" }),
      h("button", { type: "button", id: "tap", onpress: () => send("tap") }, "Tap the tempo"),
    ),
    slider(TEMPO, tempo, (own) => drag("metronome", "metronome", { tempo: own })),
    labelled("Bar", menu("Bar", beats, bars, (own) => send("metronome", { beats: Number(own) }))),
    note("It is never heard in a recording."),
  ];
}

export const buildMetronome = () => draw(byId("metronome"), metronome);
