// The stop jambs: a panel for each division, with its drawknobs, couplers and pistons.

import { spoken } from "./controls.js";
import { byId } from "./dom.js";
import { draw, h } from "./draw.js";
import { engrave, engraveTab } from "./engraving.js";
import { arrange, hintAtMore } from "./layout.js";
import { chosenToLearn } from "./learning.js";
import { send, state, watch } from "./link.js";
import { observed } from "./observed.js";
import { divisionals } from "./pistons.js";

function stopButton({ name, engraving, kind, family, half, face }) {
  const [drawn, added, held] = [state.stops, state.crescendo_stops, state.held_stops].map((own) => own.includes(name));
  const looks = [kind === "stop" ? `knob ${family}` : `tab ${kind}`, added && "added", held && "held"];
  const notes = [half, family !== "other" && family, added && "added by the crescendo", held && "held silent"];
  const props = {
    class: looks.filter(Boolean).join(" "),
    title: engraving,
    "aria-pressed": drawn,
    "aria-description": notes.filter(Boolean).join(", "),
    onpress: () => chosenToLearn("stop", name) || send("stop", { name, drawn: !drawn }),
  };
  return h("button", props, h("span", { class: "face", "aria-hidden": true }, face), spoken(engraving));
}

function panel(name, division, stops) {
  const own = stops.filter((stop) => stop.division === division);
  const knobs = own.filter(({ kind }) => kind === "stop");
  return own.length > 0 && h(
    "section",
    { class: knobs.length ? "division" : "division accessories", role: "group", "aria-label": name },
    h("h2", { title: name }, h("span", {}, name)),
    h("div", { class: "knobs" }, knobs.map(stopButton)),
    h("div", { class: "tabs" }, own.filter(({ kind }) => kind !== "stop").map(stopButton)),
    division !== null && h("div", { class: "divisionals", id: `divisionals-${division}` }, divisionals(division, name)),
  );
}

/** @param {import("./types.js").Organ} organ */
export function buildStops(organ) {
  const jambs = byId("jambs");
  const engraved = (stop) => ({ ...stop, face: (stop.kind === "stop" ? engrave : engraveTab)(stop) });
  const stops = organ.stops.filter(({ hidden }) => !hidden).map(engraved);
  // A borrowed stop gets a tab when it is first drawn, and keeps it so that it can be drawn again.
  const lent = observed({ tabs: /** @type {typeof stops} */ ([]) });
  draw(jambs, () => {
    const all = [...stops, ...lent.tabs];
    return [organ.divisions.map(({ name }, index) => panel(name, index, all)), panel("Accessories", null, all)];
  });

  let frame = 0;
  let pistonCount = 0;
  const refit = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => arrange(jambs));
  };
  jambs.onscroll = () => hintAtMore(jambs);
  new ResizeObserver(refit).observe(jambs, { box: "border-box" });
  watch("borrowed", ({ borrowed }) => {
    const fresh = borrowed.filter(({ name }) => !lent.tabs.some((tab) => tab.name === name));
    if (!fresh.length) return;
    const tab = (own) => engraved({ ...own, engraving: own.name, words: own.name, kind: "borrowed", family: "other" });
    lent.tabs = [...lent.tabs, ...fresh.map(tab)];
    refit();
  });
  watch("pistons", ({ pistons }) => {
    if (pistons.length !== pistonCount) refit();
    pistonCount = pistons.length;
  });
}
