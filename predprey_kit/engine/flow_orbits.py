"""Orbits of flows."""

from typing import Any, Self

import numpy as np

from ..systems import Flow
from ..systems.ceilings import ceilings_of
from ..systems.inputs import as_number
from ..systems.wide import DEEP
from . import layout as at
from .limits import check_memory
from .orbits import Orbits, Samples
from .progress import Progress
from .recipe import write_recipe
from .stalls import Watchdog, has_stalled, vanished

TOLERANCE = 5e-9
"""The default error allowed in one step: about 1e-8 or less in a forcing period."""
FINER, FINE_ENOUGH = 32, 1e-9
"""A second run has a tolerance so many times smaller, and at most this."""
_AT_CEILING = 1e30  # the logarithm of the odds of a variable that begins there, and so stays
_ALL_BITS = np.int64(-1).view(float)


def as_tolerance(value: Any) -> float:
    tolerance = as_number(value, "The tolerance")
    if not 1e-14 <= tolerance <= 1e-3:
        raise ValueError(f"The tolerance is {tolerance:g}: choose one from 1e-14 to 1e-3.")
    return tolerance


class FlowOrbits(Orbits):
    """Orbits of a flow, each with its own time and step size.

    Attributes
    ----------
    held, signs
        The state as the kernel holds it: ``signs * exp(held)`` for a factor of its own equation,
        and for any other population where ``held`` is negative; else ``held``.
    inverse_ceilings
        Where one is not zero, it is the variable's odds that are held: see ``systems.ceilings``.
    tangents
        The tangent vectors, indexed [orbit, vector, variable].
    patience
        The steps after which an orbit is given up, as if it had escaped.
    """

    model: Flow
    patience: float = np.inf

    def __init__(
        self, model: Flow, table: Any = None, starts: Any = None, tolerance: float = TOLERANCE
    ):
        super().__init__(model, table, starts)
        self.tolerance: Any = np.full(len(self), as_tolerance(tolerance))
        self.renormalise = True
        self.logarithmic = [rate is not None for rate in model.system.per_capita]
        self.signs = np.where(self.logarithmic, np.sign(self.starts), 1.0)
        self._hold_starts()
        self.tangents = np.empty((len(self), 0, self.n))
        # A step must not be able to pass over a whole season without noticing it.
        forced = model.is_forced
        self.longest_step = model.periods(self.table) / 8 if forced else np.full(len(self), 1e300)
        self.longest_step = np.minimum(self.longest_step, model.max_step or np.inf)
        self.next_step = np.minimum(1e-2, self.longest_step)

    @np.errstate(all="ignore")
    def _hold_starts(self) -> None:
        ceilings, heights = ceilings_of(self.model.system), np.zeros(self.starts.shape)
        heights[:, ceilings.variables] = ceilings.heights(*self.table.T)
        # The kernel cannot add odds to a total.
        below = (self.starts > 0) & (self.starts <= heights) & ~self.totals.any(axis=1)
        self.inverse_ceilings = np.where(below, 1 / heights, 0.0)
        sizes = np.where(self.starts == 0, 1.0, np.abs(self.starts))
        logs = np.log(np.where(below, sizes * heights / (heights - sizes), sizes))
        is_log = self.logarithmic | self.kept & (sizes < DEEP)
        self.held = np.where(is_log, np.minimum(logs, _AT_CEILING), self.starts)

    def keep_totals(self) -> None:
        super().keep_totals()
        if self.totals.size:
            self._hold_starts()

    @property
    def parameters(self) -> np.ndarray:
        further = ceilings_of(self.model.system).variables
        return np.hstack([self.table, self.inverse_ceilings[:, further]]) if further else self.table

    @property
    def state(self) -> np.ndarray:
        return np.where(self.stopped[:, None], np.nan, self.released(self.held))

    @property
    def logs(self) -> np.ndarray:
        return np.where(self.stopped[:, None], np.nan, self.logs_of(self.held[:, None])[:, 0])

    @property
    def extinct(self) -> np.ndarray:
        if not (self.stalled.any() and self.model.system.is_fragile):
            return np.zeros(len(self), bool)
        with np.errstate(all="ignore"):
            return self.stalled & vanished(self).all(axis=1)

    @property
    def guarded(self) -> np.ndarray:
        """The populations that are held as logarithms only in deep troughs."""
        return self.kept & ~np.array(self.logarithmic)

    @property
    def is_log(self) -> np.ndarray:
        return self.logarithmic | self.guarded & (self.held < 0)

    def released(self, held: np.ndarray, variables: slice = slice(None)) -> np.ndarray:
        """Held values, indexed [orbit, ..., variable], as plain states."""
        states, guarded = held.copy(), self.guarded
        for column, i in enumerate(range(self.n)[variables]):
            values = held[..., column].T
            if (inverse := self.inverse_ceilings[:, i]).any():
                odds = np.exp(np.where(inverse > 0, values.clip(max=at.LARGEST_ODDS), values))
                states[..., column] = (odds / (1 + inverse * odds) * self.signs[:, i]).T
            elif self.logarithmic[i]:
                states[..., column] = (np.exp(values) * self.signs[:, i]).T
            elif (deep := guarded[:, i] & (values < 0)).any():
                states[..., column] = np.where(deep, np.exp(values * deep), values).T
        return states

    def logs_of(self, held: np.ndarray) -> np.ndarray:
        """Held values, indexed [orbit, record, variable], as the logarithms of populations.

        Under a ceiling it is that of ``x*(1 - x/ceiling)``, which is rare at both ends.
        """
        logs = np.where(self.signs[:, None] == 0, -np.inf, held)
        if self.inverse_ceilings.any():
            with np.errstate(all="ignore"):
                logs -= 2 * np.logaddexp(0, held + np.log(self.inverse_ceilings[:, None]))
            logs[held >= _AT_CEILING] = -np.inf
        for i in np.flatnonzero(~np.array(self.logarithmic)):
            with np.errstate(divide="ignore", invalid="ignore"):
                own = np.where(held[..., i] < 0, held[..., i], np.log(held[..., i]))
            logs[..., i] = np.where(self.kept[:, i, None], own, np.nan)
        return logs

    def rates(self, ahead: float = 0.0) -> np.ndarray:
        """How fast ``held`` is changing: beside a switch, ``ahead`` of it (1) or behind (-1)."""
        recipe = write_recipe("flow", self.model.system, False, bool(self.guarded.any()))
        t = self.t * (1 + 4 * at.HAIR * ahead) if recipe.switches else self.t
        is_log, capped = self.is_log, self.inverse_ceilings > 0
        scales = np.where(capped, self.held.clip(max=at.LARGEST_ODDS), self.held) * is_log
        values = np.where(is_log, self.signs, self.held)
        if recipe.deep is None:
            rates = recipe.program(t, *(values * np.exp(scales)).T, *self.parameters.T)
        else:
            rates = recipe.deep(t, *values.T, *self.parameters.T, *scales.T)
        return np.where(self.signs == 0, 0.0, rates)

    def nudge(self, shares: np.ndarray) -> None:
        self.held = self.held + shares * np.where(self.is_log, 1.0, self.held)

    def vary(self, rows: Any, finer: bool = True) -> None:
        own = self.tolerance[rows]
        less, more = np.minimum(own / FINER, FINE_ENOUGH), own * FINER
        self.tolerance[rows] = np.where((less < 1e-14) | (not finer) & (more < 1e-6), more, less)

    def follow_tangents(self, count: int) -> None:
        self.vectors, self.renormalise = count, True
        self.tangents = self.frame(self.n, count)

    def follow_derivative(self) -> None:
        """From now on ``tangents[k, j]`` is the derivative of state ``k`` by its present x_j."""
        self.vectors, self.renormalise, self.totals = self.n, False, self.totals[:, :0]
        self.tangents = np.tile(np.eye(self.n), (len(self), 1, 1))

    def resumed(self, rows: np.ndarray, t: np.ndarray, held: np.ndarray) -> Self:
        """These rows, put back at recorded points from which a step was once accepted."""
        part = self.take(rows)
        part.t, part.held, part.next_step = t.copy(), held.copy(), part.longest_step.copy()
        part.stopped_at, part.vectors = np.full(len(part), np.nan), 0
        part.stalled = np.zeros(len(part), bool)
        part.tangents = part.tangents[:, :0]
        return part

    def sample(
        self, count: int, every: Any, variable: int | None = None, logs: bool = False
    ) -> Samples:
        chosen = slice(None) if variable is None else slice(variable, variable + 1)
        held, growth = self.sample_held(count, every)
        samples = Samples(self.released(held[..., chosen], chosen), growth)
        return samples._replace(logs=self.logs_of(held)) if logs else samples

    def sample_held(self, count: int, every: Any) -> tuple[np.ndarray, np.ndarray]:
        """The states as they are held, and the growth of the tangent vectors."""
        records = self._run(at.MARKS, count, every, self._rows.growth, self.vectors + 1 + self.n)
        return records[..., self.vectors + 1 :], records[..., : self.vectors]

    def sample_at(self, times: np.ndarray) -> np.ndarray:
        """Move on through these times, which rise from after the present, and give the states."""
        shape = len(times), times[0] - self.t, self._rows.time, 1 + self.n
        return self.released(self._run(at.MARKS, *shape, times=times)[..., 1:])

    def steps(self, count: int, until: Any, watchdog: Watchdog | None = None) -> np.ndarray:
        """The time and held state after each of the next ``count`` steps, stopping at ``until``."""
        return self._run(at.STEPS, count, until, self._rows.time, 1 + self.n, watchdog=watchdog)

    def brackets(self, variable: int, count: int, until: Any) -> np.ndarray:
        """Time and held state at both ends of the next ``count`` steps that hold a maximum."""
        records = self._run(at.PEAKS, count, until, self._rows.bracket, 2 * (1 + self.n), variable)
        return records.reshape(len(self), count, 2, 1 + self.n)

    @property
    def _rows(self) -> at.FlowRows:
        parameters = self.table.shape[1] + len(ceilings_of(self.model.system).variables)
        return at.flow_rows(self.n, parameters + self.totals.shape[1] * (self.n + 1), self.vectors)

    def _run(
        self,
        mode: int,
        count: int,
        length: Any,
        first: int,
        width: int,
        watched: int = 0,
        watchdog: Watchdog | None = None,
        times: np.ndarray | None = None,
    ) -> np.ndarray:
        """Run the kernel. ``length`` is the time between marks, or else the time to stop at."""
        check_memory(float(len(self)) * count * width)
        kernel, rows = self.kernel(bool(self.guarded.any())), self._rows
        began, marks = self.t, mode == at.MARKS
        length = np.broadcast_to(length, len(self))
        end = began + length * count if marks else length
        memory = at.Memory(len(self), rows.total)
        memory[at.STATUS] = np.where(self.stopped, at.ESCAPED, at.RUNNING)
        memory.array[-1, at.STATUS, (len(self) - 1) % at.LANES + 1 :] = at.FINISHED
        memory[at.NEXT_STEP], memory[at.LONGEST_STEP] = self.next_step, self.longest_step
        memory[at.LAST_WISH] = self.next_step
        memory[at.TARGET] = began + length if marks else end
        memory[at.ORIGIN], memory[at.EVERY], memory[at.TOLERANCE] = began, length, self.tolerance
        memory[rows.parameters], memory[rows.signs] = self.constants(), self.signs
        memory[rows.kept], memory[rows.alive] = self.guarded, np.where(self.signs, _ALL_BITS, 0.0)
        memory[rows.time], memory[rows.state] = began, self.held
        memory[rows.state + self.n] = self.tangents.reshape(len(self), -1)

        out = np.full((len(self), count, width), np.nan)
        if times is not None:
            out[..., 0], end = times, np.full(len(self), times[-1])
        budget = 2 ** max(4, 13 - (rows.size // 4).bit_length())  # some milliseconds a block
        budget = int(min(budget, self.patience))
        how = (self.vectors, mode, count, first, width, watched, self.renormalise, budget)
        watchdog = watchdog or Watchdog(self, end)
        with Progress("Integrating") as progress:
            while True:
                kernel(memory, out, *how)
                if self.patience < np.inf:
                    spent = self.work + memory[at.WORK] >= self.patience
                    lanes = memory.array[:, at.STATUS]
                    rows_spent = np.flatnonzero(spent & (memory[at.STATUS] == at.RUNNING))
                    lanes[np.divmod(rows_spent, at.LANES)] = at.ESCAPED
                self.t, status = memory[rows.time], memory[at.STATUS]
                if watchdog.is_due(budget):
                    self.held = memory.rows(rows.state, self.n)
                    # A run that records its steps stops for room, and is then resumed.
                    going = status != at.ESCAPED if mode == at.STEPS else status == at.RUNNING
                    for row in watchdog.hopeless(going):
                        memory.array[row // at.LANES, at.STATUS, row % at.LANES] = at.ESCAPED
                        status[row] = at.ESCAPED
                if not (running := status == at.RUNNING).any():
                    break
                progress.reach(np.min((self.t - began)[running] / (end - began)[running]))

        self.held, self.next_step = memory.rows(rows.state, self.n), memory[at.NEXT_STEP]
        if self.vectors:
            flat = memory.rows(rows.state + self.n, self.vectors * self.n)
            self.tangents = flat.reshape(self.tangents.shape)
        self.work = self.work + memory[at.WORK]
        if (new := (status == at.ESCAPED) & ~self.stopped).any():
            self.stalled = self.stalled | new & has_stalled(self)
            self.stopped_at = np.where(new, self.t, self.stopped_at)
        return out
