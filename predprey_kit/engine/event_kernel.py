"""Gillespie's direct method, with a run and its own stream of random numbers in each lane."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import accumulate
from math import inf
from operator import or_
from typing import Any, NamedTuple

import sympy as sp

from ..systems.algebra import rounding
from ..systems.events import read_event
from ..systems.parse import parse
from ..systems.program import Program
from ..systems.system import System
from .elementary import log, operations
from .lanes import Block, Index, Lanes, Mask
from .layout import ESCAPE, LANES
from .machine_code import Part, call

(
    TIME,  # of the latest event
    MARK,  # the next time to be recorded, or infinity once the run is over
    EVERY,  # the time between marks
    RECORDS,  # how many have been written
    CEILING,
    BLAMED,  # the event whose rate stopped the run, or -1
    STREAM,  # four rows: the state of the random numbers
) = range(7)
STATE = STREAM + 4  # the counts, the counts before the latest event, and then the parameters

_ROUNDING = 1e-14  # a rate that is this share of its own terms is zero, as 1 - N/K is at K


class EventRecipe(NamedTuple):
    """The ``program`` gives each event's rate, and then the size of that rate's terms."""

    variables: int
    parameters: int
    program: Program
    taken: list[list[int]]
    changes: list[list[int]]

    def fingerprint(self) -> str:
        return repr([(p.steps, p.outputs) if isinstance(p, Program) else p for p in self])


@lru_cache(maxsize=256)
def event_recipe(system: System, events: tuple[tuple[str, str], ...]) -> EventRecipe:
    variables, parameters = list(map(str, system.variables)), list(map(str, system.parameters))
    rates = [parse(rate, variables + parameters) for _, rate in events]
    program = system.program([g for f in rates for g in (f, rounding(f) * int(f.has(sp.Add)))])
    read = [read_event(event) for event, _ in events]
    taken = [[event.taken.get(x, 0) for x in variables] for event in read]
    changes = [list(map(event.change, variables)) for event in read]
    return EventRecipe(len(variables), len(parameters), program, taken, changes)


def _uniform(block: Block) -> Lanes:
    """A number strictly between 0 and 1, by Blackman and Vigna's xoshiro256+."""
    a, b, c, d = (word.bits() for word in block.rows(STREAM, 4))
    drawn, c, d = a + d, c ^ a, d ^ b
    for i, word in enumerate((a ^ d, b ^ c, c ^ (b << 17), (d << 45) ^ (d >> 19))):
        block[STREAM + i] = word.number()
    return ((drawn >> 12) ^ (1023 << 52)).number() - (1 - 2.0**-53)


def _rates(recipe: EventRecipe, block: Block, state: list[Lanes]) -> Iterator[tuple[Lanes, Mask]]:
    """Each event's rate, and whether that is one that it cannot have."""
    parameters = block.rows(STATE + 2 * len(state), recipe.parameters)
    values = recipe.program.run([block.number(0), *state, *parameters], operations(block))
    for rate, size, taken in zip(values[::2], values[1::2], recipe.taken, strict=True):
        rate = (abs(rate) < size * _ROUNDING).choose(0.0, rate)
        fault = ~((rate >= 0.0) & (rate < ESCAPE))
        if any(taken):  # with nobody to take, even a rate of 0/0 means no event
            absent = reduce(or_, [x < float(k) for x, k in zip(state, taken, strict=True) if k])
            rate, fault = absent.choose(0.0, rate), (absent & (rate > 0.0)) | (~absent & fault)
        yield rate, fault


def _step(recipe: EventRecipe, block: Block) -> Index:
    """One event in each lane that goes on. Not zero if one has passed its mark, or has stopped."""
    n, time, live = recipe.variables, block[TIME], block[MARK] < inf
    state = block.rows(STATE, n)
    rates, faults = zip(*_rates(recipe, block, state), strict=True)
    sums = list(accumulate(rates))
    block[TIME] = live.choose(time - log(_uniform(block)) / abs(sums[-1]), time)
    point = live.choose(_uniform(block), inf) * sums[-1]
    for i, x in enumerate(state):
        after = x
        for total, changes in zip(sums[::-1], recipe.changes[::-1], strict=True):
            after = (point < total).choose(x + float(changes[i]) if changes[i] else x, after)
        block[STATE + i], block[STATE + n + i] = after, x
    stopped = live & reduce(or_, [*faults, *(x >= block[CEILING] for x in state)])
    with stopped.if_any():  # to undo the event is quicker than to make each one wait for this test
        for row, value in [(MARK, inf), (TIME, time), *enumerate(state, STATE)]:
            block[row] = stopped.choose(value, block[row])
        for event, fault in enumerate(faults):
            block[BLAMED] = (stopped & fault).choose(float(event), block[BLAMED])
    return (stopped | (block[TIME] > block[MARK])).any()


def event_parts(recipe: EventRecipe) -> list[Part]:
    """What ``event_loop`` calls: a step of all lanes, a step of one, and which are live."""
    return [
        lambda block, lane: _step(recipe, block),
        lambda block, lane: _step(recipe, block.lanes(lane, 1)),
        lambda block: (block[MARK] < inf).any(),
    ]


def event_loop(memory: Any, out: Any, settings: Any, parts: Any) -> None:
    """The function for numba to compile. It takes up to ``steps`` in each ``stride``th block.

    The counts before an event are written to ``out[run, record]`` for each mark that it passes.
    """
    blocks, rows, samples, n = settings[0], settings[1], settings[2], settings[3]
    steps, first, stride = settings[4], settings[5], settings[6]
    for turn in range((blocks - first + stride - 1) // stride):  # a range's step could raise
        block, left = first + turn * stride, steps
        while left:
            live, last = call(parts[2], memory, settings, (block * rows,)), 0
            if not live:
                break
            while live >> last > 1:
                last += 1
            step = parts[1 if live == 1 << last else 0]
            while left:
                left -= 1
                if call(step, memory, settings, (block * rows, last)):
                    break
            for lane in range(last + 1):
                run, own = block * LANES + lane, block * rows * LANES + lane
                while memory[own + MARK * LANES] < memory[own + TIME * LANES]:
                    record = int(memory[own + RECORDS * LANES])
                    for i in range(n):
                        count = memory[own + (STATE + n + i) * LANES]
                        out[(run * samples + record) * n + i] = count
                    mark = (record + 1) * memory[own + EVERY * LANES]
                    memory[own + MARK * LANES] = mark if record + 1 < samples else inf
                    memory[own + RECORDS * LANES] = record + 1
