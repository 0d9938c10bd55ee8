// Sampling an orbit at its own pace, as in analysis/long_run/pace.py.

/** @import {Job, Numbers} from "./types.js" */
/** @import {Run} from "./orbit.js" */
import { eigenvalues, modulus } from "./algebra.js";
import { FlowRun } from "./flow.js";
import { batchOf, restarted } from "./orbit.js";

/**
 * @typedef {object} Pace
 * @property {number} cycle  A forcing period, a step, the longest lag, or a typical cycle.
 * @property {number} every  The time between samples.
 * @property {number[]} early  The size of each variable in the first few cycles.
 */

/**
 * Move on by `every` so many times, calling `visit` after each, unless the orbit stops.
 * @param {Run} run
 * @param {number} count
 * @param {number} every  For a map, a whole number of steps.
 * @param {(k: number) => boolean | void} [visit]  True stops the sampling.
 * @returns {Job}
 */
export function* sample(run, count, every, visit) {
  const [{ t, work, model }, batch] = [run, batchOf(run)];
  const stride = run instanceof FlowRun ? 0 : Math.round(every / model.timeOf(1));
  for (let k = 0, taken = 0; k < count; k++) {
    const until = stride ? model.timeOf(work + (k + 1) * stride) : t + (k + 1) * every;
    while (run.t < until && !run.ending) {
      run.step(until);
      if (++taken % batch === 0) yield;
    }
    if (run.ending || visit?.(k)) return;
  }
}

/**
 * @param {Run} run  It is not moved.
 * @returns {Generator<void, Pace, void>}
 */
export function* paceOf(run) {
  const [{ model }, fresh] = [run, restarted(run)];
  let [cycle, every] = [model.timeOf(model.depth), model.timeOf(1)];
  if (fresh instanceof FlowRun) {
    cycle = model.forced ? model.unit : yield* pilot(fresh.probe());
    every = cycle * (model.forced ? 1 : model.spec.numerics.irrational);
  }
  const early = Array.from(run.start, Math.abs);
  yield* sample(fresh, 8, every, () =>
    fresh.state.forEach((x, i) => (early[i] = Math.max(early[i], Math.abs(x)))),
  );
  return { cycle, every, early };
}

/** @param {Numbers} values @returns {[number, number]} */
export function rangeOf(values, from = 0, to = values.length) {
  let low = Infinity;
  let high = -Infinity;
  for (let k = from; k < to; k++) {
    low = Math.min(low, values[k]);
    high = Math.max(high, values[k]);
  }
  return [low, high];
}

/** Where the values rise through the middle of their range. @param {Numbers} values */
export function risesOf(values) {
  const [low, high] = rangeOf(values);
  const middle = (low + high) / 2;
  const rises = [];
  for (let k = 1; k < values.length; k++)
    if (values[k] > middle && values[k - 1] <= middle) rises.push(k);
  return { rises, span: high - low };
}

/**
 * The time between swings on a trial run, or without swings the Jacobian's time scale.
 * @param {FlowRun} trial
 * @returns {Generator<void, number, void>}
 */
export function* pilot(trial) {
  const { n, equations, p } = trial.model;
  const states = [Array.from(trial.start)];
  let cycle = Infinity;
  for (const count of [500, 4000]) {
    /** @type {number[][]} */
    const [times, ...held] = Array.from({ length: n + 1 }, () => []);
    for (let k = 0; k < count && trial.t < 1e15; k++) {
      trial.step(1e15);
      if (trial.ending) break;
      times.push(trial.t);
      held.forEach((values, i) => values.push(trial.held[i]));
      // Steps crowd into a blow-up or a sudden extinction, whose rates say nothing of the pace.
      if (count === 500 && k % 60 === 10 && trial.lastStep > (1e-2 * trial.t) / k)
        states.push(Array.from(trial.state));
      if (k % 200 === 0) yield;
    }
    if (times.length < count) break;
    let moving = false;
    for (const values of held) {
      const { rises, span } = risesOf(values.slice(count / 4));
      if (!(span > 1e-6 * Math.max(...rangeOf(values).map(Math.abs)))) continue;
      const [first, last] = [rises[0], rises[rises.length - 1]].map((k) => times[count / 4 + k]);
      if (rises.length > 2) cycle = Math.min(cycle, (last - first) / (rises.length - 1));
      moving = true;
    }
    if (cycle < Infinity || !moving) break;
  }
  if (cycle === Infinity) {
    const flat = new Float64Array(n * n);
    const fastest = (/** @type {number[]} */ state) => {
      equations.jacobian(0, state, p, flat);
      const matrix = state.map((_, i) => Array.from(flat.subarray(i * n, (i + 1) * n)));
      return flat.every(Number.isFinite) ? Math.max(...eigenvalues(matrix).map(modulus)) : 0;
    };
    const rates = states.map(fastest).filter((rate) => rate >= 1e-12);
    rates.sort((a, b) => a - b);
    const median = (rates[(rates.length - 1) >> 1] + rates[rates.length >> 1]) / 2;
    cycle = (2 * Math.PI) / (median || 1);
  }
  // A run must be long enough to reach a blow-up that the trial has met.
  const crowded = trial.ending || trial.proposed < (1e-3 * trial.t) / trial.work;
  return crowded ? Math.max(cycle, trial.t / 20) : cycle;
}
