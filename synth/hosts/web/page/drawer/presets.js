// Choosing, saving, renaming and deleting presets.

import { button, checkbox, draftField, form, heading, listed, menu, onceButton, option, textField } from "../controls.js";
import { byId, capital } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state, watch } from "../link.js";
import { observed } from "../observed.js";
import { isNamed } from "./naming.js";

const draft = observed({ name: "", also: /** @type {string[]} */ ([]) });

export function presetMenu() {
  const { preset = null, presets = [] } = state;
  const options = [
    option("", preset === null ? "Preset…" : "No preset"),
    preset !== null && !presets.includes(preset) && option(preset, preset, { disabled: true }),
    presets.map((name) => option(name, capital(name))),
  ];
  // A finger that slips from the letters which play would load the preset of that initial.
  const onkeypress = (event) => /^\S$/u.test(event.key) && event.preventDefault();
  return menu("Preset", preset ?? "", options, (name) => send("load", { name: name || null }), { id: "preset", onkeypress });
}

function ownPreset(name) {
  const rename = (to) => isNamed(to, "preset") && send("rename_preset", { name, to });
  return listed(
    name,
    textField(`Name of ${name}`, name, rename, { maxlength: 80 }),
    onceButton("Delete", () => send("delete_preset", { name }), `Delete ${name}`),
  );
}

function saveForm() {
  const { preset, presets } = state;
  const typed = draft.name.trim().toLowerCase();
  const save = () => isNamed(draft.name, "preset", byId("preset-name")) && send("save", { ...draft });
  return form(
    save,
    { id: "save" },
    draftField("Preset name", draft, "name", { id: "preset-name", placeholder: "Name", maxlength: 80 }),
    h("button", { id: "save-button" }, presets.some((own) => own.toLowerCase() === typed) ? "Save over" : "Save"),
    button("Revert", () => send("load", { name: preset }), undefined, { id: "revert", disabled: !presets.includes(preset ?? "") }),
  );
}

function keepMore(group) {
  const change = (on) => (draft.also = [...draft.also.filter((own) => own !== group), ...(on ? [group] : [])]);
  return checkbox(capital(group), draft.also.includes(group), change);
}

/** @param {import("../types.js").Organ} organ */
export function buildPresets({ save_groups: groups }) {
  let offered = "";
  watch("preset", ({ preset }) => {
    // A name that the player has begun is not replaced, though a piston loads another preset.
    if (!draft.name || draft.name === offered) draft.name = preset ?? "";
    offered = preset ?? "";
  });
  draw(byId("presets"), () => [
    heading("Preset"),
    saveForm(),
    h("details", {}, h("summary", {}, "A preset keeps the stops. Keep more…"), h("div", { id: "also", class: "choices" }, groups.map(keepMore))),
    state.own_presets.length > 0 && h(
      "details",
      { id: "own-presets" },
      h("summary", {}, "Rename or delete your presets"),
      h("ul", { id: "preset-list" }, state.own_presets.map(ownPreset)),
    ),
  ]);
}
