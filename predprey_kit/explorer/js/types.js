// What Python sends (spec.py and state.py), and the shapes that the other files share.

/**
 * @typedef {[number, number]} Interval
 * @typedef {Float64Array | number[]} Numbers
 * @typedef {(t: number, x: Numbers, p: Numbers, out: Numbers) => void} Formula
 * @typedef {Generator<void, void, void>} Job  Work that yields whenever it may be paused.
 */

/**
 * @typedef {[string, ...any[]]} Tree  An expression as it was typed: ["number", 2.5], ["name", "x"],
 *   ["neg", a], ["+", a, b] and so for - * / ^, ["call", "exp", ...arguments] or ["lag", "x", time].
 */

/**
 * @typedef {object} Typed  What a model's text says of its equations.
 * @property {"flow" | "map" | "delay map"} kind
 * @property {string[]} variables
 * @property {string[]} parameters
 * @property {Tree[]} equations  In terms of those names and of "t".
 * @property {Tree | null} period
 * @property {number | null} maxStep
 */

/**
 * @typedef {object} Variable
 * @property {string} symbol
 * @property {string} word  Such as "prey"; may be empty.
 * @property {boolean} logarithmic  Whether a flow holds it as a logarithm.
 * @property {boolean} factor  Whether it is a factor of its own equation.
 * @property {boolean} noisy  Whether a flow heeds the rounding error of its rate.
 * @property {boolean} restsAtZero  Whether its zero is a nullcline.
 * @property {Interval | null} limits
 */

/**
 * @typedef {object} Slider  Its stops are (first + k*stride)/denominator.
 * @property {number} parameter
 * @property {number} low
 * @property {number} high
 * @property {number} first
 * @property {number} stride
 * @property {number} denominator
 * @property {boolean} stepped  Whether the diagram too keeps to the stops.
 */

/**
 * @typedef {object} State  All that the reader or Python can change.
 * @property {number[]} values  Of every parameter.
 * @property {number[][]} starts
 * @property {number} transient  In forcing periods, steps or time.
 * @property {number} length
 * @property {number | null} diagram  The parameter along the orbit diagram.
 * @property {boolean} log
 * @property {boolean} showTransient
 * @property {string | null} preset
 */

/**
 * @typedef {object} Tableau  Of Dormand and Prince's method, with its interpolant.
 * @property {number[][]} a  Sixteen stages; the thirteenth is the end of the step.
 * @property {number[]} c
 * @property {number[]} e5
 * @property {number[]} e3
 * @property {number[][]} d
 */

/**
 * @typedef {object} Code  The body of each Formula; empty or missing where it does not apply.
 * @property {string} rhs
 * @property {string} terms  The size that each right-hand side would have if nothing cancelled.
 * @property {string} jacobian
 * @property {string} clock  The forcing period, or the lags.
 * @property {string} forcing  Zero where the parameters take the time out of the equations.
 * @property {string} least  With `remainders`, the proof of signs in systems/signs.py.
 * @property {string} remainders
 * @property {string} deep  The rates or the step where plain arithmetic would underflow.
 * @property {string} [still]  What is zero on each nullcline.
 * @property {string} [relative]  A map's `deep`, with a Jacobian in the logarithms of its factors.
 * @property {string} [ceilings]  Their heights.
 * @property {string} [held]  A flow's rates, per capita for a factor. Like `deep` and the three
 *   below, it reads odds under a ceiling, and one over each ceiling after the parameters.
 * @property {string} [linearised]  The same, followed by the Jacobian.
 * @property {string} [noise]  The rounding error of those rates, in machine epsilons.
 * @property {string} [switches]  Zero only if there is no switch from `t` to `x[0]`.
 */

/**
 * @typedef {object} Spec
 * @property {string} text  The model, as text/model.js reads it.
 * @property {"flow" | "map" | "delay map"} kind
 * @property {boolean} forced
 * @property {boolean} repeats  Whether every forcing period is known to be like the first.
 * @property {boolean} readsTime
 * @property {boolean} fragile  Whether the equations divide by something that can vanish.
 * @property {boolean} jumps  Whether a flow's equations jump with the state.
 * @property {Variable[]} variables
 * @property {string[]} parameters  Their symbols.
 * @property {string[]} meanings  Their words; each may be empty.
 * @property {number[]} reads  The variable behind each input of the equations.
 * @property {number[]} ceilings  The variables of a flow that are followed by their odds.
 * @property {Record<"coefficients" | "lone", string>
 *   & {shares: {group: number[], code: string}[]}} totals  What may be conserved: see systems/totals.py.
 * @property {Code} code
 * @property {Tableau} tableau
 * @property {Record<string, number>} thresholds  The record of analysis/long_run/thresholds.py.
 * @property {Record<"brief" | "full", Record<"transient" | "watch" | "rounds", number>>} schedules
 *   Those of sweeps and of `classify`: see analysis/long_run/fates.py.
 * @property {Record<"tolerance" | "finer" | "fineEnough" | "roundingNudge" | "rounding" | "cancels"
 *   | "irrational" | "largestOdds" | "floor" | "escape" | "lagSteps" | "orbits" | "hair" | "deep"
 *   | "tiny" | "vast", number> & {maxStep: number | null, owners: number[]}} numerics
 *   The engine's constants.
 * @property {Slider[]} sliders
 * @property {State} opening
 * @property {Pick<State, "transient" | "length">} usual  Those that suit the model.
 * @property {(Partial<State> & {preset: string})[]} presets  How each differs from the opening.
 * @property {[number, number]} plane
 * @property {number} variable
 * @property {"strobe" | "maxima"} sample
 * @property {string} caption
 * @property {string[]} panels  Their names, in order, and perhaps "verdict".
 * @property {number[] | null} equilibrium  A state near the one whose eigenvalues are shown.
 * @property {boolean} eigenvectors
 * @property {boolean} linear  Whether its two parameters are its trace and its determinant.
 * @property {[string, number, number][]} regions  Of the trace-determinant plane: see panels.py.
 */

/**
 * @typedef {Omit<Spec, "repeats" | "readsTime" | "fragile" | "jumps" | "variables" | "reads"
 *   | "ceilings" | "totals" | "code" | "numerics"> & {
 *   variables: Pick<Variable, "symbol" | "word" | "limits">[],
 *   numerics: Omit<Spec["numerics"], "maxStep" | "owners">}} Sent
 *   A spec without what build/ works out from the equations.
 */

/**
 * @typedef {object} Ending  Why an orbit stopped early.
 * @property {"escaped" | "extinct" | "vanished" | "caught" | "sunk" | "unfinished"
 *   | "unsettled"} kind
 *   The equations have no value once all variables ("extinct") or some ("vanished") are zero; it is
 *   caught at a jump; its troughs are too deep; its steps are used up; or, in a diagram, it has no
 *   long run to show.
 * @property {number} time
 * @property {number | null} variable  The one that grew without bound, if one did.
 */

export {};
