// MIDI learn. While it is on, touching a control chooses it instead of working it.

import { byId, capital, element, onPress } from "./dom.js";
import { showDrawer } from "./drawer.js";
import { send, state, watch } from "./link.js";

const TITLES = { keys: "Keyboard", swell: "Swell pedal", crescendo: "Crescendo pedal" };
let choosing = false;

const title = ({ action, target }) => `${TITLES[action] ?? capital(action)} ${target}`.trim();

// True if this touch was taken as the choice of what to learn.
export function chosenToLearn(action, target = "") {
  if (choosing) send("learn", { action, target });
  return choosing;
}

export function learnable(button, action, target, act) {
  return onPress(button, () => chosenToLearn(action, target) || act());
}

function showBanner() {
  const { learning } = state;
  document.body.classList.toggle("choosing", choosing);
  byId("learn-banner").hidden = !choosing && !learning;
  byId("learn-text").textContent = learning
    ? `${title(learning)}: now play, press or move it on your MIDI console.`
    : "Choose a stop, piston, pedal or keyboard here to give it a MIDI control.";
}

function learnedItem(binding) {
  const { action, target, device, channel, message, number } = binding;
  const source = [device ?? "Any device", channel && `channel ${channel}`];
  if (number !== null) source.push(`${message} ${number}`);
  const forget = element("button", { "aria-label": `Forget ${title(binding)}` }, "Forget");
  forget.onclick = () => send("forget", { action, target });
  const detail = element("small", {}, source.filter(Boolean).join(", "));
  return element("li", {}, element("span", {}, title(binding), detail), forget);
}

export function buildLearning() {
  byId("learn").onclick = () => {
    choosing = true;
    showDrawer(false);
    showBanner();
    byId("learn-done").focus();
  };
  byId("learn-done").onclick = () => {
    choosing = false;
    send("learn", { action: null });
    showBanner();
  };
  watch("learning", showBanner);
  watch("learned", ({ learned }) => byId("learned").replaceChildren(...learned.map(learnedItem)));
  watch("midi_devices", ({ midi_devices: devices }) => {
    byId("devices").textContent = devices.length
      ? `Listening to ${devices.join(", ")}.`
      : "No MIDI device is plugged in.";
  });
}
