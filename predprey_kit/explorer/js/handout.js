// The equations of a saved explorer, typeset in place of their plain text.

import { readModel } from "./text/model.js";
import { typesetModel } from "./workbench/mathml.js";

for (const block of document.querySelectorAll(".equations[data-model]"))
  block.replaceChildren(...typesetModel(readModel(block.getAttribute("data-model") ?? "")));
