import { byId } from "./dom.js";
import { buildKeyboards } from "./keyboards.js";
import { buildLearning } from "./learning.js";
import { connect } from "./link.js";
import { buildPistons } from "./pistons.js";
import { buildPresets } from "./presets.js";
import { buildSettings } from "./settings.js";
import { buildShoes } from "./shoes.js";
import { buildStatus } from "./status.js";
import { buildStops } from "./stops.js";

let built = null;

buildStatus();
connect((organ) => {
  const description = JSON.stringify(organ);
  if (built) {
    // Windchest may have been started again with another organ.
    if (built !== description) location.reload();
    return;
  }
  built = description;
  document.title = byId("organ-name").textContent = organ.name;
  buildStops(organ);
  buildPistons(organ);
  buildShoes(organ);
  buildKeyboards(organ);
  buildPresets();
  buildSettings(organ);
  buildLearning();
});
