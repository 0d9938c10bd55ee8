"""Variables that are factors of their own equations, inside a flow's kernel.

Between steps such a variable is held as its logarithm. Within one, an exponential at every stage
would cost more than most equations do, so the step follows ``w = (x/x0)^(1/32)`` instead. That
change of variable is exact: ``x' = x*g`` becomes ``w' = w*g/32``, and five squarings give ``x``
back. Since ``w`` stays near 1 it is as easy to follow as the logarithm, except where that changes
by more than about 2 in a step. There the lane takes its step in logarithms.

The kernel's slopes and changes are those of ``(w - 1)/bend``, where ``bend`` is 1/32. At a bend of
0 that is the change in the logarithm, so both kinds of step share their arithmetic.
"""

from functools import reduce
from operator import or_
from typing import NamedTuple

from .elementary import SMALL_LOG1P, rough_power, small_log1p
from .lanes import Lanes, Mask, Total
from .layout import BEND, STEP, TOLERANCE
from .troughs import Troughs

_SQUARINGS = 5
_BEND = 2.0**-_SQUARINGS
_FURTHEST = SMALL_LOG1P / _BEND  # the largest change that a bent step may make
# The method's error on the root grows as the eighth power of the change in the logarithm. A change
# below this many times the eighth root of the tolerance costs no more steps than a logarithm would.
_GENTLE = 22.0


class Point(NamedTuple):
    """The variables at one stage. Each is ``gain`` times the value that is ``held``."""

    held: list[Lanes]
    roots: list[Lanes]
    gains: list[Lanes]
    state: list[Lanes]


class Factors:
    """The two kinds of step. A row of zeros in ``BEND`` makes the first one logarithmic."""

    def __init__(self, troughs: Troughs):
        self.troughs, self.block, self.rows = troughs, troughs.block, troughs.rows
        self.is_factor = troughs.recipe.logarithmic

    def point(self, slopes: list[Lanes]) -> Point:
        """Where a whole step at these slopes would lead."""
        block, rows, troughs, bend = self.block, self.rows, self.troughs, self.block[BEND]
        held, roots, gains, state = [], [], [], []
        for i, slope in enumerate(slopes):
            old, change, gain = block[rows.state + i], block[STEP] * slope, block.number(1)
            if self.is_factor[i]:
                held.append((bend > 0.0).choose(old, old + change))
                excess = slope * (block[STEP] * bend)
                roots.append(excess + 1.0)
                gain = self.gain(excess)
                state.append(Total(block[rows.plain + i] * gain))
            else:
                held.append(old + change)
                roots.append(gain)
                state.append(Total(troughs.clamped(i, held[i])))
            gains.append(gain)
        logs = [*map(troughs.is_log, troughs.guarded), *[bend.equals(0.0)] * any(self.is_factor)]
        if logs:
            with reduce(or_, logs).if_any():  # the other lanes get the very same numbers again
                for i, x in enumerate(state):
                    x.set(troughs.value(i, held[i]) * gains[i])
        return Point(held, roots, gains, [x.value for x in state])

    def gain(self, excess: Lanes) -> Lanes:
        """The 32nd power of ``1 + excess``."""
        if all(self.is_factor):
            return reduce(lambda x, _: x * x, range(_SQUARINGS), excess + 1.0)
        # That is quicker, but magnifies the root's rounding to 4e-15: below any tolerance, yet
        # enough to hold up a variable of another kind that has come to rest at zero.
        return reduce(lambda x, _: x * (x + 2.0), range(_SQUARINGS), excess) + 1.0

    def arrive(self) -> tuple[Lanes, Mask]:
        """Turn the changes in ``trial`` into the new state. Returns the largest change in a
        factor, and the lanes in which it was not too large for the kind of step."""
        block, rows, bend = self.block, self.rows, self.block[BEND]
        largest = block.number(0)
        for i, is_factor in enumerate(self.is_factor):
            change = block[rows.trial + i]
            if is_factor:
                largest = abs(change).at_least(largest)
                change = (bend > 0.0).choose(small_log1p(change * bend) * (1 / _BEND), change)
            block[rows.trial + i] = block[rows.state + i] + change
        return largest, ~(largest * bend > SMALL_LOG1P)

    def plan(self, change: Lanes, size: Lanes, running: Mask) -> None:
        """Choose the kind of the next step, from its size and the change made by the last.

        A steady rate costs a logarithm no error, but a root some. Logarithms must take over well
        before that error limits the step, or the steps would never grow long enough for them.
        """
        strictness = rough_power(self.block[TOLERANCE], 3).at_least(_GENTLE / (_FURTHEST / 2))
        gentle = change * size * strictness < self.block[STEP] * _GENTLE
        self.block[BEND] = (gentle | ~running).choose(_BEND, 0.0)
