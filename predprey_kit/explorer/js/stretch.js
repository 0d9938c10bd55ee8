// A stretch of an orbit: what was seen, with no verdict on it. See analysis/long_run/stretch.py.

/** @import {Run} from "./orbit.js" */
import { MapRun } from "./map.js";
import { rangeOf, risesOf, sample } from "./pace.js";
import { gapAt, growthRate, leastPeriod } from "./recurrence.js";

/**
 * A list for each variable or tangent vector, NaN once the orbit has stopped. The logarithms are
 * those of the populations, and NaN for other variables.
 * @typedef {Record<"points" | "logs" | "growth", Float64Array[]>} Samples
 */

/** Below this logarithm, a population's share of a tangent vector underflows. */
const LOWEST = Math.log(1e-290);
/** A stretch that is cut short has a multiple of so many samples. */
const FEWEST = 64;

/** The lowest and the highest value in each third. @param {Float64Array | number[]} values */
export function thirds(values) {
  const edge = (/** @type {number} */ k) => Math.ceil((k * values.length) / 3);
  return [0, 1, 2].map((k) => rangeOf(values, edge(k), edge(k + 1)));
}

/**
 * @param {Run} run
 * @param {number} count
 * @param {number} every
 * @param {number} vectors  How many the run carries.
 * @param {number} budget  The run's work at which to make do with fewer samples.
 * @returns {Generator<void, Samples, void>}
 */
export function* record(run, count, every, vectors, budget = Infinity) {
  const { n } = run.model;
  const lists = (/** @type {number} */ length) =>
    Array.from({ length }, () => new Float64Array(count).fill(NaN));
  const [points, logs, growth] = [lists(n), lists(n), lists(vectors)];
  run.growth.fill(0);
  yield* sample(run, count, every, (k) => {
    for (let i = 0; i < n; i++) {
      points[i][k] = run.state[i];
      logs[i][k] = run.log(i);
    }
    for (let v = 0; v < vectors; v++) growth[v][k] = run.growth[v];
    if (run.work > budget && (k + 1) % FEWEST === 0) count = k + 1;
    return count === k + 1;
  });
  const kept = (/** @type {Float64Array[]} */ all) => all.map((list) => list.subarray(0, count));
  return { points: kept(points), logs: kept(logs), growth: kept(growth) };
}

/**
 * The same, but a population that comes back from beyond the floats has lost its share of the
 * tangent vectors. A map is then run again with shares relative to its factors. A flow's growth is
 * unknown.
 * @type {typeof record}
 */
export function* recordWithGrowth(run, count, every, vectors, budget) {
  const before = run instanceof MapRun && run.model.spec.code.relative ? run.probe() : null;
  const samples = yield* record(run, count, every, vectors, budget);
  if (run.ending || !lostTangents(run, samples)) return samples;
  const T = run.model.spec.thresholds;
  // That is of no use unless the troughs recur. Nor can it keep to totals.
  if (!before || swingsIn(T, samples) <= T.swings || run.totals.weights.length)
    return { ...samples, growth: samples.growth.map((list) => list.fill(NaN)) };
  before.relative = true;
  before.followTangents(vectors);
  return { ...samples, growth: (yield* record(before, count, every, vectors, budget)).growth };
}

/** @param {Run} run @param {Samples} samples */
function lostTangents(run, { logs, growth }) {
  const last = logs[0].length - 1;
  const returns = logs.some((list) => {
    let depth = 0;
    const rises = (/** @type {number} */ log) =>
      (depth = Math.min(depth, log)) < LOWEST && depth > -Infinity && log - depth > -LOWEST / 2;
    if (!list.some(rises)) return false;
    const [[a], [b], [c]] = thirds(list);
    return !(c < b && b < a && c < 1.2 * a); // as when it dies out at some steps of its period
  });
  // A map's troughs may be too short to be sampled.
  const crushed = run instanceof MapRun && run.sank > 0 && !Number.isFinite(growth[0][last]);
  return returns || (crushed && logs.every((x) => x[last] > 0.9 * run.model.spec.numerics.floor));
}

/**
 * The most times that any variable rises through the middle of its range, in the later half.
 * @param {Record<string, number>} T
 * @param {Pick<Samples, "points" | "logs">} samples
 */
export function swingsIn(T, { points, logs }) {
  const counts = points.map((x, i) => {
    const counted = Number.isFinite(logs[i][x.length - 1]);
    const { rises, span } = risesOf((counted ? logs[i] : x).subarray(x.length >> 1));
    const size = counted ? 1 : Math.max(...rangeOf(x).map(Math.abs));
    return span > T.still * size ? rises.length : 0;
  });
  return Math.max(...counts);
}

