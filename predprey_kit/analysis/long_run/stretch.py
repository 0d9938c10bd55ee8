"""A stretch of some orbits: what was seen, with no verdict on it.

Samples are indexed [orbit, record, variable]. ``logs`` are those of the populations, and NaN for
other variables.
"""

import math
from functools import cached_property

import numpy as np

from ...engine import FlowOrbits, MapOrbits, Orbits
from ...engine.orbits import Samples
from ...systems.wide import FLOOR
from .averages import growth_rates
from .recurrence import least_periods
from .thresholds import THRESHOLDS as T

_LOWEST = math.log(1e-290)  # below which a population's share of a tangent vector underflows


class Stretch:
    """Even samples of orbits, which have moved on to the stretch's end.

    Attributes
    ----------
    exponents, error, folds
        The Lyapunov exponents, their errors, and the e-folds that they give over the stretch.
    lately
        The rate of the largest in the last eighth.
    fading, rising
        Which variables are dying out, and which populations are on their way up.
    size, scale
        Each variable's largest in the last third; and what to measure it by, which for one that
        is dying out is its early size, since it never repeats relative to itself.
    """

    def __init__(self, orbits: Orbits, every: np.ndarray, early: np.ndarray, count: int):
        self.orbits, self.model, self.early = orbits, orbits.model, early
        self.every, self.count, self.length = every, count, every * count
        self.closeness = T.flow_closeness if isinstance(orbits, FlowOrbits) else T.map_closeness
        points, growth, logs = sample_with_growth(orbits, count, every)
        self.points, self.logs = by_variable(points), by_variable(logs)
        if not orbits.vectors:
            growth = np.full((len(orbits), count, 1), np.nan)
        stride = max(1, count // 256)
        self.exponents, self.error = growth_rates(growth[:, stride - 1 :: stride], every * stride)
        self.folds = self.exponents * self.length[:, None]
        self.lately = (growth[:, -1, 0] - growth[:, count * 7 // 8, 0]) * 8 / self.length

        # Trends go by the highest value in each third, so that a trough is no trend.
        sizes = [part.max(axis=1) for part in thirds(np.abs(self.points))]
        peaks = [part.max(axis=1) for part in thirds(self.logs)]
        a, b, c = np.where(np.isnan(peaks), np.log(sizes), peaks)
        counted, negligible = ~np.isnan(peaks[2]), np.log(T.negligible * early)
        fall = np.where(counted & (np.maximum(a, b) < negligible), T.least_trend, T.fading)
        self.fading = ((b < a - fall) & (c < b - fall)) | (c < 0.9 * FLOOR)
        self.fading |= ~counted & (c < negligible)
        returning = (c < _LOWEST) & ~self.fading & (c > a + T.trough_closeness)
        self.rising = (((b > a + T.rising) & (c - b > (b - a) / 2)) | returning) & counted
        self.size, self.floor = sizes[2], np.where(self.fading, early, 0) + 1e-300
        self.scale = np.maximum(self.size, self.floor)

    @cached_property
    def spans(self) -> np.ndarray:
        """The range of each variable in each third, indexed [third, orbit, variable]."""
        return np.array([np.ptp(part, axis=1) for part in thirds(self.points)])

    @cached_property
    def moving(self) -> np.ndarray:
        """Which variables move in every third."""
        return (self.spans.min(axis=0) > 10 * self.closeness * self.scale) & ~self.fading

    @cached_property
    def repeats(self) -> tuple[np.ndarray, np.ndarray]:
        """The least number of samples after which each orbit repeats (or 0), and how nearly.

        An unforced flow's samples keep no beat, so they can repeat only by standing still.
        """
        if self.model.is_strobed:
            steps, gap = self._strobed_periods()
        else:
            gap = (np.ptp(self.points[:, -8:], axis=1) / self.scale).max(axis=1)
            steps = (gap < self.closeness).astype(int)
        # An orbit may nearly repeat only because it creeps, at a speed that is not falling.
        rows, last = np.arange(len(steps)), self.count - 1
        now, then = (
            (np.abs(self.points[rows, i] - self.points[rows, i - steps]) / self.scale).max(axis=1)
            for i in (last, last // 2)
        )
        slowing = (now < T.shrinking * then) | (self.folds[:, 0] < -T.neutral)
        return np.where((gap > T.creep * self.closeness) & ~slowing, 0, steps), gap

    def _strobed_periods(self) -> tuple[np.ndarray, np.ndarray]:
        depth = self.orbits.depth if isinstance(self.orbits, MapOrbits) else 1
        steps, gap = least_periods(self.points, self.scale, self.closeness, depth)
        # All deep troughs look alike, but for their logarithms. An orbit that only ends in one is
        # asked to repeat over a longer span.
        if (sunk := ~self._troughs_repeat(steps)).any():
            how = self.scale[sunk], self.closeness, depth, self.count // 4
            steps[sunk], gap[sunk] = least_periods(self.points[sunk], *how)
            steps *= self._troughs_repeat(steps)
        return steps, gap

    def _troughs_repeat(self, steps: np.ndarray) -> np.ndarray:
        """A map's population may die out at some steps of its period, as when one year class
        excludes another, but none may gain."""
        rare = ~self.fading & (self.logs.min(axis=1) < np.log(self.scale * T.trough_closeness))
        deep, alike = rare.any(axis=1) & (steps > 0), np.ones(len(steps), bool)
        for period in np.unique(steps[deep]).tolist():
            rows = np.flatnonzero(deep & (steps == period))
            lag, logs = self.count // 4 // period * period, self.logs[rows]
            gain = np.where(rare[rows, None], logs[:, -period:] - logs[:, -period - lag : -lag], 0)
            change = np.abs(gain) if self.model.kind == "flow" else gain
            alike[rows] = ~(change > T.trough_closeness).any(axis=(1, 2))
        return alike


def sample_with_growth(orbits: Orbits, count: int, every: np.ndarray) -> Samples:
    """Samples with their logarithms, and the growth of the tangent vectors.

    A population that comes back from beyond the floats has lost its share of those vectors. Such
    an orbit is run again with the shares measured relative to the populations.
    """
    before = orbits.take(slice(None))
    samples = orbits.sample(count, every, logs=True)
    if orbits.vectors and len(rows := np.flatnonzero(_lost_tangents(orbits, samples))):
        # That is slow, and of no use unless the troughs recur. Nor can it keep to totals.
        samples.growth[rows] = np.nan
        rows = rows[
            (swings(samples.states[rows], samples.logs[rows]) > T.swings)
            & ~before.totals[rows].any(axis=(1, 2))
        ]
        if len(rows):
            again = before.take(rows)
            again.relative = tuple(np.flatnonzero(np.isfinite(again.logs).all(axis=0)).tolist())
            again.follow_tangents(orbits.vectors)
            samples.growth[rows] = again.sample(count, every[rows]).growth
    return samples


def _lost_tangents(orbits: Orbits, samples: Samples) -> np.ndarray:
    lost = ((samples.logs < _LOWEST) & np.isfinite(samples.logs)).any(axis=(1, 2))
    depths = np.minimum.accumulate(samples.logs[lost], axis=1)
    returns = (depths < _LOWEST) & (samples.logs[lost] - depths > -_LOWEST / 2)
    a, b, c = (part.min(axis=1) for part in thirds(samples.logs[lost]))
    dying_at_some_steps = (c < b) & (b < a) & (c < 1.2 * a)
    lost[lost] = (returns.any(axis=1) & ~dying_at_some_steps).any(axis=1)
    if isinstance(orbits, MapOrbits):  # its troughs may be too short to be sampled
        crushed = ~np.isfinite(samples.growth[:, -1, 0]) & ~np.isnan(orbits.sank_at)
        lost |= crushed & (samples.logs[:, -1] > 0.9 * FLOOR).all(axis=1)
    return lost & ~orbits.stopped


def swings(points: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """The most times that any variable rises through the middle of its range, in the later half."""
    half = points.shape[1] // 2
    late = np.where(np.isfinite(logs[:, half:]), logs[:, half:], points[:, half:])
    low, high = late.min(axis=1), late.max(axis=1)
    above = late > (low + high)[:, None] / 2
    real = high - low > T.still * np.where(np.isfinite(logs[:, -1]), 1, np.abs(points).max(axis=1))
    return ((above[:, 1:] & ~above[:, :-1]).sum(axis=1) * real).max(axis=1)


def by_variable(samples: np.ndarray) -> np.ndarray:
    """The same, with each variable's records side by side in memory: numpy reduces them faster."""
    return np.ascontiguousarray(samples.transpose(0, 2, 1)).transpose(0, 2, 1)


def thirds(samples: np.ndarray) -> list[np.ndarray]:
    return np.array_split(samples, 3, axis=1)
