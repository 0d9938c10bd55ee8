// One orbit of a flow. The method, the tolerance and the rules for escape are the engine's
// (engine/flow_kernel.py and engine/stalls.py): DOP853, with populations held as logarithms.

/** @import {Ending, Numbers} from "./types.js" */
/** @import {Model} from "./equations.js" */
import { BEND, GENTLE } from "./quick.js";
import { keptPositive, ZeroWatch } from "./signs.js";
import { Piece } from "./switches.js";

const FIRST_LOOK = 2 ** 16;
const MOST_ATTEMPTS = 2 ** 19;
const TANGENT_SLACK = 100;
const CAUTION = 0.8;

/** Where between 0 and 1 a condition stops holding. @param {(x: number) => boolean} holds */
function bisect(holds) {
  let fraction = 0.5;
  for (let half = 0.25; half > 1e-10; half /= 2) fraction += holds(fraction) ? half : -half;
  return fraction;
}

/** Quicker than `set` for a few numbers. @param {Float64Array} to @param {Float64Array} from */
function copyInto(to, from) {
  for (let i = 0; i < to.length; i++) to[i] = from[i];
}

export class FlowRun {
  /**
   * @param {Model} model
   * @param {Numbers} start
   * @param {number} longest  The longest step allowed, if there is no forcing period.
   */
  constructor(model, start, longest) {
    const { n, spec } = model;
    this.model = model;
    this.start = start;
    /** Which variables are held as logarithms just now. */
    this.logarithmic = spec.variables.map((variable) => variable.logarithmic);
    const kept = keptPositive(model, start);
    /** The populations that are held so only in deep troughs. */
    this.guarded = kept.map((is, i) => is && !this.logarithmic[i]);
    this.zeros = new ZeroWatch(model, start);
    this.piece = new Piece(model);
    /** The slopes with which the orbit reached a switch, if the last step began at one. */
    this.arriving = new Float64Array(2 * n);
    this.signs = Float64Array.from(start, (x, i) => (this.logarithmic[i] ? Math.sign(x) : 1));
    /** The variables as they are held, and then a tangent vector. */
    this.held = new Float64Array(2 * n);
    start.forEach((x, i) => (this.held[i] = this.logarithmic[i] ? Math.log(Math.abs(x) || 1) : x));
    this.state = Float64Array.from(start);
    this.size = n;
    this.t = 0;
    /** @type {Ending | null} */
    this.ending = null;
    /** Whether the last step ended a forcing period. */
    this.strobed = false;
    /** The logarithm of the tangent vector's stretching. */
    this.growth = 0;
    this.work = 0;
    this.tolerance = spec.rules.tolerance;

    this.longest = Math.min(spec.forced ? model.unit / 8 : longest, spec.rules.maxStep ?? Infinity);
    this.proposed = Math.min(1e-2, this.longest);
    this.lastWish = this.proposed;
    /** Whether quick steps are wanted. They are slow to interpolate. */
    this.hurried = false;
    this.gentle = false;
    this.wasQuick = false;
    this.seasons = 0;
    this.forcedSteps = 0;
    this.lastStep = 0;
    this.look = { due: FIRST_LOOK, t: 0, step: 0 };
    this.huge = 1e4 * (1 + Math.max(...this.state.map(Math.abs)));

    this.before = new Float64Array(2 * n);
    this.trial = new Float64Array(2 * n);
    this.plain = new Float64Array(n);
    this.scratch = new Float64Array(n * n);
    this.parts = new Float64Array(2 * n);
    this.careful = new Float64Array(n + n * n);
    this.allSlopes = new Float64Array(2 * n * spec.tableau.c.length);
    this.slopes = spec.tableau.c.map((_, s) => this.allSlopes.subarray(2 * n * s, 2 * n * (s + 1)));
    this.weights = spec.tableau.a.map((row) => Float64Array.from(row));
    this.interpolant = new Float64Array(7 * n);
    this.interpolated = false;
    /** When, in the last step, a variable fell through zero. */
    this.passing = (/** @type {number} */ i) =>
      this.t - (1 - bisect((fraction) => this.within(i, fraction) > 0)) * this.lastStep;
    this.rates(0, this.held, this.slopes[12]);
  }

  /** From now on carry a tangent vector. Nothing more will be drawn. */
  followTangent() {
    this.hurried = true;
    const { n } = this.model;
    for (let i = 0; i < n; i++) this.held[n + i] = Math.cos(1 + 2 * i) / Math.sqrt(n);
    this.size = 2 * n;
    this.rates(this.t, this.held, this.slopes[12]);
  }

