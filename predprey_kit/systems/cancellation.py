"""Rewriting a difference that cancels as a population falls, such as ``1 - exp(-a*P)``.

Each term is split into its value without that population and the change that the population makes.
The values cancel on paper, and the changes are written in forms that are accurate however small.
"""

from functools import lru_cache
from typing import Any

import sympy as sp

from .functions import absolute, expm1, heaviside, log1p, powm1


@lru_cache(maxsize=2**14)
def without_cancellation(expr: Any, variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """The same expression, in a form that keeps its digits as any of the variables nears zero."""
    if not expr.args:
        return expr
    parts = tuple(without_cancellation(part, variables) for part in expr.args)
    expr = expr if parts == expr.args else expr.func(*parts)
    if isinstance(expr, sp.log):
        constant, rest = expr.args[0].as_coeff_Add()
        return log1p(rest) if constant == 1 else expr
    if not expr.is_Add:
        return expr
    inner = sp.Tuple(
        *expr.atoms(sp.Function, sp.Add) - {expr}, *(p.exp for p in expr.atoms(sp.Pow))
    )
    rare = [x for x in variables if inner.has(x)]
    exponents = sorted((part.args[0] for part in expr.atoms(sp.exp)), key=sp.default_sort_key)
    for small in [*([x] for x in rare), rare, *([z] for z in exponents)]:
        if small and expr.is_Add:
            expr = _cancelled(expr, dict.fromkeys(small, sp.S.Zero), variables)
    return expr


def _cancelled(total: sp.Expr, zero: dict[Any, Any], variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """A sum, with the changes in place of those terms whose values at ``zero`` cancel."""
    values = {term: sp.S.One * term.xreplace(zero) for term in total.args}
    values = {term: value for term, value in values.items() if value != 0}
    if len(values) < 2 or sp.Tuple(*values.values()).has(sp.nan, sp.zoo):
        return total
    pieces = {term: sp.expand_mul(value, deep=False) for term, value in values.items()}
    left = sp.Add(*pieces.values()).as_coefficients_dict().keys()
    terms = [term for term in pieces if not left & pieces[term].as_coefficients_dict().keys()]
    if sp.Add(*map(pieces.get, terms)) != 0:
        terms = []
    if (whole := sp.Add(*values.values())) == 0 or sp.expand_mul(whole) == 0:
        terms = list(values)
    changes = [_change(term, zero, variables) for term in terms]
    before, after = sp.Add(*terms), sp.Add(*changes)
    if terms and 0 not in changes:  # in exp(-a*P) - exp(-b*P), the changes cancel at a large P
        better = heaviside(sp.Add(*map(absolute, terms)) - sp.Add(*map(absolute, changes)))
        after = better * after + (1 - better) * before
    return total - before + after


def _change(expr: Any, zero: dict[Any, Any], variables: tuple[sp.Symbol, ...]) -> sp.Expr:
    """The expression less its value at ``zero``."""

    def change(part: sp.Expr) -> sp.Expr:
        return _change(part, zero, variables)

    value = expr.xreplace(zero)
    if value in (0, expr):
        return expr - value
    if expr.is_Add:
        return sp.Add(*map(change, expr.args))
    if expr.is_Mul:
        first, rest = expr.as_two_terms()
        return change(first) * rest + first.xreplace(zero) * change(rest)
    now, then = expr.args[0], expr.args[0].xreplace(zero)
    if expr.is_Pow and now == then:
        return value * expm1(change(expr.exp) * sp.log(now))
    if expr.is_Pow and expr.exp == -1:
        return -change(now) * expr * value
    if isinstance(expr, sp.exp):
        return value * expm1(change(now))
    if isinstance(expr, sp.tanh):
        return sp.tanh(change(now)) * (1 - expr * value)
    if isinstance(expr, sp.sin | sp.cos):
        return 2 * sp.sin(change(now) / 2) * expr.func((now + then) / 2, evaluate=False).fdiff()
    if not then.has(*variables):  # or it too could be zero, and these divide by it
        if expr.is_Pow and not expr.exp.has(*zero):
            return value * powm1(change(now) / then, expr.exp)
        if isinstance(expr, sp.log):
            return log1p(change(now) / then)
    return expr - value
