// Bounds on all that a program can give while its inputs keep to ranges, as in systems/intervals.py.

/** @import {Term} from "./program.js" */
import { runProgram } from "./program.js";

/**
 * The least and the greatest that each result can be. Either may be NaN, for "unknown".
 * @param {Term[]} program
 * @param {Term[][]} inputs  The two ends of each.
 * @param {number} vast  Stands for infinity, so that a product with zero is zero.
 */
export function enclose(program, inputs, vast) {
  const hull = (/** @type {Term[]} */ values) =>
    [values.reduce((a, b) => a.atMost(b)), values.reduce((a, b) => a.atLeast(b))].map((end) =>
      end.atLeast(-vast).atMost(vast),
    );
  /** @param {string} op @param {Term[]} x @param {Term[]} y */
  const corners = (op, x, y) => hull([...new Set(x.flatMap((a) => y.map((b) => a.apply(op, b))))]);
  /** The ends, and the point between them that is nearest to zero. */
  const withZero = (/** @type {Term[]} */ x) => [...x, x[0].atLeast(0).atMost(x[1])];
  /** @param {string} op @param {Term[]} points */
  const among = (op, points) => hull(points.map((point) => point.apply(op)));

  /** @param {Term[]} x @param {Term[]} y */
  function quotient(x, y) {
    if (y[0] === y[1]) return corners("div", x, y);
    const above = y.map((end) => end.plus(1e-300)); // a zero is taken from above
    const [low, high] = corners("div", x, above);
    const pole = y[0].apply("neg").isPositive.times(y[1].apply("neg").isPositive.not);
    return [pole.choose(-vast, low), pole.choose(vast, high)];
  }

  /** @param {string} op @param {Term[]} x */
  function wave(op, x) {
    const [middle, radius] = [x[0].plus(x[1]).over(2), x[1].minus(x[0]).over(2)];
    const slope = middle.apply(op === "sin" ? "cos" : "sin").size;
    const [value, doubt] = [middle.apply(op), slope.plus(radius.over(2)).times(radius)];
    return [value.minus(doubt).atLeast(-1), value.plus(doubt).atMost(1)];
  }

  /** @type {Record<string, (x: Term[], y: Term[]) => Term[]>} All that are not monotonic. */
  const wider = {
    add: (x, y) => [x[0].plus(y[0]), x[1].plus(y[1])],
    sub: (x, y) => [x[0].minus(y[1]), x[1].minus(y[0])],
    neg: (x) => [x[1].apply("neg"), x[0].apply("neg")],
    mul: (x, y) =>
      x[0] === y[0] && x[1] === y[1]
        ? hull(withZero(x).map((end) => end.times(end)))
        : corners("mul", x, y),
    div: quotient,
    pow: (x, y) => corners("pow", withZero(x), y),
    sqrt: (x) => among("sqrt", [x[0].atLeast(0), x[1]]),
    sin: (x) => wave("sin", x),
    cos: (x) => wave("cos", x),
    tan: (x) => quotient(wave("sin", x), wave("cos", x)),
    absolute: (x) => among("absolute", withZero(x)),
    cosh: (x) => among("cosh", withZero(x)),
    maximum: (x, y) => [x[0].atLeast(y[0]), x[1].atLeast(y[1])],
    minimum: (x, y) => [x[0].atMost(y[0]), x[1].atMost(y[1])],
  };
  const exact = (/** @type {Term} */ value) => [value, value];
  return runProgram(
    program,
    inputs,
    (value) => exact(inputs[0][0].like(value)),
    (op, x, ...others) => {
      if ([x, ...others].every(([low, high]) => low === high))
        return exact(x[0].apply(op, ...others.map(([low]) => low)));
      return wider[op]?.(x, others[0]) ?? among(op, x);
    },
  );
}
