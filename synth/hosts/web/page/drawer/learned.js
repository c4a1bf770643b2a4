// The controls that have been learned from the player's console, and what their lamps are sent.

import { button, captioned, listed, onceButton, textField } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { title } from "../learning.js";
import { send, state } from "../link.js";
import { observed } from "../observed.js";

const HAVE_LAMPS = ["stop", "piston", "set", "record", "keyboard"];

/** Whose lamp fields the player has opened or shut. */
const lampShown = observed(/** @type {Record<string, boolean>} */ ({}));

/** @param {import("../types.js").Binding} binding */
function source({ target, role, device, channel, message, number, on, closed, open }) {
  const parts = [role !== target && role, device ?? "Any device", channel && `channel ${channel}`];
  parts.push(on ?? (number !== null && `${message} ${number}`), closed !== null && `from ${closed} to ${open}`);
  return parts.filter(Boolean).join(", ");
}

/** @param {import("../types.js").Binding} binding */
function learnedRow(binding) {
  const { action, lamp_on: on, lamp_off: off } = binding;
  const target = binding.role ?? binding.target;
  const [key, name] = [`${action} ${target}`, title(binding)];
  const shown = lampShown[key] ?? Boolean(on || off);
  const lampField = (way, value, placeholder) => {
    const change = (text) => {
      lampShown[key] = true;
      return send("lamp", { action, target, on, off, [way]: text.trim() || null });
    };
    return textField(`Lamp ${way} of ${name}`, value ?? "", change, { placeholder });
  };
  return listed(
    key,
    captioned(name, source(binding)),
    HAVE_LAMPS.includes(action) &&
      button("Lamp", () => (lampShown[key] = !shown), `Lamp of ${name}`, { "aria-expanded": shown }),
    onceButton("Forget", () => send("forget", { action, target }), `Forget ${name}`),
    shown && h("div", { class: "row lamp" }, lampField("on", on, "On: 90 24 15"), lampField("off", off, "Off: 90 24 00")),
  );
}

export function buildLearned() {
  draw(byId("learned-controls"), () =>
    h(
      "details",
      {},
      h("summary", { id: "learned-count" }, `Learned controls (${state.learned.length})`),
      h("ul", { id: "learned", "aria-label": "Learned controls" }, state.learned.map(learnedRow)),
    ),
  );
}
