"""Answers that are a formula."""

import cmath
import numbers
import random
import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy

from predprey_kit.systems.parse import GIVE_A_VALUE, parse

from .answer import WRONG_WAY, Answer, Unreadable, pair
from .relations import claimed, facing, known_side, labels
from .typed import spellings, value_of


def read(text: str, names: Iterable[str]) -> sympy.Expr:
    """A formula in the syntax of a model's equations, with any leading ``name =`` left out."""
    known = list(names)
    try:
        return parse(re.sub(r"^\s*[\w*']+\s*[=≈]", "", text).strip(), known)
    except (ValueError, TypeError) as error:
        mend = f"use only {', '.join(known) or 'numbers'}"
        raise Unreadable(str(error).replace(GIVE_A_VALUE, mend)) from None


def symbol_names(value: Any) -> set[str]:
    """The names of the symbols in a formula, or in lists of formulas."""
    if isinstance(value, list | tuple | set):
        return {name for item in value for name in symbol_names(item)}
    return {symbol.name for symbol in getattr(value, "free_symbols", ())}


class Expression(Answer):
    """A formula, as text or sympy, in any equivalent form.

    Two formulas match when they agree at twelve seeded random points. Symbols match by name.

    Parameters
    ----------
    right
        A sympy expression.
    names
        Symbols that an attempt may use besides those in ``right``.
    ranges
        Where to draw a symbol's values from, if not (0.2, 1.8).
    where
        Abbreviations that an attempt may use, as ``{name: expression}``.
    up_to_factor
        Accept any constant multiple, as for a polynomial that is set to zero.
    side
        "below" or "above", if the answer is a bound, which may then be given as an inequality.
    called
        The question's symbol for the formula, or several, as in "K|capacity".
    """

    def __init__(
        self,
        right: Any,
        *,
        names: Iterable[str] = (),
        ranges: Mapping[str, tuple[float, float]] | None = None,
        where: Mapping[str, Any] | None = None,
        up_to_factor: bool = False,
        side: str = "",
        called: str = "",
        **words: Any,
    ) -> None:
        super().__init__(right, **words)
        self.ranges, self.where = dict(ranges or {}), dict(where or {})
        self.up_to_factor, self.side = up_to_factor, known_side(side)
        self.called, self._labels = called, labels(called)
        formulas = [right, *self.where.values(), *(mistake for mistake, _ in self.mistakes)]
        self.names = sorted({*names, *self.ranges, *symbol_names(formulas)} - set(self.where))
        self.spellings = spellings([*self.names, *self.where])
        self._known: dict[Any, list[complex]] = {}
        generator = random.Random(0)
        self.points: list[dict[str, complex]] = [
            {name: generator.uniform(*self.ranges.get(name, (0.2, 1.8))) for name in self.names}
            for _ in range(12)
        ]
        # An abbreviation may use others, whichever is listed first.
        for name in sorted(self.where, key=self._depth):
            values = self._values(self._claimed(self.where[name])[0][-1])
            for point, value in zip(self.points, values, strict=True):
                point[name] = value

    def _depth(self, name: str) -> int:
        inner = symbol_names(self.where[name]) & set(self.where)
        return 1 + max(map(self._depth, inner), default=0)

    def _claimed(self, given: Any) -> tuple[list[Any], str]:
        """The formulas that an attempt says are the answer, and its inequality."""
        if isinstance(given, str):
            return claimed(given, self.spellings, self._labels, zero=self.up_to_factor)
        if not isinstance(given, sympy.Rel):
            return [given], ""
        if isinstance(given, sympy.Equality) and self.up_to_factor:
            return [given.lhs - given.rhs], ""
        given = given if given.lhs.is_Symbol else given.reversed
        rest, sign = claimed(f"{given.lhs} {given.rel_op} 0", self.spellings, self._labels)
        if rest != ["0"]:
            raise Unreadable("Give the formula alone, or with one symbol on the other side.")
        return [given.rhs], sign

    def _values(self, formula: Any) -> list[complex]:
        """A formula's value at each point."""
        if isinstance(formula, str):
            known = {typed: n for typed, n in self.spellings.items() if n in self.points[0]}
            return [value_of(formula, known, point) for point in self.points]
        if isinstance(formula, numbers.Number) and not isinstance(formula, bool):
            formula = sympy.sympify(
                formula
            )  # never of anything else: it runs text, even in a tuple
        if isinstance(formula, sympy.Poly):
            formula = formula.as_expr()
        if not isinstance(formula, sympy.Expr) or formula.is_Matrix:
            raise Unreadable('The answer is one formula, as text such as "a*x/(1 + x)" or sympy.')
        formula, known = formula.doit(), spellings(symbol_names(formula))
        meaning = {
            name: self.spellings[typed] for typed, name in known.items() if typed in self.spellings
        }
        if strangers := sorted(symbol_names(formula) - set(meaning)):
            allowed = ", ".join([*self.names, *self.where])
            raise Unreadable(f"Write it in terms of {allowed}, without {strangers[0]}.")
        put = (
            {s: sympy.N(point[meaning[s.name]], 30) for s in formula.free_symbols}
            for point in self.points
        )
        return [complex(sympy.N(formula.xreplace(values))) for values in put]

    @property
    def _right(self) -> list[complex]:
        """The answer's value at each point. sympy is slow, so they are kept."""
        if self.right not in self._known:
            self._known[self.right] = self._values(self._claimed(self.right)[0][-1])
        return self._known[self.right]

    def _factor(self, formula: Any) -> complex:
        """The constant by which a formula exceeds the answer, or NaN if there is none."""
        pairs = list(zip(self._values(formula), self._right, strict=True))
        if any(abs(right) < 1e-25 for _, right in pairs):
            return 1 if all(abs(mine - right) < 1e-12 for mine, right in pairs) else cmath.nan
        ratios = [mine / right for mine, right in pairs]
        steady = all(cmath.isclose(ratio, ratios[0], rel_tol=1e-8) for ratio in ratios)
        return ratios[0] if steady and 1e-12 < abs(ratios[0]) < 1e20 else cmath.nan

    def _fault(self, formulas: list[Any]) -> str | None:
        """What to say of the first formula that is not the answer. None if all are."""
        for factor in list(map(self._factor, formulas)):
            if cmath.isnan(factor):
                return ""
            if not self.up_to_factor and abs(factor - 1) >= 1e-8:
                negated = abs(factor + 1) < 1e-8
                return "Check the sign." if negated else "It is out by a constant factor."
        return None

    def matches(self, given: Any) -> bool:
        formulas, sign = self._claimed(given)
        fault = self._fault(formulas)
        return facing(sign, self.side) and fault is None

    def diagnose(self, given: Any) -> str:
        fault = self._fault(self._claimed(given)[0])
        return WRONG_WAY if fault is None else fault

    def for_browser(self) -> dict[str, Any]:
        return {
            "kind": "expression",
            "asks": f"a formula, which may use {', '.join([*self.names, *self.where])}",
            "names": self.spellings,
            "points": [{name: pair(z) for name, z in point.items()} for point in self.points],
            "values": list(map(pair, self._right)),
            "upToFactor": self.up_to_factor,
            "side": self.side,
            "called": self._labels,
        }
