// Expressions as a list of elementary steps, as in systems/program.py and terms.py.
// A step holds numbers and positions but no names, so nothing that was typed can reach the code.

/** @import {Expr} from "./symbolic.js" */
import { ON_NUMBERS, coefficientOf, exponentOf, factorsOf, negated, num } from "./symbolic.js";

/** @typedef {Term | number} Operand */

/** @type {Record<string, [string, (...args: number[]) => number]>} Each one's sign and meaning. */
const ARITHMETIC = {
  add: ["+", (a, b) => a + b],
  sub: ["-", (a, b) => a - b],
  mul: ["*", (a, b) => a * b],
  div: ["/", (a, b) => a / b],
  neg: ["-", (a) => -a],
};

/** A step of a program. There are no branches, so a choice is made by weights of 0 and 1. */
export class Term {
  /**
   * @param {Map<string, Term>} known  The program's steps so far.
   * @param {string} op
   * @param {Term[]} args
   * @param {number} value  A number's value, or an input's position.
   */
  constructor(known, op, args, value) {
    this.known = known;
    this.op = op;
    this.args = args;
    this.value = value;
    this.id = known.size;
  }

  /** This step, which is added unless it is there already. @param {string} op @param {Term[]} args */
  step(op, args, value = NaN) {
    const key = `${op} ${args.length ? args.map(({ id }) => id) : value}`;
    if (!this.known.has(key)) this.known.set(key, new Term(this.known, op, args, value));
    return /** @type {Term} */ (this.known.get(key));
  }

  /** @param {Operand} other @returns {Term} */
  like(other) {
    return typeof other === "number" ? this.step("number", [], other) : other;
  }

  /** @param {string} op @param {Operand[]} others @returns {Term} */
  apply(op, ...others) {
    const args = [this, ...others.map((other) => this.like(other))];
    if (args.some((arg) => arg.op !== "number")) return this.step(op, args);
    return this.like((ARITHMETIC[op]?.[1] ?? ON_NUMBERS[op])(...args.map(({ value }) => value)));
  }

  /** @param {Operand} other */
  is(other) {
    return this === this.like(other);
  }

  /** @param {Operand} other */
  plus(other) {
    return this.is(0) ? this.like(other) : this.like(other).is(0) ? this : this.apply("add", other);
  }

  /** @param {Operand} other @returns {Term} */
  minus(other) {
    return this.like(other).is(0) ? this : this.apply("sub", other);
  }

  /** @param {Operand} other @returns {Term} */
  times(other) {
    return this.is(1) ? this.like(other) : this.like(other).is(1) ? this : this.apply("mul", other);
  }

  /** @param {Operand} other */
  over(other) {
    return this.apply("div", other);
  }

  /** @param {Operand} other */
  atLeast(other) {
    return this.apply("maximum", other);
  }

  /** @param {Operand} other */
  atMost(other) {
    return this.apply("minimum", other);
  }

  get size() {
    return this.apply("absolute");
  }

  get sign() {
    return this.apply("heaviside").times(2).minus(1);
  }

  /** 1 or 0. */
  get isPositive() {
    return this.apply("heaviside").apply("floor");
  }

  /** 1 for 0, and 0 for 1. */
  get not() {
    return this.like(1).minus(this);
  }

  /** Both must be finite. @param {Operand} yes  Where this is 1. @param {Operand} no */
  choose(yes, no) {
    return this.times(yes).plus(this.not.times(no));
  }
}

/** The inputs of a new program. There is one at least. @param {number} count */
export function newInputs(count) {
  const blank = new Term(new Map(), "", [], NaN);
  return Array.from({ length: count || 1 }, (_, i) => blank.step("input", [], i));
}

/**
 * A program, which is the list of its results.
 * @param {Expr[]} expressions
 * @param {Expr[]} symbols  Its inputs.
 * @param {[Expr, Expr][]} defined  Parts of the expressions, and what to compute for each.
 */
