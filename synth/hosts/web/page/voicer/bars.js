// A bar for each key of a stop, moved by mouse, touch or the computer's keys.

import { byId, clamp } from "../dom.js";
import { draw, h } from "../draw.js";
import { observed } from "../observed.js";
import { keyName, signed } from "../words.js";

const SLOP_PX = 3;
const ACROSS = { ArrowLeft: -1, ArrowRight: 1, Home: -128, End: 128 };
const UPWARDS = { ArrowUp: 1, ArrowDown: -1, PageUp: 4, PageDown: -4 };

function column(view, key, reach) {
  const { unit, low, high } = view.quantity;
  const [value, isSelected] = [view.read(key), key === view.selected];
  const share = clamp(value / reach, -1, 1);
  const props = {
    key,
    class: ["pipe", /[♯♭]/.test(keyName(key)) && "black", isSelected && "selected"].filter(Boolean).join(" "),
    role: "slider",
    tabindex: isSelected ? 0 : -1,
    "--up": Math.max(share, 0),
    "--down": Math.max(-share, 0),
    "aria-orientation": "vertical",
    "aria-label": keyName(key),
    "aria-valuemin": low,
    "aria-valuemax": high,
    "aria-valuenow": value,
    "aria-valuetext": `${signed(value)} ${unit}`,
  };
  const label = key % 12 === 0 && h("small", {}, keyName(key));
  return h("div", props, h("span", { class: "track" }, h("i")), h("b", {}, label));
}

// `view` has the `keys`, the `selected` one, the `quantity` shown, and whether a drag draws a `curve`.
// It can `read` a key's value, `write` pairs of key and value, `nudge` the selected one and `select`.
export function buildBars(view) {
  const chart = byId("pipes");
  /** The scale grows to hold what was typed or imported, but never under a hand. */
  const scale = observed({ heldAt: 0 });
  let drag = null;

  function reach() {
    const most = Math.max(...view.keys.map((key) => Math.abs(view.read(key))));
    return scale.heldAt || (view.quantity.reaches.find((own) => own >= most) ?? most);
  }

  const rounded = (value) => {
    const { step, low, high } = view.quantity;
    return clamp(Math.round(clamp(value, -reach(), reach()) / step) * step, low, high) + 0;
  };

  function pointedAt(event) {
    const first = chart.getElementsByClassName("track")[0].getBoundingClientRect();
    const place = Math.floor((event.clientX - first.left) / (chart.offsetWidth / view.keys.length));
    const value = reach() * (1 - (2 * (event.clientY - first.top)) / first.height);
    return { place: clamp(place, 0, view.keys.length - 1), value, y: event.clientY };
  }

  // A quick hand skips bars, which are set on the straight line between.
  function drawTo(to) {
    const from = drag.last;
    const count = Math.abs(to.place - from.place);
    const values = Array.from({ length: count || 1 }, (_, n) => {
      const share = count ? (n + 1) / count : 1;
      const key = view.keys[Math.round(from.place + share * (to.place - from.place))];
      return [key, rounded(from.value + share * (to.value - from.value))];
    });
    drag.last = to;
    view.write(values, drag.gesture);
    view.select(view.keys[to.place]);
  }

  chart.onpointerdown = (event) => {
    if (event.button || drag) return;
    const at = pointedAt(event);
    const key = view.keys[at.place];
    view.select(key);
    if (event.target instanceof Element && event.target.closest("b")) return; // The strip of keys only selects, and scrolls.
    chart.setPointerCapture(event.pointerId);
    scale.heldAt = reach();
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
    scale.heldAt = 0;
  };
  chart.oncontextmenu = (event) => event.preventDefault();

  let sweep = null;
  chart.onkeydown = (event) => {
    const place = view.keys.indexOf(view.selected);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ACROSS) {
      const to = clamp(place + ACROSS[event.key], 0, view.keys.length - 1);
      const passed = view.keys.slice(Math.min(place, to), Math.max(place, to) + 1);
      const value = view.read(view.selected);
      if (event.shiftKey) view.write(passed.map((key) => [key, value]), (sweep ??= Symbol()));
      view.select(view.keys[to]);
    } else if (event.key in UPWARDS) view.nudge(UPWARDS[event.key]);
    else if (["Delete", "Backspace", "0"].includes(event.key)) view.write([[view.selected, 0]]);
    else return;
    event.preventDefault();
  };
  chart.onkeyup = (event) => event.shiftKey || (sweep = null);
  chart.addEventListener("focusout", (event) => chart.contains(/** @type {Node} */ (event.relatedTarget)) || (sweep = null));

  const selected = () => /** @type {HTMLElement | null} */ (chart.querySelector(".selected"));
  const focus = () => selected()?.focus({ preventScroll: true });
  function reveal() {
    if (chart.contains(document.activeElement)) focus();
    if (!drag) selected()?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  draw(byId("pipe-scale"), () => view.isShown() && [1, 0.5, 0, -0.5, -1].map((share) => h("span", {}, signed(share * reach()))));
  draw(chart, () => {
    if (!view.isShown()) return null;
    const full = reach();
    chart.classList.toggle("curve", view.curve);
    return view.keys.map((key) => column(view, key, full));
  });
  return { focus, reveal, isDragged: () => Boolean(drag) };
}
