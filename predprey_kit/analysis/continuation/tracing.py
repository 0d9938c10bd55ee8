"""One whole branch: traced both ways from a point, to wherever and for whatever reason it ends."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .corrector import Point, asymmetry, between, correct, fixed_position, follow, fractions_at
from .defining import ALL_EFFORT, Curve, Steady
from .events import Event
from .multiple_shooting import Shooting
from .switching import AMPLITUDE

MOST_STEPS = 1500
_FADED, _VAST, _WILD = 1e-5, 1e7, 1e100


class End(NamedTuple):
    """``reason`` is "edge" (of the range), "closed", "negative", "joins" (a shorter orbit or an
    equilibrium), "fades" (a population), "infinite", "homoclinic", "wild", "long" or "lost"."""

    reason: str
    point: Point


@dataclass(eq=False)
class Track:
    """A branch as computed: its points in order, its two ends and the events between them."""

    points: list[Point]
    ends: list[End]
    events: list[Event] = field(default_factory=list)

    @property
    def curve(self) -> Curve:
        return self.points[0].curve


def trace_branch(
    first: Point, born: bool, positive: np.ndarray, known: list[Track]
) -> Track | None:
    """The branch through a point, or None if it is among those known.

    One that is ``born`` at the point is followed only outwards. ``positive`` marks the variables
    that an equilibrium may not have negative.
    """
    onward, end = _one_way(first, positive, known)
    if end.reason == "known":
        return None
    if born or end.reason == "closed":
        return Track(onward, [End("joins" if born else "closed", first), end])
    back, other_end = _one_way(first.reversed(), positive, [])
    return Track([point.reversed() for point in back[:0:-1]] + onward, [other_end, end])


def _one_way(first: Point, positive: np.ndarray, known: list[Track]) -> tuple[list[Point], End]:
    points = [first]
    step = min(2 * AMPLITUDE, float(np.linalg.norm(asymmetry(first.curve, first.unknowns))))
    for point in follow(first, step):
        again = passage(points[-1], point, first) if len(points) > 4 else None
        if again and again.tangent[-1] * first.tangent[-1] > 0:
            return [*points, again], End("closed", again)
        points.append(point)
        if len(points) == 4 and lies_on(known, point):
            return points, End("known", point)
        if reason := _reason_to_stop(points, positive):
            break
    else:
        reason = "lost" if 1e-3 < points[-1].position < 1 - 1e-3 else "edge"
    if len(points) < 4 and lies_on(known, points[-1]):
        reason = "known"
    return points, End(reason, points[-1])


def _reason_to_stop(points: list[Point], positive: np.ndarray) -> str | None:
    before, point = points[-2:]
    curve, states, scale = point.curve, point.states, point.curve.family.scale
    if len(points) > MOST_STEPS or curve.family.effort.is_spent(ALL_EFFORT):
        return "long"
    if (np.abs(states) > _VAST * scale).any() and abs(point.tangent[-1]) < 1e-4:
        return "infinite"
    if not isinstance(curve, Shooting):
        return "negative" if (states[0] < -1e-12 * scale)[positive].any() else None
    if (states < -1e-12 * scale)[:, positive & curve.family.kept & ~curve.logarithmic].any():
        return "negative"
    if fading(point).any() and (np.abs(states) < np.abs(before.states))[0, fading(point)].all():
        return "fades"
    old, new = (float(np.linalg.norm(asymmetry(curve, p.unknowns))) for p in (before, point))
    if new < min(old, AMPLITUDE) and np.abs(point.spectrum - 1).min() < 0.01:
        return "joins"
    if curve.is_cycle and abs(point.tangent[-1]) < 1e-5 * point.tangent[-2]:
        rates = curve.model.system.rhs_program(
            0, *states.T, *curve.family.parameters(point.position)
        )
        speeds = np.linalg.norm(rates / scale, axis=1)
        if speeds.min() * point.duration < 0.02 * np.ptp(states / scale, axis=0).max():
            return "homoclinic"
    return "wild" if np.abs(point.spectrum).max(initial=0) > _WILD else None


def fading(point: Point) -> np.ndarray:
    """The populations that are all but gone from an orbit whose parameter has come to a halt."""
    curve = point.curve
    small = np.abs(point.states).max(axis=0) < _FADED * curve.family.scale
    return (
        small
        & curve.alive
        & (curve.populations | curve.signs[0].astype(bool))
        & (abs(point.tangent[-1]) < 1e-4)
    )


def lies_on(tracks: list[Track], point: Point) -> bool:
    return any(
        passage(one, other, point)
        for track in tracks
        if comparable(track.curve, point.curve)
        for one, other in pairwise(track.points)
    )


def comparable(one: Curve, other: Curve) -> bool:
    alike = type(one) is type(other) and (one.alive == other.alive).all()
    return bool(alike and (one.is_cycle or one.loops == other.loops))


def passage(one: Point, other: Point, target: Point) -> Point | None:
    """Where a branch passes through the target's orbit between two of its points, if it does."""
    curve = one.curve
    for fraction in fractions_at(one, other, target.position):
        guess = between(one, other, fraction)
        if distance(curve, guess, target.curve, target.unknowns, rough=True) > 0.1:
            continue
        guess[-1] = target.position
        normal = fixed_position(guess) * np.sign(
            between(one, other, fraction + 1e-6)[-1] - guess[-1]
        )
        found = correct(curve, guess, normal)
        if found and distance(curve, found.unknowns, target.curve, target.unknowns) < 1e-5:
            return found
    return None


def distance(
    curve: Curve, unknowns: np.ndarray, other: Curve, others: np.ndarray, rough: bool = False
) -> float:
    """How far apart two orbits are, wherever on them their first nodes lie."""
    if isinstance(curve, Steady) or isinstance(other, Steady):
        here, there = _plain(curve, curve.states(unknowns)), _plain(other, other.states(others))
        return float(np.abs(here - there).max())
    assert isinstance(curve, Shooting) and isinstance(other, Shooting)
    if not curve.is_cycle:
        here, there = _plain(curve, curve.strobed(unknowns)), _plain(other, other.strobed(others))
        return float(np.abs(here - there[0]).max(axis=1).min())
    periods = abs(unknowns[-2] - others[-2])
    if rough or periods > 1e-3:
        return float(periods)
    # Mirror images share a period, but not a centre.
    here, there = (_plain(c, c.outline(u, 1024)) for c, u in ((curve, unknowns), (other, others)))
    return float(max(periods, np.abs(here.mean(axis=0) - there.mean(axis=0)).max() / 200))


def _plain(curve: Curve, states: np.ndarray) -> np.ndarray:
    return np.arcsinh(states / curve.family.scale)