export function programFor(expressions, symbols, defined = []) {
  const inputs = newInputs(symbols.length);
  const seen = new Map(symbols.map((symbol, i) => [symbol, inputs[i]]));
  const one = inputs[0].like(1);
  /** @type {(e: Expr) => Term} */
  const emit = (e) => seen.get(e) ?? /** @type {Term} */ (seen.set(e, translate(e)).get(e));
  const product = (/** @type {Term[]} */ terms) => terms.reduce((a, b) => a.times(b), one);

  /** @param {Term} base @param {number} k @returns {Term} */
  function power(base, k) {
    if (!Number.isInteger(2 * k) || k > 100) return base.apply("pow", k);
    if (!Number.isInteger(k)) return power(base.apply("sqrt"), 2 * k);
    return k < 2 ? base : (k % 2 ? base : one).times(power(base.times(base), k >> 1));
  }

  /** @param {Expr} e @returns {Term} */
  function translate(e) {
    if (e.op === "number") return one.like(e.value);
    if (e.op === "add") {
      const negative = (/** @type {Expr} */ term) => Number(coefficientOf(term)[0] < 0);
      const [first, ...rest] = [...e.args].sort((a, b) => negative(a) - negative(b));
      return rest.reduce(
        (sum, term) => (negative(term) ? sum.minus(emit(negated(term))) : sum.plus(emit(term))),
        emit(first),
      );
    }
    if (e.op === "mul" || exponentOf(e)) {
      const factors = factorsOf(e).filter((factor) => factor !== num(-1));
      const raised = (/** @type {Expr} */ f) =>
        exponentOf(f) ? power(emit(f.args[0]), Math.abs(exponentOf(f))) : emit(f);
      const above = product(factors.filter((f) => !(exponentOf(f) < 0)).map(raised));
      const below = product(factors.filter((f) => exponentOf(f) < 0).map(raised));
      const result = below === one ? above : above.over(below);
      return factors.length < factorsOf(e).length ? result.apply("neg") : result;
    }
    const [a, b] = e.args.map(emit);
    if (e.op === "mod") return a.minus(b.times(a.over(b).apply("floor")));
    if (e.op !== "powm1") return b ? a.apply(e.op, b) : a.apply(e.op);
    // By the logarithm down to -1/2, and from there on as written.
    const far = a.plus(1).atMost(0.5).apply("pow", b).minus(one.like(0.5).apply("pow", b));
    return b.times(a.atLeast(-0.5).apply("log1p")).apply("expm1").plus(far);
  }

  for (const [part, meaning] of defined) seen.set(part, emit(meaning));
  return expressions.map(emit);
}

/**
 * A program's results in another arithmetic.
 * @template T
 * @param {Term[]} program
 * @param {T[]} inputs
 * @param {(value: number) => T} number
 * @param {(op: string, ...args: T[]) => T} operate
 * @returns {T[]}
 */
export function runProgram(program, inputs, number, operate) {
  const needed = new Set(program);
  for (const { args } of needed) for (const arg of args) needed.add(arg);
  /** @type {T[]} */
  const values = [];
  for (const { id, op, args, value } of [...needed].sort((a, b) => a.id - b.id)) {
    if (args.length) values[id] = operate(op, ...args.map((arg) => values[arg.id]));
    else values[id] = op === "input" ? inputs[value] : number(value);
  }
  return program.map(({ id }) => values[id]);
}

/**
 * The body of a function that writes the program's results into `out`.
 * @param {Term[]} program
 * @param {string[]} inputs
 */
export function codeFor(program, inputs) {
  /** @type {string[]} */
  const lines = [];
  /** @type {Record<string, string>} */
  const renamed = { absolute: "abs", maximum: "max", minimum: "min" };
  /** @param {string} op @param {string[]} args */
  const write = (op, ...args) => {
    let value = `Math.${renamed[op] ?? op}(${args})`;
    if (op === "heaviside") value = `(Math.sign(${args})+1)/2`;
    if (op in ARITHMETIC) value = op === "neg" ? `-${args}` : args.join(ARITHMETIC[op][0]);
    return `v${lines.push(`const v${lines.length}=${value};`) - 1}`;
  };
  const results = runProgram(program, inputs, (value) => `(${value})`, write);
  return lines.join("") + results.map((result, i) => `out[${i}]=${result};`).join("");
}
