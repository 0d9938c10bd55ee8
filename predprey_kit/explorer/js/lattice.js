// The common step of a delay map's lags, found as DelayMap.lattice finds it.

/**
 * The simple fraction within rounding error of a positive number, by continued fractions.
 * @param {number} number
 * @param {number} largest  The largest denominator allowed.
 * @returns {[number, number] | null}
 */
export function asFraction(number, largest) {
  let [above, below, aboveBefore, belowBefore, rest] = [1, 0, 0, 1, number];
  for (;;) {
    const whole = Math.floor(rest);
    [above, aboveBefore] = [whole * above + aboveBefore, above];
    [below, belowBefore] = [whole * below + belowBefore, below];
    if (!(below <= largest)) return null;
    const spacing = 2 ** (Math.floor(Math.log2(number)) - 52);
    if (Math.abs(above / below - number) <= 3 * spacing) return [above, below];
    rest = 1 / (rest - whole);
  }
}

/** @type {(a: number, b: number) => number} */
export const commonDivisor = (a, b) => (b ? commonDivisor(b, a % b) : a);

/**
 * Each lag in whole steps, and the step as above/below; null if there is no usable step.
 * @param {number[]} lags
 * @param {number} limit  The most steps that the longest lag may take.
 */
export function findLattice(lags, limit) {
  const longest = Math.max(...lags);
  let depth = 1;
  for (const lag of lags) {
    const ratio = asFraction(lag / longest, limit);
    if (!ratio) return null;
    depth *= ratio[1] / commonDivisor(depth, ratio[1]);
    if (depth > limit) return null;
  }
  const [above, below] = asFraction(longest, 1e6) ?? [longest, 1];
  return {
    lags: lags.map((lag) => Math.round((lag / longest) * depth)),
    above,
    below: below * depth,
  };
}
