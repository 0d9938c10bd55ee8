"""All the curves of bifurcations that cross a lattice of lines in a box, or that these lead to."""

from collections.abc import Collection
from functools import partial

import numpy as np

from ...engine.progress import Progress
from .augmented import Augmented
from .branch_search import BranchSearch
from .corrector import correct, linearised
from .defining import Solution, Steady
from .events import CROSSINGS, PAIRED, Event, with_events
from .family import Family, Notes
from .multiple_shooting import Shooting
from .seeds import Line, Seed, find_seeds
from .special_points import is_generic, special_between
from .tracing import ENDINGS, Curve, intersections, lies_on, trace

MOST_CURVES = 60
_OUT_OF_TIME = (
    "The search ran out of time at {}, so curves may be missing or cut short: narrow the box, "
    "ask for fewer periods, or put the call under `with pk.no_limits():`."
)
_ENDINGS = ENDINGS | {"infinite": "ends at {}, where its solution grows without bound"}
_UNSEEN = {
    "bogdanov-takens": "A curve of homoclinic orbits begins at {}, and is not followed.",
    "generalised hopf": "A curve of folds of limit cycles begins at {}, and is not followed.",
    "unresolved": "A special point near {} could not be located.",
}


class CurveSearch:
    """Runs the search for branches along each line, and follows whatever it finds there."""

    def __init__(self, family: Family, periods: Collection[int]):
        self.family, self.periods, self.notes = family, periods, Notes()
        self.curves: list[Curve] = []
        self.other_periods: set[int] = set()  # of the attractors that were seen
        self._failed: list[tuple[Augmented, np.ndarray]] = []

    def run(self, count: int, negative: bool, progress: Progress) -> None:
        # Round values are avoided, since they are often bifurcation points.
        levels = np.linspace([0.0113, 0.0137], [0.9871, 0.9919], count)
        lines = [Line(axis, through) for through in levels[::-1] for axis in (0, 1)]
        knots = [levels[[i, j], [0, 1]] for i, j in np.ndindex(count, count) if (i + j) % 2 == 0]
        orbits = self.family.model.is_forced or max(self.periods) > 1
        self.family, seeds = find_seeds(self.family, lines, knots, orbits, negative, self.notes)
        found = False
        for done, line in enumerate(lines):
            progress.reach(done / len(lines))
            found |= self._scan(line, seeds[done])
        if not found:
            self.notes.add("No solution was found to follow: try another start, or other periods.")
        for system, positions in self._failed:
            if not any(_comes_near(known, system, positions) for known in self.curves):
                self.notes.add(
                    f"A {system.kind} curve through {{}} could not be followed.", positions
                )

    def _scan(self, line: Line, seeds: list[Seed]) -> bool:
        """Follow the curves that cross one line. False if it has no solutions at all."""
        if self.family.effort.is_spent():
            self.notes.add(_OUT_OF_TIME, line.at(0.5))
            return True
        periods = [int(np.nan_to_num(seed.period or 1, nan=1)) for seed in seeds]
        self.other_periods |= set(periods) - set(self.periods)
        search = BranchSearch(line.within(self.family, coarseness=2.5), 8, Notes(), self.periods)
        with Progress("") as hidden:
            search.run(
                [s for s, k in zip(seeds, periods, strict=True) if k in self.periods], hidden
            )
        for text, positions in search.notes.items():
            # An edge is often degenerate, and a branch that grows without bound is no failure.
            inside = [line.at(position) for (position,) in positions if 1e-6 < position < 1 - 1e-6]
            if (inside or "{}" not in text) and "without bound" not in text:
                self.notes.add(text, *inside)
        for event in search.findings:
            point = event.point
            if point.clearance > 1e-6 and (point.changes_stability or point.system.loops == 1):
                self._follow(*self._augmented(event, line.at(point.position)))
        return bool(search.branches)

    def _augmented(self, event: Event, positions: np.ndarray) -> tuple[Augmented, np.ndarray]:
        """The defining system of a bifurcation, and its unknowns there."""
        old, states = event.point.system, event.point.states
        own = np.arange(old.n) == event.variable
        if old.is_steady:  # an invader is divided out of its equation, which is then regular
            present = old.present | own & (event.kind in CROSSINGS)
            base: Steady | Shooting = Steady(self.family, states, 1, present)
        else:
            base = Shooting(self.family, states := states * ~own, old.loops)
        return Augmented(base, event.kind, event.variable), base.pack(states, 1, positions)

    def _follow(self, system: Augmented, guess: np.ndarray) -> None:
        """Add the curve through a point, if it is new, and then the curves that it meets."""
        if (first := _first_point(system, guess)) is None:
            self._failed.append((system, guess[-2:]))
        elif first.is_negative(1e-7) or first.clearance < 1e-6 or lies_on(self.curves, first):
            return
        elif len(self.curves) == MOST_CURVES:
            self.notes.add(f"The search stopped at {MOST_CURVES} curves: narrow the box.")
        elif (curve := trace(first, self.curves)) and len(curve.points) == 1:
            self._failed.append((system, guess[-2:]))
        elif curve:
            self._survey(system, curve)

    def _survey(self, system: Augmented, curve: Curve) -> None:
        curve.points, events = with_events(curve.points, partial(special_between, system))
        if system.kind == "hopf":
            events += [Event("bogdanov-takens", e.point) for e in curve.ends if e.kind == "real"]
        curve.events = [event for event in events if is_generic(event.point)]
        self.curves.append(curve)
        for event in (*curve.events, *(end for end in curve.ends if end.point.clearance > 1e-6)):
            word, positions = event.kind, event.point.positions
            if word == "long" and self.family.effort.is_spent():
                self.notes.add(_OUT_OF_TIME, positions)
            elif word in _ENDINGS:
                self.notes.add(f"A {system.kind} curve {_ENDINGS[word]}.", positions)
            elif word in _UNSEEN:
                self.notes.add(_UNSEEN[word], positions)
            meets = word in ("bogdanov-takens", "meeting", "real") and system.kind not in CROSSINGS
            if meets and is_generic(event.point) and (other := _met(system, event)):
                crossing = Augmented(system.base, "transcritical")
                if other.kind == "fold" and _nearest(crossing, event.point.unknowns):
                    self._failed.append((crossing, positions))  # only a line can tell its kind
                else:
                    self._follow(*self._augmented(other, positions))


