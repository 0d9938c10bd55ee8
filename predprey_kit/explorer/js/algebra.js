// Linear algebra for small matrices.

/** @typedef {{re: number, im: number}} Complex */

/** @type {(re: number, im?: number) => Complex} */
export const complex = (re, im = 0) => ({ re, im });
/** @type {(a: Complex, b: Complex) => Complex} */
export const plus = (a, b) => complex(a.re + b.re, a.im + b.im);
/** @type {(a: Complex, b: Complex) => Complex} */
export const minus = (a, b) => complex(a.re - b.re, a.im - b.im);
/** @type {(a: Complex, b: Complex) => Complex} */
export const times = (a, b) => complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
/** @type {(a: Complex, factor: number) => Complex} */
export const scaled = (a, factor) => complex(a.re * factor, a.im * factor);
/** @type {(a: Complex) => Complex} */
export const conjugate = (a) => complex(a.re, -a.im);
/** @type {(a: Complex) => number} */
export const modulus = (a) => Math.hypot(a.re, a.im);
/** @type {(size: number, angle: number) => Complex} */
export const polar = (size, angle) => complex(size * Math.cos(angle), size * Math.sin(angle));

/**
 * Solve by elimination. An unknown that the equations leave free is set to zero.
 * @param {number[][]} rows  The matrix with the right-hand side as a last column; overwritten.
 */
export function solve(rows) {
  const n = rows.length;
  /** @type {(number[] | undefined)[]} */
  const pivots = [];
  const unused = new Set(rows);
  for (let j = 0; j < n; j++) {
    let best;
    for (const row of unused) if (Math.abs(row[j]) > Math.abs(best?.[j] ?? 0)) best = row;
    pivots.push(best);
    if (!best) continue;
    unused.delete(best);
    for (const row of rows) {
      const factor = row === best ? 0 : row[j] / best[j];
      for (let k = j; k <= n && factor; k++) row[k] -= factor * best[k];
    }
  }
  return pivots.map((row, j) => (row ? row[n] / row[j] : 0));
}

/**
 * Gram and Schmidt's process, in place, on the vectors that follow a state.
 * @param {Float64Array} values  The state and then the vectors, each of `n` numbers.
 * @param {number} n
 * @param {number} count
 * @param {Float64Array} growth  The logarithm of each length is added to it.
 * @param {Float64Array} [slopes]  Their rates of change, which are kept in step.
 */
export function orthonormalise(values, n, count, growth, slopes) {
  for (let v = 0, own = n; v < count; v++, own += n) {
    for (let other = n; other < own; other += n) {
      let along = 0;
      for (let i = 0; i < n; i++) along += values[own + i] * values[other + i];
      for (let i = 0; i < n; i++) {
        values[own + i] -= along * values[other + i];
        if (slopes) slopes[own + i] -= along * slopes[other + i];
      }
    }
    let squares = 0;
    for (let i = own; i < own + n; i++) squares += values[i] ** 2;
    const norm = Math.sqrt(squares);
    growth[v] += Math.log(norm);
    for (let i = own; norm && i < own + n; i++) {
      values[i] /= norm;
      if (slopes) slopes[i] /= norm;
    }
  }
}

/**
 * Make a matrix upper triangular in place, by rotations of determinant one, and return them.
 * @param {Complex[][]} matrix
 */
function triangulate(matrix) {
  const rotations = [];
  for (let j = 0; j < matrix.length; j++) {
    for (let i = j + 1; i < matrix.length; i++) {
      if (modulus(matrix[i][j]) < 1e-150) continue;
      const size = Math.hypot(modulus(matrix[j][j]), modulus(matrix[i][j]));
      const [c, s] = [scaled(matrix[j][j], 1 / size), scaled(matrix[i][j], 1 / size)];
      for (let k = j; k < matrix.length; k++) {
        const [upper, lower] = [matrix[j][k], matrix[i][k]];
        matrix[j][k] = plus(times(conjugate(c), upper), times(conjugate(s), lower));
        matrix[i][k] = minus(times(c, lower), times(s, upper));
      }
      rotations.push({ i, j, c, s });
    }
  }
  return rotations;
}

/** @param {Complex[][]} matrix  It is overwritten. */
export function determinant(matrix) {
  triangulate(matrix);
  return matrix.map((row, i) => row[i]).reduce(times);
}

/**
 * By the QR algorithm with Wilkinson's shift.
 * @param {number[][]} real
 */
export function eigenvalues(real) {
  let matrix = real.map((row) => row.map((entry) => complex(entry)));
  const small = 1e-14 * Math.hypot(...real.flat());
  const found = [];
  for (let tries = 1; matrix.length; tries++) {
    const m = matrix.length - 1;
    const corner = matrix[m][m];
    if (tries > 200 || matrix[m].every((entry, j) => j === m || modulus(entry) <= small)) {
      found.push(corner);
      matrix = matrix.slice(0, m).map((row) => row.slice(0, m));
      tries = 0;
      continue;
    }
    const half = scaled(minus(matrix[m - 1][m - 1], corner), 0.5);
    const square = plus(times(half, half), times(matrix[m][m - 1], matrix[m - 1][m]));
    const root = polar(Math.sqrt(modulus(square)), Math.atan2(square.im, square.re) / 2);
    const [near] = [plus(half, root), minus(half, root)].sort((a, b) => modulus(a) - modulus(b));
    // An odd shift now and then breaks the cycles that a symmetric matrix can fall into.
    const shift = plus(corner, tries % 10 ? near : polar(1e13 * small, tries));
    matrix.forEach((row, i) => (row[i] = minus(row[i], shift)));
    for (const { i, j, c, s } of triangulate(matrix)) {
      for (const row of matrix) {
        const [left, right] = [row[j], row[i]];
        row[j] = plus(times(left, c), times(right, s));
        row[i] = minus(times(right, conjugate(c)), times(left, conjugate(s)));
      }
    }
    matrix.forEach((row, i) => (row[i] = plus(row[i], shift)));
  }
  return found;
}
