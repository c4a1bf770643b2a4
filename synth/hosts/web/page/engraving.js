// What is cut into a drawknob's face, and how large it can be.

import { element } from "./dom.js";

const PITCH = /\s+(\d+(?:[ .-]?\d\/\d|\s?[¼-¾⅐-⅞])?\s?(?:['′’`´]|ft\.?)?|[IVX]+(?:-[IVX]+)?)$/;
// These are fractions of the knob's width.
const LARGEST = 0.175;
const SMALLEST = 0.125;
const LINE = 0.8;
const TWO_LINES = 1.25;

const ruler = document.createElement("canvas").getContext("2d");

function widthInEms(text) {
  ruler.font = `600 100px ${getComputedStyle(document.body).getPropertyValue("--serif")}`;
  return ruler.measureText(text).width / 100;
}

export function engrave({ engraving, feet, family }) {
  const ending = feet && engraving.match(PITCH);
  // "Cornet V" at 8′ keeps its ranks.
  const repeats = ending && /\d/.test(ending[1]) === /\d/.test(feet);
  const words = repeats ? engraving.slice(0, ending.index) : engraving;
  const longest = Math.max(...words.split(/(?:\s|-)+/).map(widthInEms));
  const size = Math.min(LARGEST, LINE / longest, TWO_LINES / widthInEms(words));
  const name = element("span", { class: "name" }, words);
  name.style.setProperty("--size", Math.max(size, SMALLEST));
  return [
    family !== "other" && element("span", { class: "family" }, family),
    name,
    feet && element("span", { class: "feet" }, feet),
  ];
}
