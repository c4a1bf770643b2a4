import { byId } from "./dom.js";
import { buildConsole } from "./drawer/console.js";
import { reopenDrawer } from "./drawer/drawer.js";
import { buildGuide } from "./drawer/guide.js";
import { buildLearned } from "./drawer/learned.js";
import { buildLevels } from "./drawer/levels.js";
import { buildLoudspeakers } from "./drawer/loudspeakers.js";
import { buildMusic } from "./drawer/music.js";
import { buildOrgans } from "./drawer/organs.js";
import { buildPresets } from "./drawer/presets.js";
import { buildResources } from "./drawer/resources.js";
import { buildServices } from "./drawer/services.js";
import { buildSettings } from "./drawer/settings.js";
import { buildTablet } from "./drawer/tablet.js";
import { buildWind } from "./drawer/wind.js";
import { buildKeyboards } from "./keyboards.js";
import { buildLearning } from "./learning.js";
import { connect } from "./link.js";
import { buildMixer } from "./mixer.js";
import { buildPistons } from "./pistons.js";
import { buildShoes } from "./shoes.js";
import { buildStatus } from "./status.js";
import { buildStops } from "./stops.js";
import { buildVoicer } from "./voicer/voicer.js";
import { buildWarnings } from "./warnings.js";

let built = null;

buildStatus();
connect((organ) => {
  const description = JSON.stringify(organ);
  if (built) {
    if (built !== description) location.reload();
    return built === description;
  }
  built = description;
  document.title = byId("organ-name").textContent = organ.name;
  buildStops(organ);
  buildPistons(organ);
  buildShoes(organ);
  buildKeyboards(organ);
  buildPresets();
  buildSettings(organ);
  buildWind(organ);
  buildVoicer(organ);
  buildMixer(organ);
  buildWarnings(organ);
  buildLearning();
  buildLevels();
  buildServices();
  buildConsole(organ);
  buildLearned();
  buildGuide();
  buildTablet();
  buildMusic(organ);
  buildOrgans();
  buildResources(organ);
  buildLoudspeakers(organ);
  setTimeout(reopenDrawer); // Once the state has come too.
  return true;
});
