// One orbit of a map or a delay map, with the engine's rules for escape (engine/map_orbits.py).

/** @import {Ending, Numbers} from "./types.js" */
/** @import {Model} from "./equations.js" */
import { eigenvalues, modulus } from "./algebra.js";
import { keptPositive, ZeroWatch } from "./signs.js";
import { Totals } from "./totals.js";

const EXPLOSION = 16;

export class MapRun {
  /** @param {Model} model @param {Numbers} start */
  constructor(model, start) {
    const { n, depth, spec } = model;
    this.model = model;
    this.start = start;
    this.totals = new Totals(model, start);
    this.state = Float64Array.from(start);
    this.t = 0;
    /** @type {Ending | null} */
    this.ending = null;
    this.strobed = true;
    /** The logarithm of the tangent vector's stretching. */
    this.growth = new Float64Array(1);
    /** The steps taken, and how many may be. */
    this.work = 0;
    this.patience = 2 ** 21;

    /** The last `depth` states: that of step k is in slot k % depth. */
    this.ring = Float64Array.from({ length: depth * n }, (_, k) => start[k % n]);
    /** @type {Float64Array | null} */
    this.tangent = null;
    /** Whether it measures each factor as a share of itself, and so at any depth. */
    this.relative = false;
    const size = this.state.reduce((sum, x) => sum + Math.abs(x), 0);
    this.bound = 1e6 * Math.min(Math.max(size, 1), 1e140);
    this.sources = new Int32Array(spec.reads.length);
    this.inputs = new Float64Array(spec.reads.length);
    this.jacobian = new Float64Array(n * spec.reads.length);
    this.image = new Float64Array(n);
    this.careful = new Float64Array(n + this.jacobian.length);
    this.populations = keptPositive(model, start).map((is, i) => is || spec.variables[i].factor);
    this.zeros = new ZeroWatch(model, start);
    this.passing = () => this.t;
    /** The step at which a value was first too small for a float, or 0. */
    this.sank = 0;
    /** A relative change to each new value, which keeps rounding from trapping the orbit. */
    this.shake = 0;
  }

  /** An independent copy, which carries no tangent vector. */
  probe() {
    const other = new MapRun(this.model, this.start);
    const { t, ending, work, patience, bound, sank, shake } = this;
    Object.assign(other, { t, ending, work, patience, bound, sank, shake });
    Object.assign(other.zeros, this.zeros);
    other.ring.set(this.ring);
    other.state.set(this.state);
    return other;
  }

  /**
   * Whether rounding has put it exactly on an unstable point, which no true orbit would find:
   * doubling shifts the digits out of a float, so the tent map takes every one to zero.
   */
  isTrapped() {
    const { n, equations, p, spec } = this.model;
    const round = (/** @type {number} */ x) => (x * 1024) % 1 === 0 && Math.abs(x) < 1e12;
    if (spec.kind !== "map" || this.ending || !this.ring.some(round)) return false;
    const early = new MapRun(this.model, this.start);
    while (early.work < 8) early.iterate();
    const lost = spec.reads.filter((i) => round(this.ring[i]) && !round(early.state[i]));
    equations.jacobian(0, this.state, p, this.jacobian);
    const slopes = lost.map((i) => lost.map((j) => this.jacobian[i * n + j] || 0));
    return eigenvalues(slopes).some((z) => modulus(z) > 1);
  }

  /** From now on nudge every new value. */
  shakeUp() {
    this.shake = this.model.spec.numerics.roundingNudge;
  }

  /**
   * Begin a few roundings away, so that it is a second run of its orbit. A variable that stays
   * exactly at its start is not rounded, and is left alone.
   */
  vary() {
    const [{ roundingNudge }, next] = [
      this.model.spec.numerics,
      new MapRun(this.model, this.start),
    ];
    next.iterate();
    this.nudge(Array.from(next.state, (x, i) => (x === this.start[i] ? 0 : -roundingNudge)));
    this.shake = -this.shake;
  }

  /** Change each variable by a small share of itself. @param {number[]} shares */
  nudge(shares) {
    for (const values of [this.ring, this.state])
      values.forEach((x, k) => (values[k] = x * (1 + shares[k % shares.length])));
  }

  /** The logarithm of a population, however small; NaN for another variable. @param {number} i */
  log(i) {
    if (!this.populations[i]) return NaN;
    const { n, depth, spec } = this.model;
    const { tiny } = spec.numerics;
    const size = Math.abs(this.ring[(this.work % depth) * n + i]);
    return size > 0 && size < tiny ? Math.log(tiny) * (tiny / size) : Math.log(size);
  }

