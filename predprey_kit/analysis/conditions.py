"""The Routh–Hurwitz and Jury conditions: stability without finding the eigenvalues."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from ..systems import DelayMap, Model, takes_a_model
from .equilibria import require_autonomous
from .equivalent_map import equivalent_map
from .result import readable, table_text
from .symbolic import coefficients, jacobian, read_point, tidy, wants_numbers

_LARGEST_TO_EXPAND, _LONGEST_TO_SHOW = 4, 60  # rows of a determinant; operations

# Given 1, a1, ..., an, a test yields named matrices, whose determinants must all be positive.
Test = Callable[[Sequence[Any]], Iterator[tuple[str, list[list[Any]]]]]


def _hurwitz(a: Sequence[Any]) -> Iterator[tuple[str, list[list[Any]]]]:
    n = len(a) - 1
    padded = [*a, *[0] * (2 * n)]  # negative indices fall among the zeros too
    for k in range(1, n):
        yield f"H_{{{k}}}", [[padded[2 * j - i + 1] for j in range(k)] for i in range(k)]
    yield f"a_{{{n}}}", [[a[n]]]


def _jury(a: Sequence[Any]) -> Iterator[tuple[str, list[list[Any]]]]:
    n = len(a) - 1
    yield "P(1)", [[sum(a)]]
    yield "(-1)^n P(-1)", [[sum((-1) ** i * value for i, value in enumerate(a))]]
    for k in range(1 + n % 2, n, 2):
        for sign in (-1,) if k == 1 else (-1, 1):  # 1 + an > 0 follows from the others
            yield (
                f"D_{{{k}}}^{'-' if sign < 0 else '+'}",
                [
                    [
                        (a[j - i] if j >= i else 0)
                        + (sign * a[n + k - 1 - i - j] if i + j >= k - 1 else 0)
                        for j in range(k)
                    ]
                    for i in range(k)
                ],
            )


_TESTS = {"Routh–Hurwitz": _hurwitz, "Jury": _jury}


@dataclass(frozen=True, eq=False, repr=False)
class Conditions:
    """Quantities that are all positive exactly when an equilibrium is linearly stable.

    Indexing or unpacking gives the ``expressions``.

    Attributes
    ----------
    values
        The quantities at the model's parameter values, or None if the point is not known.
    """

    title: str
    values: np.ndarray | None
    _matrix: sp.Matrix

    @property
    def holds(self) -> bool:
        """Whether every condition holds at the model's parameter values."""
        if self.values is None:
            raise ValueError("The conditions depend on the point: give one in full, with at=.")
        return bool((self.values > 0).all())

    @cached_property
    def coefficients(self) -> tuple[sp.Expr, ...]:
        """``a1`` to ``an`` of the characteristic polynomial ``z**n + a1 z**(n - 1) + ... + an``."""
        return tuple(map(tidy, coefficients(self._matrix)))

    @cached_property
    def expressions(self) -> tuple[sp.Expr, ...]:
        """The quantities in sympy. Determinants of more than four rows are left unexpanded."""
        inexact = self._matrix.has(sp.Float) or self._matrix.rows > _LARGEST_TO_EXPAND
        if inexact and self.values is not None and not self._matrix.free_symbols:
            return tuple(map(sp.Float, self.values))
        meanings = dict(zip(self._letters, self.coefficients, strict=True))
        return tuple(tidy(form.xreplace(meanings)) for _, form in self._forms)

    def __len__(self) -> int:
        return len(self._forms)

    def __getitem__(self, index: int) -> sp.Expr:
        return self.expressions[index]

    @property
    def _letters(self) -> tuple[sp.Symbol, ...]:
        return tuple(sp.symbols(f"a1:{self._matrix.rows + 1}"))

    @cached_property
    def _forms(self) -> list[tuple[str, sp.Expr]]:
        """Each quantity's name, and its formula in terms of the coefficients."""
        test = _TESTS[self.title]
        matrices = [(name, sp.Matrix(rows)) for name, rows in test([1, *self._letters])]
        return [
            (name, sp.expand(m.det()) if m.rows <= _LARGEST_TO_EXPAND else sp.Determinant(m))
            for name, m in matrices
        ]

    def _rows(self, write: Callable[[Any], str], words: tuple[str, str]) -> list[list[str]]:
        """For each condition its general form, its form for this model if short, and its value."""
        n = self._matrix.rows
        tr, det = words
        plane = [f"1 - {tr} + {det}", f"1 + {tr} + {det}", f"1 - {det}"]
        plane = plane if self.title == "Jury" else [f"-{tr}", det]
        short = n <= _LARGEST_TO_EXPAND and bool(self._matrix.free_symbols)
        rows = []
        for i, (name, form) in enumerate(self._forms):
            general = plane[i] if n == 2 else write(form) if n <= _LARGEST_TO_EXPAND else name
            own = write(self[i]) if short and sp.count_ops(self[i]) <= _LONGEST_TO_SHOW else ""
            if self.values is None:
                rows.append([general, own, "", "must be positive"])
            else:
                verdict = {1: "holds", 0: "borderline", -1: "fails"}[int(np.sign(self.values[i]))]
                rows.append([general, own, readable(self.values[i]), verdict])
        return rows

    def _heading(self) -> str:
        if self.values is None:
            return f"{self.title} conditions"
        return f"{self.title} conditions: {'all' if self.holds else 'not all'} are positive"

    def __repr__(self) -> str:
        return table_text(self._heading(), self._rows(sp.sstr, ("trace", "det")))

    def _repr_latex_(self) -> str:
        lines = [rf"& \textbf{{{self._heading().replace('–', '-')}}}"]
        if (n := self._matrix.rows) != 2:
            terms = {1: "z + a_1", 3: "z^3 + a_1 z^2 + a_2 z + a_3"}
            written = terms.get(n, rf"z^{{{n}}} + a_1 z^{{{n - 1}}} + \dots + a_{{{n}}}")
            lines.append(rf"& P(z) = \det(zI - J) = {written}")
        for general, own, value, verdict in self._rows(sp.latex, (r"\mathrm{tr}\,J", r"\det J")):
            sides = [general, own, value and sp.latex(sp.Float(value, 6))]
            equals = r" \\ & \qquad = " if len(own) > 90 else " = "
            lines.append(rf"& {equals.join(filter(None, sides))} \quad \text{{({verdict})}}")
        body = r" \\[4pt] ".join(lines)
        return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


