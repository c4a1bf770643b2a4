// Passing messages. They lie over the title or the foot of the drawer, never over what plays.

import { onceButton } from "./controls.js";
import { byId } from "./dom.js";
import { draw, h } from "./draw.js";
import { observed } from "./observed.js";
import { inPlayersWords } from "./words.js";

const [LEAST_MS, LETTER_MS, CURE_MS] = [3000, 50, 8000];

/**
 * @typedef {{ text: string, label?: string, act: () => unknown }} Cure
 * @typedef {{ key: number, text: string, kind: string, cure?: Cure }} Toast
 */
const shown = observed({ toasts: /** @type {Toast[]} */ ([]) });
/** @type {[RegExp, Cure][]} */
const cures = [];
let count = 0;

const dismiss = (key) => (shown.toasts = shown.toasts.filter((own) => own.key !== key));

/** Gives a button to every message that matches. */
export const offerCure = (pattern, text, act) => cures.push([pattern, { text, act }]);

/**
 * @param {string} message
 * @param {"" | "error" | "change"} [kind] A refusal or a change is not pushed aside by mere news.
 * @param {Cure} [cure]
 */
export function toast(message, kind = "", cure) {
  const [key, text] = [++count, inPlayersWords(message)];
  cure ??= cures.find(([pattern]) => pattern.test(text))?.[1];
  const others = shown.toasts.filter((own) => own.text !== text && Boolean(own.kind) !== Boolean(kind));
  shown.toasts = [...others, { key, text, kind, cure }];
  const expire = () => (byId("toasts").querySelector("button:hover, :focus") ? setTimeout(expire, LEAST_MS) : dismiss(key));
  setTimeout(expire, LEAST_MS + LETTER_MS * text.length + (cure ? CURE_MS : 0));
}

/** @param {Toast} toast */
function toastView({ key, text, kind, cure }) {
  return h("p", { key, class: kind, onclick: () => dismiss(key) }, h("span", {}, text), cure && onceButton(cure.text, () => cure.act(), cure.label));
}

draw(byId("toasts"), () => shown.toasts.map(toastView));
