// What lies behind and over the orbits in the phase plane: nullclines, graphs and equilibria.

/** @import {Model} from "./equations.js" */
/** @import {Stability} from "./equilibria.js" */
/** @import {Frame} from "./frame.js" */
import { traceNullclines } from "./nullclines.js";
import { speciesColour } from "./theme.js";

/**
 * @param {Frame} frame
 * @param {Model} model
 * @param {[number, number]} plane
 */
export function drawNullclines(frame, model, plane) {
  const { pen, theme } = frame;
  traceNullclines(model, frame, plane).forEach((segments, variable) => {
    if (model.spec.variables[variable].restsAtZero) {
      const [x, y] = [frame.x.pixel(0), frame.y.pixel(0)];
      if (variable === plane[0]) segments.push(x, frame.top, x, frame.bottom);
      else segments.push(frame.left, y, frame.right, y);
    }
    Object.assign(pen, { strokeStyle: speciesColour(theme, variable), lineWidth: 0.11 * theme.em });
    const { kind, forced, eigenvectors } = model.spec;
    pen.globalAlpha = kind === "flow" && !forced && !eigenvectors ? 0.9 : 0.55;
    pen.beginPath();
    for (let k = 0; k < segments.length; k += 4) {
      pen.moveTo(segments[k], segments[k + 1]);
      pen.lineTo(segments[k + 2], segments[k + 3]);
    }
    pen.stroke();
    pen.globalAlpha = 1;
  });
}

/**
 * For one variable: the right-hand side, and the line on which nothing changes.
 * @param {Frame} frame
 * @param {Model} model
 */
export function drawGraph(frame, model) {
  const { theme } = frame;
  const { kind, reads } = model.spec;
  const xs = Array.from({ length: 241 }, (_, k) =>
    frame.x.value(frame.left + (frame.width * k) / 240),
  );
  frame.line(xs, kind === "flow" ? xs.map(() => 0) : xs, 0, 240, { colour: theme.muted, width: 1 });
  if (reads.length > 1 || !model.hasMean) return;
  const rhs = model.averaged(model.equations.rhs, 1);
  const ys = xs.map((x) => rhs([x])[0]);
  const style = { colour: speciesColour(theme, 0), width: 0.14 * theme.em };
  for (let first = 0, k = 0; k <= xs.length; k++) {
    if (Number.isFinite(ys[k])) continue;
    if (k > first) frame.line(xs, ys, first, k - 1, style);
    first = k + 1;
  }
}

/**
 * Filled if stable, open if unstable, half filled for a saddle, a diamond if neutral.
 * @param {Frame} frame
 * @param {number} x
 * @param {number} y
 * @param {Stability} stability
 */
export function drawEquilibrium(frame, x, y, stability) {
  const { pen, theme } = frame;
  const radius = 0.36 * theme.em;
  frame.dots([[x, y]], 1.4 * radius, theme.paper);
  if (stability === "non-hyperbolic") {
    pen.beginPath();
    for (const turn of [0, 1, 2, 3]) {
      pen.lineTo(
        x + 1.2 * radius * Math.cos((turn * Math.PI) / 2),
        y + 1.2 * radius * Math.sin((turn * Math.PI) / 2),
      );
    }
    pen.closePath();
    Object.assign(pen, {
      fillStyle: theme.line,
      strokeStyle: theme.ink,
      lineWidth: 0.3 * radius,
    }).fill();
    return pen.stroke();
  }
  frame.dots([[x, y]], radius, stability === "stable" ? theme.ink : theme.paper, theme.ink);
  if (stability !== "saddle") return;
  pen.fillStyle = theme.ink;
  pen.beginPath();
  pen.arc(x, y, radius, Math.PI / 2, -Math.PI / 2);
  pen.fill();
}

/**
 * A cross at the start of an orbit, or at the keyboard's pointer.
 * @param {Frame} frame
 * @param {number} x
 * @param {number} y
 * @param {number} arm
 * @param {string} colour
 */
