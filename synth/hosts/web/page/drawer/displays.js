// A console's own text displays: which output each is on, and what it shows.

import { captioned, form, heading, labelled, menu, note, onceButton, option, textField } from "../controls.js";
import { capital } from "../dom.js";
import { h } from "../draw.js";
import { send, state } from "../link.js";

const SUBJECTS = ["organ", "level", "step", "level and step", "next step", "transposer", "nothing"];
const KINDS = { display: "Two lines of 16", status: "One status text" };
const BOTH_LINES = "";

const subjects = () => SUBJECTS.map((own) => option(own, capital(own)));

/** @param {import("../types.js").Display} display */
function settingsOf(display, index) {
  const title = `display ${index + 1}`;
  const change = (fields) => send("display", { ...display, ...fields, place: index + 1 });
  const whole = (label, field) =>
    labelled(label, textField(`${label} of ${title}`, display[field], (text) => change({ [field]: text.trim() && !isNaN(text) ? Number(text) : text }), { inputmode: "numeric" }));
  const kinds = Object.entries(KINDS).map(([kind, text]) => option(kind, text));
  const isWhole = display.kind === "display";
  return h(
    "li",
    { key: index },
    h("div", { class: "row" }, captioned(capital(title), display.device), onceButton("Remove", () => send("remove_display", { place: index + 1 }), `Remove ${title}`)),
    labelled("Kind", menu(`Kind of ${title}`, display.kind, kinds, (kind) => change({ kind }))),
    whole("Number", "number"),
    labelled(isWhole ? "Upper line" : "Shows", menu(`Upper line of ${title}`, display.upper, subjects(), (upper) => change({ upper }))),
    isWhole && [
      labelled("Lower line", menu(`Lower line of ${title}`, display.lower ?? BOTH_LINES, [option(BOTH_LINES, "The rest of the upper"), subjects()], (lower) => change({ lower: lower || null }))),
      whole("Colour", "colour"),
    ],
  );
}

/** @param {string[]} outputs Those that are plugged in. */
export function displays(outputs) {
  function add({ form: own }) {
    const device = own.elements["display-output"].value;
    const taken = state.displays.filter((other) => other.device === device).map(({ number }) => number);
    return send("display", { device, number: Math.max(0, ...taken) + 1 });
  }
  const choice = h("select", { id: "display-output", "aria-label": "MIDI output of the display" }, outputs.map((name) => option(name)));
  return (outputs.length > 0 || state.displays.length > 0) && [
    heading("Text displays"),
    note("For a console’s own display that is made for Hauptwerk or GrandOrgue."),
    h("ul", {}, state.displays.map(settingsOf)),
    outputs.length > 0 && form(add, {}, choice, h("button", {}, "Add display")),
  ];
}
