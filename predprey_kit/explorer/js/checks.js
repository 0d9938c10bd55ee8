// The checks that a proposed fate must pass, as in analysis/long_run/checks.py. Each works from the
// equations or from a fresh run, and not from the samples that suggested the fate.

/** @import {Run} from "./orbit.js" */
import { eigenvalues, modulus } from "./algebra.js";
import { FlowRun } from "./flow.js";
import { finite, Rests, vanishing } from "./newton.js";
import { rangeOf, sample } from "./pace.js";

/** The tolerance at which an unforced flow's period is found. */
const FINE = 1e-11;
/** The samples of a period. */
const SAMPLES = 37;

/**
 * The fastest rate at which a disturbance of some variables grows, or 0; and the likeliest to grow.
 * @param {Rests} rests
 * @param {number[]} state
 * @param {boolean[]} among
 */
function growthAmong(rests, state, among) {
  const { kind, thresholds: T } = rests.model.spec;
  const jacobian = rests.undelayed(state).map((row) => row.map(finite));
  const { left, matrix } = rests.totals.within(jacobian, state);
  const chosen = [...left.keys()].filter((k) => among[left[k]]);
  const values = eigenvalues(chosen.map((i) => chosen.map((j) => matrix[i][j])));
  const rate = Math.max(...values.map((z) => (kind === "flow" ? z.re : modulus(z) - 1)));
  const size = kind === "flow" ? Math.max(0, ...values.map(modulus)) : 1;
  const [leading] = chosen.sort((i, j) => matrix[j][j] - matrix[i][i]);
  return { rate: rate > T.rounding * size ? rate : 0, leading: left[leading] };
}

/**
 * Solve for an equilibrium beside a state, and ask if a rare population can invade it. Gives the
 * equilibrium that holds the orbit, or null; the variable that would invade one that cannot, or -1;
 * and the fastest rate at which a disturbance of what is present grows, there and at the root.
 * @param {Run} run
 * @param {number[]} early  Each variable's size at first.
 * @param {boolean[]} fading  Those that seem to die out.
 * @param {number[]} state
 */
export function restBeside(run, early, fading, state) {
  const { model } = run;
  const { kind, fragile, thresholds: T } = model.spec;
  const rests = new Rests(model, run.totals);
  const present = state.map((_, i) => Number.isFinite(run.log(i)));
  const absent = state.map((x, i) => run.log(i) === -Infinity && x === 0);
  const dying = state.map((x, i) => fading[i] && Math.abs(x) <= T.near * early[i]);
  // Where the equations divide by the populations, they have only a limit at zero.
  const nought = present.map((is) => (is && fragile ? 1e-100 : 0));

  /** A root with each pinned variable at zero. @param {boolean[]} pinned */
  const rootOn = (pinned) => {
    const guess = state.map((x, i) => (pinned[i] ? 0 : x));
    const reached = rests.near(guess, 30, (x) => {
      const { value, jacobian, noise } = rests.residuals(
        x.map((v, i) => (pinned[i] ? nought[i] : v)),
      );
      return {
        value: value.map((f, i) => (pinned[i] ? 0 : f)),
        jacobian: jacobian.map((row, i) =>
          row.map((slope, j) => (pinned[i] || pinned[j] ? Number(i === j) : slope)),
        ),
        noise,
      };
    });
    if (!reached) return null;
    const gone = reached.map((x, i) => pinned[i] || (dying[i] && Math.abs(x) < 1e-12 * early[i]));
    const root = reached.map((x, i) => (pinned[i] || (gone[i] && present[i]) ? 0 : x));
    const there = rests.residuals(root.map((x, i) => x || nought[i]));
    const holds = vanishing(there, 64).every((vanishes, i) => {
      const solved = vanishes || absent[i] || (pinned[i] && Math.abs(there.value[i]) < 1e-40);
      const slack = (gone[i] ? T.near : present[i] ? 0 : 1e-6) * early[i];
      return solved && Math.abs(state[i] - root[i]) <= T.near * Math.abs(root[i]) + slack;
    });
    return holds ? root : null;
  };

  // At a threshold, a population may fall until its rate is lost in rounding, and stop there.
  const going = state.map((x, i) => dying[i] || (present[i] && x < T.negligible * early[i]));
  const root =
    rootOn(state.map((x, i) => absent[i] || (present[i] && x === 0))) ??
    rootOn(state.map((_, i) => absent[i] || going[i]));
  const living = absent.map((is) => !is);
  // A delay map's Jacobian here has no lags, and so tells only of invasion.
  const growth = kind === "delay map" ? 0 : growthAmong(rests, state, living).rate;
  if (!root) return { state: null, invader: -1, growth, atRoot: NaN };
  const atRoot = kind === "delay map" ? NaN : growthAmong(rests, root, living).rate;
  const atCeiling = (/** @type {number} */ i) =>
    run instanceof FlowRun && Math.abs(root[i] * run.inverseCeilings[i] - 1) < 1e-12;
  const rare = root.map((x, i) => present[i] && (x === 0 || atCeiling(i)));
  const { rate, leading } = growthAmong(rests, root, rare);
  // With no Jacobian at zero, what counts is whether they are falling.
  const invader = fragile ? rare.findIndex((is, i) => is && !fading[i]) : rate > 0 ? leading : -1;
  return { state: invader < 0 ? root : null, invader, growth, atRoot };
}

