"""Whether sampled orbits repeat, or wind steadily without repeating.

Samples are indexed [orbit, record, variable], and distances are the largest difference in any
variable as a fraction of that variable's ``scale``.
"""

import numpy as np

from .averages import smooth_mean
from .thresholds import THRESHOLDS as T


def least_periods(
    points: np.ndarray, scale: np.ndarray, closeness: float, depth: int = 1, span: int = 4
) -> tuple[np.ndarray, np.ndarray]:
    """The least period with which each orbit ends (0 for none), and how nearly it repeats.

    ``depth`` is the number of consecutive samples that make up a state, and ``span`` the least
    number that must repeat.
    """
    count = points.shape[1]
    longest = min(count // 4, T.longest_period * depth)
    periods, gaps = np.zeros(len(points), int), np.full(len(points), np.nan)
    returns = _distances(points[:, -2 : -2 - longest : -1], points[:, -1:], scale) < closeness
    seeking = np.ones(len(points), bool)
    for period in (np.flatnonzero(returns.any(axis=0)) + 1).tolist():
        rows = np.flatnonzero(returns[:, period - 1] & seeking)
        if not len(rows):
            continue
        gap = _gap(points, rows, scale, period, max(period, depth, span))
        repeats = gap < closeness
        seeking[rows[repeats]] = False
        # An orbit that spirals slowly onto a shorter period nearly repeats with a multiple of it.
        # The longer period is real only if the orbit is no nearer the shorter than it used to be,
        # and is further from it than the errors of the steps could put it.
        earlier = count // 2 // period * period
        for divisor in (q for q in range(1, period) if period % q == 0):
            now, then = (_gap(points, rows, scale, divisor, period, ago) for ago in (0, earlier))
            repeats &= (np.abs(now - then) < T.constant * now) & (now > T.distinct * closeness)
        periods[rows[repeats]], gaps[rows[repeats]] = period, gap[repeats]
    return periods, gaps


def unsteadiness(points: np.ndarray) -> np.ndarray:
    """How much the two halves of each run differ: near zero on a torus, whatever its shape.

    Compared are each variable's mean and variance, and the size of the orbit's closest return,
    which shrinks on a spiral however small the spiral is beside the orbit that it surrounds.
    """
    spread = points.std(axis=1)
    scale = np.maximum(spread, 1e-6 * spread.max(axis=1, keepdims=True)) + 1e-300
    z = (points - points.mean(axis=1, keepdims=True)) / scale[:, None]
    count, ones = points.shape[1], np.ones_like(scale)
    longest = min(count // 8, T.longest_period)
    lags = _distances(z[:, -2 : -2 - longest : -1], z[:, -1:], ones).argmin(axis=1) + 1
    earlier = np.take_along_axis(z, (np.arange(longest, count) - lags[:, None])[..., None], 1)
    z = z[:, longest:]
    returns = np.log(((z - earlier) ** 2).sum(axis=2, keepdims=True) + 1e-300) / 2
    halves = np.array_split(np.concatenate([z, z * z, returns], axis=2), 2, axis=1)
    return np.abs(smooth_mean(halves[0]) - smooth_mean(halves[1])).max(axis=1)


def _distances(one: np.ndarray, other: np.ndarray, scale: np.ndarray) -> np.ndarray:
    largest = np.zeros(one.shape[:2])
    for i in range(one.shape[2]):
        np.maximum(largest, np.abs(one[..., i] - other[..., i]) / scale[:, i, None], out=largest)
    return largest


def _gap(
    points: np.ndarray, rows: np.ndarray, scale: np.ndarray, lag: int, span: int, ago: int = 0
) -> np.ndarray:
    """The largest distance between samples ``lag`` apart, over a span that ended ``ago``."""
    end = points.shape[1] - ago
    tail = points[rows, max(0, end - span - lag) : end]
    return _distances(tail[:, lag:], tail[:, :-lag], scale[rows]).max(axis=1)
