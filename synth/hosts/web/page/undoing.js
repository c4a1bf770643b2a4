// Nothing asks "Sure?": it is done, and can be undone, at once or from the list of changes.

import { captioned, heading, listed, note, onceButton } from "./controls.js";
import { byId } from "./dom.js";
import { draw, h } from "./draw.js";
import { send, state, watch } from "./link.js";
import { toast } from "./toasts.js";

const IN_VIEW = 4;

const undo = (number) => send("undo", { number });
const changeRow = ({ number, text }) =>
  listed(number, captioned(text), onceButton("Undo", () => undo(number), `Undo: ${text}`));

export function buildUndoing() {
  draw(byId("changes"), () => {
    const rows = state.changes.map(changeRow);
    const earlier = rows.splice(IN_VIEW);
    return [
      heading("Undo a change"),
      rows.length ? h("ul", {}, rows) : note("Whatever you delete or replace is listed here, and can be brought back."),
      earlier.length > 0 && h("details", {}, h("summary", {}, `Earlier changes (${earlier.length})`), h("ul", {}, earlier)),
    ];
  });
  let seen = null;
  watch("changes", ({ changes: [latest] }) => {
    if (seen !== null && latest?.number > seen) {
      // An undo offers no Undo here, where a second press would take it back unseen.
      const cure = latest.text.startsWith("Undid") ? undefined : { text: "Undo", act: () => undo(latest.number) };
      toast(latest.text, "change", cure);
    }
    seen = latest?.number ?? 0;
  });
}
