// Builds one panel. Every frame of an element is fetched ahead, so that none is waited for as it moves.

import { element, onPress } from "../dom.js";
import { chosenToLearn, isNotForLearning } from "../learning.js";
import { address, state } from "../link.js";
import { OPEN } from "../shoes.js";
import { once } from "../slips.js";
import { makeKey, offerKeys } from "./keys.js";
import { letter } from "./lettering.js";
import { READOUTS, VERBS } from "./setter.js";
import { makeShoe } from "./shoes.js";

/** @typedef {import("../types.js").PanelElement} Part */

const STRETCHED = ["wood", "plate"];
const GUARDED = ["set", "insert", "delete"];
// Each element has this many heights to itself, so that a keyboard can rank its keys.
const HEIGHTS = 512;
// The pictures that are in sight are asked for first.
const AHEAD_MS = 300;

/** @type {Record<string, string>} The small pictures, which come with the panel that is being built. */
let inline = {};

const pictureAt = (id) => `url("${inline[id] ?? address(`api/pictures/${id}`)}")`;

function placed(node, [x, y, width, height]) {
  Object.assign(node.style, { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` });
  return node;
}

/** @param {Part} part */
function frameOf({ box: [, , across, down], tile_offset: [x, y] }, { picture, shape, style, lit, colour, width, height }) {
  const frame = element("i", picture ? {} : { "data-shape": shape, "data-style": style, ...(lit && { "data-lit": "" }) });
  if (picture) {
    // A picture that repeats needlessly would show its far edge when it is scaled.
    const repeats = (side, own) => (side > own ? "repeat" : "no-repeat");
    Object.assign(frame.style, { backgroundPosition: `${-x}px ${-y}px`, backgroundRepeat: `${repeats(x + across, width)} ${repeats(y + down, height)}` });
    frame.style.setProperty("--picture", pictureAt(picture));
    return frame;
  }
  if (shape === "wood") Object.assign(frame.style, { backgroundColor: colour, backgroundImage: pictureAt(style) });
  if (!STRETCHED.includes(shape)) placed(frame, [0, 0, Math.min(width, across), Math.min(height, down)]);
  frame.style.setProperty("--side", `${Math.min(width, height)}px`);
  return frame;
}

/** Calls `show` only when what `read` gives has changed, so that an element redraws alone. */
function lamp(read, show) {
  let last;
  return () => {
    const now = read();
    if (now !== last) show((last = now));
  };
}

/** @param {Part} part */
function touchOf({ touch, box, touch_radius: radius, name, action }, height) {
  const isShoe = ["swell", "crescendo", "fader"].includes(action.verb);
  const control = element(isShoe ? "div" : "button", { class: "touch", "aria-label": name || action.target || action.verb });
  placed(control, touch ?? [0, 0, box[2], box[3]]).style.zIndex = height;
  if (radius) control.style.clipPath = `circle(${radius}px at ${radius}px ${radius}px)`;
  return control;
}

function makeButton(button, action, organ) {
  const { press, learn } = VERBS[action.verb];
  const act = () => {
    const [kind, target] = learn?.(action, organ) ?? [];
    return (kind ? chosenToLearn(kind, target) : isNotForLearning()) || press(action, organ);
  };
  onPress(button, GUARDED.includes(action.verb) ? once(act) : act);
}

/**
 * @param {Part} part
 * @param {(() => void)[]} lamps Gets what keeps it up to date.
 */
function partOf(part, height, organ, lamps) {
  const { action, control, inverted, text, readout, frame_limits: limits } = part;
  const frames = part.frames.map((frame) => frameOf(part, frame));
  const node = placed(element("div", { class: "part", "data-kind": part.kind }, ...frames), part.box);
  const showFrame = (shown) => frames.forEach((own, n) => own.classList.toggle("shown", n === Math.min(shown, frames.length - 1)));
  showFrame(part.kind === "shoe" ? Infinity : Number(inverted));
  if (text) {
    const words = node.appendChild(placed(element("span", readout ? { role: "status", "aria-label": part.name } : { "aria-hidden": Boolean(action) }), text.box));
    if (readout) lamps.push(lamp(() => READOUTS[readout](organ), (now) => letter(words, part, now)));
    else letter(words, part, text.words);
  }
  const touch = action && touchOf(part, height);
  let isOn = control === null ? null : () => state.controls.includes(control);
  if (touch && action.verb === "key") {
    if (!makeKey(touch, action, organ)) return node;
    isOn = () => state.keys[action.target].includes(action.amount);
  } else if (touch?.tagName === "DIV") {
    lamps.push(lamp(makeShoe(touch, part), (position) => {
      showFrame(limits.filter((highest) => highest < position).length);
      node.style.setProperty("--open", position / OPEN);
      Object.assign(touch, { ariaValueNow: position, ariaValueText: `${Math.round((100 * position) / OPEN)}%` });
    }));
  } else if (touch) {
    const lit = VERBS[action.verb].isOn;
    makeButton(touch, action, organ);
    isOn ??= lit ? () => lit(action) : null;
    if (action.verb === "stop") lamps.push(lamp(() => state.crescendo_stops.includes(action.target), (is) => node.classList.toggle("swelled", is)));
    node.classList.toggle("sprung", !["stop", "set", "explain"].includes(action.verb));
  }
  if (isOn) {
    lamps.push(lamp(isOn, (on) => {
      showFrame(Number(on !== inverted));
      touch?.setAttribute("aria-pressed", on !== inverted);
    }));
  }
  if (touch) node.append(touch);
  return node;
}

/**
 * Sets often give several stops or pistons one name. A screen reader then gets Windchest's for each.
 * @param {Part[]} parts
 */
function namedApart(parts) {
  const counts = new Map();
  for (const { name } of parts) counts.set(name, (counts.get(name) ?? 0) + 1);
  const isTwin = ({ name, action }) => counts.get(name) > 1 && ["stop", "piston"].includes(action?.verb);
  return parts.map((part) => (isTwin(part) ? { ...part, name: String(part.action.target) } : part));
}

/**
 * Gives the panel's board, at the set's own size, and a function that brings it up to date.
 * @param {import("../types.js").Panel} panel
 * @param {import("../types.js").Organ} organ
 */
export function paint({ width, height, elements, pictures, lowest_answers: lowestAnswers }, organ) {
  inline = pictures;
  const board = placed(element("div", { id: "board" }), [0, 0, width, height]);
  const lamps = [];
  namedApart(elements).forEach((part, index) => {
    const base = HEIGHTS * (lowestAnswers ? elements.length - index : index + 1);
    const rank = ({ name }, n) => base + (name === "sharp" ? HEIGHTS : HEIGHTS / 2) - 1 - n;
    if (part.kind !== "keyboard") board.append(partOf(part, base, organ, lamps));
    else board.append(...part.keys.map((key, n) => partOf(key, rank(key, n), organ, lamps)));
  });
  offerKeys(board, organ);
  setTimeout(() => board.classList.add("fetching-ahead"), AHEAD_MS);
  return { board, update: () => lamps.forEach((own) => own()) };
}
