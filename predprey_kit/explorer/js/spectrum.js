// The equilibrium whose eigenvalues are shown, and its trail along a slider. spectrum.py chooses
// by the same rule for the still picture.

/** @import {Job, Slider, Spec} from "./types.js" */
/** @import {Complex} from "./algebra.js" */
/** @import {Equilibrium} from "./equilibria.js" */
/** @import {Explorer} from "./explorer.js" */
import { complex, determinant, eigenvalues, modulus } from "./algebra.js";
import { Model } from "./equations.js";
import { companion, stabilityAt } from "./equilibria.js";
import { Rests } from "./newton.js";
import { stopsWithin } from "./stops.js";
import { written } from "./text.js";
import { Totals } from "./totals.js";

/** @typedef {Equilibrium & {roots: Complex[], name: string}} Linearised */

const GUESSES = 24;
const MOST_ROOTS = 64;

/** Which species an equilibrium has. @param {Spec} spec @param {number[]} state */
function company({ variables }, state) {
  if (variables.length < 2 || !variables.some(({ restsAtZero }) => restsAtZero))
    return "Equilibrium";
  if (state.some((x) => x < 0)) return "Equilibrium";
  const present = variables.filter((_, i) => state[i]).map(({ word, symbol }) => word || symbol);
  if (present.length === state.length) return "Coexistence";
  return present.length ? `Only ${present.join(", ")}` : "Extinction";
}

/**
 * The lower, the better an equilibrium suits; the first number that differs decides.
 * @param {Rests} rests
 * @param {number[]} state
 * @param {number[]} start
 */
function misfit(rests, state, start) {
  const { equilibrium: asked, variables, kind } = rests.model.spec;
  const target = asked ?? start;
  const count = (/** @type {(x: number, i: number) => boolean} */ test) =>
    state.filter(test).length;
  const negative = count((x, i) => x < 0 && target[i] >= 0 && variables[i].restsAtZero);
  const distance = Math.hypot(...state.map((x, i) => (x - target[i]) / (Math.abs(start[i]) || 1)));
  if (asked) return [count((x, i) => !x !== !asked[i]), negative, distance];
  // A saddle between two basins has the wrong sign of this determinant ever to be stable.
  const own = Number(kind !== "flow");
  const { matrix } = rests.totals.within(rests.undelayed(state), state);
  const turned = matrix.map((row, i) => row.map((a, j) => complex(own * Number(i === j) - a)));
  const divides = Number(matrix.length && determinant(turned).re < 0);
  return [negative, count((x, i) => !x && variables[i].restsAtZero), divides, distance];
}

/** Eigenvalues, the least stable first, unless there are too many. @param {Model} model @param {number[][]} matrix */
export function rootsOf(model, matrix) {
  const { spec } = model;
  if (spec.kind === "delay map" && model.depth * model.n > MOST_ROOTS) return null;
  const growth = (/** @type {Complex} */ z) => (spec.kind === "flow" ? z.re : modulus(z));
  const found = eigenvalues(companion(model, matrix));
  const small = 1e-12 * Math.max(...found.map(modulus));
  return found
    .map((z) =>
      complex(
        Math.abs(z.re) > small ? z.re : 0,
        Math.abs(z.im) > 1e-6 * modulus(z) + small ? z.im : 0,
      ),
    )
    .sort((a, b) => growth(b) - growth(a));
}

/**
 * The equilibrium that matters, with its eigenvalues; or why there are none.
 * @param {Model} model
 * @param {number[]} start
 * @param {number[][]} hints  States near which it may be.
 * @returns {Linearised | string}
 */
