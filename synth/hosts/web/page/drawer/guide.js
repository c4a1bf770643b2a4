// @ts-nocheck
// The guided set-up: each keyboard, shoe and piston in turn, by its role.

import { byId, capital } from "../dom.js";
import { send, state } from "../link.js";

const POLL_MS = 300;
const PAUSE_MS = 900;
const MANUALS = {
  "main manual": "the keyboard that should play the Great or Hauptwerk",
  "second manual": "the keyboard for the Swell",
  "third manual": "the keyboard for the Choir or Positive",
  "fourth manual": "the fourth keyboard",
};
const GENERALS = 20;

// Having none of a series skips the rest of it.
const step = (title, text, action, target = "", series = title) => ({ title, text, action, target, series });
const piston = (title, action) => step(title, "Press it, and let it go.", action);
const shoe = (title, action, target, series) => [
  step(title, "Close it fully, heel down, and then choose Next.", null, "", series),
  step(title, "Now open it slowly, all the way, and then choose Next.", action, target, series),
];

const STEPS = [
  ...Object.entries(MANUALS).map(([role, which]) => step(capital(role), `Play one key on ${which}.`, "keys", role, "manuals")),
  step("Pedalboard", "Play one pedal.", "keys", "pedal"),
  ...shoe("Swell shoe", "swell", "second manual", "shoes"),
  ...shoe("Shoe of the Choir or Positive", "swell", "third manual", "shoes"),
  ...shoe("Crescendo shoe", "crescendo", "", "crescendo"),
  ...Array.from({ length: GENERALS }, (_, n) =>
    step(`General piston ${n + 1}`, "Press it, and let it go.", "piston", `general ${n + 1}`, "generals"),
  ),
  piston("General cancel", "cancel"),
  piston("Set piston", "set"),
  piston("Stepper, forward", "next"),
  piston("Stepper, back", "previous"),
  step("Your console is ready", "It now serves every organ. Stops and divisionals are learned with Learn MIDI controls."),
];

let place = 0;
let turn = 0;

async function go(to) {
  const own = ++turn;
  const stillHere = (ms) => new Promise((done) => setTimeout(() => done(own === turn), ms));
  const { title, text, action, target } = STEPS[(place = to)];
  const [isLast, isShoe] = [to === STEPS.length - 1, action === "swell" || action === "crescendo"];
  const status = byId("guide-status");
  byId("guide-title").textContent = title;
  byId("guide-text").textContent = text;
  status.textContent = "";
  byId("guide-back").disabled = to === 0;
  byId("guide-skip").hidden = isLast;
  byId("guide-next").hidden = isLast;
  if (!(await send("learn", { action: action ?? null, target })) || !action) return;
  status.textContent = "Listening…";
  do if (!(await stillHere(POLL_MS))) return;
  while (state.learning || state.showing);
  const { device } = state.learned[state.learned.length - 1] ?? {};
  status.textContent = `Learned, from ${device}.`;
  if (!isShoe && (await stillHere(PAUSE_MS))) go(to + 1);
}

export function buildGuide() {
  byId("guide").onclick = () => {
    byId("guidance").showModal();
    go(0);
  };
  byId("guide-back").onclick = () => go(place - 1);
  byId("guide-next").onclick = () => go(place + 1);
  byId("guide-skip").onclick = () =>
    go(STEPS.findIndex(({ series }, index) => index > place && series !== STEPS[place].series));
  byId("guide-close").onclick = () => byId("guidance").close();
  byId("guidance").onclose = () => {
    turn++;
    send("learn", { action: null });
  };
}
