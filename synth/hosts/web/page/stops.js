// The stop jambs: a panel for each division, with its drawknobs, couplers and pistons.

import { byId, element, isPressed, setPressed } from "./dom.js";
import { engrave } from "./engraving.js";
import { learnable } from "./learning.js";
import { send, watch } from "./link.js";

const KNOB_PX = { least: 72, most: 132 };

function stopButton(stop) {
  const speaks = stop.kind === "stop";
  const button = element("button", {
    class: speaks ? `knob ${stop.family}` : `tab ${stop.kind}`,
    title: stop.engraving,
    "aria-label": stop.engraving,
    "aria-pressed": false,
  });
  button.append(element("span", { class: "face" }, ...(speaks ? engrave(stop) : [stop.engraving])));
  return learnable(button, "stop", stop.name, () =>
    send("stop", { name: stop.name, drawn: !isPressed(button) }),
  );
}

function panel(name, index, buttons) {
  const knobs = buttons.filter((button) => button.matches(".knob"));
  const tabs = buttons.filter((button) => button.matches(".tab"));
  return element(
    "section",
    { class: knobs.length ? "division" : "division accessories", role: "group", "aria-label": name },
    element("h2", { title: name }, element("span", {}, name)),
    element("div", { class: "knobs" }, ...knobs),
    element("div", { class: "tabs" }, ...tabs),
    element("div", { class: "divisionals", id: `divisionals-${index}` }),
  );
}

// Finds the shape of panel that gives the largest knobs with no scrolling, or else the least.
function fit(jambs) {
  const panels = [...jambs.querySelectorAll(".knobs")].filter((knobs) => knobs.children.length);
  const most = Math.max(1, ...panels.map((knobs) => knobs.children.length));
  const overflow = (rows, size) => {
    jambs.style.setProperty("--knob", `${size}px`);
    for (const knobs of panels) {
      knobs.parentNode.style.setProperty("--columns", Math.ceil(knobs.children.length / rows));
    }
    return jambs.scrollHeight - jambs.clientHeight;
  };
  for (const knobs of panels) knobs.style.removeProperty("--across");
  let best = { rows: 1, size: KNOB_PX.least, spill: Infinity };
  for (let rows = 1; rows <= Math.min(most, 10); rows++) {
    const spill = overflow(rows, best.size);
    if (spill < best.spill) best = { ...best, rows, spill };
    if (spill > 0) continue;
    for (const step of [16, 4]) {
      while (best.size + step <= KNOB_PX.most && overflow(rows, best.size + step) <= 0) {
        best = { rows, size: best.size + step, spill: 0 };
      }
    }
  }
  overflow(best.rows, best.size);
  // Rows of equal length, rather than one knob left over.
  for (const knobs of panels) {
    const all = [...knobs.children];
    const rows = new Set(all.map((knob) => knob.offsetTop)).size;
    knobs.style.setProperty("--across", Math.ceil(all.length / rows));
  }
}

export function buildStops(organ) {
  const jambs = byId("jambs");
  const buttons = organ.stops.map(stopButton);
  const of = (index) => buttons.filter((_, i) => organ.stops[i].division === index);
  organ.divisions.forEach((division, index) => {
    if (of(index).length) jambs.append(panel(division.name, index, of(index)));
  });
  if (of(null).length) jambs.append(panel("Accessories", "none", of(null)));

  watch("stops crescendo_stops", (state) => {
    const [drawn, added] = [new Set(state.stops), new Set(state.crescendo_stops)];
    organ.stops.forEach(({ name, family }, index) => {
      const notes = [family !== "other" && family, added.has(name) && "added by the crescendo"];
      setPressed(buttons[index], drawn.has(name));
      buttons[index].classList.toggle("added", added.has(name));
      buttons[index].setAttribute("aria-description", notes.filter(Boolean).join(", "));
    });
  });
  const refit = () => requestAnimationFrame(() => fit(jambs));
  new ResizeObserver(refit).observe(jambs, { box: "border-box" });
  jambs.addEventListener("rebuilt", refit);
}
