// Generals and reversibles on the rail, and divisionals under their own stops.

import { byId, element, setPressed } from "./dom.js";
import { learnable } from "./learning.js";
import { send, state, watch } from "./link.js";

function piston(face, label, action, target, act) {
  const shape = face.length > 2 ? "piston wide" : "piston";
  const attributes = { class: shape, "aria-label": label, title: label };
  return learnable(element("button", attributes, element("span", {}, face)), action, target, act);
}

export function buildPistons(organ) {
  const plain = (face, label, action) => piston(face, label, action, "", () => send(action));
  const setter = piston("Set", "Set", "set", "", () => send("set", { on: !state.set }));
  const [generals, reversibles] = [element("div"), element("div")];
  const stepper = [plain("‹", "Previous piston", "previous"), plain("›", "Next piston", "next")];
  setter.classList.add("setter");
  byId("pistons").append(
    setter,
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
      buttons = pistons.map(place);
      byId("jambs").dispatchEvent(new Event("rebuilt"));
    }
    pistons.forEach(({ kind, lit }, i) => kind === "divisional" || setPressed(buttons[i], lit));
  });
  watch("set", ({ set }) => {
    setPressed(setter, set);
    document.body.classList.toggle("setting", set);
  });
}
