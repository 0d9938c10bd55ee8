// The one place that decides a fate: the rules of analysis/long_run/rules.py, in the same order.
// A rule proposes from the samples of a stretch, and verifies from the equations or a fresh run.

/** @import {Ending} from "./types.js" */
/** @import {Stretch} from "./stretch.js" */
import { closingTime, feelsForcing, finely, neighbourParts, restBeside, stays } from "./checks.js";
import { batchOf } from "./orbit.js";
import { leastPeriod, unsteadiness } from "./recurrence.js";

/**
 * @typedef {"undecided" | "equilibrium" | "periodic" | "quasiperiodic" | "chaotic"
 *   | "diverged"} Kind
 * @typedef {object} Fate
 * @property {Kind} kind
 * @property {number[]} state  Where the orbit ended, or the equilibrium that holds it.
 * @property {Ending | null} ending
 * @property {number} [period]  In forcing periods, steps or time.
 * @property {number} [invader]  A rare population that keeps the orbit from settling, or -1.
 * @property {boolean} [numb]  Whether it is undecided because the forcing has no hold on it.
 * @property {Stretch} [stretch]  The one that decided.
 */

/**
 * Whether the orbit passes. It writes the numbers that it finds in the fate.
 * @typedef {(stretch: Stretch, found: Fate) => boolean | Generator<void, boolean, void>} Step
 */

/** @type {[Kind, ...Step[]][]} */
export const RULES = [
  ["diverged", escaped],
  ["equilibrium", diedOut],
  ["undecided", stalledOrInvaded],
  ["equilibrium", isStill, rests],
  ["equilibrium", isCalming, nearsARoot],
  ["periodic", repeats, closes],
  ["undecided", winds, isNumb],
  ["quasiperiodic", winds, isSteady],
  ["chaotic", isParting, neighboursPart],
];

/**
 * The first rule that passes an orbit decides it.
 * @param {Stretch} stretch
 * @returns {Generator<void, Fate, void>}
 */
export function* judge(stretch) {
  /** @type {Fate} */
  const found = {
    kind: "undecided",
    state: stretch.stateAt(-1),
    ending: stretch.run.ending,
    stretch,
  };
  for (const [kind, ...steps] of RULES) {
    let passed = true;
    for (const step of steps) {
      /** @type {ReturnType<Step>} */
      const answer = passed && step(stretch, found);
      passed = typeof answer === "boolean" ? answer : yield* answer;
    }
    if (passed) return { ...found, kind, period: kind === "periodic" ? found.period : undefined };
  }
  return { ...found, period: undefined };
}

/** @param {Stretch} stretch */
function escaped({ run }) {
  return run.ending?.kind === "escaped";
}

/** Nothing is left, and the equations have no value from there on. @type {Step} */
function diedOut({ run }, found) {
  if (run.ending?.kind === "extinct") found.state = found.state.map(() => 0);
  return run.ending?.kind === "extinct";
}

/** @type {Step} */
function stalledOrInvaded({ run, rising }, found) {
  found.invader = rising.indexOf(true);
  return found.invader >= 0 || run.ending !== null;
}

/** @param {Stretch} stretch */
function isStill(stretch) {
  return stretch.repeats === 1;
}

/**
 * It is beside a root that no rare population can invade. If rounding could be what holds it there,
 * because the root is unstable or there is a forcing, a neighbour stays too.
 * @param {Stretch} stretch
 * @param {Fate} found
 */
function* rests(stretch, found) {
  const { run, model, T, scale, fading, length } = stretch;
  let [folds] = stretch.folds;
  let state = found.state.map((x, i) => (fading[i] && Math.abs(x) < T.still * scale[i] ? 0 : x));
  if (!model.readsTime) {
    const rest = restBeside(run, stretch.early, fading, found.state);
    const exact = stretch.stateAt(0).every((x, i) => x === found.state[i]);
    [folds, found.invader] = [rest.growth * length, rest.invader];
    if (!rest.state || !(folds < T.constant || folds > T.growing || exact)) return false;
    state = rest.state;
  } else if (!model.forced && !stretch.spans[2].every((span, i) => span < T.still * scale[i])) {
    return false; // with no period to go by, it must have stayed put
  }
  const unstable = folds > T.growing;
  if ((unstable || model.forced) && !(yield* stays(run, unstable ? length : 0, scale)))
    return false;
  found.state = state;
  return true;
}

/** Its swings are small, and shrink from each third to the next. @param {Stretch} stretch */
function isCalming({ model, T, spans, scale }) {
  const [a, b, c] = spans.map((third) => Math.max(...third.map((span, i) => span / scale[i])));
  return b < T.shrinking * a && c < T.shrinking * b && c < T.near && !model.readsTime;
}

/** Two of its states lead to the same root, and no disturbance of that root grows. @type {Step} */
function nearsARoot(stretch, found) {
  const { run, T, early, fading, scale } = stretch;
  const [{ state: root, atRoot }, { state: other }] = [-1, -Math.ceil(stretch.count / 3)].map((k) =>
    restBeside(run, early, fading, stretch.stateAt(k)),
  );
  if (!root || atRoot !== 0) return false;
  if (!other?.every((x, i) => Math.abs(x - root[i]) <= T.still * scale[i])) return false;
  found.state = root;
  return true;
}

