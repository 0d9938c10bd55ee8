// Variables with a ceiling that they cannot cross, and their odds, as in systems/ceilings.py.

/** @import {Expr} from "./symbolic.js" */
/** @import {System} from "./system.js" */
import { derivativeOf, multipliedOut, operationsIn } from "./calculus.js";
import {
  exponentOf,
  factorsOf,
  inTwo,
  involves,
  isNumber,
  isUndefined,
  isZero,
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
  zeroing,
} from "./symbolic.js";

const LONGEST_TO_DIVIDE = 100; // operations

/**
 * The slope of the chord from `height` to x; NaN unless the expression is rational in x.
 * @param {Expr} whole
 * @param {Expr} x
 * @param {Expr} height
 */
const chordOf = (whole, x, height) =>
  rewriting((e, chord) => {
    const [there, k] = [(/** @type {Expr} */ part) => replacing(part, [x, height]), exponentOf(e)];
    if (e === x || !involves(e, x)) return num(Number(e === x));
    if (e.op === "add") return sumOf(...e.args.map(chord));
    if (k === -1) return productOf(num(-1), chord(e.args[0]), e, there(e));
    if (e.op !== "mul" && !(Number.isInteger(k) && Math.abs(k) < 12)) return num(NaN);
    const unit = k && powerOf(e.args[0], num(Math.sign(k)));
    const [first, rest] = unit ? [unit, over(e, unit)] : inTwo(e);
    return sumOf(productOf(chord(first), rest), productOf(there(first), chord(rest)));
  })(whole);

/**
 * The rate over height - x, if that divides one of its factors.
 * @param {Expr} rate
 * @param {Expr} x
 * @param {Expr} height
 */
function withoutRoom(rate, x, height) {
  for (const factor of factorsOf(rate)) {
    if (operationsIn(factor) >= LONGEST_TO_DIVIDE) continue;
    if (!isZero(multipliedOut(replacing(factor, [x, height]), "powers"))) continue;
    const quotient = multipliedOut(negated(chordOf(factor, x, height)), "powers");
    if (!isUndefined(replacing(quotient, [x, height])))
      return productOf(over(rate, factor), quotient);
  }
  return null;
}

/**
 * The variables that have one, with their heights; each variable's rate, which is per capita for a
 * factor and that of the odds under a ceiling; and what a program needs in order to read the odds.
 * @param {System} system
 */
export function ceilingsOf(system) {
  const { time, variables, parameters } = system;
  const rates = system.rhs.map((f, i) => system.perCapita[i] ?? f);
  const inputs = [time, ...variables, ...parameters];
  /** @type {Map<number, Expr>} */
  const heights = new Map();
  /** @type {[Expr, Expr][]} */
  const defined = [];
  for (const [i, x] of variables.entries()) {
    const others = [time, ...variables].filter((other) => other !== x);
    // Left to itself, a variable never comes back from its ceiling.
    if (!system.perCapita[i] || !involves(rates[i], ...others)) continue;
    const lines = partsOf(rates[i])
      .filter((e) => e.op === "add" && involves(e, x) && !involves(e, ...others))
      .map((line) => ({ line, fall: negated(derivativeOf(line, x)) }))
      .filter(({ fall }) => !involves(fall, x))
      .map(({ line, fall }) => ({ line, fall, root: over(zeroing(line, x), fall) }));
    for (const height of new Set([num(1), ...lines.map(({ root }) => root)])) {
      const rest = !(isNumber(height) && !(height.value > 0)) && withoutRoom(rates[i], x, height);
      if (!rest) continue;
      const [odds, c, room] = [newSymbol(), newSymbol(), newSymbol()];
      const whole = sumOf(num(1), productOf(c, odds));
      heights.set(i, height);
      [rates[i], inputs[1 + i]] = [productOf(rest, room), odds];
      inputs.push(c);
      defined.push([x, over(odds, whole)]);
      defined.push([room, less(height, productOf(less(num(1), productOf(c, height)), x))]);
      for (const { line, fall, root } of lines)
        if (root === height) defined.push([line, over(productOf(fall, room), whole)]);
      break;
    }
  }
  return { heights, rates, inputs, defined };
}
