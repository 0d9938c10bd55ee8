// One orbit of a flow. The method and the tolerance are the engine's (engine/flow_kernel.py):
// DOP853, with populations held as logarithms, and those under a ceiling by their odds.

/** @import {Ending, Numbers} from "./types.js" */
/** @import {Model} from "./equations.js" */
import { orthonormalise } from "./algebra.js";
import { Interpolant } from "./interpolant.js";
import { BEND, GENTLE, MOST_VECTORS } from "./quick.js";
import { keptPositive, ZeroWatch } from "./signs.js";
import { endingOf, Watchdog } from "./stalls.js";
import { Piece } from "./switches.js";
import { Totals } from "./totals.js";

const TANGENT_SLACK = 100;
const CAUTION = 0.8;
/** The logarithm of the odds of a variable that begins at its ceiling, and so stays. */
const AT_CEILING = 1e30;

/**
 * Quicker than `set` for a few numbers.
 * @param {Float64Array} to
 * @param {Float64Array} from
 * @param {number} count
 */
function copyInto(to, from, count) {
  for (let i = 0; i < count; i++) to[i] = from[i];
}

export class FlowRun {
  /** @param {Model} model @param {Numbers} start */
  constructor(model, start) {
    const { n, spec } = model;
    const width = (1 + MOST_VECTORS) * n;
    this.model = model;
    this.start = start;
    this.totals = new Totals(model, start);
    /** Which variables are held as logarithms just now. */
    this.logarithmic = spec.variables.map((variable) => variable.logarithmic);
    const kept = keptPositive(model, start);
    /** The populations that are held so only in deep troughs. */
    this.guarded = kept.map((is, i) => is && !this.logarithmic[i]);
    this.zeros = new ZeroWatch(model, start);
    this.piece = new Piece(model);
    this.watchdog = new Watchdog();
    this.signs = Float64Array.from(start, (x, i) => (this.logarithmic[i] ? Math.sign(x) : 1));
    /** The variables as they are held, and then the tangent vectors. */
    this.held = new Float64Array(width);
    /** Where one is not zero, it is the variable's odds that are held: see systems/ceilings.py. */
    this.inverseCeilings = new Float64Array(n);
    this.holdStart();
    this.p = Float64Array.of(...model.p, ...spec.ceilings.map((i) => this.inverseCeilings[i]));
    this.state = Float64Array.from(start);
    /** The state as the equations read it: with odds, where there is a ceiling. */
    this.inputs = this.state.map((x, i) => (this.inverseCeilings[i] ? this.input(i) : x));
    this.size = n;
    this.t = 0;
    /** @type {Ending | null} */
    this.ending = null;
    /** The forcing periods that have ended; infinite if steps need not land on those ends. */
    this.seasons = Infinity;
    /** Whether the last step did. */
    this.strobed = false;
    /** The logarithm of each tangent vector's stretching. */
    this.growth = new Float64Array(MOST_VECTORS);
    /** The steps tried, and how many may be. */
    this.work = 0;
    this.patience = 2 ** 19;
    this.tolerance = spec.numerics.tolerance;

    this.longest = Math.min(model.forced ? model.unit / 8 : 1e300, spec.numerics.maxStep ?? 1e300);
    this.proposed = Math.min(1e-2, this.longest);
    this.lastWish = this.proposed;
    /** Whether quick steps are wanted. They are slow to interpolate. */
    this.hurried = true;
    this.gentle = false;
    this.wasQuick = false;
    this.forcedSteps = 0;
    this.lastStep = 0;

    /** The slopes with which the orbit reached a switch, if the last step began at one. */
    this.arriving = new Float64Array(n);
    /** The rounding error of each rate. */
    this.noise = new Float64Array(n);
    this.before = new Float64Array(width);
    this.trial = new Float64Array(width);
    this.plain = new Float64Array(n);
    this.parts = new Float64Array(2 * n);
    this.results = new Float64Array(n + n * n);
    this.allSlopes = new Float64Array(width * spec.tableau.c.length);
    this.slopes = spec.tableau.c.map((_, s) => this.allSlopes.subarray(width * s, width * (s + 1)));
    this.interpolant = new Interpolant(this);
    this.passing = (/** @type {number} */ i) => this.interpolant.zeroOf(i);
    this.rates(0, this.held, this.slopes[12]);
  }

