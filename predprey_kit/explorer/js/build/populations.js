// The proof that the equations cannot take a variable below zero, as in systems/signs.py.

/** @import {Expr} from "./symbolic.js" */
/** @import {System} from "./system.js" */
import { derivativeOf, multipliedOut, operationsIn } from "./calculus.js";
import { enclose } from "./intervals.js";
import { newInputs, programFor } from "./program.js";
import {
  applied,
  coefficientOf,
  involves,
  newSymbol,
  partsOf,
  productOf,
  replacing,
  sumOf,
  termsOf,
  zeroing,
} from "./symbolic.js";

const LONGEST_TO_EXPAND = 200; // operations

/**
 * Terms such as N - E - I - R, each of which may be a population in disguise.
 * @param {System} system
 */
function remaindersOf({ rhs, variables, time }) {
  const isNegative = (/** @type {Expr} */ e) =>
    2 * termsOf(e).filter((term) => coefficientOf(term)[0] < 0).length >= termsOf(e).length;
  return partsOf(...rhs).flatMap((total) => {
    if (total.op !== "add" || !involves(total, ...variables) || involves(total, time)) return [];
    const among = [...variables.keys()].filter((i) => involves(total, variables[i]));
    const weights = among.map((i) => derivativeOf(total, variables[i]));
    if (!weights.every((w) => isNegative(w) && !involves(w, ...variables))) return [];
    const name = newSymbol();
    const rate = sumOf(
      ...among.map((i, k) => productOf(weights[k], replacing(rhs[i], [total, name]))),
    );
    if (operationsIn(rate) >= LONGEST_TO_EXPAND) return [];
    return { total, name, rate: multipliedOut(rate, "inside") };
  });
}

/**
 * The program for the remainders, which count as further variables; that for the least that each
 * deciding expression can be, given the least of each input; and the variable behind each input.
 * @param {System} system
 * @param {number} vast
 */
export function proofOfSigns(system, vast) {
  const { rhs, variables } = system;
  const isFlow = system.kind === "flow";
  const remainders = isFlow ? remaindersOf(system) : [];
  const symbols = [...system.inputs, ...remainders.map(({ name }) => name)];
  let bounded = rhs;
  if (isFlow) {
    /** @type {[Expr, Expr][]} */
    const names = remainders.map(({ total, name }) => [total, name]);
    const rates = [
      ...rhs.map((f) => replacing(f, ...names)),
      ...remainders.map(({ rate }) => rate),
    ];
    // Either way of writing a rate may give the better bound. What heaviside(x) switches on has
    // stopped by the time that x is zero.
    bounded = [...symbols, ...variables].map((x, i) =>
      zeroing([...rates, ...rhs][i], applied("heaviside", x), x),
    );
  }
  const inputs = [system.time, ...symbols, ...system.parameters];
  const ranges = newInputs(inputs.length).map((x, i) => [
    x,
    i <= symbols.length ? x.like(vast) : x,
  ]);
  const program = programFor(bounded.map(system.accurate), inputs);
  const least = enclose(program, ranges, vast).map(([low]) => low);
  if (isFlow) least.splice(symbols.length).forEach((low, i) => (least[i] = least[i].atLeast(low)));
  return {
    remainders: system.program(remainders.map(({ total }) => total)),
    least,
    owners: isFlow ? [...symbols.keys()] : system.reads,
  };
}
