"""From the events on branches to a list of bifurcations: each once, and each rightly named."""

from dataclasses import replace

import numpy as np

from .closing import repeats
from .corrector import along, correct
from .defining import AMPLITUDE, Solution, Steady
from .events import CROSSINGS, UNLOCATED, Event
from .family import Notes
from .switching import branch_off
from .tracing import Curve, distance, fading

_UNRESOLVED = (
    "Stability changes near {}, but no bifurcation could be located there: "
    "the equations may have a corner or a pole."
)
_NONE_BORN = "was found at {}: the point may be degenerate, or too close to another."


class Findings(list[Event]):
    """The bifurcations found so far."""

    def __init__(self, notes: Notes):
        self.notes = notes
        self._unresolved: list[float] = []
        self._degenerate: list[Solution] = []

    def record(self, event: Event) -> bool:
        """Add an event, if it is a bifurcation and a new one."""
        point, system = event.point, event.point.system
        if event.kind in UNLOCATED:
            self._unresolved.append(point.position)
            return False
        if event.is_branch_point and repeats(system, point.unknowns, 1e-4) > 1:
            return False  # it passes through a shorter orbit, at a resonance of that orbit's own
        if self._has(point, CROSSINGS if event.kind in CROSSINGS else (event.kind,)):
            return False
        self.append(event)
        return True

    def born_at(self, event: Event) -> Solution | None:
        """The limit cycle or doubled orbit beside a Hopf point or flip."""
        child = branch_off(event)
        if child and not _is_upright(child):
            event.supercritical = _is_attracting(child)
            return child
        if event.point.changes_stability:
            what = "limit cycle" if event.kind == "hopf" else "doubled orbit"
            self.notes.add(f"No isolated {what} {_NONE_BORN}", event.point.position)
        return None

    def crossing_at(self, event: Event) -> list[Solution]:
        """Points of the other branch of a crossing. They tell a pitchfork from a transcritical."""
        point, system, variable = event.point, event.point.system, event.variable
        sides = [side for sign in (1.0, -1.0) if (side := branch_off(event, sign))]
        others: list[Solution | None] = []
        if variable is not None and system.present[variable]:
            states = point.states * (np.arange(system.n) != variable)
            absent = Steady(system.family, states)
            others = [correct(absent, absent.pack(states, 1, point.position + 1e-4))]
            event.point = replace(point, unknowns=system.pack(states, 1, point.position))
        elif len(sides) < 2:
            self.notes.add("The branch that crosses at {} could not be followed.", point.position)
        elif all(map(_is_upright, sides)):
            text = "Stability changes at {}, through a whole family of neutral solutions."
            self.notes.add(text, point.position)
            self._degenerate.append(point)
            self.remove(event)
            return []
        if len(sides) == 2:
            if np.prod([side.position - point.position for side in sides]) > 0:
                event.kind, event.supercritical = "pitchfork", _is_attracting(sides[0])
            elif variable is None and abs(point.tangent[-1]) < 1e-5:  # met from its side
                own = correct(system, point.unknowns + AMPLITUDE * point.tangent, point.tangent)
                event.kind, event.supercritical = "pitchfork", _is_attracting(own) if own else None
        if variable is None or system.is_steady:
            sides = [side for side in sides if not side.is_negative()][:1]
        elif system.family.positive[variable]:
            sides = [side for side in sides if side.states[0, variable] > 0]
        is_wanted = system.is_steady or point.changes_stability
        return [side for side in (*others, *sides) if side and is_wanted]

    def finish(self, branches: list[Curve]) -> None:
        """Add the crossings that no eigenvalue marks, and drop the folds that are crossings."""
        for point in (end.point for b in branches for end in b.ends if end.kind == "fades"):
            # The parameter is linear in the fading population, whose logarithm is the unknown.
            system, gone = point.system, fading(point)[point.system.present]
            rate = system.grid(point.tangent)[:, gone].mean()
            unknowns = point.unknowns - along(point.unknowns) * point.tangent[-1] / rate
            unknowns[: system.size][np.tile(gone, system.nodes)] = -np.inf
            if not self.near(unknowns[-1], 1e-4):
                variable = int(fading(point).argmax())
                self.append(Event("transcritical", replace(point, unknowns=unknowns), variable))
        self[:] = [e for e in self if not any(_coincide(e.point, p) for p in self._degenerate)]
        for where in self._unresolved:  # where a branch ends on another, its own test is no use
            if not self.near(where, 1e-5):
                self.notes.add(_UNRESOLVED, where)
        self[:] = [e for e in self if e.kind != "fold" or not self._has(e.point, CROSSINGS)]

    def near(self, position: float, gap: float) -> list[Event]:
        return [event for event in self if abs(event.point.position - position) < gap]

    def _has(self, point: Solution, kinds: tuple[str, ...]) -> bool:
        return any(event.kind in kinds and _coincide(event.point, point) for event in self)


def is_parent(event: Event, orbit: Solution) -> bool:
    """Whether a flip or Hopf point, if it is near enough, could have given birth to the orbit."""
    if event.kind == "hopf":
        return is_tiny(orbit)
    return event.kind == "flip" and abs(2 * event.point.duration / orbit.duration - 1) < 0.01


def is_tiny(orbit: Solution) -> bool:
    return np.ptp(orbit.system.grid(orbit.unknowns), axis=0).max() < 0.02


def _coincide(one: Solution, other: Solution) -> bool:
    """Whether two events are at the same parameter value, on the same orbit."""
    if abs(one.position - other.position) > 1e-6 or one.system.key[:2] != other.system.key[:2]:
        return False
    return distance(one.system, one.unknowns, other.system, other.unknowns) < 1e-4


def _is_upright(child: Solution) -> bool:
    """Whether the new branch stays at one parameter value, as in a linear model."""
    return abs(child.tangent[-1]) < child.system.noise


def _is_attracting(child: Solution) -> bool | None:
    """Whether a newborn solution is stable in the direction of its birth, if that is clear."""
    gaps = child.spectrum - child.system.has_multipliers
    gap = gaps[np.abs(gaps).argmin()].real
    return None if abs(gap) < (1e-15 if child.system.is_steady else 1e-10) else bool(gap < 0)
