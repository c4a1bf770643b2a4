// The guided set-up: each keyboard, shoe and piston in turn, by its role.

import { button, note, onceButton } from "../controls.js";
import { byId, capital } from "../dom.js";
import { draw, h } from "../draw.js";
import { answerButtons, beginLesson, endLesson, ownLesson } from "../lesson.js";
import { send, state } from "../link.js";
import { follow, observed, redraw } from "../observed.js";
import { toast } from "../toasts.js";
import { showDrawer } from "./drawer.js";

const PAUSE_MS = 900;
const MANUALS = {
  "main manual": "the keyboard that should play the Great or Hauptwerk",
  "second manual": "the keyboard for the Swell",
  "third manual": "the keyboard for the Choir or Positive",
  "fourth manual": "the fourth keyboard",
};
const GENERALS = 20;

// Having none of a series skips the rest of it.
const step = (title, text, action, target = "", series = title) => ({ title, text, action, target, series, part: "" });
const piston = (title, action, target = "", series = title) => step(title, "Press it, and let it go.", action, target, series);
const shoe = (title, action, target, series) => [
  { ...step(title, "Close it fully, heel down, and then choose Next.", action, target, series), part: "closing" },
  { ...step(title, "Now open it slowly, all the way, and then choose Next.", action, target, series), part: "opening" },
];

const STEPS = [
  ...Object.entries(MANUALS).map(([role, which]) => step(capital(role), `Play one key on ${which}.`, "keys", role, "manuals")),
  step("Pedalboard", "Play one pedal.", "keys", "pedal"),
  ...shoe("Swell shoe", "swell", "second manual", "shoes"),
  ...shoe("Shoe of the Choir or Positive", "swell", "third manual", "shoes"),
  ...shoe("Crescendo shoe", "crescendo", "", "crescendo"),
  ...Array.from({ length: GENERALS }, (_, n) => piston(`General piston ${n + 1}`, "piston", `general ${n + 1}`, "generals")),
  piston("General cancel", "cancel"),
  piston("Set piston", "set"),
  piston("Stepper, forward", "next"),
  piston("Stepper, back", "previous"),
  step("That was the last step", "Stops and divisionals are learned with Learn MIDI controls, in Settings.", null),
];

/** `learnedLast` is carried into the next step, which comes too soon for it to be read or heard. */
const guide = observed({ isOpen: false, isAsking: false, place: 0, learnedLast: "", hasFailed: false });
/** The rows that were learned before the guide was opened. */
let knownBefore = new Set();
let advancing = 0;

export const isGuiding = () => guide.isOpen;

const rowsOf = ({ action, target }) => state.learned.filter((row) => row.action === action && row.role === target);

async function go(place, learnedLast = "") {
  const { action, target, part } = STEPS[place];
  Object.assign(guide, { isAsking: false, place, learnedLast, hasFailed: false });
  if (!action || part === "closing") endLesson();
  else if (!(await beginLesson(action, target)) && guide.place === place) guide.hasFailed = true;
}

// A shoe is always shown from closed, or it would be learned the wrong way round.
const fromItsStart = (place) => (STEPS[place].part === "opening" ? place - 1 : place);

function haveNone() {
  const now = STEPS[guide.place];
  for (const { action, role, row } of rowsOf(now)) if (!knownBefore.has(row)) send("forget", { action, target: role, row });
  go(STEPS.findIndex(({ series }, index) => index > guide.place && series !== now.series));
}

/** A shoe may have further to go, and a choice needs time. */
const awaitsNext = (lesson) => Boolean(STEPS[guide.place].part) || Object.keys(lesson.answers).length > 0;

function advanceOnceLearned() {
  const [lesson, { place }] = [ownLesson(), guide];
  clearTimeout(advancing);
  if (!guide.isOpen || guide.isAsking || lesson?.status !== "learned" || awaitsNext(lesson)) return;
  advancing = setTimeout(() => go(place + 1, lesson.text), PAUSE_MS);
}

function statusText() {
  const lesson = ownLesson();
  if (guide.hasFailed) return "Windchest is not listening.";
  if (lesson?.status === "learned" && awaitsNext(lesson)) return `${lesson.text} Choose Next to go on.`;
  return lesson?.status === "listening" ? "Listening…" : lesson?.text;
}

/** What is known already, where that helps the player to choose. */
function knownText(now) {
  if (!now.action) {
    const known = new Set(STEPS.filter((own) => rowsOf(own).length).map((own) => own.title));
    return known.size ? `These now serve every organ: ${[...known].join("; ")}.` : "Nothing has been learned.";
  }
  const sources = rowsOf(now).map((row) => row.source);
  const isWaiting = now.part === "closing" || ownLesson()?.status === "listening";
  return isWaiting && sources.length > 0 && `Known already: ${sources.join("; ")}. What you show now replaces it.`;
}

function ask() {
  endLesson();
  guide.isAsking = true;
}

async function answer(hasOne) {
  if (hasOne !== state.one_keyboard && !(await send("one_keyboard", { on: hasOne }))) return;
  if (!hasOne) return go(0);
  dialog().close();
  showDrawer("console", "one-keyboard");
  toast("Your keyboard is ready. Its lowest voice now plays the pedal too, unless you untick Automatic pedal.");
}

const question = () => [
  h("div", { "aria-live": "polite", "aria-atomic": true }, h("h2", { id: "guide-title" }, "What do you play on?"), h("p", { id: "guide-text" }, "A console is anything with several keyboards, a pedalboard or pistons.")),
  h("div", { class: "row end" }, onceButton("One keyboard", () => answer(true)), onceButton("A console", () => answer(false)), button("Cancel", () => dialog().close())),
];

function view() {
  if (guide.isAsking) return question();
  const [{ place }, lesson] = [guide, ownLesson()];
  const now = STEPS[place];
  const known = guide.isOpen && knownText(now);
  const hasStopped = guide.hasFailed || lesson?.status === "stopped";
  return [
    h(
      "div",
      { "aria-live": "polite", "aria-atomic": true },
      guide.learnedLast && note(guide.learnedLast, { id: "guide-last" }),
      h("h2", { id: "guide-title" }, now.title),
      h("p", { id: "guide-text" }, now.text),
    ),
    known && note(known, { id: "guide-known" }),
    h("p", { id: "guide-status", role: "status", class: lesson?.status }, statusText()),
    h(
      "div",
      { class: "row end" },
      answerButtons(lesson),
      hasStopped && button("Listen again", () => go(fromItsStart(place))),
    ),
    h(
      "div",
      { class: "row end" },
      onceButton("Back", () => (place ? go(fromItsStart(place - 1)) : ask())),
      now.action && onceButton("I have none", haveNone),
      now.action && onceButton("Next", () => go(place + 1)),
      onceButton("Finish", () => dialog().close()),
    ),
  ];
}

const dialog = () => /** @type {HTMLDialogElement} */ (byId("guidance"));

export function buildGuide() {
  draw(dialog(), view);
  follow(advanceOnceLearned);
  dialog().onclose = () => {
    guide.isOpen = false;
    endLesson();
  };
  byId("guide").onclick = () => {
    knownBefore = new Set(state.learned.map(({ row }) => row));
    guide.isOpen = true;
    ask();
    redraw();
    dialog().showModal();
  };
}
