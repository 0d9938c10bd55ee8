"""Difference equations in continuous time."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .inputs import as_fraction
from .model import Model

MAX_LAG_STEPS = 10_000


class Lattice(NamedTuple):
    """The longest step that divides every lag, and each delayed term's lag in such steps."""

    step: Fraction
    lags: tuple[int, ...]

    def steps_until(self, time: float) -> int:
        """The ``k`` with ``time`` in ``((k - 1)*step, k*step]``, by exact arithmetic."""
        return math.ceil(as_fraction(float(as_fraction(time) / self.step)))


class DelayMap(Model):
    """A difference equation in continuous time, ``x(t) = f(x(t - r), ...)``.

    It is not a delay differential equation. The variables rest at ``start`` for ``t <= 0``, so
    with lags that are whole multiples of one step ``h`` the solution is constant on each
    ``((k - 1)*h, k*h]``, and is computed exactly. Lags are read as fractions (0.1 is 1/10), and
    are refused if the longest would take more than 10,000 common steps.

    Parameters
    ----------
    equations
        The value of each variable, as text, in terms of delayed values such as ``x(t - r)``.
    parameters
        The value of each other name in the equations, lags included.
    start
        The state for ``t <= 0``, in the order of the equations or by name; 0.1 each if left out.
    labels
        A word for each variable, for the axes of plots, and for any parameter, for its slider.

    Examples
    --------
    >>> DelayMap({"x": "x(t - 1) + x(t - r)"}, {"r": 0.75}).lattice
    Lattice(step=Fraction(1, 4), lags=(4, 3))
    """

    kind = "delay map"

    @property
    def lattice(self) -> Lattice:
        """The common step and the lags in steps, in the order of ``system.delays``."""
        return self.lattices(self.parameter_values[None])[0]

    def lattices(self, table: np.ndarray) -> list[Lattice]:
        """The lattice for each row of parameter values.

        :meta private:
        """
        return [_lattice(tuple(row)) for row in self._lags(table).tolist()]

    def check_parameters(self, table: np.ndarray) -> None:
        lags = self._lags(table)
        for row, term in np.argwhere(~(np.isfinite(lags) & (lags > 0)))[:1]:
            raise ValueError(
                f"The lag in {self.system.delays[term].symbol} is {lags[row, term] + 0.0:g}: "
                "a lag must be positive."
            )
        self.lattices(table)

    def _lags(self, table: np.ndarray) -> np.ndarray:
        shape = (len(table), len(self.system.delays))
        return np.broadcast_to(self.system.clock_program(*table.T), shape)


@lru_cache(maxsize=4096)
def _lattice(lags: tuple[float, ...]) -> Lattice:
    longest = max(lags)
    ratios = [as_fraction(lag / longest, MAX_LAG_STEPS) for lag in lags]
    count = math.lcm(*(ratio.denominator for ratio in ratios))
    if count > MAX_LAG_STEPS or 0 in ratios:
        listed = " and ".join(map(repr, dict.fromkeys(lags)))
        raise ValueError(
            f"The lags {listed} have no usable common step (the longest may take "
            f"{MAX_LAG_STEPS:,} steps): choose lags in a simpler ratio, such as 1 and 0.75."
        )
    return Lattice(as_fraction(longest) / count, tuple(int(ratio * count) for ratio in ratios))
