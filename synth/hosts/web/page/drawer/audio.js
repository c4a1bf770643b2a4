// The audio device and its buffer.

import { heading, labelled, menu, note, option } from "../controls.js";
import { byId } from "../dom.js";
import { draw } from "../draw.js";
import { fetched, send, state, watch } from "../link.js";
import { observed } from "../observed.js";
import { inPlayersWords } from "../words.js";
import { isInView, onView } from "./drawer.js";

const BLOCKS = [64, 128, 256, 512, 1024, 2048];

const found = observed({ devices: /** @type {string[]} */ ([]) });

function audio() {
  if (!state.audio) return null;
  const { device, block, frames, rate, playing_on: playingOn, latency_ms: latency, problem } = state.audio;
  const fixed = state.unavailable?.block;
  const choose = (fields) => send("audio", { device, block, ...fields });
  const names = [...new Set([...found.devices, device])].filter(Boolean);
  const devices = [option("", "The system’s default"), names.map((name) => option(name))];
  const shown = fixed ? frames : block;
  const sized = (own) => option(own, `${own} frames, ${((1000 * own) / rate).toFixed(1)} ms`);
  const blocks = [option("", "Usual"), [...new Set([...BLOCKS, shown ?? 256])].map(sized)];
  const buffer = { id: "audio-block", disabled: Boolean(fixed), "aria-describedby": fixed ? "about-block" : null };
  const cure = fixed ? "" : " If you hear dropouts, choose a larger buffer.";
  return [
    heading("Audio"),
    labelled("Device", menu("Audio device", device ?? "", devices, (name) => choose({ device: name || null }), { id: "audio-device" })),
    labelled("Buffer", menu("Buffer", shown ?? "", blocks, (own) => choose({ block: Number(own) || null }), buffer)),
    fixed && note(fixed, { id: "about-block", class: "note about" }),
    note(playingOn ? `${playingOn}, ${rate} Hz. Latency: ${latency} ms from key to socket.${cure}` : inPlayersWords(problem), {
      id: "latency",
      role: "status",
    }),
  ];
}

async function findDevices() {
  if (isInView("organs")) found.devices = (await fetched("api/devices"))?.audio ?? [];
}

export function buildAudio() {
  draw(byId("audio"), audio);
  watch("audio_connected", findDevices);
  onView("organs", findDevices);
}
