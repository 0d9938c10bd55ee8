"""Sums of variables that the equations conserve, such as the nitrogen in a closed pond.

The equations are multiplied out into terms, and a weighted sum is conserved if every term drops
out of its rate. That is a proof, since it assumes nothing of what the terms are. Shares, as in the
replicator equation, keep their sum only if it begins at one value, usually 1.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from .algebra import magnitude
from .program import Program
from .system import System

CANCELS = 1e-13
"""A sum this much smaller than its terms is zero."""
_MOST_TERMS, _HIGHEST_POWER = 2000, 11  # a product or a power beyond these stays whole


class Totals(NamedTuple):
    """What a system may conserve, at any parameter values.

    Attributes
    ----------
    matrix
        The coefficient of each term (row) in each variable's change (column), and in
        ``coefficients`` its program of the parameters.
    lone
        For each variable, the coefficient of a term that no other equation has. Unless it is
        zero, the variable is in no total.
    shares
        Groups of variables that may be shares, each with a program of ``(sum, *parameters)``. It
        gives a number that is positive unless the sum returns by itself, then coefficients that
        must all be zero, and then the sizes of their terms.
    """

    matrix: sp.ImmutableMatrix
    coefficients: Program
    lone: Program
    shares: list[tuple[list[int], Program]]

    def weights(self, table: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """The totals that hold, indexed [orbit, total, variable]. Spare rows are zero."""
        count, n = starts.shape
        weights = np.zeros((count, n, n)) if self.lone(*table.T).all() else self._always(table)
        for group, program in self.shares:
            found = program(starts[:, group].sum(axis=1), *table.T)
            holds = (found[:, 0] > 0) & ~_zeroed(*np.split(found[:, 1:], 2, axis=1)).any(axis=1)
            holds[holds] = ~weights[holds][..., group].any(axis=(1, 2))
            weights[holds, group[-1]] = np.isin(range(n), group)
        if not weights.any():
            return weights[:, :0]
        used = weights.any(axis=2)
        order = np.argsort(~used, axis=1, kind="stable")[:, : used.sum(axis=1).max()]
        return np.take_along_axis(weights, order[..., None], 1)

    def _always(self, table: np.ndarray) -> np.ndarray:
        """The sums that hold from any start: what elimination leaves of the single variables."""
        weights, rows = np.tile(np.eye(self.matrix.cols), (len(table), 1, 1)), np.arange(len(table))
        terms = self.coefficients(*table.T).reshape(-1, *self.matrix.shape)
        for term in terms.transpose(1, 0, 2)[:, :, None]:
            left = _zeroed((weights * term).sum(axis=2), np.abs(weights * term).sum(axis=2))
            pivot = (left != 0).argmax(axis=1)
            factors = left / np.where(left.any(axis=1), left[rows, pivot], 1.0)[:, None]
            taken = factors[..., None] * weights[rows, pivot, None]
            weights = _zeroed(weights - taken, np.abs(taken))
        return weights


@lru_cache(maxsize=256)
def totals_of(system: System, kind: str) -> Totals:
    variables, moving = system.variables, (system.time, *system.variables)
    changes = [f - x if kind == "map" else f for f, x in zip(system.rhs, variables, strict=True)]
    terms = [_terms(change, moving) for change in changes]
    rows = {tuple(own.get(term, sp.S.Zero) for own in terms) for each in terms for term in each}
    ordered = sorted(rows, key=lambda row: (-row.count(0), sp.default_sort_key(row)))
    matrix = sp.ImmutableMatrix(ordered or [(0,) * len(variables)])
    shares, total = [], sp.Dummy()
    for group in _groups(terms, variables):
        *others, last = (variables[i] for i in group)
        rate = sp.Add(*(c * term for i in group for term, c in terms[i].items()))
        on_plane = {last: total - sp.Add(*others)}
        left = list(_terms(rate.xreplace(on_plane), moving).values()) or [sp.S.Zero]
        if all(c.has(total) or sp.expand(c) == 0 for c in left):
            # A sum that returns at one fixed rate, as when births replace deaths, needs no help.
            slope = _terms(sp.diff(rate, last).xreplace(on_plane), moving)
            fixed = 1 if slope.keys() - {1} else slope.get(sp.S.One, 0)
            outputs = [fixed, *left, *map(magnitude, left)]
            shares.append((group, Program(outputs, [total, *system.parameters])))
    alone = [row for row in ordered if row.count(0) == len(row) - 1]
    lone = [next((row[i] for row in alone if row[i] != 0), 0) for i in range(len(variables))]
    write = partial(Program, inputs=system.parameters)
    return Totals(matrix, write(list(matrix)), write(lone), shares)


def in_words(variables: Sequence[str], weights: np.ndarray, start: np.ndarray) -> str:
    """One orbit's totals, as in "S + I + R = 763"."""
    sums = []
    for row in weights[weights.any(axis=1)]:
        row = row / row[row != 0][0]
        text = " + ".join(f"{w:.6g}*{x}" for w, x in zip(row, variables, strict=True) if w)
        sums.append(f" {text} = {row @ start:.6g}".replace("+ -", "- ").replace(" 1*", " ")[1:])
    return " and ".join(sums)


def _zeroed(sums: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    return np.where(np.abs(sums) <= CANCELS * sizes, 0.0, sums)


def _terms(expr: Any, moving: Collection[sp.Symbol]) -> dict[sp.Expr, sp.Expr]:
    """Each term of the expression, multiplied out, with its constant coefficient."""
    if not expr.has(*moving):
        return {sp.S.One: expr} if expr != 0 else {}
    if expr.is_Add:
        pairs = [pair for part in expr.args for pair in _terms(part, moving).items()]
    elif expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= _HIGHEST_POWER):
        first, rest = expr.as_two_terms() if expr.is_Mul else (expr.base, expr / expr.base)
        one, other = _terms(first, moving), _terms(rest, moving)
        if len(one) * len(other) > _MOST_TERMS:
            return {expr: sp.S.One}
        pairs = [(x * y, a * b) for x, a in one.items() for y, b in other.items()]
    else:
        return {expr: sp.S.One}
    found = defaultdict(list)
    for term, coefficient in pairs:
        found[term].append(coefficient)
    return {term: c for term, listed in found.items() if (c := sp.Add(*listed)) != 0}


def _groups(terms: list[dict[sp.Expr, sp.Expr]], variables: Sequence[sp.Symbol]) -> list[list[int]]:
    """All the variables, and those that share a term per head, as shares do their mean fitness."""
    having = defaultdict(list)
    for i, x in enumerate(variables):
        for term, coefficient in terms[i].items():
            having[term / x, coefficient].append(i)
    groups = {tuple(group) for group in (*having.values(), range(len(variables)))}
    return sorted((list(group) for group in groups if len(group) > 1), key=lambda g: (len(g), g))
