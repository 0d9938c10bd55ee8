// Take apart an answer such as `t = ln 2 ≈ 0.693` or `at least 26`.
// This follows predprey_kit/teaching/checks/relations.py, function by function.

/** @import {Names} from "./typed.js" */
import { FUNCTIONS } from "./complex.js";
import { Unreadable, plain } from "./typed.js";

/** @type {Record<string, string>} */
const FLIPPED = { "<": ">", ">": "<", "≤": "≥", "≥": "≤" };

/** @type {(text: string, names: Names, called?: string[]) => boolean} */
function isLabel(text, names, called = []) {
  const packed = text.replace(/^[Tt]he | /g, "");
  if (!text || called.includes(packed) || called.includes(packed.toLowerCase())) return true;
  const [, head, brackets] = text.match(/^([A-Za-z][A-Za-z\d ]*)(\([\w. ,]*\))?$/) ?? [];
  if (!head || (brackets && Object.hasOwn(names, head))) return false;
  if (FUNCTIONS.has(head) || head === "pi") return false;
  const idle = [...SHARED.neutral, ...(called.length ? [] : SHARED.quantities)];
  const words = head.split(" ").filter((word) => word && !idle.includes(word.toLowerCase()));
  const [word] = words;
  if (words.length !== 1 || !(Object.hasOwn(names, word) || word.match(SHARED.symbol))) {
    return !words.length || called.includes(words.join("").toLowerCase());
  }
  if (called.length && !called.includes(word)) {
    throw new Unreadable(`The question asks for \`${called[0]}\`, not \`${text}\`.`);
  }
  return true;
}

/**
 * @type {(text: string, names: Names, called: string[], zero?: boolean) =>
 *   [formulas: string[], sign: string]}
 */
export function claimed(text, names, called, zero = false) {
  const split = plain(text).split(/([<>≤≥=])/);
  let signs = split.filter((_, i) => i % 2);
  let parts = split.filter((_, i) => i % 2 === 0).map((part) => part.trim());
  /** @type {(part: string) => boolean} */
  const known = (part) => Object.hasOwn(names, part);
  /** @type {(rest: string[]) => string[]} */
  const filled = (rest) => (rest.some(Boolean) ? rest.filter(Boolean) : [""]);
  if (!signs.length) return [parts, ""];
  const [first, last] = [parts[0], parts[parts.length - 1]];
  const [left, right] = [first, last].map((p) => isLabel(p, names) || isLabel(p, names, called));
  let nameLast = right && (!left || (known(first) && !known(last)));
  if (signs.every((sign) => sign === "=")) {
    if (zero && parts.length === 2 && (known(first) || !left)) {
      return [[`(${parts[0]}) - (${parts[1]})`], ""];
    }
    if (nameLast && !known(last)) parts.reverse();
    const named = () => (called.length || !known(parts[0])) && isLabel(parts[0], names, called);
    while (parts.length > 1 && named()) parts.shift();
    return [filled(parts), ""];
  }
  if (parts.length === 3 && parts[0] === "0" && signs.every((sign) => "<≤".includes(sign))) {
    [parts, signs, nameLast] = [parts.slice(1), signs.slice(1), false];
  }
  if (signs[0] !== "=" && signs.slice(1).every((sign) => sign === "=")) {
    if (nameLast && parts.length === 2) [parts, signs] = [parts.reverse(), [FLIPPED[signs[0]]]];
    if (isLabel(parts[0], names, called)) return [filled(parts.slice(1)), signs[0]];
  }
  throw new Unreadable("Give one value, or one bound, as in `x < 2`.");
}

/** @type {(sign: string, side: string) => boolean} */
export function facing(sign, side) {
  if (sign && !side) {
    throw new Unreadable("The answer is a value, not a bound: leave out the inequality.");
  }
  return SHARED.facing[side].includes(sign);
}
