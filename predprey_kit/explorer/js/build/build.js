// From a typed model to all that the page's numerics need to know of it. The rules are those of the
// package's systems/ and engine/recipe.py, and tests/zoo holds the two to each other.

/** @import {Expr} from "./symbolic.js" */
/** @import {Code, Sent, Spec, Typed} from "../types.js" */
import { magnitudeOf, perCapita, roundingOf } from "./calculus.js";
import { ceilingsOf } from "./ceilings.js";
import { conservedBy } from "./conserved.js";
import { proofOfSigns } from "./populations.js";
import { codeFor, programFor } from "./program.js";
import { beginAlgebra, less, num, over, productOf } from "./symbolic.js";
import { System } from "./system.js";
import { forcingProgram, jumpsWithState, repeatsForEver, switchProgram } from "./timing.js";
import { wideMap, wideRates } from "./wide.js";

/** @param {string} array @param {number} count */
const itemsOf = (array, count, first = 0) =>
  Array.from({ length: count }, (_, i) => `${array}[${first + i}]`);

/**
 * The formulas of the engine's kernel, which read odds in place of a variable with a ceiling.
 * @param {System} system
 * @param {number} vast
 */
function flowFormulas(system, vast) {
  const { heights, inputs, defined, ...own } = ceilingsOf(system);
  const [rates, slopes] = [own.rates, system.jacobian.flat()].map((e) => e.map(system.accurate));
  const [n, count] = [rates.length, system.parameters.length + heights.size];
  const [x, p] = [itemsOf("x", n), itemsOf("p", count)];
  const write = (/** @type {Expr[]} */ expressions) => programFor(expressions, inputs, defined);
  const isFactor = system.perCapita.map((rate) => rate !== null);
  // Only a lone, unforced factor is apt to linger at a double root. Others are spared the cost.
  const spared = n > 1 || system.readsTime;
  const noise = write(rates.map((f, i) => (isFactor[i] && spared ? num(0) : roundingOf(f))));
  const careful = system.fragile || isFactor.includes(false);
  const deep = careful ? write(system.fragile ? [...rates, ...slopes] : rates) : [];
  const code = {
    held: codeFor(write(rates), ["t", ...x, ...p]),
    linearised: codeFor(write([...rates, ...slopes]), ["t", ...x, ...p]),
    noise: codeFor(noise, ["t", ...x, ...p]),
    deep: codeFor(wideRates(deep, isFactor, count), ["t", ...x, ...p, ...itemsOf("x", n, n)]),
    switches: codeFor(switchProgram(system, vast), ["t", x[0], ...p]),
    ceilings: codeFor(programFor([...heights.values()], system.parameters), p),
  };
  return { code, ceilings: [...heights.keys()], noisy: noise.map((size) => !size.is(0)) };
}

/**
 * @param {System} system
 * @param {Sent["numerics"]} numerics
 * @param {string[]} names  Of a program's inputs.
 */
function mapFormulas(system, numerics, names) {
  const { rhs, inputs, reads, isFactor, jacobian } = system;
  const counts = { n: rhs.length, reads: reads.length, parameters: system.parameters.length };
  const write = (/** @type {Expr[]} */ slopes) =>
    codeFor(wideMap(system.program([...rhs, ...slopes]), counts, numerics), names);
  // The Jacobian in the logarithms of the factors.
  const relative = jacobian.flatMap((row, i) =>
    row.map((slope, j) =>
      productOf(isFactor[i] ? over(slope, rhs[i]) : slope, isFactor[reads[j]] ? inputs[j] : num(1)),
    ),
  );
  const deep = write(system.fragile ? jacobian.flat() : []);
  const code = { deep, relative: isFactor.includes(true) ? write(relative) : "" };
  return { code, ceilings: [], noisy: rhs.map(() => false) };
}

/** Each variable's change without its own factors, and whether it had any. @param {System} system */
const nullclineFactors = ({ kind, undelayed, variables }) =>
  variables.map((x, i) => {
    const whole = kind === "flow" ? undelayed[i] : less(undelayed[i], x);
    let change = whole;
    for (let k = 0, next; k < 100 && (next = perCapita(change, x)); k++) change = next;
    return { change, restsAtZero: change !== whole };
  });

/**
 * @param {Typed} typed
 * @param {Sent} sent
 * @param {number} work  How much algebra to allow. A RangeError says why a model is refused.
 * @returns {Spec}
 */
export function buildSpec(typed, sent, work = Infinity) {
  beginAlgebra(work);
  const system = new System(typed);
  const { kind, rhs, time, variables, inputs, parameters, period, delays } = system;
  const [{ vast }, p] = [sent.numerics, itemsOf("p", parameters.length)];
  const names = ["t", ...itemsOf("x", inputs.length), ...p];
  const own =
    kind === "flow" ? flowFormulas(system, vast) : mapFormulas(system, sent.numerics, names);
  const { least, remainders, owners } = proofOfSigns(system, vast);
  const nullclines = nullclineFactors(system);
  const sizes = rhs.map((f) => magnitudeOf(system.accurate(f)));
  const still = variables.length === 2 ? nullclines.map(({ change }) => change) : [];
  /** @type {Code} */
  const code = {
    ...own.code,
    rhs: codeFor(system.program(rhs), names),
    terms: codeFor(programFor(sizes, [time, ...inputs, ...parameters]), names),
    jacobian: codeFor(system.program(system.jacobian.flat()), names),
    clock: codeFor(programFor(period ? [period] : delays.map(({ lag }) => lag), parameters), p),
    forcing: system.readsTime && p.length ? codeFor(forcingProgram(system), p) : "",
    least: codeFor(least, ["t", ...itemsOf("x", owners.length), ...p]),
    remainders: codeFor(remainders, names),
    still: codeFor(programFor(still, [time, ...variables, ...parameters]), [
      "t",
      ...itemsOf("x", 2),
      ...p,
    ]),
  };
  const totals = delays.length ? { coefficients: [], lone: [], shares: [] } : conservedBy(system);
  return {
    ...sent,
    repeats: repeatsForEver(system),
    readsTime: system.readsTime,
    fragile: system.fragile,
    jumps: kind === "flow" && jumpsWithState(system),
    variables: sent.variables.map((shown, i) => ({
      ...shown,
      logarithmic: kind === "flow" && system.perCapita[i] !== null,
      factor: system.isFactor[i],
      noisy: own.noisy[i],
      restsAtZero: nullclines[i].restsAtZero,
    })),
    reads: system.reads,
    ceilings: own.ceilings,
    totals: {
      coefficients: codeFor(totals.coefficients, p),
      lone: codeFor(totals.lone, p),
      shares: totals.shares.map(({ group, program }) => ({
        group,
        code: codeFor(program, ["x[0]", ...p]),
      })),
    },
    code,
    numerics: { ...sent.numerics, maxStep: typed.maxStep, owners },
  };
}
