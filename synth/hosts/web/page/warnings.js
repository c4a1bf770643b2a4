// What is amiss with the organ, its memory or its loudspeakers: banners, and a list to keep.

import { button, heading, note } from "./controls.js";
import { byId, remembered } from "./dom.js";
import { draw, h } from "./draw.js";
import { showDrawer } from "./drawer/drawer.js";
import { state } from "./link.js";
import { observed } from "./observed.js";
import { inPlayersWords } from "./words.js";

/** By subject, the text that was last closed on this page. */
const closed = observed(/** @type {Record<string, string>} */ ({}));

const banner = (props, text, ...buttons) =>
  h("p", { class: "banner caution", ...props }, h("span", {}, inPlayersWords(text)), buttons);

// It stays away, even after a reload, until there is something else to say on its subject.
function caution(id, subject, text, view, place) {
  if (!text || (closed[subject] ?? remembered(`read: ${subject}`)) === text) return null;
  const close = () => remembered(`read: ${subject}`, (closed[subject] = text));
  const details = () => {
    close();
    showDrawer(view, place);
  };
  return banner({ id }, text, button("Details", details), button("Close", close));
}

function problem({ kind, text }) {
  const props = { key: text, role: "alert", "data-problem": kind };
  if (kind === "unsaved") return banner({ ...props, class: "banner" }, text);
  if (closed[kind] === text) return null;
  const cure = kind === "organ" ? button("Choose an organ", () => showDrawer("organs", "organ-list")) : null;
  return banner(props, text, cure, button("Close", () => (closed[kind] = text), "Close this message"));
}

/** @param {import("./types.js").Organ} organ */
export function buildWarnings({ name, warnings, alerts }) {
  const headlines = (alerts.length ? alerts : warnings.slice(-1)).map((text) => text.split("\n")[0]);
  draw(byId("cautions"), () => [
    state.problems.map(problem),
    caution("warning-banner", name, headlines.join("\n"), "sound", "messages"),
    caution("folding-banner", "folding down", state.loudspeakers?.warning, "organs", "loudspeakers"),
  ]);
  const item = (key, text) => h("li", { key }, inPlayersWords(text));
  draw(byId("messages"), () => [
    heading("Messages"),
    h("ul", { id: "warnings" }, [...state.problems.map(({ text }) => text), ...warnings].map((text) => item(text, text))),
    h("ul", { id: "notices" }, state.notices.map(({ number, text }) => item(number, text)).reverse()),
    !(state.problems.length + warnings.length + state.notices.length) && note("None so far."),
  ]);
}
