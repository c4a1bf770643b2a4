// The drawer of settings. It is not modal, so the organ can be played while it is voiced.

import { button } from "../controls.js";
import { byId, capital } from "../dom.js";
import { draw } from "../draw.js";
import { observed, redraw } from "../observed.js";

const VIEWS = ["sound", "memory", "console", "music", "organs"];

const drawer = observed({ view: "sound", isOpen: false });
const openers = {};

/** Calls `fill` whenever this view comes into sight. */
export const onView = (view, fill) => (openers[view] ??= []).push(fill);
export const isInView = (view) => drawer.isOpen && drawer.view === view;

/**
 * The address keeps the view through a reload.
 * @param {string | null} view A tab's name, or null to close it.
 * @param {string} [section] The id of a section to go to.
 */
export function showDrawer(view, section) {
  const { isOpen: wasOpen, view: last } = drawer;
  Object.assign(drawer, { view: view ?? last, isOpen: Boolean(view) });
  redraw();
  history.replaceState(null, "", view ? `#${view}` : location.search || ".");
  if (drawer.view !== last) byId("drawer").scrollTop = 0;
  if (section) {
    byId(section).tabIndex = -1;
    byId(section).scrollIntoView();
    byId(section).focus({ preventScroll: true });
  } else if (wasOpen !== drawer.isOpen) byId(view ? "close-drawer" : "open-drawer").focus();
  for (const fill of openers[view] ?? []) fill();
}

export function reopenDrawer() {
  const view = location.hash.slice(1);
  if (VIEWS.includes(view)) showDrawer(view);
}

draw(byId("views"), () => {
  byId("drawer").hidden = !drawer.isOpen;
  byId("open-drawer").setAttribute("aria-expanded", `${drawer.isOpen}`);
  document.body.classList.toggle("drawer-open", drawer.isOpen);
  return VIEWS.map((view) => {
    byId(`view-${view}`).hidden = view !== drawer.view;
    const props = { "data-view": view, "aria-pressed": view === drawer.view, "aria-controls": `view-${view}` };
    return button(capital(view), () => showDrawer(view), undefined, props);
  });
});
byId("open-drawer").onclick = () => showDrawer(drawer.isOpen ? null : drawer.view);
byId("close-drawer").onclick = () => showDrawer(null);
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && drawer.isOpen && !document.querySelector("dialog[open]")) showDrawer(null);
});
