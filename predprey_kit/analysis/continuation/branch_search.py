"""All the branches that can be reached from the seeds, directly or through their bifurcations."""

from collections import deque
from collections.abc import Collection

import numpy as np

from ...engine.progress import Progress
from .closing import close, close_returns, count_loops
from .corrector import correct
from .defining import DefiningSystem, Solution, Steady
from .events import Event, bifurcations_between, with_events, with_near_misses
from .family import SIDE_EFFORT, Family, Notes
from .findings import Findings, is_parent, is_tiny
from .multiple_shooting import through
from .seeds import Seed
from .tracing import ENDINGS, Curve, distance, fading, intersections, lies_on, trace

MOST_BRANCHES, MOST_UNKNOWNS = 100, 1200

_FURTHER = "narrow the range, or put the call under `with pk.no_limits():`."
_LEFT = "To save time, the doubled orbits born at {} were not followed: " + _FURTHER
_UNTRIED = "The search ran out of time, and left the branches at {}: " + _FURTHER
_UNCLOSED = (
    "The periodic orbit seen at {} was not followed: Newton's method did not converge on it."
)
_NEUTRAL = "Periodic orbits that are not isolated, as round a centre, are not followed."


class BranchSearch:
    """Follows the branch of each seed that lies on none already known.

    Attributes
    ----------
    doublings
        An orbit is doubled only if its loops are not yet a multiple of two to this power.
    periods
        If given, no limit cycles are followed, and only solutions of so many loops.
    """

    def __init__(
        self, family: Family, doublings: int, notes: Notes, periods: Collection[int] | None = None
    ):
        self.family, self.doublings, self.notes, self.periods = family, doublings, notes, periods
        self.branches: list[Curve] = []
        self.findings = Findings(notes)
        self._known: list[Curve] = []  # with those too far down a cascade to keep
        self._waiting: deque[tuple[Solution, bool]] = deque()  # each with whether it is newborn
        self._put_off: list[Solution] = []  # the doubled orbits beside each branch's own cascade
        self._neutral: set[float] = set()

    def run(self, seeds: list[Seed], progress: Progress) -> None:
        """Follow the main branches first. The doubled orbits that were put off come next, the
        shortest first, while effort lasts."""
        effort = self.family.effort
        for done, seed in enumerate(seeds):
            progress.reach(done / len(seeds) / 2)
            if effort.is_spent():
                self.notes.add(_UNTRIED, seed.position)
            else:
                self._start(seed)
                self._follow_waiting(seed.asked_for, is_main=True)
        while self._put_off:
            self._put_off.sort(key=lambda point: -point.system.loops)
            point = self._put_off.pop()
            if effort.is_spent(SIDE_EFFORT) or len(self.branches) == MOST_BRANCHES:
                self.notes.add(_LEFT, point.position)
            else:
                self._waiting.append((point, True))
                self._follow_waiting(False, is_main=False)
            progress.reach(max(0.5, effort.spent / SIDE_EFFORT))
        self.findings.finish(self.branches)

    def _wants(self, loops: int) -> bool:
        return self.periods is None or loops in self.periods

    def _follow_waiting(self, asked_for: bool, is_main: bool) -> None:
        while self._waiting:
            point, born = self._waiting.popleft()
            if not self._wants(point.system.loops):
                continue
            if len(self.branches) == MOST_BRANCHES:
                self.notes.add(f"The search stopped at {MOST_BRANCHES} branches: narrow the range.")
            elif self.family.effort.is_spent():
                self.notes.add(_UNTRIED, point.position)
            elif branch := trace(point, self._known, born):
                self._known.append(branch)
                joints = [end for end in branch.ends if end.kind == "joins"]
                deep = branch.system.loops % 2 ** (self.doublings + 1) == 0
                if joints and deep and not asked_for:  # only its ancestors are wanted
                    for end in joints:
                        self._conclude(end)
                else:
                    self._survey(branch, is_main)

    def _start(self, seed: Seed) -> None:
        family, (position, state, period, _) = self.family, seed
        if period is None:
            self._start_steady(position, state)
        elif not np.isnan(period):
            loops = count_loops(family, state, period, position)
            if not self._start_orbit(position, state, loops, period):
                self.notes.add(_UNCLOSED, position)
        elif not any(_spans(branch, position) for branch in self.branches):
            for trial in close_returns(family, state, None, 3, position):
                if self._start_orbit(position, *trial):
                    break

    def _start_steady(self, position: float, state: np.ndarray) -> None:
        family = self.family
        if (state[family.positive] < 0).any():
            return
        faded = Steady(family, state[None]).factored & (abs(state) < 1e-4 * family.scale)
        for states in (state[None], state[None] * ~faded):
            system = Steady(family, states)
            if self._is_roughly_known(system, guess := system.pack(states, 1, position)):
                return
            point = correct(system, guess, None, 1e-10, 1e-2)
            if point and _is_isolated(point) and not point.is_negative():
                self._waiting += [(point, False)] * (not lies_on(self._known, point))
                return

    def _start_orbit(self, position: float, state: np.ndarray, loops: int, period: float) -> bool:
        """Whether there is nothing to report: the orbit is known, waiting, or already noted."""
        system, guess = through(self.family, state, loops, period, position)
        if self._is_roughly_known(system, guess) or self._is_too_long(system.size, position):
            return True
        if (orbit := close(system, guess)) is None:
            return False
        system, guess = orbit
        if system.nodes == 1:
            self._start_steady(position, system.states(guess)[0])
        elif not (point := correct(*orbit)) or np.abs(point.spectrum - 1).min(initial=1) < 1e-7:
            self._neutral.add(position)  # at a single value, it is only a bifurcation point
            if len(self._neutral) > 1:
                self.notes.add(_NEUTRAL)
        elif not lies_on(self._known, point):
            self._waiting.append((point, False))
        return True

    def _is_too_long(self, size: int, position: float) -> bool:
        if size > MOST_UNKNOWNS:
            self.notes.add("An orbit at {} is too long to follow.", position)
        return size > MOST_UNKNOWNS

    def _is_roughly_known(self, system: DefiningSystem, guess: np.ndarray) -> bool:
        """A cheap test, which spares most seeds Newton's method."""
        return any(
            distance(branch.system, unknowns, system, guess, rough=True) < 1e-4
            for branch in self._known
            if branch.system.key == system.key
            for unknowns, _ in intersections(branch.points, guess[-1])
        )

    def _survey(self, branch: Curve, is_main: bool) -> None:
        """Find a new branch's events, and line up the branches to which they and its ends lead."""
        family, system = self.family, branch.system
        low = 0 if _at_pole(family, 0) else -1  # a branch overshoots the range a little
        high = 1 if _at_pole(family, 1) else 2
        points = with_near_misses([p for p in branch.points if low < p.position < high])
        points, branch.events = with_events(points, bifurcations_between)
        first, last = (end.kind == "negative" for end in branch.ends)
        branch.points = points[first : len(points) - last]
        if not branch.points:
            return
        self.branches.append(branch)
        for event in branch.events:
            point = event.point
            outside = point.clearance < -1e-9 or (system.nodes == 1 and point.is_negative(1e-9))
            if outside or _at_pole(family, point.position) or not self.findings.record(event):
                continue
            if event.kind == "transcritical":
                self._waiting += [(side, False) for side in self.findings.crossing_at(event)]
            elif child := self._child(event):
                if is_main or system.loops == 1 or event.kind == "hopf":
                    self._waiting.append((child, True))
                else:
                    self._put_off.append(child)
                is_main = False  # only its first flip leads on to its own cascade
        for end in branch.ends:
            self._conclude(end)

    def _child(self, event: Event) -> Solution | None:
        """The orbit that a bifurcation gives birth to, if it is to be followed."""
        point, system = event.point, event.point.system
        gives_birth = event.kind in ("flip", "hopf") and self._wants(2 * system.loops)
        if not gives_birth or self._is_too_long(2 * system.size, point.position):
            return None
        child = self.findings.born_at(event)
        goes_on = point.changes_stability and system.loops % 2**self.doublings
        return child if goes_on or event.kind == "hopf" else None

    def _conclude(self, end: Event) -> None:
        point, system, position = end.point, end.point.system, end.point.position
        if end.kind in ENDINGS:
            what = "equilibria" if system.is_steady else "periodic orbits"
            self.notes.add(f"A branch of {what} {ENDINGS[end.kind]}.", position)
        elif end.kind == "fades":
            state = point.states[0] * ~fading(point)
            self._start_orbit(position, state, system.loops, point.duration)
        elif end.kind == "joins":
            if any(is_parent(event, point) for event in self.findings.near(position, 1e-3)):
                return
            middle = (point.states[0] + point.states[system.nodes // 2]) / 2
            if system.is_cycle and is_tiny(point):
                self._start_steady(position, middle)
            else:
                self._start_orbit(position, middle, max(1, system.loops // 2), point.duration / 2)


def _spans(branch: Curve, position: float) -> bool:
    """Whether a branch of orbits with one loop and every population reaches a position."""
    positions, system = [point.position for point in branch.points], branch.system
    simple = not system.is_steady and system.loops == 1 and system.present.all()
    return bool(simple and min(positions) <= position <= max(positions))


def _at_pole(family: Family, position: float) -> bool:
    """Whether the equations divide by zero at this parameter value, as ``x/K`` does at 0."""
    table = family.parameters(position + np.array([[0], [1e-3 if position < 0.5 else -1e-3]]))
    here, beside = np.abs(family.model.system.rhs_program(0.3, *(0.377 * family.scale), *table.T))
    return bool((np.isfinite(beside) & (beside > 0) & ~(here < 1e4 * beside)).any())


def _is_isolated(point: Solution) -> bool:
    """Whether an equilibrium is alone at its parameter value: not so if a total is conserved."""
    matrix = point.system.linearise(point.unknowns).derivative[:, :-1]
    sizes = np.linalg.norm(matrix, axis=1, keepdims=True)
    return not matrix.size or bool(sizes.all() and np.linalg.cond(matrix / sizes) < 1e10)
