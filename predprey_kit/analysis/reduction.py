"""The plain model whose equations a tool solves, and the way back to the user's.

With a conserved total, every equilibrium or cycle has neighbours for other totals, and none is
isolated. So a variable is eliminated by each total, as in a textbook, and restored afterwards.
"""

from typing import NamedTuple

import numpy as np
import sympy as sp

from ..systems import Model
from ..systems.algebra import magnitude
from ..systems.inputs import as_fraction
from ..systems.program import Program
from ..systems.totals import CANCELS, in_words, totals_of


class Reduction(NamedTuple):
    """The reduced model; the variables that are left in it; and those eliminated that must not be
    negative. ``notes`` tell of the totals."""

    model: Model
    left: list[int] | slice = slice(None)
    populations: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    program: Program | None = None  # of every variable, and then of the size of its terms

    def restored(self, states: np.ndarray, table: np.ndarray, relative: bool = False) -> np.ndarray:
        """Whole states, from the reduced model's and their parameter values; or each variable as
        a share of the terms that make it up."""
        if self.program is None:
            return states
        found = self.program(*np.moveaxis(states, -1, 0), *np.moveaxis(table, -1, 0))
        whole, sizes = np.split(found, 2, axis=-1)
        whole = np.where(np.abs(whole) <= 1e3 * CANCELS * sizes, 0.0, whole)
        return whole / (sizes + 1e-300) if relative else whole


def reduced(model: Model, table: np.ndarray) -> Reduction:
    """By the totals that hold at each row of parameter values, as they are at the model's start."""
    start, system = model.state(), model.system
    weights = model.totals(table, np.tile(start, (len(table), 1)))
    if not weights.any(axis=(1, 2)).all():
        return Reduction(model)
    exact = np.vectorize(lambda value: sp.Rational(as_fraction(value)), [object])
    matrix, totals = sp.Matrix(exact(weights[0])), totals_of(system, model.kind)
    if not np.allclose(weights, weights[0], 1e-12, 0):  # they follow a parameter
        columns = zip(system.parameters, exact(table).T, strict=True)
        fixed = {name: values[0] for name, values in columns if len(set(values)) == 1}
        matrix = sp.Matrix([list(row) for row in totals.matrix.xreplace(fixed).nullspace()])
    if not 0 < matrix.rows < len(start):
        return Reduction(model)
    # A variable that can be absent is best kept, since its zero is then found exactly.
    order = np.lexsort([-np.abs(start), model.signs.on_axis]).tolist()
    solved, pivots = matrix[:, order].rref()
    variables, sums = sp.Matrix(system.variables)[order, :], solved @ sp.Matrix(exact(start[order]))
    gone = {
        variables[j]: variables[j] + (sums - solved @ variables)[i] for i, j in enumerate(pivots)
    }
    left = [i for i, x in enumerate(system.variables) if x not in gone]
    whole = [gone.get(x, x) for x in system.variables]
    inputs = [*(system.variables[i] for i in left), *system.parameters]
    kept = model.signs.kept(table, np.tile(start, (len(table), 1))).all(axis=0)
    note = f"These have {in_words(model.variables, weights[0], start)}, as the start has."
    return Reduction(
        model.without({str(x): str(rest) for x, rest in gone.items()}),
        left,
        tuple(np.setdiff1d(np.flatnonzero(kept), left).tolist()),
        ("These have the totals that the start has." if matrix.free_symbols else note,),
        Program([*whole, *map(magnitude, whole)], inputs),
    )
