"""The equations whose solutions form a branch, and those of equilibria in particular."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import sympy as sp

from ...engine.limits import lifted
from ...systems import Model
from ...systems.algebra import derivative, per_capita
from ...systems.program import Program
from ...systems.system import System

SIDE_EFFORT, ALL_EFFORT = 9_000, 40_000
"""After the first no side branch is begun, and after the second nothing is."""


class Effort:
    """The work done on periodic orbits, counted in about a millisecond's worth of operations, so
    that every machine gives up at the same place."""

    spent = 0.0

    def is_spent(self, limit: float) -> bool:
        return self.spent > limit and not lifted.get()


@dataclass(frozen=True, eq=False)
class Family:
    """A flow or map, a typical size for each variable, and the range of one parameter, if any.

    A *position* is a place in that range: 0 at ``low`` and 1 at ``high``.
    """

    model: Model
    scale: np.ndarray
    index: int | None = None
    low: float = 0.0
    high: float = 1.0
    effort: Effort = field(default_factory=Effort)
    haste: float = 1.0  # by which steps may be longer, if the branches will not be drawn

    @cached_property
    def kept(self) -> np.ndarray:
        """The variables that are populations all through the range."""
        return self.model.populations(np.array([*map(self.parameters, (0.0113, 0.5137, 0.9871))]))

    def value(self, position: float) -> float:
        return float(self.low + position * (self.high - self.low))

    def position(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def parameters(self, position: float) -> np.ndarray:
        row = self.model.parameter_values
        if self.index is not None:
            row[self.index] = self.value(position)
        return row


class Linearised(NamedTuple):
    """A curve's residual and its derivative, with the model's Jacobian over each segment."""

    residual: np.ndarray
    derivative: np.ndarray
    blocks: np.ndarray


class Curve(ABC):
    """Equations in one more unknown than their number. The last unknown is the position.

    The unknowns begin with the state at one or more nodes. A population that is exactly zero stays
    so and is no unknown, which keeps the equations regular on an axis that is never hyperbolic.
    The rest are held as ``asinh(x/scale)``, or as ``log|x|`` where ``signs`` is not zero.

    Attributes
    ----------
    alive
        Which variables are unknowns.
    loops
        The steps or forcing periods in one period, or the turns that a limit cycle makes.
    """

    noise = 1e-9  # a growth rate so small, relatively, may be only error
    is_steady = False  # whether it is made of equilibria
    is_cycle = False  # whether this is a limit cycle, whose period is an unknown

    def __init__(self, family: Family, states: np.ndarray, loops: int = 1):
        self.family, self.model, self.loops = family, family.model, loops
        self.nodes, self.n = states.shape
        self.populations = np.array([self.rate(i) is not None for i in range(self.n)])
        self.alive = ~(self.populations & (states == 0).all(axis=0))
        self.signs = np.zeros(states.shape)
        self.width = int(self.alive.sum())
        self.size = self.nodes * self.width
        self.weight = self.nodes**-0.5  # so that distances do not depend on the number of nodes

    def rate(self, variable: int) -> sp.Expr | None:
        return self.model.system.per_capita[variable]

    def held(self, states: np.ndarray) -> np.ndarray:
        """The states as unknowns, indexed [node, variable]; NaN for a population's wrong sign."""
        plain = np.arcsinh(states / self.family.scale)
        return np.where(self.signs == 0, plain, np.log(states * self.signs))[..., self.alive]

    def slope(self, states: np.ndarray) -> np.ndarray:
        """The derivative of each variable by its held form."""
        return np.where(self.signs == 0, np.hypot(states, self.family.scale), states)

    def pack(self, states: np.ndarray, period: float, position: float) -> np.ndarray:
        clock = [np.log(period)] if self.is_cycle else []
        return np.concatenate([self.held(states).ravel() * self.weight, clock, [position]])

    def grid(self, unknowns: np.ndarray) -> np.ndarray:
        """The held states among the unknowns, indexed [node, living variable]."""
        return unknowns[: self.size].reshape(self.nodes, self.width) / self.weight

    def states(self, unknowns: np.ndarray) -> np.ndarray:
        held = np.zeros((self.nodes, self.n))
        held[:, self.alive] = self.grid(unknowns)
        plain = self.family.scale * np.sinh(held)
        return np.where(self.signs == 0, plain, self.signs * np.exp(held))

    def duration(self, unknowns: np.ndarray) -> float:
        """The time, or the steps, that one period takes."""
        return float(self.loops)

    @property
    @abstractmethod
    def has_multipliers(self) -> bool:
        """Whether stability is decided by the unit circle, and not by the imaginary axis."""

    @abstractmethod
    def linearise(self, unknowns: np.ndarray) -> Linearised: ...

    @abstractmethod
    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The eigenvalues or multipliers of the living variables, less a limit cycle's 1."""

    def invasion(self, blocks: np.ndarray) -> np.ndarray:
        """The eigenvalue or multiplier with which each absent population would grow."""
        return np.diagonal(blocks, axis1=1, axis2=2).prod(axis=0)[~self.alive]

    def growth(self, spectrum: np.ndarray) -> np.ndarray:
        """For each eigenvalue or multiplier, a number that is positive if it is unstable."""
        return np.abs(spectrum) - 1 if self.has_multipliers else spectrum.real


class Steady(Curve):
    """Equilibria of a flow, or fixed points of a map.

    A living population is divided out of its own equation, so the branch passes smoothly through
    the axis where it meets the branch without that population.
    """

    is_steady = True

    @property
    def has_multipliers(self) -> bool:
        return self.model.kind == "map"

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        family, n, width = self.family, self.n, self.width
        state, alive = self.states(unknowns)[0], tuple(np.flatnonzero(self.alive).tolist())
        program = steady_program(self.model.system, self.has_multipliers, alive, family.index)
        numbers = program(0.0, *state, *family.parameters(unknowns[-1]))
        by_unknowns = np.append(self.slope(state)[0, self.alive], family.high - family.low)
        matrix = numbers[width + n * n :].reshape(width, width + 1) * by_unknowns
        return Linearised(numbers[:width], matrix, numbers[width : width + n * n].reshape(1, n, n))

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        return np.linalg.eigvals(blocks[0][self.alive][:, self.alive])


@lru_cache(maxsize=256)
def steady_program(system: System, is_map: bool, alive: tuple[int, ...], index: int) -> Program:
    """The reduced equations, the model's Jacobian, and the reduced equations' derivatives."""
    living = [system.variables[i] for i in alive]
    equations = []
    for i, x in zip(alive, living, strict=True):
        equation, rate = system.rhs[i] - int(is_map) * x, system.per_capita[i]
        rate = None if rate is None else rate - int(is_map)
        while rate is not None and rate != 0:
            equation, rate = rate, per_capita(rate, x)
        equations.append(equation)
    unknowns = [*living, system.parameters[index]]
    slopes = [derivative(equation, z) for equation in equations for z in unknowns]
    return system.program([*equations, *system.jacobian, *slopes])