/** Even samples of an orbit, which has moved on to the stretch's end. */
export class Stretch {
  /**
   * @param {Run} run
   * @param {Samples} samples
   * @param {number} every
   * @param {number[]} early  Each variable's size at first.
   */
  constructor(run, { points, logs, growth }, every, early) {
    const { model } = run;
    const [T, count] = [model.spec.thresholds, points[0].length];
    this.run = run;
    this.model = model;
    this.T = T;
    this.points = points;
    this.logs = logs;
    this.early = early;
    this.every = every;
    this.count = count;
    this.length = every * count;
    this.closeness = model.spec.kind === "flow" ? T.flow_closeness : T.map_closeness;
    const rates = growth.map((list) => growthRate(list, every));
    /** The Lyapunov exponents with their errors, and their e-folds over the stretch. */
    this.rates = rates.sort((a, b) => b.exponent - a.exponent);
    this.folds = rates.map(({ exponent }) => exponent * this.length);
    /** The rate of the largest in the last eighth. */
    this.lately = ((growth[0][count - 1] - growth[0][(7 * count) >> 3]) * 8) / this.length;

    // Trends go by the highest value in each third, so that a trough is no trend.
    const ranges = points.map(thirds);
    const sizes = ranges.map((parts) => parts.map(([low, high]) => Math.max(-low, high)));
    const trends = logs.map((list, i) => {
      const peaks = thirds(list).map(([, high]) => high);
      const [counted, negligible] = [!Number.isNaN(peaks[2]), Math.log(T.negligible * early[i])];
      const [a, b, c] = counted ? peaks : sizes[i].map(Math.log);
      const fall = counted && Math.max(a, b) < negligible ? T.least_trend : T.fading;
      const gone = c < 0.9 * model.spec.numerics.floor || (!counted && c < negligible);
      const fading = (b < a - fall && c < b - fall) || gone;
      const returning = c < LOWEST && !fading && c > a + T.trough_closeness;
      return {
        fading,
        rising: counted && ((b > a + T.rising && c - b > (b - a) / 2) || returning),
      };
    });
    /** Which variables are dying out, and which populations are on their way up. */
    this.fading = trends.map(({ fading }) => fading);
    this.rising = trends.map(({ rising }) => rising);
    /** Each variable's largest in the last third. */
    this.size = sizes.map((parts) => parts[2]);
    this.floor = early.map((size, i) => (this.fading[i] ? size : 0) + 1e-300);
    /** What to measure it by: its early size if it is dying out, since it then never repeats. */
    this.scale = this.size.map((size, i) => Math.max(size, this.floor[i]));
    /** The range of each variable in each third, indexed [third][variable]. */
    this.spans = [0, 1, 2].map((k) => ranges.map((parts) => parts[k][1] - parts[k][0]));
    /** Which variables move in every third. */
    this.moving = this.scale.map(
      (size, i) =>
        !this.fading[i] && this.spans.every((span) => span[i] > 10 * this.closeness * size),
    );
    /** The least number of samples after which the orbit repeats, or 0. */
    this.repeats = this.leastRepeat();
  }

  /** The state at a sample; a negative one counts from the end. @param {number} k */
  stateAt(k) {
    return this.points.map((x) => x[k < 0 ? this.count + k : k]);
  }

  /** An unforced flow's samples keep no beat, so they can repeat only by standing still. */
  leastRepeat() {
    const { T, points, scale, count, closeness } = this;
    const spreads = points.map((x, i) => rangeOf(x, count - 8).reduce((a, b) => b - a) / scale[i]);
    const spread = Math.max(...spreads);
    const { steps, gap } = this.model.strobed
      ? this.strobedPeriod()
      : { steps: Number(spread < closeness), gap: spread };
    // An orbit may nearly repeat only because it creeps, at a speed that is not falling.
    const [now, then] = [0, count >> 1].map((ago) => gapAt(points, scale, steps, 1, ago));
    const slowing = now < T.shrinking * then || this.folds[0] < -T.neutral;
    return gap > T.creep * closeness && !slowing ? 0 : steps;
  }

  strobedPeriod() {
    const { T, points, scale, closeness, model } = this;
    const first = leastPeriod(T, points, scale, closeness, model.depth);
    if (this.troughsRepeat(first.steps)) return first;
    // All deep troughs look alike, but for their logarithms. An orbit that only ends in one is
    // asked to repeat over a longer span.
    const { steps, gap } = leastPeriod(T, points, scale, closeness, model.depth, this.count >> 2);
    return { steps: this.troughsRepeat(steps) ? steps : 0, gap };
  }

  /**
   * A map's population may die out at some steps of its period, as when one year class excludes
   * another, but none may gain.
   * @param {number} steps
   */
  troughsRepeat(steps) {
    const { T, count, scale, fading } = this;
    const [first, lag] = [count - steps, Math.floor(count / 4 / steps) * steps];
    return this.logs.every((list, i) => {
      const rare = !fading[i] && rangeOf(list)[0] < Math.log(scale[i] * T.trough_closeness);
      const gains = list.subarray(first).map((log, k) => log - list[first - lag + k]);
      const changes = this.model.spec.kind === "flow" ? gains.map(Math.abs) : gains;
      return !(rare && changes.some((change) => change > T.trough_closeness));
    });
  }
}
