"""Newton's method from many guesses at once, indifferent to the units of the variables."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ...systems import Model
from ...systems.algebra import derivative, magnitude
from ...systems.program import Program
from ...systems.system import System

ROUNDING = 8 * float(np.finfo(float).eps)


class Residuals(NamedTuple):
    """Equations at many points: their values, Jacobians, and the values' rounding errors."""

    value: np.ndarray
    jacobian: np.ndarray
    noise: np.ndarray

    def vanishing(self, slack: float = 1.0) -> np.ndarray:
        """Whether each equation is zero, as nearly as the arithmetic can tell."""
        return (np.abs(self.value) <= slack * self.noise) & np.isfinite(self.value)


class Equations:
    """Expressions that should be zero, ready to evaluate at rows of states."""

    def __init__(self, expressions: Sequence[sp.Expr], system: System):
        stable = list(map(system.accurate, expressions))
        slopes = [derivative(f, x) for f in stable for x in system.variables]
        inputs = [*system.variables, *system.parameters]
        self.program = Program([*stable, *map(magnitude, stable), *slopes], inputs)

    def __call__(self, states: np.ndarray, parameters: np.ndarray) -> Residuals:
        count, n = states.shape
        out = self.program(*states.T, *parameters.T)
        jacobian = out[:, 2 * n :].reshape(count, n, n)
        with np.errstate(all="ignore"):
            moved = np.einsum("kij,kj->ki", np.abs(finite(jacobian)), np.abs(states))
            return Residuals(out[:, :n], jacobian, ROUNDING * finite(out[:, n : 2 * n] + moved))


def on_face(here: Residuals, pinned: np.ndarray) -> Residuals:
    """The equations, with ``x = 0`` in place of the equation of each pinned variable."""
    either = pinned[:, :, None] | pinned[:, None, :]
    jacobian = np.where(either, np.eye(pinned.shape[1]), here.jacobian)
    return Residuals(np.where(pinned, 0.0, here.value), jacobian, np.where(pinned, 0.0, here.noise))


def finite(array: np.ndarray) -> np.ndarray:
    """The array with zero for whatever is infinite or undefined."""
    return np.where(np.isfinite(array), array, 0.0)


def residuals(system: System, kind: str) -> tuple[sp.Expr, ...]:
    """What vanishes at an equilibrium: a flow's rates, or a map's change in one step."""
    if kind == "flow":
        return system.rhs
    return tuple(f - x for f, x in zip(system.undelayed, system.variables, strict=True))


@lru_cache(maxsize=128)
def equilibrium_equations(system: System, kind: str) -> Equations:
    return Equations(residuals(system, kind), system)


def balanced(jacobian: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """``(A, rows, columns)`` with ``A = rows * J * columns`` of order one, and invertible.

    A trace of a fixed matrix is added, so that on a line of roots there is still a step to take.
    """
    scaled = finite(jacobian * sizes[:, None, :])
    rows = np.einsum("kij->ki", np.abs(scaled))
    rows = 1 / np.where(rows > 1e-290, rows, 1.0)
    scaled *= rows[:, :, None]
    columns = np.einsum("kij->kj", np.abs(scaled))
    columns = 1 / np.where(columns > 1e-290, columns, 1.0)
    return scaled * columns[:, None, :] + _jitter(sizes.shape[1]), rows, columns * sizes


@lru_cache
def _jitter(n: int) -> np.ndarray:
    return 3e-14 * np.linalg.qr(np.random.default_rng(1).normal(size=(n, n)))[0]


def newton(
    evaluate: Callable[[np.ndarray, np.ndarray], Residuals],
    guesses: np.ndarray,
    iterations: int = 50,
) -> np.ndarray:
    """The root reached from each row of ``guesses``, or a row of NaN.

    ``evaluate(states, rows)`` is told which rows are still moving. A point is a root when every
    equation is within its own rounding error of zero.
    """
    x = np.array(guesses, dtype=float)
    roots, rows = np.full_like(x, np.nan), np.arange(len(x))
    sizes = np.where(x == 0, 1.0, np.abs(x))
    first_sizes, before = sizes.copy(), x
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            if not len(rows):
                return roots
            here = evaluate(x, rows)
            done = here.vanishing().all(axis=1)
            roots[rows[done]] = x[done]
            sizes = np.where(x == 0, sizes, np.abs(x))
            matrix, by_row, by_column = balanced(here.jacobian, sizes)
            step = _solve(matrix, finite(here.value * by_row))
            ahead = x - step * by_column
            # What is left of a variable after the step may be the step's own rounding error.
            ahead[np.abs(ahead) < 1e-12 * by_column * np.abs(step).max(axis=1)[:, None]] = 0.0
            outside = ~np.isfinite(here.value).all(axis=1)[:, None]
            ahead = np.where(outside, before + (x - before) / 4, ahead)
            before = np.where(outside, before, x)
            go = ~done & (np.abs(ahead) < 1e60).all(axis=1) & (ahead != x).any(axis=1)
            x, before, sizes, rows = ahead[go], before[go], sizes[go], rows[go]
        # A multiple root at zero is approached for ever, and never reached.
        x = np.where(np.abs(x) < 1e-4 * first_sizes[rows], 0.0, x)
        done = evaluate(x, rows).vanishing().all(axis=1)
    roots[rows[done]] = x[done]
    return roots


def _solve(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.solve(matrices, vectors[..., None])[..., 0]
    except np.linalg.LinAlgError:
        return (np.linalg.pinv(matrices) @ vectors[..., None])[..., 0]


def refine(model: Model, guesses: Any) -> np.ndarray:
    """The equilibrium that Newton's method reaches from each guess, or a row of NaN."""
    equations, values = equilibrium_equations(model.system, model.kind), model.parameter_values
    return newton(lambda x, _: equations(x, values), np.atleast_2d(guesses))
