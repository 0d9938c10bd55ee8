// One of XPPAUT's formulas, in the kit's terms, as in systems/ode_formula.py.

import { MAX_LENGTH, MAX_NESTING, TextError } from "./tokens.js";

/** @typedef {{line: number, role: string, name: string, text: string, args: string[]}} Declared */

export const ODE_NAME = "[A-Za-z_][A-Za-z0-9_]*";
export const ODE_NUMBER = String.raw`(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?`;

const ODE_WORD = new RegExp(String.raw`${ODE_NUMBER}|${ODE_NAME}|\*\*|[<>=!]=|[^ ]`, "gu");
// The first of these may be infinite.
const ODE_PARTIAL = "ln log log10 sqrt asin acos exp sinh cosh".split(" ");
const ODE_TOTAL = "sin cos tan atan tanh abs sign heav flr".split(" ");
const ODE_PAIRED = ["max", "min", "mod"];
const ODE_FUNCTIONS = [...ODE_PARTIAL, ...ODE_TOTAL, ...ODE_PAIRED];
export const ODE_BUILT_IN = [...ODE_FUNCTIONS, "t", "pi", "if", "then", "else", "not"];

/**
 * The kit's heaviside is one half at zero, but each of these is exactly 0 or 1 there too.
 * @type {Record<string, (a: string, b: string) => string>}
 */
const ODE_COMPARISONS = {
  ">": (a, b) => `max(0, sign(${a} - ${b}))`,
  "<": (a, b) => `max(0, sign(${b} - ${a}))`,
  ">=": (a, b) => `min(1, 2*heaviside(${a} - ${b}))`,
  "<=": (a, b) => `min(1, 2*heaviside(${b} - ${a}))`,
  "!=": (a, b) => `abs(sign(${a} - ${b}))`,
  "==": (a, b) => `heaviside(1/2 - abs(sign(${a} - ${b})))`,
};

/** @param {string} pattern @param {string} text */
export const isWholly = (pattern, text) => new RegExp(`^(?:${pattern})$`).test(text);

/** The name, with an underscore after it if it would mean something else to the kit. @param {string} name */
export function odeSpelling(name, role = "") {
  const settings = role === "fixed" || role === "derived" ? "|period|max_step|.+_0" : "";
  const isTaken = isWholly(`(floor|heaviside|log2|arc(sin|cos|tan)${settings})_*`, name);
  return isTaken ? `${name}_` : name;
}

/** @param {string} text */
function shortEnough(text) {
  if (text.length > MAX_LENGTH) throw new TextError("it is too long once written out: simplify it");
  return text;
}

/** A right side, read by XPPAUT's rules of precedence: its `text`, and the names it `uses`. */
export class OdeFormula {
  at = 0;
  depth = 0;
  /** @type {Set<string>} */
  uses = new Set();
  /** @type {Set<string>} */
  notes = new Set();
  /** @type {string[]} */
  doubts = [];
  /** @type {Set<string>} The texts that are known to be 0 or 1. */
  truths = new Set();
  /** @type {string[][]} When each enclosing branch is taken, and is not; the innermost first. */
  branches = [];

  /** @param {Declared} own @param {Map<string, Declared>} names */
  constructor(own, names) {
    this.words = [...(own.text.split("#")[0].match(ODE_WORD) ?? []), ""];
    this.names = names;
    this.args = new Map(own.args.map((name) => [name.toLowerCase(), name]));
    if (this.args.size < own.args.length)
      throw new TextError("two arguments are one, as XPPAUT ignores case: rename one");
    this.text = this.sum();
    this.expect("");
  }

  /** @param {string[]} signs */
  take(...signs) {
    const word = this.words[this.at].toLowerCase();
    if (!signs.includes(word)) return "";
    this.at++;
    return word;
  }

  /** @param {string} sign */
  expect(sign) {
    if (this.words[this.at].toLowerCase() !== sign)
      throw this.missing(sign ? `'${sign}'` : "a sign such as *");
    this.at++;
  }

  /** @param {string} needed */
  missing(needed) {
    const place = this.words[this.at] ? `before '${this.words[this.at]}'` : "at the end";
    return new TextError(`XPPAUT needs ${needed} ${place}: put it there`);
  }

  /** @param {string} text */
  truth(text) {
    this.truths.add(shortEnough(text));
    return text;
  }

  /** @param {string} text */
  isTrue(text) {
    return this.truths.has(text) ? text : `abs(sign(${text}))`;
  }

  /** An operand that is one half, and so harmless, while its branch of an if is not taken. @param {string} text */
  guarded(text) {
    for (const [taken, untaken] of isWholly(ODE_NUMBER, text) ? [] : this.branches)
      text = shortEnough(`(${text}*${taken} + ${untaken}/2)`);
    return text;
  }

