// The desktop shortcut, and stopping Windchest: the one thing that a page cannot undo.

import { button, heading, onceButton } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { toast } from "../toasts.js";
import { inPlayersWords } from "../words.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("quitting"));

async function quit() {
  dialog.close();
  if (await send("quit")) toast("Stopping…");
}

function question() {
  const unsaved = state.problems.find(({ kind }) => kind === "unsaved");
  return [
    h("h2", { id: "quit-title" }, "Quit Windchest?"),
    h(
      "div",
      { id: "quit-text" },
      h("p", {}, "The organ falls silent, and can be started again only at its own computer."),
      state.recording.length > 0 && h("p", {}, "The recording ends, and is kept."),
      unsaved && h("p", { class: "warning" }, `Your latest changes are not saved, and will be lost. ${inPlayersWords(unsaved.text)}`),
    ),
    h(
      "div",
      { class: "row end" },
      button("Keep playing", () => dialog.close(), undefined, { autofocus: true }),
      button(unsaved ? "Quit and lose them" : "Quit", quit, undefined, { class: "grave" }),
    ),
  ];
}

export function buildComputer() {
  draw(dialog, question);
  draw(byId("this-computer"), () => [
    heading("The organ’s computer"),
    h(
      "div",
      { id: "computer", class: "row" },
      state.trusted && onceButton("Make a desktop shortcut", () => send("shortcut")),
      onceButton("Quit Windchest", () => dialog.showModal(), undefined, { "aria-haspopup": "dialog" }),
    ),
  ]);
}
