"""Variables with a ceiling that they cannot cross, as a gene's frequency has in 1.

In ``p' = s*p*(1 - p)`` the rest, ``1 - p``, is a population too, and may return from far below the
rounding error of ``p``. So a flow follows the odds, ``p/(1 - p)``, in place of ``p``: they are a
factor of their own equation, and their logarithm is accurate at both ends.
"""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from .program import Program
from .system import System

_LONGEST_TO_DIVIDE = 100  # operations


class Ceilings(NamedTuple):
    """The variables that have one, and the equations in terms of their odds.

    The odds are ``x/(1 - c*x)``, where ``c`` is a further parameter: one over the ceiling, or zero
    for an orbit that begins outside it and so is followed as usual.

    Attributes
    ----------
    heights
        The program for the ceilings, from the parameters.
    rates
        Each variable's rate: per capita for a factor, and that of the odds under a ceiling.
    inputs, defined
        What a ``Program`` needs in order to read the odds in place of those variables.
    """

    variables: list[int]
    heights: Program
    rates: list[sp.Expr]
    inputs: list[sp.Symbol]
    defined: list[tuple[sp.Expr, sp.Expr]]


@lru_cache(maxsize=256)
def ceilings_of(system: System) -> Ceilings:
    rates = [f if g is None else g for f, g in zip(system.rhs, system.per_capita, strict=True)]
    heights, inputs, defined = {}, [system.time, *system.variables, *system.parameters], []
    for i, x in enumerate(system.variables):
        others = {system.time, *system.variables} - {x}
        # Left to itself, a variable never comes back from its ceiling.
        if system.per_capita[i] is None or not rates[i].has(*others):
            continue
        sums = [part for part in rates[i].atoms(sp.Add) if not part.has(*others)]
        lines = [part for part in sums if part.has(x) and not part.diff(x).has(x)]
        roots = {line: -line.xreplace({x: sp.S.Zero}) / line.diff(x) for line in lines}
        for height in sorted({*roots.values(), sp.S.One}, key=sp.default_sort_key):
            if height.is_positive is not False and (rest := _divided(rates[i], x, height)):
                odds, c, room = sp.symbols("odds c room", cls=sp.Dummy)
                heights[i], rates[i], inputs[1 + i] = height, rest * room, odds
                inputs.append(c)
                defined += [(x, odds / (1 + c * odds)), (room, height - (1 - c * height) * x)]
                gaps = sorted((line for line in lines if roots[line] == height), key=str)
                defined += [(gap, -gap.diff(x) * room / (1 + c * odds)) for gap in gaps]
                break
    program = Program(list(heights.values()), system.parameters)
    return Ceilings(list(heights), program, rates, inputs, defined)


def _divided(rate: sp.Expr, x: sp.Symbol, height: sp.Expr) -> sp.Expr | None:
    """The rate over ``height - x``, if that divides one of its factors."""
    for factor in sp.Mul.make_args(rate):
        short = sp.count_ops(factor) < _LONGEST_TO_DIVIDE
        if short and sp.expand(factor.xreplace({x: height})) == 0:
            quotient = sp.cancel(factor / (height - x))
            if not quotient.xreplace({x: height}).has(sp.nan, sp.zoo):
                return rate / factor * sp.factor_terms(quotient)
    return None
