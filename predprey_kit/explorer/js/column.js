// One column of the orbit diagram: what a variable does in the long run, at one value. As in
// analysis/long_run/settled.py, a screen spares most orbits the rules: it passes on only those that
// may be lingering or have escaped.

/** @import {Ending, State} from "./types.js" */
/** @import {Equations} from "./equations.js" */
/** @import {Run} from "./orbit.js" */
/** @import {Fate} from "./rules.js" */
import { restBeside } from "./checks.js";
import { Model } from "./equations.js";
import { briefSchedule, watch } from "./fates.js";
import { FlowRun } from "./flow.js";
import { MapRun } from "./map.js";
import { advance, beginRun } from "./orbit.js";
import { paceOf } from "./pace.js";
import { secondRun, stoppedFate } from "./second_run.js";
import { thirds } from "./stretch.js";

/**
 * @typedef {{state: State, parameter: number, variable: number}} Task
 * @typedef {{value: number, points: number[], low: number, high: number, ending: Ending | null,
 *   work: number}} Column
 * @typedef {{points: number[], ending: Ending | null}} Shown
 */

const MOST_POINTS = 400;
/** A pixel needs less accuracy than the orbit on show is given. */
const TOLERANCE = 1e-7;
const ROUND = 24; // forcing periods; a multiple of the commonest periods
/** A share that no pixel shows: a smaller change is none, and a smaller population is rare. */
const UNSEEN = 1e-4;
/** In e-folds: a population that moved so far has left a trough, or entered one. */
const TROUGH = 20;
/** In lengths of a measurement. */
const WAIT = 4;

/** @param {Run} run */
const isShaken = (run) => run instanceof MapRun && run.shake !== 0;

/**
 * Run through the transient. A forced flow stops as soon as it repeats.
 * @param {Run} run
 * @param {number} transient
 * @returns {Generator<void, boolean, void>} Whether it did.
 */
function* settle(run, transient) {
  const { model } = run;
  const periodic = model.forced && model.spec.repeats;
  for (let periods = ROUND; periodic && periods <= transient && !run.ending; periods += ROUND) {
    const before = Array.from(run.state, (x, i) => [x, run.log(i)]);
    yield* advance(run, model.endOf(periods));
    const same = before.every(
      ([x, log], i) =>
        Math.abs(run.state[i] - x) <= TOLERANCE * Math.abs(x) && !(run.log(i) > log + UNSEEN),
    );
    if (same) return true;
  }
  yield* advance(run, model.endOf(transient));
  return false;
}

/**
 * Whether the points move one way, and slow down so little that they have far to go.
 * @param {number[]} points
 * @param {number} least  The share of their size by which they must move.
 * @param {Record<string, number>} T  The thresholds.
 */
function drifts(points, least, T) {
  const [stride, size] = [(points.length - 1) >> 3, Math.abs(points[0])];
  const steps = Array.from({ length: 8 }, (_, k) => points[(k + 1) * stride] - points[k * stride]);
  const [first, last] = [Math.abs(steps[0]), Math.abs(steps[7])];
  // A geometric series has about step^2/slowing still to come.
  const far = last ** 2 > (T.near * size * (first - last)) / 7;
  const moved = Math.abs(points[8 * stride] - points[0]) > least * size;
  return far && moved && steps.every((step) => step / steps[0] > T.shrinking ** 2);
}

/**
 * The points of a column from now to the time `until`; whether the orbit was too sluggish to give
 * lasting ones; whether it was slow, in that way or in calming down; and whether it may be lingering,
 * for that reason or in a trough.
 * @param {Run} run
 * @param {number} until
 * @param {number} variable
 * @param {number} fall  The share by which maxima must fall to count as calming.
 */
