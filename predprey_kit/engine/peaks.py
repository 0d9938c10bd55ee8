"""The maxima of a variable along the orbits of a flow."""

from typing import Any

import numpy as np

from .flow_orbits import FlowOrbits

_SLICE = 8192  # maxima refined at a time, which keeps the work in the processor's cache
_ROUNDS = 2


def maxima(
    orbits: FlowOrbits, variable: int, count: int, until: Any
) -> tuple[np.ndarray, np.ndarray]:
    """Move on through ``count`` maxima, or to the time ``until``; return their times and states.

    The kernel reports each step in which the variable turns down. Cubic Hermite interpolation
    estimates where, a shorter step of the integrator goes there, and that point replaces one end
    of the bracket. Each round squares the error in time, and the error in the maximum itself is
    the square of that.
    """
    brackets = orbits.brackets(variable, count, until)
    times, states = (
        np.full(brackets.shape[:2], np.nan),
        np.full(brackets[:, :, 0, 1:].shape, np.nan),
    )
    found = np.argwhere(~np.isnan(brackets[:, :, 0, 0]))
    for first in range(0, len(found), _SLICE):
        rows, columns = found[first : first + _SLICE].T
        refined = _refine(orbits, rows, brackets[rows, columns], variable)
        times[rows, columns], states[rows, columns] = refined
    return times, states


def _refine(
    orbits: FlowOrbits, rows: np.ndarray, brackets: np.ndarray, variable: int
) -> tuple[np.ndarray, np.ndarray]:
    before, after = brackets[:, 0], brackets[:, 1]
    probe = orbits.resumed(rows, after[:, 0], after[:, 1:])

    def point(side: float = 0.0) -> np.ndarray:
        return np.array([probe.t, probe.held[:, variable], probe.rates(side)[:, variable]])

    right = point(-1)
    probe.t, probe.held = before[:, 0], before[:, 1:]
    left = point(1)
    corner = left[2] * right[2] > 0  # it rises right up to a switch
    for _ in range(_ROUNDS):
        probe.t, probe.held, probe.next_step = before[:, 0], before[:, 1:], probe.longest_step
        probe.advance(_turning_time(left, right) - probe.t)
        middle = point()
        rising = middle[2] * left[2] > 0
        left, right = np.where(rising, middle, left), np.where(rising, right, middle)
    # The last correction is so short that a straight line takes it.
    time = _turning_time(left, right)
    change = probe.rates() * (time - probe.t)[:, None]
    change[:, variable] /= 2  # its own rate falls to zero on the way
    change[probe.guarded & ~probe.is_log & (probe.held + change < 0)] = 0.0
    held = np.where(corner[:, None], after[:, 1:], probe.held + change)
    return np.where(corner, after[:, 0], time), probe.released(held)


def _turning_time(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Where the cubic through two points, each (time, value, slope), has zero slope."""
    width = right[0] - left[0]
    with np.errstate(all="ignore"):
        # Scaled to start at 1, its slope over the unit interval is 1 + b*s + a*s^2.
        end, mean = right[2] / left[2], (right[1] - left[1]) / (width * left[2])
        a = 3 * (1 + end - 2 * mean)
        b = end - 1 - a
        root = 2 / (np.sqrt(b * b - 4 * a) - b)
    return left[0] + width * np.clip(np.nan_to_num(root), 0, 1)
