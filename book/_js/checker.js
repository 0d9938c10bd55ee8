// Judge a typed answer, as predprey_kit/teaching/checks does. Each test comes from `for_browser`.

/** @import {Complex} from "./complex.js" */
import { distance, negative, over, plus, size } from "./complex.js";
import { arranged, entries } from "./entries.js";
import { claimed, facing } from "./relations.js";
import { Unreadable, refuseLong, valueOf } from "./typed.js";

/**
 * @typedef {Record<string, any>} Test
 * @typedef {{test: Test, mistakes: [Test, string][], hint: string, why: string}} Answer
 * @typedef {{matches: boolean, diagnose: () => string}} Outcome
 */

const IMAGINARY = { i: "i", j: "i" };
/** A count above 25 is at least 26. @type {Record<string, number>} */
const STRICT = { "at least>": 1, "at most<": -1 };

/** @param {string} text */
const untouched = (text) => ["", "..."].includes(text.trim());

/** @type {(test: Test, text: string) => Outcome} */
function tryNumber(test, text) {
  refuseLong(text);
  const bare = text.replace(new RegExp(test.tail, "gi"), "");
  const [formulas, sign] = claimed(bare, IMAGINARY, test.called);
  const step = STRICT[test.side + sign] ?? 0;
  const values = formulas.map((f) => plus(valueOf(f, IMAGINARY, { i: [0, 1] }), [step, 0]));
  /** @type {(tried: Complex[], tolerance?: number) => boolean} */
  const near = (tried, tolerance = test.tolerance) =>
    tried.every((value) => distance(value, test.value) <= tolerance);
  const diagnose = () => {
    if (near(values)) return SHARED.wrongWay;
    if (near(values.map(negative))) return "Check the sign.";
    return near(values, test.close) ? `Close, but it must be ${test.precision}.` : "";
  };
  return { matches: (step !== 0 || facing(sign, test.side)) && near(values), diagnose };
}

/** @type {(mine: Complex[], right: Complex[]) => Complex | null} */
function factorBetween(mine, right) {
  if (right.some((value) => size(value) < 1e-25)) {
    return mine.every((value, i) => distance(value, right[i]) < 1e-12) ? [1, 0] : null;
  }
  const [first, ...others] = mine.map((value, i) => over(value, right[i]));
  const steady = others.every((r) => distance(r, first) <= 1e-8 * Math.max(size(r), size(first)));
  return steady && size(first) > 1e-12 && size(first) < 1e20 ? first : null;
}

/** @type {(test: Test, text: string) => Outcome} */
function tryExpression(test, text) {
  const [formulas, sign] = claimed(text, test.names, test.called, test.upToFactor);
  const faults = formulas.flatMap((formula) => {
    const values = test.points.map((/** @type {any} */ at) => valueOf(formula, test.names, at));
    const factor = factorBetween(values, test.values);
    if (!factor) return "";
    if (test.upToFactor || distance(factor, [1, 0]) < 1e-8) return [];
    return distance(factor, [-1, 0]) < 1e-8 ? "Check the sign." : "It is out by a constant factor.";
  });
  const diagnose = () => faults[0] ?? SHARED.wrongWay;
  return { matches: facing(sign, test.side) && !faults.length, diagnose };
}

/** @type {(clause: string) => string[]} */
function meanings(clause) {
  const typed = clause.match(/[\p{L}\p{N}]+|[<>=+?!~¬≠≤≥±]|(?:^|\s)-(?=\w)/gu) ?? [];
  let text = typed.map((word) => word.trim()).join(" ");
  const said = text.match(/\S+/g) ?? [];
  for (const [forms, meaning] of SHARED.forms) text = text.replace(new RegExp(forms, "g"), meaning);
  return text.match(/\S+/g) ?? said;
}

/** @type {(test: Test, text: string) => Outcome} */
function tryChoice(test, text) {
  refuseLong(text);
  const clauses = text.toLowerCase().split(new RegExp(SHARED.clauseEnd));
  const said = clauses.flatMap(meanings).filter((word, i, all) => word !== all[i - 1]);
  const telling = said.filter((word) => !test.idle.includes(word));
  const mine = telling.length ? telling : said;
  const diagnose = () => {
    const known = mine.every((word) => [...test.words, ...SHARED.rivals.flat()].includes(word));
    for (const rivals of SHARED.rivals) {
      const [a, b] = [mine, test.words].map((words) => rivals.filter((r) => words.includes(r)));
      if (known && a.length && b.length && !a.some((word) => b.includes(word))) return "";
    }
    throw new Unreadable(test.advice);
  };
  return { matches: test.accepted.includes(mine.join("")), diagnose };
}

