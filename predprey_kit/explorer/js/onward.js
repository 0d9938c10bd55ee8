// "Change these equations": the link from an explorer in the book to the workbench.

/** @import {Explorer} from "./explorer.js" */
/** @import {Typed} from "./types.js" */
import { make } from "./dom.js";
import { fragmentFor } from "./link.js";

/**
 * In the text that Python writes, the equations come first, then a line for each parameter, and
 * then one for each start.
 * @param {Explorer} explorer
 * @param {Typed} typed
 */
function fragmentNow({ spec, state, plane, diagram }, { variables, parameters }) {
  const lines = spec.text.split("\n");
  [...state.values, ...state.starts[0]].forEach((value, j) => {
    const slider = spec.sliders.find(({ parameter }) => parameter === j);
    const step = slider?.stepped ? ` step ${slider.stride / slider.denominator}` : "";
    const range = slider ? ` in [${slider.low}, ${slider.high}]${step}` : "";
    const at = variables.length + j;
    lines[at] = `${lines[at].split(" = ")[0]} = ${value}${range}`;
  });
  return fragmentFor(lines.join("\n"), {
    starts: state.starts.length > 1 ? state.starts : undefined,
    transient: state.transient,
    length: state.length,
    plane: variables.length > 1 ? plane.map((i) => variables[i]) : undefined,
    diagram: parameters[state.diagram ?? -1],
    variable: diagram ? variables[diagram.variable] : undefined,
    sample: spec.forced ? spec.sample : undefined,
    log: state.log,
    settled: !state.showTransient,
  });
}

/** If the page says where its workbench is. @param {Explorer} explorer @param {Typed} typed */
export function linkToWorkbench(explorer, typed) {
  const address = document.querySelector("link[rel=workbench]")?.getAttribute("href");
  if (!address) return;
  const link = make("a", { class: "onward" }, "Change these equations");
  const aim = () => (link.href = address + fragmentNow(explorer, typed));
  aim();
  explorer.onChange = aim;
  explorer.body.addEventListener("change", aim); // a choice of axes is no part of the state
  explorer.body.addEventListener("click", aim);
  explorer.body.querySelector(".foot")?.append(link);
}
