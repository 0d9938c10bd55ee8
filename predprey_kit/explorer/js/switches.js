// A stretch of time without a switch in it, found as engine/switches.py finds it.

/** @import {Model} from "./equations.js" */

export class Piece {
  /** @param {Model} model */
  constructor(model) {
    this.model = model;
    this.beginning = -Infinity;
    this.end = model.spec.code.switches ? 0 : Infinity;
    this.last = Infinity;
    this.blind = 0;
  }

  /** Move on to the piece that begins now. @param {number} t @param {number} step */
  renew(t, step) {
    const { equations, p, spec } = this.model;
    const hair = Math.max(Math.abs(t), step) * spec.numerics.hair;
    const doubt = [0];
    let [reached, width] = [t + 2 * hair, Math.max(step, 8 * hair)];
    this.beginning = reached;
    for (let k = 0; k < 128 && width > hair / 8 && reached < t + 1e3 * step; k++) {
      equations.switches(reached - hair / 2, [reached + width], p, doubt);
      if (doubt[0] === 0) reached += width;
      width *= doubt[0] === 0 ? 2 : 0.25;
    }
    this.blind = reached > this.beginning + 64 * hair ? 0 : 2 * this.blind + hair;
    this.end = reached + this.blind;
    this.last = this.end - Math.abs(this.end) * spec.numerics.hair;
  }

  /** The time at which to read the equations. @param {number} t */
  inside(t) {
    return Math.max(Math.min(t, this.last), this.beginning);
  }
}
