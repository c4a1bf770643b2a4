// Voicing pipe by pipe. It takes the place of the jambs, so that the keys can still be played.

import { button } from "../controls.js";
import { byId, clamp } from "../dom.js";
import { draw, h, isEdited } from "../draw.js";
import { showDrawer } from "../drawer/drawer.js";
import { stopMenu, voiced } from "../drawer/voicing.js";
import { put } from "../fingers.js";
import { keyAt, playOn } from "../keyboards.js";
import { send, state, watch } from "../link.js";
import { numberField } from "../numbers.js";
import { observed, redraw } from "../observed.js";
import { keyName, signed } from "../words.js";
import { buildBars } from "./bars.js";
import { canRedo, canUndo, edit, redo, undo, valueOf, voicingOf } from "./edits.js";

const QUANTITIES = {
  level_db: { label: "Level", unit: "dB", step: 0.25, low: -60, high: 20, reaches: [12, 24, 60] },
  cents: { label: "Tuning", unit: "cents", step: 0.5, low: -100, high: 100, reaches: [20, 50, 100] },
  brightness_db: { label: "Brightness", unit: "dB", step: 0.25, low: -12, high: 12, reaches: [12] },
};
const NUDGES_MS = 1000;
const ECHO_MS = 500;
const HOLDER = Symbol("the finger of Hold key");

const own = observed({ isOpen: false, field: "level_db", selected: 60, curve: false, isHolding: false });
const heldAt = new Map();
const stops = new Map();
let bars;
let nudging = { what: "", at: 0 };

const stop = () => stops.get(voiced.stop);
const isShown = () => own.isOpen && stops.has(voiced.stop);
const isComparing = () => state.comparing.includes(voiced.stop);

const view = {
  get keys() {
    return stop().keys;
  },
  get quantity() {
    return QUANTITIES[own.field];
  },
  get selected() {
    const distance = (key) => Math.abs(key - own.selected);
    return view.keys.reduce((best, key) => (distance(key) < distance(best) ? key : best));
  },
  get curve() {
    return own.curve;
  },
  isShown,
  read: (key) => valueOf(voiced.stop, key, own.field),
  write: (values, gesture) => edit(voiced.stop, own.field, values, gesture),
  nudge(steps) {
    const { step, low, high } = view.quantity;
    const [what, at] = [[voiced.stop, own.field, view.selected].join(), performance.now()];
    if (nudging.what !== what || at - nudging.at > NUDGES_MS) nudging = { what, at };
    nudging.at = at;
    const value = +(view.read(view.selected) + steps * step).toFixed(2);
    view.write([[view.selected, clamp(value, low, high)]], nudging);
  },
  select(key) {
    own.selected = key;
    redraw();
    bars.reveal();
    hold();
  },
};

function hold(on = own.isHolding) {
  own.isHolding = on;
  const key = on && isShown() ? keyAt(stop().division, view.selected - state.settings.transpose) : undefined;
  if (key) heldAt.set(view.selected, performance.now());
  put(HOLDER, key);
}

function followPlayer({ last_key: last }) {
  // A value that is being typed is meant for the pipe that was selected when it was begun.
  if (!isShown() || !last || bars.isDragged() || isEdited(byId("pipe-value"))) return;
  const reached = last.reached.filter(([division]) => division === stop().division);
  const keys = reached.map(([, key]) => key).filter((key) => view.keys.includes(key));
  // Each key that Hold presses comes back as played, and by then the selection may have moved on.
  const isEcho = keys.some((key) => performance.now() - heldAt.get(key) < ECHO_MS);
  if (keys.length && !isEcho) view.select(keys[0]);
}

const stopComparing = () => state.comparing.length && send("compare");

function choose(name, key = own.selected) {
  if (name !== voiced.stop) stopComparing();
  voiced.stop = name;
  playOn(stop().division);
  view.select(key);
}

function turnTo(step) {
  if (!step) return;
  own.field = step.field;
  choose(step.stop, step.key);
}

function show(isOpen) {
  own.isOpen = isOpen;
  byId("voicer").hidden = !isOpen;
  byId("jambs").hidden = isOpen;
}

export function openVoicer() {
  showDrawer(null);
  show(true);
  choose(stops.has(voiced.stop) ? voiced.stop : [...stops.keys()][0]);
  followPlayer(state);
  bars.focus();
}

function close() {
  hold(false);
  stopComparing();
  show(false);
  byId("open-drawer").focus();
}

