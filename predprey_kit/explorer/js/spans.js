// The limits of each variable's axis. They hold still while a slider moves, as long as they fit.

/** @import {Interval, Spec, State} from "./types.js" */
/** @import {Orbit} from "./orbit.js" */
/** @import {Span} from "./scale.js" */

/** @typedef {Span & {positive: boolean}} VariableSpan */

/**
 * Limits with a margin round the data.
 * @param {number} low
 * @param {number} high
 * @param {boolean} log
 * @returns {Span}
 */
export function spanAround(low, high, log) {
  if (log) {
    const folds = Math.log(high) - Math.log(low); // their ratio may overflow
    const margin = Math.max(Math.exp(0.05 * folds), 2 * Math.exp(-folds / 2));
    return { low: Math.max(low / margin, 1e-305), high: high * margin, log };
  }
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = size > 1e-280 ? Math.max(0.05 * (high - low), 0.02 * size - (high - low)) : 1;
  return { low: low - margin, high: high + margin, log };
}

/**
 * The lowest, the highest and the least positive of some values.
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 */
export function extent(values, from, to) {
  let low = Infinity;
  let high = -Infinity;
  let least = Infinity;
  for (let k = from; k < to; k++) {
    const value = values[k];
    if (value < low) low = value;
    if (value > high) high = value;
    if (value > 0 && value < least) least = value;
  }
  return { low, high, least };
}

/** @param {Span} span */
export const widthOf = ({ low, high, log }) => (log ? Math.log(high) - Math.log(low) : high - low);

/** @param {Span} span @param {Span} old */
function stillFits(span, old) {
  const inside =
    old.low <= span.low + (span.log ? 0 : 0.02 * widthOf(span)) && old.high >= span.high;
  return old.log === span.log && inside && widthOf(span) > 0.45 * widthOf(old);
}

/**
 * @param {Spec} spec
 * @param {State} state
 * @param {Orbit[]} orbits
 * @param {VariableSpan[]} earlier  The limits now in use; none for a fresh fit.
 * @param {number[]} [landmark]  A state to keep in view, unless that would dwarf the orbits.
 * @returns {VariableSpan[]}
 */
export function fitSpans(spec, state, orbits, earlier, landmark) {
  const counts = orbits.map((orbit) => orbit.tameCount(state.log));
  return spec.variables.map(({ limits }, i) => {
    let [low, high, least, largest, lasting] = [Infinity, -Infinity, Infinity, 0, 0];
    orbits.forEach(({ columns, settled, start }, which) => {
      const split = Math.min(settled, counts[which] - 1);
      const [early, late] = [
        extent(columns[i], 0, split),
        extent(columns[i], split, counts[which]),
      ];
      largest = Math.max(largest, early.high, late.high, -early.low, -late.low);
      lasting = Math.max(lasting, late.high, start[i]);
      for (const part of state.showTransient ? [early, late] : [late]) {
        low = Math.min(low, part.low);
        high = Math.max(high, part.high);
        least = Math.min(least, Math.max(part.least, 1e-300));
      }
    });
    // One wild first season should not flatten all the others.
    if (spec.forced && !state.log && lasting > 0.1 * largest) high = Math.min(high, 2 * lasting);
    if (landmark && landmark[i] < 5 * high) high = Math.max(high, landmark[i]);
    const positive = high > 0 && low >= 0;
    const log = state.log && positive && high >= least;
    if (limits && (!log || limits[1] > least)) {
      const bottom = log && limits[0] <= 0 ? spanAround(least, limits[1], log).low : limits[0];
      return { low: bottom, high: limits[1], log, positive };
    }
    const fit = (/** @type {number} */ room) => {
      const lower = (least ** (room - 1) / high ** (room - 1)) * least;
      if (log) return spanAround(Math.max(lower, 1e-300), Math.max(high, least) * room, log);
      // Zero stays in view, and so does the scale of a population that has died out.
      const faded = Math.max(high, -low) < 1e-3 * largest;
      const top = faded ? largest : Math.max(high, 0) * room * (low > 0.6 * high ? 1.3 : 1);
      return spanAround(Math.min(faded && low < 0 ? -largest : low, 0) * room, top, log);
    };
    const old = earlier[i];
    return { ...(old && stillFits(fit(1), old) ? old : fit(old ? 1.2 : 1.03)), positive };
  });
}

/**
 * A zoomed interval if there is one that the axis can show.
 * @param {Span} span
 * @param {Interval | undefined} zoom
 * @returns {Span}
 */
export function zoomed(span, zoom) {
  return zoom && (zoom[0] > 0 || !span.log) ? { low: zoom[0], high: zoom[1], log: span.log } : span;
}
