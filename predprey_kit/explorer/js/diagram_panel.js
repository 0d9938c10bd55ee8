// The orbit diagram, with a cursor at the present value. It fills in as its sweep proceeds.

/** @import {Interval, Slider} from "./types.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Span} from "./scale.js" */
import { Cloud } from "./cloud.js";
import { menu } from "./dom.js";
import { Frame, leftMargin } from "./frame.js";
import { Panel, arrowOf } from "./panel.js";
import { spanAround, widthOf, zoomed } from "./spans.js";
import { nearestStop, valueAt } from "./stops.js";
import { Sweep } from "./sweep.js";
import { lengthText, written } from "./text.js";
import { speciesColour } from "./theme.js";

const REFRESH = 120; // milliseconds between drawings of a sweep under way

export class DiagramPanel extends Panel {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    super(explorer, "diagram", "Orbit diagram", "The arrow keys move the parameter.");
    const { sliders, parameters, variables, variable } = this.spec;
    this.variable = variable;
    /** @type {Sweep | null} */
    this.sweep = null;
    /**
     * The last sweep that got far, shown faintly until the new one has.
     * @type {Sweep | null}
     */
    this.ghost = null;
    /** What the sweep was begun for. */
    this.key = "";
    /** @type {Span | null} */
    this.span = null;
    this.cloud = new Cloud();
    this.ghostCloud = new Cloud();
    this.variables = menu(
      "Variable in the orbit diagram",
      variables.map(({ symbol }) => symbol),
      (index) => {
        this.variable = index;
        this.setZoom({ x: this.zoom.x });
      },
    );
    const symbols = sliders.map(({ parameter }) => parameters[parameter]);
    this.parameters = menu("Parameter of the orbit diagram", symbols, (index) =>
      explorer.change({ diagram: sliders[index].parameter }),
    );
    if (variables.length > 1) this.choices.append(this.variables);
    if (sliders.length > 1) this.choices.append("against", this.parameters);
  }

  get slider() {
    const { diagram } = this.explorer.state;
    return /** @type {Slider} */ (this.spec.sliders.find(({ parameter }) => parameter === diagram));
  }

  /** @returns {Interval} */
  range() {
    const { low, high, stepped, stride, denominator } = this.slider;
    const margin = stepped ? stride / denominator / 2 : 0;
    return this.zoom.x ?? [low - margin, high + margin];
  }

  /**
   * A zoom stays within the slider's range.
   * @param {Panel["zoom"]} zoom
   */
  setZoom({ x, y }) {
    const { low, high } = this.slider;
    const length = x ? x[1] - x[0] : 0;
    const first = Math.min(Math.max(x?.[0] ?? low, low), high - length);
    const whole =
      !x || length > (high - low) * (1 + 1e-9) || (length > (high - low) * (1 - 1e-9) && !y);
    this.span = null;
    super.setZoom(whole ? {} : { x: [first, first + length], y });
  }

  /**
   * Up and down, the diagram fits itself to whatever the new range holds.
   * @param {number} factor
   */
  magnify(factor) {
    const boxed = this.zoom.y;
    super.magnify(factor);
    if (!boxed) this.zoom.y = undefined;
  }

  /** The state that is swept. An orbit drawn from its very start says nothing of how long to wait. */
  swept() {
    const { state } = this.explorer;
    const { transient, length } = this.spec.opening.transient ? this.spec.opening : this.spec.usual;
    return state.transient ? state : { ...state, transient, length };
  }

  /**
   * Begin a new sweep if the one at hand no longer applies.
   * @param {number} width
   */
  keepSweep(width) {
    const [{ equations, scheduler }, state] = [this.explorer, this.swept()];
    const { slider, variable, sweep: old } = this;
    const others = state.values.map((value, j) => (j === slider.parameter ? null : value));
    const count = this.spec.kind === "flow" ? (width > 500 ? 640 : 384) : 1024;
    const key = JSON.stringify([
      others,
      state.starts[0],
      state.transient,
      state.length,
      this.range(),
      variable,
      count,
    ]);
    if (old && key === this.key) return old;
    if (old && (old.done || !this.ghost || old.columns.length > old.values.length / 4))
      this.ghost = old;
    if (old?.variable !== variable || old.parameter !== slider.parameter)
      this.ghost = this.span = null;
    const sweep = new Sweep(equations, state, slider, this.range(), count, variable);
    let drawn = 0;
    const report = () => {
      if (!sweep.done && performance.now() < drawn + REFRESH) return;
      drawn = performance.now();
      this.redraw();
    };
    scheduler.begin("diagram", sweep.fill(this.explorer.helpers, report));
    this.key = key;
    return (this.sweep = sweep);
  }

  /**
   * The vertical limits, which a few near-escapes must not stretch.
   * @param {Sweep} sweep
   * @returns {Span}
   */
  fit(sweep) {
    const { spans, state } = this.explorer;
    const { limits } = this.spec.variables[this.variable];
    const own = spans[this.variable];
    let extents = sweep.columns.filter(({ points }) => points.length);
    const top = Math.max(...extents.map(({ high }) => high));
    const log =
      state.log &&
      (extents.length ? top > 1e-300 && extents.every(({ low }) => low >= 0) : own.log);
    // The last traces of a population that is dying out would flatten all the rest.
    if (log) extents = extents.filter(({ high }) => high > 1e-12 * top);
    const given = limits && !this.zoom.x ? limits : null;
    if (given && (!log || given[0] > 0)) return { low: given[0], high: given[1], log };
    if (extents.length < (sweep.done ? 1 : 12)) return this.span?.log === log ? this.span : own;
    const tops = extents.map(({ high }) => high).sort((a, b) => b - a);
    const bottoms = extents
      .map(({ low, points }) => (log ? Math.min(...points.filter((x) => x > 1e-300)) : low))
      .sort((a, b) => a - b);
    const usual = Math.floor(0.08 * tops.length);
    const reach = log ? Infinity : 1.5 * (tops[usual] - bottoms[usual]);
    const high = Number(tops.find((each) => each <= tops[usual] + reach));
    const low = Number(bottoms.find((each) => each >= bottoms[usual] - reach));
    const span = spanAround(low, high, log);
    if (given && given[1] > low) span.high = given[1];
    const old = this.span;
    const inside = old && old.log === log && old.low <= low && old.high >= high;
    const fills = old && widthOf(span) > (sweep.done ? 0.8 : 0.55) * widthOf(old);
    return inside && fills ? old : span;
  }

  /** @param {number} width @param {number} height */
  paint(width, height) {
    const { pen, spec, slider } = this;
    const { theme, state } = this.explorer;
    if (this.sweep && this.sweep.parameter !== slider.parameter) {
      this.zoom = {};
      this.undo.hidden = true;
    }
    const sweep = this.keepSweep(width);
    this.span = this.fit(sweep);
    const [[low, high], y] = [this.range(), zoomed(this.span, this.zoom.y)];
    const [top, inner] = [0.5 * theme.em, height - 3.5 * theme.em];
    const left = leftMargin(pen, theme, [y], inner);
    const box = { left, top, width: width - left - 2, height: inner };
    const frame = new Frame(pen, theme, box, { low, high, log: false }, y);
    const colour = speciesColour(theme, this.variable);
    const { word, symbol } = spec.variables[this.variable];
    const maxima = spec.sample === "maxima";
    this.frames = [frame];
    this.variables.selectedIndex = this.variable;
    this.parameters.selectedIndex = spec.sliders.indexOf(slider);
    frame.drawAxes();
    frame.labelX({ symbol: spec.parameters[slider.parameter] });
    frame.labelY({ word: maxima ? `maxima of ${word}`.trim() : word, symbol, colour });

    const hasty = sweep.state.transient < spec.usual.transient / 4;
    const progress = sweep.done ? 1 : sweep.columns.length / sweep.values.length;
    const x = frame.x.pixel(state.values[slider.parameter]);
    frame.clipped(() => {
      if (this.ghost && progress < 0.5)
        this.ghostCloud.draw(frame, this.ghost, theme.muted, 0.3 - 0.6 * progress);
      this.cloud.draw(frame, sweep, colour, hasty ? 0.6 : 1);
      frame.bar(x - 0.06 * theme.em, frame.top, 0.12 * theme.em, frame.height, theme.accent);
      const ys = this.present();
      const pixels = frame.distinct(
        ys.map(() => state.values[slider.parameter]),
        ys,
        ys.keys(),
      );
      const few = pixels.length < 24;
      frame.dots(
        pixels,
        (few ? 0.24 : 0.13) * theme.em,
        theme.accent,
        few ? theme.orbits[0] : undefined,
      );
      if (progress < 1) frame.bar(frame.left, frame.top, progress * frame.width, 3, theme.line);
    });

    /** @type {[string, string, string][]} */
    const entries = [];
    const seen = (/** @type {string} */ kind) =>
      sweep.columns.some(({ ending }) => ending?.kind === kind);
    if (spec.forced && !maxima) entries.push(["speck", colour, "once a period"]);
    if (hasty)
      entries.push([
        "pale",
        colour,
        `with transients: only ${lengthText(spec, sweep.state.transient)} to settle`,
      ]);
    if (seen("escaped")) entries.push(["shade", theme.alarm, "escapes"]);
    if (seen("unfinished")) entries.push(["shade", theme.muted, "too stiff or slow"]);
    if (["unsettled", "sunk", "vanished"].some(seen))
      entries.push(["shade", theme.muted, "does not settle"]);
    if (seen("caught")) entries.push(["shade", theme.muted, "caught at a jump"]);
    this.setLegend([...entries, ["", "", `Click to set ${spec.parameters[slider.parameter]}.`]]);
  }

  /** The first orbit's own samples, to mark on the cursor. */
  present() {
    const [{ columns, settled, strobes, ending }] = this.explorer.orbits;
    const ys = columns[this.variable];
    if (ending || !settled) return [];
    if (this.spec.kind !== "flow") return ys.slice(settled + 1).slice(-400);
    if (this.spec.sample === "strobe") return strobes.filter((k) => k > settled).map((k) => ys[k]);
    const peaks = ys.filter((y, k) => k > settled && ys[k - 1] < y && y >= ys[k + 1]);
    return peaks.length ? peaks : ys.slice(-1);
  }

  /** @param {Frame} frame @param {number} x */
  valueAt(frame, x) {
    const { slider } = this;
    const value = Math.min(Math.max(frame.x.roundValue(x), slider.low), slider.high);
    return slider.stepped ? valueAt(slider, nearestStop(slider, value)) : value;
  }

  /** @param {Frame} frame @param {number} x */
  describe(frame, x) {
    return `${this.spec.parameters[this.slider.parameter]} = ${written(this.valueAt(frame, x), 12)}`;
  }

  /** @param {Frame} frame @param {number} x */
  pick(frame, x) {
    this.explorer.setValue(this.slider.parameter, this.valueAt(frame, x));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const [{ slider }, [frame], [move]] = [this, this.frames, arrowOf(event)];
    const value = this.explorer.state.values[slider.parameter];
    if (!move || !frame) return;
    if (slider.stepped)
      this.explorer.setValue(slider.parameter, valueAt(slider, nearestStop(slider, value) + move));
    else this.pick(frame, frame.x.pixel(value) + move * (event.shiftKey ? 1 : 4));
  }

  /**
   * The cursor, if it is in view.
   * @param {Frame} frame
   * @returns {[number, number]}
   */
  focus(frame) {
    const [middle, y] = super.focus(frame);
    const x = frame.x.pixel(this.explorer.state.values[this.slider.parameter]);
    return [frame.distance(x, y) ? middle : x, y];
  }
}
