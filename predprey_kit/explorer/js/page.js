// The explorer on a page with no kernel. Each element carries its own data, and shows a picture
// until this script has run.

import { buildSpec } from "./build/build.js";
import { Explorer } from "./explorer.js";
import { linkToWorkbench } from "./onward.js";
import { readModel } from "./text/model.js";

for (const host of document.querySelectorAll(".pk-explorer[data-explorer]")) {
  if (!(host instanceof HTMLElement) || host.shadowRoot) continue;
  const { spec, state, css } = JSON.parse(host.dataset.explorer ?? "");
  const typed = readModel(spec.text);
  linkToWorkbench(new Explorer(host, buildSpec(typed, spec), state, css), typed);
}
