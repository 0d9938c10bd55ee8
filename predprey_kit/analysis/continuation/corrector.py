"""Pseudo-arclength continuation: step along the tangent, then return to the curve by Newton.

Reference: Kuznetsov, Elements of Applied Bifurcation Theory, chapter 10.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .defining import Curve, Linearised

MARGIN = 1e-6  # how far a branch runs past each end of the range, to catch an event on the end
_TURN, _SPECTRAL_CHANGE = 0.25, 0.15  # the most in one step
_SHORTEST = 1e-7


class Point(NamedTuple):
    """A solution. ``determinant``, of the derivative with the tangent as its last row, changes
    sign where another branch crosses."""

    curve: Curve
    unknowns: np.ndarray
    tangent: np.ndarray
    determinant: float
    spectrum: np.ndarray
    blocks: np.ndarray

    @property
    def position(self) -> float:
        return float(self.unknowns[-1])

    @property
    def states(self) -> np.ndarray:
        return self.curve.states(self.unknowns)

    @property
    def duration(self) -> float:
        return self.curve.duration(self.unknowns)

    @property
    def whole_spectrum(self) -> np.ndarray:
        """With that of the absent populations, and the least stable first."""
        whole = np.concatenate([self.spectrum, self.curve.invasion(self.blocks)])
        return whole[np.lexsort((-whole.imag, -self.curve.growth(whole)))]

    @property
    def on_edge(self) -> bool:
        """Whether, at a bifurcation, nothing but the critical directions is unstable."""
        spectrum = self.whole_spectrum
        size = 1.0 if self.curve.has_multipliers else np.abs(spectrum).max()
        return bool(len(spectrum) == 1 or self.curve.growth(spectrum)[0] <= 1e-4 * size)

    def reversed(self) -> "Point":
        return self._replace(tangent=-self.tangent, determinant=-self.determinant)


def linearised(curve: Curve, unknowns: np.ndarray) -> Linearised | None:
    """None where the equations are undefined, or an orbit escapes or is too stiff to follow."""
    try:
        linear = curve.linearise(unknowns)
    except ValueError:
        return None
    return linear if all(np.isfinite(part).all() for part in linear) else None


def fixed_position(unknowns: np.ndarray) -> np.ndarray:
    """The normal of the plane on which the parameter does not change."""
    return np.append(np.zeros(len(unknowns) - 1), 1.0)


def correct(
    curve: Curve,
    guess: np.ndarray,
    normal: np.ndarray,
    accuracy: float = 1e-8,
    reach: float = 0.5,
    rounds: int = 8,
) -> Point | None:
    """The solution on a plane through the guess, with its tangent on the side of the normal.

    None if Newton's method fails or takes a step longer than ``reach``.
    """
    unknowns, last = guess, np.inf
    for _ in range(rounds):
        if (linear := linearised(curve, unknowns)) is None:
            return None
        matrix = np.vstack([linear.derivative, normal])
        sides = np.column_stack([np.append(-linear.residual, 0.0), fixed_position(guess)])
        try:
            step, tangent = np.linalg.solve(matrix, sides).T
            length = float(np.linalg.norm(step))
            # Near a branch point rounding error keeps the steps from shrinking any further.
            if length < accuracy or last / 4 < length < 1e-7:
                stretch = np.linalg.norm(tangent)
                return Point(
                    curve,
                    unknowns + step,
                    tangent / stretch,
                    np.linalg.det(matrix) * stretch,
                    curve.spectrum(unknowns, linear.blocks),
                    linear.blocks,
                )
        except np.linalg.LinAlgError:
            return None
        if not length < min(reach, 2 * last):
            return None
        unknowns, last = unknowns + step, length
    return None


def hermite(start: Any, end: Any, first: Any, last: Any, s: Any) -> np.ndarray:
    """A fraction ``s`` of the way along the cubic that has these ends and unit tangents."""
    chord = end - start
    length = np.linalg.norm(chord, axis=-1, keepdims=True)
    bow = (1 - s) * (first * length - chord) - s * (last * length - chord)
    return start + s * chord + s * (1 - s) * bow


def between(one: Point, other: Point, fraction: float) -> np.ndarray:
    """The unknowns part of the way between two points."""
    return hermite(one.unknowns, other.unknowns, one.tangent, other.tangent, fraction)


def solved_between(one: Point, other: Point, fraction: float) -> Point | None:
    chord = other.unknowns - one.unknowns
    return correct(one.curve, between(one, other, fraction), chord / np.linalg.norm(chord), 1e-11)


def fractions_at(one: Point, other: Point, position: float) -> list[float]:
    """How far between two points the interpolated curve passes a position, each time it does."""
    length = np.linalg.norm(other.unknowns - one.unknowns)
    rise = other.position - one.position
    if abs(position - one.position) > abs(rise) + length:
        return []
    first, second = one.tangent[-1] * length - rise, other.tangent[-1] * length - rise
    roots = np.roots([first + second, -2 * first - second, rise + first, one.position - position])
    return [s.real for s in roots if abs(s.imag) < 1e-9 and -1e-9 <= s.real <= 1 + 1e-9]


def follow(point: Point, step: float) -> Iterator[Point]:
    """The points that come after one, until they leave the range or no step is short enough.

    A step is refused if the tangent turns too far or the spectrum changes too much, since it
    might have jumped to another branch or over two bifurcations that cancel.
    """
    curve, before = point.curve, None
    stride = (0.01 if curve.is_steady else 0.04) * curve.family.haste
    while step > _SHORTEST:
        step = min(step, stride / max(abs(point.tangent[-1]), 1e-9), _longest(point))
        guess, normal = point.unknowns + step * point.tangent, point.tangent
        if before is not None:
            last = np.linalg.norm(point.unknowns - before.unknowns)
            guess += (point.tangent - before.tangent) * (step**2 / (2 * last))
        if leaving := not -MARGIN < guess[-1] < 1 + MARGIN:
            edge = np.clip(guess[-1], -MARGIN, 1 + MARGIN)
            share = (edge - point.position) / (guess[-1] - point.position)
            guess = point.unknowns + share * (guess - point.unknowns)
            normal = fixed_position(guess) * np.sign(edge)
        new = correct(curve, guess, normal, curve.noise / 30, step / 2)
        strain = np.inf if new is None else _strain(point, new, step)
        if new is None or strain > 1:
            step *= 0.4
            continue
        yield new
        if leaving or not -MARGIN < new.position < 1 + MARGIN:
            return
        before, point, step = point, new, step * min(2.0, 0.7 / max(strain, 0.1))


def asymmetry(curve: Curve, unknowns: np.ndarray) -> np.ndarray:
    """How the two halves of an orbit differ: zero where a flip or Hopf point gives birth to it."""
    odd = curve.nodes % 2 or (curve.loops % 2 and not curve.is_cycle)
    if odd or not (curve.signs == np.roll(curve.signs, curve.nodes // 2, axis=0)).all():
        return np.array([1e9])
    first, second = np.split(unknowns[: curve.size], 2)
    return (first - second) / np.sqrt(2)


def _longest(point: Point) -> float:
    """No step may pass through the shorter orbit from which this one was born."""
    curve, unknowns = point.curve, point.unknowns
    gap = asymmetry(curve, unknowns)
    closing = -(asymmetry(curve, unknowns + 1e-3 * point.tangent) - gap) @ gap * 1e3
    longest = max(0.4, 0.1 * float(np.linalg.norm(unknowns[: curve.size])))
    return min(longest, 0.7 * (gap @ gap) / closing) if closing > 0 else longest


def _strain(old: Point, new: Point, step: float) -> float:
    """How much of the allowed change a step has used."""
    chord = new.unknowns - old.unknowns
    chord /= np.linalg.norm(chord)
    turn = np.linalg.norm(chord - old.tangent) + np.linalg.norm(chord - new.tangent)
    spectra = [point.whole_spectrum for point in (old, new)]
    if old.curve.has_multipliers:
        before, after = (np.sort(z.real / (1 + abs(z))) for z in spectra)
        change = max(
            abs(after - before).max(), abs(np.diff(1 / (1 + np.abs(spectra)), axis=0)).max()
        )
    else:
        change = abs(spectra[0].real - spectra[1].real).max() / (np.abs(spectra).max() + 1e-300)
    # A short step may do as it likes: the equations may have a corner, or an eigenvalue a pole.
    return float(max(turn / _TURN * (step > 1e-5), min(change / _SPECTRAL_CHANGE, step / 1e-4)))