function* measure(run, until, variable, fall = run.model.spec.thresholds.near) {
  const { model } = run;
  const T = model.spec.thresholds;
  const [before, logs] = [Array.from(run.state), Array.from(run.state, (_, i) => run.log(i))];
  const sizes = before.map((x, i) => Math.max(Math.abs(x), Math.abs(run.start[i])) || 1);
  const peaks = run instanceof FlowRun && model.spec.sample === "maxima" ? run.interpolant : null;
  /** @type {number[]} */
  const points = [];
  const [last, rising, turns] = [[...before], before.map(() => false), before.map(() => 0)];
  yield* advance(run, until, () => {
    const state = peaks ? peaks.peak(variable)?.state : run.strobed && run.state;
    if (state) points.push(state[variable]);
    for (let i = 0; model.free && i < model.n; i++) {
      const change = run.state[i] - last[i];
      if (Math.abs(change) < UNSEEN * sizes[i]) continue;
      turns[i] += Number(rising[i] && change < 0);
      last[i] = run.state[i];
      rising[i] = change > 0;
    }
  });
  const least = run instanceof FlowRun ? T.still : T.map_closeness;
  const sluggish = (model.free && Math.max(...turns) < 2) || drifts(points, least, T);

  // Swings that are still dying away would blur the diagram.
  const [a, b, c] = thirds(points).map(([low, high]) => high - low);
  const drop = (points[0] - points[points.length - 1]) / Math.abs(points[0]);
  const calming = peaks
    ? drop > fall && points.every((x, k) => !(x > points[k - 1]))
    : b < T.shrinking * a && c < T.shrinking * b && c > UNSEEN * sizes[variable];

  const level = Math.log(UNSEEN * Math.max(...sizes));
  const gains = logs.map((log, i) => run.log(i) - log);
  const rare = logs.map((log, i) => Math.max(log, run.log(i)) < level);
  const same = before.every(
    (x, i) => rare[i] || Math.abs(run.state[i] - x) <= TOLERANCE * Math.abs(x),
  );
  const dying = model.strobed && same && !gains.some((gain, i) => rare[i] && gain > 0);
  const moving = gains.some((gain, i) => Math.abs(gain) > (rare[i] ? T.trough_closeness : TROUGH));
  const fading = gains.map((gain, i) =>
    Number.isNaN(gain)
      ? Math.abs(run.state[i]) < Math.max(Math.abs(before[i]), T.negligible * sizes[i])
      : gain < 0,
  );
  const slow = sluggish || (calming && !model.readsTime);
  if (!points.length) points.push(run.state[variable]);
  return { points, sluggish, slow, lingering: slow || (moving && !dying), sizes, fading };
}

/**
 * Whether errors could have brought a fate about. Small ones neither make nor unmake chaos, a
 * torus, or a rest or cycle that attracts.
 * @param {Run} run
 * @param {Fate} fate
 * @param {number} cycle
 */
function needsSecondRun(run, { kind, stretch }, cycle) {
  const T = run.model.spec.thresholds;
  if (kind === "diverged" || (kind !== "undecided" && isShaken(run))) return true;
  if (!stretch || run.ending || (kind !== "equilibrium" && kind !== "periodic")) return false;
  const folds = stretch.folds[Number(kind === "periodic" && !run.model.strobed)];
  return !(folds < -T.neutral || (folds / stretch.length) * cycle < -T.attracting);
}

/**
 * Follow an orbit that the screen has passed on to its fate, and measure it again there.
 * @param {Run} run
 * @param {number} length  Of a measurement, as a time.
 * @param {number} variable
 * @returns {Generator<void, Shown, void>}
 */
