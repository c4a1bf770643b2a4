// The manuals and pedalboard, played by mouse, touch or the computer's keys.

import { byId, clamp, element, isPressed, onPress, remembered, setPressed } from "./dom.js";
import { liftAll, put } from "./fingers.js";
import { chosenToLearn } from "./learning.js";
import { watch } from "./link.js";

const NAMES = "C,C sharp,D,E flat,E,F,F sharp,G,G sharp,A,B flat,B".split(",");
// Each sharp's offset from the crack between its neighbours, in naturals.
const SHARPS = { 1: -0.08, 3: 0.08, 6: -0.11, 8: 0, 10: 0.11 };
// By place, not by letter, so that every national layout plays alike.
const LETTERS = [..."AWSEDFTGYHUJKOLP"];
const CODES = [...LETTERS.map((letter) => `Key${letter}`), "Semicolon"];
const ARROWS = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -12, ArrowUp: 12 };
const SPOKEN_NOTE_MS = 500;

const keyOf = new Map();
const boards = [];
let chosen = null;
let firstNote = 60;

export const noteName = (note) => `${NAMES[note % 12]} ${Math.floor(note / 12) - 1}`;
export const keyAt = (division, note) => boards[division].keys.get(note);
export const playOn = (division) => boards[division].keys.size && choose(boards[division]);

function keyboard({ name, pedal, lowest, highest }, division) {
  const keys = new Map();
  const bed = element("div", { class: "bed" });
  let naturals = lowest % 12 in SHARPS ? 0.5 : 0;
  for (let note = lowest; note <= highest; note++) {
    const sharp = note % 12 in SHARPS;
    const offset = pedal ? 0 : SHARPS[note % 12];
    const button = element("button", {
      class: sharp ? "key sharp" : "key natural",
      "aria-label": noteName(note),
      "aria-pressed": false,
      tabindex: note === clamp(60, lowest, highest) ? 0 : -1,
    });
    button.style.setProperty("--place", sharp ? naturals + offset : naturals++);
    keys.set(note, { division, note, button });
    keyOf.set(bed.appendChild(button), keys.get(note));
  }
  bed.style.setProperty("--naturals", naturals + (highest % 12 in SHARPS ? 0.5 : 0));
  const view = element("div", { class: "view" }, bed);
  const attributes = { class: pedal ? "board pedal" : "board", role: "toolbar" };
  const plate = element("span", { class: "plate", "aria-hidden": true }, name);
  const row = element("div", { ...attributes, "aria-label": `${name} keyboard` }, plate, view);
  const tab = element("button", { "aria-label": `Play ${name}`, title: name }, name);
  const board = { name, pedal, lowest, highest, keys, row, view, tab };
  onPress(tab, () => chosenToLearn("keys", name) || choose(board));
  return board;
}

function choose(board, note = board.pedal ? 36 : chosen?.pedal ? 60 : firstNote) {
  const octave = (key) => 12 * Math.floor(key / 12);
  const lowest = octave(board.lowest);
  chosen = board;
  firstNote = clamp(note, lowest, Math.max(lowest, octave(board.highest - 1)));
  for (const other of boards) {
    setPressed(other.tab, other === board);
    other.row.classList.toggle("chosen", other === board);
    for (const [own, { button }] of other.keys) {
      button.dataset.letter = (other === board && LETTERS[own - firstNote]) || "";
    }
  }
  byId("key-hint").textContent = "Type A to L to play. Z and X change the octave.";
  board.view.scrollLeft = board.keys.get(firstNote)?.button.offsetLeft ?? 0;
}

