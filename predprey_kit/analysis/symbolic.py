"""A model's symbols, equations and Jacobian in sympy, for derivations."""

import math
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import tex_greek_dictionary

from ..systems import DelayMap, Model, takes_a_model
from ..systems.display import SHORT_GREEK
from ..systems.inputs import as_fraction, as_number, choose, shown
from ..systems.parse import parse
from ..systems.tokens import BRACKETS
from .equilibria import Equilibrium

# Results are plain sympy, which would typeset eps*x as "epsx" unless told of the letter.
for _name, _letter in SHORT_GREEK.items():
    tex_greek_dictionary.setdefault(_name, "\\" + _letter)

_MOST_TERMS = 1e6  # a bound on the products in a symbolic determinant
_LONGEST_TO_FACTOR, _WIDEST_TO_FACTOR = 250, 3000  # operations; terms when multiplied out


@takes_a_model
def symbols(model: Model, names: str | None = None) -> Any:
    """The model's sympy symbols: its variables and then its parameters, or those named.

    Parameters
    ----------
    model
        Any model.
    names
        Names separated by spaces or commas. One name gives one symbol, not a tuple.

    Examples
    --------
    >>> from predprey_kit import leslie_gower
    >>> x, y, w1, w2, w3, w4 = symbols(leslie_gower())
    >>> symbols(leslie_gower(), "x w1")
    (x, w1)
    """
    if names is None:
        return (*model.system.variables, *model.system.parameters)
    if not isinstance(names, str):
        raise TypeError(f"Give the names as one text, such as 'x y', not as {shown(names)}.")
    words = names.replace(",", " ").split()
    found = tuple(sp.Symbol(choose(word, _names(model), "symbol")) for word in words)
    return found[0] if len(found) == 1 else found


@takes_a_model
def equations(model: Model, at: Any = None, *, numeric: bool | None = None) -> sp.Matrix:
    """The right-hand sides as a sympy column, so that ``f, g = equations(model)``.

    A delay map's lags are dropped, as they are at an equilibrium. The arguments are those of
    `jacobian`. Any expression takes the model's values by ``.subs(model.parameters)``.
    """
    return _placed(sp.Matrix(model.system.undelayed), model, at, numeric)


@takes_a_model
def jacobian(model: Model, at: Any = None, *, numeric: bool | None = None) -> sp.Matrix:
    """The Jacobian as a sympy matrix: a row for each equation, a column for each variable.

    Parameters
    ----------
    model
        Any model. A delay map has a column for each delayed term.
    at
        A point: an equilibrium, or a number, text or sympy expression for each variable, as in
        ``(1, 0)`` or ``("c/d", "a/b")``. A dictionary may give only some of the variables.
    numeric
        Whether to put in the model's parameter values. By default they go in only at a point
        from `equilibria`.

    Examples
    --------
    >>> from predprey_kit import lotka_volterra
    >>> jacobian(lotka_volterra(), at=("c/d", "a/b"))
    Matrix([
    [    0, -b*c/d],
    [a*d/b,      0]])
    """
    system = model.system
    now = {delay.symbol: system.variables[delay.variable] for delay in system.delays}
    return _placed(sp.Matrix(system.jacobian.xreplace(now)), model, at, numeric)


@takes_a_model
def trace(model: Model, at: Any = None, *, numeric: bool | None = None) -> sp.Expr:
    """The trace of the Jacobian, which is the sum of its eigenvalues. See `jacobian`."""
    return tidy(_square(model, at, numeric, "trace").trace())


@takes_a_model
def determinant(model: Model, at: Any = None, *, numeric: bool | None = None) -> sp.Expr:
    """The determinant of the Jacobian, which is the product of its eigenvalues. See `jacobian`."""
    matrix = _square(model, at, numeric, "determinant")
    return tidy((-1) ** matrix.rows * coefficients(matrix)[-1])


def coefficients(matrix: sp.Matrix) -> list[sp.Expr]:
    """``a1`` to ``an`` in ``det(z I - matrix) = z**n + a1 z**(n - 1) + ... + an``."""
    if sp.prod(1 + sum(not e.is_Number for e in row) for row in matrix.tolist()) > _MOST_TERMS:
        raise ValueError(
            "This determinant is too long to write out in symbols: "
            "give a point with at=, and numeric=True."
        )
    # Entries go in as single letters, so that sympy does not try to expand them.
    letters = {entry: sp.Dummy() for entry in matrix if not entry.is_Number}
    plain = matrix.applyfunc(lambda entry: letters.get(entry, entry))
    entries = {letter: entry for entry, letter in letters.items()}
    return [a.xreplace(entries) for a in plain.charpoly(sp.Dummy()).all_coeffs()[1:]]