export function drawCross(frame, x, y, arm, colour) {
  const { pen, theme } = frame;
  pen.beginPath();
  pen.moveTo(x - arm, y);
  pen.lineTo(x + arm, y);
  pen.moveTo(x, y - arm);
  pen.lineTo(x, y + arm);
  Object.assign(pen, { strokeStyle: theme.paper, lineWidth: 0.3 * theme.em }).stroke();
  Object.assign(pen, { strokeStyle: colour, lineWidth: 0.14 * theme.em }).stroke();
}

/**
 * An arrowhead some way along an orbit.
 * @param {Frame} frame
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {number} first
 * @param {string} colour
 */
export function drawArrow(frame, xs, ys, first, colour) {
  const { theme } = frame;
  let [x0, y0, travelled] = [frame.x.pixel(xs[first]), frame.y.pixel(ys[first]), 0];
  for (let k = first + 1; k < Math.min(xs.length, first + 600); k++) {
    const [x, y] = [frame.x.pixel(xs[k]), frame.y.pixel(ys[k])];
    travelled += Math.hypot(x - x0, y - y0);
    if (travelled > 3 * theme.em)
      return drawHead(frame, [x, y], Math.atan2(y - y0, x - x0), 0.42 * theme.em, colour);
    [x0, y0] = [x, y];
  }
}

/**
 * @param {Frame} frame
 * @param {number[]} pixel
 * @param {number} angle
 * @param {number} size
 * @param {string} colour
 */
function drawHead({ pen }, [x, y], angle, size, colour) {
  pen.fillStyle = colour;
  pen.beginPath();
  for (const turn of [0, 2.45, -2.45])
    pen.lineTo(x + size * Math.cos(angle + turn), y + size * Math.sin(angle + turn));
  pen.fill();
}

/**
 * The real eigenvectors at an equilibrium of two variables, each with its eigenvalue.
 * @param {Model} model
 * @param {number[]} state
 */
export function eigenvectorsAt(model, state) {
  const [a, b, c, d] = model.averaged(model.equations.jacobian, 4)(state);
  const square = (a - d) ** 2 + 4 * b * c;
  const double = Math.abs(square) <= 1e-12 * ((a - d) ** 2 + Math.abs(b * c));
  if (!(double || square > 0)) return [];
  return (double && (b || c) ? [0] : [1, -1]).map((sign) => {
    const value = (a + d + (double ? 0 : sign * Math.sqrt(square))) / 2;
    // Either row of the matrix gives it, unless that row vanishes; if both do, any direction will.
    const vector =
      Math.abs(value - a) > Math.abs(value - d) || (b && !c && double)
        ? [b, value - a]
        : [value - d, c];
    return { value, vector: vector.some(Boolean) ? vector : [Number(sign > 0), Number(sign < 0)] };
  });
}

/**
 * A line along each, with arrows in if it decays and out if it grows. Says whether there were any.
 * @param {Frame} frame
 * @param {Model} model
 * @param {number[]} state
 * @param {[number, number]} plane
 */
export function drawEigenvectors(frame, model, state, plane) {
  const { pen, theme } = frame;
  const [x, y] = [frame.x.pixel(state[plane[0]]), frame.y.pixel(state[plane[1]])];
  const reach = Math.min(frame.width, frame.height) * (model.spec.linear ? 0.45 : 0.26);
  const found = eigenvectorsAt(model, state);
  for (const { value, vector } of found) {
    const [right, down] = [frame.x, frame.y].map(
      ({ slope, log }, axis) =>
        (slope * vector[plane[axis]]) / (log ? state[plane[axis]] * Math.LN10 : 1),
    );
    const angle = Math.atan2(down, right);
    /** @type {(length: number) => [number, number]} */
    const along = (length) => [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    const growth = model.spec.kind === "flow" ? value : Math.abs(value) - 1;
    const length = model.spec.linear ? frame.width + frame.height : reach;
    pen.beginPath();
    pen.moveTo(...along(-length));
    pen.lineTo(...along(length));
    Object.assign(pen, { strokeStyle: theme.vector, lineWidth: 0.17 * theme.em }).stroke();
    for (const side of Math.abs(growth) > 1e-9 ? [1, -1] : []) {
      const heading = angle + (side * growth > 0 ? 0 : Math.PI);
      drawHead(frame, along(0.7 * side * reach), heading, 0.6 * theme.em, theme.vector);
    }
  }
  return found.length > 0;
}