function* judged(run, length, variable) {
  const [{ model }, schedule, pace] = [run, briefSchedule(run), yield* paceOf(run)];
  /** @type {() => Shown} */
  const unsettled = () => ({
    points: [],
    ending: { kind: "unsettled", time: run.t, variable: null },
  });
  if (run instanceof FlowRun && !run.ending) {
    if (model.forced) yield* advance(run, model.unit * Math.ceil(run.t / model.unit - 1e-9));
    Object.assign(run, { tolerance: model.spec.numerics.tolerance, seasons: Infinity });
  }
  let fate = yield* run.ending ? stoppedFate(run) : watch(run, pace, schedule);
  const stands = function* () {
    return (
      !needsSecondRun(run, fate, pace.cycle) || (yield* secondRun(run, fate, pace, schedule)).stands
    );
  };
  if (!(yield* stands())) return unsettled();
  if (fate.kind === "equilibrium") return { points: [fate.state[variable]], ending: null };
  if (run.ending) return { points: [], ending: run.ending };

  run.followTangents(0);
  run.patience = run.work + schedule.steps;
  if (run instanceof FlowRun) run.strobe();
  const slowed = Math.min(Number(fate.stretch?.every) / pace.every, 16);
  const time = model.free
    ? Math.max(length * (fate.period ? 1 : slowed), 3 * (fate.period ?? 0))
    : length;
  const { points, sluggish } = yield* measure(
    run,
    model.endOf((run.t + time) / model.unit),
    variable,
  );
  if (!run.ending) {
    const doubtful =
      fate.kind === "undecided" && (sluggish || isShaken(run) || Number(fate.invader) >= 0);
    return doubtful ? unsettled() : { points, ending: null };
  }
  fate = yield* stoppedFate(run);
  return (yield* stands()) ? { points: [], ending: run.ending } : unsettled();
}

/**
 * The stable equilibrium at which an unforced flow has arrived, if it has.
 * @param {Run} run
 * @param {{sizes: number[], fading: boolean[]}} seen
 */
function restReached(run, { sizes, fading }) {
  if (run.ending || !run.model.free) return null;
  const { state, growth } = restBeside(run, sizes, fading, Array.from(run.state));
  const there = state?.every((x, i) => Math.abs(x - run.state[i]) <= UNSEEN * sizes[i]);
  return there && !growth ? state : null;
}

/**
 * @param {Run} run  At the end of its transient.
 * @param {number} length  Of the measurement, in the units of the state's `length`.
 * @param {number} variable
 * @returns {Generator<void, Shown, void>}
 */
function* screened(run, length, variable) {
  const { model } = run;
  const after = (/** @type {number} */ lengths) =>
    model.endOf(run.t / model.unit + lengths * length);
  let seen = yield* measure(run, after(1), variable);
  let rest = seen.lingering && restReached(run, seen);
  // Waiting is far cheaper than the rules. Most flows that are slow have soon arrived, and a lively
  // orbit is seldom caught in a trough twice running.
  if (seen.lingering && !rest && !run.ending && !(model.strobed && seen.slow)) {
    if (seen.slow) yield* advance(run, after(WAIT));
    seen = yield* measure(run, after(1), variable, 10 * UNSEEN);
    rest = seen.lingering && restReached(run, seen);
  }
  const { points, sluggish } = seen;
  if (rest) return { points: [rest[variable]], ending: null };
  // Only the rules can tell a trough beyond the floats from extinction.
  const sunk = run instanceof MapRun && run.sank > 0 && run.state[variable] === 0;
  if (!run.ending && !seen.lingering && !isShaken(run) && !sunk) return { points, ending: null };
  if (run.ending && run.ending.kind !== "escaped" && run.ending.kind !== "extinct")
    return { points: [], ending: run.ending };
  const shown = yield* judged(run, length * model.unit, variable);
  return shown.ending?.kind === "unfinished" && !sluggish ? { points, ending: null } : shown;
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
  let run = beginRun(model, state.starts[0]);
  if (run instanceof FlowRun) {
    run.tolerance = TOLERANCE;
    if (!model.strobed) run.longest = Math.min(run.longest, (state.length * model.unit) / 20);
    run.strobe();
  }
  const repeats = yield* settle(run, state.transient);
  if (run instanceof MapRun && run.isTrapped()) {
    (run = new MapRun(model, run.start)).shakeUp();
    yield* settle(run, state.transient);
  }
  // A flow gives few points for its length, so it is sampled for longer than it is drawn.
  const { kind, forced } = model.spec;
  const length = repeats ? ROUND : state.length * (kind !== "flow" ? 1 : forced ? 2.5 : 4);
  const { points, ending } = yield* screened(run, length, variable);
  const kept = points.slice(-MOST_POINTS);
  return {
    value,
    points: kept,
    low: Math.min(...kept),
    high: Math.max(...kept),
    ending,
    work: run.work,
  };
}
