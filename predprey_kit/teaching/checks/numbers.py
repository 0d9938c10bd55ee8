"""Answers that are one number."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np

from .answer import WRONG_WAY, Answer, Unreadable, pair
from .relations import claimed, facing, known_side, labels
from .typed import refuse_long, value_of

_IMAGINARY = {"i": "i", "j": "i"}
_STRICT = {("at least", ">"): 1, ("at most", "<"): -1}  # a count above 25 is at least 26
_UNITS = ("time", "year", "day", "step", "generation", "period", "time unit", "unit")


class Precision(NamedTuple):
    """How near a number must be: a ``kind``, which is an argument of `Number`, and its amount."""

    kind: str
    amount: float

    @classmethod
    def chosen(cls, digits: int, **others: float | None) -> Self:
        """The one of the others that is given, or else ``digits``."""
        given = [cls(k, n) for k, n in others.items() if n is not None and n is not False]
        if len(given) > 1:
            raise ValueError(f"Give only one of {' and '.join(kind for kind, _ in given)}.")
        return given[0] if given else cls("digits", digits)

    def about(self, right: complex) -> float:
        """The greatest error allowed."""
        if self.kind == "within":
            return self.amount * (1 + 1e-9)
        if right == 0 and self.kind != "decimals":
            return 1e-9
        if self.kind in ("exact", "percent"):
            return abs(right) * (1e-6 if self.kind == "exact" else self.amount / 100 + 1e-12)
        place = -self.amount
        if self.kind == "digits":
            place += math.floor(math.log10(abs(right)) + 1e-9) + 1
        return 0.5 * 10.0**place * (1.42 if right.imag else 1.001)

    def __str__(self) -> str:
        n, s = f"{self.amount:g}", "s" * (self.amount != 1)
        return {
            "digits": f"right to {n} significant digit{s}",
            "decimals": f"right to {n} decimal place{s}"
            if self.amount
            else "the nearest whole number",
            "within": f"within {n}",
            "percent": f"within {n}%",
            "exact": "exact",
        }[self.kind]


class Number(Answer):
    """A number, real or complex: typed, computed, a fraction, sympy, or text such as "35/13".

    Parameters
    ----------
    digits, decimals, within, percent, exact
        The precision that the question states: significant digits, unless one of the others is
        given. ``exact`` allows one part in a million, for a computed attempt. Give ``within`` or
        ``decimals`` for a computed value that may be zero but for rounding.
    side
        "below" or "above", if the answer is a bound, which may then be given as an inequality.
        "at most" or "at least", if it is a bound on a whole number.
    called
        The question's symbol for the number, or several, as in "r|growth rate".
    followed_by
        The units or remarks that may follow it, in the singular. If neither this nor ``called``
        is given, any unit of time may.
    """

    def __init__(
        self,
        right: Any,
        *,
        digits: int = 3,
        within: float | None = None,
        decimals: int | None = None,
        percent: float | None = None,
        exact: bool = False,
        side: str = "",
        called: str = "",
        followed_by: Iterable[str] | None = None,
        **words: Any,
    ) -> None:
        super().__init__(right, **words)
        self.digits, self.within, self.side, self.called = digits, within, known_side(side), called
        self.precision = Precision.chosen(
            digits, within=within, decimals=decimals, percent=percent, exact=exact
        )
        if followed_by is None:
            followed_by = () if called else _UNITS
        self.followed_by = [followed_by] if isinstance(followed_by, str) else list(followed_by)
        tails = "|".join(map(re.escape, self.followed_by)) or "(?!)"
        self._tail = (
            rf"(?:[\s,;:]+|\s*\(|-)(?:so )?(?:{tails})s?\)?(?=\s*\.?\s*$| or [a-z]+$)"
            rf"|^\s*(?:{tails})s?[,;:]"
        )
        self._labels = labels(called)

    def read(self, given: Any) -> tuple[list[complex], str]:
        """The values that an attempt says are the answer, and its inequality."""
        if isinstance(given, str):
            bare = re.sub(self._tail, "", refuse_long(given), flags=re.IGNORECASE | re.ASCII)
            formulas, sign = claimed(bare, _IMAGINARY, self._labels)
            values = [value_of(formula, _IMAGINARY, {"i": 1j}) for formula in formulas]
            if step := _STRICT.get((self.side, sign)):
                return [value + step for value in values], ""
            return values, sign
        if isinstance(given, np.ndarray) and given.size == 1:
            return self.read(given.item())
        if isinstance(given, list | tuple) and len(given) == 1:
            return self.read(given[0])
        if not isinstance(given, bool | np.bool_):
            try:
                return [complex(given)], ""
            except (TypeError, ValueError):
                pass
        raise Unreadable('The answer is one number, such as 0.25 or "1/4".')

    @property
    def value(self) -> complex:
        """The right answer, as a number."""
        return self.read(self.right)[0][-1]

    def _near(self, values: Iterable[complex], tolerance: float | None = None) -> bool:
        allowed = self.precision.about(self.value) if tolerance is None else tolerance
        return all(abs(value - self.value) <= allowed for value in values)

    def _close(self) -> float:
        """The greatest error that is called close."""
        if self.precision.kind == "exact":
            return 0.01 * abs(self.value)
        return min(30 * self.precision.about(self.value), 0.05 * abs(self.value))

    def matches(self, given: Any) -> bool:
        values, sign = self.read(given)
        return facing(sign, self.side) and self._near(values)

    def diagnose(self, given: Any) -> str:
        values = self.read(given)[0]
        if self._near(values):
            return WRONG_WAY
        if self._near(-value for value in values):
            return "Check the sign."
        return (
            f"Close, but it must be {self.precision}." if self._near(values, self._close()) else ""
        )

    def about(self, other: Any) -> Self:
        """A mistake need not be exact, and a small one must not take in other numbers."""
        moved = super().about(other)
        if self.precision.kind == "exact":
            moved.precision = Precision("digits", 3)
        elif 0 < abs(moved.value) / 4 < self.precision.about(moved.value):
            moved.precision = Precision("percent", 25)
        return moved

    def for_browser(self) -> dict[str, Any]:
        return {
            "kind": "number",
            "asks": "a number",
            "value": pair(self.value),
            "tolerance": float(self.precision.about(self.value)),
            "close": float(self._close()),
            "precision": str(self.precision),
            "side": self.side,
            "called": self._labels,
            "tail": self._tail,
        }
