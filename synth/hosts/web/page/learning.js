// MIDI learn. While it is on, touching a control chooses it instead of working it.

import { button } from "./controls.js";
import { byId, onPress } from "./dom.js";
import { draw, h } from "./draw.js";
import { showDrawer } from "./drawer/drawer.js";
import { isGuiding } from "./drawer/guide.js";
import { answerButtons, beginLesson, endLesson, isRunning, ownLesson } from "./lesson.js";
import { send, state } from "./link.js";
import { follow, observed, redraw } from "./observed.js";
import { toast } from "./toasts.js";

const CHOOSE = "Choose a stop, piston, shoe or keyboard here, and then work it on your console.";
const APPEAR_MS = 100;

const mode = observed({ choosing: false, hasAppeared: false, declined: /** @type {string[]} */ ([]) });

/** True if this touch was taken as the choice of what to learn. */
export function chosenToLearn(action, target = "") {
  if (mode.choosing) beginLesson(action, target);
  return mode.choosing;
}

/** For a control that MIDI cannot work. True if this touch was meant as such a choice. */
export function isNotForLearning() {
  if (mode.choosing) toast("That one cannot be learned. Choose another.");
  return mode.choosing;
}

export function learnable(control, action, target, act) {
  return onPress(control, () => chosenToLearn(action, target) || act());
}

/** Whoever began a lesson, every page shows it: it will take the next thing that is played. */
const shownLesson = () => (isRunning(state.lesson) ? state.lesson : ownLesson());

function bannerText() {
  if (isGuiding()) return "";
  const [lesson, subject] = [shownLesson(), state.learning ?? state.showing];
  if (lesson && isRunning(lesson)) return lesson.text;
  if (subject) return `Another program is teaching your console: ${subject.action} ${subject.target}`;
  if (lesson) return mode.choosing ? `${lesson.text} Choose another here, or Done.` : lesson.text;
  return mode.choosing ? CHOOSE : "";
}

async function finish() {
  const cutShort = isRunning(state.lesson);
  const wasChoosing = mode.choosing;
  mode.choosing = false;
  endLesson();
  if (wasChoosing || byId("drawer").hidden) byId("open-drawer").focus();
  else byId("close-drawer").focus();
  if ((await send("learn", { action: null })) && cutShort && state.lesson) toast(state.lesson.text);
}

function offer({ absent, stranger }) {
  const key = `${absent}\n${stranger}`;
  if (mode.declined.includes(key)) return null;
  return h(
    "p",
    { key, class: "banner" },
    h("span", {}, `${absent} is not plugged in. Shall ${stranger} play its part?`),
    button("Hand over", () => send("hand_over", { absent, to: stranger })),
    button("No", () => (mode.declined = [...mode.declined, key])),
  );
}

export function buildLearning() {
  const banner = byId("learn-banner");
  byId("learn").onclick = () => {
    mode.choosing = true;
    showDrawer(null);
    redraw();
    byId("learn-done").focus();
  };
  follow(() => {
    document.body.classList.toggle("choosing", mode.choosing);
    const wasHidden = banner.hidden;
    banner.hidden = !bannerText();
    // A screen reader tells only of changes to a live region that it has already met.
    if (banner.hidden) mode.hasAppeared = false;
    else if (wasHidden) setTimeout(() => (mode.hasAppeared = !banner.hidden), APPEAR_MS);
  });
  draw(banner, () => [
    h("span", { id: "learn-text", role: "status" }, mode.hasAppeared && bannerText()),
    answerButtons(shownLesson()),
    button("Done", finish, "Done", { id: "learn-done" }),
  ]);
  draw(byId("offers"), () => state.offers.map(offer));
}
