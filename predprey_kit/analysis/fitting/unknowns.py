"""What a fit adjusts, in coordinates that have no units."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...data.observations import Observations
from ...systems import Model
from ...systems.inputs import as_number, choose, shown

FARTHEST = 40.0  # how far a coordinate may go: a factor of 2e17


def as_names(given: Any, known: Iterable[str], role: str) -> list[str]:
    """One name or several, each once."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if isinstance(given, Mapping):
        raise TypeError(f"Give the {role}s as a list of names, and their values in the model.")
    return list(dict.fromkeys(choose(name, list(known), role) for name in listed))


class Unknowns:
    """Parameters, then starts. A positive one is ``size * exp(u)``, any other ``size * sinh(u)``.

    Attributes
    ----------
    values
        All the model's parameters and then its start, as guessed.
    given
        The same, but with the model's own start.
    indices
        Where each unknown is among them.
    starts
        How many of the unknowns are starts.
    limits
        The lower and the upper bounds, in the model's units.
    """

    def __init__(
        self,
        model: Model,
        seen: Observations,
        names: list[str],
        kept: list[str],
        bounds: Any,
        log: bool,
    ):
        free = [x for x in model.variables if x not in kept]
        ends = _as_bounds(bounds, [*names, *free])
        guess = {**model.parameters, **dict(zip(model.variables, model.start, strict=True))}
        self.given = np.array(list(guess.values()))
        positive, spreads, self.notes = {}, {}, []

        def admit(name: str, value: float, is_positive: bool) -> None:
            low, high = ends.setdefault(name, (0 if is_positive else -np.inf, np.inf))
            guess[name] = min(max(value, low), high)
            positive[name] = guess[name] > 0 and low >= 0

        for name in names:
            admit(name, guess[name], guess[name] > 0)
        signs = [
            [sign if k in names and ends[k][0] < 0 else guess[k] for k in model.parameters]
            for sign in (-1.0, 1.0)
        ]
        populations = model.starting_at(np.ones(len(model.variables))).populations(np.array(signs))
        counted = dict(zip(seen.columns, seen.counts.T, strict=True))
        for x in free:
            counts = counted.get(x, np.array([guess[x]]))
            is_population = populations[model.variable_index(x)] and not (counts < 0).any()
            if is_population and guess[x] == 0 and not counts[0] > 0 and x not in ends:
                self.notes.append(f"{x} starts at 0, as in the model: that start is not fitted.")
                continue
            is_positive = (is_population or (log and x in counted)) and (counts > 0).any()
            usable = counts[counts > 0 if is_positive else ~np.isnan(counts)]
            admit(x, usable[0], is_positive)
            spreads[x] = 0.0 if positive[x] else usable.std()
        if not positive:
            raise ValueError("There is nothing to fit: name a parameter, or free a start.")
        self.names, self.starts = list(positive), len(spreads)
        self.values = np.array(list(guess.values()))
        self.indices = [list(guess).index(name) for name in self.names]
        self.positive = np.array(list(positive.values()))
        self.limits = np.array([ends[name] for name in self.names], dtype=float).T
        self.sizes = np.array([max(abs(guess[k]), spreads.get(k, 0.0)) for k in self.names])

    def coordinates(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            ratios = values / self.sizes
            u = np.where(self.positive, np.log(ratios.clip(0)), np.arcsinh(ratios))
        return u.clip(-FARTHEST, FARTHEST)

    @property
    def guess(self) -> np.ndarray:
        return self.coordinates(self.values[self.indices])

    @property
    def box(self) -> np.ndarray:
        return self.coordinates(self.limits)

    def rows(self, u: np.ndarray) -> np.ndarray:
        """Every parameter and start, for each row of coordinates."""
        rows = np.tile(self.values, (len(u), 1))
        values = self.sizes * np.where(self.positive, np.exp(u), np.sinh(u))
        rows[:, self.indices] = values.clip(*self.limits)
        return rows

    def slopes(self, u: np.ndarray) -> np.ndarray:
        """The change in each unknown for a unit change in its coordinate."""
        return self.sizes * np.where(self.positive, np.exp(u), np.cosh(u))


def _as_bounds(bounds: Any, names: list[str]) -> dict[str, tuple[float, float]]:
    if not isinstance(bounds, Mapping | None):
        raise TypeError("Give bounds as a dictionary, such as {'K': (100, 1000)}.")
    found = {}
    for given, ends in (bounds or {}).items():
        name = choose(given, names, "fitted quantity")
        if not isinstance(ends, tuple | list | np.ndarray) or len(ends) != 2:
            raise TypeError(f"Give the bounds of {name} as (low, high), not as {shown(ends)}.")
        low, high = (
            none if end is None or end == none else as_number(end, f"A bound of {name}")
            for end, none in zip(ends, (-np.inf, np.inf), strict=True)
        )
        if not low < high:
            raise ValueError(
                f"The bounds of {name} leave no room: put the lower first, or to fix {name} "
                "leave it out of what is fitted."
            )
        found[name] = low, high
    return found
