// Numbers as they are written and as they are typed.

/** @import {Spec} from "./types.js" */

/** @param {number} power */
export function powerOfTen(power) {
  return `10${String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻")}`;
}

/**
 * A number for reading, to so many significant digits.
 * @param {number} value
 */
export function written(value, digits = 4) {
  if (!Number.isFinite(value)) return value < 0 ? "−∞" : value > 0 ? "∞" : "?";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(rounded).replace("-", "−");
  const [front, power] = rounded.toExponential().split("e");
  return `${front.replace("-", "−")}×${powerOfTen(Number(power))}`;
}

/**
 * A number for a box in which it can be edited.
 * @param {number} value
 */
export function editable(value) {
  const rounded = Number(value.toPrecision(8));
  return rounded && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}

/**
 * The value of text such as "2.775", "1e-3", "3/4" or "3π/2"; NaN for anything else.
 * @param {string} text
 */
export function readNumber(text) {
  const number = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
  const pattern = new RegExp(
    `^([-+]?) *(${number})? *(?:[*×·]? *(pi|π))? *(?:/ *(${number}))?$`,
    "i",
  );
  const [, sign, above, pi, below] = pattern.exec(text.replaceAll("−", "-").trim()) ?? [];
  if (!above && !pi) return NaN;
  const size = (Number(above ?? 1) * (pi ? Math.PI : 1)) / Number(below ?? 1);
  return Number.isFinite(size) ? (sign === "-" ? -size : size) : NaN;
}

/**
 * Such as "prey x".
 * @param {Spec} spec
 * @param {number} variable
 */
export function nameOf(spec, variable) {
  const { word, symbol } = spec.variables[variable];
  return word ? `${word} ${symbol}` : symbol;
}

/** Such as "1 step" or "2 steps". @param {string} number @param {string} unit */
export const counted = (number, unit) => `${number} ${unit}${number === "1" ? "" : "s"}`;

/**
 * A length of run or a period, with its unit.
 * @param {Spec} spec
 * @param {number} length
 */
export function lengthText(spec, length, digits = 8, forced = spec.forced) {
  const unit = forced ? "forcing period" : spec.kind === "map" ? "step" : "time unit";
  return counted(written(length, digits), unit);
}
