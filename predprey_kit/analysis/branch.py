"""A branch of equilibria or periodic orbits, as ``bifurcations`` hands it over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..systems import DelayMap, Flow, Model
from .continuation.corrector import hermite
from .continuation.defining import DefiningSystem, Solution
from .continuation.multiple_shooting import peaks, segments
from .result import Result, readable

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
    """

    values: np.ndarray
    states: np.ndarray
    durations: np.ndarray
    loops: int
    maxima: tuple[np.ndarray, ...] = ()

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

    def _summary(self) -> tuple[Any, ...]:
        def span(numbers: np.ndarray) -> str:
            return " to ".join(dict.fromkeys(map(readable, (numbers.min(), numbers.max()))))

        steady = np.isnan(self.periods[0])
        rows = [(self.parameter, span(self.values))]
        rows += [] if steady else [("period", span(self.periods))]
        rows += [
            ("stable for", span(self.values[self.stable]) if self.stable.any() else "no value")
        ]
        return f"A branch of {'equilibria' if steady else 'periodic orbits'}", rows


def as_branch(model: Model, parameter: str, points: list[Solution]) -> Branch:
    drawn, system = outline(model, parameter, points), points[0].system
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
    """The outline with the maxima that its states lead to, if they are on orbits of a flow."""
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
    return replace(outline, maxima=tuple(lines))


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
