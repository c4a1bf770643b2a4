// @ts-nocheck
// A bar for each key of a stop, moved by mouse, touch or the computer's keys.

import { byId, clamp, element } from "../dom.js";

const NOTES = "C C♯ D E♭ E F F♯ G G♯ A B♭ B".split(" ");
const SLOP_PX = 3;
const ACROSS = { ArrowLeft: -1, ArrowRight: 1, Home: -128, End: 128 };
const UPWARDS = { ArrowUp: 1, ArrowDown: -1, PageUp: 4, PageDown: -4 };

export const keyName = (key) => `${NOTES[key % 12]}${Math.floor(key / 12) - 1}`;
export const signed = (value) => `${value > 0 ? "+" : ""}${+value.toFixed(2)}`.replace("-", "−");

function column(key) {
  const sharp = NOTES[key % 12].length > 1;
  const label = key % 12 === 0 && element("small", {}, keyName(key));
  const parts = [element("span", { class: "track" }, element("i")), element("b", {}, label)];
  const attributes = { role: "slider", "aria-orientation": "vertical", "aria-label": keyName(key) };
  return element("div", { class: sharp ? "pipe black" : "pipe", ...attributes }, ...parts);
}

// `view` has the `keys`, the `selected` one, the `quantity` shown, and whether a drag draws a `curve`.
// It can `read` a key's value, `write` pairs of key and value, `nudge` the selected one and `select`.
export function buildBars(view) {
  const chart = byId("pipes");
  let columns = new Map();
  let keys = null;
  let reach = 1;
  let drag = null;

  const rounded = (value) => {
    const { step, min, max } = view.quantity;
    return clamp(Math.round(clamp(value, -reach, reach) / step) * step, min, max) + 0;
  };

  function pointedAt(event) {
    const first = chart.querySelector(".track").getBoundingClientRect();
    const place = Math.floor((event.clientX - first.left) / (chart.offsetWidth / keys.length));
    const value = reach * (1 - (2 * (event.clientY - first.top)) / first.height);
    return { place: clamp(place, 0, keys.length - 1), value, y: event.clientY };
  }

  // A quick hand skips bars, which are set on the straight line between.
  function drawTo(to) {
    const from = drag.last;
    const count = Math.abs(to.place - from.place);
    const values = Array.from({ length: count || 1 }, (_, n) => {
      const share = count ? (n + 1) / count : 1;
      const key = keys[Math.round(from.place + share * (to.place - from.place))];
      return [key, rounded(from.value + share * (to.value - from.value))];
    });
    drag.last = to;
    view.write(values, drag.gesture);
    view.select(keys[to.place]);
  }

  chart.onpointerdown = (event) => {
    if (event.button || drag) return;
    const at = pointedAt(event);
    const key = keys[at.place];
    view.select(key);
    if (event.target.closest("b")) return; // The strip of keys only selects, and scrolls.
    chart.setPointerCapture(event.pointerId);
    const curve = view.curve !== event.shiftKey;
    drag = { id: event.pointerId, gesture: Symbol(), curve, key, from: view.read(key), last: at };
    if (curve) drawTo(at);
  };
  chart.onpointermove = (event) => {
    if (drag?.id !== event.pointerId) return;
    const at = pointedAt(event);
    drag.moved ||= Math.abs(at.y - drag.last.y) > SLOP_PX;
    if (drag.curve) drawTo(at);
    else if (drag.moved) {
      view.write([[drag.key, rounded(drag.from + at.value - drag.last.value)]], drag.gesture);
    }
  };
  chart.onpointerup = chart.onpointercancel = (event) => {
    if (drag?.id !== event.pointerId) return;
    drag = null;
    show();
  };
  chart.oncontextmenu = (event) => event.preventDefault();

  let sweep = null;
  chart.onkeydown = (event) => {
    const place = keys.indexOf(view.selected);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ACROSS) {
      const to = clamp(place + ACROSS[event.key], 0, keys.length - 1);
      const passed = keys.slice(Math.min(place, to), Math.max(place, to) + 1);
      const value = view.read(view.selected);
      if (event.shiftKey) view.write(passed.map((key) => [key, value]), (sweep ??= Symbol()));
      view.select(keys[to]);
    } else if (event.key in UPWARDS) view.nudge(UPWARDS[event.key]);
    else if (["Delete", "Backspace", "0"].includes(event.key)) view.write([[view.selected, 0]]);
    else return;
    event.preventDefault();
  };
  chart.onkeyup = (event) => event.shiftKey || (sweep = null);
  chart.addEventListener("focusout", (event) => chart.contains(event.relatedTarget) || (sweep = null));

  // The scale grows to hold what was typed or imported, but never under a hand.
  function rescale() {
    const most = Math.max(...keys.map((key) => Math.abs(view.read(key))));
    reach = view.quantity.reaches.find((own) => own >= most) ?? most;
    const marks = [1, 0.5, 0, -0.5, -1].map((share) => element("span", {}, signed(share * reach)));
    byId("pipe-scale").replaceChildren(...marks);
  }

  function show() {
    const { unit, min, max } = view.quantity;
    const hadFocus = chart.contains(document.activeElement);
    if (keys !== view.keys) {
      [keys, drag] = [view.keys, null];
      columns = new Map(keys.map((key) => [key, column(key)]));
      chart.replaceChildren(...columns.values());
    }
    if (!drag) rescale();
    chart.classList.toggle("curve", view.curve);
    for (const [key, bar] of columns) {
      const value = view.read(key);
      const share = clamp(value / reach, -1, 1);
      bar.style.setProperty("--up", Math.max(share, 0));
      bar.style.setProperty("--down", Math.max(-share, 0));
      bar.classList.toggle("selected", key === view.selected);
      bar.tabIndex = key === view.selected ? 0 : -1;
      const said = { min, max, now: value, text: `${signed(value)} ${unit}` };
      for (const [name, own] of Object.entries(said)) bar.setAttribute(`aria-value${name}`, own);
    }
    if (hadFocus) focus();
  }

  const focus = () => columns.get(view.selected).focus({ preventScroll: true });
  const reveal = () => columns.get(view.selected).scrollIntoView({ block: "nearest", inline: "nearest" });
  return { show, focus, reveal: () => drag || reveal(), isDragged: () => Boolean(drag) };
}
