"""Forced orbits that are found on an attracting cycle before their transient is over.

Most of a survey's orbits are. Repeating samples propose the cycle, and its multipliers must show
that it attracts. They also give the exponent, better than a long watch would.
"""

import numpy as np

from ...engine import FlowOrbits, Orbits
from ...systems.flow import repeats_for_ever
from ...systems.switches import jumps_with_state
from ...systems.wide import DEEP
from . import checks
from .recurrence import least_periods
from .trends import by_variable
from .watch import EQUILIBRIUM, PERIODIC, TAIL, UNDECIDED, VECTORS, Fates

_LOOK, _SAMPLES = 50, 32  # periods between looks, and how many of them are sampled
_CLOSENESS = 1e-7  # a tenth of what a watch asks
_WEAKEST = -0.01  # e-folds a period: a cycle that attracts less is left to the watch


def may_end_early(orbits: Orbits) -> bool:
    """Multipliers know nothing of a jump in the state."""
    system = orbits.model.system
    return repeats_for_ever(system) and not jumps_with_state(system)


class EarlyFates:
    """``found`` has a row for each orbit, and ``left`` lists those that are still undecided."""

    def __init__(self, orbits: Orbits, cycles: np.ndarray):
        def blank(*shape: int) -> np.ndarray:
            return np.full((len(orbits), *shape), np.nan)

        self.cycles, self.left = cycles, np.arange(len(orbits))
        self.found = Fates(
            kind=np.full(len(orbits), UNDECIDED, np.int8),
            invader=np.full(len(orbits), -1),
            tail=blank(TAIL, orbits.n),
            **{name: blank(VECTORS) for name in ("exponents", "error")},
            **{name: blank() for name in ("period", "gap", "length", "ended")},
        )

    @np.errstate(all="ignore")
    def advance(self, orbits: Orbits, length: np.ndarray) -> None:
        """Move on by a whole number of periods, leaving behind the orbits that are decided."""
        periods, done = round(float(length[0] / self.cycles[0])), 0
        while done < periods and len(rows := self.left):
            stride = min(periods - done, max(_LOOK, done // 4))  # slow orbits need fewer looks
            part, done = orbits.take(rows), done + stride
            part.advance(self.cycles[rows] * (stride - _SAMPLES * (stride > _SAMPLES)))
            if stride > _SAMPLES:
                self._look(part, rows)
            orbits.put(rows, part)
            rows = rows[self.found.kind[rows] == UNDECIDED]
            self.left = rows[np.argsort(orbits.work[rows])]  # a block waits for its slowest

    def _look(self, part: Orbits, rows: np.ndarray) -> None:
        cycles, found = self.cycles[rows], self.found
        points = by_variable(part.sample(_SAMPLES, cycles).states)
        # A population must repeat at its rarest too, so none that is dying or invading passes.
        sizes = np.abs(points)
        scale = np.where(part.populations, sizes.min(axis=1), sizes.max(axis=1))
        steps, gap = least_periods(points, scale, _CLOSENESS)
        chosen = np.flatnonzero((steps > 0) & (scale > DEEP).all(axis=1))
        if not len(chosen):
            return
        cycle, times = part.take(chosen), steps[chosen] * cycles[chosen]
        folds = np.log(_largest_multipliers(cycle, times))
        holds = np.isfinite(folds) & (folds < _WEAKEST * steps[chosen]) & ~checks.loses_total(cycle)
        chosen, exponents = chosen[holds], (folds / times)[holds]
        own = rows[chosen]
        found.kind[own], found.period[own], found.gap[own] = PERIODIC, steps[chosen], gap[chosen]
        found.exponents[own, 0], found.error[own, 0] = exponents, 0.0
        found.length[own], found.ended[own] = _SAMPLES * cycles[chosen], part.t[chosen]
        found.tail[own] = points[chosen, -TAIL:]
        if len(once := chosen[steps[chosen] == 1]):
            still = checks.stands_still(part.take(once), cycles[once], sizes[once].max(axis=1))
            found.kind[rows[once[still]]], found.period[rows[once[still]]] = EQUILIBRIUM, np.nan


def _largest_multipliers(orbits: Orbits, times: np.ndarray) -> np.ndarray:
    probe = orbits.probe()
    assert isinstance(probe, FlowOrbits)
    probe.follow_derivative()
    probe.advance(times)
    known = np.isfinite(probe.tangents).all(axis=(1, 2)) & ~probe.stopped
    multipliers = np.linalg.eigvals(np.where(known[:, None, None], probe.tangents, 0.0))
    largest = np.abs(multipliers).max(axis=1)
    return np.where(largest > DEEP, largest, np.nan)
