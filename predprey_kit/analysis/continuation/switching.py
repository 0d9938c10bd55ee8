"""Stepping from a bifurcation onto the branch that is born there, or that crosses there."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .corrector import Point, correct
from .defining import Curve, Steady
from .events import Event, critical_pair
from .multiple_shooting import Shooting, node_count

AMPLITUDE = 2e-3  # of the first point on a new branch, in held variables

Guess = tuple[Curve, np.ndarray, np.ndarray]  # the curve, the unknowns and the way outwards


def branch_off(event: Event, side: float = 1.0) -> Point | None:
    """A point of the other branch, close to the event and with its tangent leading away.

    A crossing has two sides, 1 and -1. None if Newton's method fails.
    """
    point, guess = event.point, _GUESSES[event.kind]
    if event.variable is not None:
        guess = partial(_invader, event.variable, -1.0 if event.kind == "flip" else 1.0)
    for amplitude in AMPLITUDE * 0.2 ** np.arange(4):
        curve, unknowns, outwards = guess(point, side * amplitude)
        found = correct(curve, unknowns, outwards / np.linalg.norm(outwards), 1e-9, 0.2, 12)
        # Much further on, the new branch might already have met a bifurcation of its own.
        if found is None or abs(found.position - point.position) > 0.02:
            continue
        if not curve.has_multipliers or np.abs(found.spectrum - 1).min() < 0.1:
            return found
    return None


def _cycle(point: Point, amplitude: float) -> Guess:
    """The ellipse that a Hopf point's eigenvector traces."""
    family, state, root = point.curve.family, point.states[0], critical_pair(point)
    assert root is not None
    roots, vectors = np.linalg.eig(point.blocks[0])
    nodes = node_count(family, 1)
    turns = np.exp(2j * np.pi * np.arange(nodes) / nodes)[:, None]
    ellipse = (turns * vectors[:, np.abs(roots - root).argmin()]).real
    states = np.tile(state, (nodes, 1))
    curve = Shooting(family, states, 1)
    shape = (ellipse / curve.slope(states))[:, curve.alive]
    return _displaced(curve, states, 2 * np.pi / root.imag, point.position, shape, amplitude)


def _doubled(point: Point, amplitude: float) -> Guess:
    """Twice round the orbit, on opposite sides of it."""
    old, states = point.curve, point.states
    once = Shooting(old.family, states, old.loops)
    # The displacement that comes back reversed is a null vector of the twisted shooting matrix.
    blocks, nodes = once.held_blocks(states, states, point.blocks), np.arange(old.nodes)
    matrix = np.zeros((old.nodes, old.width, old.nodes, old.width))
    matrix[np.roll(nodes, -1), :, nodes, :] = blocks
    matrix[0] *= -1
    shape = np.linalg.svd(matrix.reshape(old.size, old.size) - np.eye(old.size))[2][-1]
    shape = shape.reshape(old.nodes, old.width)
    skip = max(1, 2 * old.nodes // node_count(old.family, 2 * old.loops))
    states, shape = np.vstack([states, states])[::skip], np.vstack([shape, -shape])[::skip]
    curve = Shooting(old.family, states, 2 * old.loops)
    return _displaced(curve, states, 2 * point.duration, point.position, shape, amplitude)


def _crossing(point: Point, amplitude: float) -> Guess:
    """Across this branch, in the plane that holds the tangents of both."""
    matrix = np.vstack([point.curve.linearise(point.unknowns).derivative, point.tangent])
    across = np.linalg.svd(matrix)[2][-1] * amplitude
    return point.curve, point.unknowns + across, across


def _invader(variable: int, multiplier: float, point: Point, amplitude: float) -> Guess:
    """A little of a population that was absent, in the shape that its own growth gives it."""
    old, states, repeats = point.curve, point.states, 1 if multiplier > 0 else 2
    states = np.tile(states, (repeats, 1))
    growth = np.cumprod([1, *np.tile(point.blocks[:, variable, variable], repeats)[:-1]])
    states[:, variable] = amplitude / 10 * old.family.scale[variable] * growth / abs(growth).max()
    kind = Steady if isinstance(old, Steady) and repeats == 1 else Shooting
    curve = kind(old.family, states, old.loops * repeats)
    unknowns, more = curve.pack(states, point.duration * repeats, point.position), states.copy()
    more[:, variable] *= 2
    return curve, unknowns, curve.pack(more, point.duration * repeats, point.position) - unknowns


def _displaced(
    curve: Curve,
    states: np.ndarray,
    period: float,
    position: float,
    shape: np.ndarray,
    amplitude: float,
) -> Guess:
    unknowns = curve.pack(states, period, position)
    outwards = np.zeros(len(unknowns))
    outwards[: curve.size] = shape.ravel() * (amplitude / np.linalg.norm(shape))
    return curve, unknowns + outwards, outwards


_GUESSES: dict[str, Callable[[Point, float], Guess]] = {
    "pair": _cycle,
    "flip": _doubled,
    "crossing": _crossing,
    "invasion": _crossing,
}
