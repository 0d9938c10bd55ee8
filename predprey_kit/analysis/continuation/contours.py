"""One whole curve of bifurcations: traced both ways, with its ends and its special points."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .corrector import Point, between, correct, solved_between
from .defining import ALL_EFFORT
from .events import Lost, root_between
from .locus import PAIRED, Locus
from .normal_forms import cubic_coefficient
from .switching import AMPLITUDE
from .tracing import MOST_STEPS, End

_TURN = 0.15  # the most in one step
_FADED, _VAST, _WILD = 1e-5, 1e7, 1e7


class Contour(NamedTuple):
    """An end's reason is "edge", "closed", "negative", "real" (a complex pair meets on the real
    axis), "joins" (a shorter orbit), "fades", "infinite", "wild", "long" or "lost"."""

    locus: Locus
    points: list[Point]
    ends: list[End]


def solve(locus: Locus, guess: np.ndarray) -> Point | None:
    """The point of a curve nearest to a guess, with a tangent that points either way."""
    with suppress(ValueError):  # the equations are undefined there
        along = np.linalg.svd(locus.linearise(guess).derivative)[2][-1]
        point = correct(locus, guess, along, locus.accuracy, 0.05)
        return point if point and locus.is_exact(point) else None
    return None


def trace_contour(locus: Locus, first: Point, positive: np.ndarray) -> Contour:
    """The curve through a point. It ends where a ``positive`` variable reaches zero."""
    onward, end = _one_way(locus, first, positive)
    if end.reason == "closed":
        return Contour(locus, onward, [end, end])
    back, other_end = _one_way(locus, first.reversed(), positive)
    return Contour(locus, [point.reversed() for point in back[:0:-1]] + onward, [other_end, end])


def room(point: Point) -> float:
    """How far a point is inside the box. An edge is often singular, as K = 0 is."""
    return float(0.5 - np.abs(point.unknowns[-2:] - 0.5).max())


def nearby(points: list[Point], aim: np.ndarray, reach: float = 0.0) -> Iterator[tuple[int, float]]:
    """Each chord that may stand for a curve through the aim, and how far along it that is. The aim
    holds all the unknowns, or only a place."""
    path = np.array([point.unknowns[-len(aim) :] for point in points])
    chords = np.diff(path, axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    fractions = (((aim - path[:-1]) * chords).sum(axis=1) / lengths**2).clip(0, 1)
    gaps = np.linalg.norm(path[:-1] + fractions[:, None] * chords - aim, axis=1)
    return ((int(i), fractions[i]) for i in np.flatnonzero(gaps < (reach or 0.05 * lengths + 1e-6)))


def passes(points: list[Point], aim: np.ndarray) -> Iterator[Point]:
    """The points of a curve that are at the aim."""
    for i, fraction in nearby(points, aim):
        guess, normal = between(points[i], points[i + 1], fraction), 0 * points[i].unknowns
        normal[-len(aim) :] = (points[i + 1].unknowns - points[i].unknowns)[-len(aim) :]
        normal /= np.linalg.norm(normal)
        guess += normal * (normal[-len(aim) :] @ (aim - guess[-len(aim) :]))
        for found in (*points[i : i + 2], correct(points[i].curve, guess, normal, 1e-7)):
            if found and np.linalg.norm(found.unknowns[-len(aim) :] - aim) < 1e-6:
                yield found


def retraces(known: Contour, point: Point) -> bool:
    """Whether a point is on a known curve, or on its copy for a mirror image of the solution."""

    def signature(point: Point) -> np.ndarray:
        way = point.tangent[-2:] / np.linalg.norm(point.tangent[-2:])
        return np.append(np.outer(way, way), np.poly(point.whole_spectrum))

    own = signature(point)
    return any(
        np.allclose(signature(found), own, 1e-3, 1e-3)
        or np.allclose(found.unknowns, point.unknowns, 0, 1e-5)
        for found in passes(known.points, point.unknowns[-2:])
    )


def rotation(locus: Locus, point: Point) -> float:
    """The squared imaginary part of the critical pair; negative at a neutral saddle."""
    pair = locus.pair(point)
    return float(-((pair[0] - pair[1]) ** 2).real / 4)


def _one_way(locus: Locus, first: Point, positive: np.ndarray) -> tuple[list[Point], End]:
    points, step, reason = [first], 0.01, None
    stride = 0.015 if locus.is_steady else 0.04
    while reason is None:
        last = points[-1]
        if step < (1e-4 if room(last) < 1e-3 else 1e-7):
            reason = "edge" if room(last) < 1e-3 else "lost"
            break
        step = min(step, stride / np.linalg.norm(last.tangent[-2:]), 0.3, spread(locus, last) / 2)
        new, leaving = _step(locus, points, step)
        strain = np.inf if new is None else _turn(last, new) / _TURN
        if new is None or strain > 1 or not locus.is_exact(new):
            step *= 0.4
        elif len(points) > 4 and (
            again := next(passes([last, new], _aligned(locus, first, new)), None)
        ):
            points.append(again)
            reason = "closed"
        else:
            try:
                new, reason = _cut_short(locus, last, new, positive)
            except Lost:
                step *= 0.4
                continue
            points += [new] * bool(np.linalg.norm(new.unknowns - last.unknowns) > 1e-12)
            reason = reason or ("edge" if leaving else _reason_to_stop(locus, points))
            step *= min(2.0, 0.7 / max(strain, 0.1))
    return points, End(reason if room(points[-1]) > 1e-6 else "edge", points[-1])


def _aligned(locus: Locus, point: Point, to: Point) -> np.ndarray:
    """A point's unknowns, with its orbit begun at the loop where another's begins."""
    shifts = range(0, locus.nodes, locus.nodes // locus.loops)
    ways = (locus.unknowns_at(np.roll(point.states, k, 0), point.unknowns[-2:]) for k in shifts)
    return min(ways, key=lambda unknowns: float(np.linalg.norm(unknowns - to.unknowns)))


def _step(locus: Locus, points: list[Point], step: float) -> tuple[Point | None, bool]:
    """The next point, and whether the step was cut short to land on an edge of the box."""
    last = points[-1]
    ahead, normal = step * last.tangent, last.tangent
    if len(points) > 1:
        gap = np.linalg.norm(last.unknowns - points[-2].unknowns)
        ahead += (last.tangent - points[-2].tangent) * (step**2 / (2 * gap))
    place, rise = last.unknowns[-2:], ahead[-2:]
    shares = np.where(rise == 0, np.inf, ((rise > 0) - place) / rise)
    if leaving := bool(shares.min() <= 1):
        if shares.min() * step < 1e-9:
            return last, True
        ahead *= shares.min()
        normal = np.append(np.zeros(locus.size), np.sign(rise) * (np.arange(2) == shares.argmin()))
    new = correct(locus, last.unknowns + ahead, normal, locus.accuracy, step / 2)
    inside = new is not None and np.abs(new.unknowns[-2:] - 0.5).max() < 0.5 + 1e-12
    return new if inside else None, leaving


def _turn(old: Point, new: Point) -> float:
    if new is old:
        return 0.0
    chord = (new.unknowns - old.unknowns) / np.linalg.norm(new.unknowns - old.unknowns)
    return float(np.linalg.norm(chord - old.tangent) + np.linalg.norm(chord - new.tangent))


def spread(locus: Locus, point: Point) -> float:
    """How far an orbit is from repeating sooner. No step may pass through a shorter orbit."""
    grid, loops = locus.grid(point.unknowns), locus.loops
    shifts = (k * locus.nodes // loops for k in range(1, loops) if loops % k == 0)
    gaps = (np.linalg.norm(grid - np.roll(grid, shift, axis=0)) for shift in shifts)
    return float(min(gaps, default=np.inf)) * locus.weight


def _cut_short(
    locus: Locus, old: Point, new: Point, positive: np.ndarray
) -> tuple[Point, str | None]:
    """The new point, or else the place before it at which the curve ends, with the reason."""

    def level(variable: int, point: Point) -> float:
        return float(point.states[:, variable].min() / locus.family.scale[variable])

    reason = None
    for variable in np.flatnonzero(positive & (locus.signs[0] == 0)).tolist():
        if level(variable, new) < -1e-7:
            test = partial(level, variable)
            new, reason = root_between(test, old, new) if test(old) > 0 else old, "negative"
    if locus.kind in PAIRED and rotation(locus, new) < 0:
        test = partial(rotation, locus)
        new, reason = root_between(test, old, new) if test(old) > 0 else old, "real"
    return new, reason


def _reason_to_stop(locus: Locus, points: list[Point]) -> str | None:
    before, point = points[max(len(points) - 2, 0)], points[-1]
    old, new = (np.abs(p.states).max(axis=0) / locus.family.scale for p in (before, point))
    if len(points) > MOST_STEPS or locus.family.effort.is_spent(ALL_EFFORT):
        return "long"
    if np.linalg.norm(point.tangent[-2:]) < 1e-4:
        if new.max() > _VAST:
            return "infinite"
        if ((new < np.minimum(old, _FADED)) & (locus.signs[0] != 0)).any():
            return "fades"
    if spread(locus, point) < min(spread(locus, before), 5 * AMPLITUDE):
        return "joins"
    return "wild" if locus.nodes > 1 and np.abs(point.spectrum).max(initial=0) > _WILD else None


def with_landmarks(contour: Contour) -> tuple[list[Point], list[tuple[str, Point]]]:
    """The points, with one more wherever stability is at stake on one side only; and the special
    ones, each with its name, or "unresolved", or "meeting" where another curve must pass."""
    locus, points, special = contour.locus, contour.points[:1], []
    for one, other in pairwise(contour.points):
        inner = list(_special(locus, one, other)) if locus.is_steady else []
        special += inner
        extra = [point for kind, point in inner if kind != "unresolved"]
        if not extra and one.on_edge != other.on_edge:
            extra = _edge_of_stability(one, other)
            special += [("meeting", extra[0] if extra else one if one.on_edge else other)]
        chord = other.unknowns - one.unknowns
        points += [*sorted(extra, key=lambda point: float(point.unknowns @ chord)), other]
    if locus.kind == "hopf":
        special += [("bogdanov-takens", end.point) for end in contour.ends if end.reason == "real"]
    return points, [(kind, point) for kind, point in special if is_plain(locus, point)]


def is_plain(locus: Locus, point: Point) -> bool:
    """Whether a second critical eigenvalue here means what it usually does. It need not on an edge
    of the box, beside a shorter orbit, or where a population is just vanishing."""
    gone = np.abs(point.states).max(axis=0) < 1e-7 * locus.family.scale
    gone &= locus.alive & locus.populations
    return room(point) > 1e-6 and spread(locus, point) > 0.05 and not gone.any()


def _edge_of_stability(one: Point, other: Point) -> list[Point]:
    low, high = 0.0, 1.0
    found: list[Point] = []
    for _ in range(7):
        if (point := solved_between(one, other, middle := (low + high) / 2)) is None:
            break
        low, high = (middle, high) if point.on_edge == one.on_edge else (low, middle)
        found = [point] if point.on_edge else found
    return found


def _special(locus: Locus, one: Point, other: Point) -> Iterator[tuple[str, Point]]:
    """A test changes sign at each. It must also be zero there, since a pole changes sign too."""
    tests: dict[str, Any] = {}
    if locus.kind == "fold":  # at a cusp the parameters stand still, and then turn back
        way = one.tangent[-2:] / np.linalg.norm(one.tangent[-2:])
        tests["cusp"] = lambda point: point.tangent[-2:] @ way
        if not locus.has_multipliers and locus.width > 1:
            tests["bogdanov-takens"] = lambda point: np.poly(point.spectrum)[-2].real
    elif locus.kind == "hopf":
        tests["generalised hopf"] = lambda point: _lyapunov(locus, point)[0]
        if np.isnan(_lyapunov(locus, one)[0]):  # it has no value at an end where the pair is real
            one = solved_between(one, other, 1e-3) or one
        if np.isnan(_lyapunov(locus, other)[0]):
            other = solved_between(one, other, 1 - 1e-3) or other
    for kind, test in tests.items():
        before, after = test(one), test(other)
        size = max(abs(before), abs(after))
        if not before * after < 0 or size < 1e-9 * _unit(locus, kind, one):
            continue
        try:
            point = root_between(test, one, other)
        except ValueError:  # the test has no value there, so it is a pole
            continue
        except Lost:
            yield "unresolved", one
            continue
        left = np.linalg.norm(point.tangent[-2:]) if kind == "cusp" else abs(test(point))
        if left < 1e-4 * size + 1e-9 * _unit(locus, kind, one):
            yield kind, point


def _unit(locus: Locus, kind: str, point: Point) -> float:
    """The size of a test in which nothing cancels."""
    if kind == "generalised hopf":
        return _lyapunov(locus, point)[1]
    return float(np.poly(-np.abs(point.spectrum))[-2]) if kind == "bogdanov-takens" else 1.0


def _lyapunov(locus: Locus, point: Point) -> tuple[float, float]:
    """The first Lyapunov coefficient, and the size of its terms."""
    square, size = rotation(locus, point), np.abs(point.blocks[0])
    if square > 1e-10 * (size * size.T).max():
        inputs = point.states[0], locus.parameters(point.unknowns[-2:]), 1j * np.sqrt(square)
        with suppress(np.linalg.LinAlgError):
            return cubic_coefficient(locus.model, *inputs)
    return np.nan, np.nan
