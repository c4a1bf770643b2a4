// A control for each row of the organ's parameter table.

import { button, checkbox, heading, labelled, menu, note, option } from "../controls.js";
import { coverName } from "../covers.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, state } from "../link.js";
import { slider } from "../numbers.js";
import { withTruePitch } from "./pitch.js";

/** @typedef {import("../types.js").Parameter} Parameter */

// A preset may name a file here. That is shown, but cannot be chosen from a page.
function choice({ label, choices }, value, change, props) {
  const known = choices.find((own) => own.value === `${value}`.toLowerCase());
  const other = !known && option("", `${value ?? ""}`.split(/[\\/]/).pop(), { disabled: true });
  const options = [choices.map((own) => option(own.value, own.label)), other];
  return labelled(label, menu(label, known?.value ?? "", options, change, props));
}

/** @param {Parameter} row */
function remarks(row, change) {
  const cover = state.covers.filter(({ settings }) => settings.includes(row.name)).at(-1);
  const canReturn = row.default === null && row.when_on === null && state.settings[row.name] !== null;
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
    row.type === "choice"
      ? choice(row, value, change, props)
      : slider(limits, isOff ? null : value, change, { ...props, disabled: props.disabled || isOff }),
    isSaid && note(said, { id: `about-${name}`, class: "note about", hidden: isSaidBelow }),
  );
}

/** @param {import("../types.js").Organ} organ */
export function buildSettings(organ) {
  draw(byId("settings"), () =>
    organ.groups.map(({ name, label }) => {
      const rows = organ.parameters.filter(({ group }) => group === name);
      const controls = rows.map((plain, index) => {
        const { row, value, fields } = withTruePitch(organ, plain);
        return setting(row, value, fields, rows[index + 1]);
      });
      return h("section", { id: `settings-${name}` }, heading(label), controls);
    }),
  );
}
