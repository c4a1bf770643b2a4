// Playing the whole organ from one keyboard.

import { checkbox, heading, note } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { settingsIn } from "./settings.js";

/** @param {import("../types.js").Organ} organ */
export function buildOneKeyboard(organ) {
  const choose = (on) => send("one_keyboard", { on });
  draw(byId("one-keyboard"), () => [
    heading("One keyboard"),
    h("div", { class: "choices" }, checkbox("I play from one keyboard", state.one_keyboard, choose, { "aria-describedby": "about-one-keyboard" })),
    note("Every organ then begins with an automatic pedal. The modulation wheel moves the swell box, and the volume slider the level.", { id: "about-one-keyboard", class: "note about" }),
    settingsIn(organ, "keyboard"),
  ]);
}
