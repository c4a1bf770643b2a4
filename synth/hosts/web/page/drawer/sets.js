// Finding a sample set on the organ's computer, and adding it to the list.

import { button, draftField, form, listed, note, onceButton } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { fetched } from "../link.js";
import { observed } from "../observed.js";
import { counted, inPlayersWords } from "../words.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("browser"));
const own = observed({
  folder: { path: "", parent: null, places: [], entries: /** @type {any[]} */ ([]), samples: 0 },
  typed: "",
  said: "",
  isReading: false,
});
let visits = 0;

const post = (route, path) =>
  fetched(`api/${route}`, JSON.stringify({ path }), {}, (text) => void (own.said = inPlayersWords(text)));

async function add(path) {
  if (own.isReading) return;
  Object.assign(own, { isReading: true, said: "Reading the set…" });
  if (await post("add_organ", path)) dialog.close();
  own.isReading = false;
}

function advice({ entries, samples }) {
  if (entries.some((entry) => !entry.is_folder)) return "Choose a set’s file to add it.";
  if (samples) return `This folder has ${counted(samples, "sound file")}. Add this folder makes an organ of them.`;
  return entries.length ? "Open a folder, or paste the path of a set above." : "There is no set here. Go up, or paste the path of a set above.";
}

async function visit(path) {
  const [{ typed }, turn] = [own, ++visits];
  const folder = await post("folder", path.trim() || null);
  if (!folder || turn !== visits) return;
  Object.assign(own, { folder, said: advice(folder) });
  if (own.typed === typed) own.typed = folder.path;
  if (folder.chosen) await add(folder.chosen);
}

// A double click, as is the habit with folders, must not go on into whatever comes under it.
function entry({ name, path, is_folder: isFolder }) {
  const open = ({ detail: clicks }) => clicks < 2 && (isFolder ? visit : add)(path);
  const props = { class: isFolder ? "folder" : "set", "aria-label": name, "aria-description": isFolder ? "folder" : "sample set" };
  return listed(path, button(name, open, name, props));
}

const place = (path) => button(path.split(/[\\/]/).filter(Boolean).pop() ?? path, () => visit(path), undefined, { key: path });

draw(dialog, () => {
  const { path, parent, places, entries, samples } = own.folder;
  return [
    h("h2", { id: "browser-title" }, "Add a sample set"),
    h("div", { id: "places", class: "choices" }, places.map(place)),
    form(
      () => visit(own.typed),
      { id: "go-to-folder" },
      button("↑", () => visit(parent), "Up one folder", { id: "folder-up", disabled: !parent }),
      draftField("Folder", own, "typed", { id: "folder-path", spellcheck: "false" }),
      h("button", {}, "Go"),
    ),
    h(
      "ul",
      { id: "entries", "aria-label": "Folders and sets" },
      entries.map(entry),
      samples > 0 && h("li", { class: "samples" }, counted(samples, "sound file")),
    ),
    note(own.said, { id: "browser-note", role: "status" }),
    h(
      "div",
      { class: "row end" },
      // What is in the field counts, though Go has not been pressed.
      onceButton("Add this folder", () => add(own.typed.trim() || path), undefined, { id: "add-folder", disabled: own.isReading }),
      button("Cancel", () => dialog.close(), undefined, { id: "close-browser" }),
    ),
  ];
});

export function browseForSet() {
  dialog.showModal();
  visit(own.folder.path);
}
