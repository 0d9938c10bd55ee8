// What a flow did within its last step, by the seventh-order interpolant of DOP853.

/** @import {FlowRun} from "./flow.js" */

/** Where between 0 and 1 a condition stops holding. @param {(x: number) => boolean} holds */
function bisect(holds) {
  let fraction = 0.5;
  for (let half = 0.25; half > 1e-10; half /= 2) fraction += holds(fraction) ? half : -half;
  return fraction;
}

export class Interpolant {
  /** @param {FlowRun} run */
  constructor(run) {
    this.run = run;
    this.coefficients = new Float64Array(7 * run.model.n);
    /** Whether they are those of the last step. */
    this.known = false;
  }

  /**
   * A held variable at a fraction of the step, or its slope there.
   * @param {number} i
   * @param {number} fraction
   * @param {boolean} [wantSlope]
   */
  at(i, fraction, wantSlope = false) {
    if (!this.known) this.fit();
    let value = 0;
    let slope = 0;
    for (let k = 6; k >= 0; k--) {
      const factor = k % 2 ? 1 - fraction : fraction;
      value += this.coefficients[7 * i + k];
      slope = slope * factor + (k % 2 ? -value : value);
      value *= factor;
    }
    return wantSlope ? slope : this.run.before[i] + value;
  }

  fit() {
    const { run, coefficients } = this;
    const { slopes, lastStep: h } = run;
    const { d } = run.model.spec.tableau;
    for (let s = run.wasQuick ? 1 : 13; s < 16; s++) run.stage(s, run.t - h, run.before, h);
    for (let i = 0; i < run.model.n; i++) {
      const change = run.held[i] - run.before[i];
      coefficients[7 * i] = change;
      coefficients[7 * i + 1] = h * slopes[0][i] - change;
      coefficients[7 * i + 2] = 2 * change - h * (slopes[0][i] + slopes[12][i]);
      for (let k = 0; k < 4; k++) {
        let sum = 0;
        for (let j = 0; j < 16; j++) sum += d[k][j] * slopes[j][i];
        coefficients[7 * i + 3 + k] = h * sum;
      }
    }
    this.known = true;
  }

  /** When a variable fell through zero. @param {number} i */
  zeroOf(i) {
    return this.run.t - (1 - bisect((fraction) => this.at(i, fraction) > 0)) * this.run.lastStep;
  }

  /** The time and the state at a maximum of a variable, if it had one. @param {number} i */
  peak(i) {
    const { run } = this;
    const sign = run.signs[i];
    const rises = sign * run.slopes[0][i] > 0;
    if (!(rises ? sign * run.slopes[12][i] <= 0 : sign * run.arriving[i] > 0)) return null;
    const fraction = rises ? bisect((share) => sign * this.at(i, share, true) > 0) : 0;
    const state = run.state.map((_, j) => run.released(j, this.at(j, fraction)));
    return { t: run.t - (1 - fraction) * run.lastStep, state };
  }
}
