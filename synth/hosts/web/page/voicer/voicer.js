// @ts-nocheck
// Voicing pipe by pipe. It takes the place of the jambs, so that the keys can still be played.

import { byId, clamp, isPressed, onPress, setPressed } from "../dom.js";
import { showDrawer } from "../drawer/drawer.js";
import { stopMenu } from "../drawer/settings.js";
import { put } from "../fingers.js";
import { keyAt, playOn } from "../keyboards.js";
import { send, state, watch } from "../link.js";
import { buildBars, keyName, signed } from "./bars.js";
import { canRedo, canUndo, edit, onEdit, redo, undo, valueOf, voicingOf } from "./edits.js";

const QUANTITIES = {
  level_db: { unit: "dB", step: 0.25, min: -60, max: 20, reaches: [12, 24, 60] },
  cents: { unit: "cents", step: 0.5, min: -100, max: 100, reaches: [20, 50, 100] },
  brightness_db: { unit: "dB", step: 0.25, min: -12, max: 12, reaches: [12] },
};
const NUDGES_MS = 1000;
const ECHO_MS = 500;

const [panel, number, holder] = ["voicer", "pipe-value", "hold-key"].map(byId);
const tabs = [...byId("quantities").children];
const heldAt = new Map();
let stops, menu, bars;
let field = "level_db";
let nudging = {};

const stop = () => stops.get(menu.value);
const drawerMenu = () => byId("voicing").querySelector("select");
const isComparing = () => state.comparing.includes(menu.value);

const view = {
  selected: 60,
  curve: false,
  get keys() {
    return stop().keys;
  },
  get quantity() {
    return QUANTITIES[field];
  },
  read: (key) => valueOf(menu.value, key, field),
  write: (values, gesture) => edit(menu.value, field, values, gesture),
  nudge(steps) {
    const { step, min, max } = view.quantity;
    const [what, now] = [[menu.value, field, view.selected].join(), performance.now()];
    if (nudging.what !== what || now - nudging.at > NUDGES_MS) nudging = { what };
    nudging.at = now;
    const value = +(view.read(view.selected) + steps * step).toFixed(2);
    view.write([[view.selected, clamp(value, min, max)]], nudging);
  },
  select(wanted) {
    const distance = (key) => Math.abs(key - wanted);
    view.selected = view.keys.reduce((best, key) => (distance(key) < distance(best) ? key : best));
    number.value = view.read(view.selected);
    show();
    bars.reveal();
    hold();
  },
};

function hold(on = isPressed(holder)) {
  setPressed(holder, on);
  const key = on ? keyAt(stop().division, view.selected - state.settings.transpose) : undefined;
  if (key) heldAt.set(view.selected, performance.now());
  put(holder, key);
}

// Each key that Hold presses comes back as played, and by then the selection may have moved on.
function followPlayer({ last_key: last }) {
  if (panel.hidden || !last || bars.isDragged()) return;
  const own = last.reached.filter(([division]) => division === stop().division);
  const keys = own.map(([, key]) => key).filter((key) => view.keys.includes(key));
  const isEcho = keys.some((key) => performance.now() - heldAt.get(key) < ECHO_MS);
  if (keys.length && !isEcho) view.select(keys[0]);
}

function show() {
  if (panel.hidden) return;
  const { unit, min, max } = view.quantity;
  const whole = voicingOf(menu.value)[field];
  const isVoiced = (own) => view.keys.some((key) => valueOf(menu.value, key, own));
  bars.show();
  for (const tab of tabs) {
    setPressed(tab, tab.value === field);
    tab.classList.toggle("voiced", isVoiced(tab.value));
  }
  setPressed(byId("drag-one"), !view.curve);
  setPressed(byId("drag-curve"), view.curve);
  setPressed(byId("draw-voiced"), state.stops.includes(menu.value));
  setPressed(byId("original"), isComparing());
  panel.classList.toggle("comparing", isComparing());
  byId("undo-voicing").disabled = !canUndo();
  byId("redo-voicing").disabled = !canRedo();
  byId("flatten").disabled = !isVoiced(field);
  byId("pipe-name").textContent = keyName(view.selected);
  byId("pipe-key").textContent = `key ${view.selected}`;
  byId("pipe-unit").textContent = unit;
  byId("voicer-note").textContent = isComparing()
    ? "You hear this stop without its voicing."
    : !state.stops.includes(menu.value)
      ? "Draw the stop to hear it."
      : whole
        ? `On top of the stop’s ${signed(whole)} ${unit}.`
        : "Play a key to select its pipe.";
  Object.assign(number, { min, max });
  if (document.activeElement !== number) number.value = view.read(view.selected);
}

