// An expression's slope, its factors and its size, as in systems/algebra.py.

/** @import {Expr} from "./symbolic.js" */
import {
  applied,
  exponentOf,
  involves,
  isNumber,
  isUndefined,
  less,
  negated,
  newSymbol,
  num,
  over,
  partsOf,
  powerOf,
  productOf,
  replacing,
  rewriting,
  sumOf,
  termsOf,
  withArguments,
} from "./symbolic.js";

/** A product that would have more terms stays whole. */
export const MOST_TERMS = 2000;

const squareOf = (/** @type {Expr} */ e) => powerOf(e, num(2));
const lessOne = (/** @type {Expr} */ e) => sumOf(e, num(-1));
const plusOne = (/** @type {Expr} */ e) => sumOf(e, num(1));
/** @param {Expr} a @param {Expr} b */
const exceeds = (a, b) => applied("heaviside", less(a, b));

/**
 * Each function's slope by each argument, from the function itself and its arguments.
 * @type {Record<string, (e: Expr, a: Expr, b: Expr) => Expr[]>}
 */
const SLOPES = {
  pow: (e, a, b) => [productOf(b, powerOf(a, lessOne(b))), productOf(e, applied("log", a))],
  exp: (e) => [e],
  expm1: (_, a) => [applied("exp", a)],
  log: (_, a) => [over(num(1), a)],
  log1p: (_, a) => [over(num(1), plusOne(a))],
  powm1: (_, a, b) => [
    productOf(b, powerOf(plusOne(a), lessOne(b))),
    productOf(powerOf(plusOne(a), b), applied("log1p", a)),
  ],
  sin: (_, a) => [applied("cos", a)],
  cos: (_, a) => [negated(applied("sin", a))],
  tan: (e) => [plusOne(squareOf(e))],
  sinh: (_, a) => [applied("cosh", a)],
  cosh: (_, a) => [applied("sinh", a)],
  tanh: (e) => [less(num(1), squareOf(e))],
  asin: (_, a) => [powerOf(less(num(1), squareOf(a)), num(-0.5))],
  acos: (_, a) => [negated(powerOf(less(num(1), squareOf(a)), num(-0.5)))],
  atan: (_, a) => [over(num(1), plusOne(squareOf(a)))],
  absolute: (_, a) => [lessOne(productOf(num(2), applied("heaviside", a)))],
  maximum: (_, a, b) => [exceeds(a, b), exceeds(b, a)],
  minimum: (_, a, b) => [exceeds(b, a), exceeds(a, b)],
  mod: (_, a, b) => [num(1), negated(applied("floor", over(a, b)))],
  heaviside: () => [num(0)],
  floor: () => [num(0)],
};

export const slopesOf = (/** @type {Expr} */ e) => SLOPES[e.op](e, e.args[0], e.args[1]);

/** @param {Expr} whole @param {Expr} x */
export const derivativeOf = (whole, x) =>
  rewriting((e, slope) => {
    if (e === x || !involves(e, x)) return num(Number(e === x));
    if (e.op === "add") return sumOf(...e.args.map(slope));
    const by = (/** @type {number} */ i) =>
      e.op === "mul" ? e.args.filter((_, j) => j !== i) : [slopesOf(e)[i]];
    return sumOf(
      ...e.args.flatMap((a, i) => (involves(a, x) ? productOf(slope(a), ...by(i)) : [])),
    );
  })(whole);

/** @param {Expr} e @param {Expr} x @returns {Expr | null} */
function withoutFactor(e, x) {
  if (e === x) return num(1);
  if (!involves(e, x)) return null;
  if (e.op === "add") {
    const terms = e.args.flatMap((term) => withoutFactor(term, x) ?? []);
    return terms.length === e.args.length ? sumOf(...terms) : null;
  }
  for (const [i, factor] of e.op === "mul" ? e.args.entries() : []) {
    const quotient = withoutFactor(factor, x);
    if (quotient) return productOf(...e.args.map((own, j) => (j === i ? quotient : own)));
  }
  const quotient = exponentOf(e) >= 1 ? withoutFactor(e.args[0], x) : null;
  return quotient && productOf(quotient, powerOf(e.args[0], lessOne(e.args[1])));
}

