// From a text and the reader's settings to a spec and a state: what `explore` does in Python.

/** @import {Sent, Spec, State} from "../types.js" */
/** @import {Settings} from "../link.js" */
import { buildSpec } from "../build/build.js";
import { Model, compile } from "../equations.js";
import { FlowRun } from "../flow.js";
import { pilot } from "../pace.js";
import { valueAt, lastStop } from "../stops.js";
import { readModel } from "../text/model.js";
import { translatedOde } from "../text/ode.js";
import { TextError } from "../text/tokens.js";
import { symbolOf } from "./mathml.js";
import { slidersOf } from "./ranges.js";

/**
 * @typedef {ReturnType<typeof readModel>} Reading
 * @typedef {ReturnType<typeof understand>} Understood
 * @typedef {object} Constants  From workbench.py.
 * @property {Record<Spec["kind"], Sent>} specs  Those of a plain model of each kind.
 * @property {Record<"map" | "forced" | "swings", number[]> & Record<"lags" | "periods" | "steps", number>} runs
 *   The lengths of run in state.py.
 */

/** Algebra that takes about half a second. The hardest model of the zoo needs a fortieth of it. */
const MOST_ALGEBRA = 1_000_000;

/**
 * A `TextError` or a `RangeError` says why a text is refused.
 * @param {string} text
 * @param {Constants} constants
 */
export function understand(text, constants) {
  const [own, notes] = translatedOde(text);
  const reading = readModel(own, MOST_ALGEBRA);
  const { kind, variables, parameters, values, labels, lines } = reading;
  const forced = reading.period !== null;
  /** @type {Sent} */
  const sent = {
    ...constants.specs[kind],
    text: own,
    forced,
    variables: variables.map((x) => ({
      symbol: symbolOf(x),
      word: labels.get(x) ?? "",
      limits: null,
    })),
    parameters: parameters.map(symbolOf),
    meanings: parameters.map((name) => labels.get(name) ?? ""),
    plane: [0, Math.min(1, variables.length - 1)],
    sample: forced || kind !== "flow" ? "strobe" : "maxima",
    panels: ["plane", "series", ...(parameters.length ? ["diagram"] : []), "verdict"],
  };
  const spec = buildSpec(reading, sent, MOST_ALGEBRA);
  const equations = compile(spec);
  const model = new Model(equations, values);
  if (model.problem) {
    const line = lines.get(forced ? "period" : variables[0]) ?? 0;
    throw Object.assign(new TextError(`Line ${line}: ${model.problem}`), { line });
  }
  const modelWith = (/** @type {number} */ j, /** @type {number} */ value) =>
    new Model(
      equations,
      values.map((old, k) => (k === j ? value : old)),
    );
  const sliders = slidersOf(reading, (j, value) => {
    const [other, out] = [modelWith(j, value), /** @type {number[]} */ ([])];
    equations.rhs(
      0.3,
      spec.reads.map((i) => reading.start[i] || 0.1),
      other.p,
      out,
    );
    return !other.problem && out.every(Number.isFinite);
  });
  /** The sliders over whose whole range the model keeps its meaning, as far as a few stops show. */
  const free = sliders.filter((slider) => {
    const last = lastStop(slider);
    const stops = slider.stepped ? Array(Math.min(last, 200)).keys() : [0, 1];
    return [...stops, last].every((k) => !modelWith(slider.parameter, valueAt(slider, k)).problem);
  });
  return { text, notes, reading, model, free, spec: { ...spec, sliders } };
}

/**
 * Lengths of run that suit the model, as `first_state` gives them.
 * @param {Understood} understood
 * @param {Constants["runs"]} runs
 * @returns {Generator<void, number[], void>}
 */
export function* usualLengths({ model, spec, reading }, runs) {
  if (spec.kind === "map" || spec.forced) return spec.forced ? runs.forced : runs.map;
  if (spec.kind === "delay map")
    return Array(2).fill(model.timeOf(Math.min(runs.lags * model.depth, runs.steps / 4)));
  const swing = yield* pilot(new FlowRun(model, reading.start).probe());
  return runs.swings.map((count) => Number((count * swing).toPrecision(1)));
}

/**
 * Why a run cannot have these lengths, as in `check_length`; or "".
 * @param {Model} model
 * @param {{transient: number, length: number}} lengths
 * @param {Constants["runs"]} runs
 */
export function faultOfLengths(model, { transient, length }, runs) {
  const { kind, forced } = model.spec;
  if (!(transient >= 0 && length > 0 && transient + length < 1e100))
    return "A run settles for 0 or more, and is then followed for more than 0: give such numbers.";
  if (kind === "map" && (transient % 1 || length % 1))
    return "A map takes whole steps: give whole numbers.";
  const [limit, unit] = forced ? [runs.periods, "forcing periods"] : [runs.steps, "steps"];
  if ((kind === "flow" && !forced) || transient + length <= limit * model.timeOf(1)) return "";
  return `A run in the page may take ${limit.toLocaleString("en")} ${unit}: shorten it, or use Python.`;
}

