// The drawer of settings. It is not modal, so the organ can be played while it is voiced.

import { byId } from "./dom.js";

export function showDrawer(open) {
  byId("drawer").hidden = !open;
  byId("open-drawer").setAttribute("aria-expanded", open);
  byId(open ? "close-drawer" : "open-drawer").focus();
}

byId("open-drawer").onclick = () => showDrawer(byId("drawer").hidden);
byId("close-drawer").onclick = () => showDrawer(false);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !byId("drawer").hidden) showDrawer(false);
});
