// The sums of variables that an orbit conserves: found as in systems/totals.py, and kept to as in
// engine/totals.py.

/** @import {Numbers} from "./types.js" */
/** @import {Model} from "./equations.js" */

/** @param {Numbers} a @param {Numbers} b */
function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/**
 * The weights of each total that holds, by elimination, a term of the equations at a time.
 * @param {Model} model
 * @param {Numbers} start
 */
function findWeights({ equations, spec, p, n }, start) {
  /** @param {number} sum @param {number} size */
  const zeroed = (sum, size) => (Math.abs(sum) <= spec.numerics.cancels * size ? 0 : sum);
  /** @type {number[][]} */
  const [lone, terms] = [[], []];
  equations.lone(0, [], p, lone);
  // A variable with a term that no other equation has is in no total.
  let weights = lone.flatMap((term, i) => (term ? [] : [lone.map((_, j) => Number(i === j))]));
  if (weights.length) equations.coefficients(0, [], p, terms);
  for (let first = 0; first < terms.length; first += n) {
    const term = terms.slice(first, first + n);
    const left = weights.map((row) =>
      zeroed(dot(row, term), dot(row.map(Math.abs), term.map(Math.abs))),
    );
    const pivot = left.findIndex((value) => value !== 0);
    if (pivot < 0) continue;
    const reduced = weights.map((row, k) =>
      row.map((weight, i) => {
        const taken = (left[k] / left[pivot]) * weights[pivot][i];
        return zeroed(weight - taken, Math.abs(taken));
      }),
    );
    weights = reduced.filter((_, k) => k !== pivot);
  }
  for (const { group, test } of equations.shares) {
    /** @type {number[]} */
    const found = [];
    test(0, [group.reduce((sum, i) => sum + start[i], 0)], p, found);
    const [needed, ...rest] = found;
    const sizes = rest.splice(rest.length / 2);
    const holds = needed > 0 && rest.every((value, k) => zeroed(value, sizes[k]) === 0);
    if (holds && !weights.some((row) => group.some((i) => row[i])))
      weights.push(Array.from(start, (_, i) => Number(group.includes(i))));
  }
  return weights;
}

export class Totals {
  /** @param {Model} model @param {Numbers} start */
  constructor(model, start) {
    /** A row for each total. */
    this.weights = findWeights(model, start);
    this.sums = this.weights.map((row) => dot(row, start));
    this.shares = new Float64Array(model.n);
  }

  /**
   * The share of itself by which each variable must change to put the totals back: the large take
   * the correction, and a rare one keeps its digits. The array is reused by the next call.
   * @param {Numbers} state
   */
  corrections(state) {
    const { weights, shares } = this;
    shares.fill(0);
    for (let k = 0; k < weights.length; k++) {
      let excess = -this.sums[k];
      let squares = 1e-300;
      for (let i = 0; i < shares.length; i++) {
        excess += weights[k][i] * state[i] * (1 + shares[i]);
        squares += (weights[k][i] * state[i]) ** 2;
      }
      for (let i = 0; i < shares.length; i++)
        shares[i] -= (excess / squares) * weights[k][i] * state[i];
    }
    return shares;
  }

  /**
   * Turn a tangent vector to lie within the totals.
   * @param {Float64Array} values  The vector is among them, from `first` on.
   * @param {number} first
   * @param {Numbers} state
   */
  turn(values, first, state) {
    for (const row of this.weights) {
      let across = 0;
      let squares = 1e-300;
      for (let i = 0; i < row.length; i++) {
        across += row[i] * values[first + i];
        squares += (row[i] * state[i]) ** 2;
      }
      for (let i = 0; i < row.length; i++)
        values[first + i] -= (across / squares) * row[i] * state[i] ** 2;
    }
  }

  /**
   * The totals, each solved for the variable that has the largest part in it: a row has 1 for its
   * own variable and 0 for those of the others, and ends with its sum.
   * @param {Numbers} state
   */
  solved(state) {
    const rows = this.weights.map((row, k) => [...row, this.sums[k]]);
    return rows.map((row) => {
      const parts = Array.from(state, (x, i) => Math.abs(row[i]) * (Math.abs(x) + 1e-300));
      const variable = parts.indexOf(Math.max(...parts));
      const pivot = row[variable];
      row.forEach((weight, i) => (row[i] = weight / pivot));
      for (const other of rows) {
        const factor = other === row ? 0 : other[variable];
        row.forEach((weight, i) => (other[i] -= factor * weight));
      }
      return { variable, row };
    });
  }

  /**
   * A Jacobian within the totals, and the variables that are left in it.
   * @param {number[][]} jacobian
   * @param {number[]} state
   * @param {number[]} [units]  In which the Jacobian measures each variable.
   */
  within(jacobian, state, units = state.map(() => 1)) {
    const solved = this.solved(state);
    const left = [...state.keys()].filter((i) => !solved.some(({ variable }) => variable === i));
    /** @param {number} i @param {number} j */
    const entry = (i, j) =>
      solved.reduce(
        (sum, { variable, row }) =>
          sum - (jacobian[i][variable] * row[j] * units[j]) / units[variable],
        jacobian[i][j],
      );
    return { left, matrix: left.map((i) => left.map((j) => entry(i, j))) };
  }
}
