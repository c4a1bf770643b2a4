// The controls that have been learned from the player's console, and what their lamps are sent.

import { button, captioned, listed, onceButton, textField } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { observed } from "../observed.js";

const HAVE_LAMPS = ["stop", "piston", "set", "record", "keyboard"];

/** Whose lamp fields the player has opened or shut. */
const lampShown = observed(/** @type {Record<string, boolean>} */ ({}));

/** @param {import("../types.js").Binding} binding */
function detail({ source, on, closed, open }) {
  return [source, on, closed !== null && `closed at ${closed}, open at ${open}`].filter(Boolean).join(", ");
}

/** @param {import("../types.js").Binding} binding */
function learnedRow(binding) {
  const { action, row, title, lamp_on: on, lamp_off: off } = binding;
  const target = binding.role ?? binding.target;
  // Two rows of one subject must differ to a screen reader too.
  const isAlone = state.learned.filter((other) => other.title === title).length === 1;
  const name = isAlone ? title : `${title}, from ${detail(binding)}`;
  const shown = lampShown[row] ?? Boolean(on || off);
  const lampField = (way, value, placeholder) => {
    const change = (text) => {
      lampShown[row] = true;
      return send("lamp", { action, target, row, on, off, [way]: text.trim() || null });
    };
    return textField(`Lamp ${way} of ${name}`, value ?? "", change, { placeholder });
  };
  return listed(
    row,
    captioned(title, detail(binding)),
    HAVE_LAMPS.includes(action) &&
      button("Lamp", () => (lampShown[row] = !shown), `Lamp of ${name}`, { "aria-expanded": shown }),
    onceButton("Forget", () => send("forget", { action, target, row }), `Forget ${name}`),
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
