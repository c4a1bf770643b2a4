// The MIDI files that have been uploaded.

import { button, captioned, listed, onceButton } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { fetched, send, state } from "../link.js";
import { toast } from "../toasts.js";
import { counted } from "../words.js";

const MOST_BYTES = 4 << 20;

/** Sends the file that was chosen in an input. It is opened, or with a `step` given to that. */
export async function upload({ target }, where = {}) {
  const [file] = target.files;
  if (file?.size > MOST_BYTES) toast(`“${file.name}” is too large to be a MIDI file. Choose one whose name ends in .mid.`, "error");
  else if (file) await fetched("api/upload", file, { name: file.name, ...where });
  target.value = "";
}

const fileRow = (name) =>
  listed(
    name,
    captioned(name, state.step_music.some((own) => own?.file === name) && `In “${state.service?.name}”`),
    button("Open", () => send("open_music", { name }), `Open ${name}`),
    onceButton("Delete", () => send("delete_music", { name }), `Delete ${name}`),
  );

export function buildLibrary() {
  draw(byId("library"), () => state.library.length > 0 && h(
    "details",
    {},
    h("summary", {}, `Library: ${counted(state.library.length, "MIDI file")}`),
    h("ul", { "aria-label": "Library" }, state.library.map(fileRow)),
  ));
}
