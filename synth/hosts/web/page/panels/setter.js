// What a painted console's buttons do, and what its displays show, in Windchest's own terms.

import { clamp } from "../dom.js";
import { send, state, watch } from "../link.js";
import { observed } from "../observed.js";
import { toast } from "../toasts.js";
import { signed } from "../words.js";

const MOST_LEVELS = 999;
const STANDARD_HZ = 440;

// `pointed` is a step that has been chosen and not yet drawn. `digits` are typed after N.
const stepper = observed({ pointed: 0, digits: /** @type {string | null} */ (null) });
watch("place step service", () => (stepper.pointed = 0));

// With no service list, the steps are the generals.
const generals = () => state.pistons.filter(({ kind }) => kind === "general");
const stepCount = () => (state.service ? state.service.steps : generals()).length;
const shownStep = () => stepper.pointed || (state.service ? state.place : generals().findIndex(({ lit }) => lit) + 1);
const cents = () => Math.round(1200 * Math.log2(state.settings.pitch / STANDARD_HZ));
const parameter = (organ, name) => organ.parameters.find((own) => own.name === name);

function point(step) {
  stepper.pointed = clamp(step, 1, stepCount());
}

async function goTo(step) {
  stepper.pointed = 0;
  if (!state.service) return generals()[step - 1] ? send("piston", { name: generals()[step - 1].name }) : toast(`There is no general ${step}.`);
  if (state.set) await (step > stepCount() ? send("insert_step") : send("change_step", { step, store: true }));
  return send("go_to", { step: Math.min(step, state.set ? stepCount() : step) || 1 });
}

// While Set is lit, a step is stored as it is reached.
const stepOn = (command, by) => (stepper.pointed || (state.set && state.service) ? goTo(Math.max(shownStep() + by, 1)) : send(command));

function digit(number) {
  if (stepper.digits === null) return goTo(shownStep() - (shownStep() % 10) + number || 1);
  const typed = stepper.digits + number;
  stepper.digits = typed.length < 3 ? typed : null;
  return typed.length < 3 || goTo(Number(typed) || 1);
}

async function chooseList(by) {
  const { services, service } = state;
  if (!services.length) return toast("There is no service list yet. Make one under Settings, Memory.");
  const name = services[clamp(services.indexOf(service?.name ?? "") + by, 0, services.length - 1)];
  return by || !service ? send("service", { name }) : goTo(1);
}

function piston(name) {
  if (state.pistons.some((own) => own.name === name) || !/^\d+$/.test(name)) return send("piston", { name });
  return state.set ? send("piston", { name, store: true }) : toast(`General ${name} is empty. Press Set, and then press it.`);
}

function adjust(organ, name, value) {
  const { low, high } = parameter(organ, name);
  return send("settings", { [name]: clamp(value, low, high) });
}

function temperament(organ, by) {
  const names = parameter(organ, "temperament").choices.map(({ value }) => value);
  return send("settings", { temperament: names.at((names.indexOf(state.settings.temperament) + by) % names.length) });
}

const way = (amount) => (amount < 0 ? "down" : "up");

/**
 * For each verb: what a press does; the MIDI action and target that stand for it; whether it is lit.
 * @type {Record<string, { press: (action: any, organ: any) => unknown, learn?: (action: any, organ: any) => string[], isOn?: (action: any) => boolean }>}
 */
export const VERBS = {
  stop: {
    // `draws` is how the control stands while that stop is drawn.
    press: ({ target, control, draws }) => send("stop", { name: target, drawn: state.controls.includes(control) !== draws }),
    learn: ({ target }) => ["stop", target],
  },
  piston: {
    press: ({ target }) => piston(target),
    learn: ({ target }) => ["piston", target],
    isOn: ({ target }) => state.pistons.some(({ name, lit }) => lit && name === target),
  },
  set: { press: () => send("set", { on: !state.set }), learn: () => ["set"], isOn: () => state.set },
  cancel: { press: ({ target }) => send("cancel", target === "" ? {} : { division: target }), learn: ({ target }) => (target === "" ? ["cancel"] : []) },
  level: { press: ({ amount }) => send("level", { level: clamp(state.level + amount, 1, MOST_LEVELS) }), learn: ({ amount }) => ["level", way(amount)] },
  next: { press: () => stepOn("next", 1), learn: () => ["next"] },
  previous: { press: () => stepOn("previous", -1), learn: () => ["previous"] },
  point: { press: ({ amount }) => point(shownStep() + amount) },
  first: { press: () => point(1) },
  digit: { press: ({ amount }) => digit(amount) },
  number: { press: () => (stepper.digits = stepper.digits === null ? "" : null), isOn: () => stepper.digits !== null },
  recall: { press: () => goTo(shownStep() || 1) },
  insert: { press: () => send("insert_step", { step: shownStep() + 1 }) },
  delete: { press: () => send("delete_step", { step: shownStep() || 1 }) },
  list: { press: ({ amount }) => chooseList(amount) },
  crescendo_by: { press: ({ amount }) => send("crescendo", { position: clamp(state.crescendo + amount, 0, 127) }), learn: () => ["crescendo"] },
  transpose: { press: ({ amount }, organ) => adjust(organ, "transpose", state.settings.transpose + amount), learn: ({ amount }) => ["transpose", way(amount)] },
  pitch: {
    press: ({ amount }, organ) => adjust(organ, "pitch", Number((STANDARD_HZ * 2 ** ((cents() + amount) / 1200)).toFixed(2))),
    learn: () => ["setting", "pitch"],
  },
  temperament: { press: ({ amount }, organ) => temperament(organ, amount), learn: ({ amount }) => ["temperament", amount < 0 ? "previous" : "next"] },
  panic: { press: () => send("panic"), learn: () => ["panic"] },
  explain: { press: ({ target }) => toast(target) },
};

/** @type {Record<string, (organ: any) => string>} */
export const READOUTS = {
  level: () => `${state.level}`,
  step: () => stepper.digits?.padEnd(3, "_") ?? `${shownStep()}`.padStart(3, "0"),
  list: () => state.service?.name ?? "",
  crescendo: () => `${1 + Math.floor(state.crescendo / 4)}`,
  transpose: () => (state.settings.transpose ? signed(state.settings.transpose) : "0"),
  pitch: () => `${cents() ? signed(cents()) : 0} cent`,
  temperament(organ) {
    const name = state.settings.temperament;
    return parameter(organ, "temperament").choices.find(({ value }) => value === name)?.label ?? name.split(/[/\\]/).at(-1);
  },
};
