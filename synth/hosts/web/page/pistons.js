// Generals and reversibles on the rail, divisionals under their own stops, and the stepper.

import { byId } from "./dom.js";
import { draw, h } from "./draw.js";
import { showDrawer } from "./drawer/drawer.js";
import { levelInUse } from "./drawer/levels.js";
import { chosenToLearn } from "./learning.js";
import { send, state } from "./link.js";
import { follow } from "./observed.js";
import { once } from "./slips.js";
import { signed } from "./words.js";

// With more than the usual eight and the spare one, they get a rail to themselves.
const BESIDE_THE_STEPPER = 9;

function piston(face, label, action, target, act, { look = "", ...props } = {}) {
  const shape = face.length > 2 ? "piston wide" : "piston";
  const onpress = (event) => chosenToLearn(action, target) || act(event);
  const named = { key: label, "aria-label": label, title: label };
  return h("button", { ...named, class: `${shape} ${look}`, onpress, ...props }, h("span", {}, face));
}

function stored({ name, kind, lit = false, isSpare = false }, prefix = "") {
  const face = name.startsWith(prefix) ? name.slice(prefix.length) : name;
  const props = { look: isSpare ? "spare" : "", "aria-pressed": kind === "divisional" || isSpare ? null : lit };
  return piston(face, `Piston ${name}`, "piston", name, () => send("piston", { name }), props);
}

// The first free one from `number` on. It shows only while Set is lit.
function spare(kind, prefix, number) {
  while (state.pistons.some(({ name }) => name === `${prefix}${number}`)) number++;
  return stored({ name: `${prefix}${number}`, kind, isSpare: true }, prefix);
}

export function divisionals(division, name) {
  const own = state.pistons.filter((one) => one.kind === "divisional" && one.division === division);
  return [...own.map((one) => stored(one, `${name} `)), spare("divisional", `${name} `, 1)];
}

function levelPlate() {
  const { name, locked } = levelInUse();
  const title = `Memory level ${state.level}${name ? `: ${name}` : ""}${locked ? ", locked" : ""}`;
  const props = { id: "level-plate", title, "aria-label": title, onclick: () => showDrawer("memory", "memory-level") };
  return h("button", props, h("small", { "data-word": locked ? "Locked" : "Level" }), state.level);
}

function rail(withJamb) {
  const plain = (face, label, action, look = "") => piston(face, label, action, "", () => send(action), { look });
  const generals = state.pistons.filter(({ kind }) => kind === "general");
  const others = state.pistons.filter(({ kind, division }) => kind === "reversible" || (kind === "divisional" && !withJamb.has(division)));
  const isLong = generals.length + 1 + others.length > BESIDE_THE_STEPPER || generals.some(({ name }) => name.length > 2);
  const setter = { look: "setter", "aria-pressed": state.set };
  return [
    h("div", { class: "memory" }, levelPlate(), piston("Set", "Set", "set", "", once(() => send("set", { on: !state.set })), setter)),
    h(
      "div",
      { class: isLong ? "bank long" : "bank" },
      h("div", {}, [...generals.map((own) => stored(own)), spare("general", "", generals.length + 1)]),
      h("div", {}, others.map((own) => stored(own))),
    ),
    h("div", { class: "stepper" }, plain("‹", "Previous piston", "previous"), plain("›", "Next piston", "next")),
    plain("Cancel", "General cancel", "cancel", "cancel"),
  ];
}

function nowAndNext() {
  const { service, place, organist } = state;
  // A step's music draws its verses' stops, and transposes by itself.
  const [step, semitones] = organist.now ? [place, state.step_transposes[place - 1]] : [state.step, state.step_transpose];
  byId("now-and-next").hidden = !service;
  if (!service) return null;
  const { name, steps } = service;
  const transposed = (by) => (by ? `, transposed ${signed(by)}` : "");
  const label = (number) => steps[number - 1] || `Step ${number}`;
  const end = steps.length ? "End" : "No steps yet";
  return [
    h("span", { id: "step-now" }, (step ? `${step}/${steps.length} · ${label(step)}` : name) + transposed(semitones)),
    h("span", { id: "step-next" }, place < steps.length ? `Next: ${label(place + 1)}${transposed(state.step_transposes[place])}` : end),
  ];
}

/** @param {import("./types.js").Organ} organ */
export function buildPistons({ stops }) {
  const withJamb = new Set(stops.filter(({ hidden }) => !hidden).map(({ division }) => division));
  draw(byId("pistons"), () => rail(withJamb));
  draw(byId("now-and-next"), nowAndNext);
  follow(() => document.body.classList.toggle("setting", state.set));
}
