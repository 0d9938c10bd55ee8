"""Stepping from a bifurcation onto the branch that is born there, or that crosses there."""

from functools import partial

import numpy as np

from .corrector import correct
from .defining import AMPLITUDE, DefiningSystem, Solution, Steady
from .events import Event, critical_pair
from .multiple_shooting import Shooting, cyclic, node_count

Guess = tuple[DefiningSystem, np.ndarray, np.ndarray]  # with the unknowns and the way outwards


def branch_off(event: Event, side: float = 1.0) -> Solution | None:
    """A point of the other branch, close to the event and with its tangent leading away.

    A crossing has two sides, 1 and -1. None if Newton's method fails.
    """
    point, guess = event.point, {"hopf": _cycle, "flip": _doubled}.get(event.kind, _crossing)
    if event.variable is not None:
        guess = partial(_invader, event.variable, -1.0 if event.kind == "flip" else 1.0)
    for amplitude in AMPLITUDE * 0.2 ** np.arange(4):
        system, unknowns, outwards = guess(point, side * amplitude)
        found = correct(system, unknowns, outwards / np.linalg.norm(outwards), 1e-9, 0.2, 12)
        # Much further on, the new branch might already have met a bifurcation of its own.
        if found is None or abs(found.position - point.position) > 0.02:
            continue
        if not system.has_multipliers or np.abs(found.spectrum - 1).min() < 0.1:
            return found
    return None


def _cycle(point: Solution, amplitude: float) -> Guess:
    """The ellipse that a Hopf point's eigenvector traces."""
    family, state, root = point.system.family, point.states[0], critical_pair(point)
    assert root is not None
    roots, vectors = np.linalg.eig(point.blocks[0])
    nodes = node_count(family, 1)
    turns = np.exp(2j * np.pi * np.arange(nodes) / nodes)[:, None]
    ellipse = (turns * vectors[:, np.abs(roots - root).argmin()]).real
    states = np.tile(state, (nodes, 1))
    system = Shooting(family, states, 1)
    shape = (ellipse / system.slope(states))[:, system.present]
    unknowns = system.pack(states, 2 * np.pi / root.imag, point.position)
    return _displaced(system, unknowns, shape, amplitude)


def _doubled(point: Solution, amplitude: float) -> Guess:
    """Twice round the orbit, on opposite sides of it."""
    old, states = point.system, point.states
    once = Shooting(old.family, states, old.loops)
    # The displacement that comes back reversed is a null vector of the twisted shooting matrix.
    blocks = once.scaled_blocks(states, states, point.blocks)
    blocks[-1] *= -1
    shape = np.linalg.svd(cyclic(blocks))[2][-1].reshape(old.nodes, old.width)
    skip = max(1, 2 * old.nodes // node_count(old.family, 2 * old.loops))
    states, shape = np.vstack([states, states])[::skip], np.vstack([shape, -shape])[::skip]
    system = Shooting(old.family, states, 2 * old.loops)
    unknowns = system.pack(states, 2 * point.duration, point.position)
    return _displaced(system, unknowns, shape, amplitude)


def _crossing(point: Solution, amplitude: float) -> Guess:
    """Across this branch, in the plane that holds the tangents of both."""
    matrix = np.vstack([point.system.linearise(point.unknowns).derivative, point.tangent])
    return _displaced(point.system, point.unknowns, np.linalg.svd(matrix)[2][-1], amplitude)


def _invader(variable: int, multiplier: float, point: Solution, amplitude: float) -> Guess:
    """A little of a population that was absent, in the shape that its own growth gives it."""
    old, states, repeats = point.system, point.states, 1 if multiplier > 0 else 2
    states = np.tile(states, (repeats, 1))
    growth = np.cumprod([1, *np.tile(point.blocks[:, variable, variable], repeats)[:-1]])
    states[:, variable] = amplitude / 10 * old.family.scale[variable] * growth / abs(growth).max()
    kind = Steady if old.is_steady and repeats == 1 else Shooting
    system = kind(old.family, states, old.loops * repeats)
    unknowns, more = system.pack(states, point.duration * repeats, point.position), states.copy()
    more[:, variable] *= 2
    return system, unknowns, system.pack(more, point.duration * repeats, point.position) - unknowns


def _displaced(system: DefiningSystem, start: np.ndarray, shape: np.ndarray, by: float) -> Guess:
    outwards = np.pad(shape.ravel() * (by / np.linalg.norm(shape)), (0, len(start) - shape.size))
    return system, start + outwards, outwards
