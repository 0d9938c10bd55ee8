// The model's formulas, and the model at one set of parameter values.

/** @import {Formula, Numbers, Spec} from "./types.js" */
import { findLattice } from "./lattice.js";
import { writeQuickStages } from "./quick.js";

const SEASON_SAMPLES = 8;

/**
 * The code is arithmetic that build/ wrote from the parsed equations. It holds no user's text.
 * @param {Spec} spec
 */
export function compile(spec) {
  const build = (code = "") => /** @type {Formula} */ (new Function("t", "x", "p", "out", code));
  const formula = (/** @type {keyof Spec["code"]} */ name) => build(spec.code[name]);
  /** @type {ReturnType<typeof writeQuickStages>[]} */
  const quick = [];
  return {
    spec,
    rhs: formula("rhs"),
    terms: formula("terms"),
    held: formula("held"),
    linearised: formula("linearised"),
    noise: formula("noise"),
    jacobian: formula("jacobian"),
    clock: formula("clock"),
    forcing: formula("forcing"),
    ceilings: formula("ceilings"),
    relative: formula("relative"),
    still: formula("still"),
    least: formula("least"),
    remainders: formula("remainders"),
    deep: formula("deep"),
    switches: formula("switches"),
    coefficients: build(spec.totals.coefficients),
    lone: build(spec.totals.lone),
    shares: spec.totals.shares.map(({ group, code }) => ({ group, test: build(code) })),
    weights: (spec.tableau?.a ?? []).map((row) => Float64Array.from(row)),
    /** With so many tangent vectors. */
    quickStages: (/** @type {number} */ vectors) =>
      (quick[vectors] ??= writeQuickStages(spec, vectors)),
  };
}

/** @typedef {ReturnType<typeof compile>} Equations */

export class Model {
  /**
   * @param {Equations} equations
   * @param {number[]} values
   */
  constructor(equations, values) {
    const { spec } = equations;
    this.equations = equations;
    this.spec = spec;
    this.n = spec.variables.length;
    this.p = Float64Array.from(values);
    /** Why these values cannot be used; empty if they can. */
    this.problem = "";
    /** The time that one unit of `transient` or `length` takes. */
    this.unit = 1;
    this.lattice = { lags: spec.reads.map(() => 1), above: 1, below: 1 };

    const forcing = [Number(spec.readsTime)];
    equations.forcing(0, [], this.p, forcing);
    /** Whether the time is in the equations. A forcing that is switched off does not count. */
    this.readsTime = forcing[0] !== 0;
    this.forced = spec.forced && this.readsTime;
    /** Whether it is sampled once a step or once a forcing period. */
    this.strobed = this.forced || spec.kind !== "flow";
    /** Whether it is a flow that takes no notice of the time. */
    this.free = !this.strobed && !this.readsTime;

    /** @type {number[]} */
    const clock = [];
    equations.clock(0, [], this.p, clock);
    if (!clock.every((length) => length > 0 && length < Infinity)) {
      this.problem = `${spec.forced ? "The forcing period" : "Every lag"} must be positive.`;
    } else if (spec.forced) {
      this.unit = clock[0];
      if (!this.repeatsAfter(this.unit))
        this.problem =
          "The equations do not repeat after the period: give it exactly, in terms of the " +
          "parameters, as in period = 2 pi/w for sin(w t).";
    } else if (spec.kind === "delay map") {
      const lattice = findLattice(clock, spec.numerics.lagSteps);
      if (lattice) this.lattice = lattice;
      else this.problem = "These lags have no usable common step: choose a simpler ratio.";
    }
    /** The longest lag, in steps. */
    this.depth = Math.max(...this.lattice.lags);
  }

  /** Whether `averaged` holds: its few samples could miss a short season. */
  get hasMean() {
    if (!this.forced) return !this.readsTime;
    const doubt = [0];
    this.equations.switches(0, [1e100], this.p, doubt);
    return doubt[0] === 0;
  }

  /** The test of `Flow.check_parameters`. @param {number} period */
  repeatsAfter(period) {
    const x = this.spec.variables.map((_, i) => 0.3 + i / 37);
    const [now, later] = [0, 1].map((turns) =>
      [0.137, 0.419, 0.853].map((part) => {
        const out = x.map(() => 0);
        this.equations.rhs((part + turns) * period, x, this.p, out);
        return out;
      }),
    );
    return !x.some((_, i) => {
      const size = Math.max(...now.map((rates) => Math.abs(rates[i])));
      return now.some((rates, k) => Math.abs(later[k][i] - rates[i]) > 1e-6 * size);
    });
  }

  /** @param {number} steps */
  timeOf(steps) {
    return (steps * this.lattice.above) / this.lattice.below;
  }

  /**
   * The time at which a run of this length ends; for a map, the end of a whole step.
   * @param {number} length
   */
  endOf(length) {
    if (this.spec.kind === "flow") return length * this.unit;
    return this.timeOf(Math.ceil((length / this.timeOf(1)) * (1 - 1e-14)));
  }

  /**
   * A formula as a function of the state alone: averaged over the seasons, if there are any.
   * @param {Formula} formula
   * @param {number} size  How many values it gives.
   * @returns {(x: Numbers) => Float64Array} The array is reused by the next call.
   */
  averaged(formula, size) {
    const count = this.forced ? SEASON_SAMPLES : 1;
    const [one, mean] = [new Float64Array(size), new Float64Array(size)];
    return (x) => {
      mean.fill(0);
      for (let k = 0; k < count; k++) {
        formula(((k + 0.5) / count) * this.unit, x, this.p, one);
        for (let i = 0; i < size; i++) mean[i] += one[i] / count;
      }
      return mean;
    };
  }
}
