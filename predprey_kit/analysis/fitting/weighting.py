"""How much each count weighs: all alike, by given weights, or by its standard error."""

from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ...data.observations import Observations
from ...systems.inputs import as_length, choose, shown


class Weighting:
    """The arguments ``weights`` and ``standard_errors``, of which at most one is given.

    Attributes
    ----------
    is_absolute
        Whether they are standard errors, which say how large the scatter is, and not only where.
    columns
        The column that holds them, for each quantity that has one.
    """

    def __init__(self, weights: Any, standard_errors: Any, quantities: Collection[str]):
        if weights is not None and standard_errors is not None:
            raise ValueError("Give weights or standard_errors, since each would set the other.")
        self.is_absolute = standard_errors is not None
        self.word = "standard error" if self.is_absolute else "weight"
        given = standard_errors if self.is_absolute else weights
        if not isinstance(given, Mapping):
            given = {} if given is None else dict.fromkeys(quantities, given)
        self.given = {choose(x, quantities, "counted quantity"): v for x, v in given.items()}
        for value in self.given.values():
            if not isinstance(value, str | Real):
                raise TypeError(
                    f"A {self.word} is a number or the name of a column, not {shown(value)}: "
                    "if there is one for each count, put them in a column of the table."
                )
        self.columns = {x: v for x, v in self.given.items() if isinstance(v, str)}

    def values(self, seen: Observations, used: np.ndarray) -> np.ndarray:
        """The weight or the standard error of each count, checked wherever a count is used."""
        values = seen.beside.copy()
        for i, (x, name) in enumerate(seen.columns.items()):
            if self.is_absolute and x not in self.given:
                raise ValueError(f"{shown(name)} has no standard errors: give them for {x} too.")
            if x not in self.columns:
                values[:, i] = as_length(self.given.get(x, 1), f"The {self.word} of {x}")
            fit = values[:, i] > 0 if self.is_absolute else values[:, i] >= 0
            for row in np.flatnonzero(used[:, i] & ~fit)[:1]:
                found = "missing" if np.isnan(values[row, i]) else f"{values[row, i]:g}"
                raise ValueError(
                    f"The {self.word} of {shown(name)} at {seen.time} {seen.times[row]:.10g} is "
                    f"{found}: give a positive one, or leave that count blank."
                )
        return values
