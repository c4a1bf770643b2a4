// The set's own console, in place of Windchest's: choosing a panel, and fitting it to the screen.

import { button, heading, menu, note, option } from "../controls.js";
import { byId, remembered } from "../dom.js";
import { draw, h } from "../draw.js";
import { liftAll } from "../fingers.js";
import { fetched, send, state, watch } from "../link.js";
import { follow, observed } from "../observed.js";
import { toast } from "../toasts.js";
import { inPlayersWords } from "../words.js";
import { listenToKeys } from "./keys.js";
import { paint } from "./painting.js";

const OURS = "";
// No panel has this name, so it means the first.
const THEIRS = " ";

const view = observed({
  /** @type {string | null} */ chosen: null,
  /** @type {import("../types.js").PanelSummary[] | null} */ panels: null,
  /** @type {string[]} */ warnings: [],
  /** @type {ReturnType<typeof paint> | null} */ painted: null,
  // It outlasts the reload that another organ brings, though the browser's own full screen does not.
  isBare: remembered("bare", undefined, "sessionStorage") === "true",
});
let wanted = null;

// Two windows of one browser may be two jambs, so each window's own choice comes first.
const chosenHere = (organ, name) => {
  const key = `panel of ${organ.name}`;
  return [remembered(key, name, "sessionStorage"), remembered(key, name)].find((own) => own !== null);
};

/** Of a panel and its alternate layouts, the one that fills most of this window. */
function bestLayout(name) {
  const filling = ({ width, height }) => -Math.abs(Math.log((width * innerHeight) / (height * innerWidth)));
  const layouts = (view.panels ?? []).filter((own) => (own.layout_of || own.name) === name);
  return layouts.reduce((best, own) => (filling(own) > filling(best) ? own : best), layouts[0]);
}

function fit() {
  const [stage, board] = [byId("panel"), view.painted?.board];
  if (!board) return;
  const [width, height] = [parseInt(board.style.width), parseInt(board.style.height)];
  const scale = Math.min(stage.clientWidth / width, stage.clientHeight / height);
  const margin = (room, side) => `${Math.floor((room - scale * side) / 2)}px`;
  board.style.transform = `translate(${margin(stage.clientWidth, width)}, ${margin(stage.clientHeight, height)}) scale(${scale})`;
}

async function readList() {
  const answer = await fetched("api/panels");
  view.warnings = answer?.warnings ?? [];
  if (answer?.panels.length) view.panels = answer.panels;
  else {
    view.chosen = OURS;
    toast(view.warnings[0] ?? "The set’s console could not be read.", "error");
  }
}

async function show(organ) {
  if (view.chosen && !view.panels) await readList();
  if (view.chosen && view.panels && !bestLayout(view.chosen)) view.chosen = view.panels[0].name;
  const layout = bestLayout(view.chosen) ?? null;
  if (layout === wanted) return;
  wanted = layout;
  const panel = layout && (await fetched("api/panel", undefined, { name: layout.name }));
  if (layout !== wanted) return;
  if (layout && !panel) [view.chosen, wanted] = [OURS, null];
  liftAll();
  view.painted = panel && paint(panel, organ);
  byId("panel").replaceChildren(view.painted?.board ?? "");
  byId("panel").ariaLabel = view.chosen;
  fit();
}

function setBare(isBare) {
  view.isBare = isBare;
  remembered("bare", String(isBare), "sessionStorage");
}

async function choose(organ, name) {
  setBare(false);
  view.chosen = name;
  await show(organ);
  chosenHere(organ, view.chosen);
  await send("panel", { name: view.chosen || null });
}

// Where a browser has no full screen, as on an iPhone, the page's own rail still goes.
function goBare(isBare) {
  setBare(isBare);
  if (isBare) document.documentElement.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
  setTimeout(() => byId(isBare ? "leave-full-screen" : "full-screen")?.focus());
}

function tools(organ) {
  const panels = view.panels?.filter((own) => !own.layout_of);
  // A main panel often bears the organ's name, which stands beside the menu already.
  const entry = ({ name }) => option(name, name === organ.name ? "Main panel" : name);
  const inGroup = (name) => (panels ?? []).filter(({ group }) => group === name).map(entry);
  const groups = [...new Set(panels?.map(({ group }) => group))].filter(Boolean);
  const options = [
    option(OURS, "Windchest’s console"),
    panels ? inGroup("") : option(view.chosen || THEIRS, "The set’s console"),
    groups.map((label) => h("optgroup", { label }, inGroup(label))),
  ];
  return [
    menu("Console", view.chosen ?? OURS, options, (name) => choose(organ, name), { id: "panel-menu" }),
    view.chosen && button("", () => goBare(true), "Full screen", { id: "full-screen", title: "Full screen" }),
  ];
}

const faults = () =>
  view.warnings.length > 0 && [
    heading("The set’s console"),
    h("details", {}, h("summary", {}, "Some of it could not be shown"), view.warnings.map((text) => note(inPlayersWords(text)))),
  ];

/** @param {import("../types.js").Organ} organ */
export function buildPanels(organ) {
  if (!organ.has_panels) return;
  watch("panel", () => {
    if (view.chosen !== null) return; // What another page chooses does not change this one.
    view.chosen = chosenHere(organ) ?? state.panel ?? OURS;
    show(organ);
  });
  draw(byId("panel-tools"), () => tools(organ));
  draw(byId("panel-faults"), faults);
  follow(() => view.painted?.update());
  follow(() => {
    document.body.classList.toggle("painted", Boolean(view.chosen));
    document.body.classList.toggle("bare", Boolean(view.chosen) && view.isBare);
  });
  listenToKeys(byId("panel"), organ);
  new ResizeObserver(fit).observe(byId("panel"));
  addEventListener("resize", () => view.panels && show(organ));
  byId("leave-full-screen").onclick = () => goBare(false);
  addEventListener("keydown", ({ key }) => key === "Escape" && view.isBare && goBare(false));
  document.addEventListener("fullscreenchange", () => document.fullscreenElement || goBare(false));
}