def tidy(expr: sp.Expr) -> sp.Expr:
    """The expression factored, if that is sure to be quick and makes it little longer."""
    size = sp.count_ops(expr)
    if size > _LONGEST_TO_FACTOR or expr.has(sp.Float) or len(expr.free_symbols) > 10:
        return expr
    fraction = sp.together(expr)
    if sum(map(_terms, sp.Mul.make_args(fraction))) > _WIDEST_TO_FACTOR:
        return expr
    factored = sp.factor(fraction)
    return factored if sp.count_ops(factored) <= 1.25 * size else expr


def _terms(expr: Any) -> float:
    """A bound on the terms that an expression has when multiplied out; infinite at high degree."""
    counts = [_terms(arg) for arg in expr.args]
    if max(counts, default=0) > _WIDEST_TO_FACTOR:
        return math.inf
    if expr.is_Rational:
        return 1 if max(abs(expr.p), expr.q) < 10**12 else math.inf
    if expr.is_Pow or isinstance(expr, sp.exp):
        # To sympy, x**(7/3) and exp(7*x/3) are seventh powers.
        ratios = expr.exp.atoms(sp.Rational)
        power = max((max(abs(r.p), r.q) for r in ratios), default=1)
        return math.comb(int(counts[0]) + power - 1, power) if power <= 12 else math.inf
    return sum(counts) if expr.is_Add else math.prod(counts)


def _square(model: Model, at: Any, numeric: bool | None, tool: str) -> sp.Matrix:
    read = [delay.variable for delay in model.system.delays]
    if isinstance(model, DelayMap) and read != list(range(len(model.variables))):
        raise ValueError(
            f"This delay map has not one delayed term for each variable, so its Jacobian has no "
            f"{tool}: use {tool}(equivalent_map(model))."
        )
    return jacobian(model, at, numeric=numeric)


def _placed(matrix: sp.Matrix, model: Model, at: Any, numeric: bool | None) -> sp.Matrix:
    if at is not None:
        matrix = matrix.xreplace(read_point(model, at))
    if wants_numbers(at, numeric):
        values = {sp.Symbol(name): _exact(value) for name, value in model.parameters.items()}
        matrix = matrix.xreplace(values).evalf()
    if matrix.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise ValueError(
            "The result is not finite there: choose a point at which no denominator is zero."
        )
    return matrix if at is None else matrix.applyfunc(tidy)


def wants_numbers(at: Any, numeric: bool | None) -> bool:
    """A computed equilibrium belongs to the model's values, so by default it brings them along."""
    return isinstance(at, Equilibrium) if numeric is None else numeric


def read_point(model: Model, at: Any) -> dict[sp.Symbol, sp.Expr]:
    """The value that ``at`` gives to each variable that it mentions."""
    if isinstance(at, Equilibrium):
        at = at.state
    if isinstance(at, Mapping):
        names = [choose(str(key), model.variables, "variable") for key in at]
        values = list(at.values())
    else:
        names, values = list(model.variables), _listed(at)
    if len(values) != len(names):
        raise ValueError(
            f"The point has length {len(values)}, but needs {len(names)}: "
            f"give one value for each variable ({', '.join(names)})."
        )
    return {sp.Symbol(x): _coordinate(model, x, v) for x, v in zip(names, values, strict=True)}


def _listed(at: Any) -> list[Any]:
    """The items of a sequence, or of a text such as "(1, 0)"."""
    if not isinstance(at, str):
        return list(at) if hasattr(at, "__len__") else [at]
    items, depth = [""], 0
    for letter in at.strip():
        depth += (letter in BRACKETS) - (letter in BRACKETS.values())
        if letter == "," and depth == 0:
            items.append("")
        else:
            items[-1] += letter
    if len(items) == 1 and "," in at and items[0][0] in BRACKETS:
        inner = _listed(items[0][1:-1])
        return inner if len(inner) > 1 else items
    return items


def _coordinate(model: Model, name: str, value: Any) -> sp.Expr:
    if isinstance(value, str):
        return parse(value, _names(model), f"the value of {name}")
    if isinstance(value, sp.Expr):
        # A student's Symbol("w1", positive=True) would otherwise be a stranger to the model's w1.
        known = [symbol for symbol in value.free_symbols if symbol.name in _names(model)]
        return value.xreplace({symbol: sp.Symbol(symbol.name) for symbol in known})
    return _exact(as_number(value, f"The value of {name}"))


def _exact(value: float) -> sp.Expr:
    """A fraction, if the number is within rounding error of a simple one."""
    fraction = as_fraction(value, 10_000)
    return sp.Rational(fraction) if fraction.denominator <= 10_000 else sp.Float(value)


def _names(model: Model) -> list[str]:
    return [*model.variables, *model.parameters, *["t"] * (model.kind == "flow")]
