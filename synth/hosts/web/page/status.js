// The meters, Record and Panic, and the banners that say whether the organ can be heard.

import { button } from "./controls.js";
import { byId, clamp } from "./dom.js";
import { draw, h } from "./draw.js";
import { showDrawer } from "./drawer/drawer.js";
import { presetMenu } from "./drawer/presets.js";
import { recordButton } from "./drawer/recordings.js";
import { state, watch } from "./link.js";
import { follow } from "./observed.js";
import { offerCure, toast } from "./toasts.js";
import { inPlayersWords } from "./words.js";

const TROUBLES = {
  none: "Connecting to the organ…",
  lost: "The organ is not answering, or has been stopped. Trying again…",
  refused: "This address no longer opens the organ. Scan the code on the organ’s computer again: it is under Settings, Organs.",
  open: "There is no sound. Plug in the audio device, or choose another.",
};
const DISK_WORDS = { slow: "Too slow", failing: "Failing", damaged: "Damaged", cramped: "No room" };

function meters() {
  const { meters: { peak_db: peak = -90, voices = 0, load = 0, underruns = 0 } = {}, disk } = state;
  const meter = (name, id, text, isBad = false, props = {}) =>
    h("div", props, h("dt", {}, name), h("dd", { id, class: isBad ? "warning" : null }, text));
  const decibels = clamp(peak, -60, 0);
  const bar = h("span", {
    id: "level",
    role: "meter",
    "--level": 1 + decibels / 60,
    "aria-label": "Level",
    "aria-valuemin": -60,
    "aria-valuemax": 0,
    "aria-valuenow": Math.round(decibels),
    "aria-valuetext": `${Math.round(peak)} dB`,
  });
  const advice = inPlayersWords(disk?.advice ?? "The samples are read from the disk as you play.");
  return [
    meter("Level", null, bar),
    meter("Voices", "voices", voices),
    meter("Load", "load", `${Math.round(100 * load)}%`, load > 0.8),
    meter("Dropouts", "underruns", underruns, underruns > 0),
    disk && meter("Disk", "disk", DISK_WORDS[disk.trouble] ?? "Good", Boolean(disk.trouble), { title: advice }),
  ];
}

function banners() {
  const { connection = "none", loading } = state;
  const isWell = connection === "loading" || (connection === "open" && Boolean(state.audio_connected));
  const choose = connection === "open" && button("Choose a device", () => showDrawer("organs", "audio"));
  return [
    h("p", { id: "trouble", class: "banner", role: "alert", hidden: isWell }, !isWell && [TROUBLES[connection], choose]),
    h(
      "p",
      { id: "loading", class: "banner", role: "status", hidden: !loading },
      h("span", { id: "loading-text" }, loading && (loading.task || `Reading ${loading.organ}`)),
      h("progress", { "aria-label": "Loading", value: loading?.fraction || null }),
    ),
  ];
}

// A message of several lines would cover the stops.
function announce(text) {
  const [headline, ...details] = inPlayersWords(text).split("\n");
  toast(headline, "", details.length ? { text: "Details", act: () => showDrawer("sound", "messages") } : undefined);
}

export function buildStatus() {
  draw(byId("meters"), meters);
  draw(byId("status"), banners);
  draw(byId("preset-and-record"), () => [presetMenu(), recordButton()]);
  follow(() => document.body.classList.toggle("offline", state.connection !== "open"));
  offerCure(/under Settings, Organs/, "Show", () => showDrawer("organs", "audio"));
  offerCure(/under Settings, Music/, "Show", () => showDrawer("music", "recorded"));
  let seen = null;
  watch("notices", ({ notices }) => {
    for (const notice of notices) if (seen !== null && notice.number > seen) announce(notice.text);
    seen = notices.at(-1)?.number ?? 0;
  });
}
