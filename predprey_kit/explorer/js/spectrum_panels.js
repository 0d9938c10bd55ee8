// Two views of an equilibrium's stability: its eigenvalues, and its trace and determinant.

/** @import {Explorer} from "./explorer.js" */
/** @import {Span} from "./scale.js" */
/** @import {Linearised, Spectrum} from "./spectrum.js" */
import { modulus, plus, times } from "./algebra.js";
import { drawEquilibrium } from "./backdrop.js";
import { make } from "./dom.js";
import { Frame, leftMargin } from "./frame.js";
import { Panel, arrowOf } from "./panel.js";
import { zoomed } from "./spans.js";
import { introduce } from "./spectrum.js";
import { nearestStop, valueAt } from "./stops.js";
import { written } from "./text.js";
import { faded } from "./theme.js";

/** @typedef {[number, number]} Pair */

/** @type {(low: number, high: number) => Span} */
const linearSpan = (low, high) => ({ low, high, log: false });

class SpectrumPanel extends Panel {
  /**
   * @param {Explorer} explorer
   * @param {string} name
   * @param {string} title
   * @param {string} help
   */
  constructor(explorer, name, title, help) {
    super(explorer, name, title, help);
    this.flow = this.spec.kind === "flow";
    this.spectrum = /** @type {Spectrum} */ (explorer.spectrum);
    /** How far from zero each axis must reach. It only grows, so that the axes hold still. */
    this.reach = [0, 0];
    this.words = make("div", { class: "words", role: "status" });
    this.element.append(this.words);
  }

  refit() {
    this.reach = [0, 0];
  }

  /** Where an equilibrium is drawn. @param {Linearised} _point @returns {Pair[]} */
  places(_point) {
    return [];
  }

  /**
   * The axes, with the stable region.
   * @param {number} width
   * @param {number} height
   * @param {(shape: number) => [Span, Span]} fit  Given the frame's width over its height.
   * @param {(frame: Frame) => Pair[]} stable  The corners of the stable region.
   */
  begin(width, height, fit, stable) {
    const { pen, spectrum } = this;
    const { theme } = this.explorer;
    const now = typeof spectrum.point === "string" ? [] : this.places(spectrum.point);
    const extent = (/** @type {Pair[]} */ places, /** @type {number} */ axis) =>
      Math.max(0, ...places.map((place) => Math.abs(place[axis])));
    this.reach = this.reach.map((old, axis) => {
      // The eigenvalues may grow without bound at one end of the slider.
      const sizes = spectrum.trail.map((point) => extent(this.places(point), axis));
      sizes.sort((a, b) => a - b);
      const usual = Math.min(sizes.at(-1) ?? 0, 2 * sizes[Math.floor(0.8 * sizes.length)] || 0);
      const needed = Math.max(usual, extent(now, axis));
      return needed > 0.96 * old ? 1.2 * needed : old;
    });
    const [top, inner] = [0.5 * theme.em, height - 3.5 * theme.em];
    const left = leftMargin(pen, theme, [zoomed(fit(1)[1], this.zoom.y)], inner);
    const box = { left, top, width: width - left - 2, height: inner };
    const [x, y] = fit(box.width / inner);
    const frame = new Frame(pen, theme, box, zoomed(x, this.zoom.x), zoomed(y, this.zoom.y));
    this.frames = [frame];
    frame.drawAxes();
    frame.clipped(() => {
      frame.bar(frame.x.pixel(0) - 0.5, top, 1, inner, theme.line);
      frame.bar(left, frame.y.pixel(0) - 0.5, box.width, 1, theme.line);
      pen.beginPath();
      for (const [a, b] of stable(frame)) pen.lineTo(frame.x.pixel(a), frame.y.pixel(b));
      pen.closePath();
      Object.assign(pen, { fillStyle: theme.species[0], globalAlpha: 0.14 }).fill();
      Object.assign(pen, { strokeStyle: theme.muted, lineWidth: 1.5, globalAlpha: 1 }).stroke();
    });
    return frame;
  }

  /**
   * The trail, and the words beneath.
   * @param {Frame} frame
   * @param {(point: Linearised) => string} numbers
   * @param {[string, string, string][]} entries  Of the legend.
   */
  annotate(frame, numbers, entries) {
    const { point, slider } = this.spectrum;
    const trail = this.dragsPoint ? [] : this.spectrum.trail;
    const { theme } = frame;
    const known = typeof point !== "string";
    const places = trail.flatMap((each) =>
      !known || each.name === point.name ? this.places(each) : [],
    );
    const [xs, ys] = [0, 1].map((axis) => places.map((place) => place[axis]));
    const pixels = frame.distinct(xs, ys, xs.keys());
    frame.dots(pixels, 0.09 * theme.em, faded(theme, theme.ink, 0.4));
    if (slider && !this.dragsPoint)
      entries.push([
        "speck",
        theme.muted,
        `trail as ${this.spec.parameters[slider.parameter]} moves`,
      ]);
    this.setLegend(entries);
    const text = known ? `${introduce(point)}\n${numbers(point)}` : point;
    if (this.words.textContent !== text) this.words.textContent = text;
    return known ? point : null;
  }

