// Bringing settings and combinations from GrandOrgue.

import { button, heading, note, row } from "../controls.js";
import { byId } from "../dom.js";
import { draw, h } from "../draw.js";
import { fetched } from "../link.js";
import { observed } from "../observed.js";

const MOST_BYTES = 16 << 20;
const last = observed({ reports: /** @type {string[]} */ ([]) });

async function importFiles({ target }) {
  const files = [...target.files];
  const tell = (text) => (last.reports = [...last.reports, text]);
  target.value = "";
  last.reports = [];
  for (const file of files) {
    if (file.size > MOST_BYTES) tell(`“${file.name}” is too large. Choose a file whose name ends in .cmb or .yaml.`);
    else {
      const answer = await fetched("api/import", file, { name: file.name }, tell);
      if (answer) tell(`${file.name}\n${answer.report}`);
    }
  }
  requestAnimationFrame(() => byId("importing").scrollIntoView());
}

export function buildImporting() {
  draw(byId("importing"), () => [
    heading("From GrandOrgue"),
    row(button("Import…", () => byId("import-files").click(), "Import files from GrandOrgue")),
    h("input", { id: "import-files", type: "file", accept: ".cmb,.yaml,.yml", multiple: true, hidden: true, onchange: importFiles }),
    note("A .cmb file brings pistons, voicing and tuning. Each .yaml file of combinations becomes a service list."),
    h("div", { id: "import-reports", role: "status" }, last.reports.map((text) => h("p", {}, text))),
  ]);
}