  /** @returns {string} */
  sum() {
    let text = this.product(this.take("-"));
    for (let sign; (sign = this.take("+", "-", "|")); )
      if (sign !== "|") text = shortEnough(`${text} ${sign} ${this.product()}`);
      else text = this.truth(`max(${this.isTrue(text)}, ${this.isTrue(this.product())})`);
    return text;
  }

  product(minus = "") {
    let text =
      !minus && this.take("not")
        ? this.truth(`heaviside(1/2 - ${this.isTrue(this.power())})`)
        : minus + this.power();
    for (let sign; (sign = this.take("*", "/", "&")); )
      if (sign !== "&") text += sign + (sign === "/" ? this.guarded(this.power()) : this.power());
      else text = this.truth(`min(${this.isTrue(text)}, ${this.isTrue(this.power())})`);
    return shortEnough(text);
  }

  power() {
    const before = this.words[this.at - 1];
    let [text, isPower] = [this.atom(), false];
    for (let sign; (sign = this.take("^", "**", ...Object.keys(ODE_COMPARISONS))); ) {
      const [other, compare] = [this.atom(), ODE_COMPARISONS[sign]];
      if (compare) {
        if (["+", "-", "*", "/", "^", "**"].some((s) => s === before || s === this.words[this.at]))
          this.notes.add("XPPAUT compares first, and reads a+b>c as a+(b>c)");
        text = this.truth(compare(text, other));
      } else {
        if (isPower) {
          text = `(${text})`;
          this.notes.add("XPPAUT reads a^b^c as (a^b)^c");
          this.doubts.push("read a^b^c as (a^b)^c");
        }
        text = shortEnough(`${/^\d+$/.test(other) ? text : this.guarded(text)}^${other}`);
      }
      isPower = !compare;
    }
    return text;
  }

  bracket(count = 1) {
    if (++this.depth > MAX_NESTING)
      throw new TextError(`the nesting is too deep: use at most ${MAX_NESTING} levels`);
    const items = Array.from({ length: count }, (_, i) => {
      this.expect(i ? "," : "(");
      return this.sum();
    });
    this.expect(")");
    this.depth--;
    return items;
  }

  /** @returns {string} */
  atom() {
    const word = this.words[this.at];
    if (word === "(") {
      const [text] = this.bracket();
      return this.truths.has(text) ? text : `(${text})`;
    }
    if (["-", "not"].includes(word.toLowerCase())) throw this.missing("a bracket");
    if (!isWholly(`${ODE_NUMBER}|${ODE_NAME}`, word)) throw this.missing("a number or a name");
    this.at++;
    return isWholly(ODE_NUMBER, word) ? word : this.named(word, word.toLowerCase());
  }

  /** @param {string} word @param {string} key */
  named(word, key) {
    const known = this.names.get(key) ?? { role: "", name: key, args: [] };
    const name = this.args.get(key) ?? known.name;
    if (word !== name) this.doubts.push(`read ${word} as ${name}`);
    if (this.args.has(key) || key === "pi") return odeSpelling(name);
    if (key === "if") return this.choice();
    if (ODE_FUNCTIONS.includes(key))
      return this.call(key, this.bracket(ODE_PAIRED.includes(key) ? 2 : 1));
    if (!known.role && key !== "t") {
      if (this.words[this.at] === "(")
        throw new TextError(`the function ${word} is not supported: define it, or do without`);
      throw new TextError(`${word} has no value: give it one, as in par ${word}=1`);
    }
    this.uses.add(key);
    if (this.branches.length && ["function", "fixed", "derived"].includes(known.role))
      this.notes.add(`${name} must be finite even where the if does not choose it`);
    const [spelt, count] = [odeSpelling(name, known.role), known.args.length];
    return count ? `${spelt}(${this.bracket(count).join(", ")})` : spelt;
  }

  /** @param {string} key @param {string[]} items */
  call(key, items) {
    if (key === "heav") return this.truth(`min(1, 2*heaviside(${items[0]}))`);
    if (key === "mod" && !isWholly(ODE_NUMBER, items[1]))
      items[1] = this.guarded(`abs(${items[1]})`);
    if (ODE_PARTIAL.includes(key) && this.branches.length) items[0] = this.guarded(`(${items[0]})`);
    return `${key === "flr" ? "floor" : key}(${items.join(", ")})`;
  }

  choice() {
    const yes = this.isTrue(this.bracket()[0]);
    const no = `heaviside(1/2 - ${yes})`;
    const terms = Object.entries({ then: [yes, no], else: [no, yes] }).map(([word, branch]) => {
      this.expect(word);
      this.branches.unshift(branch);
      const [text] = this.bracket();
      this.branches.shift();
      return `${branch[0]}*(${text})`;
    });
    return shortEnough(`(${terms.join(" + ")})`);
  }
}
