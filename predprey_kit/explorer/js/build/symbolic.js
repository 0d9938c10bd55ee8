// Expressions in a normal form, as sympy keeps them: like terms and like factors are collected.
// Equal expressions are one object, so `===` compares them.

/**
 * @typedef {object} Expr
 * @property {string} op  "number", "symbol", "add", "mul", "pow", or a key of `ON_NUMBERS`.
 * @property {Expr[]} args  In a sum or a product, any number comes first.
 * @property {number} value  Of a number. Infinity is a pole, and NaN has no value at all.
 * @property {number} id
 * @property {bigint} symbols  A bit for each symbol in it.
 */

/** @type {Record<string, (...args: number[]) => number>} */
export const ON_NUMBERS = {
  ...Object.fromEntries(
    "pow sqrt exp expm1 log log1p sin cos tan sinh cosh tanh asin acos atan floor"
      .split(" ")
      .map((name) => [name, Reflect.get(Math, name)]),
  ),
  absolute: Math.abs,
  maximum: Math.max,
  minimum: Math.min,
  heaviside: (z) => (Math.sign(z) + 1) / 2,
  mod: (a, b) => a - b * Math.floor(a / b),
  powm1: (z, k) => (1 + z) ** k - 1,
};

/** @type {Map<string, Expr>} */
const interned = new Map();
const ledger = { symbols: 0, work: 0 };

/** @param {string} op @param {Expr[]} args */
function intern(op, args, value = NaN, symbols = 0n) {
  if ((ledger.work -= 1 + args.length) < 0)
    throw new RangeError("These equations are too intricate for the page: use Python for them.");
  const key = `${op} ${args.length ? args.map(({ id }) => id) : value}`;
  let found = interned.get(key);
  if (!found) {
    symbols = args.reduce((all, part) => all | part.symbols, symbols);
    interned.set(key, (found = { op, args, value, id: interned.size, symbols }));
  }
  return found;
}

/** Forget all expressions, and allow so much work on new ones. @param {number} work */
export function beginAlgebra(work) {
  interned.clear();
  Object.assign(ledger, { symbols: 0, work });
}

export const num = (/** @type {number} */ value) => intern("number", [], value + 0);
export const newSymbol = () => intern("symbol", [], ++ledger.symbols, 1n << BigInt(ledger.symbols));
export const isNumber = (/** @type {Expr} */ e) => e.op === "number";
export const isZero = (/** @type {Expr} */ e) => isNumber(e) && e.value === 0;
const isVoid = (/** @type {Expr} */ e) => isNumber(e) && !Number.isFinite(e.value);
/** Whether any part of it has no finite value. */
export const isUndefined = (/** @type {Expr} */ e) => partsOf(e).some(isVoid);
export const termsOf = (/** @type {Expr} */ e) => (e.op === "add" ? e.args : [e]);
export const factorsOf = (/** @type {Expr} */ e) => (e.op === "mul" ? e.args : [e]);
/** Its exponent if it is a power with a numerical one, and otherwise NaN. */
export const exponentOf = (/** @type {Expr} */ e) =>
  e.op === "pow" && isNumber(e.args[1]) ? e.args[1].value : NaN;

/**
 * Decimals stand for exact fractions: 0.3 + 0.7 - 1 is 0, whatever the rounding.
 * @param {number} value
 * @param {number} size  Of the numbers that it was made from.
 */
function unrounded(value, size = Math.abs(value)) {
  const short = [0, Number(value.toPrecision(12))];
  return short.find((near) => Math.abs(near - value) <= 3e-16 * size && size < Infinity) ?? value;
}

/** @param {string} op @param {number} number @param {Expr[]} others */
function gathered(op, number, others) {
  if (Number.isNaN(number)) return num(NaN);
  others.sort((a, b) => a.id - b.id);
  const args = number === Number(op === "mul") && others.length ? others : [num(number), ...others];
  return args.length === 1 ? args[0] : intern(op, args);
}

/** A term's numerical coefficient, and the rest of it. @param {Expr} e @returns {[number, Expr]} */
export function coefficientOf(e) {
  const [first, ...rest] = factorsOf(e);
  return isNumber(first) ? [first.value, gathered("mul", 1, rest)] : [1, e];
}

/** @param {Expr[]} parts @returns {Expr} */
export function sumOf(...parts) {
  /** @type {Map<Expr, number>} */
  const like = new Map();
  for (const [c, term] of parts.flatMap(termsOf).map(coefficientOf)) {
    const had = like.get(term) ?? 0;
    like.set(term, had ? unrounded(had + c, Math.abs(had) + Math.abs(c)) : had + c);
  }
  const terms = [...like].filter(([term, c]) => c !== 0 && !isNumber(term));
  const scaled = terms.map(([term, c]) => gathered("mul", c, [...factorsOf(term)]));
  return gathered("add", like.get(num(1)) ?? 0, scaled);
}

