// The player's own console: its devices, its lamps, and couplers that the set lacks.

import { captioned, checkbox, form, heading, labelled, listed, menu, note, onceButton, option } from "../controls.js";
import { byId, capital } from "../dom.js";
import { draw, h } from "../draw.js";
import { beginLesson } from "../lesson.js";
import { fetched, send, state, watch } from "../link.js";
import { observed } from "../observed.js";
import { inWords } from "../words.js";
import { displays } from "./displays.js";
import { isInView, onView } from "./drawer.js";

const MONITOR_MS = 300;
const FUNCTIONS = [
  ["Transposer dial", "transpose", ""],
  ["Transpose up", "transpose", "up"],
  ["Transpose down", "transpose", "down"],
  ["Transposer off", "transpose", "0"],
  ["Volume dial or pedal", "gain", ""],
  ["Volume up", "gain", "up"],
  ["Volume down", "gain", "down"],
  ["Next memory level", "level", "up"],
  ["Previous memory level", "level", "down"],
  ["Next temperament", "temperament", "next"],
  ["Next preset", "preset", "next"],
  ["Previous preset", "preset", "previous"],
  ["Automatic pedal", "auto_pedal", ""],
  ["Melody", "melody", ""],
  ["Every key sounds", "fold_keys", ""],
  ["Split", "split", ""],
  ["Metronome", "metronome", ""],
  ["Tap the tempo", "tap", ""],
  ["Keep the last hour", "keep", ""],
  ["Play the next music", "play_next", ""],
  ["End after this verse", "last_verse", ""],
  ["Faster", "faster", ""],
  ["Slower", "slower", ""],
  ["Record", "record", ""],
  ["Panic", "panic", ""],
];
const HAVE_OWN_DIAL = ["transpose", "gain_db"];

const found = observed({ outputs: /** @type {string[]} */ ([]), heard: /** @type {any[]} */ ([]) });

/** @param {import("../types.js").Organ} organ */
function manualsOf({ roles }) {
  const manuals = Object.entries(roles).filter(([role]) => role !== "pedal");
  return manuals.length > 1 ? manuals : [];
}

/** @param {import("../types.js").Organ} organ */
function functionForm(organ) {
  const dials = organ.parameters.filter(({ name, type }) => ["number", "whole"].includes(type) && !HAVE_OWN_DIAL.includes(name));
  const functions = [
    ...FUNCTIONS,
    ...manualsOf(organ).map(([role]) => [`Switch the ${role} to the next division`, "keyboard", role]),
    ...dials.map(({ name, label }) => [`${label} dial or pedal`, "setting", name]),
  ];
  const learn = ({ form: own }) => {
    const [, action, target] = functions[own.elements.functions.value];
    return beginLesson(action, target);
  };
  const options = functions.map(([text], index) => option(index, text));
  return form(learn, { id: "learn-function" }, h("select", { id: "functions", "aria-label": "Function to learn" }, options), h("button", {}, "Learn"));
}

function standIn([device, absent]) {
  const end = onceButton("End", () => send("hand_over", { absent, to: null }), `End ${device} playing for ${absent}`);
  return listed(device, captioned(device, `plays for ${absent}`), end);
}

/** @param {import("../types.js").Organ} organ */
function seats(organ) {
  const choices = Object.values(organ.roles).map((own) => option(own, organ.divisions[own].name));
  const rows = manualsOf(organ).map(([role, division]) => {
    const change = (plays) => send("keyboard", { division, plays: Number(plays) });
    return labelled(capital(role), menu(`The ${role} plays`, state.keyboards[division], choices, change));
  });
  return rows.length > 0 && [heading("Keyboards"), rows];
}

/** @param {import("../types.js").Organ} organ */
function couplers({ spare_couplers: isAdded }) {
  const names = Object.keys(isAdded);
  const spare = names.filter((name) => !isAdded[name]).map((name) => option(name));
  const add = ({ form: own }) => send("coupler", { name: own.elements["spare-couplers"].value });
  const added = (name) =>
    listed(name, captioned(name), onceButton("Remove", () => send("coupler", { name, added: false }), `Remove ${name}`));
  return names.length > 0 && [
    heading("More couplers"),
    spare.length > 0 &&
      form(add, { id: "add-coupler" }, h("select", { id: "spare-couplers", "aria-label": "Coupler to add" }, spare), h("button", {}, "Add coupler")),
    h("ul", { id: "added-couplers" }, names.filter((name) => isAdded[name]).map(added)),
  ];
}

function outputs() {
  const names = [...new Set([...found.outputs, ...state.midi_outputs])];
  const box = (name) => checkbox(name, state.midi_outputs.includes(name), (on) => send("midi_out", { name, on }));
  return names.length ? names.map(box) : note("No MIDI output is plugged in.");
}

async function findOutputs() {
  if (isInView("console")) found.outputs = (await fetched("api/devices"))?.midi_outputs ?? [];
}

async function followMonitor() {
  const heard = byId("monitor").hasAttribute("open") && isInView("console") && (await fetched("api/monitor"));
  if (heard) found.heard = heard.reverse();
  setTimeout(followMonitor, MONITOR_MS);
}

const heardRow = ({ number, device, data, effect }) =>
  listed(number, captioned(h("code", {}, data), device), h("span", {}, effect || "nothing"));

/** @param {import("../types.js").Organ} organ */
export function buildConsole(organ) {
  draw(byId("devices"), () =>
    state.midi_devices.length ? `Listening to ${inWords(state.midi_devices)}.` : "No MIDI device is plugged in.",
  );
  draw(byId("other-functions"), () => functionForm(organ));
  draw(byId("stand-ins"), () => Object.entries(state.stand_ins).map(standIn));
  draw(byId("seats"), () => seats(organ));
  draw(byId("couplers"), () => couplers(organ));
  draw(byId("midi-outputs"), outputs);
  draw(byId("displays"), () => displays(found.outputs));
  draw(byId("heard"), () => found.heard.map(heardRow));
  onView("console", findOutputs);
  watch("midi_devices", findOutputs);
  followMonitor();
}
