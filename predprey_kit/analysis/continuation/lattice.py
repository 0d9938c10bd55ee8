"""All the curves of bifurcations that cross a lattice of lines in a box, or that these lead to."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...engine.progress import Progress
from ...systems import Model
from ..equilibria import equilibria
from .atlas import Atlas
from .contours import (
    Contour,
    is_plain,
    nearby,
    retraces,
    room,
    rotation,
    solve,
    trace_contour,
    with_landmarks,
)
from .corrector import Point
from .defining import ALL_EFFORT, Effort, Family
from .locus import CROSSINGS, PAIRED, Box, Locus
from .notes import CONTINUUM
from .seeds import Seed, attractor_seeds, never_negative, typical_sizes

MOST_CURVES = 60
_OUT_OF_TIME = (
    "The search ran out of time at {}, so curves may be missing or cut short: narrow the box, "
    "ask for fewer periods, or put the call under `with pk.no_limits():`."
)
_ENDINGS = {
    "infinite": "ends at {}, where its solution grows without bound",
    "wild": "is too unstable to follow beyond {}",
    "long": "was given up at {}, after too many steps",
    "lost": "could not be followed beyond {}: Newton's method did not converge",
}
_UNSEEN = {
    "bogdanov-takens": "A curve of homoclinic orbits begins at {}, and is not followed.",
    "generalised hopf": "A curve of folds of limit cycles begins at {}, and is not followed.",
    "unresolved": "A special point near {} could not be located.",
}


class Lattice:
    """Runs the search of ``bifurcations`` along each line, and follows whatever it finds there.

    Attributes
    ----------
    contours, special
        The curves, and for each its special points with their names.
    notes
        Sentences, each with the places for which its ``{}`` stands.
    """

    def __init__(self, model: Model, box: Box, periods: Collection[int], negative: bool):
        self.model, self.box, self.periods, self.negative = model, box, periods, negative
        self.contours: list[Contour] = []
        self.special: list[list[tuple[str, Point]]] = []
        self.notes: dict[str, list[np.ndarray]] = {}
        self.other_periods: set[int] = set()
        self.effort = Effort()
        self._failed: list[tuple[Locus, np.ndarray]] = []

    def note(self, text: str, *places: np.ndarray) -> None:
        self.notes.setdefault(text, []).extend(places)

    def search(self, count: int, progress: Progress) -> None:
        # Round values are avoided, since they are often bifurcation points.
        levels = np.linspace([0.0113, 0.0137], [0.9871, 0.9919], count).T
        lines = {
            (axis, i): self._line(axis, levels[1 - axis, i])
            for i in reversed(range(count))
            for axis in (0, 1)
        }
        seeds, scale = self._seeds(lines, levels)
        positive = np.all([*map(never_negative, lines.values())], axis=0) & (not self.negative)
        self.positive, found = positive, False
        for done, (line, family) in enumerate(lines.items()):
            progress.reach(done / len(lines))
            level = levels[1 - line[0], line[1]]
            found |= self._scan(replace(family, scale=scale), line[0], level, seeds[line])
        if not found:
            self.note("No solution was found to follow: try another start, or other periods.")
        for locus, place in self._failed:
            if not any(_comes_near(known, locus, place) for known in self.contours):
                self.note(f"A {locus.kind} curve through {{}} could not be followed.", place)

    def _scan(self, family: Family, axis: int, level: float, seeds: list[Seed]) -> bool:
        """Follow the curves that cross one line. False if it has no solutions at all."""

        def place(position: float) -> np.ndarray:
            return np.array([level, position] if axis else [position, level])

        def is_inside(position: float) -> bool:  # an edge is often degenerate, and parts nothing
            return 1e-6 < position < 1 - 1e-6

        if self.effort.is_spent(ALL_EFFORT):
            self.note(_OUT_OF_TIME, place(0.5))
            return True
        atlas = Atlas(family, "", self.positive, 8, self.periods)
        for seed in seeds:
            atlas.grow(seed)
        with Progress("") as hidden:
            atlas.grow_side_branches(hidden)
        atlas.finish()
        for text, positions in atlas.notes.places.items():
            places = [*map(place, filter(is_inside, positions))]
            if (places or "{}" not in text) and "without bound" not in text:  # which is no failure
                self.note(text, *places)
        for finding in atlas.findings:
            point, base, states = finding.point, finding.point.curve, finding.point.states
            if finding.variable is not None and not base.is_steady:
                states[:, finding.variable] = 0.0
                base = type(base)(family, states, base.loops)
            if is_inside(point.position) and (point.on_edge or base.loops == 1):
                locus = Locus(base, self.box, finding.kind, finding.variable)
                self._follow(locus, states, place(point.position))
        return bool(atlas.tracks)

    def _line(self, axis: int, level: float) -> Family:
        box, other = self.box, 1 - axis
        model = self.model.replace({box.names[other]: box.values(np.array(level))[other]})
        ends = box.lows[axis], box.highs[axis]
        scale = np.ones(len(model.variables))
        return Family(model, scale, box.indices[axis], *ends, self.effort, haste=2.5)

    def _seeds(
        self, lines: dict[tuple[int, int], Family], levels: np.ndarray
    ) -> tuple[dict[tuple[int, int], list[Seed]], np.ndarray]:
        """Equilibria from every other crossing of the lines, attractors from along them, and the
        variables' typical sizes."""
        model, names, n = self.model, self.box.names, len(self.model.variables)
        seeds: dict[tuple[int, int], list[Seed]] = {line: [] for line in lines}
        resting, seen = [], []
        for i, j in () if model.is_forced else np.ndindex(levels.shape[1], levels.shape[1]):
            place = np.array([levels[0, i], levels[1, j]])
            values = dict(zip(names, self.box.values(place), strict=True))
            for point in () if (i + j) % 2 else equilibria(model.replace(values)):
                if not point.isolated:
                    self.note(CONTINUUM)
                    continue
                seeds[0, j].append(Seed(place[0], point.state, None))
                seeds[1, i].append(Seed(place[1], point.state, None))
                resting.append(point.state)
        for line, family in lines.items() if model.is_forced or max(self.periods) > 1 else ():
            try:
                attractors, tails = attractor_seeds(family, names[line[0]])
            except ValueError as refusal:
                self.note(f"No attractors were sought on some lines. {refusal}")
                continue
            seen += list(tails)
            for seed in attractors:
                period = int(np.nan_to_num(seed.period or 1, nan=1))
                if period in self.periods:
                    seeds[line].append(seed)
                else:
                    self.other_periods.add(period)
        groups = [np.array(seen)] * bool(seen) + [np.reshape(resting, (-1, 1, n))]
        return seeds, typical_sizes(model, *groups)

    def _follow(self, locus: Locus, states: np.ndarray, place: np.ndarray) -> None:
        """Add the curve through a point, if it is new, and then the curves that it meets."""
        if (first := _first_point(locus, locus.unknowns_at(states, place))) is None:
            self._failed.append((locus, place))
            return
        negative = (first.states < -1e-7 * locus.family.scale)[:, self.positive].any()
        if (
            negative
            or room(first) < 1e-6
            or any(_alike(known.locus, locus) and retraces(known, first) for known in self.contours)
        ):
            return
        if len(self.contours) == MOST_CURVES:
            self.note(f"The search stopped at {MOST_CURVES} curves: narrow the box.")
            return
        contour = trace_contour(locus, first, self.positive)
        if len(contour.points) == 1:
            self._failed.append((locus, place))
            return
        points, marks = with_landmarks(contour)
        self.contours.append(contour._replace(points=points))
        self.special.append([mark for mark in marks if mark[0] not in ("unresolved", "meeting")])
        for word, point in (*marks, *contour.ends):
            place = point.unknowns[-2:]
            if word == "long" and self.effort.is_spent(ALL_EFFORT):
                self.note(_OUT_OF_TIME, place)
            elif word in _ENDINGS:
                self.note(f"A {locus.kind} curve {_ENDINGS[word]}.", place)
            elif word in _UNSEEN:
                self.note(_UNSEEN[word], place)
            meets = word in ("bogdanov-takens", "meeting", "real") and locus.kind not in CROSSINGS
            if meets and is_plain(locus, point) and (other := _met(locus, point, word)):
                crossing = Locus(locus.base, self.box, "transcritical")
                if other.kind == "fold" and solve(crossing, point.unknowns):
                    self._failed.append((crossing, place))  # only a line can tell its kind
                else:
                    self._follow(other, point.states, place)


