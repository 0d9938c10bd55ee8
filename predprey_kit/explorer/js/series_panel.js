// The time series: a lane for each variable. A long run shows its beginning and its end.

/** @import {Interval} from "./types.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Orbit} from "./orbit.js" */
import { Frame, indices, leftMargin } from "./frame.js";
import { Panel, arrowOf } from "./panel.js";
import { extent, spanAround } from "./spans.js";
import { written } from "./text.js";
import { speciesColour } from "./theme.js";

/** The last stretch shown, in forcing periods, steps or longest lags. */
const SHOWN = { flow: 20, map: 44, "delay map": 24 };

export class SeriesPanel extends Panel {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    super(explorer, "series", "Time series", "The arrow keys move along it.");
    this.zoomsVertically = false;
  }

  /**
   * The times that may be shown.
   * @returns {Interval}
   */
  whole() {
    const { orbits, state } = this.explorer;
    const first = Math.min(...orbits.map(({ t, settled }) => t[settled]));
    const last = Math.max(...orbits.map(({ t, ending }) => ending?.time ?? t[t.length - 1]));
    const from = state.showTransient ? 0 : first;
    const escapes = orbits.some(({ ending }) => ending?.time === last);
    return [
      from,
      last > from ? last + (escapes ? 0.02 * Math.min(last - from, this.shown()) : 0) : from + 1,
    ];
  }

  shown() {
    const { model, state } = this.explorer;
    const { kind, forced } = this.spec;
    const length = state.length * model.unit;
    const cycle = forced ? model.unit : model.timeOf(model.depth);
    return kind === "flow" && !forced ? length : Math.min(length, SHOWN[kind] * cycle);
  }

  /**
   * One stretch of time, or two with a gap between.
   * @returns {Interval[]}
   */
  stretches() {
    const [[from, to], shown] = [this.whole(), this.shown()];
    if (this.zoom.x) {
      const length = Math.min(this.zoom.x[1] - this.zoom.x[0], to - from);
      const first = Math.min(Math.max(this.zoom.x[0], from), to - length);
      return [[first, first + length]];
    }
    const { model, state, orbits } = this.explorer;
    if (orbits.every(({ tame }) => tame.wild)) {
      const leaves = orbits.map((orbit) => orbit.t[orbit.tameCount(state.log)] ?? to);
      return [[0, Math.min(1.05 * Math.max(...leaves), to)]];
    }
    if (!state.showTransient) return [[Math.max(from, to - shown), to]];
    const free = this.spec.kind === "flow" && !this.spec.forced;
    const short = this.spec.kind === "flow" ? 0 : 50 * model.timeOf(model.depth);
    if (to - from <= Math.max((free ? 4 : 2) * shown, short)) return [[from, to]];
    return [
      [from, from + (free ? 1 : 0.5) * shown],
      [to - shown, to],
    ];
  }

  /** The vertical limits. In a zoom they follow a runaway, which no one scale can show. */
  spans() {
    const { spans, orbits } = this.explorer;
    if (!this.zoom.x || !orbits.some(({ tame }) => tame.wild)) return spans;
    const [[from, to]] = this.stretches();
    return spans.map((span, i) => {
      const parts = orbits.map((orbit) =>
        extent(orbit.columns[i], orbit.indexAt(from), orbit.indexAt(to) + 1),
      );
      const low = Math.min(...parts.map((part) => (span.log ? part.least : Math.min(part.low, 0))));
      const high = Math.max(...parts.map((part) => part.high));
      return high > low ? spanAround(low, high, span.log) : span;
    });
  }

  /** @param {number} width @param {number} height */
  paint(width, height) {
    const { pen, spec } = this;
    const spans = this.spans();
    const { theme, plane, orbits, model, state } = this.explorer;
    const { em } = theme;
    const lanes = model.n > 3 ? plane : spans.map((_, i) => i);
    const stretches = this.stretches();
    const laneHeight = (height - 3.5 * em + 0.8 * em) / lanes.length - 0.8 * em;
    const margin = leftMargin(
      pen,
      theme,
      lanes.map((i) => spans[i]),
      laneHeight,
    );
    const gap = 1.3 * em;
    const duration = stretches.reduce((sum, [from, to]) => sum + to - from, 0);
    const room = width - margin - 2 - gap * (stretches.length - 1);
    this.frames = [];
    lanes.forEach((i, lane) => {
      const [top, lowest] = [0.5 * em + lane * (laneHeight + 0.8 * em), lane === lanes.length - 1];
      let left = margin;
      stretches.forEach(([low, high], part) => {
        const box = { left, top, width: (room * (high - low)) / duration, height: laneHeight };
        const frame = new Frame(pen, theme, box, { low, high, log: false }, spans[i]);
        const colour = speciesColour(theme, i);
        this.frames.push(frame);
        frame.drawAxes({ xTicks: lowest, yTicks: !part, leastStep: spec.kind === "map" ? 1 : 0 });
        if (part) frame.write("…", left - gap / 2, top + laneHeight / 2, "center", theme.muted);
        else frame.labelY({ ...spec.variables[i], colour });
        frame.clipped(() => {
          for (let k = orbits.length - 1; k >= 0; k--) {
            this.drawOrbit(
              frame,
              orbits[k],
              i,
              k ? theme.orbits[k] : colour,
              k ? theme.orbits[k] : theme.accent,
            );
          }
        });
        left += box.width + gap;
      });
    });
    const time =
      spec.kind === "map" ? { word: "step", symbol: "n" } : { word: "time", symbol: "t" };
    this.frames[this.frames.length - 1].labelX(time, margin);

    /** @type {[string, string, string][]} */
    const entries = [];
    if (state.showTransient && orbits.some(({ settled }) => settled))
      entries.push(["pale", theme.species[0], "transient"]);
    if (spec.forced) entries.push(["dot", theme.accent, "once a period"]);
    const [, end] = stretches[stretches.length - 1];
    if (orbits.some(({ ending }) => ending?.kind === "escaped" && ending.time <= end))
      entries.push(["upright", theme.alarm, "escape"]);
    const cut = !this.zoom.x && orbits.some(({ tame }) => tame.wild);
    this.setLegend([
      ...entries,
      ["", "", cut ? "It grows off the scale: zoom out for more." : "Drag to zoom."],
    ]);
  }

  /**
   * @param {Frame} frame
   * @param {Orbit} orbit
   * @param {number} variable
   * @param {string} colour
   * @param {string} strobe
   */
  drawOrbit(frame, orbit, variable, colour, strobe) {
    const { t, settled, ending } = orbit;
    const { theme } = frame;
    const { kind } = this.spec;
    const ys = orbit.columns[variable];
    const earliest = this.explorer.state.showTransient ? 0 : settled;
    const [first, last] = [
      Math.max(orbit.indexAt(frame.x.low) - 1, earliest),
      orbit.indexAt(frame.x.high),
    ];
    const sparse = last - first < frame.width / 3;
    const width = kind === "map" || last - first > 12 * frame.width ? 1 : 0.11 * theme.em;
    for (const [from, to, alpha] of [
      [first, Math.min(last, settled), 0.5],
      [Math.max(first, settled), last, 1],
    ]) {
      if (from >= to) continue;
      frame.line(t, ys, from, to, {
        colour,
        width,
        alpha: kind === "map" ? 0.6 * alpha : alpha,
        stairs: kind === "delay map",
      });
      frame.pen.globalAlpha = alpha;
      if (kind === "map" && sparse)
        frame.dots(frame.distinct(t, ys, indices(from, to)), 0.15 * theme.em, colour);
      frame.pen.globalAlpha = 1;
    }
    const strobes = frame.distinct(
      t,
      ys,
      orbit.strobes.filter((k) => k > settled),
    );
    if (strobes.length < frame.width / 5)
      frame.dots(strobes, 0.17 * theme.em, strobe, theme.orbits[0]);
    if (ending?.kind === "escaped")
      frame.bar(frame.x.pixel(ending.time) - 1, frame.top, 2, frame.height, theme.alarm);
  }

  /**
   * @param {Frame} frame
   * @param {number} x
   * @param {number} y
   */
  describe(frame, x, y) {
    return `(${written(frame.x.roundValue(x), 7)}, ${written(frame.y.roundValue(y))})`;
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const [from, to] = /** @type {Interval} */ (this.stretches().at(-1));
    const move = (arrowOf(event)[0] * (to - from)) / 4;
    if (move) this.setZoom({ x: [from + move, to + move] });
  }
}
