// The phase plane. One variable is drawn against its next value, or against its rate of change.

/** @import {Interval} from "./types.js" */
/** @import {Equilibrium} from "./equilibria.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Orbit} from "./orbit.js" */
import { drawArrow, drawCross, drawEquilibrium, drawGraph, drawNullclines } from "./backdrop.js";
import { drawEigenvectors } from "./backdrop.js";
import { drawSeparatrices } from "./separatrices.js";
import { menu } from "./dom.js";
import { findEquilibria } from "./equilibria.js";
import { Frame, indices, leftMargin } from "./frame.js";
import { Panel, arrowOf } from "./panel.js";
import { extent, spanAround, zoomed } from "./spans.js";
import { written } from "./text.js";
import { faded, speciesColour } from "./theme.js";

/**
 * The equilibria that can be found from the box which the axes span, with each orbit's totals.
 * @param {Orbit[]} orbits
 * @param {import("./scale.js").Span[]} spans
 */
export function equilibriaWithin(orbits, spans) {
  const [{ model }] = orbits;
  // A wild orbit's logarithmic axes reach far beyond the scale of its equilibria.
  const most = (/** @type {number} */ i) =>
    Math.max(
      ...orbits.map(({ columns, tame }) =>
        tame.wild ? 2 * extent(columns[i], 0, tame.linear).high : Infinity,
      ),
    );
  const box = spans.map(
    ({ low, high, log }, i) =>
      /** @type {Interval} */ ([low, log ? Math.min(high, most(i)) : high]),
  );
  const totals = new Map(orbits.map(({ run }) => [JSON.stringify(run.totals.sums), run.totals]));
  return model.hasMean
    ? findEquilibria(
        model,
        box,
        [...totals.values()],
        orbits.map(({ start }) => start),
      )
    : [];
}

