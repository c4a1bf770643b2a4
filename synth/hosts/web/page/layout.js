// Arranging the stops to suit the screen: as large as they can be with all of them in view.

const KNOB_PX = { least: 72, leastTablet: 64, cramped: 54, most: 140 };
const MOST_ROWS = 14;
// From this many stops, tablets take the place of knobs if that saves scrolling.
const CROWD = 28;

const pixels = (jambs, name, value) => jambs.style.setProperty(name, `${value}px`);
const spill = (jambs) => jambs.scrollHeight - jambs.clientHeight;

function shape(jambs, panels, { rows, size, compact }) {
  jambs.classList.toggle("compact", compact);
  pixels(jambs, "--knob", size);
  for (const knobs of panels) {
    knobs.parentNode.style.setProperty("--columns", Math.ceil(knobs.children.length / rows));
  }
  return spill(jambs);
}

function bestShape(jambs, panels, compact, size = compact ? KNOB_PX.leastTablet : KNOB_PX.least) {
  const longest = Math.max(1, ...panels.map((knobs) => knobs.children.length));
  let best = { rows: 1, size, compact, spill: Infinity };
  for (let rows = 1; rows <= Math.min(longest, MOST_ROWS); rows++) {
    const over = shape(jambs, panels, { ...best, rows });
    if (over < best.spill) best = { ...best, rows, spill: over };
    for (const step of over > 0 ? [] : [16, 4]) {
      const larger = () => ({ ...best, rows, size: best.size + step });
      while (larger().size <= KNOB_PX.most && shape(jambs, panels, larger()) <= 0) best = larger();
    }
  }
  return best;
}

// Seven knobs stand as 2, 3, 2, and not as 3, 3, 1.
function stagger(knobs) {
  const all = [...knobs.children];
  const rows = new Set(all.map((knob) => knob.offsetTop)).size;
  const across = Math.ceil(all.length / rows);
  const spare = rows * across - all.length;
  const everyOther = (odd) => [...Array(rows).keys()].filter((row) => row % 2 === odd).reverse();
  const first = spare > rows / 2 ? 0 : 1;
  const short = [...everyOther(first), ...everyOther(1 - first)].slice(0, spare);
  knobs.style.setProperty("--across", across);
  for (let row = 0; row < rows; row++) {
    const own = all.splice(0, across - Number(short.includes(row)));
    if (own.length === across) continue;
    own[0].toggleAttribute("data-inset-left", true);
    own[own.length - 1].toggleAttribute("data-inset-right", true);
  }
}

export function arrange(jambs) {
  const panels = [...jambs.querySelectorAll(".knobs")].filter((knobs) => knobs.children.length);
  const knobs = jambs.querySelectorAll(".knob");
  const scrolled = jambs.scrollTop;
  jambs.classList.add("measuring");
  for (const knob of knobs) for (const side of ["left", "right"]) knob.removeAttribute(`data-inset-${side}`);
  for (const panel of panels) panel.style.removeProperty("--across");
  pixels(jambs, "--air", 0);
  const crowded = knobs.length >= CROWD;
  const roomFor = (jambs.clientWidth * jambs.clientHeight) / (1.2 * KNOB_PX.least) ** 2;
  let best = bestShape(jambs, panels, crowded && knobs.length > roomFor);
  if (crowded && best.spill > 0 && !best.compact) best = bestShape(jambs, panels, true);
  // Beside the drawer, small tablets that are all in view are better than any that are not.
  const cramped = best.spill > 0 && bestShape(jambs, panels, true, KNOB_PX.cramped);
  if (cramped && cramped.spill <= 0) best = cramped;
  shape(jambs, panels, best);
  panels.forEach(stagger);
  // Spare height goes between the rows.
  let air = 0;
  for (const step of best.spill > 0 ? [] : [16, 8, 4, 2]) {
    pixels(jambs, "--air", air + step);
    if (spill(jambs) <= 0) air += step;
  }
  pixels(jambs, "--air", air);
  jambs.classList.remove("measuring");
  jambs.scrollTop = scrolled;
  hintAtMore(jambs);
}

// Touch screens show no scroll bar, so a division below the edge could go unnoticed.
export function hintAtMore(jambs) {
  jambs.classList.toggle("more", spill(jambs) - jambs.scrollTop > 16);
}
