"""A branch of equilibria or periodic orbits, as ``bifurcations`` hands it over."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..engine import FlowOrbits
from ..systems import DelayMap, Flow, Model
from .continuation.corrector import hermite
from .continuation.defining import DefiningSystem, Solution
from .continuation.multiple_shooting import peaks, segments
from .continuation.tracing import Curve
from .result import DataFrame, Result, by_variable, data_frame, readable

_SMOOTHING = 4  # rows of an outline for each step of continuation


@dataclass(frozen=True, eq=False)
class Outline:
    """Solutions as they are drawn, a row for each. Their extremes are found when first wanted.

    Attributes
    ----------
    values, durations
        The parameter's value, and the time that one period takes.
    states
        Indexed [row, node, variable]: an equilibrium, or states evenly spaced in time on an orbit.
    """

    model: Model
    parameter: str
    values: np.ndarray
    states: np.ndarray
    durations: np.ndarray
    loops: int

    def _segments(self) -> tuple[FlowOrbits, np.ndarray] | None:
        if not isinstance(self.model, Flow) or self.states.shape[1] == 1:
            return None
        table = np.tile(self.model.parameter_values, (len(self.values), 1))
        table[:, self.model.parameter_index(self.parameter)] = self.values
        orbits, lengths = segments(self.model, table, self.states, self.durations)
        orbits.tolerance = np.full(len(orbits), 1e-9)
        return orbits, lengths

    @cached_property
    @np.errstate(all="ignore")
    def maxima(self) -> tuple[np.ndarray, ...]:
        """For each variable of a flow's orbit, a column for each line of them, NaN at a break."""
        if not (pieces := self._segments()):
            return ()
        lines = []
        for variable in range(self.states.shape[2]):
            times, heights = (a.reshape(len(self.values), -1) for a in peaks(*pieces, variable))
            flat = np.isnan(heights).all(axis=1)  # a variable that is constant has only its level
            times[flat, 0], heights[flat, 0] = 0.0, self.states[flat, 0, variable]
            lines.append(_threaded(times / self.durations[:, None], heights))
        return tuple(lines)

    @cached_property
    @np.errstate(all="ignore")
    def minima(self) -> np.ndarray | None:
        """Indexed [row, variable]: the least value on a flow's orbit."""
        return _lowest(*pieces, len(self.values)) if (pieces := self._segments()) else None

    def samples(self, variable: int, sample: str) -> np.ndarray:
        """What an orbit diagram would show, with a column for each line."""
        if sample == "maxima" and self.maxima:
            return self.maxima[variable]
        return self.states[:, :: self.states.shape[1] // self.loops, variable]


@dataclass(frozen=True, eq=False, repr=False)
class Branch(Result):
    """Equilibria or periodic orbits that turn into one another as the parameter changes.

    Each array has a row for every computed point, in order along the branch.

    Attributes
    ----------
    values
        The parameter's values, which turn back at a fold.
    states
        The equilibrium, or a state on the orbit (at phase 0 of any forcing).
    periods
        In forcing periods, steps or time; NaN for the equilibria of a flow or delay map.
    eigenvalues
        The eigenvalues or Floquet multipliers, the least stable first, without the 1 that every
        limit cycle has.
    stable
        Whether they prove the solution asymptotically stable.
    """

    model: Model
    parameter: str
    values: np.ndarray
    states: np.ndarray
    periods: np.ndarray
    eigenvalues: np.ndarray
    stable: np.ndarray
    _growth: np.ndarray  # the largest growth rate, and zero where it is within its error
    _outline: Outline
    _reach: tuple[float, ...] = ()  # the values at its true ends, which the points only come near

    def to_frame(self) -> "DataFrame":
        """A table with a row for each point: the parameter, the state, "stable" and eigenvalues.

        A periodic orbit has its "period" too, and the "min_x" and "max_x" of each variable x.
        """
        drawn, columns = self._outline, {}
        if not np.isnan(self.periods[0]):
            columns["period"] = self.periods
        lows = drawn.states.min(axis=1) if drawn.minima is None else drawn.minima
        for i, name in enumerate(self.model.variables if drawn.states.shape[1] > 1 else ()):
            highs = drawn.maxima[i] if drawn.maxima else drawn.states[..., i]
            columns[f"min_{name}"] = lows[::_SMOOTHING, i]
            columns[f"max_{name}"] = np.nanmax(highs[::_SMOOTHING], axis=1)
        columns |= {"stable": self.stable} | numbered(self.eigenvalues)
        named = {self.parameter: self.values} | by_variable(self.model, self.states)
        return data_frame({}, named, columns)

    def _summary(self) -> tuple[Any, ...]:
        def span(numbers: np.ndarray, digits: int = 6) -> str:
            ends = (readable(end, digits) for end in (numbers.min(), numbers.max()))
            return " to ".join(dict.fromkeys(ends))

        steady, values = np.isnan(self.periods[0]), self.values.copy()
        for end, true in zip(self.values[[0, -1]], self._reach, strict=False):
            values[np.abs(self.values - end) <= abs(true - end)] = true
        values[np.abs(values) < 1e-9 * np.abs(values).max()] = 0.0
        rows = [(self.parameter, span(values))]
        if not steady:  # the longest and the shortest may lie between two points
            rows.append(("period", span(self.periods, 3 if np.ptp(self.periods) else 6)))
        stable = self._growth[:-1] + self._growth[1:] < 0  # between each two points
        edges = np.flatnonzero(np.diff(stable, prepend=False, append=False)).reshape(-1, 2)
        spans = sorted((values[first : last + 1] for first, last in edges), key=min)
        rows.append(("stable for", ", and ".join(map(span, spans)) or "no value"))
        fixed = self.model.kind == "map" and self.periods[0] == 1
        kind = "equilibria" if steady else "fixed points" if fixed else "periodic orbits"
        return f"A branch of {kind}", rows


def numbered(eigenvalues: Any) -> dict[str, np.ndarray]:
    """A column for each, from a row of them for each solution."""
    return {
        f"eigenvalue_{i}": np.real_if_close(z) for i, z in enumerate(np.transpose(eigenvalues), 1)
    }


def as_branch(model: Model, parameter: str, curve: Curve, marks: list[float]) -> Branch:
    """``marks`` are the values of the bifurcations, at one of which it may truly end."""
    points = curve.points
    drawn, system = outline(model, parameter, points), points[0].system
    reach = drawn.values[[0, -1]].clip(*system.family.bounds)
    for i, end in enumerate(curve.ends):
        gaps = np.abs(np.array(marks) - reach[i]) / system.family.widths
        if end.kind in ("joins", "fades", "homoclinic") and gaps.min(initial=1) < 1e-3:
            reach[i] = marks[gaps.argmin()]
    spectra = np.array([point.whole_spectrum for point in points])
    growth = system.growth(spectra[:, 0])
    growth[np.abs(growth) <= system.noise * np.array([*map(system.unit, spectra)])] = 0.0
    return Branch(
        model,
        parameter,
        drawn.values[::_SMOOTHING],
        drawn.states[::_SMOOTHING, 0],
        np.array([period_of(model, system, point.unknowns) for point in points], dtype=float),
        spectra,
        growth < 0,
        growth,
        drawn,
        tuple(reach.tolist()),
    )


def period_of(model: Model, system: DefiningSystem, unknowns: np.ndarray) -> Any:
    """A solution's period in the user's units; None for an equilibrium in continuous time."""
    if system.model.counts_steps and not isinstance(model, DelayMap):
        return system.loops
    if system.is_steady:
        return None
    if isinstance(model, DelayMap):
        return float(system.loops * model.lattice.step)
    return float(system.duration(unknowns))


def outline(model: Model, parameter: str, points: list[Solution]) -> Outline:
    system, rows = points[0].system, interpolated(points)
    states = system.family.whole(system.states(rows), rows[:, -1:])[..., : len(model.variables)]
    values = system.family.values(rows[:, -1])
    return Outline(model, parameter, values, states, system.duration(rows), system.loops)


def interpolated(points: Sequence[Any]) -> np.ndarray:
    """The unknowns along a system, with further rows between each two."""
    path, ways = np.stack([(point.unknowns, point.tangent) for point in points], 1)[:, :, None]
    fractions = np.arange(_SMOOTHING)[:, None] / _SMOOTHING
    return np.vstack([*hermite(path[:-1], path[1:], ways[:-1], ways[1:], fractions), path[-1]])


def _lowest(orbits: FlowOrbits, lengths: np.ndarray, count: int) -> np.ndarray:
    """Each variable's least on each of so many orbits, by sampling ever more closely round it."""
    coarse = orbits.probe().sample(16, lengths / 16).states.min(axis=1).reshape(count, -1, orbits.n)
    best = (coarse.argmin(axis=1) + coarse.shape[1] * np.arange(count)[:, None]).ravel()
    probe, own = orbits.take(best), np.arange(len(best))
    for spacing in lengths[best] / np.array([[16], [128], [1024], [8192]]):
        heights = probe.probe().sample(16, spacing).states[own, :, own % orbits.n]
        probe.advance(heights.argmin(axis=1) * spacing)  # to the sample before the lowest
    return heights.min(axis=1).reshape(count, -1)


def _threaded(phases: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Rows of maxima, padded with NaN, sorted into columns that each follow one of them."""
    from scipy.optimize import linear_sum_assignment

    lines: list[np.ndarray] = []
    before, current = np.empty(0), lines
    for row, found in enumerate(~np.isnan(heights)):
        gaps = np.abs((phases[row, found, None] - before + 0.5) % 1 - 0.5)
        going_on = {new: current[old] for new, old in np.transpose(linear_sum_assignment(gaps))}
        before, current = phases[row, found], []
        for i, height in enumerate(heights[row, found]):
            if i not in going_on:
                lines.append(np.full(len(heights), np.nan))
            current.append(going_on.get(i, lines[-1]))
            current[i][row] = height
    return np.transpose(lines)