const stopComparing = () => state.comparing.length && send("compare");

function choose(name, key = view.selected) {
  if (name !== menu.value) stopComparing();
  menu.value = name;
  playOn(stop().division);
  view.select(key);
}

function turnTo(step) {
  if (!step) return;
  field = step.field;
  choose(step.stop, step.key);
}

function open(name) {
  showDrawer(null);
  panel.hidden = false;
  byId("jambs").hidden = true;
  choose(stops.has(name) ? name : menu.value);
  followPlayer(state);
  bars.focus();
}

function close() {
  hold(false);
  stopComparing();
  Object.assign(drawerMenu(), { value: menu.value }).dispatchEvent(new Event("change"));
  panel.hidden = true;
  byId("jambs").hidden = false;
  byId("open-drawer").focus();
}

function onShortcut(event) {
  if (panel.hidden || !byId("drawer").hidden || document.querySelector("dialog[open]")) return;
  const letter = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (event.key === "Escape") close();
  else if (letter === "z" || letter === "y") turnTo(letter === "y" || event.shiftKey ? redo() : undo());
  else return;
  event.preventDefault();
}

function takeNumber() {
  const { min, max } = view.quantity;
  if (number.value !== "") view.write([[view.selected, clamp(number.valueAsNumber, min, max)]]);
  number.value = view.read(view.selected);
}

export function buildVoicer(organ) {
  const voiceable = organ.stops.filter((own) => own.kind === "stop" && own.keys.length);
  stops = new Map(voiceable.map((own) => [own.name, own]));
  menu = stopMenu({ ...organ, stops: voiceable }, "Stop whose pipes are shown");
  bars = buildBars(view);
  byId("draw-voiced").before(menu);
  byId("open-voicer").hidden = !menu.length;

  // These wait for the click, which would otherwise fall on whatever they had uncovered.
  byId("open-voicer").onclick = () => open(drawerMenu().value);
  byId("close-voicer").onclick = close;
  const actions = {
    "draw-voiced": () => send("stop", { name: menu.value }),
    "drag-one": () => (view.curve = false),
    "drag-curve": () => (view.curve = true),
    "hold-key": () => hold(!isPressed(holder)),
    original: () => send("compare", isComparing() ? {} : { name: menu.value }),
    "undo-voicing": () => turnTo(undo()),
    "redo-voicing": () => turnTo(redo()),
    flatten: () => view.write(view.keys.map((key) => [key, 0])),
    "pipe-less": () => view.nudge(-1),
    "pipe-more": () => view.nudge(1),
  };
  // A touch reaches even a disabled button, and does not take the focus from a number half typed.
  const press = (button, act) =>
    onPress(button, () => {
      number.blur();
      if (!button.disabled) act();
      show();
    });
  for (const [id, act] of Object.entries(actions)) press(byId(id), act);
  for (const tab of tabs) press(tab, () => (field = tab.value));
  menu.onchange = () => {
    stopComparing();
    choose(menu.value);
  };
  number.onchange = takeNumber;
  byId("pipes").addEventListener("pointerdown", () => number.blur(), true);
  addEventListener("keydown", onShortcut, true);
  addEventListener("blur", () => hold(false));
  byId("panic").addEventListener("click", () => hold(false));

  onEdit(show);
  watch("voicing stops comparing", show);
  watch("last_key", followPlayer);
  watch("settings", () => hold()); // The transposer may have moved.
  watch("connection loading", () => hold(false));
}