def _first_point(locus: Locus, guess: np.ndarray) -> Point | None:
    """A curve of complex pairs may be met at its very end, and then needs a start inside."""
    first = solve(locus, guess)
    if first is None or locus.kind not in PAIRED:
        return first
    least = 1e-8 * np.abs(first.blocks * first.blocks.mT).max()
    guesses = (first.unknowns + step * first.tangent for step in (0, 1e-3, -1e-3, 1e-2, -1e-2))
    sides = (solve(locus, guess) for guess in guesses)
    return next((side for side in sides if side and rotation(locus, side) > least), None)


def _met(locus: Locus, point: Point, word: str) -> Locus | None:
    """The bifurcation that a second critical eigenvalue stands for."""
    roots, rest = np.append(point.spectrum, locus.invasion(point.blocks)), locus.has_multipliers
    own = locus.pair(point) if locus.kind in PAIRED else [-1 if locus.kind == "flip" else rest]
    distances, absent = np.abs(locus.growth(roots)), np.flatnonzero(~locus.alive).tolist()
    for root in own[: 1 if word != "meeting" else 2]:
        distances[np.where(np.isinf(distances), np.inf, np.abs(roots - root)).argmin()] = np.inf
    if np.isinf(distances.min()):
        return None
    index = int(distances.argmin())
    root, variable = roots[index], absent[index - locus.width] if index >= locus.width else None
    kind = "flip" if rest and root.real < 0 else "fold" if variable is None else "transcritical"
    doubled = kind == locus.kind and locus.variable is None
    if variable is None and (doubled or (word == "meeting" and root.imag)):
        kind = PAIRED[rest]
    return Locus(locus.base, locus.box, kind, variable)


def _comes_near(known: Contour, locus: Locus, place: np.ndarray) -> bool:
    """Whether a curve that was followed from elsewhere accounts for a start that failed."""
    alike = (*CROSSINGS, "fold") if locus.kind in (*CROSSINGS, "fold") else (locus.kind,)
    near = any(nearby(known.points, place, 5e-4))
    return near and known.locus.kind in alike and known.locus.loops == locus.loops


def _alike(one: Locus, other: Locus) -> bool:
    kinds = one.kind == other.kind or {one.kind, other.kind} <= set(CROSSINGS)
    shapes = [(c.variable, c.loops, c.nodes, c.is_steady, *c.alive) for c in (one, other)]
    return kinds and shapes[0] == shapes[1]
