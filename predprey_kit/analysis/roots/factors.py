"""A model's equilibrium equations, taken apart into axes, numerators and denominators."""

from functools import lru_cache

import numpy as np
import sympy as sp

from ...systems.algebra import magnitude, per_capita
from ...systems.functions import Piecewise, floor, mod
from ...systems.program import Program
from ...systems.system import System
from .newton import ROUNDING, Equations, balanced, equilibrium_equations, finite, residuals

_LONGEST_TO_CLEAR = 120  # operations in an equation; a common denominator squares the count
_LARGEST_ANGLE = 1e6


class Factors:
    """Each equation as ``x**k * g``, so that either ``x = 0`` or ``g = 0``.

    Attributes
    ----------
    on_axis
        Whether each variable's equation holds wherever that variable is zero.
    whole, reduced, cleared
        The equations as typed; the ``g``; and the ``g`` without their denominators.
    numerators
        The expressions that ``cleared`` evaluates.
    rational
        Whether the equations are ratios of polynomials.
    repeats
        Whether a variable stands inside a periodic function.
    smooth
        Whether each equation is free of kinks and jumps.
    """

    def __init__(self, system: System, kind: str):
        whole, variables = residuals(system, kind), system.variables
        reduced = list(map(_without_axis, whole, variables))
        cleared = list(map(_numerator, reduced))
        at_zero = [f.xreplace({x: sp.S.Zero}) for f, x in zip(whole, variables, strict=True)]
        self.on_axis = np.array(
            [g != f or rest == 0 for f, g, rest in zip(whole, reduced, at_zero, strict=True)]
        )
        self.numerators = tuple(cleared)
        self.rational = all(f.is_rational_function(*variables) for f in whole)
        self.smooth = np.array([not f.has(Piecewise) for f in whole])
        self.whole = equilibrium_equations(system, kind)
        self.reduced = Equations(reduced, system)
        self.cleared = self.reduced if cleared == reduced else Equations(cleared, system)

        parts = sp.Tuple(*whole)
        powers = [p for p in parts.atoms(sp.Pow) if p.exp.is_negative and p.has(*variables)]
        below = [power.base for power in powers] + [sp.cos(f.args[0]) for f in parts.atoms(sp.tan)]
        waves = [f for f in parts.atoms(sp.sin, sp.cos, sp.tan, mod, floor) if f.has(*variables)]
        angles = [f.args[0] / f.args[1] if isinstance(f, mod) else f.args[0] for f in waves]
        inputs = [*variables, *system.parameters]
        self.repeats = bool(waves)
        self._clearances = Program([d / magnitude(d) for d in below], inputs)
        self._angles = Program(angles, inputs)
        terms = [list(map(system.accurate, _terms(f))) for f in whole]
        self._terms = [Program([*each, *map(magnitude, each)], inputs) for each in terms]

    def are_roots(self, states: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Which states are true equilibria: not poles, and not accidents of rounding."""
        good = self.whole(states, values).vanishing(64).all(axis=1)
        good &= (np.abs(self._clearances(*states.T, *values)) > 1e-10).all(axis=1)
        good &= (np.abs(self._angles(*states.T, *values)) < _LARGEST_ANGLE).all(axis=1)
        good[good] = ~self._on_asymptote(states[good], values)
        good[good] = ~self._only_drowned(states[good], values)
        return good

    def _only_drowned(self, states: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Where the rounding error of one term, such as ``(1 - u)*exp(v)`` at a large ``v``, is
        all that hides the others, and Newton's method would move on."""
        drowned = np.zeros(len(states), bool)
        for program in self._terms:
            terms, sizes = np.split(np.abs(program(*states.T, *values)), 2, axis=1)
            definite = np.where(terms > 1e3 * ROUNDING * sizes, terms, 0.0).sum(axis=1)
            drowned |= (definite > 0) & (ROUNDING * finite(sizes).sum(axis=1) > 1e-4 * definite)
        doubtful = states[drowned]
        here = self.whole(doubtful, values)
        matrix, by_row, by_column = balanced(here.jacobian, np.where(doubtful, abs(doubtful), 1.0))
        inverse = np.linalg.pinv(matrix, 0.0)
        step = by_column * np.einsum("kij,kj->ki", inverse, here.value * by_row)
        regular = np.abs(inverse).max(axis=(1, 2), initial=0) < 1e8
        still = regular & (np.abs(step) <= 1e-9 * np.abs(doubtful)).all(axis=1)
        drowned[drowned] = ~still & here.value.any(axis=1)
        return drowned

    def _on_asymptote(self, states: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Far out, ``tanh(x) - 1`` rounds to zero over a whole region.

        A smooth function that truly did so would be zero everywhere.
        """
        n = states.shape[1]
        nudged = states * (1 + 0.1 * np.sqrt(np.arange(2, n + 2) / (n + 1.5)))
        flat = self.whole(nudged, values).vanishing(64) & self.whole(
            states * 1.3, values
        ).vanishing(64)
        flat &= self.smooth & ~(self.on_axis & (states == 0))
        rows = np.flatnonzero(flat.any(axis=1))
        sizes = np.logspace(-12, 12, 13)[:, None] * np.sqrt(np.arange(2, n + 2))
        probes = (np.sign(states[rows, None]) * sizes).reshape(-1, n)
        there = self.whole(probes, values)
        nonzero = (np.abs(there.value) > 1e6 * there.noise).reshape(len(rows), len(sizes), n)
        false = np.zeros(len(states), dtype=bool)
        false[rows] = (flat[rows] & nonzero.any(axis=1)).any(axis=1)
        return false


@lru_cache(maxsize=128)
def factors_of(system: System, kind: str) -> Factors:
    return Factors(system, kind)


def _terms(expr: sp.Expr) -> list[sp.Expr]:
    """The terms of a sum, with a factor that stands outside it multiplied in."""
    factors = sp.Mul.make_args(expr)
    sums = [factor for factor in factors if factor.is_Add]
    if not sums:
        return [expr]
    longest = max(sums, key=sp.count_ops)
    rest = sp.Mul(*(factor for factor in factors if factor is not longest))
    return [term * rest for term in longest.args]


def _without_axis(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    for _ in range(8):
        if (rate := per_capita(expr, x)) is None:
            break
        expr = rate
    return expr


def _numerator(expr: sp.Expr) -> sp.Expr:
    if sp.count_ops(expr) > _LONGEST_TO_CLEAR:
        return expr
    # Sympy would also move exp(-z) and the denominators of constants, which invites overflow.
    hidden = {part: sp.Dummy() for part in expr.atoms(sp.Function)}
    hidden |= {part: sp.Dummy() for part in expr.atoms(sp.Pow) if not part.exp.is_Integer}
    above, below = expr.xreplace(hidden).as_numer_denom()
    return expr if below.is_number else above.xreplace({v: k for k, v in hidden.items()})
