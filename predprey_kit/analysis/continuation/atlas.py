"""All the branches that can be reached from the seeds, and the bifurcations that link them."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...engine.progress import Progress
from .closing import close, close_returns, repeats, turns
from .corrector import Point, between, correct, fixed_position, fractions_at
from .defining import ALL_EFFORT, SIDE_EFFORT, Curve, Family, Steady
from .events import Event, events_between, with_near_misses
from .multiple_shooting import Shooting, through
from .notes import Notes
from .seeds import Seed
from .switching import AMPLITUDE, branch_off
from .tracing import End, Track, comparable, distance, fading, lies_on, trace_branch

MOST_BRANCHES, MOST_UNKNOWNS = 100, 1200

_UNRESOLVED = (
    "Stability changes near {}, but no bifurcation could be located there: "
    "the equations may have a corner or a pole."
)
_FURTHER = "narrow the range, or put the call under `with pk.no_limits():`."
_LEFT = "To save time, the doubled orbits born at {} were not followed: " + _FURTHER
_UNTRIED = "The search ran out of time, and left the branches at {}: " + _FURTHER
_ENDINGS = {
    "infinite": "grows without bound near {}",
    "homoclinic": "ends near {}, where it meets an equilibrium and its period grows without "
    "bound (a homoclinic or heteroclinic orbit)",
    "wild": "is too unstable to follow beyond {}",
    "long": "was given up at {}, after too many steps",
    "lost": "could not be followed beyond {}: Newton's method did not converge",
}


@dataclass(eq=False)
class Finding:
    """A bifurcation in the making. ``kind`` is the textbook's word, and ``variable`` the
    population whose own growth it concerns, if any."""

    kind: str
    point: Point
    supercritical: bool | None = None
    variable: int | None = None


class Atlas:
    """Grows with each seed that lies on no branch already known.

    Attributes
    ----------
    positive
        The variables that an equilibrium may not have negative.
    doublings
        An orbit is doubled only if its loops are not yet a multiple of two to this power.
    periods
        If given, no limit cycles are followed, and only solutions of so many loops.
    """

    def __init__(
        self,
        family: Family,
        name: str,
        positive: np.ndarray,
        doublings: int,
        periods: Collection[int] | None = None,
    ):
        self.periods = periods
        self.family, self.positive, self.doublings = family, positive, doublings
        self.tracks: list[Track] = []
        self.findings: list[Finding] = []
        self.notes = Notes(family, name)
        self._put_off: list[Point] = []  # the doubled orbits beside each branch's own cascade
        self._doublings_left = 0  # that the branch in hand may have followed at once
        self._unresolved: list[float] = []
        self._known: list[Track] = []  # with those too far down a cascade to keep
        self._degenerate: list[Point] = []
        self._neutral: set[float] = set()
        self._waiting: deque[tuple[Point, bool]] = deque()

    def grow(self, seed: Seed) -> None:
        """Follow the branch through a seed, and the main branches to which it leads."""
        if self.family.effort.is_spent(ALL_EFFORT):
            self.notes.add(_UNTRIED, seed.position)
            return
        self._plant(seed)
        self._follow_waiting(seed.asked_for)

    def grow_side_branches(self, progress: Progress) -> None:
        """Follow the doubled orbits that were put off, the shortest first, while effort lasts."""
        while self._put_off:
            self._put_off.sort(key=lambda point: -point.curve.loops)
            point = self._put_off.pop()
            if self.family.effort.is_spent(SIDE_EFFORT) or len(self.tracks) == MOST_BRANCHES:
                self.notes.add(_LEFT, point.position)
            else:
                self._waiting.append((point, True))
                self._follow_waiting(False, True)
            progress.reach(max(0.5, self.family.effort.spent / SIDE_EFFORT))

    def _wants(self, loops: int) -> bool:
        return self.periods is None or loops in self.periods

    def _follow_waiting(self, asked_for: bool, on_side: bool = False) -> None:
        while self._waiting:
            point, born = self._waiting.popleft()
            if not self._wants(point.curve.loops):
                continue
            if len(self.tracks) == MOST_BRANCHES:
                self.notes.add(f"The search stopped at {MOST_BRANCHES} branches: narrow the range.")
            elif self.family.effort.is_spent(ALL_EFFORT):
                self.notes.add(_UNTRIED, point.position)
            elif track := trace_branch(point, born, self.positive, self._known):
                self._known.append(track)
                joints = [end for end in track.ends if end.reason == "joins"]
                deep = track.curve.loops % 2 ** (self.doublings + 1) == 0
                if joints and deep and not asked_for:  # only its ancestors are wanted
                    for end in joints:
                        self._conclude(end)
                else:
                    self._doublings_left = 0 if on_side else 1
                    self._survey(track)

    def finish(self) -> None:
        """Add the crossings that no eigenvalue marks, and drop the folds that are crossings."""
        for end in (end for track in self.tracks for end in track.ends if end.reason == "fades"):
            point, curve = end.point, end.point.curve
            # The parameter is linear in the fading population, which is held as its logarithm.
            rate = curve.grid(point.tangent)[:, fading(point)[curve.alive]].mean()
            unknowns = point.unknowns - fixed_position(point.unknowns) * point.tangent[-1] / rate
            if not any(abs(f.point.position - unknowns[-1]) < 1e-4 for f in self.findings):
                unknowns[: curve.size][np.tile(fading(point)[curve.alive], curve.nodes)] = -np.inf
                gone, variable = point._replace(unknowns=unknowns), int(fading(point).argmax())
                self.findings.append(Finding("transcritical", gone, variable=variable))
        self.findings = [
            finding
            for finding in self.findings
            if not any(coincide(finding.point, point) for point in self._degenerate)
        ]
        for where in self._unresolved:  # where a branch ends on another, its own test is no use
            if not any(abs(f.point.position - where) < 1e-5 for f in self.findings):
                self.notes.add(_UNRESOLVED, where)
        crossings = [f for f in self.findings if f.kind in ("transcritical", "pitchfork")]
        self.findings = [
            finding
            for finding in self.findings
            if finding.kind != "fold"
            or not any(coincide(finding.point, c.point) for c in crossings)
        ]

    def _plant(self, seed: Seed) -> None:
        family, (position, state, period, _) = self.family, seed
        if period is None:
            self._plant_steady(position, state)
        elif np.isnan(period):
            if not any(_spans(track, position) for track in self.tracks):
                for near, loops, time in close_returns(family, state, None, position, 3):
                    if self._plant_orbit(position, near, loops, time):
                        break
        else:
            whole = family.model.counts_steps
            loops = int(period) if whole else turns(family, state, period, position)
            if not self._plant_orbit(position, state, loops, period):
                self.notes.add(
                    "The periodic orbit seen at {} was not followed: "
                    "Newton's method did not converge on it.",
                    position,
                )

    def _plant_steady(self, position: float, state: np.ndarray) -> None:
        if (state[self.positive] < 0).any():
            return
        faded = Steady(self.family, state[None]).populations & (
            abs(state) < 1e-4 * self.family.scale
        )
        for trial in (state, state * ~faded):
            curve = Steady(self.family, trial[None])
            guess = curve.pack(trial[None], 1, position)
            if self._roughly_known(curve, guess):
                return
            point = correct(curve, guess, fixed_position(guess), 1e-10, 1e-2)
            if point and _is_isolated(point) and not (point.states[0, self.positive] < 0).any():
                self._waiting += [(point, False)] * (not lies_on(self._known, point))
                return

    def _plant_orbit(self, position: float, state: np.ndarray, loops: int, period: float) -> bool:
        """Whether there is nothing to report: the orbit is known, waiting, or already noted."""
        curve, guess = through(self.family, state, loops, period, position)
        if self._roughly_known(curve, guess) or self._too_long(curve.size, position):
            return True
        if (orbit := close(self.family, state, loops, period, position)) is None:
            return False
        curve, guess = orbit
        if curve.nodes == 1:
            self._plant_steady(position, curve.states(guess)[0])
            return True
        point = correct(curve, guess, fixed_position(guess))
        if point is None or np.abs(point.spectrum - 1).min(initial=1) < 1e-7:
            self._neutral.add(position)  # at a single value, it is only a bifurcation point
            if len(self._neutral) > 1:
                self.notes.add(
                    "Periodic orbits that are not isolated, as round a centre, are not followed."
                )
        elif not lies_on(self._known, point):
            self._waiting.append((point, False))
        return True

    def _too_long(self, size: int, position: float) -> bool:
        if size > MOST_UNKNOWNS:
            self.notes.add("An orbit at {} is too long to follow.", position)
        return size > MOST_UNKNOWNS

    def _roughly_known(self, curve: Curve, guess: np.ndarray) -> bool:
        """A cheap test, which spares most seeds Newton's method."""
        return any(
            distance(track.curve, between(one, other, fraction), curve, guess, rough=True) < 1e-4
            for track in self._known
            if comparable(track.curve, curve)
            for one, other in pairwise(track.points)
            for fraction in fractions_at(one, other, guess[-1])
        )

    def _survey(self, track: Track) -> None:
        """Find a new branch's events, and line up the branches to which they and its ends lead."""
        low = 0 if _at_pole(self.family, 0) else -1  # a branch overshoots the range a little
        high = 1 if _at_pole(self.family, 1) else 2
        points = with_near_misses([p for p in track.points if low < p.position < high])
        track.points = points[:1]
        for one, other in pairwise(points):
            for event in events_between(one, other):
                track.events.append(event)
                gaps = (event.point.unknowns - p.unknowns for p in (track.points[-1], other))
                if min(map(np.linalg.norm, gaps)) > 1e-9 and event.kind != "unresolved":
                    track.points.append(event.point)
            track.points.append(other)
        if track.ends[0].reason == "negative":
            track.points[:] = track.points[1:]
        if track.ends[1].reason == "negative":
            track.points[:] = track.points[:-1]
        if not track.points:
            return
        self.tracks.append(track)
        for event in track.events:
            states, scale = event.point.states, self.family.scale
            negative = len(states) == 1 and (states[0] < -1e-9 * scale)[self.positive].any()
            if -1e-9 <= event.point.position <= 1 + 1e-9 and not (
                negative or _at_pole(self.family, event.point.position)
            ):
                self._record(event)
        for end in track.ends:
            self._conclude(end)

    def _record(self, event: Event) -> None:
        point, curve, where = event.point, event.point.curve, event.point.position
        if event.kind == "unresolved":
            self._unresolved.append(where)
            return
        if (
            event.kind == "crossing"
            and isinstance(curve, Shooting)
            and repeats(curve, point.unknowns, 1e-4) > 1
        ):
            return  # it passes through a shorter orbit, at a resonance of that orbit's own
        pair = "neimark-sacker" if curve.has_multipliers else "hopf"
        kind = {"pair": pair, "fold": "fold", "flip": "flip"}.get(event.kind, "transcritical")
        alike = {kind, "pitchfork"} if kind == "transcritical" else {kind}
        if any(f.kind in alike and coincide(f.point, point) for f in self.findings):
            return
        self.findings.append(finding := Finding(kind, point, variable=event.variable))
        if kind == "transcritical":
            self._cross(finding, event)
        elif not self._wants(2 * curve.loops):
            return
        elif kind in ("flip", "hopf") and not self._too_long(2 * curve.size, point.position):
            child = branch_off(event)
            if child is None or _is_upright(child):
                what = "limit cycle" if kind == "hopf" else "doubled orbit"
                if point.on_edge:
                    self.notes.add(
                        f"No isolated {what} was found at {{}}: the point may be degenerate, or "
                        "too close to another.",
                        where,
                    )
                return
            finding.supercritical = _is_attracting(child)
            if kind == "hopf":
                self._waiting.append((child, True))
            elif point.on_edge and curve.loops % 2**self.doublings:
                if self._doublings_left or curve.loops == 1:
                    self._waiting.append((child, True))
                else:
                    self._put_off.append(child)
                self._doublings_left = 0

    def _cross(self, finding: Finding, event: Event) -> None:
        """Line up the other branch of a crossing, and tell a pitchfork from a transcritical."""
        point, where = event.point, event.point.position
        if event.variable is not None and point.curve.alive[event.variable]:
            state = point.states[0]
            state[event.variable] = 0.0
            absent = Steady(self.family, state[None])
            guess = absent.pack(state[None], 1, point.position + 1e-4)
            others = [correct(absent, guess, fixed_position(guess))]
            finding.point = point._replace(
                unknowns=point.curve.pack(state[None], 1, point.position)
            )
        else:
            others = []
        sides = [side for s in (1.0, -1.0) if (side := branch_off(event, s))]
        if len(sides) < 2 and not others:
            self.notes.add("The branch that crosses at {} could not be followed.", where)
        elif all(_is_upright(side) for side in sides) and not others:
            self.notes.add(
                "Stability changes at {}, through a whole family of neutral solutions.", where
            )
            self._degenerate.append(point)
            self.findings.remove(finding)
            return
        if len(sides) == 2:
            shifts = [side.position - point.position for side in sides]
            if shifts[0] * shifts[1] > 0:
                finding.kind, finding.supercritical = "pitchfork", _is_attracting(sides[0])
            elif event.kind == "crossing" and abs(point.tangent[-1]) < 1e-5:  # met from its side
                beside = point.unknowns + AMPLITUDE * point.tangent
                own = correct(point.curve, beside, point.tangent)
                finding.kind, finding.supercritical = "pitchfork", own and _is_attracting(own)
        if event.kind == "crossing" or isinstance(point.curve, Steady):
            sides = [s for s in sides if not (s.states[0, self.positive] < 0).any()][:1]
        elif event.variable is not None and self.positive[event.variable]:
            sides = [side for side in sides if side.states[0, event.variable] > 0]
        if isinstance(point.curve, Steady) or point.on_edge:
            self._waiting += [(side, False) for side in (*others, *sides) if side]

    def _conclude(self, end: End) -> None:
        point, curve = end.point, end.point.curve
        if end.reason in _ENDINGS:
            what = "equilibria" if isinstance(curve, Steady) else "periodic orbits"
            self.notes.add(f"A branch of {what} {_ENDINGS[end.reason]}.", point.position)
        elif end.reason == "fades":
            state = point.states[0] * ~fading(point)
            self._plant_orbit(point.position, state, curve.loops, point.duration)
        elif end.reason == "joins" and not any(
            abs(f.point.position - point.position) < 1e-3 and is_parent(f, point)
            for f in self.findings
        ):
            middle = (point.states[0] + point.states[curve.nodes // 2]) / 2
            if curve.is_cycle and np.ptp(curve.grid(point.unknowns), axis=0).max() < 0.02:
                self._plant_steady(point.position, middle)
            else:
                loops = max(1, curve.loops // 2)
                self._plant_orbit(point.position, middle, loops, point.duration / 2)


def coincide(one: Point, other: Point) -> bool:
    """Whether two events are at the same parameter value, on the same orbit."""
    a, b = one.curve, other.curve
    if abs(one.position - other.position) > 1e-6 or type(a) is not type(b):
        return False
    return (a.is_cycle or a.loops == b.loops) and distance(
        a, one.unknowns, b, other.unknowns
    ) < 1e-4


def is_parent(finding: Finding, orbit: Point) -> bool:
    """Whether a flip or Hopf point, if it is near enough, could have given birth to the orbit."""
    if finding.kind == "hopf":
        return np.ptp(orbit.curve.grid(orbit.unknowns), axis=0).max() < 0.02
    return finding.kind == "flip" and abs(2 * finding.point.duration / orbit.duration - 1) < 0.01


def _spans(track: Track, position: float) -> bool:
    """Whether a branch of orbits with one loop and every population reaches a position."""
    positions, curve = [point.position for point in track.points], track.curve
    simple = not isinstance(curve, Steady) and curve.loops == 1 and curve.alive.all()
    return bool(simple and min(positions) <= position <= max(positions))


def _at_pole(family: Family, position: float) -> bool:
    """Whether the equations divide by zero at this parameter value, as ``x/K`` does at 0."""
    rhs = family.model.system.rhs_program
    here, beside = (
        np.abs(rhs(0.3, *(0.377 * family.scale), *family.parameters(position + shift)))
        for shift in (0, 1e-3 if position < 0.5 else -1e-3)
    )
    return bool((np.isfinite(beside) & (beside > 0) & ~(here < 1e4 * beside)).any())


def _is_isolated(point: Point) -> bool:
    """Whether an equilibrium is alone at its parameter value: not so if a total is conserved."""
    matrix = point.curve.linearise(point.unknowns).derivative[:, :-1]
    sizes = np.linalg.norm(matrix, axis=1, keepdims=True)
    return not matrix.size or bool(sizes.all() and np.linalg.cond(matrix / sizes) < 1e10)


def _is_upright(child: Point) -> bool:
    """Whether the new branch stays at one parameter value, as in a linear model."""
    return abs(child.tangent[-1]) < child.curve.noise


def _is_attracting(child: Point) -> bool | None:
    """Whether a newborn solution is stable in the direction of its birth, if that is clear."""
    gaps = child.spectrum - child.curve.has_multipliers
    gap = gaps[np.abs(gaps).argmin()].real
    return (
        None if abs(gap) < (1e-15 if isinstance(child.curve, Steady) else 1e-10) else bool(gap < 0)
    )