export class PlanePanel extends Panel {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    const { variables, kind } = explorer.spec;
    const single = kind === "flow" ? "Phase line" : "Cobweb";
    const help = "The arrow keys move a pointer, and Enter starts an orbit there.";
    super(explorer, "plane", variables.length > 1 ? "Phase plane" : single, help);
    this.single = variables.length === 1;
    /** @type {Equilibrium[]} */
    this.equilibria = [];
    /**
     * The keyboard's pointer, in fractions of the frame.
     * @type {number[] | null}
     */
    this.pointer = null;
    this.canvas.onblur = () => {
      if (this.pointer) this.redraw();
      this.pointer = null;
    };
    const symbols = variables.map(({ symbol }) => symbol);
    this.menus = ["Horizontal axis", "Vertical axis"].map((label, axis) =>
      menu(label, symbols, (index) => {
        const { plane } = explorer;
        if (plane[1 - axis] === index) plane[1 - axis] = plane[axis];
        plane[axis] = index;
        this.setZoom({});
        explorer.series.redraw();
      }),
    );
    if (variables.length > 2) this.choices.append(...this.menus);
  }

  /**
   * What is drawn upwards for a model of one variable.
   * @param {Orbit} orbit
   */
  partner({ model, columns: [xs], t }) {
    if (this.spec.kind !== "flow") return xs.slice(model.depth);
    const rate = [0];
    return xs.map((x, k) => {
      model.equations.rhs(t[k], [x], model.p, rate);
      return rate[0];
    });
  }

  /** @param {number[][]} upwards  The vertical coordinates of each orbit. */
  verticalSpan(upwards) {
    const { spans, plane, model, orbits } = this.explorer;
    if (!this.single || this.spec.kind !== "flow") return spans[plane[1]];
    const rhs = model.averaged(model.equations.rhs, 1);
    const { low, high } = spans[0];
    const graph = Array.from({ length: 41 }, (_, k) => rhs([low + ((high - low) * k) / 40])[0]);
    const rates = [
      ...graph,
      ...upwards.flatMap((ys, k) => ys.slice(0, orbits[k].tameCount(spans[0].log))),
    ];
    const [least, most] = [Math.min, Math.max].map((choose) =>
      rates.filter(Number.isFinite).reduce((a, b) => choose(a, b), 0),
    );
    return spanAround(least, most, false);
  }

  /** @param {number} width @param {number} height */
  paint(width, height) {
    const { pen } = this;
    const { theme, spans, plane, orbits, model } = this.explorer;
    const upwards = orbits.map((orbit) =>
      this.single ? this.partner(orbit) : orbit.columns[plane[1]],
    );
    const [x, y] = [
      zoomed(spans[plane[0]], this.zoom.x),
      zoomed(this.verticalSpan(upwards), this.zoom.y),
    ];
    const [top, inner] = [0.5 * theme.em, height - 3.5 * theme.em];
    const left = leftMargin(pen, theme, [y], inner);
    const frame = new Frame(
      pen,
      theme,
      { left, top, width: width - left - 2, height: inner },
      x,
      y,
    );
    this.frames = [frame];
    this.menus.forEach((select, axis) => (select.selectedIndex = plane[axis]));
    frame.drawAxes();
    this.labelAxes(frame);

    const { linear, eigenvectors } = this.spec;
    const chosen = this.explorer.spectrum?.point ?? "";
    const found = linear && typeof chosen !== "string" ? [chosen] : equilibriaWithin(orbits, spans);
    this.equilibria = found.filter(
      ({ state }) => frame.distance(...this.pixelOf(frame, state)) < 1,
    );
    const saddles = this.equilibria.flatMap((p) => (p.stability === "saddle" ? [p.state] : []));
    let [vectors, divided] = [false, false];
    frame.clipped(() => {
      if (this.single) drawGraph(frame, model);
      else if (model.hasMean && model.n === 2 && !linear) drawNullclines(frame, model, plane);
      if (!model.readsTime && this.spec.kind !== "delay map" && model.n === 2 && !linear)
        divided = drawSeparatrices(frame, model, saddles, plane);
      for (const { state } of eigenvectors && !model.readsTime ? this.equilibria : [])
        vectors = drawEigenvectors(frame, model, state, plane) || vectors;
      if (this.explorer.state.showTransient) {
        orbits.forEach((orbit, k) => this.drawTransient(frame, orbit, upwards[k], theme.orbits[k]));
      }
      orbits.forEach((orbit, k) => this.drawSettled(frame, orbit, upwards[k], k));
    });
    if (typeof chosen !== "string" && !linear) {
      const pixel = this.pixelOf(frame, chosen.state);
      if (frame.distance(...pixel) < 1) frame.dots([pixel], 0.7 * theme.em, theme.accent);
    }
    for (const { state, stability } of this.equilibria) {
      drawEquilibrium(frame, ...this.pixelOf(frame, state), stability);
    }
    orbits.forEach(({ start }, k) => {
      const pixel = this.pixelOf(frame, start);
      if (frame.distance(...pixel) < 1)
        drawCross(frame, ...pixel, 0.36 * theme.em, theme.orbits[k]);
    });
    if (this.pointer)
      drawCross(frame, ...this.pointerPixel(frame, this.pointer), theme.em, theme.accent);
    this.explain(model.hasMean, vectors, divided);
  }

  /**
   * @param {Frame} frame
   * @param {number[]} state
   * @returns {[number, number]}
   */
  pixelOf(frame, state) {
    const [across, up] = this.explorer.plane;
    const rate = this.single && this.spec.kind === "flow";
    return [frame.x.pixel(state[across]), frame.y.pixel(rate ? 0 : state[up])];
  }

  /** @param {Frame} frame */
  labelAxes(frame) {
    const { plane, theme, model } = this.explorer;
    const [x, y] = plane.map((i) => ({
      ...this.spec.variables[i],
      colour: speciesColour(theme, i),
    }));
    const later =
      this.spec.kind === "map" ? " one step later" : ` after ${written(model.timeOf(model.depth))}`;
    const partner =
      this.spec.kind === "flow"
        ? { symbol: `d${x.symbol}/dt` }
        : { symbol: x.symbol, after: later };
    frame.labelX(x);
    frame.labelY(this.single ? partner : y);
  }

  /**
   * @param {Frame} frame
   * @param {Orbit} orbit
   * @param {number[]} ys
   * @param {string} colour
   */
  drawTransient(frame, orbit, ys, colour) {
    const xs = orbit.columns[this.explorer.plane[0]];
    const { kind } = this.spec;
    if (kind === "flow") {
      // The colour is opaque, or many turns of the transient would add up to the attractor's.
      const strength = (this.spec.forced ? 0.2 : 0.45) * (frame.hair < 1 ? 1.45 : 1);
      frame.line(xs, ys, 0, orbit.settled, {
        colour: faded(frame.theme, colour, strength),
        width: frame.hair,
        once: true,
      });
      if (orbit.settled) drawArrow(frame, xs, ys, 0, faded(frame.theme, colour, 0.6));
    } else if (this.single && kind === "map") {
      drawCobweb(frame, xs, 0, Math.min(orbit.settled, 60), {
        colour,
        width: frame.hair,
        alpha: 0.4,
      });
    } else {
      frame.pen.globalAlpha = 0.25;
      frame.dots(
        frame.distinct(xs, ys, indices(0, orbit.settled - 1)),
        0.11 * frame.theme.em,
        colour,
      );
      frame.pen.globalAlpha = 1;
    }
  }

  /**
   * @param {Frame} frame
   * @param {Orbit} orbit
   * @param {number[]} ys
   * @param {number} which
   */
  drawSettled(frame, orbit, ys, which) {
    const { theme } = frame;
    const xs = orbit.columns[this.explorer.plane[0]];
    const [colour, last] = [theme.orbits[which], ys.length - 1];
    const fill = which ? colour : theme.accent;
    if (this.spec.kind === "flow") {
      const strobes = orbit.strobes.filter((k) => k > orbit.settled);
      const marks = frame.distinct(xs, ys, strobes);
      // A tangle reads better in a fine line, which is also much the quicker to draw.
      const tangled = this.spec.forced ? marks.length > 20 : last - orbit.settled > 4000;
      const style = tangled
        ? { width: frame.hair, alpha: frame.hair < 1 ? 1 : 0.75 }
        : { width: 0.11 * theme.em };
      frame.line(xs, ys, orbit.settled, last, { colour, once: !tangled, ...style });
      drawArrow(frame, xs, ys, orbit.settled, colour);
      return frame.dots(marks, (tangled ? 0.2 : 0.25) * theme.em, fill, theme.orbits[0]);
    }
    if (this.single && this.spec.kind === "map") {
      const end = Math.min(orbit.tame.wild ? orbit.tame.linear : last, last);
      drawCobweb(frame, xs, Math.max(orbit.settled, end - 64), end + 1, {
        colour,
        width: 1,
        alpha: 0.7,
      });
    }
    // A few steps are joined, so that their order can be seen.
    const tame = Math.min(orbit.tameCount(this.explorer.state.log), last);
    if (!this.single && tame <= 60 * (1 + Number(orbit.tame.wild)))
      frame.line(xs, ys, orbit.settled, tame, { colour, width: 1, alpha: 0.4 });
    const pixels = frame.distinct(
      xs,
      ys,
      indices(orbit.settled, orbit.tame.wild && !this.zoom.x ? tame : last),
    );
    if (pixels.length > (last - orbit.settled > 2 * pixels.length ? 64 : 24))
      frame.dots(pixels, 0.1 * theme.em, colour);
    else frame.dots(pixels, 0.24 * theme.em, fill, theme.orbits[0]);
  }

  /**
   * @param {boolean} steady  Whether the model has nullclines and equilibria.
   * @param {boolean} vectors  Whether eigenvectors were drawn.
   * @param {boolean} divided  Whether separatrices were.
   */
  explain(steady, vectors, divided) {
    const { theme, model } = this.explorer;
    /** @type {[string, string, string][]} */
    const entries = [];
    if (model.forced) entries.push(["", "", "Mean flow:"]);
    if (steady && model.n === 2 && !this.spec.linear) entries.push(["pair", "", "nullclines"]);
    if (divided) entries.push([model.free ? "dotted" : "dashed", theme.muted, "separatrices"]);
    if (vectors) entries.push(["stroke", theme.vector, "eigenvectors"]);
    for (const stability of ["stable", "unstable", "saddle", "non-hyperbolic"]) {
      const present = this.equilibria.some((point) => point.stability === stability);
      if (present) entries.push([stability, theme.ink, stability]);
    }
    if (model.forced && entries.length === 1) entries.pop();
    this.setLegend([...entries, ["", "", "Click to add an orbit."]]);
  }

  /**
   * @param {Frame} frame
   * @param {number} x
   * @param {number} y
   */
  describe(frame, x, y) {
    const near = this.equilibria.find(({ state }) => {
      const [across, down] = this.pixelOf(frame, state);
      return Math.hypot(across - x, down - y) < 0.6 * frame.theme.em;
    });
    const numbers = near?.state ?? [frame.x.roundValue(x), frame.y.roundValue(y)];
    const whose = this.explorer.model.forced ? " of the mean flow" : "";
    const kind = near ? `${near.kind}${whose} at ` : "";
    return `${kind}(${numbers.map((value) => written(value, 5)).join(", ")})`;
  }

  /**
   * @param {Frame} frame
   * @param {number} x
   * @param {number} y
   */
  pick(frame, x, y) {
    const { plane, state, spans } = this.explorer;
    const start = [...state.starts[0]];
    [frame.x.roundValue(x), frame.y.roundValue(y)]
      .slice(0, this.single ? 1 : 2)
      .forEach((value, axis) => {
        // The margin below zero is for looks: a click there means the axis.
        const i = plane[axis];
        start[i] =
          spans[i].positive && this.spec.variables[i].restsAtZero && !this.zoom.x
            ? Math.max(value, 0)
            : value;
      });
    if (start.every(Number.isFinite)) this.explorer.addStart(start);
  }

  /**
   * @param {Frame} frame
   * @param {number[]} pointer
   * @returns {[number, number]}
   */
  pointerPixel(frame, [across, down]) {
    return [frame.left + across * frame.width, frame.top + down * frame.height];
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const [frame] = this.frames;
    const [move, stride] = [arrowOf(event), event.shiftKey ? 0.005 : 0.04];
    this.pointer = (this.pointer ?? [0.5, 0.5]).map((part, axis) =>
      Math.min(Math.max(part + stride * move[axis], 0), 1),
    );
    if (event.key === "Enter" && frame) this.pick(frame, ...this.pointerPixel(frame, this.pointer));
    this.redraw();
  }

  /**
   * The keyboard's pointer, or else the middle of the first attractor.
   * @param {Frame} frame
   * @returns {[number, number]}
   */
  focus(frame) {
    if (this.pointer) return this.pointerPixel(frame, this.pointer);
    const [{ columns, settled, ending }] = this.explorer.orbits;
    const mean = columns.map(
      (x) => x.slice(settled).reduce((a, b) => a + b) / (x.length - settled),
    );
    const pixel = this.pixelOf(frame, mean);
    return ending || frame.distance(...pixel) ? super.focus(frame) : pixel;
  }
}

/**
 * Up to the graph, across to the diagonal, and again.
 * @param {Frame} frame
 * @param {number[]} xs
 * @param {number} first
 * @param {number} last
 * @param {{colour: string, width: number, alpha: number}} style
 */
function drawCobweb(frame, xs, first, last, style) {
  frame.line(xs, xs, first, last, { ...style, stairs: true });
}
