"""The kernel of a map. A delay map is the same, with a ring of past states for its one state."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce
from operator import or_
from typing import Any

from ..systems.wide import TINY, least_size
from .lanes import Block, Index, Lanes, Total
from .layout import (
    ABREAST,
    AFLOAT,
    BELOW_BOUND,
    BELOW_ESCAPE,
    BOUND,
    ESCAPE,
    LANES,
    SHAKE,
    USUAL,
    map_rows,
)
from .machine_code import Part, call
from .recipe import Recipe
from .tangents import evaluate, finite, orthonormalise, product
from .totals import corrections

_LAGS = 14  # where they begin among the settings


def _step(recipe: Recipe, block: Block, vectors: Any, depth: Any, slot: Any) -> list[Lanes]:
    """Write the next state into ``slot`` of the ring, over the oldest, and return it."""
    n, sources = recipe.variables, list(recipe.reads)
    if recipe.kind == "map":
        depth, slot = 1, 0
    else:
        lags = [block.setting(_LAGS + term) for term in range(len(sources))]
        sources = [
            (slot - lag).wrapped(depth) * n + i for lag, i in zip(lags, sources, strict=True)
        ]
    rows = map_rows(n, recipe.constants, vectors if recipe.tangents else 0, depth)
    past = [block[rows.history + source] for source in sources]
    inputs = [block.number(0), *past, *block.rows(rows.parameters, recipe.parameters)]
    state, jacobian = evaluate(block, recipe.program, inputs, n)
    if recipe.deep:
        state, jacobian = _with_care(recipe, block, inputs, state, jacobian)
    if recipe.tangents:
        jacobian = finite(jacobian) if recipe.fragile else jacobian
        with block.loop(vectors) as v:
            ring = (v + 1) * rows.size + rows.history
            image = product(block, jacobian, [block[ring + source] for source in sources])
            for i, value in enumerate(image):
                block[ring + slot * n + i] = value
    first = rows.history + rows.size
    if recipe.totals:
        shares = corrections(recipe, block, rows.parameters, state, (first, vectors, n))
        state = [x + x * share for x, share in zip(state, shares, strict=True)]
    for i, x in enumerate(state):
        block[rows.history + slot * n + i] = x
    if recipe.tangents:
        orthonormalise(block, first, rows.size, vectors, rows.growth, _size(state) < ESCAPE)
    return state


def _inspect(recipe: Recipe, block: Block, vectors: Any, slot: Any, taken: Index) -> None:
    """Note the first step at which the state is too large, or too small for this kernel."""
    n = recipe.variables
    history = map_rows(n, recipe.constants, vectors if recipe.tangents else 0, 1).history
    newest = history + (0 if recipe.kind == "map" else slot * n)
    state = block.rows(newest, n)
    size, sizes = _size(state), [abs(x) for x in state]
    if recipe.deep:
        rare = reduce(or_, [(x > 0.0) & (x < TINY) for x in sizes])
    else:
        rare = reduce(Lanes.at_most, sizes) < least_size(recipe.fragile)
    with (rare | ~(size < block[BOUND])).if_any():
        # Such an orbit will be run again with care. Until then it must not slow its neighbours
        # with subnormal numbers.
        for i, x in enumerate([] if recipe.deep else state):
            block[newest + i] = (abs(x) < least_size(recipe.fragile)).choose(0.0, x)
        for row, holds in (
            (BELOW_BOUND, size < block[BOUND]),
            (BELOW_ESCAPE, size < ESCAPE),
            (AFLOAT, ~rare),
        ):
            block[row] = holds.choose(block[row], block[row].at_most(block.number(taken)))


def _size(state: list[Lanes]) -> Lanes:
    return reduce(Lanes.__add__, map(abs, state))


def _with_care(
    recipe: Recipe, block: Block, inputs: list[Lanes], state: list[Lanes], jacobian: Any
) -> tuple[list[Lanes], Any]:
    """The new state and the Jacobian, by arithmetic that cannot underflow where that is needed."""
    assert recipe.deep is not None
    past = inputs[1 : 1 + len(recipe.reads)]
    deep = reduce(or_, [abs(x) < least_size(recipe.fragile) for x in state + past * recipe.fragile])
    values = [Total(x) for x in state]
    entries = [{j: Total(entry) for j, entry in row} for row in jacobian]
    with deep.if_any():
        careful, slopes = evaluate(block, recipe.deep, inputs, len(state))
        for i, x in enumerate(careful):
            values[i].set(deep.choose(x, state[i]))
            for j, entry in slopes[i]:
                if j in entries[i]:
                    entries[i][j].set(deep.choose(entry, entries[i][j].value))
    shaken = [x.value - x.value * block[SHAKE] for x in values]
    return shaken, [[(j, entry.value) for j, entry in row.items()] for row in entries]


def _advance(
    recipe: Recipe, whole: Block, blocks: Index, taken: Index, steps: Index, newest: Index
) -> Index:
    """Take some steps in a few neighbouring blocks. Returns the slot of the newest state.

    A float's bits are nearly its logarithm, so one subtraction tells that a value is no larger than
    ``USUAL``, nor smaller by 2^512 (2^128 if fragile). While all are so, none needs inspecting.
    """
    rows, vectors, depth = map(whole.setting, (1, 2, 3))
    slot, wide_gap = Total(newest), 2**63 - ((128 if recipe.fragile else 512) << 52)

    @contextmanager
    def slices() -> Iterator[Block]:
        with whole.loop(blocks) as i, whole.further(i * rows).slices() as block:
            yield block

    with whole.loop(steps) as step:
        if recipe.kind != "map":
            slot.set((slot.value + 1 - depth).wrapped(depth))
        gaps = Total(whole.lanes(step * 0, whole.slice_width).number(0).bits())
        with slices() as block:
            state = _step(recipe, block, vectors, depth, slot.value)
            gaps.set(reduce(or_, [block[USUAL].bits() - x.bits() for x in state], gaps.value))
        with ((gaps.value & wide_gap).number() > 0.0).if_any(), slices() as block:
            _inspect(recipe, block, vectors, slot.value, taken + step)
    return slot.value


def map_parts(recipe: Recipe) -> list[Part]:
    """What ``map_loop`` calls."""
    return [partial(_advance, recipe)]


def map_loop(memory: Any, out: Any, settings: Any, parts: Any) -> None:
    """The function for numba to compile. It takes ``every`` steps ``count`` times in each block.

    After each time, the growth of the tangent vectors and some variables from ``first`` on
    are written to ``out[orbit, record]``, from record ``done`` on.
    """
    vectors, depth, count, every = settings[2], settings[3], settings[5], settings[6]
    first, each = settings[7], vectors + settings[8]
    orbits, capacity, done = settings[9], settings[10], settings[11]
    blocks, rows, n, growth = settings[0], settings[1], settings[12], settings[13]
    for group in range(0, blocks, ABREAST):
        taken, slot = settings[4], (settings[4] + depth - 1) % depth
        last = group + ABREAST if group + ABREAST < blocks else blocks
        for record in range(done, done + count):
            slot = call(
                parts[0], memory, settings, (group * rows, last - group, taken, every, slot)
            )
            taken += every
            for i in range(each):
                row = growth + i + (slot * n + first if i >= vectors else 0)
                for block in range(group, last):
                    cell = (block * rows + row) * LANES
                    place = (block * LANES * capacity + record) * each + i
                    for lane in range(LANES if block + 1 < blocks else orbits - block * LANES):
                        out[place + lane * capacity * each] = memory[cell + lane]
