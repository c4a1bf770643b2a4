// @ts-nocheck
// Practising with a MIDI file, and the recordings.

import { byId, element } from "../dom.js";
import { address, dragger, fetched, send, state, watch } from "../link.js";
import { isInView, onView } from "./drawer.js";
import { askingTwice, button, captioned, checkbox, listed } from "./parts.js";

const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

function recording({ name, bytes }) {
  const url = address(`api/recordings/${encodeURIComponent(name)}`);
  const [, day, hour, minute, ending] = name.match(/^([\d-]{10})_(\d\d)-(\d\d)-[\d_]+\.(\w+)$/) ?? [];
  async function hear() {
    if (name.endsWith(".mid")) return (await send("open_piece", { name })) && send("piece", { playing: true });
    Object.assign(byId("listening"), { src: url, hidden: false }).play().catch(() => {});
  }
  async function remove() {
    Object.assign(byId("listening"), { hidden: true }).pause();
    if (await send("delete_recording", { name })) showRecordings();
  }
  const detail = [ending?.toUpperCase(), size(bytes)].filter(Boolean).join(", ");
  return listed(
    captioned(day ? `${day} ${hour}:${minute}` : name, detail),
    button("Hear", hear, `Hear ${name}`),
    element("a", { class: "button", href: url, download: name, "aria-label": `Download ${name}`, title: "Download" }, "↓"),
    askingTwice("Delete", remove, `Delete ${name}`),
  );
}

async function showRecordings() {
  const all = isInView("music") && (await fetched("api/recordings"));
  if (all) byId("recordings").replaceChildren(...all.map(recording));
}

function buildTransport({ divisions }) {
  const [position, tempo] = [byId("piece-position"), byId("piece-tempo")];
  const drag = dragger("piece", show);
  let parts = null;
  let seeking = false;

  function part(division) {
    const others = () => state.piece.muted.filter((own) => own !== division);
    const change = (on) => send("piece", { muted: on ? others() : [...others(), division] });
    return checkbox(divisions[division].name, !state.piece.muted.includes(division), change);
  }
  function show() {
    const { piece } = state;
    byId("transport").hidden = !piece;
    byId("piece-name").textContent = piece?.name ?? "";
    if (!piece) return;
    position.max = piece.length_s;
    if (!seeking) position.value = piece.position_s;
    if (!drag.busy) tempo.value = piece.tempo;
    byId("piece-play").textContent = piece.playing ? "Pause" : "Play";
    byId("piece-time").textContent = `${clock(position.value)} / ${clock(piece.length_s)}`;
    byId("piece-pace").textContent = `${Math.round(100 * tempo.value)}%`;
    if (parts === (parts = `${piece.parts} ${piece.muted}`)) return;
    byId("piece-parts").replaceChildren(...piece.parts.map(part));
  }
  position.oninput = () => ((seeking = true), show());
  position.onchange = async () => {
    await send("piece", { position_s: position.valueAsNumber });
    seeking = false;
  };
  tempo.oninput = () => (drag({ tempo: tempo.valueAsNumber }), show());
  byId("piece-play").onclick = () => send("piece", { playing: !state.piece.playing });
  byId("piece-close").onclick = () => send("open_piece", { name: null });
  watch("piece", show);
}

export function buildMusic(organ) {
  const chooser = byId("piece-file");
  byId("choose-piece").onclick = () => chooser.click();
  chooser.onchange = async () => {
    const [file] = chooser.files;
    if (file) await fetched("api/upload", file, { name: file.name });
    chooser.value = "";
  };
  buildTransport(organ);
  onView("music", showRecordings);
  watch("recording notices", showRecordings);
}
