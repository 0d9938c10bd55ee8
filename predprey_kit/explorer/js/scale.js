// An axis: from values to pixels and back, with round ticks.

/** @import {Interval} from "./types.js" */
import { powerOfTen, written } from "./text.js";

/** @typedef {{low: number, high: number, log: boolean}} Span */

const FAR = 2e4; // pixels; a canvas misdraws what is much further off

/**
 * The least of 1, 2 and 5 times a power of ten that is at least `size`.
 * @param {number} size
 */
export function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * ([1, 2, 5].find((factor) => factor * power >= size * (1 - 1e-9)) ?? 10);
}

export class Scale {
  /**
   * @param {Span} span
   * @param {number} from  The pixel of `low`.
   * @param {number} to
   */
  constructor({ low, high, log }, from, to) {
    this.low = low;
    this.high = high;
    this.log = log;
    this.from = from;
    this.to = to;
    this.origin = log ? Math.log10(low) : low;
    this.slope = (to - from) / ((log ? Math.log10(high) : high) - this.origin);
  }

  /** @param {number} value */
  pixel(value) {
    const along = this.log ? (value > 0 ? Math.log10(value) : -Infinity) : value;
    return Math.min(Math.max(this.from + this.slope * (along - this.origin), -FAR), FAR);
  }

  /** @param {number} pixel */
  value(pixel) {
    const along = this.origin + (pixel - this.from) / this.slope;
    return this.log ? 10 ** along : along;
  }

  /**
   * The value at a pixel, with no more digits than a pixel is worth.
   * @param {number} pixel
   */
  roundValue(pixel) {
    const value = this.value(pixel);
    const unit = 10 ** Math.floor(Math.log10(Math.abs(this.value(pixel + 1) - value)));
    return Number(
      (unit > 1e-300 ? Math.round(value / unit) * unit : value).toPrecision(unit > 1e-300 ? 14 : 2),
    );
  }

  /**
   * The values between two pixels, unless floating point could not tell them apart.
   * @param {number} a
   * @param {number} b
   * @returns {Interval}
   */
  between(a, b) {
    const [low, high] = [this.value(a), this.value(b)].sort((x, y) => x - y);
    const usable = high - low > 1e-10 * Math.abs(high) + 1e-290 && high - low < 1e200;
    return usable && (low > 0 || !this.log) ? [low, high] : [this.low, this.high];
  }

  /**
   * @param {number} room  The least distance between ticks, in pixels.
   * @param {number} [least]  The least step.
   */
  ticks(room, least = 0) {
    const count = Math.max(Math.abs(this.to - this.from) / room, 2);
    const [first, last] = [Math.log10(this.low), Math.log10(this.high)];
    if (!this.log || last - first < 1) {
      const step = roundStep(
        Math.max((this.high - this.low) / count, least) * (this.log ? 1.5 : 1),
      );
      return multiples(step, this.low, this.high).map((value) => ({
        value,
        text: written(value, 12),
      }));
    }
    const factors =
      count > 3 * (last - first) ? [1, 2, 5] : count > 1.9 * (last - first) ? [1, 3] : [1];
    const plain = factors.length > 1 || (first > -4 && last < 4);
    return multiples(roundStep(Math.max((last - first) / count, 1)), first - 1, last)
      .flatMap((power) => factors.map((factor) => ({ value: factor * 10 ** power, power })))
      .filter(({ value }) => value >= this.low && value <= this.high)
      .map(({ value, power }) => ({
        value,
        text: plain || !power ? written(value) : powerOfTen(power),
      }));
  }
}

/**
 * @param {number} step
 * @param {number} low
 * @param {number} high
 */
function multiples(step, low, high) {
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return Array.from({ length: Math.min(last - first + 1, 100) }, (_, k) => (first + k) * step);
}
