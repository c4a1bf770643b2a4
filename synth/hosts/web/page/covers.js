// What a preset, a MIDI file or the way Windchest was started has laid over the player's settings.

import { button, captioned, heading, listed, note, onceButton } from "./controls.js";
import { byId, capital } from "./dom.js";
import { draw, h } from "./draw.js";
import { showDrawer } from "./drawer/drawer.js";
import { send, state } from "./link.js";
import { inWords, signed } from "./words.js";

const PUT_AWAY = { preset: "load", file: "open_piece" };

/** @param {import("./types.js").Cover} cover */
export const coverName = ({ by, name }) =>
  ({ preset: `the preset “${capital(name)}”`, file: `the MIDI file “${name}”`, options: "the options at starting" })[by];

/** @param {import("./types.js").Cover} cover */
const covered = ({ what, gain_db: gain }) =>
  inWords([...what.filter((own) => !gain || own !== "Gain"), ...(gain ? [`Gain ${signed(gain)} dB`] : [])]);

const inForce = () => state.covers.filter(covered);

/** @param {import("./types.js").Cover} cover */
function coverRow(cover) {
  const command = PUT_AWAY[cover.by];
  const detail = command ? covered(cover) : `${covered(cover)}. Move a setting to make it your own.`;
  const putAway = command && onceButton("Put away", () => send(command, { name: null }), `Put away ${coverName(cover)}`);
  return listed(cover.by, captioned(capital(coverName(cover)), detail), putAway);
}

export function buildCovers() {
  // Under the title, where its coming and going moves no stop.
  draw(byId("covering"), () => {
    const texts = inForce().map((own) => `${own.by === "options" ? "Options" : capital(own.name)}: ${covered(own)}`);
    const text = texts.reverse().join(" · ");
    return text && button(text, () => showDrawer("sound", "covers"), text, { title: `Over your own settings. ${text}` });
  });
  draw(byId("covers"), () => inForce().length > 0 && [
    heading("Over your own settings"),
    h("ul", {}, inForce().map(coverRow).reverse()),
    note("Your own settings come back when it is put away."),
  ]);
}