/**
 * The g of e = x*g, if x is a plain factor and so can never reach zero.
 * @param {Expr} e
 * @param {Expr} x
 */
export function perCapita(e, x) {
  const rate = withoutFactor(e, x);
  if (!rate) return null;
  // A logarithm (Gompertz growth) diverges too slowly to carry x across zero.
  /** @type {[Expr, Expr][]} */
  const logs = partsOf(rate)
    .filter(({ op }) => op === "log")
    .map((part) => [part, newSymbol()]);
  return isUndefined(replacing(rate, ...logs, [x, num(0)])) ? null : rate;
}

/** A bound on its rounding error, in machine epsilons, to first order. @param {Expr} whole */
export const roundingOf = (whole) =>
  rewriting((e, size) => {
    if (e.op !== "mul") return sizeOf(e, size, 1);
    const sizes = e.args.map((f) => applied("absolute", f));
    const terms = e.args.flatMap((f, i) =>
      size(f) === sizes[i] ? [] : productOf(size(f), ...sizes.filter((_, j) => j !== i)),
    );
    return terms.length ? sumOf(...terms) : productOf(...sizes);
  })(whole);

/** The size that it would have if nothing cancelled. @param {Expr} whole */
export const magnitudeOf = (whole) =>
  rewriting((e, size) => (e.op === "mul" ? productOf(...e.args.map(size)) : sizeOf(e, size, 4)))(
    whole,
  );

/**
 * The size of anything but a product. In a power, so many factors may cancel at once.
 * @type {(e: Expr, size: (part: Expr) => Expr, atOnce: number) => Expr}
 */
function sizeOf(e, size, atOnce) {
  if (e.op === "add") return sumOf(...e.args.map(size));
  if (isWholePower(e)) {
    const [base, all] = [e.args[0], exponentOf(e)];
    const k = Math.min(all, atOnce);
    const rest = powerOf(applied("absolute", base), num(all - k));
    return productOf(num(all / k), powerOf(size(base), num(k)), rest);
  }
  const own = applied("absolute", e);
  if (e.op === "pow") {
    const gain = productOf(applied("absolute", e.args[1]), num(1 / atOnce));
    return productOf(own, applied("maximum", num(1), gain));
  }
  if (!["sin", "cos", "tanh", "log", "absolute"].includes(e.op)) return own;
  return sumOf(own, productOf(applied("absolute", slopesOf(e)[0]), size(e.args[0])));
}

export const isWholePower = (/** @type {Expr} */ e) =>
  Number.isInteger(exponentOf(e)) && exponentOf(e) > 0;
/** Whether it is a power that is worth multiplying out. */
export const isLowPower = (/** @type {Expr} */ e) => isWholePower(e) && exponentOf(e) < 12;

/**
 * With its products of sums multiplied out: only those on the "surface", also those "inside"
 * functions, or whole "powers" of sums as well.
 * @param {Expr} whole
 * @param {"surface" | "inside" | "powers"} depth
 */
export const multipliedOut = (whole, depth) =>
  rewriting((given, inner) => {
    const arithmetic = given.op === "add" || given.op === "mul";
    const e = arithmetic || depth !== "surface" ? withArguments(given, inner) : given;
    const raised = depth === "powers" && isLowPower(e);
    /** @type {Expr[]} */
    const factors = raised ? Array(exponentOf(e)).fill(e.args[0]) : e.op === "mul" ? e.args : [e];
    if (isNumber(e) || factors.reduce((n, f) => n * termsOf(f).length, 1) > MOST_TERMS) return e;
    return factors.reduce((a, b) =>
      sumOf(...termsOf(a).flatMap((one) => termsOf(b).map((other) => productOf(one, other)))),
    );
  })(whole);

/** How many operations it takes, a shared part counting each time. @param {Expr} whole */
export const operationsIn = (whole) =>
  rewriting((e, count) =>
    num(
      e.args.reduce((n, part) => n + count(part).value, e.args.length && (e.args.length - 1 || 1)),
    ),
  )(whole).value;
