// @ts-nocheck
// Memory levels.

import { byId, isPressed, setPressed, toast } from "../dom.js";
import { send, state, watch } from "../link.js";
import { button, captioned, listed, onSubmit } from "./parts.js";

export const levelInUse = () => state.levels.find(({ level }) => level === state.level) ?? {};

function usedLevel({ level, name, locked, pistons }) {
  const detail = `${pistons} ${pistons === 1 ? "piston" : "pistons"} set${locked ? ", locked" : ""}`;
  const choose = button(`${level}`, () => send("level", { level }), `Level ${level}`);
  setPressed(choose, level === state.level);
  return listed(choose, captioned(name || `Level ${level}`, detail));
}

export function buildLevels() {
  const [number, name, lock] = ["level-number", "level-name", "level-lock"].map(byId);
  const label = (fields) => send("label_level", { level: state.level, ...fields });
  function show() {
    number.value = state.level;
    if (document.activeElement !== name) name.value = levelInUse().name ?? "";
    setPressed(lock, Boolean(levelInUse().locked));
    byId("level-down").disabled = state.level === 1;
    byId("levels").replaceChildren(...state.levels.map(usedLevel));
  }
  byId("level-down").onclick = () => send("level", { level: state.level - 1 });
  byId("level-up").onclick = () => send("level", { level: state.level + 1 });
  number.onchange = async () => (await send("level", { level: number.valueAsNumber })) || show();
  name.onchange = () => label({ name: name.value });
  lock.onclick = () => label({ locked: !isPressed(lock) });
  byId("undo").onclick = async () => (await send("undo")) && toast("The last change is undone.");
  onSubmit(byId("copy-level"), async () => {
    const [level, to] = [state.level, byId("copy-to").valueAsNumber];
    if (await send("copy_level", { level, to })) toast(`Level ${level} is copied to level ${to}.`);
  });
  watch("level levels", show);
  watch("can_undo", ({ can_undo: can }) => (byId("undo").disabled = !can));
}
