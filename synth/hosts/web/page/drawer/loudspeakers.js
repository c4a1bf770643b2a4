// Which loudspeakers each part of the organ is sent to, and a test tone for each.

import { button, checkbox, form, heading, menu, note, onceButton, option, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { drag, dragged, send, state } from "../link.js";
import { numeric, readNumber, slider } from "../numbers.js";
import { observed, redraw } from "../observed.js";
import { inPlayersWords } from "../words.js";

const TONE_MS = 1200;
const TITLES = new Map([["room", "Room"], ["subwoofer", "Subwoofer"]]);
const CHANNELS = { low: 1, high: 32, whole: true };
const BASS = {
  subwoofer_hz: { label: "Bass below", unit: "Hz", low: 30, high: 250, step: 5, usual: 80 },
  subwoofer_db: { label: "Bass level", unit: "dB", low: -40, high: 20, travel: [-24, 12], step: 0.5, usual: 0 },
};

const own = observed({
  tone: 0,
  /** Single stops and perspectives that have been given a row on this page. */
  added: /** @type {string[]} */ ([]),
  /** Parts that the player has asked to spread. */
  spread: /** @type {string[]} */ ([]),
});

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const spelled = (place) => place.join("+");
const offered = () => Math.max(state.loudspeakers?.channels ?? 0, state.loudspeakers?.used ?? 0, 2);
const post = (name, to) => drag(`output ${name}`, "output", { name, to });

// A second press may come before the organ has answered the first.
function placesOf(name) {
  const sent = dragged[`output ${name}`];
  return (sent ? sent.to : Object.hasOwn(state.outputs, name) && state.outputs[name]) || [];
}

function toneButton(channel) {
  async function sound() {
    if (!(await send("test_tone", { channel }))) return;
    own.tone = channel;
    setTimeout(() => own.tone === channel && (own.tone = 0), TONE_MS);
  }
  return button(`${channel}`, sound, `Test channel ${channel}`, { "aria-pressed": own.tone === channel });
}

function pairForm(title, choose) {
  const sides = ["Left", "Right"].map((side) => ({ ...CHANNELS, side, label: `${side} channel of ${title}` }));
  function add({ form: { elements } }) {
    const left = readNumber(elements[0].value, sides[0]);
    const right = left && readNumber(elements[1].value, sides[1]);
    if (right) choose([left, right]);
  }
  const fields = sides.map((limits) => h("input", { ...numeric(limits), placeholder: limits.side, "aria-label": limits.label }));
  return form(add, {}, h("small", { class: "grow" }, "Another pair"), fields, h("button", { "aria-label": `Use this pair for ${title}` }, "Use"));
}

// One part: where it goes, and opened, a button for each pair and for each single loudspeaker.
function part(name, unnamed, ...more) {
  const [title, places] = [TITLES.get(name) ?? name, placesOf(name)];
  const isSpread = places.length > 1 || own.spread.includes(name);
  const others = (place) => places.filter((one) => spelled(one) !== spelled(place));
  const has = (place) => others(place).length < places.length;
  const sendTo = (to) => post(name, to.length ? to : null);
  const choose = (place) => sendTo(isSpread ? [...others(place), place] : [place]);
  function spread(on) {
    own.spread = [...own.spread.filter((one) => one !== name), ...(on ? [name] : [])];
    if (!on && places.length > 1) sendTo(places.slice(0, 1));
  }
  function placeButton(place) {
    const press = () => (isSpread && has(place) ? sendTo(others(place)) : choose(place));
    return onceButton(spelled(place), press, `${title} to ${spelled(place)}`, { key: spelled(place), "aria-pressed": has(place) });
  }
  const usual = name === "subwoofer" ? [] : upTo(offered() >> 1).map((pair) => [2 * pair - 1, 2 * pair]);
  const pairs = new Map([...usual, ...places.filter((place) => place.length > 1)].map((place) => [spelled(place), place]));
  const where = places.map(spelled).join(", ") + (places.length > 1 && !TITLES.has(name) ? " in turn" : "");
  return h(
    "details",
    { key: name, name: "output", "data-part": name },
    h("summary", {}, h("span", { class: "grow" }, title), h("span", { class: where ? "where named" : "where" }, where || unnamed)),
    h("div", { class: "channels" }, [...pairs.values()].map(placeButton)),
    h("div", { class: "channels" }, upTo(offered()).map((channel) => placeButton([channel]))),
    name !== "subwoofer" && pairForm(title, choose),
    h(
      "div",
      { class: "choices apart" },
      checkbox("Spread over several", isSpread, spread, { "aria-label": `Spread over several: ${title}` }),
      where && button("Back to the usual", () => sendTo([]), `${title} back to the usual`, { class: "link" }),
    ),
    more,
  );
}

/** @param {import("../types.js").Organ} organ */
function partMenu({ divisions, perspectives, stops }) {
  const speaking = stops.filter(({ kind, hidden }) => kind === "stop" && !hidden);
  const groups = divisions.map(({ name }, index) =>
    h(
      "optgroup",
      { label: name },
      perspectives.map((view) => option(`${name}/${view}`)),
      speaking.filter(({ division }) => division === index).map((stop) => option(stop.name)),
    ),
  );
  function add(name) {
    own.added = [...own.added, name];
    redraw();
    byId("output-parts").querySelector(`[data-part="${CSS.escape(name)}"]`)?.toggleAttribute("open", true);
  }
  return menu("Another part to send", "", [option("", "Send a single stop…", { disabled: true }), groups], add, { id: "output-part" });
}

/** @param {import("../types.js").Organ} organ */
function loudspeakers(organ) {
  const { outputs, loudspeakers: { channels = 0, warning = "" } = {} } = state;
  const unnamed = new Map(organ.perspective_parts.map((name) => [name, "1+2"]));
  for (const { name } of organ.divisions) unnamed.set(name, organ.perspectives.length ? "with its perspectives" : "1+2");
  for (const name of [...own.added, ...Object.keys(outputs).filter((one) => Array.isArray(outputs[one]))]) {
    if (!unnamed.has(name) && !TITLES.has(name)) unnamed.set(name, "with its division");
  }
  const bass = Object.entries(BASS).map(([name, limits]) =>
    slider(limits, placesOf("subwoofer").length ? (outputs[name] ?? limits.usual) : null, (to) => post(name, to)),
  );
  const takesBass = checkbox("Take the bass from the other loudspeakers", Boolean(outputs.subwoofer_takes_bass), (on) =>
    send("output", { name: "subwoofer_takes_bass", to: on || null }), { disabled: !placesOf("subwoofer").length });
  function stereo() {
    own.spread = [];
    return send("stereo");
  }
  return [
    heading("Loudspeakers"),
    channels > 0 && note("Press a channel to hear its test tone."),
    h("div", { id: "tones", class: "channels", role: "group", "aria-label": "Test tones" }, upTo(channels).map(toneButton)),
    warning && note(inPlayersWords(warning), { id: "folding" }),
    note("Open a part, and press a pair to move it there. Spread over several, its notes take turns."),
    h("div", { id: "output-parts" }, [...unnamed].map(([name, text]) => part(name, text))),
    h("div", { id: "output-rest" }, part("room", "1+2"), part("subwoofer", "none", bass, takesBass)),
    row(partMenu(organ)),
    row(onceButton("Back to stereo", stereo, undefined, { id: "stereo", disabled: !Object.keys(outputs).length })),
  ];
}

export const buildLoudspeakers = (organ) => draw(byId("loudspeakers"), () => loudspeakers(organ));