  holdStart() {
    const { model, start, held, totals } = this;
    start.forEach((x, i) => (held[i] = this.logarithmic[i] ? Math.log(Math.abs(x) || 1) : x));
    /** @type {number[]} */
    const heights = [];
    model.equations.ceilings(0, [], model.p, heights);
    model.spec.ceilings.forEach((i, k) => {
      const [x, height] = [start[i], heights[k]];
      // Odds cannot be added to a total.
      if (!(x > 0 && x <= height) || totals.weights.some((row) => row[i])) return;
      this.inverseCeilings[i] = 1 / height;
      held[i] = Math.min(Math.log((x * height) / (height - x)), AT_CEILING);
    });
  }

  /** An independent copy that is not drawn, and carries no tangent vectors. */
  probe() {
    const other = new FlowRun(this.model, this.start);
    const { t, ending, tolerance, proposed, lastWish, patience } = this;
    Object.assign(other, { t, ending, tolerance, proposed, lastWish, patience });
    Object.assign(other.piece, this.piece);
    Object.assign(other.zeros, this.zeros);
    other.logarithmic = [...this.logarithmic];
    for (const name of /** @type {const} */ (["held", "state", "inputs", "noise"]))
      other[name].set(this[name]);
    other.rates(t, other.held, other.slopes[12]);
    return other;
  }

  /** From now on end a step with each forcing period, if the model has one. */
  strobe() {
    if (this.model.spec.forced) this.seasons = Math.floor(this.t / this.model.unit + 1e-9);
  }

  /** Give it other numerical errors, so that it is a second run of its orbit. */
  vary() {
    const { finer, fineEnough } = this.model.spec.numerics;
    this.tolerance = Math.min(this.tolerance / finer, fineEnough);
  }

  /** Change each variable by a small share of itself. @param {number[]} shares */
  nudge(shares) {
    shares.forEach(
      (share, i) => (this.held[i] += share * (this.logarithmic[i] ? 1 : this.held[i])),
    );
    this.refresh();
  }

  /** Bring the state and its slopes into line with what is held. */
  refresh() {
    for (let i = 0; i < this.model.n; i++) {
      this.inputs[i] = this.input(i);
      this.state[i] = this.released(i, this.held[i]);
    }
    this.rates(this.t, this.held, this.slopes[12]);
  }

  /** From now on carry so many tangent vectors. @param {number} count */
  followTangents(count) {
    const { held, model } = this;
    const { n } = model;
    this.size = (1 + count) * n;
    for (let k = 0; k < count * n; k++) held[n + k] = Math.cos(1 + 2 * k * k);
    for (let first = n; first < this.size; first += n) this.totals.turn(held, first, this.state);
    orthonormalise(held, n, count, this.growth);
    this.growth.fill(0);
    this.rates(this.t, held, this.slopes[12]);
  }

  /** A held value as the equations read it. @param {number} i */
  input(i, held = this.held[i]) {
    if (!this.logarithmic[i]) return this.guarded[i] && held < 0 ? 0 : held;
    if (this.inverseCeilings[i]) held = Math.min(held, this.model.spec.numerics.largestOdds);
    return this.signs[i] * Math.exp(held);
  }

  /** A held value as the variable itself. @param {number} i @param {number} held */
  released(i, held) {
    return this.belowCeiling(i, this.input(i, held));
  }

  /** @param {number} i @param {number} odds */
  belowCeiling(i, odds) {
    const inverse = this.inverseCeilings[i];
    return inverse ? odds / (1 + inverse * odds) : odds;
  }

