"""What the numerics need to know of an expression: its slope, its factors and its size."""

from collections.abc import Callable
from typing import Any

import sympy as sp

from .functions import absolute, maximum


def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """The derivative, with ``n*x**(n - 1)`` for sympy's ``n*x**n/x``, which fails at zero."""
    powers = [p for p in expr.atoms(sp.Pow) if not p.exp.is_Number and not p.exp.has(symbol)]
    if not powers:
        return sp.diff(expr, symbol)
    marks = {power: sp.Dummy() for power in powers}
    marked = expr.xreplace(marks)
    result = sp.diff(marked, symbol)
    for power, mark in marks.items():
        if marked.has(mark):
            inner = power.exp * power.base ** (power.exp - 1) * derivative(power.base, symbol)
            result += sp.diff(marked, mark) * inner
    return result.xreplace({mark: power for power, mark in marks.items()})


def per_capita(expr: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The ``g`` of ``expr = x*g``, if ``x`` is a plain factor and so can never reach zero."""
    rate = _divided(expr, x)
    if rate is None:
        return None
    # A logarithm (Gompertz growth) diverges too slowly to carry x across zero.
    on_axis = rate.replace(sp.log, lambda _: sp.Dummy()).xreplace({x: sp.S.Zero})
    return None if on_axis.has(sp.zoo, sp.nan, sp.oo, -sp.oo) else rate


def _divided(expr: Any, x: sp.Symbol) -> sp.Expr | None:
    if expr == x:
        return sp.S.One
    if expr.is_Add:
        terms = [_divided(term, x) for term in expr.args]
        return None if None in terms else sp.Add(*terms)
    if expr.is_Mul:
        for i, factor in enumerate(expr.args):
            if (quotient := _divided(factor, x)) is not None:
                return sp.Mul(*expr.args[:i], quotient, *expr.args[i + 1 :])
    if expr.is_Pow and expr.exp.is_Number and expr.exp >= 1:
        quotient = _divided(expr.base, x)
        return None if quotient is None else quotient * expr.base ** (expr.exp - 1)
    return None


def rounding(expr: Any) -> sp.Expr:
    """A bound on its rounding error, in units of the machine epsilon, to first order."""
    if expr.is_Mul and not expr.is_number:
        sizes = [absolute(f) for f in expr.args]
        errors = {i: e for i, f in enumerate(expr.args) if (e := rounding(f)) != sizes[i]}
        terms = [sp.Mul(*sizes[:i], e, *sizes[i + 1 :]) for i, e in errors.items()]
        return sp.Add(*terms) if terms else sp.Mul(*sizes)
    return _size(expr, rounding, 1)


def magnitude(expr: Any) -> sp.Expr:
    """The size that the expression would have if nothing cancelled: the scale on which to call it
    zero. Unlike ``rounding``, it stays clear of zero at a root that is up to fourfold."""
    if expr.is_Mul and not expr.is_number:
        return sp.Mul(*map(magnitude, expr.args))
    return _size(expr, magnitude, 4)


def _size(expr: Any, size: Callable[[Any], sp.Expr], at_once: int) -> sp.Expr:
    """The size of anything but a product. In a power, so many factors may cancel at once."""
    if expr.is_number or expr.is_Symbol:
        return absolute(expr)
    if expr.is_Add:
        return sp.Add(*map(size, expr.args))
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        k = min(expr.exp, at_once)
        return expr.exp / k * size(expr.base) ** k * absolute(expr.base) ** (expr.exp - k)
    if expr.is_Pow:  # it multiplies the rounding of its base
        return absolute(expr) * maximum(1, absolute(expr.exp) / at_once)
    if isinstance(expr, sp.sin | sp.cos | sp.tanh | sp.log | absolute):
        return absolute(expr) + absolute(expr.fdiff()) * size(expr.args[0])
    return absolute(expr)
