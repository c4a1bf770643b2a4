// @ts-nocheck
// The player's own console: what is learned, its lamps, and couplers that the set lacks.

import { byId, capital, element } from "../dom.js";
import { fetched, send, state, watch } from "../link.js";
import { isInView, onView } from "./drawer.js";
import { button, captioned, checkbox, listed, onSubmit, option } from "./parts.js";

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
  ["Record", "record", ""],
  ["Panic", "panic", ""],
];

function standIn([device, absent]) {
  const end = button("End", () => send("hand_over", { absent, to: null }));
  return listed(captioned(device, `plays for ${absent}`), end);
}

function buildSeats({ divisions, roles }) {
  const manuals = Object.entries(roles).filter(([role]) => role !== "pedal");
  byId("seats").parentNode.hidden = manuals.length < 2;
  for (const [role, division] of manuals) {
    const choices = Object.values(roles).map((own) => option(own, divisions[own].name));
    const menu = element("select", { "aria-label": `The ${role} plays` }, ...choices);
    menu.onchange = () => send("keyboard", { division, plays: Number(menu.value) });
    watch("keyboards", ({ keyboards }) => (menu.value = keyboards[division]));
    byId("seats").append(element("label", { class: "field" }, element("span", {}, capital(role)), menu));
  }
  return manuals.length < 2 ? [] : manuals;
}

function buildCouplers({ spare_couplers: spare }) {
  const names = Object.keys(spare);
  const remove = (name) => button("Remove", () => send("coupler", { name, added: false }), `Remove ${name}`);
  byId("couplers").hidden = !names.length;
  byId("spare-couplers").append(...names.filter((name) => !spare[name]).map((name) => option(name)));
  byId("added-couplers").append(...names.filter((name) => spare[name]).map((name) => listed(captioned(name), remove(name))));
  onSubmit(byId("add-coupler"), () => send("coupler", { name: byId("spare-couplers").value }));
}

async function showOutputs() {
  const present = (await fetched("api/devices"))?.midi_outputs ?? [];
  const boxes = [...new Set([...state.midi_outputs, ...present])].map((name) =>
    checkbox(name, state.midi_outputs.includes(name), (on) => send("midi_out", { name, on })),
  );
  const none = element("p", { class: "note" }, "No MIDI output is plugged in.");
  byId("midi-outputs").replaceChildren(...(boxes.length ? boxes : [none]));
}

async function followMonitor(newest) {
  const heard = byId("monitor").open && isInView("console") && (await fetched("api/monitor"));
  const number = heard ? heard[heard.length - 1]?.number : newest;
  if (number !== newest) {
    const item = ({ device, data, effect }) =>
      listed(captioned(element("code", {}, data), device), element("span", {}, effect || "nothing"));
    byId("heard").replaceChildren(...heard.reverse().map(item));
  }
  setTimeout(() => followMonitor(number), MONITOR_MS);
}

export function buildConsole(organ) {
  const manuals = buildSeats(organ);
  const functions = [...FUNCTIONS];
  for (const [role] of manuals) {
    functions.push([`Switch the ${role} to the next division`, "keyboard", role]);
  }
  byId("functions").append(...functions.map(([text], index) => option(index, text)));
  onSubmit(byId("learn-function"), () => {
    const [, action, target] = functions[byId("functions").value];
    send("learn", { action, target });
  });
  buildCouplers(organ);
  onView("console", showOutputs);
  followMonitor();
  watch("stand_ins", ({ stand_ins: own }) => byId("stand-ins").replaceChildren(...Object.entries(own).map(standIn)));
  watch("midi_devices", ({ midi_devices: devices }) => {
    byId("devices").textContent = devices.length
      ? `Listening to ${devices.join(", ")}.`
      : "No MIDI device is plugged in.";
    if (isInView("console")) showOutputs();
  });
}