  /**
   * The logarithm of a population, however small; NaN for another variable. Under a ceiling it is
   * that of x(1 - x/ceiling), which is rare at both ends.
   * @param {number} i
   */
  log(i) {
    const held = this.held[i];
    if (!this.logarithmic[i]) return this.guarded[i] ? Math.log(held) : NaN;
    if (!this.signs[i] || held >= AT_CEILING) return -Infinity;
    if (!this.inverseCeilings[i]) return held;
    const over = held + Math.log(this.inverseCeilings[i]);
    return held - 2 * (Math.max(over, 0) + Math.log1p(Math.exp(-Math.abs(over))));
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
    const { plain, signs, p, logarithmic, guarded, parts, results } = this;
    const { n, equations, spec } = this.model;
    let deep = false;
    for (let i = 0; i < n; i++) {
      plain[i] = this.input(i, held[i]);
      const rare = spec.fragile && Math.abs(plain[i]) < spec.numerics.deep;
      deep ||= logarithmic[i] && (guarded[i] || rare);
    }
    t = this.piece.inside(t);
    if (this.size > n) equations.linearised(t, plain, p, results);
    else if (!deep) equations.held(t, plain, p, results);
    if (deep) {
      for (let i = 0; i < n; i++) {
        parts[i] = logarithmic[i] ? signs[i] : plain[i];
        parts[n + i] = logarithmic[i] ? held[i] : 0;
      }
      equations.deep(t, parts, p, results);
    }
    for (let i = 0; i < n; i++) {
      const gone = guarded[i] && !logarithmic[i] && held[i] === 0 && this.state[i] === 0;
      // A rate within its rounding error is none, or it could carry an orbit past a double root.
      const none =
        signs[i] === 0 || (gone && results[i] < 0) || Math.abs(results[i]) < this.noise[i];
      out[i] = none ? 0 : results[i];
    }
    for (let first = n; first < this.size; first += n) {
      for (let i = 0; i < n; i++) {
        let sum = 0;
        for (let j = 0; j < n; j++) {
          const entry = results[n + i * n + j];
          if (!spec.fragile || Number.isFinite(entry)) sum += entry * held[first + j];
        }
        out[first + i] = sum;
      }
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
    const weights = this.model.equations.weights[s];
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
      plain &&= this.signs[i] !== 0 && !(watched && this.state[i] <= 1e9 * spec.numerics.deep);
    }
    return plain;
  }

  /** All the stages of a step, with the same outcome as `stage` has. @param {number} h */
  quickStages(h) {
    const { held, trial, plain } = this;
    const { n, equations } = this.model;
    equations.quickStages(this.size / n - 1)(this, h);
    for (let i = 0; i < this.size; i++) {
      const bent = i < n && this.logarithmic[i] ? trial[i] * BEND : 0;
      if (bent) trial[i] = Math.abs(bent) < 0.25 ? Math.log1p(bent) / BEND : NaN;
      trial[i] += held[i];
      this.slopes[12][i] /= 1 + bent;
      if (i < n) plain[i] = this.input(i, trial[i]);
    }
  }

  /**
   * The squared error of the step just tried, in tolerances.
   * @param {number} h
   */
  error(h) {
    const { held, trial, allSlopes, parts: shares } = this;
    const { n, spec } = this.model;
    const { e5, e3 } = spec.tableau;
    const width = held.length;
    if (this.size > n) this.findShares(shares);
    let fifth = 0;
    let third = 0;
    let tangent = 0;
    for (let i = 0; i < this.size; i++) {
      let allowed = this.tolerance;
      if (i >= n) {
        if (i % n === 0) {
          tangent = 0;
          for (let j = i; j < i + n; j++) tangent = Math.max(tangent, Math.abs(held[j]));
        }
        allowed *= Math.max(Math.abs(held[i]), Math.abs(trial[i]), tangent * shares[i % n]);
        allowed = allowed * TANGENT_SLACK + 1e-290;
      } else if (this.logarithmic[i]) {
        allowed *= Math.max(1, Math.abs(held[i]) * 1e-3);
      } else {
        allowed *= Math.max(Math.abs(held[i]), Math.abs(trial[i]));
        allowed += 0.5 * this.noise[i] * h + 1e-100;
      }
      let high = 0;
      let low = 0;
      for (let j = 0; j < 12; j++) {
        high += e5[j] * allSlopes[width * j + i];
        low += e3[j] * allSlopes[width * j + i];
      }
      fifth += ((h * high) / allowed) ** 2;
      third += ((h * low) / allowed) ** 2;
    }
    return third < Infinity ? fifth * (fifth / (fifth + 0.01 * third + 1e-300)) : NaN;
  }

