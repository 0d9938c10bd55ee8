// Following an orbit of any kind of model, in pieces short enough to leave the page free.

/** @import {Ending, Job, Numbers, State} from "./types.js" */
/** @import {Model} from "./equations.js" */
/** @import {Verdict} from "./verdict.js" */
import { FlowRun } from "./flow.js";
import { MapRun } from "./map.js";
import { tamePart } from "./runaway.js";

/** @typedef {FlowRun | MapRun} Run */

const POINTS_A_STEP = { transient: 4, settled: 6 };
const MANY_POINTS = 100_000;
/** The steps of a map in which to see whether rounding traps it. */
const LOOK_AHEAD = 256;

/**
 * @param {Model} model
 * @param {Numbers} start
 * @returns {Run}
 */
export const beginRun = (model, start) =>
  model.spec.kind === "flow" ? new FlowRun(model, start) : new MapRun(model, start);

/** The same orbit at its start, with the same numerics. @param {Run} run */
export function restarted(run) {
  const fresh = beginRun(run.model, run.start);
  if (run instanceof FlowRun) return Object.assign(fresh, { tolerance: run.tolerance });
  return Object.assign(fresh, { shake: run.shake });
}

/** The steps between pauses. @param {Run} run */
export const batchOf = (run) => (run instanceof FlowRun ? 200 : 4000);

/**
 * Run on to the time `until`, calling `visit` after each step.
 * @param {Run} run
 * @param {number} until
 * @param {() => void} [visit]
 * @returns {Job}
 */
export function* advance(run, until, visit) {
  const batch = batchOf(run);
  while (run.t < until && !run.ending) {
    for (let k = 0; k < batch && run.t < until; k++) {
      run.step(until);
      if (run.ending) break;
      if (visit) visit();
    }
    yield;
  }
}

/** An orbit as it is drawn. */
export class Orbit {
  /**
   * @param {Model} model
   * @param {number[]} start
   * @param {State} state
   */
  constructor(model, start, state) {
    this.model = model;
    this.start = start;
    this.run = beginRun(model, start);
    if (this.run instanceof FlowRun) {
      const longest = model.spec.forced ? model.unit / 8 : state.length / 20;
      Object.assign(this.run, { hurried: false, longest: Math.min(this.run.longest, longest) });
      this.run.proposed = Math.min(this.run.proposed, longest);
      this.run.strobe();
    } else {
      const ahead = this.run.probe();
      while (ahead.work < LOOK_AHEAD && !ahead.ending) ahead.step();
      if (ahead.isTrapped()) this.run.shakeUp();
    }
    this.settlesAt = model.endOf(state.transient);
    this.endsAt = model.endOf(state.transient + state.length);
    this.t = [0];
    /** One list for each variable. */
    this.columns = start.map((x) => [x]);
    /**
     * The points that end a forcing period.
     * @type {number[]}
     */
    this.strobes = [];
    /** The first point past the transient. */
    this.settled = 0;
    this.tame = { linear: 1, log: 1, wild: false };
    /** @type {Ending | null} */
    this.ending = null;
    /** @type {Verdict | null} */
    this.verdict = null;
  }

  /** @returns {Job} */
  *follow() {
    const { run, t } = this;
    yield* advance(run, this.settlesAt, () => this.record(POINTS_A_STEP.transient));
    yield* advance(run, this.endsAt, () => this.record(POINTS_A_STEP.settled));
    this.ending = run.ending;
    // An orbit that stops early keeps its last stretch, so that there is always something to see.
    const early = t[t.length - 1] - (this.endsAt - this.settlesAt);
    this.settled = this.indexAt(this.ending ? early : this.settlesAt);
    this.tame = tamePart(this);
    if (this.tame.wild) this.settled = 0; // nothing follows its transient
  }

  /** @param {number} points  How many to take from a step of a flow. */
  record(points) {
    const { run, t, columns } = this;
    if (run instanceof FlowRun) {
      for (let k = 1; k < points && t.length < MANY_POINTS; k++) {
        const fraction = k / points;
        t.push(run.t - (1 - fraction) * run.lastStep);
        for (let i = 0; i < columns.length; i++) {
          columns[i].push(run.released(i, run.interpolant.at(i, fraction)));
        }
      }
      if (run.strobed) this.strobes.push(t.length);
    }
    t.push(run.t);
    for (let i = 0; i < columns.length; i++) columns[i].push(run.state[i]);
  }

  /**
   * The first point at or after a time, or else the last point.
   * @param {number} time
   */
  indexAt(time) {
    let [low, high] = [0, this.t.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.t[middle] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** How many points come before it runs off, so that axes can ignore the rest. @param {boolean} log */
  tameCount(log) {
    return log ? this.tame.log : this.tame.linear;
  }
}
