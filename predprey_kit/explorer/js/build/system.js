// A typed model's equations as expressions, as in systems/system.py.

/** @import {Expr} from "./symbolic.js" */
/** @import {Tree, Typed} from "../types.js" */
import { derivativeOf, isWholePower, perCapita } from "./calculus.js";
import { withoutCancellation } from "./cancellation.js";
import { programFor } from "./program.js";
import {
  applied,
  involves,
  isUndefined,
  isZero,
  less,
  negated,
  newSymbol,
  num,
  over,
  partsOf,
  powerOf,
  productOf,
  replacing,
  sumOf,
  zeroing,
} from "./symbolic.js";

/** @type {Record<string, (...args: Expr[]) => Expr>} What is not simply `applied` by its name. */
const SPELLINGS = {
  "+": sumOf,
  "-": less,
  "*": productOf,
  "/": over,
  "^": powerOf,
  neg: negated,
  ln: (z) => applied("log", z),
  log10: (z) => over(applied("log", z), num(Math.LN10)),
  log2: (z) => over(applied("log", z), num(Math.LN2)),
  sqrt: (z) => powerOf(z, num(0.5)),
  abs: (z) => applied("absolute", z),
  sign: (z) => sumOf(productOf(num(2), applied("heaviside", z)), num(-1)),
  max: (...args) => args.reduce((a, b) => applied("maximum", a, b)),
  min: (...args) => args.reduce((a, b) => applied("minimum", a, b)),
};

/**
 * @param {Tree} tree
 * @param {(name: string) => Expr} named
 * @param {(name: string, time: Expr) => Expr} delayed
 * @returns {Expr}
 */
export function meaningOf([op, ...rest], named, delayed) {
  if (op === "number") return num(rest[0]);
  if (op === "name") return named(rest[0]);
  const name = op === "call" || op === "lag" ? rest.shift() : op;
  const args = rest.map((part) => meaningOf(part, named, delayed));
  if (op === "lag") return delayed(name, args[0]);
  return SPELLINGS[name]?.(...args) ?? applied(name.replace(/^arc/, "a"), ...args);
}

export class System {
  /** @param {Typed} typed */
  constructor(typed) {
    this.kind = typed.kind;
    this.time = newSymbol();
    this.variables = typed.variables.map(newSymbol);
    this.parameters = typed.parameters.map(newSymbol);
    /** @type {{symbol: Expr, variable: number, lag: Expr}[]} */
    this.delays = [];
    const symbols = [this.time, ...this.variables, ...this.parameters];
    const named = new Map(
      ["t", ...typed.variables, ...typed.parameters].map((k, i) => [k, symbols[i]]),
    );
    const read = (/** @type {Tree} */ tree) =>
      meaningOf(
        tree,
        (name) => /** @type {Expr} */ (named.get(name)),
        (name, time) => this.delayed(typed.variables.indexOf(name), time),
      );
    this.rhs = typed.equations.map(read);
    this.period = typed.period && read(typed.period);
    if (this.rhs.some(isUndefined))
      throw new RangeError("An equation divides by a difference that is always zero: correct it.");
    if (this.period && involves(this.period, this.time, ...this.variables))
      throw new RangeError("The period depends on the time or a variable: give it in parameters.");
    if (
      this.kind === "delay map" &&
      (!this.delays.length || this.rhs.some((f) => involves(f, this.time)))
    )
      throw new RangeError("A delay map has t in delayed terms alone: write one as x(t - r).");
    this.delays.sort((a, b) => a.variable - b.variable);
    const lagged = this.delays.length > 0;
    /** What the right-hand sides read, and the variable behind each. */
    this.inputs = lagged ? this.delays.map(({ symbol }) => symbol) : this.variables;
    this.reads = lagged ? this.delays.map(({ variable }) => variable) : [...this.variables.keys()];
    /** @type {[Expr, Expr][]} */
    const now = this.delays.map(({ symbol, variable }) => [symbol, this.variables[variable]]);
    this.undelayed = this.rhs.map((f) => replacing(f, ...now));
    this.readsTime = this.rhs.some((f) => involves(f, this.time));
    this.jacobian = this.rhs.map((f) => this.inputs.map((x) => derivativeOf(f, x)));
    this.perCapita = this.rhs.map((f, i) => perCapita(f, this.variables[i]));
    this.isFactor = this.undelayed.map((f, i) => perCapita(f, this.variables[i]) !== null);
    /** Whether a denominator, a root or a logarithm fails as the variables fall to zero. */
    this.fragile = partsOf(...this.rhs)
      .filter((e) => e.op === "log" || (e.op === "pow" && !isWholePower(e)))
      .map(({ args }) => zeroing(args[0], ...this.inputs))
      .some((base) => isZero(base) || isUndefined(base));
    /** Gives a form that keeps its digits when a population is rare. */
    this.accurate = withoutCancellation([...new Set([...this.inputs, ...this.variables])]);
  }

  /** The symbol for a variable at an earlier time. @param {number} variable @param {Expr} time */
  delayed(variable, time) {
    const lag = less(this.time, time);
    if (involves(lag, this.time, ...this.variables, ...this.delays.map(({ symbol }) => symbol)))
      throw new RangeError("A delayed term must hold t minus a constant lag, as in x(t - r).");
    let found = this.delays.find((delay) => delay.variable === variable && delay.lag === lag);
    if (!found) this.delays.push((found = { symbol: newSymbol(), variable, lag }));
    return found.symbol;
  }

  /** A program of the time, the inputs and the parameters. @param {Expr[]} expressions */
  program(expressions) {
    return programFor(expressions.map(this.accurate), [
      this.time,
      ...this.inputs,
      ...this.parameters,
    ]);
  }
}
