// Arithmetic that cannot underflow, as in systems/wide.py: each number is a pair, m and s, and
// stands for m*exp(s).

/** @import {Term} from "./program.js" */
import { newInputs, runProgram } from "./program.js";

/** The scale of a zero, which must lose to any other. */
const NOTHING = -1e200;
const LINEAR_AT_ZERO = ["expm1", "log1p", "sin", "tan", "sinh", "tanh", "asin", "atan"];

/** @param {Term[]} wide */
function narrowed([m, s]) {
  const half = s.over(2).atMost(700).apply("exp");
  return m.times(half).times(half);
}

/** @param {string} op @param {Term[]} x @param {Term[]} y */
function wideSum(op, x, y) {
  if (x[1] === y[1]) return [x[0].apply(op, y[0]), x[1]];
  const [one, other] = [x, y].map(([m, s]) => m.size.isPositive.choose(s, NOTHING));
  const [leads, share] = [
    one.minus(other).isPositive,
    one.minus(other).size.apply("neg").apply("exp"),
  ];
  const total = x[0].times(leads.choose(1, share)).apply(op, y[0].times(leads.choose(share, 1)));
  return [total, one.atLeast(other)];
}

/** @param {string} op @param {Term[]} x @param {Term[]} y @returns {Term[]} */
function wideStep(op, x, y) {
  const [[m, s], zero] = [x, x[0].like(0)];
  if (op === "exp") return [m.like(1), narrowed(x).atLeast(-1e150).atMost(1e150)];
  if (s === zero && (!y || y[1] === zero)) return [y ? m.apply(op, y[0]) : m.apply(op), zero];
  if (op === "add" || op === "sub") return wideSum(op, x, y);
  if (op === "mul") return [m.times(y[0]), s.plus(y[1])];
  if (op === "div") return [m.over(y[0]), s.minus(y[1])];
  if (op === "neg" || op === "absolute") return [m.apply(op), s];
  if (op === "pow") return [m.apply(op, narrowed(y)), s.times(narrowed(y))];
  if (op === "sqrt") return [m.apply(op), s.over(2)];
  if (op === "log") return [m.apply(op).plus(s), zero];
  if (op === "heaviside") return [m.apply(op), zero];
  if (op === "maximum" || op === "minimum") {
    const [wins, [a, b]] = [wideSum("sub", x, y)[0].isPositive, op === "maximum" ? [x, y] : [y, x]];
    return [wins.choose(a[0], b[0]), wins.choose(a[1], b[1])];
  }
  const value = narrowed(x);
  if (!LINEAR_AT_ZERO.includes(op)) return [value.apply(op), zero];
  const small = m.like(1e-30).minus(value.size).isPositive;
  return [small.choose(m, value.apply(op)), small.times(s)];
}

/** @param {Term[]} program @param {Term[][]} inputs */
function runWide(program, inputs) {
  const [[first]] = inputs;
  return runProgram(program, inputs, (value) => [first.like(value), first.like(0)], wideStep);
}

/**
 * A flow's program, as one of (t, ...m, ...parameters, ...s). A rate that is not per capita already
 * is divided by its own variable's exp(s).
 * @param {Term[]} program
 * @param {boolean[]} isPerCapita
 * @param {number} parameters
 */
export function wideRates(program, isPerCapita, parameters) {
  const n = isPerCapita.length;
  const inputs = newInputs(1 + 2 * n + parameters);
  const own = inputs.slice(-n);
  const wide = inputs.map((x, i) => [x, own[i - 1] ?? x.like(0)]);
  return runWide(program, wide).map(([m, s], i) =>
    narrowed([m, i < n && !isPerCapita[i] ? s.minus(own[i]) : s]),
  );
}

/**
 * A map's program, which reads values below `tiny` in code, and so writes its first n results.
 * @param {Term[]} program
 * @param {{n: number, reads: number, parameters: number}} counts
 * @param {Record<"deep" | "tiny" | "floor", number>} numerics
 */
export function wideMap(program, { n, reads, parameters }, { deep, tiny, floor }) {
  /** @param {Term} x */
  function decoded(x) {
    const depth = x.like(tiny).over(x.size.atMost(tiny).atLeast(tiny * 1e-7));
    const isDeep = x.like(deep).minus(x.size).isPositive;
    return [isDeep.choose(x.sign, x), isDeep.times(x.size.atLeast(tiny).apply("log")).times(depth)];
  }

  /** @param {Term[]} x */
  function coded([m, s]) {
    const [logarithm, unit] = [m.size.atLeast(tiny).apply("log").plus(s), Math.log(tiny)];
    const depth = logarithm
      .over(unit)
      .atLeast(1)
      .atMost(floor / unit);
    return depth
      .minus(1)
      .isPositive.choose(m.sign.times(m.like(tiny).over(depth)), narrowed([m, s]));
  }

  const inputs = newInputs(1 + reads + parameters);
  const wide = inputs.map((x, i) => (i > 0 && i <= reads ? decoded(x) : [x, x.like(0)]));
  return runWide(program, wide).map((x, i) => (i < n ? coded(x) : narrowed(x)));
}
