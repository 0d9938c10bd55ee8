// Where an orbit grows too large to be drawn whole. runaway.py has the rule for the still picture.

/** @import {Orbit} from "./orbit.js" */

/** A wild orbit is shown until it passes its first swings by a factor, which a log axis has more of. */
const ROOM = { swinging: 6, steady: 20, log: 1e12 };

/** @param {number[]} values */
const highest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

/**
 * How many of an orbit's points the axes should hold, on a linear and on a logarithmic scale; and
 * whether it is `wild`: it dwarfs its first swings, and never keeps to one scale.
 * @param {Orbit} orbit
 */
export function tamePart(orbit) {
  const { t, columns, ending, start } = orbit;
  const upTo = (/** @type {number} */ count) => ({ linear: count, log: count, wild: false });
  const { crossing } = orbit.run.zeros;
  if (crossing?.harvested && crossing.time <= t[t.length - 1]) {
    // One that comes back is a swing, and is drawn whole.
    const count = orbit.indexAt(crossing.time) + 1;
    if (!columns[crossing.variable].slice(count).some((x) => x > 0)) return upTo(count);
  }
  const sizes = t.map((_, k) => columns.reduce((most, x) => Math.max(most, Math.abs(x[k])), 0));
  const peaks = sizes.filter((size, k) => size > sizes[k - 1] && !(size < sizes[k + 1]));
  const swings = peaks.length > 1;
  const first = Math.max(sizes[0], swings ? peaks[0] : 0) || sizes[1];
  const early = peaks[1] < 10 * first ? Math.max(first, peaks[1]) : first;
  const at = (/** @type {number} */ part) => orbit.indexAt(part * t[t.length - 1]);
  /** @type {(from: number, to: number) => number} */
  const during = (from, to) => highest(sizes.slice(at(from), at(to) + 1));
  /** @type {(a: number, b: number) => boolean} */
  const level = (a, b) => a < 3 * b && b < 3 * a && b > early / 1000;

  if (ending?.kind === "escaped") {
    // Most orbits that escape keep to one scale, and then rush off.
    if (during(0, 0.7) < 100 * early || level(during(0.3, 0.5), during(0.5, 0.7))) {
      const usual = Array.from({ length: 100 }, (_, k) => sizes[at(k / 100)]).sort((a, b) => a - b);
      let count = t.length;
      while (count > 1 && sizes[count - 1] > 3 * Math.max(usual[60], sizes[0])) count--;
      return upTo(count);
    }
  } else {
    const top = highest(sizes);
    const lurches = swings && peaks.filter((peak) => peak > top / 10).length < 3;
    const explodes = during(0, 0.9) < top / 10;
    const stays =
      !(top > (lurches ? 20 : 100) * early) || level(during(0.5, 0.75), during(0.75, 1));
    if (stays || !(lurches || explodes)) return upTo(t.length);
  }
  const until = (/** @type {(size: number, k: number) => boolean} */ leaves) =>
    Math.max(sizes.findIndex(leaves), 0) || t.length;
  const sinks = (/** @type {number} */ k) => columns.some((x, i) => x[k] < start[i] / ROOM.log);
  return {
    linear: until((size) => size > (swings ? ROOM.swinging : ROOM.steady) * early),
    log: until((size, k) => size > ROOM.log * early || sinks(k)),
    wild: true,
  };
}
