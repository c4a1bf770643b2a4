// A control for each row of the organ's parameter table.

import { button, checkbox, heading, labelled, menu, note, option } from "../controls.js";
import { coverName } from "../covers.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, send, state } from "../link.js";
import { slider } from "../numbers.js";
import { keyName } from "../words.js";
import { withTruePitch } from "./pitch.js";

/** @typedef {import("../types.js").Parameter} Parameter */

// A preset may name a file here. That is shown, but cannot be chosen from a page.
function choice({ label, choices }, value, change, props) {
  const known = choices.find((own) => own.value.toLowerCase() === `${value}`.toLowerCase());
  const other = !known && option("", `${value ?? ""}`.split(/[\\/]/).pop(), { disabled: true });
  const options = [choices.map((own) => option(own.value, own.label)), other];
  return labelled(label, menu(label, known?.value ?? "", options, change, props));
}

const PIANO = Array.from({ length: 87 }, (_, n) => n + 22);

function keyChoice({ label }, value, change, props) {
  const keys = [...new Set([...PIANO, value ?? PIANO[0]])].map((key) => option(key, key === 60 ? "C4, middle C" : keyName(key)));
  const isChoosing = state.choosing_split;
  return [
    h(
      "div",
      { class: "field" },
      h("span", { "aria-hidden": true }, label),
      menu(label, value ?? "", [option("", "Off"), keys], (own) => change(own ? Number(own) : null), props),
      button("Play it", () => send("choose_split", { on: !isChoosing }), "Play it: set the split by a key", { "aria-pressed": isChoosing }),
    ),
    note(isChoosing ? "Play the lowest key of the right hand’s part." : "", { role: "status" }),
  ];
}

const CONTROLS = {
  choice,
  division: (row, value, change, props) => choice(row, value ?? "off", change, props),
  key: keyChoice,
  switch: ({ label }, value, change, props) => h("div", { class: "choices" }, checkbox(label, value, change, props)),
};

/** @param {Parameter} row */
function remarks(row, change) {
  const cover = state.covers.filter(({ settings }) => settings.includes(row.name)).at(-1);
  const canReturn = !CONTROLS[row.type] && row.default === null && row.when_on === null && state.settings[row.name] !== null;
  return [
    row.note && `${row.note} `,
    cover && h("span", { class: "covered" }, `Set by ${coverName(cover)}. `),
    canReturn && button("Back to the usual", () => change(null), `${row.label} back to the usual`, { class: "link" }),
  ];
}

/**
 * @param {Parameter} row
 * @param {unknown} own Its setting, as it is shown.
 * @param {(value: any) => object} fields What to send for a new one.
 * @param {Parameter} [next] The row below, which gives the reason if both are idle for the same one.
 */
function setting(row, own, fields, next) {
  const { name, label, when_on: whenOn } = row;
  const change = (value) => drag(`setting ${name}`, "settings", fields(value));
  const value = own ?? state.usual[name] ?? null;
  const reason = state.unavailable[name];
  const said = reason ? [reason] : remarks(row, change);
  const isSaid = said.some(Boolean);
  const isSaidBelow = Boolean(reason) && reason === state.unavailable[next?.name ?? ""];
  const props = { "aria-describedby": isSaid ? `about-${name}` : null, disabled: Boolean(reason) };
  const limits = { ...row, travel: row.slider, whole: row.type === "whole" };
  const isOff = whenOn !== null && own === null;
  return h(
    "div",
    { key: name, "data-setting": name },
    whenOn !== null &&
      h("div", { class: "choices" }, checkbox(`Set the ${label.toLowerCase()}`, !isOff, (on) => change(on ? whenOn : null), props)),
    CONTROLS[row.type]
      ? CONTROLS[row.type](row, value, change, props)
      : slider(limits, isOff ? null : value, change, { ...props, disabled: props.disabled || isOff }),
    isSaid && note(said, { id: `about-${name}`, class: "note about", hidden: isSaidBelow }),
  );
}

/** @param {import("../types.js").Organ} organ */
export function settingsIn(organ, group) {
  const rows = organ.parameters.filter((row) => row.group === group);
  return rows.map((plain, index) => {
    const { row, value, fields } = withTruePitch(organ, plain);
    return setting(row, value, fields, rows[index + 1]);
  });
}

/** @param {import("../types.js").Organ} organ */
export function buildSettings(organ) {
  const ofSound = organ.groups.filter(({ name }) => name !== "keyboard");
  draw(byId("settings"), () => ofSound.map(({ name, label }) => h("section", { id: `settings-${name}` }, heading(label), settingsIn(organ, name))));
}