export function linearise(model, start, hints) {
  const { spec } = model;
  if (model.problem) return model.problem;
  if (model.readsTime) return "Equations that depend on the time have no equilibrium.";
  const rests = new Rests(model, new Totals(model, start));
  // The linear system keeps both eigenvalues where a determinant of zero conserves something.
  if (spec.linear) rests.totals.weights = [];
  let random = 1;
  const draw = () => (random = (random * 48271) % 2147483647) / 2147483647;
  const scattered = Array.from({ length: GUESSES }, (_, k) =>
    start.map((x, i) =>
      spec.variables[i].restsAtZero && k % 3 === 0 && draw() < 0.5
        ? 0
        : (x || 1) * 10 ** (3 * draw() - 1.5),
    ),
  );
  const ranked = [start.map(() => 0), spec.equilibrium ?? start, ...hints, ...scattered]
    .map((guess) => rests.near(guess, 50))
    .filter((state) => state !== null)
    .map((state) => state.map((x, i) => (Math.abs(x) < 1e-12 * Math.abs(start[i]) ? 0 : x)))
    .filter((state) => state.every((x, i) => Math.abs(x) < 1e12 * (Math.abs(start[i]) || 1)))
    .map((state) => ({ state, marks: misfit(rests, state, start) }))
    .sort((a, b) => a.marks.map((mark, k) => mark - b.marks[k]).find(Boolean) ?? 0);
  const state = spec.linear ? start.map(() => 0) : ranked[0]?.state;
  if (!state) return "No equilibrium was found.";
  const sizes = state.map((x, i) => Math.abs(x || start[i]) || 1);
  const stability = stabilityAt(rests, state, sizes);
  if (!stability) return "The equations have no derivative at the equilibrium.";
  const { matrix, ...words } = stability;
  const roots = rootsOf(model, matrix);
  if (!roots) return "These lags give too many roots to draw.";
  return { state, ...words, roots, name: spec.linear ? "Equilibrium" : company(spec, state) };
}

/** Such as "Coexistence at (1, 2): stable focus." @param {Linearised} point */
export const introduce = ({ name, state, kind }) =>
  `${name} at (${state.map((x) => written(x, 3)).join(", ")}): ${kind}.`;

/** What the panels of eigenvalues and of trace and determinant both draw. */
export class Spectrum {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** @type {Linearised | string} */
    this.point = "";
    /**
     * The slider that moved last.
     * @type {Slider | undefined}
     */
    this.slider = explorer.spec.sliders[0];
    /** @type {Linearised[]} */
    this.trail = [];
    this.values = explorer.state.values;
    this.key = "";
  }

  /** Follow the state, and begin a new trail if anything but its own slider has changed. Gives the equilibrium. */
  update() {
    const { spec, state, equations, scheduler, spans } = this.explorer;
    const moved = spec.sliders.filter(({ parameter: j }) => state.values[j] !== this.values[j]);
    if (moved.length === 1) [this.slider] = moved;
    this.values = state.values;
    const hints = [0.25, 0.5, 1].map((part) => spans.map(({ high }) => part * high));
    if (typeof this.point !== "string") hints.push(this.point.state);
    this.point = linearise(new Model(equations, state.values), state.starts[0], hints);
    const { slider } = this;
    const others = state.values.map((value, j) => (j === slider?.parameter ? null : value));
    const key = JSON.stringify([others, state.starts[0]]);
    if (slider && key !== this.key) scheduler.begin("trail", this.follow(slider, hints));
    this.key = key;
    return typeof this.point === "string" ? undefined : this.point.state;
  }

  /** @param {Slider} slider @param {number[][]} hints @returns {Job} */
  *follow(slider, hints) {
    const { equations, state, panels } = this.explorer;
    this.trail = [];
    /** @type {Linearised[]} */
    const found = [];
    for (const value of stopsWithin(slider, [slider.low, slider.high], 150)) {
      const values = state.values.map((old, j) => (j === slider.parameter ? value : old));
      const last = found.slice(-1).map((point) => point.state);
      const point = linearise(new Model(equations, values), state.starts[0], [...hints, ...last]);
      if (typeof point !== "string") found.push(point);
      yield;
    }
    this.trail = found;
    for (const panel of panels) panel.redraw();
  }
}
