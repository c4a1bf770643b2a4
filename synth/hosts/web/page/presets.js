import { byId, capital, element } from "./dom.js";
import { send, state, watch } from "./link.js";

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
  byId("save").onsubmit = (event) => {
    event.preventDefault();
    send("save", { name: name.value });
  };
}