/**
 * Its samples repeat; or, if it is an unforced flow, its states at the maxima of a variable.
 * @param {Stretch} stretch
 * @param {Fate} found
 */
function* repeats(stretch, found) {
  const { model, T } = stretch;
  if (model.strobed) {
    found.period = model.timeOf(stretch.repeats);
    return stretch.repeats > Number(model.spec.kind !== "flow");
  }
  if (model.readsTime || isParting(stretch)) return false;
  for (const variable of swinging(stretch)) {
    const { times, points, scale } = yield* maximaOf(stretch, variable);
    const { steps } = leastPeriod(T, points, scale, stretch.closeness);
    const [last, before, first] = [0, 1, 2].map((k) => times[times.length - 1 - k * steps]);
    found.period = last - before;
    // A flat maximum may be too poorly timed, and then another variable has its turn.
    if (Math.abs(last - 2 * before + first) < (T.closes / 10) * found.period) return true;
  }
  return false;
}

/**
 * A flow that is run more finely for one period goes somewhere, and comes back.
 * @param {Stretch} stretch
 * @param {Fate} found
 */
function* closes({ run, model, every, fading }, found) {
  if (model.spec.kind !== "flow") return true; // a map's steps have no error but rounding
  const time = yield* closingTime(run, Number(found.period) * (model.forced ? every : 1), fading);
  if (!model.forced) found.period = time;
  return !Number.isNaN(time);
}

/**
 * An exponent across the orbit is zero. An unforced flow has another, along the orbit.
 * @param {Stretch} stretch
 */
function winds(stretch) {
  const neutral = stretch.folds.filter((folds) => Math.abs(folds) < stretch.T.neutral);
  return hasRoom(stretch) && neutral.length > Number(stretch.model.free);
}

/**
 * The forcing does not reach what is left of it, so a cycle of its own would pass for a torus.
 * @param {Stretch} stretch
 * @param {Fate} found
 */
function* isNumb({ run, model, scale }, found) {
  return (found.numb = model.forced && !(yield* feelsForcing(run, scale)));
}

/**
 * Both halves of the stretch are alike. So are a flow's maxima, where a slow spiral shows.
 * @param {Stretch} stretch
 */
function* isSteady(stretch) {
  const { T } = stretch;
  if (!((yield* unsteadiness(T, stretch.points, stretch.scale)) < T.steady)) return false;
  if (!stretch.model.free) return true;
  for (const variable of swinging(stretch)) {
    const { points, scale } = yield* maximaOf(stretch, variable);
    if ((yield* unsteadiness(T, points, scale)) < T.steady_maxima) return true;
  }
  return false;
}

/** The largest exponent is clearly positive, to the end. @param {Stretch} stretch */
function isParting(stretch) {
  const [{ T, folds }, { exponent, error }] = [stretch, stretch.rates[0]];
  const clear = folds[0] > T.growing && exponent > T.errors * error;
  return clear && stretch.lately > T.lately * exponent && hasRoom(stretch);
}

/** @param {Stretch} stretch */
function neighboursPart({ run, every, count, scale }) {
  return neighbourParts(run, every, 2 * count, scale);
}

/**
 * A free flow needs three dimensions for a torus or for chaos (Poincaré and Bendixson).
 * @param {Stretch} stretch
 */
function hasRoom({ run, model, moving }) {
  const dimensions = Math.min(moving.filter(Boolean).length, model.n - run.totals.weights.length);
  return dimensions > 2 * Number(model.free);
}

/** The variables whose maxima may tell something. @param {Stretch} stretch */
function swinging({ spans, closeness, scale, fading }) {
  return [...scale.keys()].filter((i) => spans[2][i] > closeness * scale[i] && !fading[i]);
}

/**
 * The times and the states of a variable's next maxima, and what to measure those states by.
 * @param {Stretch} stretch
 * @param {number} variable
 */
function* maximaOf({ run, T, spans, count, length, ...stretch }, variable) {
  const [probe, batch] = [finely(run), batchOf(run)];
  /** @type {{t: number, state: Float64Array}[]} */
  const peaks = [];
  const until = probe.t + 4 * length;
  for (let k = 1; peaks.length < count / 8 && probe.t < until; k++) {
    probe.step(until);
    if (probe.ending) break;
    const peak = probe.interpolant.peak(variable);
    if (peak) peaks.push(peak);
    if (k % batch === 0) yield;
  }
  return {
    times: peaks.map(({ t }) => t),
    points: spans[2].map((_, i) => Float64Array.from(peaks, ({ state }) => state[i])),
    // Against its own swing, a spiral into an equilibrium never seems to repeat.
    scale: spans[2].map((swing, i) =>
      i === variable ? swing : swing + T.closes * stretch.scale[i] + stretch.floor[i],
    ),
  };
}
