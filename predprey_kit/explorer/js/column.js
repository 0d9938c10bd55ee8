// One column of the orbit diagram: what a variable does in the long run, at one value.

/** @import {Ending, State} from "./types.js" */
/** @import {Equations} from "./equations.js" */
/** @import {Run} from "./orbit.js" */
import { restingPlace, Trends } from "./checks.js";
import { Model } from "./equations.js";
import { FlowRun } from "./flow.js";
import { advance, beginRun, sampleOf } from "./orbit.js";

/**
 * @typedef {{state: State, parameter: number, variable: number}} Task
 * @typedef {{value: number, points: number[], low: number, high: number, ending: Ending | null,
 *   work: number}} Column
 */

const MOST_POINTS = 400;

/** A pixel needs less accuracy than the orbit on show is given. */
const TOLERANCE = 1e-7;
const ROUND = 24; // forcing periods; a multiple of the commonest periods

/**
 * Follow a forced flow through its transient, but stop as soon as it repeats.
 * @param {Run} run
 * @param {number} transient
 * @returns {Generator<void, boolean, void>}
 */
function* repeatsEarly(run, transient) {
  for (let periods = ROUND; periods <= transient && !run.ending; periods += ROUND) {
    const before = run.state.slice();
    yield* advance(run, run.model.endOf(periods));
    if (run.state.every((x, i) => Math.abs(x - before[i]) <= TOLERANCE * Math.abs(x))) return true;
  }
  return false;
}

/**
 * The points of a column, from now to the time `until`; null if the orbit has not settled.
 * @param {Run} run
 * @param {number} until
 * @param {number} variable
 * @param {number | null} watched
 * @returns {Generator<void, number[] | null, void>}
 */
function* sampled(run, until, variable, watched) {
  const { n, spec } = run.model;
  /** @type {number[]} */
  const points = [];
  const first = run.state.slice();
  const sizes = Array.from(first, (x, i) => Math.max(Math.abs(x), Math.abs(run.start[i])) || 1);
  const largest = Math.max(...sizes);
  const doubtful = watched !== null || first.some((x) => Math.abs(x) < 1e-4 * largest);
  const trends = new Trends(run, until - run.t);
  const [before, rising, turns] = [first.slice(), Array(n).fill(false), Array(n).fill(0)];
  yield* advance(run, until, () => {
    const sample = sampleOf(run, watched);
    if (sample) points.push(sample.state[variable]);
    if (doubtful) trends.see();
    for (let i = 0; watched !== null && i < n; i++) {
      const change = run.state[i] - before[i];
      if (Math.abs(change) < 1e-4 * sizes[i]) continue;
      turns[i] += Number(rising[i] && change < 0);
      [before[i], rising[i]] = [run.state[i], change > 0];
    }
  });
  if (trends.invader >= 0) return null;
  const level = [run.state[variable]];
  if (watched === null || Math.max(...turns) > 1 || spec.readsTime)
    return points.length ? points : level;
  return restingPlace(run, sizes, trends.fading) && level;
}

/**
 * @param {Equations} equations
 * @param {Task} task
 * @param {number} value
 * @returns {Generator<void, Column, void>}
 */
export function* columnAt(equations, { state, parameter, variable }, value) {
  const values = state.values.map((own, j) => (j === parameter ? value : own));
  const model = new Model(equations, values);
  if (model.problem) return { value, points: [], low: NaN, high: NaN, ending: null, work: 0 };
  const run = beginRun(model, state.starts[0], state);
  const watched = model.spec.sample === "maxima" ? variable : null;
  // A flow gives few points for its length, so it is sampled for longer than it is drawn.
  const { kind, forced } = model.spec;
  const length = state.length * (kind !== "flow" ? 1 : forced ? 2.5 : 4);
  if (run instanceof FlowRun) [run.tolerance, run.hurried] = [TOLERANCE, true];
  const repeats = model.spec.repeats && (yield* repeatsEarly(run, state.transient));
  if (!repeats) yield* advance(run, model.endOf(state.transient));
  let until = repeats ? run.t + ROUND * model.unit : model.endOf(state.transient + length);
  let points = yield* sampled(run, until, variable, watched);
  // An orbit that only lingers, in a trough or on its way to a collapse, is followed further.
  for (let longer = 2; !points && !run.ending && longer <= 64; longer *= 2) {
    until = model.endOf(until / model.unit + length * longer);
    points = yield* sampled(run, until, variable, watched);
  }
  if (run.ending?.kind === "extinct") [points, run.ending] = [[0], null];
  /** @type {Ending | null} */
  const ending = run.ending ?? (points ? null : { kind: "unfinished", time: run.t, variable });
  const kept = ending || !points ? [] : points.slice(-MOST_POINTS);
  const [low, high] = [Math.min(...kept), Math.max(...kept)];
  return { value, points: kept, low, high, ending, work: run.work };
}
