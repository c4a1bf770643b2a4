// @ts-nocheck
// The list of organs, the audio device, and this computer.

import { byId, toast } from "../dom.js";
import { fetched, send, state, watch } from "../link.js";
import { isInView, onView } from "./drawer.js";
import { askingTwice, button, captioned, listed, onSubmit, option } from "./parts.js";

const BLOCKS = [64, 128, 256, 512, 1024, 2048];

function organItem({ name, playing, missing }, index) {
  const open = button(playing ? "Reload" : "Open", () => send("open_organ", { name }), `Open ${name}`);
  open.disabled = Boolean(state.loading);
  const remove = () => send("remove_organ", { name });
  return listed(
    captioned(name, playing ? "playing" : missing && "its files are not where they were"),
    open,
    state.trusted && index > 0 && !playing && askingTwice("Remove", remove, `Remove ${name}`),
  );
}

function buildBrowser() {
  const [dialog, path, note] = ["browser", "folder-path", "browser-note"].map(byId);
  const refuse = (text) => (note.textContent = text);
  const post = (name, own) => fetched(`api/${name}`, JSON.stringify({ path: own }), {}, refuse);
  let here = {};

  async function add(own) {
    note.textContent = "Reading the set…";
    if (await post("add_organ", own)) dialog.close();
  }
  async function visit(own) {
    note.textContent = "Choose a set's file, or a folder of samples.";
    const folder = await post("folder", own);
    if (!folder) return;
    here = folder;
    path.value = here.path;
    byId("folder-up").disabled = !here.parent;
    const place = (full) => button(full.split(/[\\/]/).filter(Boolean).pop() ?? full, () => visit(full));
    byId("places").replaceChildren(...here.places.map(place));
    const entry = ({ name, path: full, is_folder: isFolder }) => {
      const made = button(name, () => (isFolder ? visit : add)(full));
      return listed(Object.assign(made, { className: isFolder ? "folder" : "set" }));
    };
    byId("entries").replaceChildren(...here.entries.map(entry));
  }
  byId("add-set").onclick = () => {
    dialog.showModal();
    visit(here.path);
  };
  onSubmit(byId("go-to-folder"), () => visit(path.value));
  byId("folder-up").onclick = () => visit(here.parent);
  byId("add-folder").onclick = () => add(here.path);
  byId("close-browser").onclick = () => dialog.close();
}

function buildAudio() {
  const [device, block] = [byId("audio-device"), byId("audio-block")];
  let present = [];

  function show() {
    const { audio } = state;
    if (!audio) return;
    const names = [...new Set([...present, audio.device].filter(Boolean))];
    device.replaceChildren(option("", "The system's default"), ...names.map((name) => option(name)));
    device.value = audio.device ?? "";
    const sized = (frames) => option(frames, `${frames} frames, ${((1000 * frames) / audio.rate).toFixed(1)} ms`);
    block.replaceChildren(option("", "Usual"), ...[...new Set([...BLOCKS, audio.block ?? 256])].map(sized));
    block.value = audio.block ?? "";
    showLatency();
  }
  function showLatency() {
    const { playing_on: name, rate, latency_ms: latency, problem } = state.audio;
    byId("latency").textContent = name
      ? `${name}, ${rate} Hz. Latency: ${latency} ms from key to socket. If you hear dropouts, choose a larger buffer.`
      : problem;
  }
  async function list() {
    present = (await fetched("api/devices"))?.audio ?? [];
    show();
  }
  device.onchange = block.onchange = async () =>
    (await send("audio", { device: device.value || null, block: Number(block.value) || null })) || show();
  let chosen = null;
  // The latency changes by itself, which must not close a menu that is open.
  watch("audio", ({ audio }) => (chosen === (chosen = `${audio.device} ${audio.block}`) ? showLatency() : show()));
  watch("audio_connected", () => isInView("organs") && list());
  onView("organs", list);
}

export function buildOrgans() {
  const shortcut = button("Make a desktop shortcut", () => send("shortcut"));
  const quit = askingTwice("Quit Windchest", async () => (await send("quit")) && toast("Stopping…"));
  byId("computer").append(shortcut, quit);
  buildBrowser();
  buildAudio();
  watch("organs loading trusted", ({ organs, trusted }) => {
    byId("organs").replaceChildren(...organs.map(organItem));
    byId("add-set").hidden = shortcut.hidden = !trusted;
  });
}
