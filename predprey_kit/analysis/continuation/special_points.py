"""The events on a curve of bifurcations: points of codimension two, and changes of stability."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np

from .augmented import Augmented
from .corrector import solved_between
from .defining import Solution
from .events import Event, Test, located
from .normal_forms import cubic_coefficient

SPECIAL = ("cusp", "bogdanov-takens", "generalised hopf")


def special_between(system: Augmented, one: Solution, other: Solution) -> list[Event]:
    """The special points from one point to the next. If there is none but stability changes,
    then a "meeting" with another curve of bifurcations, which must pass there."""
    first, last = one, other
    if system.kind == "hopf":  # its test has no value at an end where the pair is real
        if np.isnan(_lyapunov(system, one)[0]):
            first = solved_between(one, other, 1e-3) or one
        if np.isnan(_lyapunov(system, other)[0]):
            last = solved_between(first, other, 1 - 1e-3) or other
    events = [
        event for event in located(_tests(system, first), first, last) if event.kind != "pole"
    ]
    if one.changes_stability == other.changes_stability or any(e.kind in SPECIAL for e in events):
        return events
    low, high, nearest = 0.0, 1.0, one if one.changes_stability else other
    for _ in range(7):
        if (point := solved_between(one, other, middle := (low + high) / 2)) is None:
            break
        as_at_first = point.changes_stability == one.changes_stability
        low, high = (middle, high) if as_at_first else (low, middle)
        nearest = point if point.changes_stability else nearest
    return [*events, Event("meeting", nearest)]


def is_generic(point: Solution) -> bool:
    """Whether a second critical eigenvalue here means what it usually does. It need not on an edge
    of the box, beside a shorter orbit, or where a population is just vanishing."""
    system = point.system
    gone = np.abs(point.states).max(axis=0) < 1e-7 * system.family.scale
    gone &= system.present & system.factored
    return point.clearance > 1e-6 and point.asymmetry > 0.025 and not gone.any()


def _tests(system: Augmented, one: Solution) -> Iterator[Test]:
    """Each is divided by the size that it would have if its terms did not cancel."""

    def onwards(point: Solution) -> float:  # at a cusp the parameters halt, and then turn back
        return np.sign(point.heading @ one.heading) * np.linalg.norm(point.heading)

    if system.is_steady and system.kind == "fold":
        yield Test("cusp", onwards)
        if not system.has_multipliers and system.width > 1:
            unit = np.poly(-np.abs(one.spectrum))[-2]
            yield Test("bogdanov-takens", lambda point: np.poly(point.spectrum)[-2].real / unit)
    elif system.kind == "hopf" and (size := _lyapunov(system, one)[1]):
        yield Test("generalised hopf", lambda point: _lyapunov(system, point)[0] / size)


@lru_cache(maxsize=4)  # each point is the end of one step, and the start of the next
def _lyapunov(system: Augmented, point: Solution) -> tuple[float, float]:
    """The first Lyapunov coefficient, and the size of its terms."""
    square, size = system.rotation(point), np.abs(point.blocks[0])
    if square > 1e-10 * (size * size.T).max():
        inputs = point.states[0], system.family.parameters(point.positions), 1j * np.sqrt(square)
        with suppress(np.linalg.LinAlgError):
            return cubic_coefficient(system.model, *inputs)
    return np.nan, np.nan
