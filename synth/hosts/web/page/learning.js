// @ts-nocheck
// MIDI learn. While it is on, touching a control chooses it instead of working it.

import { byId, capital, element, onPress } from "./dom.js";
import { showDrawer } from "./drawer/drawer.js";
import { button } from "./drawer/parts.js";
import { send, state, watch } from "./link.js";

const TITLES = {
  keys: "Keyboard",
  swell: "Swell pedal",
  crescendo: "Crescendo pedal",
  gain: "Volume",
  level: "Memory level",
  keyboard: "Switch keyboard",
};
const SWEEP = "move it slowly from closed to open.";
const FIRST = { keys: "play a key.", stop: "pull it out, or tap its button.", swell: SWEEP, crescendo: SWEEP };
const THEN = { stop: "and after a second, push it in.", swell: SWEEP, crescendo: SWEEP, gain: SWEEP };
let choosing = false;

export const title = ({ action, target }) => `${TITLES[action] ?? capital(action)} ${target}`.trim();

// True if this touch was taken as the choice of what to learn.
export function chosenToLearn(action, target = "") {
  if (choosing) send("learn", { action, target });
  return choosing;
}

export function learnable(button, action, target, act) {
  return onPress(button, () => chosenToLearn(action, target) || act());
}

function showBanner() {
  const { learning, showing } = state;
  document.body.classList.toggle("choosing", choosing);
  byId("learn-banner").hidden = !(choosing || learning || showing) || byId("guidance").open;
  byId("learn-text").textContent = learning
    ? `${title(learning)}: on your console, ${FIRST[learning.action] ?? "press or move it."}`
    : showing
      ? `${title(showing)}: ${THEN[showing.action]}`
      : "Choose a stop, piston, pedal or keyboard here to give it a MIDI control.";
}

function offer({ absent, stranger }) {
  const text = element("span", {}, `${absent} is not plugged in. Shall ${stranger} play its part?`);
  const accept = button("Hand over", () => send("hand_over", { absent, to: stranger }));
  const banner = element("p", { class: "banner" }, text, accept, button("No", () => banner.remove()));
  return banner;
}

export function buildLearning() {
  byId("learn").onclick = () => {
    choosing = true;
    showDrawer(null);
    showBanner();
    byId("learn-done").focus();
  };
  byId("learn-done").onclick = () => {
    choosing = false;
    send("learn", { action: null });
    showBanner();
  };
  watch("learning showing", showBanner);
  watch("offers", ({ offers }) => byId("offers").replaceChildren(...offers.map(offer)));
}
