// @ts-nocheck
import { byId, capital, element } from "../dom.js";
import { send, state, watch } from "../link.js";
import { askingTwice, checkbox, editable, listed, onSubmit } from "./parts.js";

const ALSO = ["tuning", "room", "voicing", "swell", "pistons", "loudspeakers"];

function ownPreset(name) {
  return listed(
    editable(name, `Name of ${name}`, (to) => send("rename_preset", { name, to })),
    askingTwice("Delete", () => send("delete_preset", { name }), `Delete ${name}`),
  );
}

export function buildPresets() {
  const [menu, name] = [byId("preset"), byId("preset-name")];

  function showButtons() {
    const typed = name.value.trim().toLowerCase();
    const taken = state.presets.some((known) => known.toLowerCase() === typed);
    byId("save-button").textContent = taken ? "Save over" : "Save";
    byId("revert").disabled = !state.presets.includes(state.preset);
  }

  function showMenu() {
    const { preset, presets } = state;
    const listed = presets.includes(preset);
    menu.replaceChildren(...presets.map((value) => element("option", { value }, capital(value))));
    if (!listed) menu.prepend(element("option", { value: "", disabled: "" }, preset ?? "Preset…"));
    menu.value = listed ? preset : "";
    showButtons();
  }

  watch("preset", ({ preset }) => {
    if (document.activeElement !== name) name.value = preset ?? "";
  });
  watch("preset presets", showMenu);
  menu.onchange = async () => (await send("load", { name: menu.value })) || showMenu();
  name.oninput = showButtons;
  byId("revert").onclick = () => send("load", { name: state.preset });
  byId("also").append(...ALSO.map((part) => checkbox(capital(part), false, () => {}, part)));
  onSubmit(byId("save"), () => {
    const also = [...byId("also").querySelectorAll(":checked")].map((box) => box.value);
    send("save", { name: name.value, also });
  });
  watch("own_presets", ({ own_presets: own }) => {
    byId("own-presets").hidden = !own.length;
    byId("preset-list").replaceChildren(...own.map(ownPreset));
  });
}