  /** @param {Frame} frame @param {number} x @param {number} y */
  describe(frame, x, y) {
    return `(${written(frame.x.roundValue(x))}, ${written(frame.y.roundValue(y))})`;
  }
}

export class EigenvaluePanel extends SpectrumPanel {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    super(explorer, "eigenvalues", "Eigenvalues", "They are listed beneath.");
  }

  /** @param {Linearised} point @returns {Pair[]} */
  places({ roots }) {
    return roots.map(({ re, im }) => [re, im]);
  }

  /** @param {number} width @param {number} height */
  paint(width, height) {
    const { flow } = this;
    const { theme, model } = this.explorer;
    const fit = (/** @type {number} */ shape) => {
      let [across, up] = this.reach;
      if (flow) [across, up] = [across || up || 1, up || across || 1];
      else across = shape * (up = Math.max(up, across / shape, 1.25, 1.25 / shape));
      return /** @type {[Span, Span]} */ ([linearSpan(-across, across), linearSpan(-up, up)]);
    };
    /** @type {(k: number) => Pair} */
    const round = (k) => [Math.cos((k * Math.PI) / 180), Math.sin((k * Math.PI) / 180)];
    const frame = this.begin(width, height, fit, () =>
      flow
        ? [
            [0, -1e300],
            [0, 1e300],
            [-1e300, 1e300],
            [-1e300, -1e300],
          ]
        : Array.from({ length: 360 }, (_, k) => round(k)),
    );
    const step = this.spec.kind === "delay map" ? `, per step of ${written(model.timeOf(1))}` : "";
    frame.labelX({ symbol: "", after: `real part${step}` });
    frame.labelY({ symbol: "", after: "imaginary part" });
    const stable = flow ? "stable side" : "stable inside the unit circle";
    const point = this.annotate(frame, (each) => this.listed(each), [
      ["shade", theme.species[0], stable],
    ]);
    for (const root of point?.roots ?? []) {
      const growth = flow ? root.re : modulus(root) - 1;
      const neutral = point?.stability === "non-hyperbolic" && Math.abs(growth) < 1e-6;
      const colour = neutral ? theme.line : theme.species[Number(growth > 0)];
      const pixels = frame.distinct([root.re], [root.im], [0]);
      frame.dots(
        pixels,
        (Number(point?.roots.length) > 12 ? 0.25 : 0.38) * theme.em,
        colour,
        theme.ink,
      );
    }
  }

  /** The least stable eigenvalues, in words. @param {Linearised} point */
  listed({ roots }) {
    const upper = roots.filter(({ im }) => im >= 0);
    const texts = upper
      .slice(0, 3)
      .map(({ re, im }) => written(re, 3) + (im ? `\u00a0±\u00a0${written(im, 3)}i` : ""));
    const size =
      this.flow || !roots.length ? "" : `; largest modulus ${written(modulus(roots[0]))}`;
    return `Eigenvalue${roots.length === 1 ? "" : "s"} ${texts.join(", ")}${upper.length > 3 ? ", …" : ""}${size}.`;
  }
}

