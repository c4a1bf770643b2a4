// Making recordings, and hearing them.

import { button, captioned, heading, labelled, listed, menu, note, onceButton, option, row } from "../controls.js";
import { byId, remembered } from "../dom.js";
import { draw, h } from "../draw.js";
import { address, fetched, send, state, watch } from "../link.js";
import { observed, redraw } from "../observed.js";
import { once } from "../slips.js";
import { offerCure } from "../toasts.js";
import { clock, size } from "../words.js";
import { isInView, onView } from "./drawer.js";

const FORMATS = { wav: "Sound, WAV", flac: "Sound, FLAC", mid: "MIDI" };

const own = observed({
  format: Object.keys(FORMATS).find((name) => name === remembered("format")) ?? "wav",
  listed: /** @type {{ name: string, bytes: number, seconds: number | null }[]} */ ([]),
  /** The recording that is in this page's own player. */
  heard: "",
});

const player = () => /** @type {HTMLAudioElement | null} */ (byId("listening"));
const urlOf = (name) => address(`api/recordings/${encodeURIComponent(name)}`);
const stopRecording = () => send("record", { format: null });

export function recordButton() {
  const isOn = Boolean(state.recording?.length);
  const onpress = once(() => (isOn ? stopRecording() : send("record", { format: own.format })));
  return h("button", { id: "record", "aria-pressed": isOn, onpress }, "Record");
}

async function hear(name) {
  own.heard = name.endsWith(".mid") ? "" : name;
  redraw();
  if (own.heard) player()?.play().catch(() => {}); // It is refused only if paused meanwhile.
  else if (await send("open_piece", { name })) await send("piece", { playing: true });
}

function recordingRow({ name, bytes, seconds }) {
  const [, day, time, ending] = name.match(/^([\d-]{10})_(\d\d-\d\d)-[\d_]+\.(\w+)$/) ?? [];
  const isRunning = state.recording.includes(name);
  const length = isRunning ? "Recording now" : seconds !== null && clock(seconds);
  const detail = [length, ending === "mid" ? "MIDI" : ending?.toUpperCase(), !isRunning && size(bytes)];
  const download = { class: "button", href: urlOf(name), download: name, "aria-label": `Download ${name}`, title: "Download" };
  return listed(
    name,
    captioned(day ? `${day} ${time.replace("-", ":")}` : name, detail.filter(Boolean).join(", ")),
    isRunning
      ? onceButton("Stop", stopRecording, `Stop recording ${name}`)
      : [
          button("Hear", () => hear(name), `Hear ${name}`, { "aria-current": name === own.heard }),
          h("a", download, "↓"),
          onceButton("Delete", () => send("delete_recording", { name }), `Delete ${name}`),
        ],
  );
}

function recordings() {
  const formats = Object.entries(FORMATS).map(([value, text]) => option(value, text));
  const choose = (format) => remembered("format", (own.format = format));
  const onplay = () => void (state.piece?.playing && send("piece", { playing: false }));
  const where = state.recording.length ? "Recording now." : "Recordings are kept on the organ’s computer, named by date and time.";
  return [
    heading("Recordings"),
    labelled("Record as", menu("Record as", own.format, formats, choose, { id: "format" })),
    note(where, { id: "recording" }),
    row(onceButton("Keep the last hour", () => send("keep_last_hour"), undefined, { id: "keep", "aria-describedby": "about-keep" })),
    note("Saves what you have played on this organ as MIDI, though you did not press Record.", { id: "about-keep", class: "note about" }),
    h("ul", { id: "recordings", "aria-label": "Recordings" }, own.listed.map(recordingRow)),
    own.heard && h("audio", { id: "listening", controls: true, src: urlOf(own.heard), "aria-label": own.heard, onplay }),
  ];
}

async function list() {
  own.listed = (isInView("music") && (await fetched("api/recordings"))) || own.listed;
  if (!own.listed.some(({ name }) => name === own.heard)) own.heard = "";
}

export function buildRecordings() {
  draw(byId("recorded"), recordings);
  onView("music", list);
  watch("recording notices changes", list);
  let wasPlaying = false;
  watch("piece", ({ piece }) => {
    if (piece?.playing && !wasPlaying) player()?.pause();
    wasPlaying = Boolean(piece?.playing);
  });
  byId("panic").addEventListener("click", () => player()?.pause());
  offerCure(/record.*Stop (it|that) first/is, "Stop recording", stopRecording);
}
