// @ts-nocheck
// Preparing a service list.

import { byId, element, setPressed } from "../dom.js";
import { send, state, watch } from "../link.js";
import { askingTwice, button, editable, listed, onSubmit, option } from "./parts.js";

function stepItem(label, index, all) {
  const step = index + 1;
  const move = (text, to, way) => {
    const made = button(text, () => send("move_step", { step, to }), `Move step ${step} ${way}`);
    return Object.assign(made, { disabled: to < 1 || to > all.length });
  };
  const tools = element(
    "div",
    { class: "row step-tools" },
    move("↑", step - 1, "up"),
    move("↓", step + 1, "down"),
    button("Store the stops", () => send("change_step", { step, store: true }), `Store step ${step}`),
    askingTwice("Delete", () => send("delete_step", { step }), `Delete step ${step}`),
  );
  return listed(
    button(`${step}`, () => send("go_to", { step }), `Step ${step}`),
    editable(label, `Label of step ${step}`, (text) => send("change_step", { step, label: text })),
    tools,
  );
}

function showStep({ service, step }) {
  [...byId("steps").children].forEach((item, index) => {
    item.classList.toggle("current", index + 1 === step);
    setPressed(item.firstChild, index + 1 === step);
  });
  const place = step && step < service?.steps.length ? `after step ${step}` : "at the end";
  byId("service-note").textContent = service
    ? `Draw the stops, and add a step: it goes ${place}. Page Down and › go to the next.`
    : "With no list, ‹ and › walk the generals.";
}

export function buildServices() {
  const [menu, name, label] = ["services", "service-name", "step-label"].map(byId);
  const remove = () => send("delete_service", { name: state.service.name });
  byId("delete-service").append(askingTwice("Delete", remove, "Delete this list"));
  menu.onchange = () => send("service", { name: menu.value || null });
  onSubmit(byId("name-service"), async (pressed) => {
    const commands = {
      "rename-service": ["rename_service", { name: state.service?.name, to: name.value }],
      "copy-service": ["new_service", { name: name.value, copy_of: state.service?.name }],
    };
    const command = commands[pressed?.id] ?? ["new_service", { name: name.value }];
    if (await send(...command)) name.value = "";
  });
  onSubmit(byId("add-step"), async () => {
    const text = label.value;
    label.value = "";
    const step = state.step && state.step < state.service.steps.length ? state.step + 1 : null;
    if (!(await send("insert_step", { label: text, step }))) label.value = text;
  });
  watch("services service", ({ services, service }) => {
    menu.replaceChildren(option("", "No list"), ...services.map((own) => option(own)));
    menu.value = service?.name ?? "";
    for (const id of ["delete-service", "copy-service", "rename-service", "add-step"]) {
      byId(id).hidden = !service;
    }
    byId("steps").replaceChildren(...(service?.steps ?? []).map(stepItem));
  });
  watch("services service step", showStep);
}