@takes_a_model
def routh_hurwitz(model: Model, at: Any = None, *, numeric: bool | None = None) -> Conditions:
    """The conditions for every eigenvalue of a flow's Jacobian to have a negative real part.

    In the plane they are ``-trace > 0`` and ``det > 0``. In general they are the Hurwitz
    determinants ``H_1`` to ``H_(n-1)`` of the characteristic polynomial, and its last
    coefficient. ``H_(n-1)`` is zero at a Hopf bifurcation, and the coefficient at a fold.
    The arguments are those of `jacobian`.
    """
    require_autonomous(model, "routh_hurwitz")
    if model.kind != "flow":
        raise TypeError(f"routh_hurwitz is for flows, and this is a {model.kind}: use jury.")
    return _conditions("Routh–Hurwitz", model, at, numeric)


@takes_a_model
def jury(model: Model, at: Any = None, *, numeric: bool | None = None) -> Conditions:
    """The conditions for every eigenvalue of a map's Jacobian to lie inside the unit circle.

    In the plane they are ``1 - trace + det > 0``, ``1 + trace + det > 0`` and ``1 - det > 0``,
    which fail at a fold, a flip and a Neimark–Sacker bifurcation. In general the first two are
    ``P(1)`` and ``(-1)**n P(-1)``, for the characteristic polynomial ``P``, and the rest are
    Jury's inner determinants. A delay map is tested through its `equivalent_map`. The arguments
    are those of `jacobian`.
    """
    if model.kind == "flow":
        raise TypeError("jury is for maps, and this is a flow: use routh_hurwitz.")
    if isinstance(model, DelayMap):
        point = {x: x for x in model.system.variables}
        point |= {} if at is None else read_point(model, at)
        finite_map = equivalent_map(model)
        for x, earlier in zip(finite_map.system.variables, finite_map.system.rhs, strict=True):
            point.setdefault(x, earlier.xreplace(point))
        model, at, numeric = finite_map, point, wants_numbers(at, numeric)
    return _conditions("Jury", model, at, numeric)


def _conditions(title: str, model: Model, at: Any, numeric: bool | None) -> Conditions:
    numbers = jacobian(model, at, numeric=True)
    matrix = numbers if wants_numbers(at, numeric) else jacobian(model, at, numeric=False)
    known = all(entry.is_number and entry.is_real for entry in numbers)
    values = _values(_TESTS[title], np.array(numbers, float)) if known else None
    return Conditions(title, values, matrix)


def _values(test: Test, matrix: np.ndarray) -> np.ndarray:
    """The quantities as numbers, with zero for any that rounding error could account for."""

    def quantities(m: np.ndarray) -> list[float]:
        return [np.linalg.det(np.array(rows, float)) for _, rows in test(list(np.poly(m).real))]

    shakes = np.random.default_rng(0).uniform(-1e-14, 1e-14, (4, *matrix.shape))
    sizes = np.abs(matrix) + np.abs(np.linalg.eigvals(matrix)).max() * np.eye(len(matrix))
    values = np.array(quantities(matrix))
    doubt = np.abs([quantities(m) for m in matrix + sizes * shakes] - values).max(axis=0)
    return np.where(np.abs(values) <= doubt, 0.0, values)
