"""What every defining system offers, its solutions, and the system of equilibria."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ...systems import Flow
from ...systems.algebra import derivative, per_capita
from ...systems.program import Program
from ...systems.system import System
from .family import Family

AMPLITUDE = 2e-3  # of the first point on a new branch, in the unknowns


class StepControl(NamedTuple):
    """How a kind of curve is traced. These are the values for a branch."""

    first: float = 2 * AMPLITUDE  # the length of the first step
    most_steps: int = 1500  # each way
    longest: float = 0.4
    shortest_at_edge: float = 1e-7
    strides: tuple[float, float] = (0.04, 0.01)  # the most in position: for orbits, for equilibria
    turn: float = 0.25  # the most that the tangent may turn in one step
    spectral_change: float | None = 0.15  # likewise, lest two bifurcations cancel within a step
    margin: float = 1e-6  # by which it overshoots the range, to catch an event on the very end
    slack: float = 1e-12  # a population counts as negative once it is this far below zero
    closest: float = AMPLITUDE  # that an orbit comes to a shorter one, before it has joined it
    wildest: float = 1e100  # the largest multiplier that can be followed


class Linearised(NamedTuple):
    """A system's residual and its derivative, with the model's Jacobian over each segment."""

    residual: np.ndarray
    derivative: np.ndarray
    blocks: np.ndarray


class DefiningSystem(ABC):
    """The unknowns are the state at each node, any unknown period, and the ``free`` positions.

    An absent population stays zero and is no unknown, which keeps the equations regular on an axis
    that is never hyperbolic. The others are scaled to ``asinh(x/scale)``, or to ``log|x|`` where
    ``signs`` is not zero. Methods that take unknowns take rows of them too.
    """

    control = StepControl()
    kind = ""  # the bifurcation that every solution is at, if any
    noise = 1e-9  # a growth rate so small, relatively, may be only error
    cost = 0.0  # the effort of one linearisation, without its linear algebra
    is_steady = False  # whether its solutions are equilibria
    is_cycle = False  # whether they are limit cycles, whose period is an unknown
    has_multipliers = True  # whether the unit circle decides stability, or the imaginary axis

    def __init__(self, family: Family, states: np.ndarray, loops: int = 1, present: Any = None):
        self.family, self.model, self.loops = family, family.model, loops
        self.nodes, self.n = states.shape
        self.factored = np.array([rate is not None for rate in self.model.system.per_capita])
        absent = self.factored & (states == 0).all(axis=0)
        self.present: np.ndarray = ~absent if present is None else present
        self.signs = np.zeros(states.shape)
        self.width = int(self.present.sum())
        self.size = self.nodes * self.width
        self.free = slice(self.size + self.is_cycle, None)
        self.weight = self.nodes**-0.5  # so that distances do not depend on the number of nodes
        self.accuracy = self.noise / 30
        # Curves can be the same only if their systems have the same key.
        self.key: tuple[Any, ...] = (self.is_steady, 0 if self.is_cycle else loops, *self.present)

    def scaled(self, states: np.ndarray) -> np.ndarray:
        """The states as unknowns, indexed [node, variable]; NaN for a population's wrong sign."""
        plain = np.arcsinh(states / self.family.scale)
        return np.where(self.signs == 0, plain, np.log(states * self.signs))[..., self.present]

    def slope(self, states: np.ndarray) -> np.ndarray:
        """The derivative of each variable by its scaled form."""
        return np.where(self.signs == 0, np.hypot(states, self.family.scale), states)

    def pack(self, states: np.ndarray, period: float, positions: Any) -> np.ndarray:
        clock = [np.log(period)] if self.is_cycle else []
        free = np.full(len(self.family.ranges), positions)
        return np.concatenate([self.scaled(states).ravel() * self.weight, clock, free])

    def grid(self, unknowns: np.ndarray) -> np.ndarray:
        """The scaled states among the unknowns, indexed [node, present variable]."""
        shape = (*unknowns.shape[:-1], self.nodes, self.width)
        return unknowns[..., : self.size].reshape(shape) / self.weight

    def states(self, unknowns: np.ndarray) -> np.ndarray:
        scaled = np.zeros((*unknowns.shape[:-1], self.nodes, self.n))
        scaled[..., self.present] = self.grid(unknowns)
        plain = self.family.scale * np.sinh(scaled)
        return np.where(self.signs == 0, plain, self.signs * np.exp(scaled))

    def strobed(self, unknowns: np.ndarray) -> np.ndarray:
        """The states at each step of a map, or at phase 0 of each forcing period."""
        return self.states(unknowns)[..., :: self.nodes // self.loops, :]

    def duration(self, unknowns: np.ndarray) -> Any:
        """The time, or the steps, that one period takes."""
        if self.is_cycle:
            return np.exp(unknowns[..., self.size])
        units = np.ones(unknowns.shape[:-1])
        if isinstance(self.model, Flow) and self.model.is_forced:
            table = np.atleast_2d(self.family.parameters(unknowns[..., self.free]))
            units = self.model.periods(table).reshape(units.shape)
        return self.loops * units

    def asymmetries(self, unknowns: np.ndarray) -> np.ndarray:
        """For each shorter orbit that it may join, a row that is zero if the orbit is that one."""
        own = unknowns[: self.size]
        rows = [(own - np.roll(own, self.size // times)) / 2 for times in self._repeats]
        return np.reshape(rows, (len(rows), self.size))

    @cached_property
    def _repeats(self) -> list[int]:
        """A branch may join only the orbit of half its length, and passes through any other."""
        signs, loops = self.signs, self.nodes if self.is_cycle else self.loops
        divisors = [k for k in range(2, loops + 1 if self.kind else 3) if loops % k == 0]
        return [k for k in divisors if (signs == np.roll(signs, self.nodes // k, axis=0)).all()]

    def boundaries(self) -> Iterator[tuple[str, Callable[["Solution"], float], float]]:
        """Reasons for a curve to end, each with a function and how far below zero it may go."""
        may_fall = self.family.positive & self.present & (self.signs[0] == 0)
        for variable in np.flatnonzero(may_fall).tolist():
            yield "negative", partial(Solution.least, variable=variable), self.control.slack
        if self.family.reduction.populations:
            yield "negative", Solution.least_eliminated, self.control.slack

    @abstractmethod
    def linearise(self, unknowns: np.ndarray) -> Linearised: ...

    @abstractmethod
    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The eigenvalues or multipliers of the present variables, less a limit cycle's 1."""

    def is_exact(self, unknowns: np.ndarray) -> bool:
        """Whether a solution also solves any equation that ``linearise`` has set aside."""
        return True

    def invasion(self, blocks: np.ndarray) -> np.ndarray:
        """The eigenvalue or multiplier with which each absent population would grow."""
        return np.diagonal(blocks, axis1=1, axis2=2).prod(axis=0)[~self.present]

    def growth(self, spectrum: np.ndarray) -> np.ndarray:
        """For each eigenvalue or multiplier, a number that is positive if it is unstable."""
        return np.abs(spectrum) - 1 if self.has_multipliers else spectrum.real

    def unit(self, spectrum: np.ndarray) -> float:
        """The size beside which a growth rate is small or not."""
        return 1.0 if self.has_multipliers else np.abs(spectrum).max()


@dataclass(frozen=True, eq=False)
class Solution:
    """A point of a curve. ``determinant``, of the derivative with the tangent as its last row,
    changes sign where another branch crosses."""

    system: DefiningSystem
    unknowns: np.ndarray
    tangent: np.ndarray
    determinant: float
    spectrum: np.ndarray
    blocks: np.ndarray

    @property
    def position(self) -> float:
        """That of a branch's one parameter."""
        return float(self.unknowns[-1])

    @property
    def positions(self) -> np.ndarray:
        return self.unknowns[self.system.free]

    @property
    def heading(self) -> np.ndarray:
        """The positions' part of the tangent."""
        return self.tangent[self.system.free]

    @cached_property
    def clearance(self) -> float:
        """How far it is inside the ranges."""
        return float(0.5 - np.abs(self.positions - 0.5).max())

    @cached_property
    def states(self) -> np.ndarray:
        return self.system.states(self.unknowns)

    @property
    def duration(self) -> float:
        return float(self.system.duration(self.unknowns))

    @cached_property
    def asymmetry(self) -> float:
        """How far its orbit is from repeating sooner: zero where it is born of a shorter one."""
        return np.linalg.norm(self.system.asymmetries(self.unknowns), axis=1).min(initial=np.inf)

    @cached_property
    def whole_spectrum(self) -> np.ndarray:
        """With that of the absent populations, and the least stable first."""
        whole = np.concatenate([self.spectrum, self.system.invasion(self.blocks)])
        return whole[np.lexsort((-whole.imag, -self.system.growth(whole)))]

    @property
    def changes_stability(self) -> bool:
        """Whether, at a bifurcation, nothing but the critical directions is unstable."""
        whole, system = self.whole_spectrum, self.system
        return bool(len(whole) == 1 or system.growth(whole)[0] <= 1e-4 * system.unit(whole))

    def least(self, variable: int) -> float:
        """A variable's least value at any node, relative to its typical size."""
        return self.states[:, variable].min() / self.system.family.scale[variable]

    def least_eliminated(self) -> float:
        """The same, of the populations that totals have eliminated."""
        family = self.system.family
        shares = family.whole(self.states, self.positions, relative=True)
        return shares[:, list(family.reduction.populations)].min(initial=1)

    def is_negative(self, slack: float = 0.0) -> bool:
        family = self.system.family
        falls = (self.states < -slack * family.scale)[:, family.positive].any()
        return bool(falls or self.least_eliminated() < -slack)

    def reversed(self) -> "Solution":
        return replace(self, tangent=-self.tangent, determinant=-self.determinant)


class Steady(DefiningSystem):
    """Equilibria of a flow, or fixed points of a map.

    A present population is divided out of its own equation, so the branch passes smoothly through
    the axis where it meets the branch without that population.
    """

    is_steady = True

    def __init__(self, family: Family, states: np.ndarray, loops: int = 1, present: Any = None):
        super().__init__(family, states, loops, present)
        self.has_multipliers = self.model.kind == "map"
        self.units = np.where(self.factored, 1, family.scale)[self.present]  # of the equations
        shape = self.has_multipliers, tuple(self.present.tolist()), tuple(family.indices)
        self.program = _steady_program(self.model.system, *shape)

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        family, n, width, rows = self.family, self.n, self.width, unknowns.shape[:-1]
        states, table = self.states(unknowns), family.parameters(unknowns[..., self.free])
        numbers = self.program(0.0, *states[..., 0, :].T, *table.T)
        matrix = numbers[..., width + n * n :].reshape(*rows, width, unknowns.shape[-1])
        matrix[..., :width] *= self.slope(states)[..., self.present]
        matrix[..., width:] *= family.widths
        blocks = numbers[..., width : width + n * n].reshape(*rows, 1, n, n)
        return Linearised(numbers[..., :width] / self.units, matrix / self.units[:, None], blocks)

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        return np.linalg.eigvals(blocks[0][self.present][:, self.present])


@lru_cache(maxsize=256)
def _steady_program(
    system: System, is_map: bool, present: tuple[bool, ...], free: tuple[int, ...]
) -> Program:
    """The reduced equations, the model's Jacobian, and the reduced equations' derivatives."""
    equations, unknowns = [], []
    for i in np.flatnonzero(present).tolist():
        unknowns.append(x := system.variables[i])
        equation, rate = system.rhs[i] - int(is_map) * x, system.per_capita[i]
        rate = None if rate is None else rate - int(is_map)
        while rate is not None and rate != 0:
            equation, rate = rate, per_capita(rate, x)
        equations.append(equation)
    unknowns += [system.parameters[i] for i in free]
    slopes = [derivative(equation, z) for equation in equations for z in unknowns]
    return system.program([*equations, *system.jacobian, *slopes])
