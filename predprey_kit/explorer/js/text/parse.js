// From an expression with every sign written to its tree, as in systems/parse.py. No text is run.

/** @import {Tree} from "../types.js" */
/** @import {Items} from "./tokens.js" */
import {
  FUNCTIONS,
  MAX_NESTING,
  TextError,
  betweenCommas,
  findName,
  isNumeral,
  itemsIn,
} from "./tokens.js";

/**
 * @param {string} text
 * @param {string[]} names  Those that it may use.
 * @param {string[]} delayed  Those that take a time in brackets.
 * @returns {Tree}
 */
export function parseExpression(text, names, delayed) {
  /** @type {Items} What is left of the bracket in hand, backwards. */
  let left = [];
  let depth = 0;
  const next = () => left[left.length - 1];
  const take = (/** @type {string[]} */ ...signs) =>
    signs.some((sign) => sign === next()) ? String(left.pop()) : "";

  /** @param {Items} items @returns {Tree} */
  function whole(items) {
    const outer = left;
    left = [...items].reverse();
    const tree = chain(["+", "-"], () => chain(["*", "/"], signed));
    if (left.length)
      throw new TextError(
        "there is a comma too many: only max, min and mod take more than one argument",
      );
    left = outer;
    return tree;
  }

  /** @param {string[]} signs @param {() => Tree} operand */
  function chain(signs, operand) {
    let tree = operand();
    for (let sign; (sign = take(...signs));) tree = [sign, tree, operand()];
    return tree;
  }

  /** @returns {Tree} */
  function signed() {
    if (++depth > MAX_NESTING)
      throw new TextError(`the nesting is too deep: use at most ${MAX_NESTING} levels`);
    const sign = take("+", "-");
    let tree = sign ? signed() : atom();
    if (sign === "-") tree = ["neg", tree];
    if (!sign && take("^", "**")) tree = ["^", tree, signed()];
    depth--;
    return tree;
  }

  /** @returns {Tree} */
  function atom() {
    const item = left.pop();
    if (Array.isArray(item)) return whole(item);
    if (!item || /^[-+*/^,]/.test(item)) {
      const place = item ? `before '${item}'` : "at the end";
      throw new TextError(`something is missing ${place}: put a number or a name there`);
    }
    if (!isNumeral(item)) return named(item);
    if (Number(item) < Infinity) return ["number", Number(item)];
    throw new TextError(`the number '${item}' is too large: keep below 1e308`);
  }

  /** @param {string} word @returns {Tree} */
  function named(word) {
    const [bracket, lagged, known] = [next(), findName(word, delayed), findName(word, names)];
    if (Array.isArray(bracket) && left.pop()) {
      if (lagged) return ["lag", lagged, whole(bracket)];
      const two = ["max", "min", "mod"].includes(word);
      const parts = two ? betweenCommas(bracket) : [bracket];
      if (two && (parts.length < 2 || (word === "mod" && parts.length > 2)))
        throw new TextError(`${word} takes 2 arguments: write ${word}(a, b)`);
      return ["call", word, ...parts.map(whole)];
    }
    if (lagged) throw new TextError(`${word} needs its lag: write ${word}(t - r), for a lag r`);
    if (known) return ["name", known];
    if (FUNCTIONS.includes(word))
      throw new TextError(`${word} is a function: write ${word}(...) with brackets`);
    return ["number", word === "e" ? Math.E : Math.PI]; // the shorthand has let no other name by
  }

  return whole(itemsIn(text));
}