def _nearest(system: Augmented, guess: np.ndarray) -> Solution | None:
    """The point of a curve nearest to a guess, with a tangent that points either way."""
    if (linear := linearised(system, guess)) is None:
        return None
    point = correct(system, guess, np.linalg.svd(linear.derivative)[2][-1], system.accuracy, 0.05)
    return point if point and system.is_exact(point.unknowns) else None


def _first_point(system: Augmented, guess: np.ndarray) -> Solution | None:
    """A curve of complex pairs may be met at its very end, and then needs a start inside."""
    first = _nearest(system, guess)
    if first is None or system.kind not in PAIRED:
        return first
    least = 1e-8 * np.abs(first.blocks * first.blocks.mT).max()
    guesses = (first.unknowns + step * first.tangent for step in (0, 1e-3, -1e-3, 1e-2, -1e-2))
    sides = (_nearest(system, guess) for guess in guesses)
    return next((side for side in sides if side and system.rotation(side) > least), None)


def _met(system: Augmented, event: Event) -> Event | None:
    """The bifurcation that a second critical eigenvalue stands for."""
    point, is_meeting, rest = event.point, event.kind == "meeting", system.has_multipliers
    roots = np.append(point.spectrum, system.invasion(point.blocks))
    own = system.pair(point) if system.kind in PAIRED else [-1 if system.kind == "flip" else rest]
    distances, absent = np.abs(system.growth(roots)), np.flatnonzero(~system.present).tolist()
    for root in own[: 1 + is_meeting]:
        distances[np.where(np.isinf(distances), np.inf, np.abs(roots - root)).argmin()] = np.inf
    if np.isinf(distances.min()):
        return None
    index = int(distances.argmin())
    root, variable = roots[index], absent[index - system.width] if index >= system.width else None
    kind = "flip" if rest and root.real < 0 else "fold" if variable is None else "transcritical"
    doubled = kind == system.kind and system.variable is None
    if variable is None and (doubled or (is_meeting and root.imag)):
        kind = PAIRED[rest]
    return Event(kind, point, variable)


def _comes_near(known: Curve, system: Augmented, positions: np.ndarray) -> bool:
    """Whether a curve that was followed from elsewhere accounts for a start that failed."""
    kinds = {known.system.kind, system.kind}
    if known.system.loops != system.loops or (len(kinds) > 1 and kinds - {*CROSSINGS, "fold"}):
        return False
    passes = [u for k in (-2, -1) for u, _ in intersections(known.points, positions[k], k)]
    path = np.array([*passes, *(point.unknowns for point in known.points)])
    return bool(np.linalg.norm(path[:, -2:] - positions, axis=1).min() < 1e-3)
