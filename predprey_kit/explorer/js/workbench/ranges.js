// A slider for each parameter. The stops are those of stops.py; a range that the text leaves out
// comes from the value.

/** @import {Slider, Tree} from "../types.js" */
/** @import {Reading} from "./reading.js" */
import { asFraction, commonDivisor } from "../lattice.js";
import { onLine } from "../text/statements.js";
import { TextError } from "../text/tokens.js";

const MOST_STOPS = 100_000;

/** @param {Tree} tree @returns {Tree[]} It and all within it. */
export function branchesOf(tree) {
  const found = [tree];
  for (const branch of found)
    found.push(...branch.filter(Array.isArray).map((own) => /** @type {Tree} */ (own)));
  return found;
}

/** The least denominator that makes all these whole, or else 0. @param {number[]} numbers */
function sharedDenominator(...numbers) {
  return numbers.reduce((whole, number) => {
    const below = number ? (asFraction(Math.abs(number), 1e6)?.[1] ?? 0) : 1;
    return whole && below && (whole * below) / commonDivisor(whole, below);
  }, 1);
}

/** The largest of 1, 2 and 5 times a power of ten that is no more than this. @param {number} most */
function plainBelow(most) {
  const power = Math.floor(Math.log10(most));
  const plain = [10, 5, 2, 1].map((factor) => Number(`${factor}e${power}`));
  return plain.find((number) => number <= most) ?? plain[3];
}

/** The longest plain step that reaches both ends and the value, in six or more. @param {number[]} numbers */
function stepOfLag(...numbers) {
  const [whole, width] = [sharedDenominator(...numbers), numbers[1] - numbers[0]];
  if (!whole || whole > 1000) return plainBelow(width / 25);
  let step = 1 / whole;
  while (width / step < 6) step /= 2;
  return step;
}

/**
 * @param {number} parameter
 * @param {number[]} range  Its ends, and perhaps its step.
 * @returns {Slider}
 */
function sliderOver(parameter, [low, high, given]) {
  const step = given ?? plainBelow((high - low) / 250);
  const first = given ? low : step * Math.floor(low / step + 1e-9);
  const exact = given
    ? sharedDenominator(low, step)
    : 10 ** Math.max(0, -Math.floor(Math.log10(step)));
  const whole = (/** @type {number} */ number) => (exact ? Math.round(number * exact) : number);
  const stops = { first: whole(first), stride: whole(step), denominator: exact || 1 };
  return { parameter, low, high, ...stops, stepped: Boolean(given) };
}

/**
 * From zero to about twice the value, or to 4 for a guess. A lag begins at its own step.
 * @param {number} value
 * @param {{lag: boolean, guess: boolean, usable: (value: number) => boolean}} about
 */
function rangeAround(value, { lag, guess, usable }) {
  if (lag) {
    const whole = sharedDenominator(value);
    const below = whole && whole <= 1000 ? whole : 1 / Math.abs(value);
    const steps = Math.round(value * below);
    const stride = steps > 5000 ? plainBelow(steps / 250) : 1;
    const first = Math.min(stride, steps);
    return [first, Math.max(2 * steps, first + 6), stride].map((count) => count / below);
  }
  const size = Math.min(Math.max(Math.abs(value) || 0.5, 1e-90), 1e90);
  const reach = Number((guess ? 4 : 2.2 * size).toPrecision(1));
  if (value < 0) return [-reach, usable(0) ? reach : Number((-reach / 50).toPrecision(1))];
  return [usable(0) ? 0 : Number((reach / 50).toPrecision(1)), reach];
}

/**
 * @param {Reading} reading
 * @param {(parameter: number, value: number) => boolean} usable  Whether the model has a meaning.
 */
export function slidersOf({ parameters, values, ranges, guessed, lines, equations }, usable) {
  const times = equations
    .flatMap(branchesOf)
    .flatMap((tree) => (tree[0] === "lag" ? [tree[2]] : []));
  const lags = new Set(times.flatMap(branchesOf).map(([, name]) => name));
  return parameters.map((name, j) =>
    onLine(lines.get(name) ?? 1, () => {
      const about = { lag: lags.has(name), guess: guessed.includes(name) };
      const [low, high, step] =
        ranges.get(name) ?? rangeAround(values[j], { ...about, usable: (at) => usable(j, at) });
      if (!(high - low > 1e-99 && high - low < 1e100))
        throw new TextError(`no slider can span this range of ${name}: change its units`);
      if (step && !((high - low) / step >= 1 - 1e-9 && (high - low) / step <= MOST_STOPS))
        throw new TextError(
          `the step of ${name} does not suit its range: choose one that goes into it from 1 to 100,000 times`,
        );
      return sliderOver(j, [
        low,
        high,
        step ?? (about.lag ? stepOfLag(low, high, values[j]) : step),
      ]);
    }),
  );
}
