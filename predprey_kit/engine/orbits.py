"""A batch of orbits of one model, each with its own parameter values and start."""

import copy
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from ..systems import Model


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
    work
        The steps that a flow has tried.
    """

    def __init__(self, model: Model, table: np.ndarray | None, starts: np.ndarray | None):
        rows = np.atleast_2d(model.parameter_values if table is None else table)
        states = np.atleast_2d(model.state() if starts is None else starts)
        count = len(rows) if len(states) == 1 else len(states)
        self.model, self.n, self.vectors = model, len(model.variables), 0
        self.table = np.broadcast_to(rows, (count, len(model.parameters))).astype(float)
        self.starts = np.broadcast_to(states, (count, self.n)).astype(float)
        self.t, self.stopped_at = np.zeros(count), np.full(count, np.nan)
        self.stalled, self.work = np.zeros(count, bool), np.zeros(count)
        self.kept = np.zeros(self.starts.shape, bool)
        if None in model.system.own_factors:
            self.kept = model.signs.kept(self.table, self.starts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "escaped_at" in state:  # inside a Run pickled in format 1, which held no logarithms
            state["stopped_at"] = state.pop("escaped_at")  # but those of factors
            count = len(state["t"])
            state |= {"stalled": np.zeros(count, bool), "work": np.zeros(count)}
            state["kept"] = np.zeros(state["starts"].shape, bool)
        vars(self).update(state)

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
    def populations(self) -> np.ndarray:
        """Which variables are kept positive, or are factors of their own equations."""
        return self.kept | [rate is not None for rate in self.model.system.own_factors]

    def take(self, rows: Any) -> Self:
        """An independent batch of these rows."""
        part, index = copy.copy(self), np.arange(len(self))[rows]
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                setattr(part, name, value[index])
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
    def follow_tangents(self, count: int) -> None:
        """From now on carry this many tangent vectors, kept orthonormal."""


@lru_cache(maxsize=8)
def generic_frame(size: int, count: int) -> np.ndarray:
    """Orthonormal vectors, as rows, that lie in no invariant plane that a model may have."""
    return np.linalg.qr(np.random.default_rng(0).normal(size=(size, count)))[0].T
