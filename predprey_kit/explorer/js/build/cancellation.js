// Rewriting a difference that cancels as a population falls, as in systems/cancellation.py.

/** @import {Expr} from "./symbolic.js" */
import { multipliedOut, slopesOf } from "./calculus.js";
import {
  ON_NUMBERS,
  applied,
  coefficientOf,
  exponentOf,
  inTwo,
  involves,
  isUndefined,
  isZero,
  less,
  negated,
  num,
  over,
  partsOf,
  productOf,
  rewriting,
  sumOf,
  termsOf,
  withArguments,
  zeroing,
} from "./symbolic.js";

/**
 * Gives the same expression, in a form that keeps its digits as any of the variables nears zero.
 * @param {Expr[]} variables
 */
export const withoutCancellation = (variables) =>
  rewriting((given, inner) => {
    let e = withArguments(given, inner);
    if (e.op === "log" && termsOf(e.args[0])[0] === num(1))
      return applied("log1p", less(e.args[0], num(1)));
    if (e.op !== "add") return e;
    const parts = partsOf(...e.args);
    const inside = parts.flatMap((part) =>
      part.op === "pow" ? part.args[1] : part.op === "add" || part.op in ON_NUMBERS ? part : [],
    );
    const rare = variables.filter((x) => inside.some((part) => involves(part, x)));
    const exponents = parts.filter(({ op }) => op === "exp").map(({ args }) => args);
    for (const small of [...rare.map((x) => [x]), rare, ...exponents])
      if (small.length && e.op === "add") e = cancelled(e, small, variables);
    return e;
  });

/**
 * A sum, with the changes in place of those terms whose values cancel where `small` is zero.
 * @param {Expr} total
 * @param {Expr[]} small
 * @param {Expr[]} variables
 */
function cancelled(total, small, variables) {
  const all = total.args.map((term) => ({ term, value: zeroing(term, ...small) }));
  const there = all.filter(({ value }) => !isZero(value));
  if (there.length < 2 || there.some(({ value }) => isUndefined(value))) return total;
  const kinds = (/** @type {Expr} */ e) => termsOf(e).map((term) => coefficientOf(term)[1]);
  const pieces = there.map(({ term, value }) => ({ term, value: multipliedOut(value, "surface") }));
  const sum = (/** @type {typeof all} */ some) => sumOf(...some.map(({ value }) => value));
  const left = kinds(sum(pieces));
  let gone = pieces.filter(({ value }) => !kinds(value).some((kind) => left.includes(kind)));
  if (!isZero(sum(gone))) gone = [];
  if (isZero(multipliedOut(sum(there), "inside"))) gone = there;
  const terms = gone.map(({ term }) => term);
  const changes = terms.map(changeFrom(small, variables));
  const before = sumOf(...terms);
  let after = sumOf(...changes);
  if (terms.length && !changes.some(isZero)) {
    // In exp(-a*P) - exp(-b*P), the changes cancel at a large P.
    const size = (/** @type {Expr[]} */ some) => sumOf(...some.map((e) => applied("absolute", e)));
    const better = applied("heaviside", less(size(terms), size(changes)));
    after = sumOf(productOf(better, after), productOf(less(num(1), better), before));
  }
  return sumOf(total, negated(before), after);
}

/**
 * Gives an expression less its value where `small` is zero.
 * @param {Expr[]} small
 * @param {Expr[]} variables
 */
const changeFrom = (small, variables) =>
  rewriting((e, change) => {
    const value = zeroing(e, ...small);
    if (isZero(value) || value === e) return less(e, value);
    if (e.op === "add") return sumOf(...e.args.map(change));
    if (e.op === "mul") {
      const [first, rest] = inTwo(e);
      const held = zeroing(first, ...small);
      return sumOf(productOf(change(first), rest), productOf(held, change(rest)));
    }
    const [now, exponent] = e.args;
    const then = zeroing(now, ...small);
    const half = (/** @type {Expr} */ z) => productOf(num(0.5), z);
    if (e.op === "pow" && now === then)
      return productOf(value, applied("expm1", productOf(change(exponent), applied("log", now))));
    if (exponentOf(e) === -1) return productOf(num(-1), change(now), e, value);
    if (e.op === "exp") return productOf(value, applied("expm1", change(now)));
    if (e.op === "tanh")
      return productOf(applied("tanh", change(now)), less(num(1), productOf(e, value)));
    if (e.op === "sin" || e.op === "cos") {
      const [slope] = slopesOf({ ...e, args: [half(sumOf(now, then))] });
      return productOf(num(2), applied("sin", half(change(now))), slope);
    }
    if (involves(then, ...variables)) return less(e, value); // it too could be zero, and these divide by it
    if (e.op === "pow" && !involves(exponent, ...small))
      return productOf(value, applied("powm1", over(change(now), then), exponent));
    return e.op === "log" ? applied("log1p", over(change(now), then)) : less(e, value);
  });
