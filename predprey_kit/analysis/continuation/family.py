"""A model with free parameters, the effort spent on it, and the notes on what was left undone."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...engine.limits import lifted
from ...systems import DelayMap, Model
from ..equivalent_map import equivalent_map
from ..reduction import Reduction, reduced

SIDE_EFFORT, ALL_EFFORT = 9_000, 40_000
"""After the first no side branch is begun, and after the second nothing is."""

SAMPLED = (0.5137, 0.0113, 0.9871, 0.2591, 0.7433)
"""Positions across a range. Round values are avoided, since they are often bifurcation points."""


@contextmanager
def solving() -> Iterator[None]:
    """The matrices are small, and BLAS threads that must wait for a busy core slow them tenfold.
    Overflow is expected of a poor guess, and is dealt with where it happens."""
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        yield


class Effort:
    """The work done on periodic orbits, counted in about a millisecond's worth of operations, so
    that every machine gives up at the same place."""

    spent = 0.0

    def is_spent(self, limit: float = ALL_EFFORT) -> bool:
        return self.spent > limit and not lifted.get()


@dataclass(frozen=True, eq=False)
class Family:
    """A flow or map, and the ranges of any number of its parameters."""

    model: Model
    ranges: Mapping[str, tuple[float, float]]
    reduction: Reduction  # which made the model, and leads back to the user's
    scale: Any = None  # a typical size for each variable
    positive: Any = None  # the variables whose negative solutions are not followed
    effort: Effort = field(default_factory=Effort)
    coarseness: float = 1.0  # by which steps may be longer, if the branches will not be drawn

    @classmethod
    def of(cls, model: Model, ranges: Mapping[str, tuple[float, float]], forced: bool) -> "Family":
        """A user's model as a plain flow or map: without lags or totals, and unless it is to stay
        ``forced``, without a forcing that is switched off."""
        model = equivalent_map(model) if isinstance(model, DelayMap) else model
        table = cls(model, ranges, Reduction(model))._sampled
        reduction = reduced(model if forced else model.unforced(table), table)
        return cls(reduction.model, ranges, reduction)

    @cached_property
    def _sampled(self) -> np.ndarray:
        return self.parameters(np.array([*product(SAMPLED[:3], repeat=len(self.ranges))]))

    def whole(self, states: np.ndarray, positions: Any, relative: bool = False) -> np.ndarray:
        """States, indexed [..., node, variable], with the variables that totals eliminated."""
        return self.reduction.restored(states, self.parameters(positions)[..., None, :], relative)

    @cached_property
    def indices(self) -> list[int]:
        return [*map(self.model.parameter_index, self.ranges)]

    @cached_property
    def bounds(self) -> np.ndarray:
        """The low ends of the ranges, and the high ends."""
        return np.reshape([*self.ranges.values()], (-1, 2)).T

    @cached_property
    def widths(self) -> np.ndarray:
        return self.bounds[1] - self.bounds[0]

    @cached_property
    def populations(self) -> np.ndarray:
        """The variables that are populations all through the ranges."""
        return self.model.populations(self._sampled)

    def values(self, positions: Any) -> np.ndarray:
        return self.bounds[0] * (1 - positions) + self.bounds[1] * positions

    def position(self, value: float) -> float:
        return float((value - self.bounds[0, 0]) / self.widths[0])

    def parameters(self, positions: Any) -> np.ndarray:
        """The values of all the model's parameters, for each row of positions."""
        values, row = self.values(positions), self.model.parameter_values
        table = np.full((*values.shape[:-1], len(row)), row)
        table[..., self.indices] = values
        return table

    def named(self, positions: Any) -> dict[str, float]:
        return dict(zip(self.ranges, self.values(positions).tolist(), strict=True))


class Notes(dict[str, list[tuple[float, ...]]]):
    """Sentences on what a search could not do, each with the positions that its ``{}`` names."""

    def add(self, text: str, *positions: Any) -> None:
        self.setdefault(text, []).extend(tuple(np.ravel(p).round(9)) for p in positions)

    def sentences(self, family: Family) -> list[str]:
        def listed(words: Iterable[str]) -> str:
            return ("{}" if len(family.ranges) == 1 else "({})").format(", ".join(words))

        def rounded(value: float, width: float) -> str:  # to the digits that matter in its range
            return f"{round(value, 4 - int(np.floor(np.log10(width)))) + 0.0:.12g}"

        def where(positions: list[tuple[float, ...]]) -> str:
            rows = (family.values(np.array(row)) for row in sorted(positions))
            texts = list(dict.fromkeys(listed(map(rounded, row, family.widths)) for row in rows))
            more = f" and {len(texts) - 3} more values" * (len(texts) > 3)
            return f"{listed(family.ranges)} = {', '.join(texts[:3])}{more}"

        return [text.replace("{}", where(positions)) for text, positions in self.items()]
