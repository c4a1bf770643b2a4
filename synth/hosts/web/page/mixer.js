// @ts-nocheck
// The levels of microphone positions and of noises, in the drawer.

import { byId, element, isPressed, setPressed } from "./dom.js";
import { send, state, watch } from "./link.js";
import { slider } from "./drawer/settings.js";

function channel(name) {
  const isOff = () => state.mixer[name] === "off";
  let lastLevel = 0;
  const field = slider({
    label: name,
    unit: "dB",
    min: -40,
    max: 12,
    step: 0.5,
    command: "mixer",
    read: () => (isOff() ? null : (lastLevel = state.mixer[name])),
    fields: (level) => ({ name, level }),
  });
  const button = element("button", { class: "mute", "aria-label": `${name} off` }, "Off");
  button.onclick = () => send("mixer", { name, level: isPressed(button) ? lastLevel : "off" });
  field.append(button);
  watch("mixer", () => {
    field.show();
    setPressed(button, isOff());
  });
  return field;
}

export function buildMixer(organ) {
  const names = [...organ.perspectives, ...organ.noises];
  const note = element("p", { class: "note", role: "status" });
  watch("mixer", ({ mixer }) => {
    const wanted = organ.unloaded.filter((name) => mixer[name] !== "off");
    note.hidden = !wanted.length;
    note.textContent = `To hear ${wanted.join(" and ")}, load the organ again.`;
  });
  byId("mixer").hidden = !names.length;
  byId("mixer").append(...names.map(channel), note);
}
