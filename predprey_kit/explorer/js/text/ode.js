// XPPAUT's files as the kit's own text, line for line, as in systems/ode.py.

/** @import {Declared} from "./ode_formula.js" */
import { readModel } from "./model.js";
import {
  ODE_BUILT_IN,
  ODE_NAME,
  ODE_NUMBER,
  OdeFormula,
  isWholly,
  odeSpelling,
} from "./ode_formula.js";
import { MAX_STATEMENTS, MAX_TEXT, onLine } from "./statements.js";
import { MAX_LENGTH, TextError, normalised } from "./tokens.js";

const ONLY_XPPAUT = new RegExp(
  String.raw`^[ \t]*(@|![a-z]|#include |done[ \t]*$|(p|par|params?|parameters|i|init|n|num|number` +
    String.raw`|aux|global|wiener|markov|table|special)[ \t]+(?!in\b)[-a-z0-9])`,
  "i",
);
const ODE_LEFT_SIDES = Object.entries({
  variable: String.raw`d(${ODE_NAME})\x2fdt|(${ODE_NAME})'|(${ODE_NAME})\(t\+1\)`,
  start: String.raw`(${ODE_NAME})\(0\)`,
  function: String.raw`(${ODE_NAME})\((${ODE_NAME}(?:,${ODE_NAME})*)\)`,
  derived: `!(${ODE_NAME})`,
  fixed: `(${ODE_NAME})`,
}).map(([role, pattern]) => ({ role, pattern: new RegExp(`^(?:${pattern})$`, "i") }));

/**
 * The model that a text of either format describes, with `notes` to show to its reader.
 * @param {string} text
 * @param {string} [suffix]  The ending of its file's name, such as ".ode".
 */
export function readAnyModel(text, suffix = "") {
  const [own, notes] = translatedOde(text, suffix.toLowerCase());
  return { ...readModel(own), notes };
}

/**
 * Any model's text as the kit's own, and a sentence on each omission or surprise.
 * The text is XPPAUT's if its file's suffix or one of its lines says so.
 * @param {string} text
 * @returns {[string, string[]]}
 */
export function translatedOde(text, suffix = "") {
  if (text.length > MAX_TEXT) return [text, []];
  const lines = text.replace(/^\ufeff/, "").split(/\r\n|\r|\n/);
  const isMap = suffix === ".dis" || suffix === ".dif";
  if (isMap || suffix === ".ode" || lines.some((line) => ONLY_XPPAUT.test(line))) {
    const file = new OdeFile(lines, isMap);
    return [file.text, file.notes];
  }
  try {
    for (const doubt of new OdeFile(lines, false).doubts)
      return [text, [`XPPAUT would ${doubt}: if this text is XPPAUT's, add the line done.`]];
  } catch (error) {
    if (!(error instanceof TextError)) throw error;
  }
  return [text, []];
}

/** What stands before the first mark, and after it if there is one. @param {string} text @param {string} mark */
function cutAtFirst(text, mark) {
  const at = text.indexOf(mark);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}

const withoutEndBlanks = (/** @type {string} */ text) => text.replace(/^[ \t]+|[ \t]+$/g, "");

/** A file and its `text`. `doubts` says where the kit's own format has another meaning. */
class OdeFile {
  /** @type {Map<string, Declared>} */
  names = new Map();
  /** @type {Map<string, Declared>} */
  starts = new Map();
  /** @type {Map<string, string>} */
  options = new Map();
  /** @type {string[]} */
  notes = [];
  /** @type {string[]} */
  doubts = [];

