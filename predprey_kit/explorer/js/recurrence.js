// Whether samples repeat, or wind steadily without repeating: analysis/long_run/recurrence.py and
// averages.py. Samples come as a list for each variable.

/** @import {Numbers, Spec} from "./types.js" */

/** A mean whose weights fade smoothly to zero at both ends. @param {Numbers} values */
function smoothMean(values, from = 0, to = values.length) {
  let sum = 0;
  let total = 0;
  for (let k = from; k < to; k++) {
    const s = (k - from + 0.5) / (to - from);
    const weight = Math.exp(-1 / (s * (1 - s)));
    sum += weight * values[k];
    total += weight;
  }
  return sum / total;
}

/**
 * A Lyapunov exponent and its standard error, from growth that was recorded at equal times.
 * @param {Numbers} growth
 * @param {number} every
 */
export function growthRate(growth, every) {
  if (growth[growth.length - 1] === -Infinity) return { exponent: -Infinity, error: 0 };
  const stride = Math.max(1, growth.length >> 8);
  const rates = Array.from(
    { length: Math.floor(growth.length / stride) },
    (_, k) => (growth[(k + 1) * stride - 1] - (k ? growth[k * stride - 1] : 0)) / (every * stride),
  );
  const count = Math.max(8, rates.length >> 5);
  const edge = (/** @type {number} */ k) => Math.round((k * rates.length) / count);
  const parts = Array.from({ length: count }, (_, k) => smoothMean(rates, edge(k), edge(k + 1)));
  const mean = parts.reduce((a, b) => a + b) / count;
  const squares = parts.reduce((sum, part) => sum + (part - mean) ** 2, 0);
  return { exponent: smoothMean(rates), error: Math.sqrt(squares / (count * (count - 1))) };
}

/**
 * The largest distance between samples `lag` apart, over a span that ended `ago`.
 * @param {Numbers[]} points
 * @param {number[]} scale
 * @param {number} lag
 * @param {number} span
 */
export function gapAt(points, scale, lag, span, ago = 0) {
  let largest = 0;
  for (let i = 0; i < points.length; i++) {
    const x = points[i];
    for (let k = Math.max(lag, x.length - ago - span); k < x.length - ago; k++)
      largest = Math.max(largest, Math.abs(x[k] - x[k - lag]) / scale[i]);
  }
  return largest;
}

/**
 * The least period with which the samples end (0 for none), and how nearly they repeat.
 * @param {Spec["thresholds"]} T
 * @param {Numbers[]} points
 * @param {number[]} scale
 * @param {number} closeness
 * @param {number} depth  The number of consecutive samples that make up a state.
 * @param {number} span  The least number that must repeat.
 */
export function leastPeriod(T, points, scale, closeness, depth = 1, span = 4) {
  const count = points[0].length;
  for (let steps = 1; steps <= Math.min(count / 4, T.longest_period * depth); steps++) {
    if (!(gapAt(points, scale, steps, 1) < closeness)) continue;
    const gap = gapAt(points, scale, steps, Math.max(steps, depth, span));
    if (!(gap < closeness)) continue;
    // An orbit that spirals slowly onto a shorter period nearly repeats with a multiple of it.
    const earlier = Math.floor(count / 2 / steps) * steps;
    for (let divisor = 1; divisor < steps; divisor++) {
      if (steps % divisor) continue;
      const [now, then] = [0, earlier].map((ago) => gapAt(points, scale, divisor, steps, ago));
      if (!(Math.abs(now - then) < T.constant * now && now > T.distinct * closeness))
        return { steps: 0, gap: NaN };
    }
    return { steps, gap };
  }
  return { steps: 0, gap: NaN };
}

/**
 * How much the two halves of a run differ: near zero on a torus, whatever its shape. Compared are
 * each variable's mean and variance, and the size of the orbit's closest return.
 * @param {Spec["thresholds"]} T
 * @param {Float64Array[]} points
 * @param {number[]} scale
 * @returns {Generator<void, number, void>}
 */
export function* unsteadiness(T, points, scale) {
  const count = points[0].length;
  const means = points.map((x) => x.reduce((a, b) => a + b, 0) / count);
  const spreads = points.map((x, i) =>
    Math.sqrt(x.reduce((sum, value) => sum + ((value - means[i]) / scale[i]) ** 2, 0) / count),
  );
  const least = 1e-6 * Math.max(...spreads);
  const units = spreads.map((spread, i) => Math.max(spread, least) * scale[i] + 1e-300);
  const longest = Math.min(count >> 3, T.longest_period);
  if (!longest) return NaN;
  const gaps = Array.from({ length: longest }, (_, k) => gapAt(points, units, k + 1, 1));
  const lag = gaps.indexOf(Math.min(...gaps)) + 1;
  const returns = new Float64Array(count - longest);
  /** @param {Float64Array} values */
  const between = (values, half = Math.ceil(values.length / 2)) =>
    Math.abs(smoothMean(values, 0, half) - smoothMean(values, half));
  let largest = 0;
  for (const [i, x] of points.entries()) {
    const z = x.subarray(longest).map((value) => (value - means[i]) / units[i]);
    for (let k = longest; k < count; k++)
      returns[k - longest] += ((x[k] - x[k - lag]) / units[i]) ** 2;
    largest = Math.max(largest, between(z), between(z.map((value) => value * value)));
    yield;
  }
  return Math.max(largest, between(returns.map((squares) => Math.log(squares + 1e-300) / 2)));
}