function onShortcut(event) {
  if (!own.isOpen || !byId("drawer").hidden || document.querySelector("dialog[open]") || isEdited(event.target)) return;
  const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (event.key === "Escape") close();
  else if (letter === "z" || letter === "y") turnTo(letter === "y" || event.shiftKey ? redo() : undo());
  else return;
  event.preventDefault();
}

const tool = (id, text, onpress, props = {}) => h("button", { id, onpress, ...props }, text);
const toggle = (id, text, isOn, onpress, props = {}) => tool(id, text, onpress, { "aria-pressed": isOn, ...props });
const set = (props, ...tools) => h("div", { class: "set", ...props }, tools);
const joined = (id, label, ...tools) => set({ id, class: "set joined", role: "group", "aria-label": label }, ...tools);
const isVoiced = (field) => view.keys.some((key) => valueOf(voiced.stop, key, field));

function upperRail(divisions) {
  const tabs = Object.entries(QUANTITIES).map(([field, { label }]) =>
    toggle(null, label, field === own.field, () => (own.field = field), { class: isVoiced(field) ? "voiced" : null }),
  );
  return [
    set(
      {},
      h("h2", {}, "Voicing"),
      stopMenu("Stop whose pipes are shown", divisions, [...stops.values()], (name) => choose(name)),
      toggle("draw-voiced", "Drawn", state.stops.includes(voiced.stop), () => send("stop", { name: voiced.stop })),
    ),
    joined("quantities", "What the bars show", tabs),
    joined(
      "drags",
      "What a drag moves",
      toggle("drag-one", "One pipe", !own.curve, () => (own.curve = false)),
      toggle("drag-curve", "Curve", own.curve, () => (own.curve = true)),
    ),
    // It waits for the click, which would otherwise fall on whatever it had uncovered.
    button("Done", close, undefined, { id: "close-voicer", title: "Back to the stops" }),
  ];
}

function advice() {
  const whole = voicingOf(voiced.stop)[own.field];
  if (isComparing()) return "You hear this stop without its voicing.";
  if (!state.stops.includes(voiced.stop)) return "Draw the stop to hear it.";
  return whole ? `On top of the stop’s ${signed(whole)} ${view.quantity.unit}.` : "Play a key to select its pipe.";
}

function lowerRail() {
  const { selected, quantity } = view;
  const take = (value) => view.write([[selected, value]]);
  const compare = () => send("compare", isComparing() ? {} : { name: voiced.stop });
  const flatten = () => view.write(view.keys.map((key) => [key, 0]));
  return [
    set(
      { id: "pipe-tools" },
      h("span", { id: "pipe-name" }, keyName(selected)),
      h("span", { id: "pipe-key" }, `key ${selected}`),
      tool("pipe-less", "−", () => view.nudge(-1), { "aria-label": "Less" }),
      numberField(quantity, view.read(selected), take, { id: "pipe-value", "aria-label": "Value of the selected pipe" }),
      tool("pipe-more", "+", () => view.nudge(1), { "aria-label": "More" }),
      h("span", { id: "pipe-unit" }, quantity.unit),
      h("span", { id: "voicer-note", role: "status" }, advice()),
    ),
    set(
      {},
      toggle("hold-key", "Hold key", own.isHolding, () => hold(!own.isHolding), { title: "Keep the selected key down" }),
      toggle("original", "Original", isComparing(), compare, { title: "Hear the stop without its voicing" }),
    ),
    set(
      {},
      tool("undo-voicing", "Undo", () => turnTo(undo()), { disabled: !canUndo() }),
      tool("redo-voicing", "Redo", () => turnTo(redo()), { disabled: !canRedo() }),
      tool("flatten", "Flatten", flatten, { disabled: !isVoiced(own.field), title: "Set all these bars to 0" }),
    ),
  ];
}

/** @param {import("../types.js").Organ} organ */
export function buildVoicer(organ) {
  for (const one of organ.stops) if (one.kind === "stop" && one.keys.length) stops.set(one.name, one);
  bars = buildBars(view);
  draw(byId("upper-rail"), () => isShown() && upperRail(organ.divisions));
  draw(byId("lower-rail"), () => {
    byId("voicer").classList.toggle("comparing", isComparing());
    return isShown() && lowerRail();
  });
  // What is typed goes to its own pipe before another is touched.
  byId("pipes").addEventListener("pointerdown", () => byId("pipe-value").blur(), true);
  addEventListener("keydown", onShortcut, true);
  addEventListener("blur", () => hold(false));
  byId("panic").addEventListener("click", () => hold(false));
  watch("last_key", followPlayer);
  watch("settings", () => hold()); // The transposer may have moved.
  watch("connection loading", () => hold(false));
}
