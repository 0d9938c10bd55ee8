"""How long to follow an orbit for a picture, and how much of the plane to show."""

from collections.abc import Sequence

import numpy as np

from ...systems import Model
from ..roots.newton import finite

_MARGIN = 0.05
_FAR = 12  # an equilibrium this many times farther out than the orbits is left out of the frame


def time_to_draw(model: Model, states: np.ndarray) -> float:
    """A time in which a flow does much, judged by its rates at these states."""
    rates = np.abs(np.linalg.eigvals(finite(model.jacobian_at(states)))).ravel()
    rates = rates[rates > 1e-7 * rates.max()]
    if not len(rates):
        return 50.0
    turns = 100 if len(model.variables) < 3 else 500  # beyond the plane there may be chaos to fill
    return float(min(turns / np.quantile(rates, 0.4), 3e4 / rates.max()))


def frame(
    orbits: Sequence[tuple[np.ndarray, bool]], starts: np.ndarray, rests: np.ndarray, whole: bool
) -> np.ndarray:
    """A row (low, high) for each variable.

    It holds the ``orbits`` (states, and whether they diverged) until they run away. For the
    ``whole`` picture it also holds the starts, the equilibria that are not remote, and the axes.
    """
    populations = (starts >= 0).all() and all((s >= 0).all() for s, lost in orbits if not lost)
    if populations and (rests >= 0).all(axis=1).any():
        rests = rests[(rests >= 0).all(axis=1)]
    reach = np.abs(np.vstack([starts, rests])).max(axis=0)
    reach = np.where(reach > 0, reach, reach.max() or 1.0)
    kept = [_before_escape(states, reach, lost) for states, lost in orbits]
    points = np.vstack([starts[:0], *kept])
    if whole or not len(points) or not _has_extent(points):
        points = np.vstack([points, starts])
        # The nearest few always count, since a start may be tiny beside its destination.
        distance = (np.abs(rests) / np.maximum(np.abs(points).max(axis=0), reach / 1e3)).max(axis=1)
        near = distance <= max(_FAR, 0 if orbits else np.sort(distance)[:4].max(initial=0))
        points = np.vstack([points, rests[near]])
        if populations and (points >= 0).all():
            points = np.vstack([points, np.zeros(starts.shape[1])])
        if not orbits:
            points = np.vstack([points, 1.4 * points])
    low, high = points.min(axis=0), points.max(axis=0)
    flat = high - low <= 1e-6 * np.abs(high)
    margin = np.where(flat, np.where(high != 0, np.abs(high), reach) / 2, _MARGIN * (high - low))
    absent = populations & flat & (high == 0) & high.any()  # there is no room below an absent one
    return np.column_stack([low - np.where(absent, _MARGIN, 1) * margin, high + margin])


def _has_extent(points: np.ndarray) -> bool:
    return bool((np.ptp(points, axis=0) > 1e-4 * np.abs(points).max(axis=0)).any())


def _before_escape(states: np.ndarray, reach: np.ndarray, diverged: bool) -> np.ndarray:
    if len(states) < 2:
        return states
    size = np.abs(states / reach).max(axis=1)
    early, late = size[: len(size) // 2], size[len(size) * 9 // 10 :]
    if not diverged and np.median(late) < 10 * max(early.max(), 1):
        return states  # it may make large excursions, but it comes back
    falls = np.flatnonzero(np.diff(size) < 0)
    before = size[: falls[-1] + 1] if len(falls) else size[:1]  # the last rise is the escape
    usual = min(1.5 * np.quantile(before, 0.98), 6 * np.median(before))
    beyond = size > np.clip(usual, 2.5, np.inf if diverged else 8)
    return states[~beyond]
