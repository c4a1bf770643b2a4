// Memory levels.

import { button, captioned, draftField, form, heading, listed, note, onceButton, row, textField } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { send, state } from "../link.js";
import { numberField, numeric, readNumber } from "../numbers.js";
import { observed } from "../observed.js";
import { offerCure, toast } from "../toasts.js";
import { counted } from "../words.js";
import { showDrawer } from "./drawer.js";

const LEVELS = { label: "Memory level", low: 1, high: 999, whole: true };

const draft = observed({ to: "" });

export const levelInUse = () => state.levels.find(({ level }) => level === state.level) ?? { name: "", locked: false };

const choose = (level) => send("level", { level });

function usedLevel({ level, name, locked, pistons }) {
  return listed(
    level,
    button(`${level}`, () => choose(level), `Level ${level}`, { "aria-pressed": level === state.level }),
    captioned(name || `Level ${level}`, `${counted(pistons, "piston")} set${locked ? ", locked" : ""}`),
  );
}

function copy() {
  const to = readNumber(draft.to, { ...LEVELS, label: "Level to copy to" });
  if (to === state.level) toast(`This is level ${to}. Type the number of another.`, "error");
  else if (to !== null) return send("copy_level", { level: state.level, to });
  byId("copy-to").focus();
}

function levels() {
  const { level } = state;
  const { name, locked } = levelInUse();
  const label = (fields) => send("label_level", { level, ...fields });
  return [
    heading("Memory level"),
    row(
      button("‹", () => choose(level - 1), "Previous level", { id: "level-down", disabled: level === LEVELS.low }),
      numberField(LEVELS, level, choose, { id: "level-number" }),
      button("›", () => choose(level + 1), "Next level", { id: "level-up", disabled: level === LEVELS.high }),
      textField("Level name", name, (text) => label({ name: text }), { id: "level-name", placeholder: "Name", maxlength: 80, disabled: locked }),
      onceButton("Lock", () => label({ locked: !locked }), undefined, { id: "level-lock", "aria-pressed": locked }),
    ),
    form(
      copy,
      { id: "copy-level" },
      onceButton("Undo Set", () => send("undo"), undefined, { id: "undo", disabled: !state.can_undo }),
      h("span", { class: "grow" }),
      h("button", {}, "Copy to level"),
      draftField("Level to copy to", draft, "to", { id: "copy-to", ...numeric(LEVELS) }),
    ),
    h("ul", { id: "levels", "aria-label": "Levels in use" }, state.levels.map(usedLevel)),
    note(
      locked
        ? "This level is locked. Press Lock again to set its pistons or to name it."
        : "Press Set, then a piston. While Set is lit, more pistons are offered.",
    ),
  ];
}

export function buildLevels() {
  draw(byId("memory-level"), levels);
  offerCure(/level .*is locked/i, "Show", () => showDrawer("memory", "memory-level"));
}
