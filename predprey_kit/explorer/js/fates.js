// Following an orbit to its fate, for as long as it needs: analysis/long_run/fates.py.

/** @import {Run} from "./orbit.js" */
/** @import {Pace} from "./pace.js" */
/** @import {Fate} from "./rules.js" */
import { MOST_VECTORS } from "./quick.js";
import { judge } from "./rules.js";
import { recordWithGrowth, Stretch, swingsIn } from "./stretch.js";

/**
 * @typedef {object} Schedule  What may be spent on an orbit.
 * @property {number} transient  In cycles.
 * @property {number} watch  The samples of the first stretch; each next is four times as long.
 * @property {number} rounds
 * @property {number} steps  After so many, a stretch is cut short and no other follows.
 */

/** For a first look, and for a doubtful column of the diagram. @param {Run} run */
export const briefSchedule = ({ model: { spec } }) => ({ ...spec.schedules.brief, steps: 2 ** 16 });

/** That of `classify`, cut short. @param {Run} run */
export const fullSchedule = ({ model: { spec } }) => ({ ...spec.schedules.full, steps: 2 ** 20 });

/**
 * Judge ever longer stretches from here on. The run moves on to the end of the last.
 * @param {Run} run
 * @param {Pace} pace
 * @param {Schedule} schedule
 * @param {(fate: Fate) => void} [report]  Told of each stretch that leaves it undecided.
 * @returns {Generator<void, Fate, void>}
 */
export function* watch(run, { cycle, every, early }, { watch: count, rounds, steps }, report) {
  const { model } = run;
  const roomy = model.free && model.n - run.totals.weights.length > 2;
  const vectors = roomy ? MOST_VECTORS : 1;
  const budget = run.work + steps;
  run.patience = budget + steps;
  run.followTangents(vectors);
  count = Math.min(Math.max(count, 64 * model.depth), steps / 4);
  for (; ; count *= 4) {
    const before = run.work;
    const samples = yield* recordWithGrowth(run, count, every, vectors, budget);
    const found = yield* judge(new Stretch(run, samples, every, early));
    const affordable = (budget - run.work) / (4 * (run.work - before));
    if (found.kind !== "undecided" || run.ending || --rounds === 0 || affordable < 1 / 4)
      return found;
    report?.(found);
    if (model.strobed) continue;
    // The pace was guessed from the first steps. If little has happened, it was too quick.
    const wanted = count / 16 / (1 + swingsIn(model.spec.thresholds, samples));
    const slowed = every * Math.max(Math.min(wanted, 16, affordable), 1);
    every = Math.max(Math.min(slowed, (cycle * steps) / count), every);
  }
}
