"""Which populations persist, once the kind of an orbit is known.

Each variable gets 1 if it persists, 0 if it dies out, and NaN if the stretch cannot tell.
"""

from itertools import compress

import numpy as np

from ...systems import Model
from ...systems.wide import FLOOR
from .averages import smooth_mean
from .stretch import Stretch
from .thresholds import THRESHOLDS as T

_PARTS = 6  # of each third of a stretch
_UNSLACKENED = 0.01  # two falls that differ by less than this share will not level off


def at_root(stretch: Stretch, roots: np.ndarray) -> np.ndarray:
    """At an equilibrium that no rare population can invade, those persist that are not zero."""
    share, neutral = np.abs(roots) / stretch.early, ~(stretch.folds[:, :1] < -T.neutral)
    gone = (roots == 0) | (np.isnan(stretch.logs[:, -1]) & (share < T.negligible))
    # One that is all but gone, and neither falls nor is held there, may yet come back.
    rare = np.isfinite(stretch.logs[:, -1]) & (share < T.flow_closeness)
    return np.select([rare & neutral & ~stretch.fading, gone, roots > 0], [np.nan, 0, 1], np.nan)


def on_the_move(stretch: Stretch, rows: np.ndarray, repeats: np.ndarray) -> np.ndarray:
    """On any other attractor a population persists if its peaks keep their level, however deep the
    troughs between them. It dies out if they fall far, or at a rate that does not slacken."""
    each = stretch.count // (3 * _PARTS)
    points, logs = (part[rows, -3 * _PARTS * each :] for part in (stretch.points, stretch.logs))
    logs = np.where(np.isnan(logs), np.log(np.abs(points)), logs)
    parts = logs.reshape(len(rows), 3, _PARTS, each, -1).max(axis=3)
    a, _, c = peaks = np.moveaxis(parts.max(axis=2), 1, 0)
    falls, rises = c < parts[:, 0].min(axis=1) - T.fading, a < parts[:, 2].min(axis=1) - T.fading
    fading, share = stretch.fading[rows], c - np.log(stretch.early[rows])
    small, negligible = share < np.log(T.near), share < np.log(T.negligible)
    level = np.ptp(peaks, axis=0) < np.where(small, T.rising, T.neutral)
    persists = (repeats[:, None] & ~fading) | (level & ~falls & ~rises & ~(fading & small))

    first, second = np.diff([smooth_mean(third) for third in np.split(logs, 3, axis=1)], axis=0)
    steady = fading & small & (np.abs(second / first - 1) < _UNSLACKENED)
    # A variable with no logarithm can fall only as far as its rounding error.
    far = negligible & (((fading | falls) & (a - c > T.neutral)) | np.isnan(stretch.logs[rows, -1]))
    gone = steady | far | (c < 0.9 * FLOOR)
    return np.select([gone, persists & (points >= 0).all(axis=1)], [0.0, 1.0], np.nan)


def named(model: Model, alive: np.ndarray) -> np.ndarray:
    """For each row a tuple of the names that persist, or None if any variable is in doubt."""
    rows = [*map(tuple, np.nan_to_num(alive, nan=-1).tolist())]
    names = {row: tuple(compress(model.variables, row)) for row in set(rows) if min(row) >= 0}
    return np.fromiter(map(names.get, rows), object, len(rows))


def in_words(survivors: tuple[str, ...] | None) -> str:
    return "not known" if survivors is None else ", ".join(survivors) or "none"