/** @param {Expr[]} parts @returns {Expr} */
export function productOf(...parts) {
  /** @type {Map<Expr, number>} */
  const like = new Map();
  let c = 1;
  for (const factor of parts.flatMap(factorsOf)) {
    const k = exponentOf(factor);
    const base = k ? factor.args[0] : factor;
    if (isNumber(factor))
      c = [c, factor.value].some((v) => v * v === 1)
        ? c * factor.value
        : unrounded(c * factor.value);
    else like.set(base, (like.get(base) ?? 0) + (k || 1));
  }
  const factors = [...like].map(([base, k]) => powerOf(base, num(k)));
  if (factors.some((f) => isNumber(f) || f.op === "mul")) return productOf(num(c), ...factors);
  if (c === 0) return num(0);
  if (c !== 1 && factors.length === 1 && factors[0].op === "add")
    return sumOf(...factors[0].args.map((term) => productOf(num(c), term)));
  return gathered("mul", c, factors);
}

/** @param {Expr} base @param {Expr} exponent @returns {Expr} */
export function powerOf(base, exponent) {
  const k = isNumber(exponent) ? exponent.value : NaN;
  if (k === 1) return base;
  if (isNumber(base) && isNumber(exponent)) return gathered("mul", unrounded(base.value ** k), []);
  if (isVoid(base) || isVoid(exponent)) return num(NaN);
  if (k === 0 || base === num(1)) return num(1);
  if (base.op === "exp") return applied("exp", productOf(base.args[0], exponent));
  if (Number.isInteger(k) && base.op === "mul")
    return productOf(...base.args.map((factor) => powerOf(factor, exponent)));
  if (Number.isInteger(k) && base.op === "pow")
    return powerOf(base.args[0], productOf(base.args[1], exponent));
  return intern("pow", [base, exponent]);
}

/** Any operation, by its name. @param {string} op @param {Expr[]} args @returns {Expr} */
export function applied(op, ...args) {
  if (op === "add") return sumOf(...args);
  if (op === "mul") return productOf(...args);
  if (op === "pow") return powerOf(args[0], args[1]);
  if (args.some(isVoid)) return num(NaN);
  if (args.every(isNumber)) return gathered("mul", ON_NUMBERS[op](...args.map((a) => a.value)), []);
  return op === "exp" && args[0].op === "log" ? args[0].args[0] : intern(op, args);
}

export const negated = (/** @type {Expr} */ e) => productOf(num(-1), e);
/** @param {Expr} a @param {Expr} b */
export const less = (a, b) => sumOf(a, negated(b));
/** @param {Expr} a @param {Expr} b */
export const over = (a, b) => productOf(a, powerOf(b, num(-1)));

/** A sum or product as its first argument and the rest. @param {Expr} e */
export const inTwo = (e) => [e.args[0], applied(e.op, ...e.args.slice(1))];

/** Every part of these expressions once, the inner ones first. @param {Expr[]} wholes */
export function partsOf(...wholes) {
  /** @type {Set<Expr>} */
  const found = new Set();
  /** @param {Expr} e */
  const visit = (e) => {
    if (found.has(e)) return;
    e.args.forEach(visit);
    found.add(e);
  };
  wholes.forEach(visit);
  return [...found];
}

/** Whether any of these is a part of it. @param {Expr} e @param {Expr[]} parts */
export const involves = (e, ...parts) =>
  parts.some((part) =>
    part.op === "symbol" ? e.symbols & part.symbols : partsOf(e).includes(part),
  );

/**
 * A rewriting that is worked out once for each part.
 * @param {(e: Expr, inner: (part: Expr) => Expr) => Expr} rule
 * @returns {(e: Expr) => Expr}
 */
export function rewriting(rule) {
  /** @type {Map<Expr, Expr>} */
  const done = new Map();
  /** @type {(e: Expr) => Expr} */
  const inner = (e) => done.get(e) ?? /** @type {Expr} */ (done.set(e, rule(e, inner)).get(e));
  return inner;
}

/** The same operation on changed arguments. @param {Expr} e @param {(part: Expr) => Expr} change */
export function withArguments(e, change) {
  const args = e.args.map((part) => change(part));
  return args.every((part, i) => part === e.args[i]) ? e : applied(e.op, ...args);
}

/** @param {Expr} whole @param {[Expr, Expr][]} pairs  Each part, and what takes its place. */
export function replacing(whole, ...pairs) {
  const changes = new Map(pairs);
  return rewriting((e, inner) => changes.get(e) ?? withArguments(e, inner))(whole);
}

/** Its value where these parts are zero. @param {Expr} e @param {Expr[]} parts */
export const zeroing = (e, ...parts) =>
  replacing(e, ...parts.map((part) => /** @type {[Expr, Expr]} */ ([part, num(0)])));
