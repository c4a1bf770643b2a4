// @ts-nocheck
// Generals and reversibles on the rail, divisionals under their own stops, and the stepper.

import { byId, element, onPress, setPressed } from "./dom.js";
import { showDrawer } from "./drawer/drawer.js";
import { levelInUse } from "./drawer/levels.js";
import { learnable } from "./learning.js";
import { send, state, watch } from "./link.js";

// Page-turning pedals send one pair or the other.
const STEPPER_KEYS = { PageDown: "next", ArrowRight: "next", PageUp: "previous", ArrowLeft: "previous" };

function piston(face, label, action, target, act) {
  const shape = face.length > 2 ? "piston wide" : "piston";
  const attributes = { class: shape, "aria-label": label, title: label };
  return learnable(element("button", attributes, element("span", {}, face)), action, target, act);
}

// The next general, and each division's next divisional. They show only while Set is lit.
function spares({ divisions }, pistons) {
  const names = new Set(pistons.map(({ name }) => name));
  const generals = pistons.filter(({ kind }) => kind === "general").length;
  const divisionals = divisions.map(({ name }, division) => {
    let number = 1;
    while (names.has(`${name} ${number}`)) number++;
    return { name: `${name} ${number}`, kind: "divisional", division };
  });
  const offered = [{ name: `${generals + 1}`, kind: "general" }, ...divisionals];
  return offered.filter(({ name, division }) => !names.has(name) && (division === undefined || byId(`divisionals-${division}`)));
}

function showService({ service, step }) {
  const label = (number) => service.steps[number - 1] || `Step ${number}`;
  byId("now-and-next").hidden = !service;
  if (!service) return;
  byId("step-now").textContent = step ? `${step}/${service.steps.length} · ${label(step)}` : service.name;
  byId("step-next").textContent = step < service.steps.length ? `Next: ${label(step + 1)}` : "End";
}

function levelPlate() {
  const plate = onPress(element("button", { id: "level-plate" }), () => showDrawer("memory"));
  watch("level levels", ({ level }) => {
    const { name, locked } = levelInUse();
    plate.replaceChildren(element("small", {}, locked ? "Locked" : "Level"), `${level}`);
    plate.title = `Memory level ${level}${name ? `: ${name}` : ""}`;
    plate.setAttribute("aria-label", plate.title);
  });
  return plate;
}

function listenToStepperKeys() {
  addEventListener("keydown", (event) => {
    const taken = event.defaultPrevented || event.target.closest?.("input, select, audio, dialog, .key");
    const modified = event.altKey || event.ctrlKey || event.metaKey;
    if (taken || modified || !state.service || !(event.key in STEPPER_KEYS)) return;
    event.preventDefault();
    if (!event.repeat) send(STEPPER_KEYS[event.key]);
  });
}

export function buildPistons(organ) {
  const plain = (face, label, action) => piston(face, label, action, "", () => send(action));
  const setter = piston("Set", "Set", "set", "", () => send("set", { on: !state.set }));
  const [generals, reversibles] = [element("div"), element("div")];
  const stepper = [plain("‹", "Previous piston", "previous"), plain("›", "Next piston", "next")];
  setter.classList.add("setter");
  byId("pistons").append(
    element("div", {}, levelPlate(), setter),
    element("div", { class: "bank" }, generals, reversibles),
    element("div", { class: "stepper" }, ...stepper),
    plain("Cancel", "General cancel", "cancel"),
  );

  let names = null;
  let buttons = [];

  function place({ name, kind, division }) {
    const own = kind === "divisional" && byId(`divisionals-${division}`);
    const prefix = own ? `${organ.divisions[division].name} ` : "";
    const face = name.startsWith(prefix) ? name.slice(prefix.length) : name;
    const button = piston(face, `Piston ${name}`, "piston", name, () => send("piston", { name }));
    return (own || (kind === "general" ? generals : reversibles)).appendChild(button);
  }

  watch("pistons", ({ pistons }) => {
    const now = JSON.stringify(pistons.map(({ name }) => name));
    if (now !== names) {
      names = now;
      for (const button of buttons) button.remove();
      buttons = [...pistons, ...spares(organ, pistons)].map(place);
      for (const button of buttons.slice(pistons.length)) button.classList.add("spare");
      byId("jambs").dispatchEvent(new Event("rebuilt"));
    }
    pistons.forEach(({ kind, lit }, i) => kind === "divisional" || setPressed(buttons[i], lit));
  });
  watch("set", ({ set }) => {
    setPressed(setter, set);
    document.body.classList.toggle("setting", set);
  });
  watch("service step", showService);
  listenToStepperKeys();
}
