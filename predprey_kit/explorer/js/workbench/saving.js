// What a reader can take away: the picture, the run, and the Python that carries on from here.

/** @import {Explorer} from "../explorer.js" */
/** @import {Orbit} from "../orbit.js" */
/** @import {Spec, State} from "../types.js" */
/** @import {Understood} from "./reading.js" */
import { make } from "../dom.js";
import { Model } from "../equations.js";
import { written } from "../text.js";

/** Pixels of the saved picture to one of the page. */
const SHARPNESS = 2.5;

/** @param {string} name @param {BlobPart} content */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * The points that are drawn. The heads are the variables' names and never their labels, so that no
 * cell can be a spreadsheet's formula.
 * @param {Understood} understood
 * @param {Orbit[]} orbits
 */
export function runAsCsv({ reading: { kind, variables } }, orbits) {
  const free = (/** @type {string} */ head) => {
    while (variables.includes(head)) head += "_";
    return head;
  };
  const rows = orbits.flatMap(({ t, columns }, which) =>
    t.map((time, k) => [time, ...columns.map((x) => x[k]), which + 1]),
  );
  const heads = [free(kind === "map" ? "step" : "t"), ...variables, free("orbit")];
  const lines = [heads, ...rows].map((row) =>
    row.slice(0, orbits.length > 1 ? undefined : -1).join(),
  );
  // Without this mark, Excel misreads a Greek name.
  return `${/[^ -~]/.test(lines[0]) ? "\ufeff" : ""}${lines.join("\n")}\n`;
}

/** A string of Python that holds any text, with its lines as lines. @param {string} text */
function pythonText(text) {
  const escaped = text
    .replace(/[\\"]/g, "\\$&")
    .replace(
      /[^\P{C}\n]|[\u2028\u2029]/gu,
      (mark) => `\\U${Number(mark.codePointAt(0)).toString(16).padStart(8, "0")}`,
    );
  return `"""\\\n${escaped.trimEnd()}\n"""`;
}

/**
 * @param {Understood} understood
 * @param {{spec: Spec, state: State, plane: number[], variable: number}} now
 */
export function pythonFor({ reading, model, free }, { spec, state, plane, variable }) {
  const { variables, parameters, guessed } = reading;
  const quoted = JSON.stringify;
  const tuple = (/** @type {unknown[]} */ items) =>
    `(${items.join(", ")}${items.length > 1 ? "" : ","})`;
  const moved = parameters.flatMap((name, j) =>
    state.values[j] === reading.values[j] && !guessed.includes(name)
      ? []
      : `${quoted(name)}: ${state.values[j]}`,
  );
  const [first, ...others] = state.starts.map(tuple);
  const now = new Model(model.equations, state.values);
  const usable = free.filter(({ parameter, low, high }) =>
    [low, high].every(
      (end) =>
        !new Model(
          model.equations,
          state.values.map((old, j) => (j === parameter ? end : old)),
        ).problem,
    ),
  );
  const ranges = usable.map(({ parameter, low, high, stepped, stride, denominator }) => {
    const ends = stepped ? [low, high, stride / denominator] : [low, high];
    return `        ${quoted(parameters[parameter])}: ${tuple(ends)},`;
  });
  const swept = usable.some(({ parameter }) => parameter === state.diagram);
  const options = [
    others.length && `starts=[${others.join(", ")}]`,
    variables.length > 1 && `plane=${tuple(plane.map((i) => quoted(variables[i])))}`,
    swept && `diagram=${quoted(parameters[Number(state.diagram)])}`,
    swept && `variable=${quoted(variables[variable])}`,
    spec.forced && `sample=${quoted(spec.sample)}`,
    `transient=${state.transient}`,
    `length=${state.length}`,
    state.log && "log=True",
    !state.showTransient && "show_transient=False",
  ];
  // A parameter named start would take the place of replace's own keyword.
  const starting = parameters.includes("start")
    ? `.starting_at(${first})`
    : `.replace(start=${first})`;
  return [
    '"""A model from the workbench. Run this file, or paste it into a notebook."""',
    "",
    "import matplotlib.pyplot as plt",
    "",
    "import predprey_kit as pk",
    "",
    `text = ${pythonText(spec.text)}`,
    `model = pk.read_model(text)${moved.length ? `.replace({${moved.join(", ")}})` : ""}`,
    `model = model${starting}`,
    "",
    `run = pk.simulate(model, ${now.endOf(state.transient + state.length)})`,
    "run.plot()",
    "print(pk.classify(model))",
    "plt.show()",
    "",
    "explorer = pk.explore(",
    "    model,",
    ...(ranges.length ? ["    {", ...ranges, "    },"] : ["    {},"]),
    ...options.filter(Boolean).map((option) => `    ${option},`),
    ")",
    "explorer  # a notebook shows it",
    "",
  ].join("\n");
}

/**
 * The panels as they lie in the page, on their paper, with the parameters' values beneath.
 * @param {Explorer} explorer
 * @returns {Promise<Blob | null>}
 */
export function pictureOf({ host, panels, theme, spec, state }) {
  const { em } = theme;
  const boxes = panels.map(({ plot }) => plot.getBoundingClientRect());
  const left = Math.min(...boxes.map((box) => box.left)) - em;
  const width = Math.max(...boxes.map((box) => box.right)) + em - left;
  // The rows of panels close up, without the legends and the readout between them.
  const rows = new Map(boxes.map((box) => [Math.round(box.top), box.height + 2.5 * em]));
  const above = (/** @type {number} */ level) =>
    [...rows].reduce((sum, [top, height]) => sum + (top < level ? height : 0), 0);
  const canvas = make("canvas");
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const font = (pen.font = `${em}px ${theme.font}`);
  const lines = [""];
  spec.parameters.forEach((symbol, j) => {
    const value = `${symbol} = ${written(state.values[j], 8)}    `;
    if (pen.measureText(lines[lines.length - 1] + value).width > width - 2 * em) lines.push("");
    lines[lines.length - 1] += value;
  });
  canvas.width = SHARPNESS * width;
  canvas.height = SHARPNESS * (above(Infinity) + (1.5 * lines.length + 1) * em);
  pen.scale(SHARPNESS, SHARPNESS);
  Object.assign(pen, { fillStyle: theme.paper }).fillRect(0, 0, canvas.width, canvas.height);
  Object.assign(pen, { fillStyle: theme.ink, font });
  lines.forEach((line, k) => pen.fillText(line, em, above(Infinity) + 1.5 * (k + 1) * em));
  pen.font = `600 ${font}`;
  // A panel that is scaled up draws itself with more pixels, as it does on a slide.
  host.style.transform = `scale(${SHARPNESS / devicePixelRatio})`;
  panels.forEach((panel, k) => {
    const [box, top] = [boxes[k], above(Math.round(boxes[k].top)) + 2.5 * em];
    panel.draw();
    pen.fillText(
      panel.element.querySelector("b")?.textContent ?? "",
      box.left - left,
      top - 0.5 * em,
    );
    pen.drawImage(panel.canvas, box.left - left, top, box.width, box.height);
    panel.redraw();
  });
  host.style.transform = "";
  return new Promise((done) => canvas.toBlob(done));
}
