"""Newton's method onto a curve, from a guess or from between two of its points."""

from typing import Any

import numpy as np

from .defining import DefiningSystem, Linearised, Solution


def linearised(system: DefiningSystem, unknowns: np.ndarray) -> Linearised | None:
    """None where the equations are undefined, or an orbit escapes or is too stiff to follow."""
    system.family.effort.spent += system.cost + (system.size / 200) ** 2.5
    try:
        linear = system.linearise(unknowns)
    except ValueError:
        return None
    return linear if all(np.isfinite(part).all() for part in linear) else None


def along(unknowns: np.ndarray, axis: int = -1) -> np.ndarray:
    """The unit vector along one unknown, by default the last position."""
    return np.eye(1, len(unknowns), axis % len(unknowns))[0]


def correct(
    system: DefiningSystem,
    guess: np.ndarray,
    normal: np.ndarray | None = None,
    accuracy: float = 1e-8,
    radius: float = 0.5,
    rounds: int = 8,
) -> Solution | None:
    """The solution on a plane through the guess, with its tangent on the side of the normal.

    By default the position stays fixed. None if Newton's method fails, or takes a step longer
    than ``radius``.
    """
    unknowns, last, unit = guess, np.inf, along(guess)
    for _ in range(rounds):
        if (linear := linearised(system, unknowns)) is None:
            return None
        matrix = np.vstack([linear.derivative, unit if normal is None else normal])
        sides = np.column_stack([np.append(-linear.residual, 0.0), unit])
        try:
            step, tangent = np.linalg.solve(matrix, sides).T
            length = float(np.linalg.norm(step))
            # Near a branch point rounding error keeps the steps from shrinking any further.
            if length < accuracy or last / 4 < length < 1e-7:
                size, spectrum = np.linalg.norm(tangent), system.spectrum(unknowns, linear.blocks)
                oriented = tangent / size, np.linalg.det(matrix) * size
                return Solution(system, unknowns + step, *oriented, spectrum, linear.blocks)
        except np.linalg.LinAlgError:
            return None
        if not length < min(radius, 2 * last):
            return None
        unknowns, last = unknowns + step, length
    return None


def hermite(start: Any, end: Any, first: Any, last: Any, s: Any) -> np.ndarray:
    """A fraction ``s`` of the way along the cubic that has these ends and unit tangents."""
    chord = end - start
    length = np.linalg.norm(chord, axis=-1, keepdims=True)
    bow = (1 - s) * (first * length - chord) - s * (last * length - chord)
    return start + s * chord + s * (1 - s) * bow


def between(one: Solution, other: Solution, fraction: float) -> np.ndarray:
    """The unknowns part of the way between two points."""
    return hermite(one.unknowns, other.unknowns, one.tangent, other.tangent, fraction)


def solved_between(one: Solution, other: Solution, fraction: float) -> Solution | None:
    chord = other.unknowns - one.unknowns
    return correct(one.system, between(one, other, fraction), chord / np.linalg.norm(chord), 1e-11)
