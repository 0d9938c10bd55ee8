"""Orbits of maps and delay maps."""

import copy
from typing import Any

import numpy as np

from ..systems import DelayMap, Model
from ..systems.wide import DEEP, TINY, decoded_logs
from .layout import AFLOAT, BELOW_BOUND, BELOW_ESCAPE, BOUND, LANES, SHAKE, USUAL, Memory, map_rows
from .limits import check_memory, check_time
from .orbits import Orbits, Samples
from .progress import Progress

_WORK_PER_CALL = 2e7  # vector operations: some tens of milliseconds
_LARGE, _EXPLOSION = 1e6, 16
ROUNDING_NUDGE = 2.0**-44
"""The share by which a second run's start differs: enough to alter every later rounding."""


class MapOrbits(Orbits):
    """Orbits of a map, or of a delay map whose rows all have the same lags.

    An orbit has escaped when it passes ``ESCAPE`` or leaves the equations' domain. One that
    explodes, going from a million times its start (or a million) to there within 16 of its
    longest lags, escaped when it passed the smaller bound, even if the run ends in between.

    Exact repeats are not skipped: rounding leaves neighbouring orbits on cycles of unrelated
    lengths, so a batch hardly ever repeats as a whole.

    Attributes
    ----------
    history
        The last ``depth`` states, indexed [orbit, step, variable], the newest last. Values too
        small for a float are in the code of ``systems.wide``.
    careful
        Whether the orbit needs the slower kernel that can follow such values.
    sank_at
        When a value was first so small, or NaN.
    shake
        A relative change made to each new value, which keeps rounding from trapping an orbit.
    step
        The time that one step takes.
    """

    def __init__(self, model: Model, table: Any = None, starts: Any = None):
        super().__init__(model, table, starts)
        self.lattice = model.lattices(self.table[:1])[0] if isinstance(model, DelayMap) else None
        self.lags = self.lattice.lags if self.lattice else (1,)
        self.step = float(self.lattice.step) if self.lattice else 1.0
        self.depth, self.steps_taken = max(self.lags), np.zeros(len(self))
        self.history = np.repeat(self.starts[:, None], self.depth, axis=1)
        self.history[np.abs(self.history) < TINY] = 0.0
        self.tangents = np.empty((len(self), 0))
        self.careful, self.is_second = np.zeros((2, len(self)), bool)
        self.sank_at, self.shake = np.full(len(self), np.nan), np.zeros(len(self))

    @property
    def dimension(self) -> int:
        """The number of past values on which the future depends."""
        if self.lattice is None:
            return self.n
        terms = list(zip(self.model.system.delays, self.lags, strict=True))
        reach = [[lag for delay, lag in terms if delay.variable == i] for i in range(self.n)]
        return sum(max(lags, default=0) for lags in reach)

    @property
    def state(self) -> np.ndarray:
        return np.where(self.stopped[:, None], np.nan, _plain(self.history[:, -1]))

    @property
    def logs(self) -> np.ndarray:
        known = self.populations & ~self.stopped[:, None]
        return np.where(known, decoded_logs(self.history[:, -1]), np.nan)

    @property
    def shaken(self) -> np.ndarray:
        return self.shake != 0

    def nudge(self, shares: np.ndarray) -> None:
        self.history = self.history * (1 + shares[:, None])

    def vary(self, rows: Any, finer: bool = True) -> None:
        """A variable that stays exactly at its start is not rounded, and is left alone."""
        past = self.starts[:, [delay.variable for delay in self.model.system.delays] or slice(None)]
        moves = self.model.system.rhs_program(0, *past.T, *self.table.T) != self.starts
        self.history[rows] *= 1 - ROUNDING_NUDGE * moves[rows, None]
        self.is_second[rows] = True

    def shake_up(self) -> None:
        """From now on nudge every new value: down, or in a second run up."""
        self.shake = np.where(self.is_second, -ROUNDING_NUDGE, ROUNDING_NUDGE)

    def steps_in(self, length: Any) -> int:
        """The steps that cover a length of time, which is the same for every orbit."""
        time = float(np.max(length))
        return self.lattice.steps_until(time) if self.lattice else int(np.ceil(time))

    def times(self, steps: Any) -> Any:
        """The time after so many steps, correctly rounded."""
        if self.lattice is None or self.lattice.step.denominator > 10**6:
            return steps * self.step
        return steps * float(self.lattice.step.numerator) / self.lattice.step.denominator

    def follow_tangents(self, count: int) -> None:
        check_memory(max(len(self), LANES) * count * self.depth * self.n * 3)
        self.vectors = count
        self.tangents = self.frame(self.depth * self.n, count).reshape(len(self), -1)

    def sample(
        self, count: int, every: Any, variable: int | None = None, logs: bool = False
    ) -> Samples:
        stride, patience = self.steps_in(every), _EXPLOSION * self.depth
        check_time(self.model, len(self), float(count) * stride, self.vectors, self.depth)
        records, modest, finite, afloat = self._iterate(count, stride, variable)
        taken = count * stride
        doubtful = (modest < taken) & (finite == taken) & (taken - modest < patience)
        if doubtful.any():
            ahead = self.take(doubtful).probe()
            finite[doubtful] += ahead._iterate(1, patience, 0)[2]
        survived = np.where(finite - modest < patience, modest, finite)
        if (lost := survived < taken).any():
            new = lost & ~self.stopped
            self.stopped_at[new] = self.times(self.steps_taken[new] + survived[new] + 1)
            late = np.arange(1, count + 1) * stride > survived[lost, None]
            records[lost] = np.where(late[..., None], np.nan, records[lost])
        records[self.stopped_at <= self.t] = np.nan
        sinks = (afloat < np.minimum(taken, survived)) & np.isnan(self.sank_at)
        self.sank_at[sinks] = self.times(self.steps_taken[sinks] + afloat[sinks] + 1)
        self.steps_taken = self.steps_taken + taken
        self.t = self.times(self.steps_taken)
        samples = Samples(records[..., self.vectors :], records[..., : self.vectors])
        if logs:
            sizes = np.where(self.populations[:, None], decoded_logs(samples.states), np.nan)
            samples = samples._replace(logs=sizes)
        if (sunk := ~np.isnan(self.sank_at)).any():
            samples.states[sunk] = _plain(samples.states[sunk])
        return samples

    def _iterate(self, count: int, stride: int, variable: int | None) -> tuple[np.ndarray, ...]:
        """The records, and how many steps each orbit stayed below the two bounds and afloat."""
        self.careful = self.careful | self.shaken | bool(self.relative)
        if self.model.system.is_fragile:
            self.careful |= (np.abs(self.history) < DEEP).any(axis=(1, 2))
        if self.careful.all():
            return self._run(count, stride, variable, True)
        before = copy.copy(self)
        found = self._run(count, stride, variable, False)
        self.careful = self.careful | (found[3] < count * stride)
        if len(rows := np.flatnonzero(self.careful)):
            again = before.take(rows)
            for whole, new in zip(found, again._run(count, stride, variable, True), strict=True):
                whole[rows] = new
            self.history[rows], self.tangents[rows] = again.history, again.tangents
        return found

    def _run(
        self, count: int, stride: int, variable: int | None, careful: bool
    ) -> tuple[np.ndarray, ...]:
        n, depth, vectors, size = self.n, self.depth, self.vectors, len(self)
        first, width = (0, n) if variable is None else (variable, 1)
        check_memory(float(size) * count * (vectors + width))
        kernel = self.kernel(careful)
        rows = map_rows(n, kernel.recipe.constants, vectors, depth)
        memory = Memory(size, rows.total)
        bound = _LARGE * np.abs(self.starts).sum(axis=1).clip(1, 1e140)
        memory[BOUND], memory[USUAL] = bound, bound / (2 * n)
        memory[BELOW_BOUND] = memory[BELOW_ESCAPE] = memory[AFLOAT] = count * stride
        memory[SHAKE] = self.shake
        memory[rows.parameters] = self.constants()
        memory[rows.history] = np.hstack([self.history.reshape(size, -1), self.tangents])

        cost = len((kernel.recipe.deep or kernel.recipe.program).steps) + 2 * vectors**2 * rows.size
        budget = max(1, int(_WORK_PER_CALL / (cost * memory.blocks)))
        records, taken = np.empty((size, count, vectors + width)), 0

        def run(done: int, times: int, steps: int) -> None:
            nonlocal taken
            where = (first, width, size, count, done, n, rows.growth)
            kernel(memory, records, vectors, depth, taken, times, steps, *where, *self.lags)
            taken += times * steps
            progress.reach(taken / max(1, count * stride))

        with Progress("Iterating") as progress:
            batch = max(1, budget // max(stride, 1))
            whole, rest = divmod(stride, budget) if stride > budget else (0, stride)
            for done in range(0, count, batch):
                for _ in range(whole):
                    run(done, 1, budget)
                run(done, min(batch, count - done), rest)

        rings = memory.rows(rows.history, rows.size * (1 + vectors))
        rings = rings.reshape(size, 1 + vectors, depth, n)
        rings = np.roll(rings, -shift, axis=2) if (shift := taken % depth) else rings
        self.history, self.tangents = rings[:, 0], rings[:, 1:].reshape(size, -1)
        return records, memory[BELOW_BOUND], memory[BELOW_ESCAPE], memory[AFLOAT]


def _plain(values: np.ndarray) -> np.ndarray:
    return np.where(np.abs(values) < TINY, 0.0, values)
