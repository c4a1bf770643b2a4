// Practising with a MIDI file.

import { button, checkbox, heading, labelled, onceButton, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, dragged, send, state } from "../link.js";
import { observed } from "../observed.js";
import { clock, inPlayersWords } from "../words.js";
import { cues } from "./cues.js";
import { upload } from "./library.js";

/** Where the seek bar is being held. The music goes there only when it is let go. */
const seeking = observed({ to: /** @type {number | null} */ (null) });

/** @param {import("../types.js").Piece} piece */
function seekBar({ length_s: length, position_s: position }) {
  async function onchange({ target }) {
    await drag("position", "piece", { position_s: target.valueAsNumber });
    seeking.to = null;
  }
  // The browser's own step, a tenth of a second, would get nowhere.
  function onkeydown(event) {
    const by = { ArrowUp: 5, ArrowRight: 5, ArrowDown: -5, ArrowLeft: -5 }[event.key];
    if (!by) return;
    event.preventDefault();
    event.target.valueAsNumber += by;
    return onchange(event);
  }
  return h("input", {
    id: "piece-position",
    type: "range",
    min: 0,
    max: length,
    step: 0.1,
    value: position,
    "aria-label": "Position",
    "aria-valuetext": `${clock(position)} of ${clock(length)}`,
    oninput: ({ target }) => (seeking.to = target.valueAsNumber),
    onpointerup: () => void setTimeout(() => dragged.position || (seeking.to = null)),
    onchange,
    onkeydown,
  });
}

/** @param {import("../types.js").Piece} piece */
function transport(piece, divisions) {
  const muted = dragged.parts?.muted ?? piece.muted;
  const pace = `${Math.round(100 * piece.tempo)}%`;
  const oninput = ({ target }) => drag("tempo", "piece", { tempo: target.valueAsNumber });
  const tempo = { id: "piece-tempo", type: "range", min: 0.25, max: 2, step: 0.05, value: piece.tempo, oninput };
  const part = (division) => {
    const others = muted.filter((own) => own !== division);
    const change = (on) => drag("parts", "piece", { muted: on ? others : [...others, division] });
    return checkbox(divisions[division].name, !muted.includes(division), change);
  };
  return h(
    "div",
    { id: "transport" },
    row(
      button(piece.playing ? "Pause" : "Play", () => send("piece", { playing: !piece.playing }), undefined, { id: "piece-play" }),
      h("span", { id: "piece-time", class: "grow" }, `${clock(seeking.to ?? piece.position_s)} / ${clock(piece.length_s)}`),
      onceButton("Eject", () => send("open_piece", { name: null }), undefined, { id: "piece-close" }),
    ),
    seekBar(piece),
    labelled("Tempo", h("input", { ...tempo, "aria-label": "Tempo", "aria-valuetext": pace }), h("small", { id: "piece-pace" }, pace)),
    h("div", { id: "piece-parts", class: "choices", role: "group", "aria-label": "Parts that are played" }, piece.parts.map(part)),
  );
}

/** @param {import("../types.js").Organ} organ */
export function buildMusic({ divisions }) {
  draw(byId("piece"), () => {
    const { piece } = state;
    const remarks = piece?.remarks.map((text) => h("li", {}, inPlayersWords(text)));
    return [
      heading("MIDI file"),
      row(
        button("Open a MIDI file…", () => byId("piece-file").click(), undefined, { id: "choose-piece" }),
        h("span", { id: "piece-name", class: "grow", role: "status" }, piece?.name),
      ),
      h("input", { id: "piece-file", type: "file", accept: ".mid,.midi,.kar,.rmi", "aria-label": "MIDI file", hidden: true, onchange: upload }),
      piece && transport(piece, divisions),
      piece && state.cues && cues(state.cues, piece.name),
      h("ul", { id: "piece-remarks", "aria-label": "About this file", "aria-live": "polite" }, remarks),
    ];
  });
}