  /** @param {string[]} lines @param {boolean} isMap */
  constructor(lines, isMap) {
    this.lines = lines;
    this.isMap = isMap;
    const leftOut = [];
    let [begun, first] = ["", 1];
    for (const [i, whole] of [...lines, ""].entries()) {
      const [own, cut] = whole.replace(/([ \t])[ \t]+/g, "$1").split("\\");
      if (/^[ \t]?[#"]/.test(begun) && /^[ \t]?[^ \t#"]/.test(own))
        this.notes.push(`Line ${i + 1}: a backslash above makes this part of a comment.`);
      const line = begun + own;
      [first, begun] = [begun ? first : i + 1, cut === undefined ? "" : line];
      const skipped = onLine(first, () => {
        if (line.length > MAX_LENGTH || this.names.size > MAX_STATEMENTS)
          throw new TextError("the line or the model is too long: shorten it");
        return cut === undefined ? this.read(first, withoutEndBlanks(line)) : "";
      });
      if (skipped === "done") {
        if (lines.slice(i + 1).some((later) => later.split("#")[0].includes("=")))
          leftOut.push(`all after line ${i + 1}`);
        break;
      }
      if (skipped) leftOut.push(`${skipped} (line ${first})`);
    }
    this.text = this.written();
    if (leftOut.length)
      this.notes.push(`Left out, as no part of the equations: ${leftOut.join("; ")}.`);
  }

  /** Take in one statement, or else say what is passed over. @param {number} number @param {string} line */
  read(number, line) {
    if (/^($|[#"])/.test(line) && !line.startsWith("#include ")) return "";
    if (/^\w+\t\w/.test(line))
      throw new TextError("XPPAUT would misread the tab after the first word: put a space there");
    line = withoutEndBlanks(normalised(line.replace(/[′’]/g, "'")).replace(/[ \t]+/g, " "));
    if (line[0] === "@") return this.readOptions(number, line);
    const command = /^(#?\w+)(?: (?!=)(.*))?$/s.exec(line);
    if (!command) return this.readEquation(number, line);
    const [word, rest] = [command[1].toLowerCase(), (command[2] ?? "").split("#")[0]];
    // XPPAUT goes by the first letters.
    if (word[0] === "d" && !rest.includes("=")) return "done";
    if (/^['(\x2f]/.test(rest) || word[0] === "d")
      throw new TextError(`XPPAUT would take ${command[1]} for a keyword: remove the space`);
    if (/^(au|b|se|on)/.test(word)) return [word, ...(rest.match(ODE_NAME) ?? [])].join(" ");
    if (!"pni".includes(word[0]))
      throw new TextError(`the statement ${word} is not supported: do without it`);
    for (const item of rest.replace(/ ?= ?\+?/g, "=").match(/[^ ,]+/g) ?? []) {
      const [name, text = "0"] = cutAtFirst(item, "=");
      const role = word[0] === "i" ? "start" : "parameter";
      this.declare({ line: number, role, name, text, args: [] });
    }
    return "";
  }

  /** @param {number} number @param {string} line */
  readOptions(number, line) {
    const unused = [];
    for (let [, name, equals, value] of line.toLowerCase().matchAll(/\b(\w+)( ?= ?)([-+.\w]*)/g)) {
      if (/^(fold|dll_)/.test(name))
        throw new TextError(`the option ${name} is not supported: do without it`);
      if (name.startsWith("meth")) {
        [name, value] = ["meth", value[0] === "d" ? "discrete" : ""];
        const isOdd =
          equals !== "=" || line.includes("#") || !this.lines[number - 1].startsWith("@ ");
        if ((value && isOdd) || (this.options.get(name) ?? value) !== value)
          throw new TextError(
            "XPPAUT may not take this for a map: write @ meth=discrete just so, " +
              "and no other method",
          );
        this.isMap ||= Boolean(value);
      }
      this.options.set(name, value);
      if (value !== "discrete") unused.push(name);
    }
    return unused.length ? `@ ${unused.join(", ")}` : "";
  }

  /** @param {number} number @param {string} line */
  readEquation(number, line) {
    const [before, text] = cutAtFirst(line, "=");
    const left = withoutEndBlanks(before).replace(/ ?([^\w ]) ?/g, "$1");
    if (/^[^#]*[{[]/.test(line) || left === "0")
      throw new TextError("arrays, integrals and 0= are not supported: write each equation out");
    for (const { role, pattern } of ODE_LEFT_SIDES) {
      const [name, listed] = pattern.exec(left)?.slice(1).filter(Boolean) ?? [];
      if (!name || text === undefined) continue;
      this.isMap ||= left.includes("+");
      this.declare({ line: number, role, name, text, args: listed?.split(",") ?? [] });
      return "";
    }
    throw new TextError("this is no statement of XPPAUT's: write one such as x'=a*x or par a=1");
  }

  /** @param {Declared} own */
  declare(own) {
    if (!isWholly(ODE_NAME, own.name))
      throw new TextError("write a list as in par a=0.5, b=2, with no arrays or formulas");
    if (["start", "parameter"].includes(own.role) && !isWholly(`[- ]?${ODE_NUMBER}`, own.text))
      throw new TextError(
        `XPPAUT would misread the value of ${own.name}: ` +
          "write a plain number straight after the =, and nothing more",
      );
    const key = own.name.toLowerCase();
    if (own.role !== "start" && (this.names.has(key) || ODE_BUILT_IN.includes(key)))
      throw new TextError(`the name ${own.name} is taken, as XPPAUT ignores case: use another`);
    (own.role === "start" ? this.starts : this.names).set(key, own);
  }

  written() {
    const variables = new Map([...this.names].filter(([, own]) => own.role === "variable"));
    if (!variables.size) throw new TextError("There is no equation: write one, such as x'=a*x.");
    /** @type {string[][]} */
    const written = this.lines.map(() => []);
    /** @type {Map<string, Set<string>>} */
    const uses = new Map();
    for (const [key, own] of this.names) {
      const formula = onLine(own.line, () => new OdeFormula(own, this.names));
      const name = odeSpelling(own.name, own.role);
      const left = {
        variable: this.isMap ? `${name}(t+1)` : `d${name}\x2fdt`,
        parameter: `parameter ${name}`,
        function: `${name}(${own.args.map((arg) => odeSpelling(arg)).join(", ")})`,
      }[own.role];
      written[own.line - 1].push(`${left ?? name} = ${formula.text}`);
      uses.set(key, formula.uses);
      for (const note of formula.notes) this.notes.push(`Line ${own.line}: ${note}.`);
      this.doubts.push(...formula.doubts);
    }
    // The kit's own text has spaces round its signs.
    const isSpaced = this.lines.some((line) => line.includes(" = "));
    for (const [key, own] of new Map([...variables, ...this.starts]))
      onLine(own.line, () => {
        const variable = variables.get(key);
        if (!variable) throw new TextError(`${own.name} has no equation: give it one`);
        if (!this.starts.has(key) && !isSpaced) this.doubts.push(`start ${own.name} at 0`);
        const value = this.starts.has(key) ? own.text.trim() : "0";
        written[own.line - 1].push(`${odeSpelling(variable.name)}(0) = ${value}`);
      });
    for (const [key, own] of this.names)
      onLine(own.line, () => this.checkUses(own, new Set(uses.get(key)), uses));
    return written.map((parts) => parts.join("; ")).join("\n");
  }

  /**
   * XPPAUT works down the file, and would take a later quantity's stale value.
   * @param {Declared} own
   * @param {Set<string>} used
   * @param {Map<string, Set<string>>} uses
   */
  checkUses(own, used, uses) {
    if (used.has("t") && /[^-+.0]/.test(this.options.get("t0") ?? ""))
      throw new TextError("the option t0 is not supported: remove it, and add it to each t");
    for (const key of own.role === "fixed" || own.role === "derived" ? used : []) {
      const other = this.names.get(key) ?? { line: 0, role: "variable", name: key };
      if (other.role === "function") uses.get(key)?.forEach((further) => used.add(further));
      else if (other.role === own.role && other.line >= own.line)
        throw new TextError(`XPPAUT needs ${other.name} above this line: move it`);
      else if (own.role === "derived" && ["variable", "fixed"].includes(other.role))
        throw new TextError(`XPPAUT would not keep up with ${other.name}: remove the !`);
    }
  }
}
