// The columns of the orbit diagram, computed from coarse to fine.

/** @import {Interval, Job, Slider, State} from "./types.js" */
/** @import {Column} from "./column.js" */
/** @import {Equations} from "./equations.js" */
/** @import {Helpers} from "./helpers.js" */
import { columnAt } from "./column.js";
import { stopsWithin } from "./stops.js";

/** The steps after which a sweep refines no further. */
const MOST_WORK = { flow: 2e7, map: 4e8, "delay map": 4e8 };
/** The columns that a worker is given at a time. */
const A_SHARE = { flow: 4, map: 32, "delay map": 16 };

export class Sweep {
  /**
   * @param {Equations} equations
   * @param {State} state
   * @param {Slider} slider
   * @param {Interval} range
   * @param {number} count
   * @param {number} variable
   */
  constructor(equations, state, slider, range, count, variable) {
    const [low, high] = range;
    this.equations = equations;
    this.state = state;
    this.parameter = slider.parameter;
    this.variable = variable;
    this.values = slider.stepped
      ? stopsWithin(slider, range, count)
      : Array.from({ length: count }, (_, k) => low + ((high - low) * (k + 0.5)) / count);
    /**
     * In the order in which they were computed.
     * @type {Column[]}
     */
    this.columns = [];
    this.done = false;
  }

  /**
   * The workers begin at once. The page never waits for one: in the end its own job computes
   * whatever has not come back.
   * @param {Helpers} helpers
   * @param {() => void} report  Called after each column.
   * @returns {Job}
   */
  fill(helpers, report) {
    const { values, equations, state, parameter, variable } = this;
    const [task, { kind }] = [{ state, parameter, variable }, equations.spec];
    const coarseness = (/** @type {number} */ k) => k & -k || values.length;
    const order = values.map((_, k) => k).sort((j, k) => coarseness(k) - coarseness(j));
    const queue = order.map((k) => values[k]);
    const missing = new Set(queue);
    let work = 0;
    /** @param {Column[]} columns */
    const receive = (columns) => {
      for (const column of columns) {
        if (this.done || !missing.delete(column.value) || !column.work) continue;
        this.columns.push(column);
        work += column.work;
      }
      report();
    };
    const next = () => (work <= MOST_WORK[kind] ? queue.splice(0, A_SHARE[kind]) : []);
    helpers.order = { task, next, receive };
    helpers.supply();
    const finish = () => {
      this.done = true;
      report();
    };
    return (function* () {
      while (missing.size && work <= MOST_WORK[kind]) {
        helpers.supply();
        const value = queue.shift() ?? [...missing][missing.size - 1];
        receive([yield* columnAt(equations, task, value)]);
      }
      finish();
    })();
  }
}