/**
 * The explorer as the text has it, and as the reader has set it. `unfit` names the settings that
 * do not suit this model.
 * @param {Understood} understood
 * @param {Settings} settings
 * @param {number[]} lengths
 * @param {Constants["runs"]} runs
 */
export function setUp({ reading, model, free, spec }, settings, [transient, length], runs) {
  const { variables, parameters, values, start, ranges } = reading;
  const first = free.find(({ parameter }) => ranges.has(parameters[parameter])) ?? free[0];
  /** @type {State} */
  const opening = {
    ...{ values, starts: [start], transient, length, log: false, showTransient: true },
    ...{ diagram: (first ?? spec.sliders[0])?.parameter ?? null, preset: null },
  };
  const state = { ...opening, log: Boolean(settings.log), showTransient: !settings.settled };
  const view = { plane: spec.plane, variable: 0, sample: spec.sample };
  /** @type {string[]} */
  const unfit = [];
  /** @type {(key: keyof Settings, fits: boolean, into: object, changes: object) => void} */
  const take = (key, fits, into, changes) => {
    if (settings[key] === undefined) return;
    if (fits) Object.assign(into, changes);
    else unfit.push(key);
  };
  const moved = new Map(settings.values);
  const now = parameters.map((name, j) => moved.get(name) ?? values[j]);
  take("values", !new Model(model.equations, now).problem, state, { values: now });
  if ([...moved.keys()].some((name) => !parameters.includes(name))) unfit.push("values");
  const { starts = [], sample } = settings;
  const whole = starts.every((each) => each.length === start.length);
  take("starts", whole && starts.length <= spec.numerics.orbits, state, { starts });
  const asked = { transient: settings.transient ?? transient, length: settings.length ?? length };
  const affordable = !faultOfLengths(new Model(model.equations, state.values), asked, runs);
  take("transient", affordable, state, asked);
  take("length", affordable, state, asked);
  const diagram = parameters.indexOf(settings.diagram ?? "");
  take("diagram", diagram >= 0, state, { diagram });
  const plane = settings.plane?.map((x) => variables.indexOf(x)) ?? [];
  take("plane", plane.length === 2 && plane[0] !== plane[1] && !plane.includes(-1), view, {
    plane,
  });
  const variable = variables.indexOf(settings.variable ?? "");
  take("variable", variable >= 0, view, { variable });
  take("sample", spec.forced && (sample === "maxima" || sample === "strobe"), view, { sample });
  const usual = { transient, length };
  return { spec: { ...spec, sample: view.sample, opening, usual }, state, view, unfit };
}

/**
 * The settings that give this state and view.
 * @param {Reading} reading
 * @param {Spec} spec
 * @param {State} state
 * @param {{plane: number[], variable: number}} view
 * @returns {Settings}
 */
export function settingsOf({ variables, parameters }, spec, state, { plane, variable }) {
  const { opening } = spec;
  /** @type {<T>(value: T, usual: T) => T | undefined} */
  const own = (value, usual) =>
    JSON.stringify(value) === JSON.stringify(usual) ? undefined : value;
  // Either length is given with the other, since the usual one may change with the numerics.
  const timed = own([state.transient, state.length], [opening.transient, opening.length]);
  return {
    values: state.values.flatMap((value, j) =>
      value === opening.values[j] ? [] : [/** @type {[string, number]} */ ([parameters[j], value])],
    ),
    starts: own(state.starts, opening.starts),
    transient: timed?.[0],
    length: timed?.[1],
    plane: own(plane, spec.plane)?.map((i) => variables[i]),
    diagram: parameters[own(state.diagram, opening.diagram) ?? -1],
    variable: variables[variable || -1],
    sample: spec.forced ? own(spec.sample, "strobe") : undefined,
    log: state.log,
    settled: !state.showTransient,
  };
}

/**
 * The settings after an edit: a number that is changed in the text wins over its slider or start.
 * @param {Settings} settings
 * @param {Reading} before
 * @param {Reading} after
 * @returns {Settings}
 */
export function carriedOver(settings, before, after) {
  if (!before.variables.some((x) => after.variables.includes(x))) return {}; // another model
  const valueIn = (/** @type {Reading} */ { parameters, values }, /** @type {string} */ name) =>
    values[parameters.indexOf(name)];
  const values = settings.values?.filter(
    ([name]) => valueIn(before, name) === valueIn(after, name),
  );
  let { starts, transient, length } = settings;
  if (before.start.length !== after.start.length) starts = undefined;
  starts = starts?.map((start, k) =>
    k ? start : start.map((x, i) => (before.start[i] === after.start[i] ? x : after.start[i])),
  );
  if (before.kind !== after.kind || !before.period !== !after.period)
    transient = length = undefined;
  return { ...settings, values, starts, transient, length };
}