export class TracePanel extends SpectrumPanel {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    const { linear, sliders } = explorer.spec;
    const [across, up] = [0, 1].map((j) =>
      sliders.find(({ parameter }) => linear && parameter === j),
    );
    const help = across && up ? "The arrow keys move the point." : "Their values are beneath.";
    super(explorer, "trace-determinant", "Trace and determinant", help);
    /** The sliders that are the trace and the determinant, if there are such. */
    this.handles = across && up ? [across, up] : [];
    this.dragsPoint = this.handles.length > 0;
  }

  /** @param {Linearised} point @returns {Pair[]} */
  places({ roots }) {
    const [a, b] = roots;
    return roots.length === 2 ? [[Number(plus(a, b).re.toFixed(12)), times(a, b).re]] : [];
  }

  /** @returns {[Span, Span]} */
  fit() {
    if (this.dragsPoint) {
      const [x, y] = this.handles.map(({ low, high }) =>
        linearSpan(1.03 * low - 0.03 * high, 1.03 * high - 0.03 * low),
      );
      return [x, y];
    }
    const [trace, size] = this.reach;
    const across = this.flow ? Math.max(trace, 2.6 * Math.sqrt(size)) || 1 : Math.max(trace, 3);
    const up = Math.max(size, this.flow ? (across / 2.6) ** 2 : 2);
    return [linearSpan(-across, across), linearSpan(-up, up)];
  }

  /** @param {number} width @param {number} height */
  paint(width, height) {
    const { flow, pen } = this;
    const { theme } = this.explorer;
    const frame = this.begin(
      width,
      height,
      () => this.fit(),
      () =>
        flow
          ? [
              [0, 0],
              [0, 1e300],
              [-1e300, 1e300],
              [-1e300, 0],
            ]
          : [
              [-2, 1],
              [2, 1],
              [0, -1],
            ],
    );
    const { x, y } = frame;
    frame.labelX({ symbol: "", after: "trace" });
    frame.labelY({ symbol: "", after: "determinant" });
    const traces = Array.from({ length: 121 }, (_, k) => x.low + ((x.high - x.low) * k) / 120);
    const curve = (/** @type {(trace: number) => number} */ height) =>
      frame.line(traces, traces.map(height), 0, 120, { colour: theme.muted, width: 1 });
    frame.clipped(() => {
      curve((trace) => trace ** 2 / 4);
      for (const slope of flow ? [0] : [-1, 1]) curve((trace) => slope * trace - Number(!flow));
      pen.font = `${0.86 * theme.em}px ${theme.font}`;
      const [across, up] = flow ? [x.high, y.high] : [1, 1];
      for (const [words, a, b] of this.spec.regions) {
        const lines = words.split("\n");
        lines.forEach((line, k) => {
          const half = pen.measureText(line).width / 2 + 2;
          const middle = x.pixel(a * (a < 0 && flow ? -x.low : across));
          const down = y.pixel(b * (b < 0 && flow ? -y.low : up));
          const inside = Math.min(Math.max(middle, frame.left + half), frame.right - half);
          // A flow's names are placed by the frame, so a zoom would put them in the wrong regions.
          if (
            !this.zoom.x &&
            this.regionAt(x.value(middle), y.value(down)) === words.replace("\n", " ")
          )
            frame.write(
              line,
              inside,
              down + (k - (lines.length - 1) / 2) * 0.9 * theme.em,
              "center",
              theme.muted,
            );
        });
      }
    });
    /** @type {[string, string, string][]} */
    const entries = [["shade", theme.species[0], "stable"]];
    if (this.dragsPoint) entries.unshift(["dot", theme.accent, "drag the point"]);
    const numbers = (/** @type {Linearised} */ point) =>
      this.places(point).map(
        ([a, b]) => `Trace ${written(a, 3)}, determinant ${written(b, 3)}.`,
      )[0] ?? "A conserved total leaves it one eigenvalue.";
    const point = this.annotate(frame, numbers, entries);
    for (const [a, b] of point ? this.places(point) : []) {
      const pixels = frame.distinct([a], [b], [0]);
      frame.dots(pixels, 0.7 * theme.em, theme.accent);
      if (point && pixels.length) drawEquilibrium(frame, ...pixels[0], point.stability);
    }
  }

  /** The type of equilibrium that has this trace and determinant. @param {number} a @param {number} b */
  regionAt(a, b) {
    if (this.flow ? b < 0 : Math.abs(1 + b) < Math.abs(a)) return "saddle";
    const stable = this.flow ? a < 0 : Math.abs(b) < 1;
    return `${stable ? "stable" : "unstable"} ${a * a < 4 * b ? "focus" : "node"}`;
  }

  /** @param {Frame} frame @param {number} x @param {number} y */
  describe(frame, x, y) {
    return `${this.regionAt(frame.x.value(x), frame.y.value(y))} ${super.describe(frame, x, y)}`;
  }

  /** @param {(stop: number, axis: number) => number} choose  A new stop, given the present one. */
  move(choose) {
    const values = [...this.explorer.state.values];
    this.handles.forEach(
      (slider, j) => (values[j] = valueAt(slider, choose(nearestStop(slider, values[j]), j))),
    );
    if (this.dragsPoint) this.explorer.change({ values });
  }

  /** @param {Frame} frame @param {number} x @param {number} y */
  pick(frame, x, y) {
    this.move((_, axis) =>
      nearestStop(this.handles[axis], axis ? frame.y.value(y) : frame.x.value(x)),
    );
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const [right, down] = arrowOf(event);
    this.move((stop, axis) => stop + (axis ? -down : right) * (event.shiftKey ? 1 : 5));
  }
}
