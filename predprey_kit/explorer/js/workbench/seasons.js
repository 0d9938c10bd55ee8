// The period that equations seem to have, when the text gives none, as `warn_of_forcing` finds it.

/** @import {Model} from "../equations.js" */
/** @import {Tree} from "../types.js" */
/** @import {Reading} from "./reading.js" */
import { beginAlgebra, newSymbol, num } from "../build/symbolic.js";
import { meaningOf } from "../build/system.js";
import { branchesOf } from "./ranges.js";

/** @typedef {{number: number, above: Tree[], below: Tree[]}} Ratio  A number, times and over factors. */

const MOST_RHYTHMS = 20;

const hasTime = (/** @type {Tree} */ tree) =>
  branchesOf(tree).some(([op, name]) => op === "name" && name === "t");

/** Multiply, or divide, by a tree; a factor t is left out. @param {Ratio} ratio @param {Tree} tree @param {number} power */
function takeIn(ratio, tree, power) {
  const [op, a, b] = tree;
  if (op === "*" || op === "/") {
    takeIn(ratio, a, power);
    takeIn(ratio, b, op === "*" ? power : -power);
  } else if (op === "number") ratio.number *= a ** power;
  else if (op === "neg") takeIn(ratio, a, power);
  else if (!hasTime(tree)) ratio[power > 0 ? "above" : "below"].push(tree);
  else if (op === "+" || op === "-") takeIn(ratio, hasTime(a) ? a : b, power); // the other is a phase
}

/** With brackets round all but a name or a number. @param {Tree} tree @returns {string} */
function asFactor([op, ...parts]) {
  if (op === "number" || op === "name") return String(parts[0]);
  if (op === "call") return `${parts[0]}(${parts.slice(1).map(asFactor).join(", ")})`;
  return `(${op === "neg" ? "-" : ""}${parts.map(asFactor).join(op)})`;
}

/** Such as "2*pi/w". @param {Ratio} ratio */
function ratioText({ number, above, below }) {
  const short = (/** @type {number} */ x) => Number(x.toPrecision(14));
  const [plain, turns] = [String(short(number)), String(short(number / Math.PI))];
  const front = plain.length <= turns.length ? [plain] : [turns, "pi"];
  const top = [...front, ...above.map(asFactor)].filter((factor) => factor !== "1");
  return [top.join("*") || "1", ...below.map(asFactor)].join("/");
}

/**
 * The text of the shortest period that is a small multiple of one of their own; or "".
 * @param {Reading} reading
 * @param {Model} model
 */
export function likelyPeriod({ equations, parameters }, model) {
  beginAlgebra(Infinity);
  const known = (/** @type {string} */ name) => num(model.p[parameters.indexOf(name)] ?? NaN);
  const sizeOf = (/** @type {Tree[]} */ factors) =>
    factors.reduce((size, tree) => size * meaningOf(tree, known, newSymbol).value, 1);
  const rhythms = equations
    .flatMap(branchesOf)
    .filter((tree) => tree[0] === "call" && /^(sin|cos|mod)$/.test(tree[1]) && hasTime(tree[2]))
    .slice(0, MOST_RHYTHMS)
    .map(([, , angle, turn = ["number", 2 * Math.PI]]) => {
      const ratio = /** @type {Ratio} */ ({ number: 1, above: [], below: [] });
      takeIn(ratio, turn, 1);
      takeIn(ratio, angle, -1);
      return ratio;
    });
  const found = rhythms
    .flatMap((own) => [1, 2, 3, 4, 5, 6].map((k) => ({ ...own, number: k * own.number })))
    .map((own) => ({ own, period: (own.number * sizeOf(own.above)) / sizeOf(own.below) }))
    .filter(({ period }) => period > 0 && period < Infinity && model.repeatsAfter(period))
    .sort((a, b) => a.period - b.period);
  return found.length ? ratioText(found[0].own) : "";
}
