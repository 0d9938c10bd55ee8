// A verdict in words.

/** @import {Ending, Spec} from "./types.js" */
/** @import {Orbit} from "./orbit.js" */
/** @import {Verdict} from "./verdict.js" */
import { MapRun } from "./map.js";
import { nameOf, written } from "./text.js";

const OUTCOMES = {
  undecided: "does not settle",
  equilibrium: "comes to rest",
  periodic: "repeats",
  quasiperiodic: "is quasiperiodic",
  chaotic: "is chaotic",
  diverged: "escapes",
};
const STALLS = {
  caught: "caught at a jump in the equations",
  vanished: "a population is gone, and the equations have no value without it",
  unfinished: "too stiff, or too long a run, for the browser",
};

/** @param {Spec} spec @param {number} time @param {number} digits */
const moment = (spec, time, digits) =>
  `${spec.kind === "map" ? "step" : "t ="} ${written(time, Math.min(digits, 7))}`;

/**
 * What must be said of an orbit, whatever its verdict.
 * @param {Orbit} orbit
 * @param {Verdict} verdict
 */
function caution({ model, run }, { kind, crossing, digits }) {
  const { spec } = model;
  if (crossing && (kind === "diverged" ? digits > 1 : crossing.harvested)) {
    const when = moment(spec, crossing.time, Math.min(digits, 4));
    return `${nameOf(spec, crossing.variable)} passes zero at ${when}`;
  }
  const sank = run instanceof MapRun && run.sank && model.timeOf(run.sank);
  return sank ? `a value underflows at ${moment(spec, sank, 7)}, and is drawn as 0` : "";
}

/**
 * @param {Orbit} orbit
 * @param {Ending} ending
 * @param {Verdict} verdict
 */
function ofEnding({ model: { spec }, endsAt }, { kind, time, variable }, { digits, final }) {
  const when = moment(spec, time, digits);
  if (kind === "extinct") return [`Dies out at ${when}`, "the equations have no value at zero"];
  if (kind === "sunk" || kind === "unsettled")
    return ["Undecided", "its troughs grow too deep to follow"];
  if (kind !== "escaped")
    return [
      kind === "unfinished" && time > endsAt ? "Undecided" : `Stopped at ${when}`,
      STALLS[kind],
    ];
  if (final && digits < 2)
    return ["Escapes", "in two runs, but at a time that depends on the numerics"];
  const why =
    variable === null
      ? "the equations have no finite value beyond"
      : `${nameOf(spec, variable)} runs off to infinity`;
  return [`Escapes at ${when}`, time > endsAt ? `after the part drawn, ${why}` : why];
}

/** The largest exponent, to the places that its error allows. @param {Verdict} verdict */
function ofExponent({ kind, exponent = NaN, error = 0 }) {
  if (Number.isNaN(exponent)) return "no exponent";
  const least = Math.max(error, Math.abs(exponent) / (kind === "periodic" ? 10 : 100));
  const places = Math.min(Math.max(Math.ceil(-Math.log10(least)), error < 0.1 ? 2 : 1), 5);
  const rounded = Number.isFinite(exponent) ? Number(exponent.toFixed(places)) : exponent;
  const doubt = kind === "chaotic" ? ` ± ${Math.max(error, 10 ** -places).toFixed(places)}` : "";
  return `largest exponent ${written(rounded)}${doubt}`;
}

/**
 * A headline and its detail.
 * @param {Orbit} orbit
 * @param {Verdict} verdict
 */
function inWords(orbit, verdict) {
  const { spec, strobed } = orbit.model;
  const { kind, final, digits, state, ending, runs, period = 0, invader = -1 } = verdict;
  if (runs) {
    const [one, other] = runs.map((each) => OUTCOMES[each]);
    const how =
      one === other ? `it ${one}, but not alike in two runs` : `one run ${one}, a second ${other}`;
    return ["Undecided", `it depends on the numerics: ${how}`];
  }
  if (ending) return ofEnding(orbit, ending, verdict);
  if (kind === "equilibrium") {
    const place = state.map((value) => written(value, Math.min(digits, 4))).join(", ");
    const name = spec.kind === "flow" ? "Equilibrium" : "Fixed point";
    return [name, state.length > 1 ? `at (${place})` : `at ${place}`];
  }
  if (kind === "periodic" && strobed) return [`Period ${written(period, 8)}`, ofExponent(verdict)];
  if (kind === "periodic") {
    const unit = spec.forced ? ", timed in units of t" : "";
    return [`Period ${written(period, Math.min(digits, 5))}`, `a closed orbit${unit}`];
  }
  if (kind === "chaotic") return ["Chaotic", ofExponent(verdict)];
  if (kind === "quasiperiodic") return ["Quasiperiodic", "largest exponent about 0"];
  if (verdict.numb) return ["Undecided", "the forcing has no hold on this orbit"];
  const why =
    invader < 0 ? ofExponent(verdict) : `${nameOf(spec, invader)} is rare, but not dying out`;
  return final
    ? ["Undecided", invader < 0 ? `it has not settled; ${why}` : why]
    : ["No period yet", why];
}

/**
 * All that the readout says of an orbit: a headline and its detail.
 * @param {Orbit} [orbit]
 */
export function wordsFor(orbit) {
  if (!orbit?.verdict) return ["", "following the orbit…"];
  const { verdict, model } = orbit;
  const [headline, detail] = inWords(orbit, verdict);
  const notes = [
    detail,
    verdict.kind !== "equilibrium" && caution(orbit, verdict),
    model.spec.forced && !model.forced && "the forcing is off",
    !verdict.final && "not final…",
  ];
  return [headline, notes.filter(Boolean).join("; ")];
}
