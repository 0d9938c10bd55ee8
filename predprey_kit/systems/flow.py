"""Ordinary differential equations."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from .guidance import guided, warn
from .inputs import as_length
from .model import Model, as_text
from .system import System


class Flow(Model):
    """A system of differential equations, ``dx/dt = f(t, x)``.

    Parameters
    ----------
    equations
        The right-hand side for each variable, as text. It may use the time ``t``.
    parameters
        The value of each other name in the equations.
    start
        The state at ``t = 0``, in the order of the equations or by name; 0.1 each if left out.
    period
        The period of the forcing: a number, or text in terms of the parameters.
    labels
        A word for each variable, for the axes of plots, and for any parameter, for its slider.
    max_step
        The longest step that any tool may take, as a time. Give the width of any narrow pulse that
        a variable sets off. A ``heaviside`` or a bell curve of the time alone needs none.

    Examples
    --------
    >>> Flow({"x": "v", "v": "sin(w*t) - v - x^3"}, {"w": 1}, period="2*pi/w").period
    6.283185307179586
    """

    kind = "flow"

    @guided
    def __init__(
        self,
        equations: Mapping[str, str],
        parameters: Mapping[str, float] | None = None,
        start: Any = None,
        period: str | float | None = None,
        *,
        labels: Mapping[str, str] | None = None,
        max_step: float | None = None,
    ):
        if max_step is not None:
            self.__dict__["max_step"] = as_length(max_step, "max_step")
        self.__dict__["_period"] = None if period is None else as_text(period, "the period")
        super().__init__(equations, parameters, start, labels=labels)

    @property
    def period(self) -> float | None:
        """The forcing period at these parameter values, or None for a flow without one."""
        return None if self._period is None else float(self.periods(self.parameter_values[None])[0])

    def periods(self, table: np.ndarray) -> np.ndarray:
        """The forcing period for each row of parameter values.

        :meta private:
        """
        return np.full(len(table), self.system.clock_program(*table.T)[..., 0])

    def check_parameters(self, table: np.ndarray) -> None:
        if self._period is None:
            return
        periods = self.periods(table)
        if (bad := ~(np.isfinite(periods) & (periods > 0))).any():
            raise ValueError(
                f"The period {self._period} comes to {periods[bad][0]:g}: "
                "choose values that make it positive and finite."
            )
        # Sampling once a "period" that is not one would draw a convincing, wrong picture.
        times = np.add.outer([0, 1], [[0.137], [0.419], [0.853]]) * periods
        state = 0.3 + np.arange(len(self.variables)) / 37
        now, later = self.system.rhs_program(times, *state, *table.T)
        with np.errstate(invalid="ignore"):
            bad = (np.abs(later - now) > 1e-6 * np.abs(now).max(axis=0)).any(axis=(0, 2))
        if bad.any():
            raise ValueError(
                f"The equations do not repeat after the period {periods[bad][0]:g}: give it "
                "exactly, in terms of the parameters, as in period='2*pi/w' for sin(w*t)."
            )


@lru_cache(maxsize=256)
def repeats_for_ever(system: System) -> bool:
    """Whether the form of the equations shows that every period is like the first.

    The check of a period sees only the first two, and so passes a harvest that begins later.
    """
    if system.period is None:
        return False
    steady = {}
    for part, own in _rhythms(system).items():
        halves = sp.cancel(2 * system.period / own)  # half a turn will do for sin(t/2)^2
        count = abs(float(halves)) if halves.is_comparable else 0.0
        angle, t = part.args[0], system.time  # a jump in its phase has no derivative
        regular = not (angle - sp.diff(angle, t) * t).expand().has(t)
        if regular and abs(count - round(count)) < 1e-6 * count:
            steady[part] = sp.Dummy()
    return not sp.Tuple(*system.rhs).xreplace(steady).has(system.time)


def _rhythms(system: System) -> dict[sp.Expr, sp.Expr]:
    """Each part of the equations that cycles with the time, and its period."""
    periods = {}
    for part in sp.Tuple(*system.rhs).atoms(sp.Function):
        name, rate = type(part).__name__, sp.diff(part.args[0], system.time)
        if name in ("sin", "cos", "mod") and rate != 0:
            periods[part] = (part.args[1] if name == "mod" else 2 * sp.pi) / rate
    return periods


def warn_of_forcing(model: Model) -> None:
    """Say so if the equations repeat in time, and the model was not told their period."""
    system = model.system
    if model.is_forced or not model.unforced().system.reads_time:
        return
    periods = set(_rhythms(system).values())
    for times in range(1, 7):
        for period in sorted(map(str, (times * period for period in periods))):
            with suppress(ValueError):  # it is no period of the whole
                Flow(model.equations, model.parameters, model.start, period)
                return warn(
                    "These equations repeat in time, but are treated as unforced, with no point "
                    f"taken once a period: give the Flow period={period!r}."
                )
