// @ts-nocheck
// The drawer of settings. It is not modal, so the organ can be played while it is voiced.

import { byId, setPressed } from "../dom.js";

const tabs = [...byId("views").children];
const openers = {};
let last = "sound";

// Calls `fill` whenever this view comes into sight.
export const onView = (view, fill) => (openers[view] ??= []).push(fill);
export const isInView = (view) => view === last && !byId("drawer").hidden;

// `view` is a tab's name, or null to close it. The address keeps it through a reload.
export function showDrawer(view) {
  const wasOpen = !byId("drawer").hidden;
  last = view ?? last;
  byId("drawer").hidden = !view;
  byId("open-drawer").setAttribute("aria-expanded", Boolean(view));
  for (const tab of tabs) {
    setPressed(tab, tab.dataset.view === last);
    byId(`view-${tab.dataset.view}`).hidden = tab.dataset.view !== last;
  }
  history.replaceState(null, "", view ? `#${view}` : location.search || ".");
  if (wasOpen !== Boolean(view)) byId(view ? "close-drawer" : "open-drawer").focus();
  for (const fill of openers[view] ?? []) fill();
}

export function reopenDrawer() {
  const view = location.hash.slice(1);
  if (tabs.some((tab) => tab.dataset.view === view)) showDrawer(view);
}

for (const tab of tabs) tab.onclick = () => showDrawer(tab.dataset.view);
byId("open-drawer").onclick = () => showDrawer(byId("drawer").hidden ? last : null);
byId("close-drawer").onclick = () => showDrawer(null);
addEventListener("keydown", (event) => {
  const inDialog = document.querySelector("dialog[open]");
  if (event.key === "Escape" && !byId("drawer").hidden && !inDialog) showDrawer(null);
});
