// The list of organs.

import { button, captioned, heading, listed, note, onceButton, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { browseForSet } from "./sets.js";

const opener = (name, text, label, props = {}) =>
  onceButton(text, () => send("open_organ", { name }), label, { disabled: Boolean(state.loading), ...props });

export function reloadButton() {
  const playing = state.organs.find((own) => own.playing);
  return playing && opener(playing.name, "Open it again", undefined, { class: "link" });
}

function organRow({ name, playing, missing }, index) {
  return listed(
    name,
    captioned(name, playing ? "playing" : missing && "Its files are not where they were. Plug in their disk, or add it again."),
    playing ? opener(name, "Reload", `Reload ${name}`) : opener(name, "Open", `Open ${name}`),
    state.trusted && index > 0 && !playing && onceButton("Remove", () => send("remove_organ", { name }), `Remove ${name}`),
  );
}

export function buildOrgans() {
  draw(byId("organ-list"), () => [
    heading("Organs"),
    h("ul", { id: "organs", "aria-label": "Organs" }, state.organs.map(organRow)),
    state.trusted
      ? row(button("Add a sample set…", browseForSet, undefined, { id: "add-set" }))
      : note("Sample sets are added on the organ’s own computer, in the page that Windchest opens there."),
  ]);
}
