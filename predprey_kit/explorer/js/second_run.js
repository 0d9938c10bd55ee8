// An answer must not depend on the numerics: a fate stands only if a second run has it too. See
// analysis/long_run/second_run.py.

/** @import {Run} from "./orbit.js" */
/** @import {Pace} from "./pace.js" */
/** @import {Fate} from "./rules.js" */
/** @import {Schedule} from "./fates.js" */
import { watch } from "./fates.js";
import { FlowRun } from "./flow.js";
import { restarted } from "./orbit.js";
import { sample } from "./pace.js";
import { judge } from "./rules.js";
import { hugeVariable } from "./stalls.js";
import { record, Stretch, swingsIn } from "./stretch.js";

/**
 * @typedef {object} Comparison
 * @property {Fate} second
 * @property {boolean} stands
 * @property {number} digits  Of the rest point, the period or the time of its end, that agree.
 */

/**
 * The fate of a run as far as it is known without samples: whether and how it has stopped.
 * @param {Run} run
 * @returns {Generator<void, Fate, void>}
 */
export function* stoppedFate(run) {
  if (!run.ending) return { kind: "undecided", state: Array.from(run.state), ending: null };
  return yield* judge(new Stretch(run, yield* record(run, 8, 1, 1), 1, Array.from(run.start)));
}

/**
 * The share by which the numbers of two fates differ: their rest points, their periods and with
 * `sized` the sizes of their cycles, or their times of escape. Infinite for different kinds.
 * @param {Record<string, number>} T
 * @param {Fate} first
 * @param {Fate} second
 * @param {boolean} sized
 */
function difference(T, first, second, sized) {
  if (first.kind !== second.kind) return Infinity;
  const [size, otherSize] = [first, second].map(({ stretch }) => stretch?.size ?? []);
  const floor = (T.negligible / T.same) * (Math.max(...size) || 0);
  const apart = (one = NaN, other = NaN, least = 0) =>
    Math.abs(one - other) / (Math.max(Math.abs(one), Math.abs(other)) + least + 1e-300);
  /** @param {number[]} one @param {number[]} other */
  const furthest = (one, other) => Math.max(...one.map((x, i) => apart(x, other[i], floor)));
  if (first.kind === "equilibrium") return furthest(first.state, second.state);
  if (first.kind === "diverged") return apart(first.ending?.time, second.ending?.time);
  if (first.kind !== "periodic") return 0;
  return Math.max(apart(first.period, second.period), sized ? furthest(size, otherSize) : 0);
}

/**
 * The fate on a second run, which is judged from where the first was, or awaits the same ending.
 * @param {Run} run
 * @param {Fate} first
 * @param {Pace} pace
 * @param {Schedule} schedule
 * @returns {Generator<void, Fate, void>}
 */
function* again(run, { stretch, ending }, pace, schedule) {
  const [twin, steps] = [restarted(run), 2 * schedule.steps];
  twin.vary();
  twin.patience = 4 * run.work + steps;
  if (ending || !stretch) {
    yield* sample(twin, 1, 5 * Math.max(run.t, schedule.transient * pace.cycle));
    return yield* stoppedFate(twin);
  }
  const { every, count, length } = stretch;
  if (run.t - length > every / 2) yield* sample(twin, 1, run.t - length);
  return yield* watch(twin, { ...pace, every }, { ...schedule, watch: count, rounds: 2, steps });
}

/**
 * Whether the orbit was chaotic for most of this time, which rightly moves the time of an escape.
 * @param {Run} run
 * @param {number} length
 * @returns {Generator<void, boolean, void>}
 */
function* wasChaotic(run, length) {
  const [probe, { spec }, step] = [restarted(run), run.model, run.model.timeOf(1)];
  const flow = spec.kind === "flow";
  const every = flow ? length / 40 : step * Math.ceil(length / step / 4096);
  probe.patience = Infinity;
  probe.followTangents(1);
  const samples = yield* record(
    probe,
    flow ? 40 : Math.max(Math.floor(length / every), 1),
    every,
    1,
  );
  const T = spec.thresholds;
  // A flow must have swung too, or it may only have slipped off a separatrix.
  const grows = samples.growth[0].some((growth) => growth > T.sensitive);
  return grows && (!flow || swingsIn(T, samples) >= T.swings);
}

/**
 * Whether both runs of a flow are far off by this time, and side by side. An orbit that runs away
 * ever faster is given up at no exact time.
 * @param {Run} run
 * @param {number} time
 * @returns {Generator<void, boolean, void>}
 */
function* runsAway(run, time) {
  const [one, other] = [restarted(run), restarted(run)];
  if (!(one instanceof FlowRun)) return false;
  other.vary();
  for (const each of [one, other])
    yield* sample(Object.assign(each, { patience: 4 * run.work }), 1, time);
  const { near } = run.model.spec.thresholds;
  const close = one.state.every((x, i) => Math.abs(x - other.state[i]) <= near * Math.abs(x));
  return close && hugeVariable(one) !== null;
}

/**
 * Run the orbit again with other numerical errors, and see whether its fate stands.
 * @param {Run} run  The first run, where it was judged.
 * @param {Fate} first
 * @param {Pace} pace
 * @param {Schedule} schedule
 * @returns {Generator<void, Comparison, void>}
 */
export function* secondRun(run, first, pace, schedule) {
  const T = run.model.spec.thresholds;
  const second = yield* again(run, first, pace, schedule);
  const share = difference(T, first, second, run.model.strobed);
  let stands = share <= (first.kind === "diverged" ? T.same_escape : T.same);
  if (!stands && first.kind === "diverged" && second.kind === "diverged") {
    const before = 0.9 * Math.min(run.t, Number(second.ending?.time));
    stands = (yield* wasChaotic(run, before)) || (yield* runsAway(run, before));
  }
  const later = Math.abs(Number(second.ending?.time) / run.t - 1) || 0; // it may have died out
  const plain = Math.min(Math.max(difference(T, first, second, false), later, 1e-9), 0.1);
  return { second, stands, digits: Math.floor(1e-9 - Math.log10(plain)) || 1 };
}