/** @type {(test: Test, text: string) => Outcome} */
function tryStatement(test, text) {
  const letter = text.replace(/[\s"'().]/g, "").toUpperCase();
  if (!test.letters.includes(letter)) throw new Unreadable(test.advice);
  return { matches: letter === test.right, diagnose: () => "" };
}

/** How many entries can be paired off with different parts. @param {boolean[][]} table */
function paired(table) {
  /** @type {number[]} */
  const holder = [];
  /** @type {(i: number, tried: Set<number>) => boolean} */
  const seat = (i, tried) =>
    table[i].some((agrees, j) => {
      if (!agrees || tried.has(j)) return false;
      tried.add(j);
      if (j in holder && !seat(holder[j], tried)) return false;
      holder[j] = i;
      return true;
    });
  return table.filter((_, i) => seat(i, new Set())).length;
}

/** @type {(test: Test, text: string) => Outcome} */
function tryList(test, text) {
  const wanted = test.parts.length;
  let items = entries(text);
  if (items.length < wanted && !test.parts.some((/** @type {Test} */ part) => part.parts)) {
    const rows = items.map(entries);
    if (rows.every((row) => row.length === rows[0].length)) items = rows.flat();
  }
  const named = test.named.length > 0;
  if (named && items.length === wanted) items = arranged(items, test.named, test.places);
  if (items.some(untouched)) throw new Unreadable("Fill in every `...` of the answer.");
  const table = items.map((item, i) => {
    /** @type {string[]} */
    const complaints = [];
    /** @type {boolean[]} */
    const row = test.parts.map((/** @type {Test} */ part) => {
      try {
        return attempt(part, item).matches;
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        complaints.push(error.message);
        return false;
      }
    });
    if (!wanted || complaints.length < wanted) return row;
    throw new Unreadable(`Entry ${i + 1}: ${complaints[Math.min(i, wanted - 1)]}`);
  });
  const [count, pairs] = [items.length, paired(table)];
  const wrong = table.flatMap((row, i) => (row[i] ? [] : i + 1));
  const diagnose = () => {
    if (!test.ordered) {
      if (pairs === count) return "What you have is right, but something is missing.";
      return `Right so far: ${pairs} of your ${count}.`;
    }
    if (count !== wanted) return `The answer has ${wanted} entries, and yours has ${count}.`;
    if (pairs === count) {
      return `The entries are right, but not their ${named ? "names or " : ""}order.`;
    }
    if (named) return `Look again at \`${wrong.map((i) => test.named[i - 1]).join(", ")}\`.`;
    return `Look again at ${wrong.length > 1 ? "entries" : "entry"} ${wrong.join(", ")}.`;
  };
  return { matches: count === wanted && (test.ordered ? !wrong.length : pairs === count), diagnose };
}

/** @type {Record<string, (test: Test, text: string) => Outcome>} */
const KINDS = {
  number: tryNumber,
  expression: tryExpression,
  choice: tryChoice,
  statement: tryStatement,
  list: tryList,
};
/** @type {(test: Test, text: string) => Outcome} */
const attempt = (test, text) => KINDS[test.kind](test, text);

/** Whether a text passes a test. @type {(test: Test, text: string) => boolean} */
export const passes = (test, text) =>
  judge({ test, mistakes: [], hint: "", why: "" }, text).status === "correct";

/**
 * The status of an attempt, what is said of it as plain text, and the author's words as HTML.
 * @type {(answer: Answer, text: string) => {status: string, said: string, html: string}}
 */
export function judge(answer, text) {
  if (untouched(text)) return { status: "untried", said: "Give an answer first.", html: "" };
  try {
    const outcome = attempt(answer.test, text);
    if (outcome.matches) return { status: "correct", said: "", html: answer.why };
    const known = answer.mistakes.find(([mistake]) => attempt(mistake, text).matches);
    if (known) return { status: "wrong", said: "", html: known[1] };
    return { status: "wrong", said: outcome.diagnose(), html: answer.hint };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { status: "unread", said: error.message, html: "" };
  }
}
