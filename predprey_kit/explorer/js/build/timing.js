// What the time and the state switch, as in systems/switches.py, and whether a forcing repeats.

/** @import {Term} from "./program.js" */
/** @import {Expr} from "./symbolic.js" */
/** @import {System} from "./system.js" */
import { derivativeOf } from "./calculus.js";
import { enclose } from "./intervals.js";
import { newInputs, programFor, runProgram } from "./program.js";
import {
  applied,
  exponentOf,
  involves,
  less,
  newSymbol,
  num,
  over,
  partsOf,
  productOf,
  replacing,
} from "./symbolic.js";

const JUMPING = ["heaviside", "floor", "mod"];
const STEEP = 16.37; // while an exponent is larger than this in size, a pulse is as good as off

const withinPulse = (/** @type {Expr} */ exponent) =>
  applied("heaviside", less(num(STEEP), applied("absolute", exponent)));

/** A number that stays the same until the part jumps, or comes to the edge of a pulse, if ever. */
const settingOf = (/** @type {Expr} */ e) => {
  const [a, b] = e.args;
  if (["exp", "tanh", "cosh"].includes(e.op)) return withinPulse(a);
  if (e.op === "pow" && !(Math.abs(exponentOf(e)) <= STEEP / 2))
    return withinPulse(productOf(b, applied("log", applied("absolute", a))));
  if (e.op === "mod") return applied("floor", over(a, b));
  if (e.op === "absolute") return applied("heaviside", a);
  if (e.op === "maximum" || e.op === "minimum") return applied("heaviside", less(a, b));
  return JUMPING.includes(e.op) ? e : [];
};

/**
 * A program of (from, to, ...parameters), zero only if no switch in time lies between.
 * @param {System} system
 * @param {number} vast
 */
export function switchProgram({ rhs, time, variables, parameters }, vast) {
  const timed = partsOf(...rhs).filter((e) => involves(e, time) && !involves(e, ...variables));
  const settings = programFor(timed.flatMap(settingOf), [time, ...parameters]);
  const [from, to, ...values] = newInputs(2 + parameters.length);
  const bounds = enclose(settings, [[from, to], ...values.map((p) => [p, p])], vast);
  const doubts = bounds.map(([low, high]) => high.minus(low));
  return doubts.length ? [doubts.reduce((a, b) => a.plus(b))] : [];
}

/**
 * A program of the parameters: zero where each use of the time is multiplied by a zero.
 * @param {System} system
 */
export function forcingProgram(system) {
  /** @typedef {{value?: Term, zero: Term, timed: Term}} Known */
  const parameters = newInputs(system.parameters.length);
  const [no, yes] = [parameters[0].like(0), parameters[0].like(1)];
  /** @type {(value: Term) => Known} */
  const constant = (value) => ({ value, zero: value.size.isPositive.not, timed: no });
  /** @type {(op: string, a: Known, b?: Known) => Known} */
  const step = (op, a, b) => {
    if (a.value && !b) return constant(a.value.apply(op));
    if (a.value && b?.value) return constant(a.value.apply(op, b.value));
    const other = b ?? a;
    const [either, both] = [a.zero.atLeast(other.zero), a.zero.atMost(other.zero)];
    const zero = { mul: either, add: both, sub: both, neg: both, div: a.zero }[op] ?? no;
    return { zero, timed: a.timed.atLeast(other.timed).times(zero.not) };
  };
  const state = system.inputs.map(() => ({ zero: no, timed: no }));
  const inputs = [{ zero: no, timed: yes }, ...state, ...parameters.map(constant)];
  const results = runProgram(system.program(system.rhs), inputs, (v) => constant(no.like(v)), step);
  return [results.reduce((any, { timed }) => any.atLeast(timed), no)];
}

/** Whether a right-hand side jumps as a variable passes some value. @param {System} system */
export const jumpsWithState = ({ rhs, inputs }) =>
  partsOf(...rhs).some((e) => JUMPING.includes(e.op) && involves(e, ...inputs));

/** Whether the form of the equations shows that every period is like the first. */
export function repeatsForEver(/** @type {System} */ { rhs, time, period, parameters }) {
  if (!period) return false;
  /** @type {[Expr, Expr][]} */
  const arbitrary = parameters.map((p, j) => [p, num(Math.sqrt(2.1 + j))]);
  /** @type {[Expr, Expr][]} */
  const steady = [];
  for (const e of partsOf(...rhs).filter(({ op }) => ["sin", "cos", "mod"].includes(op))) {
    // A jump in its phase has no derivative.
    if (partsOf(e.args[0]).some((p) => JUMPING.includes(p.op) && involves(p, time))) continue;
    const turns = over(
      productOf(period, derivativeOf(e.args[0], time)),
      e.args[1] ?? num(2 * Math.PI),
    );
    const found = replacing(turns, ...arbitrary);
    const halves = found.symbols ? 0 : Math.abs(2 * found.value); // half a turn will do for sin(t/2)^2
    if (Math.abs(halves - Math.round(halves)) < 1e-6 * halves) steady.push([e, newSymbol()]);
  }
  return !rhs.some((f) => involves(replacing(f, ...steady), time));
}