  /** @param {number} i @param {number} held */
  released(i, held) {
    if (this.logarithmic[i]) return this.signs[i] * Math.exp(held);
    return this.guarded[i] && held < 0 ? 0 : held;
  }

  /** The logarithm of a population, however small; NaN for another variable. @param {number} i */
  log(i) {
    if (this.logarithmic[i]) return this.signs[i] ? this.held[i] : -Infinity;
    return this.guarded[i] ? Math.log(this.held[i]) : NaN;
  }

  /**
   * Hold a population as its logarithm, or as itself.
   * @param {number} i
   * @param {boolean} logarithmic
   */
  reform(i, logarithmic) {
    this.held[i] = logarithmic ? Math.log(this.held[i]) : Math.exp(this.held[i]);
    this.logarithmic[i] = logarithmic;
    this.rates(this.t, this.held, this.slopes[12]);
  }

  /**
   * @param {number} t
   * @param {Float64Array} held
   * @param {Float64Array} out
   */
  rates(t, held, out) {
    const { plain, scratch, signs } = this;
    const { n, p, equations, spec } = this.model;
    const { logarithmic, guarded, parts, careful } = this;
    let deep = false;
    for (let i = 0; i < n; i++) {
      plain[i] = this.released(i, held[i]);
      deep ||= logarithmic[i] && (guarded[i] || (spec.fragile && Math.abs(plain[i]) < spec.rules.deep));
    }
    t = this.piece.inside(t);
    if (deep) {
      for (let i = 0; i < n; i++) {
        parts[i] = logarithmic[i] ? signs[i] : plain[i];
        parts[n + i] = logarithmic[i] ? held[i] : 0;
      }
      equations.deep(t, parts, p, careful);
      for (let i = 0; i < n; i++) out[i] = careful[i];
    } else {
      equations.held(t, plain, p, out);
    }
    for (let i = 0; i < n; i++) {
      const gone = guarded[i] && !logarithmic[i] && held[i] === 0 && this.state[i] === 0;
      if (signs[i] === 0 || (gone && out[i] < 0)) out[i] = 0;
    }
    if (this.size === n) return;
    if (deep && spec.fragile) scratch.set(careful.subarray(n));
    else equations.jacobian(t, plain, p, scratch);
    for (let k = 0; spec.fragile && k < n * n; k++) if (!Number.isFinite(scratch[k])) scratch[k] = 0;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += scratch[i * n + j] * held[n + j];
      out[n + i] = sum;
    }
  }

  /**
   * @param {number} s
   * @param {number} t
   * @param {Float64Array} from
   * @param {number} h
   */
  stage(s, t, from, h) {
    const { slopes, trial, size } = this;
    const weights = this.weights[s];
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < s; j++) sum += weights[j] * slopes[j][i];
      trial[i] = from[i] + h * sum;
    }
    this.rates(t + h * this.model.spec.tableau.c[s], trial, slopes[s]);
  }

  /** Whether the next step needs none of the care that `rates` takes. */
  mayBeQuick() {
    const { n, spec } = this.model;
    let plain = this.hurried && this.gentle && (this.size === n || !spec.fragile);
    for (let i = 0; i < n; i++) {
      const watched = this.guarded[i] || (spec.fragile && this.logarithmic[i]);
      plain &&= this.signs[i] !== 0 && !(watched && this.state[i] <= 1e9 * spec.rules.deep);
    }
    return plain;
  }

  /** All the stages of a step, with the same outcome as `stage` has. @param {number} h */
  quickStages(h) {
    const { held, trial, plain } = this;
    const { n, equations } = this.model;
    equations.quickStages[Number(this.size > n)](this, h);
    for (let i = 0; i < this.size; i++) {
      const bent = i < n && this.logarithmic[i] ? trial[i] * BEND : 0;
      if (bent) trial[i] = Math.abs(bent) < 0.25 ? Math.log1p(bent) / BEND : NaN;
      trial[i] += held[i];
      this.slopes[12][i] /= 1 + bent;
      if (i < n) plain[i] = this.released(i, trial[i]);
    }
  }

  /**
   * The squared error of the step just tried, in tolerances.
   * @param {number} h
   */
  error(h) {
    const { held, trial, allSlopes, scratch } = this;
    const { n, p, equations, spec } = this.model;
    const { tolerance } = this;
    const { e5, e3 } = spec.tableau;
    equations.noise(this.t, this.state, p, scratch);
    const leastShare = spec.fragile ? 1e-7 : 0; // a ratio's slopes, and their rounding, stay large
    let fifth = 0;
    let third = 0;
    let tangent = 0;
    let largest = 1e-300;
    for (let i = n; i < this.size; i++) {
      tangent = Math.max(tangent, Math.abs(held[i]));
      largest = Math.max(largest, Math.abs(this.state[i - n]));
    }
    for (let i = 0; i < this.size; i++) {
      let allowed = tolerance;
      if (i >= n) {
        // A rare population's share of the vector is as small as the population.
        const rare = this.logarithmic[i - n] || this.guarded[i - n];
        const least = tangent * (rare ? Math.abs(this.state[i - n]) / largest + leastShare : 1);
        allowed *= Math.max(Math.abs(held[i]), Math.abs(trial[i]), least) * TANGENT_SLACK;
        allowed += 1e-290;
      } else if (this.logarithmic[i]) {
        allowed *= Math.max(1, Math.abs(held[i]) * 1e-3);
      } else {
        const rounding = scratch[i] * h * 32 * Number.EPSILON;
        allowed *= Math.max(Math.abs(held[i]), Math.abs(trial[i]));
        allowed += (rounding < Infinity ? rounding : 0) + 1e-100;
      }
      let high = 0;
      let low = 0;
      for (let j = 0; j < 12; j++) {
        high += e5[j] * allSlopes[2 * n * j + i];
        low += e3[j] * allSlopes[2 * n * j + i];
      }
      fifth += ((h * high) / allowed) ** 2;
      third += ((h * low) / allowed) ** 2;
    }
    return third < Infinity ? fifth * (fifth / (fifth + 0.01 * third + 1e-300)) : NaN;
  }

  /**
   * Take one accepted step, ending at `until` at the latest, or set `ending`.
   * @param {number} until
   */
  step(until) {
    const { held, trial, slopes, model, t } = this;
    const season = model.spec.forced ? (this.seasons + 1) * model.unit : Infinity;
    const { escape, deep } = model.spec.rules;
    for (let i = 0; i < model.n; i++) this.arriving[i] = 0;
    if (t >= this.piece.end) {
      if (t > 0) this.arriving.set(slopes[12]);
      this.piece.renew(t, Math.min(this.proposed, Math.min(until, season) - t));
      this.rates(t, held, slopes[12]);
    }
    const target = Math.min(until, season, this.piece.end);
    for (let i = 0; i < model.n; i++) {
      if (!this.guarded[i]) continue;
      if (this.logarithmic[i] ? this.state[i] > 1e9 * deep : held[i] > 0 && held[i] < deep)
        this.reform(i, !this.logarithmic[i]);
    }
    copyInto(slopes[0], slopes[12]);
    for (;;) {
      if (++this.work >= this.look.due && this.isHopeless()) return;
      const h = Math.min(this.proposed, target - t);
      if ((this.wasQuick = this.mayBeQuick())) this.quickStages(h);
      else for (let s = 1; s <= 12; s++) this.stage(s, t, held, h);
      let reach = 0;
      let steepest = 0;
      let mild = true;
      for (let i = 0; i < model.n; i++) {
        const logarithmic = this.logarithmic[i];
        reach = Math.max(reach, Math.abs(this.plain[i]) / escape);
        if (logarithmic) steepest = Math.max(steepest, Math.abs(trial[i] - held[i]));
        mild &&= Math.abs(trial[i] - held[i]) < 1e-3 * (logarithmic ? 1 : Math.abs(held[i]) + 1);
      }
      const error = reach < 2 ? this.error(h) : NaN;

      // Steps shrink to the spacing of floats at a blow-up, and also at a jump in the equations.
      // A few mild steps pass a jump; nothing passes a blow-up.
      const shortest = Math.abs(t) * 16 * Number.EPSILON + 1e-200;
      const stuck = !(error <= 1) && h <= shortest;
      const forced = stuck && mild && this.forcedSteps < 30;
      this.forcedSteps = this.forcedSteps * 0.999 + Number(forced);
      if (stuck && !forced) {
        // A logarithm leaps when a supply sets in; the population itself does not.
        const leaping = this.guarded.findIndex((is, i) => is && this.logarithmic[i]);
        if (leaping < 0) return this.end("escaped");
        this.reform(leaping, false);
        slopes[0].set(slopes[12]);
        continue;
      }
      const accepted = error <= 1 || forced;
      const landed = accepted && h >= target - t;
      const root = Math.sqrt(Math.sqrt(Math.sqrt(Math.sqrt(error))));
      const next = h * (root < 5 * CAUTION ? Math.min(CAUTION / root, 6) : 0.2);
      const wish = landed ? Math.max(next, this.proposed) : next;
      this.proposed = Math.max(Math.min(wish, this.lastWish, this.longest), shortest);
      this.lastWish = wish;
      this.gentle = steepest * this.proposed < GENTLE * h;
      if (!accepted) continue;

      this.accept(h, landed ? target : t + h);
      this.strobed = this.t === season;
      if (this.strobed) this.seasons++;
      if (reach >= 1) this.end("escaped");
      return;
    }
  }

  /** @param {number} h @param {number} t */
  accept(h, t) {
    const { held, size } = this;
    const { n } = this.model;
    copyInto(this.before, held);
    copyInto(held, this.trial);
    copyInto(this.state, this.plain);
    this.t = t;
    this.lastStep = h;
    this.interpolated = false;
    for (let i = 0; i < n; i++) {
      if (!this.guarded[i] || this.logarithmic[i] || held[i] >= 0) continue;
      held[i] = 0;
      this.rates(t, held, this.slopes[12]);
    }
    this.zeros.see(this.state, this.passing);
    if (size === n) return;
    let squares = 0;
    for (let i = n; i < size; i++) squares += held[i] ** 2;
    const norm = Math.sqrt(squares);
    this.growth += Math.log(norm);
    for (let i = n; i < size; i++) {
      held[i] /= norm;
      this.slopes[12][i] /= norm;
    }
  }

  /** Stop an orbit that grows ever larger and faster, or whose steps are too many. */
  isHopeless() {
    const { look } = this;
    const step = (this.t - look.t) / (look.due === FIRST_LOOK ? look.due : look.due / 2);
    const runaway = step < 0.75 * look.step && this.state.some((x) => Math.abs(x) > this.huge);
    this.look = { due: 2 * look.due, t: this.t, step };
    if (runaway || this.work >= MOST_ATTEMPTS) this.end(runaway ? "escaped" : "unfinished");
    return this.ending !== null;
  }

  /** @param {Ending["kind"]} kind */
  end(kind) {
    const sizes = this.state.map(Math.abs);
    const largest = Math.max(...sizes);
    const variable = largest > this.huge ? sizes.indexOf(largest) : null;
    // Steps also stay short at a jump in the equations, or where they divide by what has died out.
    const { jumps, fragile, rules } = this.model.spec;
    const gone = (/** @type {number} */ x, /** @type {number} */ i) => {
      const rate = this.slopes[12][i] * (this.logarithmic[i] ? x : 1);
      return x <= 1e-9 * this.start[i] && Math.abs(rate) * this.t <= 1e-2 * this.start[i];
    };
    if (fragile && this.t > 0 && sizes.every(gone)) kind = "extinct";
    else if (jumps && variable === null && !rules.maxStep) kind = "caught";
    this.ending = { kind, time: this.t, variable };
  }

  /**
   * A held variable at a fraction of the last step, to seventh order; or its slope there.
   * @param {number} i
   * @param {number} fraction
   * @param {boolean} [wantSlope]
   */
  within(i, fraction, wantSlope = false) {
    if (!this.interpolated) this.interpolate();
    let [value, slope] = [0, 0];
    for (let k = 6; k >= 0; k--) {
      const factor = k % 2 ? 1 - fraction : fraction;
      value += this.interpolant[7 * i + k];
      slope = slope * factor + (k % 2 ? -value : value);
      value *= factor;
    }
    return wantSlope ? slope : this.before[i] + value;
  }

  interpolate() {
    const { slopes, interpolant, lastStep: h } = this;
    const { d } = this.model.spec.tableau;
    for (let s = this.wasQuick ? 1 : 13; s < 16; s++) this.stage(s, this.t - h, this.before, h);
    for (let i = 0; i < this.model.n; i++) {
      const change = this.held[i] - this.before[i];
      interpolant[7 * i] = change;
      interpolant[7 * i + 1] = h * slopes[0][i] - change;
      interpolant[7 * i + 2] = 2 * change - h * (slopes[0][i] + slopes[12][i]);
      for (let k = 0; k < 4; k++) {
        let sum = 0;
        for (let j = 0; j < 16; j++) sum += d[k][j] * slopes[j][i];
        interpolant[7 * i + 3 + k] = h * sum;
      }
    }
    this.interpolated = true;
  }

  /**
   * The maximum of variable `i` in the last step, if it had one.
   * @param {number} i
   */
  peak(i) {
    const sign = this.signs[i];
    const rises = sign * this.slopes[0][i] > 0;
    if (!(rises ? sign * this.slopes[12][i] <= 0 : sign * this.arriving[i] > 0)) return null;
    const fraction = rises ? bisect((at) => sign * this.within(i, at, true) > 0) : 0;
    const state = this.state.map((_, j) => this.released(j, this.within(j, fraction)));
    return { t: this.t - (1 - fraction) * this.lastStep, state };
  }
}