/** `keyOf` gives the key that each element within `desk` plays. */
export function listenToPointers(desk, keyOf) {
  const down = new Set();
  const under = (event) => keyOf.get(document.elementFromPoint(event.clientX, event.clientY));
  desk.onpointerdown = (event) => {
    const key = keyOf.get(event.target);
    if (!key || event.button || chosenToLearn("keys", boards[key.division].name)) return;
    desk.setPointerCapture(event.pointerId);
    down.add(event.pointerId);
    put(event.pointerId, key);
  };
  desk.onpointermove = (event) => down.has(event.pointerId) && put(event.pointerId, under(event));
  const lift = (event) => down.delete(event.pointerId) && put(event.pointerId);
  addEventListener("pointerup", lift);
  addEventListener("pointercancel", lift);
  desk.oncontextmenu = (event) => event.preventDefault();
  // A screen reader's click has no press and no release.
  desk.onclick = (event) => {
    if (event.detail || !keyOf.has(event.target)) return;
    put(event, keyOf.get(event.target));
    setTimeout(() => put(event), SPOKEN_NOTE_MS);
  };
}

function moveFocus(key, by) {
  const board = boards[key.division];
  const next = board.keys.get(clamp(key.note + by, board.lowest, board.highest));
  for (const { button } of board.keys.values()) button.tabIndex = button === next.button ? 0 : -1;
  next.button.focus();
}

function listenToComputerKeys() {
  addEventListener("keydown", (event) => {
    const target = event.target instanceof Element ? event.target : document.body;
    // On some layouts the decimal mark is where a note is.
    const inNumber = target.matches(".number") && /^[\d.,+-]$/.test(event.key);
    // Letters play even on a menu, where they would otherwise load a preset.
    const typing = inNumber || target.matches("input:not([type]), dialog *");
    if (event.metaKey) liftAll(); // macOS reports no key's release while Command is down.
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
    const focused = keyOf.get(event.target);
    const step = CODES.indexOf(event.code);
    if (focused && event.key in ARROWS) moveFocus(focused, ARROWS[event.key]);
    else if (step >= 0 || (focused && [" ", "Enter"].includes(event.key))) {
      if (!event.repeat) put(event.code, step >= 0 ? chosen.keys.get(firstNote + step) : focused);
    } else if (event.code === "KeyZ") choose(chosen, firstNote - 12);
    else if (event.code === "KeyX") choose(chosen, firstNote + 12);
    else return;
    event.preventDefault();
  });
  addEventListener("keyup", (event) => {
    put(event.code);
    if (keyOf.has(event.target)) event.preventDefault();
  });
}

function showKeys(shown) {
  setPressed(byId("show-keys"), shown);
  document.body.classList.toggle("keyless", !shown);
  remembered("keys", shown);
}

export function buildKeyboards(organ) {
  boards.push(...organ.divisions.map(keyboard));
  const playable = boards.filter((board) => board.keys.size);
  if (!playable.length) return;
  const manuals = playable.filter((board) => !board.pedal).reverse();
  const stack = [...manuals, ...playable.filter((board) => board.pedal)];
  byId("keyboards").append(...stack.map((board) => board.row));
  byId("keyboards").classList.toggle("many", stack.length > 3);
  byId("division-tabs").append(...playable.map((board) => board.tab));
  showKeys(remembered("keys") !== "false");
  const main = boards[organ.main_division];
  choose(playable.includes(main) ? main : playable[0]);
  new ResizeObserver(() => choose(chosen, firstNote)).observe(byId("keyboards"));

  listenToPointers(byId("keyboards"), keyOf);
  listenToComputerKeys();
  onPress(byId("octave-down"), () => choose(chosen, firstNote - 12));
  onPress(byId("octave-up"), () => choose(chosen, firstNote + 12));
  onPress(byId("show-keys"), () => showKeys(!isPressed(byId("show-keys"))));
  watch("connection", liftAll);
  watch("keys", ({ keys }) => {
    boards.forEach((board, division) => {
      const held = new Set(keys[division]);
      board.tab.classList.toggle("sounding", held.size > 0);
      for (const [note, { button }] of board.keys) {
        if (isPressed(button) !== held.has(note)) setPressed(button, held.has(note));
      }
    });
  });
}
