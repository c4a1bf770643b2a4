// The one way in which the page shows what changes: a function describes a part of the page, and
// the elements that are there are altered to match. None is made again while it is still wanted,
// so a finger, a caret and the focus all keep their place. It is written here because the page has
// no build step, and because names must only ever become text, never markup.
//
//   draw(byId("levels"), () => state.levels.map(({ level, name }) =>
//     h("li", { key: level }, h("button", { onclick: () => send("level", { level }) }, name))));

import { onPress } from "./dom.js";
import { follow } from "./observed.js";

/**
 * @typedef {{ tag: string, props: Record<string, any>, children: unknown[] }} Sketch
 * @typedef {object} Drawn What is known of an element that `draw` made.
 * @property {Record<string, any>} props
 * @property {() => void} again Redraws the part that it is in.
 * @property {boolean} edited The player has typed or dragged, and not finished.
 * @property {number} waiting How many of its handlers await the organ's answer.
 * @property {unknown} written The value last put into it.
 */

/** @type {WeakMap<Node, Drawn>} */
const drawn = new WeakMap();
/** @type {WeakMap<Node, Map<string, ChildNode>>} */
const childrenOf = new WeakMap();
/** @type {Map<number, Element>} For each pointer that is down on a button, the panel that it is in. */
const pressed = new Map();
const postponed = new Set();
const NOTHING = Symbol();

/**
 * Describes an element. Children are sketches, texts, ready-made nodes or lists of these; false,
 * null and undefined are gaps. Props are attributes, but for these:
 * - `key` tells the rows of a list apart. Without one, a child is known by its position.
 * - `onclick` and the like are handlers. `onpress` also works while another finger holds a chord.
 * - `value` and `checked` wait while the player edits, and until the handler's promise settles.
 *   So return the promise of `send`: a refused value is then put back.
 * - `--name` is a custom property for the style sheet.
 * @param {string} tag
 * @param {Record<string, any>} [props]
 * @param {...unknown} children
 * @returns {Sketch}
 */
export const h = (tag, props = {}, ...children) => ({ tag, props, children });

/**
 * Keeps the children of `place` as `view` describes them. It is asked again whenever the state,
 * or another observed object that it read, changes.
 * @param {Element} place
 * @param {() => unknown} view
 */
export function draw(place, view) {
  const again = follow(() => {
    // Rows must not shift between a press and its release, or the click would be lost.
    if ([...pressed.values()].some((panel) => panel.contains(place))) postponed.add(again);
    else keepingFocus(place, () => patchChildren(place, [view()], again));
  });
}

/** Whether something is typed in this field and not yet entered. */
export const isEdited = (field) => Boolean(drawn.get(field)?.edited);

// If what had the focus is gone, Tab and a screen reader go on from what was around it.
function keepingFocus(place, change) {
  const around = [];
  for (let own = document.activeElement; place.contains(own); own = own?.parentElement ?? null) around.push(own);
  change();
  const nearest = /** @type {HTMLElement | undefined} */ (around.find((own) => own?.isConnected));
  if (!nearest || nearest === around[0] || document.activeElement !== document.body) return;
  if (nearest.tabIndex < 0) nearest.tabIndex = -1;
  nearest.focus({ preventScroll: true });
}

function gather(children, path, found) {
  children.forEach((child, index) => {
    if (Array.isArray(child)) gather(child, `${path}${index}.`, found);
    else if (child || child === 0) {
      let key = `${path}${child.props?.key === undefined ? index : `=${child.props.key}`} ${child.tag}`;
      while (found.has(key)) key += "+";
      found.set(key, child);
    }
  });
  return found;
}

