"""Which variables are populations: those that the equations cannot take below zero.

A flow keeps a set of variables non-negative if none of them falls where it is zero and the others
of the set are not negative. A map keeps them so if their next values cannot be negative. Both are
proved by interval arithmetic, at the parameter values in hand.
"""

from functools import lru_cache

import numpy as np
import sympy as sp

from .functions import heaviside
from .intervals import VAST, enclose
from .program import Program
from .system import System
from .terms import Term, write_program

_LONGEST_TO_EXPAND = 200  # operations


class Signs:
    """What can be said of the signs of a system's variables.

    Attributes
    ----------
    on_axis
        Whether each variable's right-hand side is zero wherever the variable is.
    remainders
        The program for terms such as ``N - E - I - R``, which count as further variables.
    least, owners
        The program for the least that each deciding expression can be, given the least that each
        of its inputs is; and the variable behind each input.
    """

    def __init__(self, system: System, is_flow: bool):
        self.system, self.n = system, len(system.variables)
        self.factors = np.array([is_flow and rate is not None for rate in system.per_capita])
        pairs = list(zip(system.undelayed, system.variables, strict=True))
        self.on_axis = np.array([_at_zero(f, x) == 0 for f, x in pairs])
        bounded, symbols, remainders = list(system.rhs), list(system.inputs), {}
        self.owners = [delay.variable for delay in system.delays] or list(range(self.n))
        if is_flow:
            remainders = _remainders(system)
            symbols += [name for name, _ in remainders.values()]
            names = {total: name for total, (name, _) in remainders.items()}
            rates = [f.xreplace(names) for f in system.rhs] + [f for _, f in remainders.values()]
            # Either way of writing a rate may give the better bound.
            bounded = list(map(_at_zero, [*rates, *system.rhs], [*symbols, *system.variables]))
            self.owners = list(range(len(symbols)))
        self.remainders = system.program(list(remainders))
        inputs = [system.time, *symbols, *system.parameters]
        program = Program(list(map(system.accurate, bounded)), inputs)

        def least(lows: list[Term]) -> list[Term]:
            ranges = [(x, x.like(VAST) if i <= len(symbols) else x) for i, x in enumerate(lows)]
            bounds = [low for low, _ in enclose(program, ranges)]
            for i in range(self.n * is_flow):
                bounds[i] = bounds[i].at_least(bounds.pop(len(symbols)))
            return bounds

        self.least = write_program(least, len(inputs))

    def kept(self, table: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """For each row of parameter values with its start, the variables that stay non-negative."""
        if self.factors.all():
            return starts >= 0
        kept = starts >= 0
        if self.remainders.outputs:
            left = self.remainders(0.0, *starts.T, *table.T)
            kept = np.hstack([kept, left >= -1e-12 * np.abs(starts).sum(axis=1, keepdims=True)])
        while kept.any():
            lows = np.where(kept, 0.0, -VAST)[:, self.owners]
            holds = self.least(0.0, *lows.T, *table.T) >= 0
            holds[:, : self.n] |= self.factors
            if holds[kept].all():
                break
            kept = kept & holds
        return kept[:, : self.n]

    def harvested(self, values: np.ndarray, start: np.ndarray) -> np.ndarray:
        """The variables that begin positive, and lose a quota even when nothing is left."""
        zeros, times = np.zeros(len(self.system.inputs)), np.geomspace(1e-3, 1e4, 400)
        rates = self.system.rhs_program(times, *(zeros + 1e-200), *values)
        return (start > 0) & (start >= 0).all() & (rates < -1e-60).any(axis=0)


@lru_cache(maxsize=256)
def signs_of(system: System, kind: str) -> Signs:
    return Signs(system, kind == "flow")


def _at_zero(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Its value at ``x = 0``. What ``heaviside(x)`` switches on has stopped by then."""
    stopped = expr.xreplace({heaviside(x): sp.S.Zero}).xreplace({x: sp.S.Zero})
    return sp.S.One * stopped


def _remainders(system: System) -> dict[sp.Expr, tuple[sp.Symbol, sp.Expr]]:
    """Terms such as ``N - E - I - R`` or ``1 - (S + I)/K``, each of which may be a population in
    disguise, with a name and a rate."""
    found, variables = {}, system.variables
    for total in sorted(sp.Tuple(*system.rhs).atoms(sp.Add), key=sp.default_sort_key):
        weights = {i: sp.diff(total, x) for i, x in enumerate(variables) if total.has(x)}
        if not weights or total.has(system.time):
            continue
        if all(w.could_extract_minus_sign() and not w.has(*variables) for w in weights.values()):
            name = sp.Dummy()
            rate = sum(w * system.rhs[i].xreplace({total: name}) for i, w in weights.items())
            if sp.count_ops(rate) < _LONGEST_TO_EXPAND:
                found[total] = name, sp.expand_mul(rate)
    return found
