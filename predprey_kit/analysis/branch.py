"""A branch of equilibria or periodic orbits, as ``bifurcations`` hands it over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    """Solutions as they are drawn, a row for each.

    Attributes
    ----------
    values, durations
        The parameter's value, and the time that one period takes.
    states
        Indexed [row, node, variable]: an equilibrium, or states evenly spaced in time on an orbit.
    maxima
        For each variable of a flow's orbit, a column for each line of maxima, NaN where it breaks.
    minima
        Indexed [row, variable]: the least value on a flow's orbit.
    """

    values: np.ndarray
    states: np.ndarray
    durations: np.ndarray
    loops: int
    maxima: tuple[np.ndarray, ...] = ()
    minima: np.ndarray | None = None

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
    drawn = Outline(system.family.values(rows[:, -1]), states, system.duration(rows), system.loops)
    return with_maxima(drawn, model, parameter)


def interpolated(points: Sequence[Any]) -> np.ndarray:
    """The unknowns along a system, with further rows between each two."""
    path, ways = np.stack([(point.unknowns, point.tangent) for point in points], 1)[:, :, None]
    fractions = np.arange(_SMOOTHING)[:, None] / _SMOOTHING
    return np.vstack([*hermite(path[:-1], path[1:], ways[:-1], ways[1:], fractions), path[-1]])


@np.errstate(all="ignore")
def with_maxima(outline: Outline, model: Model, parameter: str) -> Outline:
    """The outline with the extremes that its states lead to, if they are on orbits of a flow."""
    count, nodes, n = outline.states.shape
    if not isinstance(model, Flow) or nodes == 1:
        return outline
    table = np.tile(model.parameter_values, (count, 1))
    table[:, model.parameter_index(parameter)] = outline.values
    orbits, lengths = segments(model, table, outline.states, outline.durations)
    orbits.tolerance = np.full(len(orbits), 1e-9)
    lines = []
    for variable in range(n):
        times, heights = (a.reshape(count, -1) for a in peaks(orbits, lengths, variable))
        flat = np.isnan(heights).all(axis=1)  # a variable that is constant has only its level
        times[flat, 0], heights[flat, 0] = 0.0, outline.states[flat, 0, variable]
        lines.append(_threaded(times / outline.durations[:, None], heights))
    return replace(outline, maxima=tuple(lines), minima=_lowest(orbits, lengths, count))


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