function patchChildren(parent, children, again) {
  const before = childrenOf.get(parent) ?? new Map();
  const now = new Map();
  for (const [key, child] of gather(children, "", new Map())) now.set(key, patch(before.get(key), child, again));
  childrenOf.set(parent, now);
  const wanted = new Set(now.values());
  for (const node of [...parent.childNodes]) if (!wanted.has(node)) node.remove();
  let next = parent.firstChild;
  for (const node of wanted) {
    // Moving an element takes the focus from it, so the others move round that one.
    if (node.contains(document.activeElement)) next = node;
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function patch(old, child, again) {
  if (child instanceof Node) return child;
  if (!child.tag) {
    const text = old instanceof Text ? old : new Text();
    if (text.data !== `${child}`) text.data = child;
    return text;
  }
  const node = old ?? create(child.tag, again);
  const own = /** @type {Drawn} */ (drawn.get(node));
  const before = own.props;
  own.props = { ...child.props };
  for (const name of Object.keys({ ...before, ...own.props })) {
    if (!name.startsWith("on")) before[name] === own.props[name] || setProp(node, name, own.props[name]);
    else if (name in before) own.props[name] ??= null; // Its listener stays, and is not added twice.
    else listen(node, own, name);
  }
  patchChildren(node, child.children, again);
  if (isField(node)) showValue(node, own);
  return node;
}

const isField = (node) => node instanceof HTMLInputElement || node instanceof HTMLSelectElement;

function create(tag, again) {
  const node = document.createElement(tag);
  /** @type {Drawn} */
  const own = { props: {}, again, edited: false, waiting: 0, written: NOTHING };
  drawn.set(node, own);
  if (isField(node)) {
    const finish = () => {
      Object.assign(own, { edited: false, written: NOTHING });
      setTimeout(again); // After its own handler has read it.
    };
    node.addEventListener("input", () => (own.edited = true));
    node.addEventListener("change", finish);
    node.addEventListener("blur", finish);
    node.addEventListener("keydown", (event) => {
      if (/** @type {KeyboardEvent} */ (event).key !== "Escape" || !own.edited || node.closest("form")) return;
      event.stopPropagation();
      node.value = own.props.value;
      finish();
    });
  }
  return node;
}

function setProp(node, name, value) {
  if (name === "key" || (isField(node) && (name === "value" || name === "checked"))) return;
  const isFlag = typeof value === "boolean" && !name.startsWith("aria-");
  if (name.startsWith("--")) node.style.setProperty(name, value);
  else if (value === undefined || value === null) node.removeAttribute(name);
  else if (isFlag) node.toggleAttribute(name, value);
  else node.setAttribute(name, value);
}

function showValue(field, own) {
  const name = "checked" in own.props ? "checked" : "value";
  const value = own.props[name];
  if (value === undefined || own.edited || own.waiting) return;
  // A menu that is open may show another choice, which is left to it until there is news.
  if (value === own.written && field === document.activeElement) return;
  own.written = value;
  if (`${field[name]}` !== `${value}`) field[name] = value;
}

function listen(node, own, name) {
  async function handle(event) {
    const answer = own.props[name]?.(event);
    if (!(answer instanceof Promise)) return;
    own.waiting++;
    await answer.finally(() => own.waiting--);
    own.written = NOTHING;
    own.again();
  }
  if (name === "onpress") onPress(node, handle);
  else node.addEventListener(name.slice(2), handle);
}

function release(event) {
  if (event.type === "pointerup" || event.type === "pointercancel") pressed.delete(event.pointerId);
  else pressed.clear();
  // The click comes just after the release.
  setTimeout(() => {
    for (const again of postponed) again();
    postponed.clear();
  });
}

addEventListener("pointerdown", ({ target, pointerId, button }) => {
  const control = target instanceof Element && target.closest("button:enabled, a, summary, [type=checkbox]");
  if (!control || button) return;
  // Nothing shifts on the console itself, and its lamps must not wait for a resting finger.
  const panel = control.closest("aside, dialog, .banners, #toasts");
  if (panel) pressed.set(pointerId, panel);
  // What was typed is entered before the button acts. Not every touch moves the focus by itself.
  const field = document.activeElement;
  if (field instanceof HTMLInputElement && field.type === "text" && isEdited(field)) field.blur();
}, true);
for (const type of ["pointerup", "pointercancel", "contextmenu"]) addEventListener(type, release, true);
addEventListener("blur", release);
