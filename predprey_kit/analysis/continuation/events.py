"""Finding the bifurcations between neighbouring points of a branch.

Each kind has a test function that changes sign there. A complex pair is watched through the
``k``-th largest growth rate itself, so a neutral saddle cannot pass for a Hopf point.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from .corrector import Point, linearised, solved_between
from .defining import Steady

_TRUSTED = 1e10  # a larger multiplier drowns the others in rounding error

Test = Callable[[Point], float]


class Event(NamedTuple):
    """``kind`` is "fold", "flip", "pair" (a complex one crosses), "crossing" (of two branches),
    "invasion" (a crossing at which ``variable`` appears), or "unresolved"."""

    kind: str
    point: Point
    variable: int | None = None


class Lost(Exception):
    """Newton's method failed between two points of a branch."""


def events_between(one: Point, other: Point) -> list[Event]:
    """The events from one point to the next, in order."""
    events: list[Event] = []
    for kind, test, variable in _tests(one, other):
        before, after = test(one), test(other)
        if (before > 0) == (after > 0) or max(abs(before), abs(after)) < _noise(kind, one):
            continue
        point = None
        with suppress(Lost):
            point = (_across if kind == "crossing" else root_between)(test, one, other)
        if point is None or abs(test(point)) > 1e-3 * max(abs(before), abs(after)) + 1e-9:
            if kind not in ("pair", "fold") or not events:
                events.append(Event("unresolved", point or one))
        elif kind != "pair" or critical_pair(point) is not None:
            events.append(Event(kind, point, variable))
    chord = other.unknowns - one.unknowns
    return sorted(events, key=lambda event: float(event.point.unknowns @ chord))


def critical_pair(point: Point) -> complex | None:
    """The upper of a complex pair on the edge of stability, if there is one."""
    curve, spectrum = point.curve, point.spectrum
    size = 1.0 if curve.has_multipliers else np.abs(spectrum).max()
    edge = spectrum[(abs(curve.growth(spectrum)) < 1e-7 * size) & (spectrum.imag > 1e-6 * size)]
    return complex(edge[np.abs(curve.growth(edge)).argmin()]) if len(edge) else None


def with_near_misses(points: list[Point]) -> list[Point]:
    """A further point wherever a growth rate turns back so near zero that it may have crossed."""
    if len(points) < 3:
        return points
    rates = np.array([point.curve.growth(point.whole_spectrum) for point in points])
    steps = np.linalg.norm(np.diff([point.unknowns for point in points], axis=0), axis=1)
    slopes = np.diff(rates, axis=0) / steps[:, None]
    bend = np.diff(slopes, axis=0) / (steps[1:] + steps[:-1])[:, None]
    offset = -(slopes[:-1] + bend * steps[:-1, None]) / (2 * bend)  # of the parabola's vertex
    middle = rates[1:-1]
    vertex = middle - bend * offset**2
    turning = (slopes[1:] * slopes[:-1] < 0) & (middle * bend > 0) & (abs(middle) > 1e-7)
    extra = {}
    for i, k in np.argwhere(turning & (vertex / middle < 0.5)):
        j = i + int(offset[i, k] > 0)
        fraction = offset[i, k] / steps[j] + (j == i)
        extra[j] = solved_between(points[j], points[j + 1], float(np.clip(fraction, 0.02, 0.98)))
    return [p for j, point in enumerate(points) for p in (point, extra.get(j)) if p is not None]


