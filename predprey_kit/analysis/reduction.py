"""A model with a variable eliminated by each conserved total, as a textbook would solve it.

With a total, every equilibrium or cycle has neighbours for other totals, and none is isolated. The
tools that solve equations therefore work on the reduced model, and restore the rest afterwards.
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
    """The reduced model, the variables that are left in it, and the totals in words."""

    model: Model
    left: list[int]
    totals: str
    program: Program  # of every variable, and then of the size of its terms

    def restored(self, states: np.ndarray, table: np.ndarray | None = None) -> np.ndarray:
        """Whole states, from those of the reduced model and their rows of parameter values."""
        table = self.model.parameter_values if table is None else table
        found = self.program(*np.moveaxis(states, -1, 0), *np.moveaxis(table, -1, 0))
        whole, sizes = np.split(found, 2, axis=-1)
        return np.where(np.abs(whole) <= 100 * CANCELS * sizes, 0.0, whole)


def reduced(model: Model, table: np.ndarray | None = None) -> Reduction | None:
    """By the totals that hold at each row of parameter values, as they are at the model's start."""
    table, start = model.parameter_values[None] if table is None else table, model.state()
    weights, system = model.totals(table, np.tile(start, (len(table), 1))), model.system
    if not weights.any(axis=(1, 2)).all():
        return None
    exact = np.vectorize(lambda value: sp.Rational(as_fraction(value)), [object])
    matrix, totals = sp.Matrix(exact(weights[0])), totals_of(system, model.kind)
    if not np.allclose(weights, weights[0], 1e-12, 0):  # they follow a parameter
        columns = zip(system.parameters, exact(table).T, strict=True)
        fixed = {name: values[0] for name, values in columns if len(set(values)) == 1}
        matrix = sp.Matrix([list(row) for row in totals.matrix.xreplace(fixed).nullspace()])
    if not 0 < matrix.rows < len(start):
        return None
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
    return Reduction(
        model.without({str(x): str(rest) for x, rest in gone.items()}),
        left,
        in_words(model.variables, weights[0], start),
        Program([*whole, *map(magnitude, whole)], inputs),
    )