  /** From now on carry a tangent vector, or none. @param {number} count */
  followTangents(count) {
    const tangent = this.ring.map((_, k) => Math.cos(1 + 2 * k));
    this.totals.turn(tangent, 0, this.state);
    const length = Math.sqrt(tangent.reduce((sum, x) => sum + x * x, 0));
    this.tangent = count ? tangent.map((x) => x / length) : null;
    this.growth[0] = 0;
  }

  step() {
    const { state, model } = this;
    const size = this.iterate();
    this.zeros.see(state, this.passing);
    const large = !(size < this.bound);
    if (!(size < model.spec.numerics.escape) || (large && this.explodes())) {
      const sizes = state.map(Math.abs);
      const variable = Number.isNaN(size) ? null : sizes.indexOf(Math.max(...sizes));
      this.ending = { kind: "escaped", time: this.t, variable };
    } else if (this.work >= this.patience) {
      this.ending = { kind: "unfinished", time: this.t, variable: null };
    } else if (large) {
      this.bound = Infinity;
    }
  }

  /** Whether the orbit passes every bound within the next few of its longest lags. */
  explodes() {
    const ahead = this.probe();
    for (let k = 1; k < EXPLOSION * this.model.depth; k++) {
      if (!(ahead.iterate() < this.model.spec.numerics.escape)) return true;
    }
    return false;
  }

  /** Apply the map once, and return the size of the new state. */
  iterate() {
    const { state, ring, inputs, sources, model } = this;
    const { n, depth, lattice, spec } = model;
    const slot = ++this.work % depth;
    for (let j = 0; j < inputs.length; j++) {
      sources[j] = ((slot - lattice.lags[j] + depth) % depth) * n + spec.reads[j];
      inputs[j] = ring[sources[j]];
    }
    model.equations.rhs(0, inputs, model.p, state);
    const { deep, tiny } = spec.numerics;
    let [size, rare] = [0, false];
    for (let i = 0; i < n; i++) rare ||= Math.abs(state[i]) < (spec.fragile ? deep : 1e20 * tiny);
    for (let j = 0; spec.fragile && j < inputs.length; j++) rare ||= Math.abs(inputs[j]) < deep;
    if (rare) model.equations.deep(0, inputs, model.p, this.careful);
    for (let i = 0; rare && i < n; i++) state[i] = this.careful[i];
    if (this.totals.weights.length)
      this.totals.corrections(state).forEach((share, i) => (state[i] += state[i] * share));
    for (let i = 0; i < n; i++) {
      ring[slot * n + i] = state[i] *= 1 - this.shake; // in the code of systems/wide.py, if tiny
      if (Math.abs(state[i]) < tiny && state[i])
        [state[i], this.sank] = [0, this.sank || this.work];
      size += Math.abs(state[i]);
    }
    if (this.tangent) this.stretch(this.tangent, slot, rare && spec.fragile);
    this.t = model.timeOf(this.work);
    return size;
  }

  /** @param {Float64Array} tangent @param {number} slot @param {boolean} deep */
  stretch(tangent, slot, deep) {
    const { inputs, sources, jacobian, image, model } = this;
    if (this.relative) model.equations.relative(0, inputs, model.p, this.careful);
    if (deep || this.relative) jacobian.set(this.careful.subarray(model.n));
    else model.equations.jacobian(0, inputs, model.p, jacobian);
    for (let i = 0; i < model.n; i++) {
      let sum = 0;
      for (let j = 0; j < inputs.length; j++) {
        const entry = jacobian[i * inputs.length + j];
        if (!model.spec.fragile || Number.isFinite(entry)) sum += entry * tangent[sources[j]];
      }
      image[i] = sum;
    }
    for (let i = 0; i < model.n; i++) tangent[slot * model.n + i] = image[i];
    if (slot) return;
    this.totals.turn(tangent, 0, this.state);
    let squares = 0;
    for (let k = 0; k < tangent.length; k++) squares += tangent[k] ** 2;
    const norm = squares > 1e-280 ? Math.sqrt(squares) : Math.hypot(...tangent);
    this.growth[0] += Math.log(norm);
    for (let k = 0; k < tangent.length; k++) tangent[k] /= norm || 1;
  }
}
