// Preparing a service list.

import { button, draftField, form, heading, menu, note, onceButton, option, row, textField } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { observed, redraw } from "../observed.js";
import { counted, signed } from "../words.js";
import { isNamed } from "./naming.js";
import { isMissing, stepMusic } from "./step-music.js";

const draft = observed({ name: "", label: "" });

function stepTools(step, count) {
  const mover = (text, to, way) => {
    async function move() {
      await send("move_step", { step, to });
      redraw();
      byId(`move-${way}`)?.focus(); // The tools have gone with the step to its new row.
    }
    return onceButton(text, move, `Move step ${step} ${way}`, { id: `move-${way}`, disabled: to < 1 || to > count });
  };
  return h(
    "div",
    { class: "row step-tools" },
    mover("↑", step - 1, "up"),
    mover("↓", step + 1, "down"),
    onceButton("Store the stops", () => send("change_step", { step, store: true }), `Store the stops in step ${step}`),
    onceButton("Delete", () => send("delete_step", { step }), `Delete step ${step}`),
  );
}

function transposer(step) {
  const shifts = Array.from({ length: 25 }, (_, n) => 12 - n);
  const options = shifts.map((by) => option(by, by ? `${counted(Math.abs(by), "semitone")} ${by > 0 ? "up" : "down"}` : "As written"));
  const change = (by) => send("change_step", { step, transpose: Number(by) });
  return h("label", { class: "field step-tools" }, h("span", {}, "Transpose"), menu(`Transpose step ${step}`, state.step_transposes[step - 1] ?? 0, options, change));
}

function stepRow(label, index, all) {
  const step = index + 1;
  const isHere = step === state.place;
  const [semitones, music] = [state.step_transposes[index], state.step_music[index]];
  const marks = [music && (isMissing(music) ? "File missing" : "♪"), semitones && signed(semitones)].filter(Boolean);
  return h(
    "li",
    { class: isHere ? "row current" : "row", "aria-current": isHere ? "step" : null },
    button(`${step}`, () => send("go_to", { step }), `Step ${step}`, { "aria-pressed": step === state.step }),
    textField(`Label of step ${step}`, label, (text) => send("change_step", { step, label: text }), { maxlength: 120 }),
    isHere ? [stepTools(step, all.length), transposer(step), stepMusic(step)] : marks.length > 0 && h("small", {}, marks.join(" ")),
  );
}

async function nameList(pressed) {
  const [name, old] = [draft.name, state.service?.name];
  if (!isNamed(name, "list", byId("service-name"))) return;
  const sent =
    pressed?.id === "rename-service"
      ? send("rename_service", { name: old, to: name })
      : send("new_service", { name, copy_of: pressed?.id === "copy-service" ? old : null });
  if ((await sent) && draft.name === name) draft.name = "";
}

async function addStep() {
  const { label } = draft;
  draft.label = "";
  if (!(await send("insert_step", { label, step: state.place + 1 }))) draft.label ||= label;
}

function whereItGoes({ steps }) {
  if (state.place === steps.length) return "at the end";
  return state.place ? `after step ${state.place}` : "at the beginning";
}

function serviceList() {
  const { service, services } = state;
  const lists = [option("", "No list"), services.map((name) => option(name))];
  return [
    heading("Service list"),
    row(
      menu("Service list", service?.name ?? "", lists, (name) => send("service", { name: name || null }), { id: "services" }),
      service && onceButton("Delete", () => send("delete_service", { name: service.name }), "Delete this list"),
    ),
    form(
      nameList,
      { id: "name-service" },
      draftField("List name", draft, "name", { id: "service-name", placeholder: "Name for a list", maxlength: 80 }),
      h("button", { id: "new-service" }, "New list"),
      service && [h("button", { id: "copy-service" }, "Copy"), h("button", { id: "rename-service" }, "Rename")],
    ),
    h("ol", { id: "steps", "aria-label": "Steps" }, service?.steps.map(stepRow)),
    service && form(
      addStep,
      { id: "add-step" },
      draftField("Step label", draft, "label", { id: "step-label", placeholder: "Hymn 23, verse 1", maxlength: 120 }),
      h("button", {}, "Add step"),
    ),
    note(
      service
        ? `Draw the stops, and add a step: it goes ${whereItGoes(service)}. Page Down and › go to the next.`
        : "With no list, ‹ and › walk the generals.",
      { id: "service-note" },
    ),
    state.step_music.some(Boolean) && row(
      onceButton(state.rendering ? `Rendering “${state.rendering}”…` : "Render the list to MP3 files", () => send("render_service"), undefined, { id: "render-service", disabled: Boolean(state.rendering) }),
    ),
  ];
}

export const buildServices = () => draw(byId("service-list"), serviceList);
