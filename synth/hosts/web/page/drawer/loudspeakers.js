// @ts-nocheck
// Which loudspeakers each part of the organ is sent to, and a test tone for each.

import { byId, element, setPressed } from "../dom.js";
import { dragger, send, state, watch } from "../link.js";
import { button, onSubmit, option } from "./parts.js";
import { slider } from "./settings.js";

const TONE_MS = 1200;
const TITLES = { room: "Room", subwoofer: "Subwoofer" };

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const spelled = (place) => place.join("+");
const placesOf = (name) => (Object.hasOwn(state.outputs, name) ? state.outputs[name] : []);
const offered = () => Math.max(state.loudspeakers?.channels ?? 0, state.loudspeakers?.used ?? 0, 2);

function toneButton(channel) {
  const made = button(`${channel}`, async () => {
    if (!(await send("test_tone", { channel }))) return;
    setPressed(made, true);
    setTimeout(() => setPressed(made, false), TONE_MS);
  }, `Test channel ${channel}`);
  return made;
}

// One part: where it goes, and opened, a button for each pair and for each single loudspeaker.
function partRow(name, unnamed) {
  const title = Object.hasOwn(TITLES, name) ? TITLES[name] : name;
  const where = element("span", { class: "where" });
  const [pairs, singles] = [0, 1].map(() => element("div", { class: "channels" }));
  // A second press may come before the organ has answered the first.
  let draft = null;
  const chosen = () => draft ?? placesOf(name);
  const post = dragger("output", () => {
    draft = null;
    show();
  });
  const choose = (places) => {
    draft = places;
    post({ name, to: places.length ? places : null });
    show();
  };
  const others = (place) => chosen().filter((own) => spelled(own) !== spelled(place));
  const has = (place) => others(place).length < chosen().length;
  const toggle = (place) => {
    const flip = () => choose(has(place) ? others(place) : [...chosen(), place]);
    return Object.assign(button(spelled(place), flip, `${title} to ${spelled(place)}`), { place });
  };
  const side = (text) =>
    element("input", { type: "number", min: 1, max: 32, required: "", placeholder: text, "aria-label": `${text} channel of ${title}` });
  const sides = [side("Left"), side("Right")];
  const form = element("form", { class: "row" }, element("small", { class: "grow" }, "Another pair"), ...sides, element("button", {}, "Add"));
  onSubmit(form, () => {
    const place = sides.map((own) => own.valueAsNumber);
    choose([...others(place), place]);
  });
  // Buttons that stay keep the keyboard's focus.
  const fill = (shelf, places) => {
    const byName = new Map(places.map((place) => [spelled(place), place]));
    if (shelf.textContent !== [...byName.keys()].join("")) shelf.replaceChildren(...[...byName.values()].map(toggle));
    for (const own of shelf.children) setPressed(own, has(own.place));
  };
  const show = () => {
    const places = chosen();
    const inTurn = places.length > 1 && !Object.hasOwn(TITLES, name) ? " in turn" : "";
    where.textContent = places.map(spelled).join(", ") + inTurn || unnamed;
    where.classList.toggle("named", places.length > 0);
    const usual = name === "subwoofer" ? [] : upTo(offered() >> 1).map((pair) => [2 * pair - 1, 2 * pair]);
    fill(pairs, [...usual, ...places.filter((place) => place.length > 1)]);
    fill(singles, upTo(offered()).map((channel) => [channel]));
  };
  const summary = element("summary", {}, element("span", { class: "grow" }, title), where);
  const row = element("details", { name: "output" }, summary, pairs, singles, name !== "subwoofer" && form);
  return Object.assign(row, { show });
}

function subwooferSlider(name, label, usual, limits) {
  const read = () => (placesOf("subwoofer").length ? (state.outputs[name] ?? usual) : null);
  return slider({ label, command: "output", read, fields: (to) => ({ name, to }), ...limits });
}

export function buildLoudspeakers(organ) {
  const divisions = organ.divisions.map(({ name }) => name);
  const rows = new Map();
  const add = (name, unnamed, shelf = "output-parts") => {
    if (!rows.has(name)) rows.set(name, byId(shelf).appendChild(partRow(name, unnamed)));
    return rows.get(name);
  };
  add("room", "1+2", "output-rest");
  const sliders = [
    subwooferSlider("subwoofer_hz", "Bass below", 80, { unit: "Hz", min: 30, max: 250, step: 5 }),
    subwooferSlider("subwoofer_db", "Bass level", 0, { unit: "dB", min: -24, max: 12, step: 0.5 }),
  ];
  add("subwoofer", "none", "output-rest").append(...sliders);
  for (const name of organ.perspective_parts) add(name, "1+2");
  for (const name of divisions) add(name, organ.perspectives.length ? "with its perspectives" : "1+2");

  const menu = byId("output-part");
  const stops = organ.stops.filter(({ kind, hidden }) => kind === "stop" && !hidden);
  menu.append(...divisions.map((division, index) => {
    const views = organ.perspectives.map((view) => option(`${division}/${view}`));
    const own = stops.filter((stop) => stop.division === index).map(({ name }) => option(name));
    return element("optgroup", { label: division }, ...views, ...own);
  }));
  const addPart = (name) => add(name, "with its division");
  menu.onchange = () => {
    Object.assign(addPart(menu.value), { open: true }).show();
    menu.value = "";
  };

  watch("outputs loudspeakers", ({ outputs, loudspeakers: { channels = 0, warning = "" } = {} }) => {
    Object.keys(outputs).filter((name) => Array.isArray(outputs[name])).forEach(addPart);
    for (const part of [...rows.values(), ...sliders]) part.show();
    if (byId("tones").children.length !== channels) byId("tones").replaceChildren(...upTo(channels).map(toneButton));
    Object.assign(byId("folding"), { textContent: warning, hidden: !warning });
  });
}