  /**
   * The least share of a tangent vector that matters in each variable. A rare population's is as
   * small as the population, and grows back with it.
   * @param {Float64Array} shares
   */
  findShares(shares) {
    const { n, spec } = this.model;
    let largest = 1e-300;
    for (let i = 0; i < n; i++) {
      const over = 1 / (1 + this.inverseCeilings[i] * this.inputs[i]);
      largest = Math.max(largest, (shares[i] = Math.abs(this.inputs[i]) * over * over));
    }
    const least = spec.fragile ? 1e-7 : 0; // a ratio's slopes, and their rounding, stay large
    for (let i = 0; i < n; i++)
      shares[i] = this.logarithmic[i] || this.guarded[i] ? shares[i] / largest + least : 1;
  }

  /**
   * Take one accepted step, ending at `until` at the latest, or set `ending`.
   * @param {number} until
   */
  step(until) {
    const { held, trial, slopes, noise, model, t } = this;
    const season = (this.seasons + 1) * model.unit;
    const { escape, deep, rounding } = model.spec.numerics;
    for (let i = 0; i < model.n; i++) this.arriving[i] = 0;
    if (t >= this.piece.end) {
      if (t > 0) copyInto(this.arriving, slopes[12], model.n);
      this.piece.renew(t, Math.min(this.proposed, Math.min(until, season) - t));
      this.rates(t, held, slopes[12]);
    }
    const target = Math.min(until, season, this.piece.end);
    model.equations.noise(this.piece.inside(t), this.inputs, this.p, noise);
    for (let i = 0; i < model.n; i++) {
      noise[i] = noise[i] < Infinity ? noise[i] * rounding : 0;
      if (!this.guarded[i]) continue;
      if (this.logarithmic[i] ? this.state[i] > 1e9 * deep : held[i] > 0 && held[i] < deep)
        this.reform(i, !this.logarithmic[i]);
    }
    copyInto(slopes[0], slopes[12], this.size);
    for (;;) {
      if (++this.work >= this.watchdog.due && this.watchdog.isRunaway(this))
        return this.end("escaped");
      if (this.work >= this.patience) return this.end("unfinished");
      const h = Math.min(this.proposed, target - t);
      if ((this.wasQuick = this.mayBeQuick())) this.quickStages(h);
      else for (let s = 1; s <= 12; s++) this.stage(s, t, held, h);
      let reach = 0;
      let steepest = 0;
      let mild = true;
      for (let i = 0; i < model.n; i++) {
        const logarithmic = this.logarithmic[i];
        reach = Math.max(reach, Math.abs(this.belowCeiling(i, this.plain[i])) / escape);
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
    const { held, size, state, totals } = this;
    const { n } = this.model;
    copyInto(this.before, held, size);
    copyInto(held, this.trial, size);
    this.t = t;
    this.lastStep = h;
    this.interpolant.known = false;
    let moved = totals.weights.length > 0;
    for (let i = 0; i < n; i++) {
      state[i] = this.belowCeiling(i, (this.inputs[i] = this.plain[i]));
      if (!this.guarded[i] || this.logarithmic[i] || held[i] >= 0) continue;
      held[i] = 0;
      moved = true;
    }
    if (totals.weights.length) {
      const shares = totals.corrections(state);
      for (let i = 0; i < n; i++) held[i] += shares[i] * (this.logarithmic[i] ? 1 : state[i]);
      for (let first = n; first < size; first += n) totals.turn(held, first, state);
    }
    if (moved) this.refresh();
    this.zeros.see(state, this.passing);
    if (size > n) orthonormalise(held, n, size / n - 1, this.growth, this.slopes[12]);
  }

  /** @param {"escaped" | "unfinished"} kind  Unless something else has stopped it. */
  end(kind) {
    this.ending = endingOf(this, kind);
  }
}
