"""A batch of orbits of one model, each with its own parameter values and start."""

import copy
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from ..systems import Model
from .compiler import Kernel, kernel_for


class Samples(NamedTuple):
    """Records indexed [orbit, record], NaN once an orbit has stopped.

    ``growth`` holds the logarithm of each tangent vector's stretching since the call began, and
    ``logs``, if they were asked for, those of the populations.
    """

    states: np.ndarray
    growth: np.ndarray
    logs: np.ndarray = np.empty(0)


class Orbits(ABC):
    """Orbits that move on together. Every array attribute has one row an orbit.

    Attributes
    ----------
    table
        The parameter values.
    t
        The present time (steps for a map).
    stopped_at
        When the orbit escaped or stalled, or NaN. An orbit that has stopped moves no more.
    stalled
        Whether it stopped without escaping: at a jump in the equations, or at a zero where they
        have no value.
    kept
        Which variables the equations keep from being negative, unless all are factors anyway.
    totals
        The weights of the conserved sums that the orbit keeps to, indexed [orbit, sum, variable].
    work
        The steps that a flow has tried.
    relative
        The variables that tangent vectors measure as shares of themselves, and so at any depth.
    """

    relative: tuple[int, ...] = ()

    def __init__(self, model: Model, table: np.ndarray | None, starts: np.ndarray | None):
        rows = np.atleast_2d(model.parameter_values if table is None else table)
        states = np.atleast_2d(model.state() if starts is None else starts)
        count = len(rows) if len(states) == 1 else len(states)
        self.model, self.n, self.vectors = model, len(model.variables), 0
        self.table = np.broadcast_to(rows, (count, len(model.parameters))).astype(float)
        self.starts = np.broadcast_to(states, (count, self.n)).astype(float)
        self.t, self.stopped_at = np.zeros(count), np.full(count, np.nan)
        self.stalled, self.work = np.zeros(count, bool), np.zeros(count)
        self.inverse_ceilings = np.zeros(self.starts.shape)
        self.kept, self.totals = np.zeros(self.starts.shape, bool), np.zeros((count, 0, self.n))
        if None in model.system.own_factors:
            self.kept = model.signs.kept(self.table, self.starts)

    def __len__(self) -> int:
        return len(self.t)

    @property
    def stopped(self) -> np.ndarray:
        return ~np.isnan(self.stopped_at)

    @property
    def escaped(self) -> np.ndarray:
        return self.stopped & ~self.stalled

    @property
    def escaped_at(self) -> np.ndarray:
        return np.where(self.stalled, np.nan, self.stopped_at)

    @property
    def extinct(self) -> np.ndarray:
        """Whether an orbit stalled because every variable reached zero."""
        return np.zeros(len(self), bool)

    @property
    def shaken(self) -> np.ndarray:
        """Whether an orbit is being nudged at every step, to keep rounding from trapping it."""
        return np.zeros(len(self), bool)

    @property
    def populations(self) -> np.ndarray:
        """Which variables are kept positive, or are factors of their own equations."""
        return self.kept | [rate is not None for rate in self.model.system.own_factors]

    @property
    def free(self) -> np.ndarray:
        """How many variables are left to vary, once the totals are fixed."""
        return self.n - self.totals.any(axis=2).sum(axis=1)

    def keep_totals(self) -> None:
        """From now on keep each conserved sum at the value that it has at the start."""
        self.totals = self.model.totals(self.table, self.starts)

    def constants(self) -> np.ndarray:
        """What a kernel reads: the parameters, and then each total's weights and value."""
        if not self.totals.size:
            return self.parameters
        sums = np.concatenate([self.totals, self.totals @ self.starts[..., None]], axis=2)
        return np.hstack([self.parameters, sums.reshape(len(self), -1)])

    @property
    def parameters(self) -> np.ndarray:
        return self.table

    def kernel(self, careful: bool) -> Kernel:
        relative = self.relative if self.vectors else ()
        return kernel_for(self.model, self.vectors > 0, careful, self.totals.shape[1], relative)

    def frame(self, size: int, count: int) -> np.ndarray:
        """First tangent vectors, indexed [orbit, vector, variable], that lie within the totals."""
        frame = np.repeat(_generic_frame(size, count)[None], len(self), axis=0)
        if count and self.totals.size:
            frame -= frame @ np.linalg.pinv(self.totals) @ self.totals
        return frame

    def take(self, rows: Any) -> Self:
        """An independent batch of these rows."""
        part = copy.copy(self)
        index = None if isinstance(rows, slice) else np.arange(len(self))[rows]
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                vars(part)[name] = value[rows].copy() if index is None else value.take(index, 0)
        return part

    def put(self, rows: Any, part: Self) -> None:
        """Take back rows that have moved on by themselves, but for their tangent vectors."""
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray) and name != "tangents":
                vars(self)[name] = value.copy()
                vars(self)[name][rows] = getattr(part, name)

    def probe(self) -> Self:
        """An independent copy, without tangent vectors."""
        other = self.take(slice(None))
        other.follow_tangents(0)
        return other

    def advance(self, length: Any) -> None:
        """Move on by this much time, recording nothing."""
        self.sample(1, length)

    @property
    @abstractmethod
    def state(self) -> np.ndarray:
        """The present states; NaN for orbits that have stopped."""

    @property
    @abstractmethod
    def logs(self) -> np.ndarray:
        """The logarithm of each population's size, however small; NaN for other variables."""

    @abstractmethod
    def sample(
        self, count: int, every: Any, variable: int | None = None, logs: bool = False
    ) -> Samples:
        """Move on by ``every`` (a time) ``count`` times, recording the state or one variable."""

    @abstractmethod
    def nudge(self, shares: np.ndarray) -> None:
        """Change each variable by a small share of itself."""

    @abstractmethod
    def vary(self, rows: Any, finer: bool = True) -> None:
        """Give these rows other numerical errors, so that each is a second run of its orbit."""

    @abstractmethod
    def follow_tangents(self, count: int) -> None:
        """From now on carry this many tangent vectors, kept orthonormal."""


@lru_cache(maxsize=8)
def _generic_frame(size: int, count: int) -> np.ndarray:
    """Orthonormal vectors, as rows, that lie in no invariant plane that a model may have."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(size, count)))[0].T
