// @ts-nocheck
// What is amiss with the organ or its loudspeakers: a banner until it is read, and a list to keep.

import { byId, element, remembered } from "./dom.js";
import { showDrawer } from "./drawer/drawer.js";
import { button } from "./drawer/parts.js";
import { watch } from "./link.js";

// Gives a function that shows a text, unless this screen has closed the same one under `subject`.
function banner(id, subject, view, place) {
  const text = element("span");
  const close = () => {
    remembered(`read: ${subject}`, text.textContent);
    made.hidden = true;
  };
  const details = () => {
    close();
    showDrawer(view);
    byId(place).scrollIntoView({ block: "center" });
  };
  const made = element("p", { id, class: "banner caution", hidden: "" }, text, button("Details", details), button("Close", close));
  document.querySelector(".banners").append(made);
  return (news) => {
    if (news === text.textContent) return;
    text.textContent = news;
    made.hidden = !news || remembered(`read: ${subject}`) === news;
  };
}

export function buildWarnings({ name, warnings, alerts }) {
  byId("warnings").append(...warnings.map((text) => element("li", {}, text)));
  const headlines = (alerts.length ? alerts : warnings.slice(-1)).map((text) => text.split("\n")[0]);
  banner("warning-banner", name, "sound", "warnings")(headlines.join("\n"));
  const showFolding = banner("folding-banner", "folding down", "organs", "folding");
  watch("loudspeakers", ({ loudspeakers }) => showFolding(loudspeakers.warning));
}
