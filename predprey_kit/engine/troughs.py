"""Populations that do not factor out of their equations, inside a flow's kernel.

Such a population is held as itself until it falls below ``DEEP``, and as its logarithm from there.
Since it is never negative, and that logarithm always is, the sign tells the two forms apart.
"""

import math
from functools import partial, reduce
from operator import or_
from typing import Any

from ..systems.wide import DEEP
from . import elementary
from .lanes import Block, Lanes, Mask, called
from .layout import LARGEST_ODDS, FlowRows
from .recipe import Recipe

# A large model needs hundreds of these, and seldom runs them.
exp, log = partial(called, elementary.exp), partial(called, elementary.log)
_SHALLOW = math.log(DEEP) + 20  # well above DEEP, so that a value does not flicker between forms
# A population's row of ``kept`` holds 1. It holds this while the population is pinned at zero by a
# harvest that has nothing left to take, so that the step's end can empty its tangent vectors too.
_PINNED = 2.0


class Troughs:
    """The form in which each lane holds each variable during one step."""

    def __init__(self, recipe: Recipe, block: Block, rows: FlowRows):
        self.recipe, self.block, self.rows = recipe, block, rows
        self.guarded = [i for i, own in enumerate(recipe.logarithmic) if recipe.deep and not own]

    def is_kept(self, i: int) -> Mask:
        return self.block[self.rows.kept + i] > 0.0

    def is_log(self, i: int) -> Mask:
        return self.is_kept(i) & (self.block[self.rows.state + i] < 0.0)

    def either(self, i: int, logarithmic: Lanes, plain: Lanes) -> Lanes:
        """Whichever suits the form of variable ``i``."""
        if i in self.guarded:
            return self.is_log(i).choose(logarithmic, plain)
        return logarithmic if self.recipe.logarithmic[i] else plain

    def clamped(self, i: int, held: Lanes) -> Lanes:
        """A plain value, with any overshoot of zero taken back."""
        return (self.is_kept(i) & (held < 0.0)).choose(0.0, held) if i in self.guarded else held

    def inverse_ceiling(self, i: int) -> Lanes:
        """They follow the parameters: see ``systems.ceilings``."""
        last = self.rows.parameters + self.recipe.parameters
        return self.block[last - len(self.recipe.ceilings) + self.recipe.ceilings.index(i)]

    def capped(self, i: int, held: Lanes) -> Lanes:
        """A logarithm as the equations read it. Odds may grow for ever, without escaping."""
        if i not in self.recipe.ceilings:
            return held
        return (self.inverse_ceiling(i) > 0.0).choose(held.at_most(LARGEST_ODDS), held)

    def value(self, i: int, held: Lanes) -> Lanes:
        if i not in self.guarded and not self.recipe.logarithmic[i]:
            return held
        size = exp(self.capped(i, held))
        return self.either(i, size * self.block[self.rows.signs + i], self.clamped(i, held))

    def parts(self, held: list[Lanes]) -> tuple[list[Lanes], list[Lanes]]:
        """The ``m`` and the ``s`` of each variable, as ``m*exp(s)``."""
        signs, zero = self.block.rows(self.rows.signs, len(held)), self.block.number(0)
        return (
            [self.either(i, signs[i], self.clamped(i, x)) for i, x in enumerate(held)],
            [self.either(i, x, zero) for i, x in enumerate(held)],
        )

    def needs_care(self, held: list[Lanes]) -> Mask:
        """The lanes in which plain arithmetic could underflow to a wrong rate."""
        pairs = zip(held, self.recipe.logarithmic, strict=True)
        rare = [x < math.log(DEEP) for x, own in pairs if own and self.recipe.fragile]
        return reduce(or_, [*map(self.is_log, self.guarded), *rare])

    def held_at_zero(self, i: int, held: Lanes, rate: Lanes) -> Lanes:
        """The rate, unless it is that of a harvest that has nothing left to take."""
        block, rows = self.block, self.rows
        gone = block[rows.state + i].equals(0.0) & held.equals(0.0)
        pinned = gone & self.is_kept(i) & (rate < 0.0)
        block[rows.kept + i] = pinned.choose(_PINNED, block[rows.kept + i].at_most(1.0))
        return pinned.choose(0.0, rate)

    def reform(self, vectors: Any) -> None:
        """Give each value of the trial state the form that suits its size."""
        for i in self.guarded:
            if self.recipe.tangents:  # such a harvest removes any disturbance too
                with self.block.loop(vectors) as v:
                    share = (v + 1) * self.recipe.variables + self.rows.trial + i
                    pinned = self.block[self.rows.kept + i].equals(_PINNED)
                    self.block[share] = pinned.choose(0.0, self.block[share])
            row, is_log = self.rows.trial + i, self.is_log(i)
            new = self.block[row]
            with (self.is_kept(i) & (is_log | (new < DEEP))).if_any():
                sinks = self.is_kept(i) & (new > 0.0) & (new < DEEP)
                plain = sinks.choose(log(new), self.clamped(i, new))
                self.block[row] = is_log.choose((new > _SHALLOW).choose(exp(new), new), plain)

    def release(self, i: int, leaping: Mask) -> Mask:
        """Make a variable plain where its logarithm leaps, as a supply sets in, and say where."""
        lanes, held = leaping & self.is_log(i), self.block[self.rows.state + i]
        self.block[self.rows.state + i] = lanes.choose(exp(held), held)
        return lanes