/**
 * Whether an orbit begun beside it stays put for so long, and all through any seasons. The
 * variables that have left their starts are nudged alike, which keeps an orbit on an axis or a line
 * of symmetry.
 * @param {Run} run
 * @param {number} wait
 * @param {number[]} scale
 * @returns {Generator<void, boolean, void>}
 */
export function* stays(run, wait, scale) {
  const [{ model, start, state }, probe] = [run, run.probe()];
  const T = model.spec.thresholds;
  const atStart = Array.from(state, (x, i) => Math.abs(x - start[i]) <= 1e-15 * Math.abs(start[i]));
  probe.nudge(atStart.map((is) => (is ? 0 : -T.map_nudge)));
  let every = model.spec.kind === "flow" ? wait / SAMPLES : model.endOf(wait / SAMPLES);
  if (model.forced) every = model.unit * (Math.floor(every / model.unit) + 1 / SAMPLES);
  const strays = () => probe.state.some((x, i) => !(Math.abs(x - state[i]) < T.still * scale[i]));
  yield* sample(probe, SAMPLES, every, strays);
  return !probe.ending && !strays();
}

/**
 * Whether a state goes another way if it is set off at another time of the season.
 * @param {Run} run
 * @param {number[]} scale
 */
export function* feelsForcing(run, scale) {
  const [one, other, { unit, spec }] = [finely(run), finely(run), run.model];
  const shift = unit * spec.numerics.irrational;
  other.t += shift;
  other.refresh();
  for (let k = 0; k < 4; k++) {
    for (const probe of [one, other]) yield* sample(probe, 1, shift);
    const apart = scale.map((size, i) => Math.abs(one.state[i] - other.state[i]) / size);
    if (Math.max(...apart) > spec.thresholds.flow_closeness) return true;
  }
  return false;
}

/** A copy of a flow's run, at a tolerance fine enough to time it. @param {Run} run */
export function finely(run) {
  const probe = /** @type {FlowRun} */ (run.probe());
  probe.tolerance = Math.min(probe.tolerance, FINE);
  return probe;
}

/**
 * The period of a flow, corrected if it is unforced so that its orbit closes best. NaN unless the
 * orbit really goes somewhere in that time, and comes back.
 * @param {Run} run
 * @param {number} period
 * @param {boolean[]} fading
 * @returns {Generator<void, number, void>}
 */
export function* closingTime(run, period, fading) {
  const probe = finely(run);
  const [{ forced, spec }, { held, logarithmic }] = [probe.model, probe];
  const [T, count] = [spec.thresholds, forced ? 16 : 64];
  const inLogs = logarithmic.map((is, i) => is || (probe.guarded[i] && held[i] > 0));
  const place = (/** @type {number} */ i) =>
    inLogs[i] && !logarithmic[i] ? Math.log(held[i]) : held[i];
  const paths = inLogs.map((_, i) => [place(i)]);
  yield* sample(probe, count, period / count, () =>
    paths.forEach((path, i) => path.push(place(i))),
  );
  const lasting = paths.flatMap((path, i) => {
    const [low, high] = rangeOf(path);
    const error = T.flow_closeness * (inLogs[i] ? 1 : Math.max(-low, high));
    const speed = probe.slopes[12][i] / (inLogs[i] && !logarithmic[i] ? held[i] : 1);
    return fading[i] ? [] : [{ swing: high - low, gap: path[count] - path[0], error, speed }];
  });
  const moving = lasting.filter(({ swing, error }) => swing > error);
  if (probe.ending || !moving.length) return NaN;
  // A flat maximum is poorly timed, so the part of the gap that lies along the orbit is taken out.
  const along = (/** @type {"gap" | "speed"} */ name) =>
    moving.reduce((sum, each) => sum + (each.speed * each[name]) / each.swing ** 2, 0);
  const late = forced ? 0 : along("gap") / along("speed");
  const back = lasting.every(
    ({ swing, gap, error, speed }) => Math.abs(gap - speed * late) <= T.closes * swing + error,
  );
  return back && Math.abs(late) < T.closes * period ? period - late : NaN;
}

/**
 * Whether an orbit that begins next to it comes to differ from it, within so many samples.
 * @param {Run} run
 * @param {number} every
 * @param {number} count
 * @param {number[]} scale
 * @returns {Generator<void, boolean, void>}
 */
export function* neighbourParts(run, every, count, scale) {
  const T = run.model.spec.thresholds;
  const nudge = run instanceof FlowRun ? T.flow_nudge : T.map_nudge;
  const [one, other] = [run.probe(), run.probe()];
  other.nudge(scale.map((_, i) => nudge * Math.cos(1 + 2 * i)));
  for (let k = 1; k <= count && !one.ending && !other.ending; k++) {
    for (const twin of [one, other]) yield* sample(twin, 1, every);
    if (scale.some((size, i) => Math.abs(one.state[i] - other.state[i]) > T.parted * nudge * size))
      return true;
    if (k % 64 === 0) yield;
  }
  return false;
}
