// Changes to the voicing of keys: shown at once, sent as fast as the organ takes them, and undone.

import { drag, dragged, state } from "../link.js";
import { observed } from "../observed.js";

const MOST_STEPS = 200;

const done = [];
const undone = [];
const can = observed({ undo: false, redo: false });

export const canUndo = () => can.undo;
export const canRedo = () => can.redo;
export const voicingOf = (stop) => (Object.hasOwn(state.voicing, stop) ? state.voicing[stop] : {});
export const valueOf = (stop, key, field) =>
  dragged[`pipes of ${stop}`]?.keys[key]?.[field] ?? voicingOf(stop).keys?.[key]?.[field] ?? 0;

// A draft is sent whole each time, as only the newest of those that wait is sent at all.
function put(stop, field, values) {
  const keys = { ...dragged[`pipes of ${stop}`]?.keys };
  for (const [key, value] of values) keys[key] = { ...keys[key], [field]: value };
  drag(`pipes of ${stop}`, "voicing", { name: stop, keys });
  Object.assign(can, { undo: done.length > 0, redo: undone.length > 0 });
}

// `values` are pairs of a key and its new value. Edits with one `gesture` are undone together.
export function edit(stop, field, values, gesture = Symbol()) {
  const news = values.filter(([key, value]) => value !== valueOf(stop, key, field));
  if (!news.length) return;
  if (undone.length || done.at(-1)?.gesture !== gesture) {
    done.push({ stop, field, gesture, before: new Map(), after: new Map() });
  }
  if (done.length > MOST_STEPS) done.shift();
  undone.length = 0;
  const { before, after } = done.at(-1);
  for (const [key, value] of news) {
    if (!before.has(key)) before.set(key, valueOf(stop, key, field));
    after.set(key, value);
  }
  put(stop, field, news);
}

function move(from, to, side) {
  const step = from.pop();
  if (!step) return null;
  to.push(step);
  put(step.stop, step.field, step[side]);
  return { stop: step.stop, field: step.field, key: [...step[side].keys()].at(-1) };
}

// Each gives the stop, field and key that it changed, or null.
export const undo = () => move(done, undone, "before");
export const redo = () => move(undone, done, "after");
