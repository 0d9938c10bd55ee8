// For each orbit its start, which can be edited, and in words what becomes of it.

/** @import {Spec} from "./types.js" */
/** @import {Explorer} from "./explorer.js" */
/** @import {Orbit, Run} from "./orbit.js" */
/** @import {Verdict} from "./verdict.js" */
import { fillBox, iconButton, make, textBox } from "./dom.js";
import { editable, nameOf, readNumber, written } from "./text.js";

/** @param {Spec} spec @param {number} time @param {number} digits */
const moment = (spec, time, digits) =>
  `${spec.kind === "map" ? "step" : "t ="} ${written(time, digits)}`;

/**
 * What must be said of a run, whatever its verdict.
 * @param {Spec} spec
 * @param {Run} run
 */
function caution(spec, run) {
  const { crossing } = run.zeros;
  if (crossing && (crossing.harvested || run.ending?.kind === "escaped"))
    return `; ${nameOf(spec, crossing.variable)} passes zero at ${moment(spec, crossing.time, 4)}`;
  const sank = "sank" in run && run.sank && run.model.timeOf(run.sank);
  return sank ? `; a value underflows at ${moment(spec, sank, 7)}, and is drawn as 0` : "";
}

/**
 * A headline and its detail.
 * @param {Spec} spec
 * @param {Verdict} verdict
 * @param {number} drawnUntil
 */
function inWords(
  spec,
  { kind, final, period = 0, exponent = 0, error = 0, state = [], invader, ending },
  drawnUntil,
) {
  if (ending) {
    const when = moment(spec, ending.time, 7);
    if (kind === "extinct") return [`Dies out at ${when}`, "the equations have no value at zero"];
    if (kind === "caught") return [`Stopped at ${when}`, "caught at a jump in the equations"];
    if (kind === "unfinished")
      return [`Stopped at ${when}`, "too stiff, or too long a run, for the browser"];
    const why =
      ending.variable === null
        ? "the equations have no finite value beyond"
        : `${nameOf(spec, ending.variable)} runs off to infinity`;
    return [`Escapes at ${when}`, ending.time > drawnUntil ? `after the part drawn, ${why}` : why];
  }
  if (invader !== undefined)
    return [final ? "Undecided" : "No period yet", `${nameOf(spec, invader)} is rare, but rising`];
  const place = state.map((value) => written(value)).join(", ");
  if (kind === "undecided" && place) return ["Almost at rest", `near (${place}), but still moving`];
  if (kind === "equilibrium") {
    return [
      spec.kind === "flow" ? "Equilibrium" : "Fixed point",
      state.length > 1 ? `at (${place})` : `at ${place}`,
    ];
  }
  const places = Math.min(
    Math.max(
      Math.ceil(
        -Math.log10(Math.max(error, Math.abs(exponent) / (kind === "periodic" ? 10 : 100))),
      ),
      2,
    ),
    5,
  );
  const rounded = Number.isFinite(exponent) ? Number(exponent.toFixed(places)) : exponent;
  const largest = Number.isNaN(exponent) ? "no exponent" : `largest exponent ${written(rounded)}`;
  if (kind === "periodic") {
    const cycle = spec.kind === "flow" && !spec.forced;
    return [`Period ${written(period, cycle ? 5 : 8)}`, cycle ? "a closed orbit" : largest];
  }
  if (kind === "chaotic")
    return ["Chaotic", `${largest} ± ${Math.max(error, 10 ** -places).toFixed(places)}`];
  if (kind === "quasiperiodic") return ["Quasiperiodic", "largest exponent about 0"];
  return [final ? "Undecided" : "No period yet", largest];
}

/**
 * All that the readout says of an orbit: a headline and its detail.
 * @param {Spec} spec
 * @param {Orbit} [orbit]
 */
export function wordsFor(spec, orbit) {
  if (!orbit?.verdict) return ["", "following the orbit…"];
  const words = inWords(spec, orbit.verdict, orbit.endsAt);
  if (orbit.verdict.kind !== "equilibrium") words[1] += caution(spec, orbit.run);
  return words;
}

class OrbitRow {
  /** @param {Explorer} explorer @param {number} which */
  constructor(explorer, which) {
    const symbols = explorer.spec.variables.map(({ symbol }) => symbol);
    this.box = textBox(`Start of orbit ${which + 1}`, (text) => {
      const start = text
        .replace(/^\s*[([]|[)\]]\s*$/g, "")
        .split(",")
        .map(readNumber);
      if (start.length !== symbols.length || start.some(Number.isNaN)) {
        return explorer.readout.say(
          `A start needs one number for each of ${symbols.join(", ")}, with commas between.`,
        );
      }
      explorer.change({
        starts: explorer.state.starts.map((old, k) => (k === which ? start : old)),
      });
    });
    this.box.style.width = `${Math.min(2.5 + 5.5 * symbols.length, 24)}ch`;
    this.remove = iconButton("remove", `Remove orbit ${which + 1}`, () => {
      explorer.portrait.canvas.focus({ preventScroll: true });
      explorer.change({ starts: explorer.state.starts.filter((_, k) => k !== which) });
    });
    this.swatch = make("i", { class: "cross" });
    this.headline = make("b");
    this.detail = make("span");
    this.words = make(
      "span",
      { class: "verdict", role: "status" },
      this.headline,
      " ",
      this.detail,
    );
    const start = make("label", {}, this.swatch, "start", this.box);
    this.element = make("div", { class: "orbit" }, start, this.words, this.remove);
  }
}

export class Readout {
  /** @param {Explorer} explorer */
  constructor(explorer) {
    this.explorer = explorer;
    /** @type {OrbitRow[]} */
    this.rows = [];
    this.element = make("div", { class: "readout" });
    this.message = make("div", { class: "message", role: "alert" });
  }

  /**
   * Explain why some input was not taken; or, given nothing, clear the explanation.
   * @param {string} [text]
   */
  say(text = "") {
    if (text || this.message.textContent) this.message.textContent = text;
  }

  show() {
    const { explorer, rows } = this;
    const { state, orbits, spec, theme } = explorer;
    while (rows.length > state.starts.length) rows.pop()?.element.remove();
    while (rows.length < state.starts.length) {
      rows.push(new OrbitRow(explorer, rows.length));
      this.element.append(rows[rows.length - 1].element);
    }
    rows.forEach((row, k) => {
      const verdict = orbits[k]?.verdict;
      fillBox(row.box, state.starts[k].map(editable).join(", "));
      row.swatch.style.color = theme.orbits[k];
      row.remove.hidden = rows.length === 1;
      row.words.setAttribute("aria-busy", String(!verdict?.final));
      row.words.classList.toggle("alarm", Boolean(verdict?.ending));
      const words = wordsFor(spec, orbits[k]);
      [row.headline, row.detail].forEach((part, i) => {
        if (part.textContent !== words[i]) part.textContent = words[i];
      });
    });
  }
}
