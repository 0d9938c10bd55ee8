// The sums of variables that the equations may conserve, as in systems/totals.py.

/** @import {Expr} from "./symbolic.js" */
/** @import {System} from "./system.js" */
import { MOST_TERMS, derivativeOf, isLowPower, magnitudeOf, multipliedOut } from "./calculus.js";
import { programFor } from "./program.js";
import {
  inTwo,
  involves,
  isZero,
  less,
  newSymbol,
  num,
  over,
  productOf,
  replacing,
  sumOf,
} from "./symbolic.js";

/**
 * Each term of the expression, multiplied out, with its constant coefficient.
 * @param {Expr} e
 * @param {Expr[]} moving
 * @returns {Map<Expr, Expr>}
 */
function collected(e, moving) {
  /** @type {Expr[][]} */
  let pairs = [involves(e, ...moving) ? [e, num(1)] : [num(1), e]];
  if (pairs[0][0] === e && e.op === "add") pairs = e.args.flatMap((a) => [...collected(a, moving)]);
  else if (pairs[0][0] === e && (e.op === "mul" || isLowPower(e))) {
    const halves = e.op === "mul" ? inTwo(e) : [e.args[0], over(e, e.args[0])];
    const [one, other] = halves.map((half) => [...collected(half, moving)]);
    if (one.length * other.length <= MOST_TERMS)
      pairs = one.flatMap(([x, a]) => other.map(([y, b]) => [productOf(x, y), productOf(a, b)]));
  }
  /** @type {Map<Expr, Expr>} */
  const found = new Map();
  for (const [term, c] of pairs) found.set(term, sumOf(found.get(term) ?? num(0), c));
  return new Map([...found].filter(([, c]) => !isZero(c)));
}

/**
 * All the variables, and those that share a term per head, as shares do their mean fitness.
 * @param {Map<Expr, Expr>[]} terms
 * @param {Expr[]} variables
 */
function groupsOf(terms, variables) {
  const having = new Map([["all", [...variables.keys()]]]);
  for (const [i, x] of variables.entries())
    for (const [term, c] of terms[i]) {
      const key = `${over(term, x).id} ${c.id}`;
      having.set(key, [...(having.get(key) ?? []), i]);
    }
  const groups = [...new Map([...having.values()].map((group) => [`${group}`, group])).values()];
  return groups
    .filter(({ length }) => length > 1)
    .sort((a, b) => a.length - b.length || a[0] - b[0]);
}

/** The programs that `Totals` describes. @param {System} system */
export function conservedBy({ kind, rhs, time, variables, parameters }) {
  const moving = [time, ...variables];
  const terms = rhs.map((f, i) => collected(kind === "map" ? less(f, variables[i]) : f, moving));
  const rows = terms.flatMap((own) =>
    [...own.keys()].map((term) => terms.map((other) => other.get(term) ?? num(0))),
  );
  const zeros = (/** @type {Expr[]} */ row) => row.filter(isZero).length;
  const ordered = [...new Map(rows.map((row) => [`${row.map(({ id }) => id)}`, row])).values()];
  ordered.sort((a, b) => zeros(b) - zeros(a));
  const alone = ordered.filter((row) => zeros(row) === row.length - 1);
  const lone = variables.map((_, i) => alone.find((row) => !isZero(row[i]))?.[i] ?? num(0));
  const total = newSymbol();
  const shares = groupsOf(terms, variables).flatMap((group) => {
    const [last, ...others] = group.map((i) => variables[i]).reverse();
    const rate = sumOf(...group.flatMap((i) => [...terms[i]].map((pair) => productOf(...pair))));
    const onPlane = (/** @type {Expr} */ e) =>
      collected(replacing(e, [last, less(total, sumOf(...others))]), moving);
    const left = [...onPlane(rate).values()];
    if (!left.every((c) => involves(c, total) || isZero(multipliedOut(c, "powers")))) return [];
    if (!left.length) left.push(num(0));
    // A sum that returns at one fixed rate, as when births replace deaths, needs no help.
    const slope = onPlane(derivativeOf(rate, last));
    const varies = [...slope.keys()].some((term) => term !== num(1));
    const outputs = [
      varies ? num(1) : (slope.get(num(1)) ?? num(0)),
      ...left,
      ...left.map(magnitudeOf),
    ];
    return { group, program: programFor(outputs, [total, ...parameters]) };
  });
  const matrix = ordered.length ? ordered.flat() : variables.map(() => num(0));
  return {
    coefficients: programFor(matrix, parameters),
    lone: programFor(lone, parameters),
    shares,
  };
}
