// @ts-nocheck
// Meters, messages, recording and panic.

import { byId, clamp, element, onPress, setPressed, toast } from "./dom.js";
import { send, state, watch } from "./link.js";

const TROUBLES = {
  lost: "The organ is not answering, or has been stopped. Trying again…",
  refused: "This address's token is no longer right. Open the address that Windchest printed.",
  open: "There is no sound. Plug in the audio device, or choose another under Settings, Organs.",
};
const DISK_WORDS = { slow: "Too slow", failing: "Failing", damaged: "Damaged", cramped: "No room" };

function showMeters({ meters }) {
  const level = byId("level");
  const decibels = clamp(meters.peak_db, -60, 0);
  level.style.setProperty("--level", 1 + decibels / 60);
  level.setAttribute("aria-valuenow", Math.round(decibels));
  level.setAttribute("aria-valuetext", `${Math.round(meters.peak_db)} dB`);
  byId("voices").textContent = meters.voices;
  byId("load").textContent = `${Math.round(100 * meters.load)}%`;
  byId("load").classList.toggle("warning", meters.load > 0.8);
  byId("underruns").textContent = meters.underruns;
  byId("underruns").classList.toggle("warning", meters.underruns > 0);
}

function showDisk({ disk }) {
  byId("disk-meter").hidden = !disk;
  byId("disk-meter").title = disk?.advice ?? "The samples are streamed from the disk.";
  byId("disk").textContent = DISK_WORDS[disk?.trouble] ?? "Good";
  byId("disk").classList.toggle("warning", Boolean(disk?.trouble));
}

function showTrouble({ connection, audio_connected }) {
  const well = connection === "loading" || (connection === "open" && audio_connected);
  document.body.classList.toggle("offline", connection !== "open");
  byId("trouble").hidden = well;
  byId("trouble").textContent = well ? "" : TROUBLES[connection];
}

function showLoading({ loading }) {
  byId("loading").hidden = !loading;
  byId("loading-text").textContent = loading ? loading.task || `Reading ${loading.organ}` : "";
  if (loading?.fraction) byId("loading-bar").value = loading.fraction;
  else byId("loading-bar").removeAttribute("value");
}

function showRecording({ recording }) {
  setPressed(byId("record"), recording.length > 0);
  byId("recording").textContent = recording.length
    ? `Recording ${recording.join(" and ")}.`
    : "Recordings are kept on the organ's computer, named by date and time.";
}

export function buildStatus() {
  let seen = null;
  watch("meters", showMeters);
  watch("disk", showDisk);
  watch("connection audio_connected", showTrouble);
  watch("loading", showLoading);
  watch("recording", showRecording);
  watch("notices", ({ notices }) => {
    for (const notice of notices) if (seen !== null && notice.number > seen) toast(notice.text);
    seen = notices[notices.length - 1]?.number ?? 0;
    const items = notices.map((notice) => element("li", {}, notice.text)).reverse();
    byId("notices").replaceChildren(...items);
  });
  onPress(byId("panic"), () => send("panic"));
  onPress(byId("record"), () =>
    send("record", { format: state.recording?.length ? null : byId("format").value }),
  );
}
