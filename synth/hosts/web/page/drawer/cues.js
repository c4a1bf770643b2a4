// The open file's cues, and keeping as cues the stops that were changed while it played.

import { captioned, note, onceButton, row } from "../controls.js";
import { h } from "../draw.js";
import { send } from "../link.js";
import { counted } from "../words.js";

const offer = (unkept) =>
  row(
    captioned(`${counted(unkept, "change")} of stops`),
    onceButton("Keep as cues", () => send("keep_cues", {})),
    onceButton("Discard", () => send("keep_cues", { keep: false }), "Discard the changes of stops"),
  );

function sheet(lines, areKept, name) {
  const download = { class: "button", href: "api/cues", download: `${name.replace(/\.\w+$/, "")}.cues.txt` };
  return h(
    "details",
    {},
    h("summary", {}, `Cues, by bar and beat (${lines.length})`),
    h("ul", { "aria-label": "Cues" }, lines.map((line) => h("li", {}, line))),
    row(h("a", download, "Download"), areKept && onceButton("Delete kept cues", () => send("delete_cues", {}))),
  );
}

/** @param {import("../types.js").Cues} cues */
export const cues = ({ lines, are_kept: areKept, unkept }, name) =>
  h(
    "div",
    { id: "piece-cues" },
    unkept ? offer(unkept) : note("Change stops while it plays, and you can keep that as its cues."),
    lines.length > 0 && sheet(lines, areKept, name),
  );
