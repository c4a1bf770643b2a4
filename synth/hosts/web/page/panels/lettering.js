// The words on a painted console, broken into lines as the set's maker meant.

const LINE_HEIGHT = 1.2;
const LEAST_SCALE = 0.55;
const SERIFS = /times|georgia|garamond|palatino|antiqua|roman|bookman|schoolbook|fraktur|english|(?<!sans[ -]?)serif/i;
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

// A face that is not installed gives way to one of its kind.
function fontOf({ font, weight, italic }, size) {
  const face = font.replace(/[^\p{L}\p{N} -]/gu, "");
  const alike = SERIFS.test(face) ? `"Times New Roman", "Liberation Serif", serif` : `Arial, "Liberation Sans", sans-serif`;
  return `${italic ? "italic " : ""}${weight} ${size}px/${LINE_HEIGHT} ${face ? `"${face}", ` : ""}${alike}`;
}

const widthOf = (line) => ruler.measureText(line).width;

// A word of one character stays with the next, as in "I Gamba".
function filled(paragraph, breakWidth) {
  const lines = [];
  for (const word of paragraph.match(/(\S\s+)*\S+/gu) ?? []) {
    if (lines.length && widthOf(`${lines.at(-1)} ${word}`) <= breakWidth) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/**
 * Writes `words` into `place`. Text that would spill from its element is made smaller.
 * @param {HTMLElement} place
 * @param {import("../types.js").PanelElement} part
 */
export function letter(place, { text, box, frames }, words) {
  if (!text) return;
  ruler.font = fontOf(text, text.size);
  const lines = words.split(/\r?\n/).flatMap((own) => filled(own, text.break_width ?? Infinity));
  const room = (side) => Math.max(text.box[side], box[side]) || Infinity;
  const rim = ["knob", "piston"].includes(frames[0]?.shape ?? "") ? 0.76 : 0.94;
  const fit = Math.min((rim * room(2)) / Math.max(...lines.map(widthOf)), room(3) / (lines.length * text.size * LINE_HEIGHT));
  const aligned = (to) => (to === "center" ? to : `flex-${to}`);
  place.textContent = lines.join("\n");
  Object.assign(place.style, {
    font: fontOf(text, text.size * Math.min(Math.max(fit || 1, LEAST_SCALE), 1)),
    color: text.colour,
    textAlign: text.across,
    justifyContent: aligned(text.across),
    alignItems: aligned(text.down),
    textDecoration: text.underline ? "underline" : "",
  });
}
