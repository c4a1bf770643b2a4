// The buttons that play a service list's music, where there is nobody to play it.

import { byId } from "./dom.js";
import { draw, h } from "./draw.js";
import { chosenToLearn } from "./learning.js";
import { send, state } from "./link.js";
import { once } from "./slips.js";

const KEYS = { F8: "play_next", F9: "last_verse" };

const hasMusic = () => state.step_music.some(Boolean);

// Each keeps its place, so a late press of one never lands on another. The focus stays on it too.
function control(text, action, act, isLive, { label = null, ...props } = /** @type {Record<string, any>} */ ({})) {
  const onpress = (event) => (action && chosenToLearn(action)) || (isLive && act(event));
  return h("button", { "aria-label": label, title: label, "aria-disabled": !isLive, onpress, ...props }, text);
}

function bar() {
  const { next, now } = state.organist;
  byId("organist").hidden = !now && !hasMusic();
  const isOn = Boolean(now);
  const idle = next ? `Play ${next.title}` : "No more music";
  const heard = now && `${now.verse ? `Verse ${now.verse} of ${now.verses}` : "Introduction"} · ${now.title}`;
  const nudge = (text, way, label) => control(text, way, () => send("nudge", { way }), isOn, { label });
  const end = once(() => send("last_verse", { on: !now?.ends_early }));
  return [
    control(heard || idle, "play_next", once(() => send("play_next")), !now && Boolean(next), { id: "play-next", "aria-keyshortcuts": "F8" }),
    control("End after this verse", "last_verse", end, isOn, { "aria-pressed": Boolean(now?.ends_early), "aria-keyshortcuts": "F9" }),
    h("span", { class: "pace" }, nudge("−", "slower", "Slower"), h("span", { id: "pace" }, now ? `${Math.round(100 * now.tempo)}%` : "Tempo"), nudge("+", "faster", "Faster")),
    control("Stop", "", once(() => send("open_piece", { name: null })), isOn, { label: "Stop the music" }),
    h("span", { class: "spoken", role: "status" }, heard),
  ];
}

export function buildOrganist() {
  draw(byId("organist"), bar);
  addEventListener("keydown", (event) => {
    if (!Object.hasOwn(KEYS, event.key) || !hasMusic()) return;
    event.preventDefault();
    if (!event.repeat) send(KEYS[event.key]);
  });
}
