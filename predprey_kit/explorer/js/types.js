// What Python sends (spec.py and state.py), and the shapes that the other files share.

/**
 * @typedef {[number, number]} Interval
 * @typedef {Float64Array | number[]} Numbers
 * @typedef {(t: number, x: Numbers, p: Numbers, out: Numbers) => void} Formula
 * @typedef {Generator<void, void, void>} Job  Work that yields whenever it may be paused.
 */

/**
 * @typedef {object} Variable
 * @property {string} symbol
 * @property {string} word  Such as "prey"; may be empty.
 * @property {boolean} logarithmic  Whether a flow holds it as a logarithm.
 * @property {boolean} factor  Whether it is a factor of its own equation.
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
 * @typedef {object} Spec
 * @property {"flow" | "map" | "delay map"} kind
 * @property {boolean} forced
 * @property {boolean} repeats  Whether every forcing period is known to be like the first.
 * @property {boolean} readsTime
 * @property {boolean} fragile  Whether the equations divide by something that can vanish.
 * @property {boolean} jumps  Whether a flow's equations jump with the state.
 * @property {boolean} folds  Whether a map could shift the digits out of a float.
 * @property {Variable[]} variables
 * @property {string[]} parameters  Their symbols.
 * @property {number[]} reads  The variable behind each input of the equations.
 * @property {Record<"rhs" | "held" | "noise" | "jacobian" | "clock" | "still" | "least"
 *   | "remainders" | "deep" | "switches", string>} code
 * @property {Tableau} tableau
 * @property {{tolerance: number, escape: number, lagSteps: number, orbits: number,
 *   maxStep: number | null, hair: number, deep: number, tiny: number, vast: number,
 *   owners: number[]}} rules
 * @property {Slider[]} sliders
 * @property {State} opening
 * @property {(Partial<State> & {preset: string})[]} presets  How each differs from the opening.
 * @property {[number, number]} plane
 * @property {number} variable
 * @property {"strobe" | "maxima"} sample
 * @property {string} caption
 */

/**
 * @typedef {object} Ending  Why an orbit stopped early.
 * @property {"escaped" | "unfinished" | "caught" | "extinct"} kind
 * @property {number} time
 * @property {number | null} variable  The one that grew without bound, if one did.
 */

export {};