def _tests(one: Point, other: Point) -> Iterator[tuple[str, Test, int | None]]:
    curve = one.curve
    for place, variable in enumerate(np.flatnonzero(~curve.alive).tolist()):
        yield "invasion", partial(_invasion, place, float(curve.has_multipliers)), variable
        if curve.has_multipliers:
            yield "flip", partial(_invasion, place, -1.0), variable
    if isinstance(curve, Steady):
        for variable in np.flatnonzero(curve.alive & curve.populations).tolist():
            yield "invasion", partial(_population, variable), variable
    if not len(one.spectrum):
        return
    largest = max(np.abs(point.spectrum).max() for point in (one, other))
    if curve.has_multipliers and len(one.spectrum) > 1 and largest > _TRUSTED:
        return
    if one.determinant * other.determinant < 0:
        yield "crossing", lambda point: point.determinant / abs(one.determinant), None
    if isinstance(curve, Steady):
        yield "fold", lambda point: point.tangent[-1], None
    elif one.determinant * other.determinant > 0:
        # The parameter of a canard or a near-homoclinic orbit moves by less than its own error.
        yield "fold", partial(_real_multiplier, 1.0), None
    if curve.has_multipliers:
        yield "flip", partial(_real_multiplier, -1.0), None
    ranked = [p.spectrum[np.argsort(-curve.growth(p.spectrum))] for p in (one, other)]
    for rank in np.flatnonzero((ranked[0].imag != 0) | (ranked[1].imag != 0)).tolist():
        yield "pair", partial(_ranked_growth, rank), None


def _invasion(place: int, edge: float, point: Point) -> float:
    return point.curve.invasion(point.blocks)[place] - edge


def _population(variable: int, point: Point) -> float:
    return point.states[0, variable] / point.curve.family.scale[variable]


def _real_multiplier(edge: float, point: Point) -> float:
    gaps = point.spectrum - edge
    return np.prod(np.sign(gaps.real[gaps.imag == 0])) * np.arcsinh(np.abs(gaps).min())


def _ranked_growth(rank: int, point: Point) -> float:
    return np.sort(point.curve.growth(point.spectrum))[-1 - rank]


def _noise(kind: str, point: Point) -> float:
    """A test function that stays below this is zero all along, as at a centre."""
    if point.curve.has_multipliers:
        return point.curve.noise
    return point.curve.noise * np.abs(point.spectrum).max() if kind == "pair" else 1e-14


def _solved(one: Point, other: Point, fraction: float) -> Point:
    point = one if fraction == 0 else other if fraction == 1 else None
    if (point := point or solved_between(one, other, fraction)) is None:
        raise Lost
    return point


def root_between(test: Test, one: Point, other: Point) -> Point:
    from scipy.optimize import brentq

    accuracy = 1e-14 if one.curve.is_steady else 1e-9
    fraction = brentq(lambda s: test(_solved(one, other, s)), 0, 1, xtol=accuracy, disp=False)
    return _solved(one, other, fraction)


def _across(test: Test, one: Point, other: Point) -> Point:
    """A crossing, where Newton's method is singular, by interpolation from both sides of it."""
    curve, offsets = one.curve, np.array([-1.5, -0.5, 0.5, 1.5])
    length = np.linalg.norm(other.unknowns - one.unknowns)
    fraction = test(one) / (test(one) - test(other))
    spacing, finest = 0.2, min(0.2, 3e-4 / length)
    for _ in range(12):
        around = [_solved(one, other, fraction + spacing * offset) for offset in offsets]
        roots = np.roots(np.polyfit(offsets, [test(point) for point in around], 3))
        shift = float(np.clip(roots[np.abs(roots).argmin()].real, -3, 3))
        if spacing == finest and abs(shift) < 0.3:
            break
        fraction += spacing * shift
        spacing = max(finest, spacing / 8) if abs(shift) < 1.5 else spacing
    else:
        raise Lost
    weights = np.linalg.solve(np.vander(offsets).T, np.vander([shift], 4)[0])
    unknowns = weights @ [point.unknowns for point in around]
    if (linear := linearised(curve, unknowns)) is None:
        raise Lost
    tangent = around[2].unknowns - around[1].unknowns
    tangent /= np.linalg.norm(tangent)
    determinant = np.linalg.det(np.vstack([linear.derivative, tangent]))
    if abs(determinant) > 0.1 * max(abs(point.determinant) for point in around):
        raise Lost  # the sign changed through a pole or a jump
    spectrum = curve.spectrum(unknowns, linear.blocks)
    return Point(curve, unknowns, tangent, 0.0, spectrum, linear.blocks)
