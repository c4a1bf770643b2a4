// The MIDI file of a service's step, and how it is played.

import { button, checkbox, labelled, menu, onceButton, option, row } from "../controls.js";
import { byId } from "../dom.js";
import { h } from "../draw.js";
import { drag, send, state } from "../link.js";
import { slider } from "../numbers.js";
import { counted } from "../words.js";
import { upload } from "./library.js";

const TEMPO = { label: "Tempo", low: 25, high: 400, step: 1, unit: "%", travel: [50, 150] };
const BREATH = { label: "Breath", low: 0, high: 30, step: 0.1, unit: "s", travel: [0, 4] };
const USUAL_VERSES = 20;
const INTRODUCTIONS = [2, 4, 6, 8, 12, 16];
const WHOLE_TUNE = 999;

function introduction({ introduction_bars: bars, introduction_from: from }, change) {
  const value = bars === 0 ? "0 last" : bars === WHOLE_TUNE ? `${bars} first` : `${bars} ${from}`;
  const counts = [...new Set([...INTRODUCTIONS, bars])].filter((own) => own % WHOLE_TUNE);
  const parts = ["last", "first"].map((end) => counts.map((own) => option(`${own} ${end}`, `The ${end} ${counted(own, "bar")}`)));
  const options = [option("0 last", "None"), parts, option(`${WHOLE_TUNE} first`, "The whole tune")];
  const choose = (own) => change({ introduction_bars: parseInt(own), introduction_from: own.split(" ")[1] });
  return labelled("Introduction", menu("Introduction", value, options, choose));
}

function verseRow(step, verse, stops) {
  const name = verse ? `verse ${verse}` : "the introduction";
  const usual = verse > 1 ? "As before" : "The step’s stops";
  return h(
    "li",
    { key: verse, class: "row" },
    h("span", { class: "grow" }, verse ? `Verse ${verse}` : "Introduction", h("small", {}, stops ? stops.join(", ") || "No stops" : usual)),
    stops && button("Draw", () => send("only", { names: stops }), `Draw the stops of ${name}`),
    stops && onceButton("Clear", () => send("verse_stops", { step, verse, store: false }), `Clear the stops of ${name}`),
    onceButton("Store", () => send("verse_stops", { step, verse }), `Store the stops for ${name}`),
  );
}

/** @param {import("../types.js").Music} music */
function manner(step, music) {
  const change = (fields) => send("step_music", { step, ...fields });
  const slide = (field) => (value) => drag(`${field} of ${step}`, "step_music", { step, [field]: value });
  const counts = Array.from({ length: Math.max(USUAL_VERSES, music.verses) }, (_, n) => n + 1);
  const verses = [...(music.introduction_bars ? [0] : []), ...counts.slice(0, music.verses)];
  return [
    slider(TEMPO, Math.round(100 * music.tempo), (percent) => slide("tempo")(percent / 100)),
    introduction(music, change),
    labelled("Verses", menu("Verses", music.verses, counts.map((own) => option(own)), (own) => change({ verses: Number(own) }))),
    slider(BREATH, music.breath_s, slide("breath_s")),
    h("div", { class: "choices" }, checkbox("Broaden the last line", music.broaden, (broaden) => change({ broaden }))),
    verses.length > 1 && h("ul", { "aria-label": "Stops for each verse" }, verses.map((verse) => verseRow(step, verse, music.verse_stops[verse]))),
  ];
}

export const isMissing = (music) => Boolean(music) && !state.library.includes(music.file);

export function stepMusic(step) {
  const music = state.step_music[step - 1];
  const files = [option("", "None"), isMissing(music) && option(music?.file, `${music?.file} (missing)`), state.library.map((name) => option(name))];
  const choose = (file) => send("step_music", { step, file: file || null });
  return h(
    "div",
    { id: "step-music" },
    row(
      labelled("MIDI file", menu(`MIDI file of step ${step}`, music?.file ?? "", files, choose)),
      button("Add…", () => byId("step-file").click(), `Add a MIDI file to step ${step}`),
    ),
    h("input", { id: "step-file", type: "file", accept: ".mid,.midi,.kar,.rmi", hidden: true, onchange: (event) => upload(event, { step }) }),
    music && manner(step, music),
  );
}
