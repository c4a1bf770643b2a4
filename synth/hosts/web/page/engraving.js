// @ts-nocheck
// What is cut into the face of a drawknob or a tab, and how large it can be.

import { element } from "./dom.js";

// These are fractions of the knob's width.
const SMALLEST = 0.125;
const LINE = 0.8;
const TAB_LINE = 0.7;

// Long names are compounds. They may break before one of these parts, and nowhere else.
const PARTS = [
  "bass?$|bässe|fl[oöø]e?j?t|fl[uû]i?t|geda[ck]|prin[cz]ip|o[ck]ta[av]|quint|horn|pfeif|pijp",
  "regal|tromp|posaun|fagott|schalm|mixtur|gamb|altera|humana|maris|c[eé]leste|werk|[ck]oppel",
  "bourdon|bordun|bombard|violon|cello|[ck]ornett?|[cz][iy]mbel|stern|spiel|satz|nasat",
];
const JOINT = new RegExp(`(\\p{L}{3})(?=${PARTS.join("|")})`, "giu");
const SOFT_HYPHEN = "\u00ad";

const ruler = document.createElement("canvas").getContext("2d");

function widthInEms(text) {
  ruler.font = `600 100px ${getComputedStyle(document.body).getPropertyValue("--serif")}`;
  return ruler.measureText(text).width / 100;
}

// The least width, in ems, at which the text wraps into so many lines.
function narrowest(text, lines) {
  const pieces = text.match(/[^ \u00ad-]*[ \u00ad-]*/g).filter(Boolean);
  const width = (some) => widthInEms(some.join("").trim().replace(/\u00ad$/, "-"));
  const best = (rest, left) => {
    const cuts = left > 1 ? [...rest.keys()].slice(1) : [];
    const split = (cut) => Math.max(width(rest.slice(0, cut)), best(rest.slice(cut), left - 1));
    return Math.min(width(rest), ...cuts.map(split));
  };
  return 1.03 * Math.max(best(pieces.slice(0, 8), lines), 1);
}

// The style sheet sets the size from --two and --three: the ems needed on so many lines.
function lettering(kind, words, line) {
  const fits = (word) => widthInEms(word) * SMALLEST <= line;
  const jointed = words.split(" ").map((w) => (fits(w) ? w : w.replace(JOINT, `$1${SOFT_HYPHEN}`)));
  const text = jointed.join(" ");
  const made = element("span", { class: kind }, text);
  made.style.setProperty("--two", narrowest(text, 2));
  made.style.setProperty("--three", narrowest(text, 3));
  return made;
}

export function engrave({ words, feet, family, half }) {
  const above = half ?? (family !== "other" && family);
  return [
    above && element("span", { class: half ? "family half" : "family" }, above),
    lettering("name", words, LINE),
    feet && element("span", { class: "feet" }, feet),
  ];
}

export const engraveTab = ({ words }) => [lettering("legend", words, TAB_LINE)];
