// The stages of a flow's step as one function, written for the model at hand, in which a population
// needs no exponential (see engine/factors.py). It is for the bulk of the steps of a diagram or a
// verdict: those with no deep trough and no steep change.

/** @import {Spec} from "./types.js" */
/** @import {FlowRun} from "./flow.js" */

export const BEND = 1 / 32;
/** The largest change in a logarithm after which the next step may be a quick one. */
export const GENTLE = 2;
/** A torus shows in a second exponent. */
export const MOST_VECTORS = 2;

/**
 * Taylor's series in place of a call, which would take several times as long.
 * @param {string} name  Of the result.
 * @param {string} angle
 */
function writeSine(name, angle) {
  const terms = [1];
  for (let k = 3; k < 20; k += 2) terms.unshift(-terms[0] / (k * (k - 1)));
  const series = terms.map(String).reduce((inner, term) => `${term} + q*(${inner})`);
  return `let ${name}; {
    const a = ${angle}, turns = Math.floor(a*${1 / Math.PI} + 0.5), r = a - turns*Math.PI, q = r*r;
    ${name} = (1 - 2*(turns & 1))*r*(${series}); }`;
}

/**
 * The function fills in the slopes of stages 1 to 12, and leaves the step's change in `run.trial`.
 * For a factor both are those of its root, divided by `BEND`.
 * @param {Spec} spec
 * @param {number} vectors  How many tangent vectors follow the variables.
 * @returns {(run: FlowRun, h: number) => void}
 */
export function writeQuickStages(spec, vectors) {
  const { variables, parameters, ceilings, code, tableau } = spec;
  const n = variables.length;
  const width = (1 + MOST_VECTORS) * n;
  const isFactor = (/** @type {number} */ i) => i < n && variables[i].logarithmic;
  /** @param {(i: number) => string} write */
  const each = (write, count = (1 + vectors) * n, separator = "") =>
    Array.from({ length: count }, (_, i) => write(i)).join(separator);
  /** A formula on local variables. */
  const inline = (formula = "") =>
    formula
      .replace(/\b(x|p)\[(\d+)\]/g, "$1$2")
      .replace(/\bout\[(\d+)\]/g, "var out$1")
      .replace(/const (\w+)=Math\.(sin|cos)\(([^;]+)\);/g, (_, name, kind, angle) =>
        writeSine(name, kind === "sin" ? angle : `${angle} + Math.PI/2`),
      );
  const place = (/** @type {number} */ i) =>
    isFactor(i)
      ? `let x${i} = bend*mean${i}; const root${i} = 1 + x${i};
         ${`x${i} *= x${i} + 2;`.repeat(-Math.log2(BEND))} x${i} = inputs[${i}]*(1 + x${i});`
      : `let x${i} = held[${i}] + h*mean${i};` +
        (i < n ? `if (x${i} < 0 && guarded[${i}]) x${i} = 0;` : "");
  const rate = (/** @type {number} */ i) =>
    variables[i].noisy ? `(Math.abs(out${i}) < noise[${i}] ? 0 : out${i})` : `out${i}`;
  const slope = (/** @type {number} */ i) =>
    i < n
      ? `${rate(i)}${isFactor(i) ? `*root${i}` : ""}`
      : each((j) => `out${n + (i % n) * n + j}*x${i - (i % n) + j}`, n, "+");
  const body = `
    const { allSlopes: k, inputs, noise, held, trial, guarded, piece } = run, bend = h*${BEND};
    ${each((j) => `const p${j} = run.p[${j}];`, parameters.length + ceilings.length)}
    for (let s = 1; s <= 12; s++) {
      ${each((i) => `let mean${i} = 0;`)}
      for (let j = 0; j < s; j++) {
        const weight = weights[12*s + j];
        ${each((i) => `mean${i} += weight*k[${width}*j + ${i}];`)}
      }
      ${each(place)}
      const t = ${code.switches ? "piece.inside" : ""}(run.t + h*shares[s]);
      { ${inline(vectors ? code.linearised : code.held)} }
      ${each((i) => `k[${width}*s + ${i}] = ${slope(i)};`)}
      if (s === 12) { ${each((i) => `trial[${i}] = h*mean${i};`)} }
    }`;
  const weights = new Float64Array(13 * 12);
  tableau.a.slice(0, 13).forEach((row, s) => weights.set(row, 12 * s));
  const make = new Function("weights", "shares", `return (run, h) => {${body}}`);
  return make(weights, Float64Array.from(tableau.c));
}
