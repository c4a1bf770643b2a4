// What the organ may take of this computer: memory, cores, and time for finer resampling.

import { heading, labelled, menu, note, option } from "../controls.js";
import { byId, capital } from "../dom.js";
import { draw } from "../draw.js";
import { send, state } from "../link.js";
import { counted, size } from "../words.js";

const GIGABYTES = [0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256];
const MOST_MEMORY_SHARE = 0.8;

function samplesNote() {
  const { bytes, in_memory: held } = state.samples;
  return held < bytes
    ? `This organ has ${size(bytes)} of samples. It holds ${size(held)} in memory, and reads the rest from the disk as you play.`
    : `This organ’s ${size(bytes)} of samples are all in memory. Beyond the limit, they would be read from the disk as you play.`;
}

// A value from the command line, or from the stored file, is shown though it is not `offered`.
function choice(name, { label, automatic, offered, title, explanation }) {
  const { [name]: value, fixed } = state.resources;
  const isFixed = fixed.includes(name);
  const titleOf = (own) => (own === null ? automatic : title(own));
  const values = [...new Set([null, ...offered, value])];
  const change = (text) => send("resources", { [name]: values.find((own) => titleOf(own) === text) });
  const props = { disabled: isFixed || Boolean(state.loading), "aria-describedby": `about-${name}` };
  return [
    labelled(label, menu(label, titleOf(value), values.map((own) => option(titleOf(own))), change, props)),
    note([isFixed && "This was fixed when Windchest was started. ", explanation], { id: `about-${name}` }),
  ];
}

/** @param {import("../types.js").Organ} organ */
export function buildResources({ computer }) {
  const cores = (count) => counted(count, "core");
  draw(byId("resources"), () => [
    heading("Memory and processor"),
    note("A change opens the organ again, with the same stops drawn."),
    choice("memory", {
      label: "Memory limit",
      automatic: "Automatic",
      offered: GIGABYTES.map((own) => own * 1e9).filter((own) => own <= MOST_MEMORY_SHARE * computer.memory),
      title: size,
      explanation: samplesNote(),
    }),
    choice("threads", {
      label: "Cores to use",
      automatic: `Automatic (${cores(computer.usual_threads)})`,
      offered: Array.from({ length: computer.cores }, (_, index) => index + 1),
      title: cores,
      explanation: "More cores play more pipes at once. The sound is the same.",
    }),
    choice("quality", {
      label: "Sound quality",
      automatic: "Automatic (standard)",
      offered: ["standard", "finest"],
      title: capital,
      explanation: "Finest is a little cleaner in the highest treble, but plays only a fifth to a quarter as many pipes at once.",
    }),
  ]);
}
