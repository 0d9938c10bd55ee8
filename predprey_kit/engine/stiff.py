"""Stiff flows, which are handed to scipy's implicit methods with their exact Jacobian.

As in the kernel, a variable that is a factor of its own equation is held as its logarithm, and no
step passes over a switch in time.
"""

import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..systems import Model
from ..systems.algebra import derivative
from ..systems.program import NUMPY, Program
from ..systems.switches import switch_program
from ..systems.system import System
from ..systems.wide import TINY
from .layout import ESCAPE, HAIR
from .limits import check_time
from .progress import Progress

LEAST = 1e-100  # a population that is no factor of its equation keeps its accuracy down to this
_LOOK = 20_000  # steps, by whose pace the rest of a run is judged


@lru_cache(maxsize=128)
def _programs(system: System) -> tuple[Program, Program, Program | None]:
    """The rates of the held variables, their Jacobian, and the test for a switch."""
    own = list(zip(system.rhs, system.per_capita, system.variables, strict=True))
    rates = [f if g is None else g for f, g, _ in own]
    slopes = [derivative(f, x) * (sp.S.One if g is None else x) for f in rates for _, g, x in own]
    return system.program(rates), system.program(slopes), switch_program(system)


@np.errstate(all="ignore")
def follow_stiff(
    model: Model,
    values: np.ndarray,
    start: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    patience: float = np.inf,
) -> tuple[np.ndarray, float, int]:
    """The states at these times, in order, and NaN after an escape; the time reached; the steps."""
    from scipy.integrate import LSODA, Radau

    rates, slopes, switches = _programs(model.system)
    is_log = np.array([rate is not None for rate in model.system.per_capita])
    n, end, moves = len(start), times[-1], ~is_log | (start != 0)
    kept = model.signs.kept(values[None], start[None])[0] & ~is_log

    def released(held: np.ndarray) -> np.ndarray:
        """The state, with a population's overshoot of zero taken back."""
        return np.where(is_log, start * np.exp(held), np.where(kept & (held < 0), 0.0, held))

    def evaluate(program: Program, since: float, held: np.ndarray) -> np.ndarray:
        t = np.float64(max(low, min(began + since, high * (1 - HAIR))))
        return np.array(program.run([t, *released(held), *values], NUMPY))

    def rate(since: float, held: np.ndarray) -> np.ndarray:
        found = evaluate(rates, since, held)
        return np.where(moves & ~(kept & (held <= 0) & (found < 0)), found, 0.0)

    def jacobian(since: float, held: np.ndarray) -> np.ndarray:
        """An infinite slope, as of ``sqrt(x)`` at zero, would hold ``x`` against any supply."""
        matrix = evaluate(slopes, since, held).reshape(n, n) * moves[:, None]
        return np.where(np.isfinite(matrix) & ~(kept & (held < 0)), matrix, 0.0)

    # A population keeps its relative accuracy in a trough. Other variables may pass through zero.
    relative = max(tolerance / 10, 1e-13)
    sizes = np.where(start == 0, np.abs(start[start != 0]).min(initial=1.0), np.abs(start))
    loose = np.where(is_log, 1.0, 1e-6 * sizes) * relative
    strict = np.where(kept, LEAST, loose)
    period = float(model.system.clock_program(*values)[0]) if model.is_forced else np.inf
    options: dict[str, Any] = {
        "jac": jacobian,
        "max_step": min(period / 8, model.max_step or np.inf),
        "rtol": relative,
    }

    states, held = np.full((len(times), n), np.nan), np.where(is_log, 0.0, start)
    done, steps, reached = int(np.searchsorted(times, 0, "right")), 0, 0.0
    states[:done], seen = start, 0.0
    with Progress("Integrating") as progress, warnings.catch_warnings(action="ignore"):
        for low, high in _pieces(switches, values, end) if end else ():  # noqa: B007
            began, stop, now = reached, min(high, end), 0.0  # a clock of its own keeps more digits
            # LSODA is much the faster. Radau takes over where it fails, and has the last word.
            for method, least in ((LSODA, strict), (Radau, loose)):
                solver = method(rate, now, held, stop - began, atol=least, **options)
                while solver.status == "running" and steps < patience:
                    solver.step()
                    if not (solver.t > now and (np.abs(released(solver.y)) < ESCAPE).all()):
                        break
                    now, held, steps = solver.t, solver.y.copy(), steps + 1
                    reached = stop if solver.status == "finished" else began + now
                    if done < (due := int(np.searchsorted(times, reached, "right"))):
                        between = solver.dense_output()(times[done:due] - began)
                        states[done:due], done = released(between.T), due
                    progress.reach(reached / end)
                    if steps % _LOOK == 0:  # each costs as much as fifty of the kernel's
                        check_time(model, 1, 50 * _LOOK * (end - reached) / (reached - seen + TINY))
                        seen = reached
                if reached == stop:
                    break
            else:
                break
    return states, reached, steps


def is_stiff(model: Model, values: np.ndarray, start: np.ndarray, t: float, steps: float) -> bool:
    """Whether scipy reaches ``t`` in so small a share of the kernel's steps as to be the faster."""
    return t > 0 and follow_stiff(model, values, start, np.array([t]), 1e-5, steps / 40)[1] == t


def _pieces(switches: Program | None, values: np.ndarray, end: float) -> Iterator[Any]:
    """Stretches of time that interval arithmetic proves free of switches, a hair apart."""
    if switches is None:
        yield 0.0, end
        return
    t, gap = 0.0, 1e-30 * end
    while t < end:
        low = t = t + 4 * gap
        width = end - t
        while width > t * HAIR and t < end:
            clear = switches(t * (1 - HAIR), t + width, *values)[0] == 0
            t, width = (t + width, width * 2) if clear else (t, width / 4)
        gap = t * HAIR if t > low + 64 * gap else max(t * HAIR, 2 * gap)  # if nothing is proved
        yield low, t
