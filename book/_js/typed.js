// Read a number or a formula as people type it, and find its value. Nothing is ever run.
// This follows predprey_kit/teaching/checks/typed.py, function by function.

/** @import {Complex} from "./complex.js" */
import { FUNCTIONS, negative, over, plus, power, times } from "./complex.js";

/** @typedef {Record<string, string>} Names Each spelling, with the name that it stands for. */

/** The attempt is not the kind of thing asked for. The message is for the student. */
export class Unreadable extends Error {}

const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z][A-Za-z\d]*\??|\S/gu;
const TWO_ARGUMENTS = ["min", "max", "mod"];

/** @param {string} text */
export function refuseLong(text) {
  if (text.length > SHARED.longest) {
    throw new Unreadable(`Keep the answer under ${SHARED.longest} characters.`);
  }
}

/** @param {string} text */
export function plain(text) {
  refuseLong(text);
  text = text.replace(/[⁻⁰¹²³⁴-⁹]+/g, "^($&)").normalize("NFKC");
  text = text.replace(/[A-Za-z]+/g, (word) =>
    SHARED.anyCase.includes(word.toLowerCase()) ? word.toLowerCase() : word,
  );
  for (const [pattern, by] of SHARED.rewrites) text = text.replace(new RegExp(pattern, "g"), by);
  return text.trim();
}

/** @type {(word: string, known: string[]) => string[] | null} */
function pieces(word, known) {
  for (let start = word.length; start > 0; start--) {
    const [head, rest] = [word.slice(0, start), word.slice(start)];
    if (!known.includes(head)) continue;
    if (!rest) return [head];
    if (FUNCTIONS.has(head) && /^\d+$/.test(rest)) return [head, rest];
    const tail = word.length <= 12 && pieces(rest, known);
    if (tail) return [head, ...tail];
  }
  return null;
}

/** @type {(text: string, names: Names) => string[]} */
function tokens(text, names) {
  const known = [...Object.keys(names), ...FUNCTIONS.keys(), "pi", "e", "frac"];
  return (text.match(TOKEN) ?? []).flatMap((token) => {
    if (token.endsWith("star?")) {
      const name = token.slice(0, -5);
      const bare = Object.hasOwn(names, name);
      if (bare && Object.hasOwn(names, `${name}star`)) {
        throw new Unreadable(`Put brackets in, to show what \`${name}*-\` means.`);
      }
      return tokens(bare ? `${name}*` : token.slice(0, -1), names);
    }
    const found = /^[A-Za-z]/.test(token) ? pieces(token, known) : [token];
    if (found) return found;
    const allowed = [...new Set(Object.values(names))].filter((name) => name !== "i").sort();
    throw new Unreadable(
      `\`${token}\` is not known here: use only ${allowed.join(", ") || "numbers"}.`,
    );
  });
}

/** Recursive descent: a sum of products of powers of atoms. */
class Reader {
  /** @param {string[]} tokens @param {Map<string, Complex>} values */
  constructor(tokens, values) {
    this.rest = [...tokens, ""];
    this.values = values;
  }

  /** @param {string[]} wanted */
  take(...wanted) {
    return wanted.includes(this.rest[0]) ? String(this.rest.shift()) : "";
  }

  adjoins() {
    return /^[A-Za-z(]/.test(this.rest[0]);
  }

  /** @returns {Complex} */
  sum() {
    let value = this.product();
    for (let sign; (sign = this.take("+", "-")); ) {
      value = plus(value, sign === "+" ? this.product() : negative(this.product()));
    }
    return value;
  }

  product() {
    let value = this.power();
    for (let sign; (sign = this.take("*", "/")) || this.adjoins(); ) {
      const factor = this.power();
      if (sign === "/" && this.adjoins()) {
        throw new Unreadable("Put brackets in, to show how much is under the `/`.");
      }
      value = (sign === "/" ? over : times)(value, factor);
    }
    return value;
  }

  /** @returns {Complex} */
  power() {
    const sign = this.take("+", "-");
    if (sign) return sign === "+" ? this.power() : negative(this.power());
    const base = this.atom();
    return this.take("^") ? power(base, this.power()) : base;
  }

  /** @param {Complex} value */
  closed(value) {
    if (!this.take(")")) throw this.stuck();
    return value;
  }

  /** @returns {Complex} */
  atom() {
    if (this.take("(")) return this.closed(this.sum());
    if (this.take("frac")) return over(this.atom(), this.atom());
    const value = this.values.get(this.take(...this.values.keys()));
    if (value) return value;
    const name = this.take(...FUNCTIONS.keys());
    const apply = FUNCTIONS.get(name);
    if (apply && !this.take("(")) {
      const argument = this.power();
      if (this.adjoins() || TWO_ARGUMENTS.includes(name)) {
        throw new Unreadable(`Put brackets round what follows \`${name}\`.`);
      }
      return apply(argument);
    }
    if (apply) {
      const values = [this.sum()];
      if (TWO_ARGUMENTS.includes(name)) {
        if (!this.take(",")) throw this.stuck();
        values.push(this.sum());
      }
      return this.closed(apply(...values));
    }
    if (/^\.?\d/.test(this.rest[0])) return [Number(this.rest.shift()), 0];
    throw this.stuck();
  }

  stuck() {
    const [next] = this.rest;
    if (next === ",") {
      return new Unreadable("Give one value, with a point for decimals: 0.5, not 0,5.");
    }
    if (next) return new Unreadable(`Something is missing or out of place at \`${next}\`.`);
    return new Unreadable("It stops short: is a bracket or a term missing?");
  }
}

/** @type {(formula: string, names: Names, point: Record<string, Complex>) => Complex} */
export function valueOf(formula, names, point) {
  const numeral = SHARED.numerals[formula.toLowerCase()];
  if (typeof numeral === "number") return [numeral, 0];
  /** @type {Map<string, Complex>} */
  const values = new Map().set("pi", [Math.PI, 0]).set("e", [Math.E, 0]);
  for (const [typed, name] of Object.entries(names)) values.set(typed, point[name]);
  if (formula.split("(").length > 61) throw new Unreadable("That has too many brackets.");
  const reader = new Reader(tokens(formula, names), values);
  const value = reader.sum();
  if (reader.rest[0]) throw reader.stuck();
  return value;
}
