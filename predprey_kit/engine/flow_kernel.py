"""The kernel of a flow: Dormand and Prince's eighth-order method, with each lane its own step.

A variable that is a factor of its own equation is held as its logarithm (see ``factors``), so it
keeps its sign and its relative accuracy however far it falls. The others have their relative error
controlled, down to the rounding error of their right-hand side. ``troughs`` looks after those that
are populations all the same, and ``switches`` after jumps in time.

Sines of the time are computed afresh at each stage. Reducing their arguments once a step would save
3%, and tabulating them for a whole step saves nothing.

Reference: Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I (DOP853).
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any

from . import layout as at
from .elementary import operations, rough_power
from .factors import Factors, Point
from .lanes import Block, Index, Lanes, Mask, Total
from .layout import DUE, FINISHED, LANES, MARKS, RUNNING, STAGES, STATUS
from .machine_code import Part, call, slice_width
from .recipe import Recipe
from .switches import find_piece, within_piece
from .tangents import evaluate, finite, orthonormalise, product
from .totals import corrections
from .troughs import Troughs, exp

EPSILON = 2.0**-52
ROUNDING = 64 * EPSILON  # of a right-hand side, as a share of the size of its terms
TANGENT_SLACK = 100.0  # tangent vectors get this many times the tolerance of the state
CAUTION = 0.75  # the share taken of the longest step that the last error would allow
ABREAST = 4 * slice_width() // LANES  # four slices take turns: more would overflow the cache
_SECOND = [0, 1, 1, 2, 2, *[3] * 7]  # by stage: slopes between the first and this weigh nothing


class _Step:
    """The vector arithmetic of one step."""

    def __init__(self, recipe: Recipe, block: Block, vectors: Index):
        from scipy.integrate import DOP853

        self.recipe, self.block, self.n, self.method = recipe, block, recipe.variables, DOP853
        self.vectors: Any = vectors if recipe.tangents else 0
        self.rows = at.flow_rows(self.n, recipe.constants, self.vectors)
        self.troughs = Troughs(recipe, block, self.rows)
        self.factors = Factors(self.troughs)

    def inputs(self, time: Lanes, state: list[Lanes]) -> list[Lanes]:
        """What the equations read."""
        time = within_piece(self.block, time) if self.recipe.switches else time
        return [time, *state, *self.block.rows(self.rows.parameters, self.recipe.parameters)]

    def next_stop(self) -> Lanes:
        target = self.block[at.TARGET]
        return target.at_most(self.block[at.PIECE_END]) if self.recipe.switches else target

    def begin(self) -> None:
        block = self.block
        if self.recipe.switches:
            find_piece(self.recipe.switches, block, self.rows, self.recipe.parameters)
        step = block[at.NEXT_STEP].at_most(self.next_stop() - block[self.rows.time])
        block[at.STEP] = block[STATUS].equals(RUNNING).choose(step, 0.0)
        for i, held in enumerate(block.rows(self.rows.state, self.n)):
            block[self.rows.plain + i] = self.troughs.value(i, held)
        with block.loop(self.rows.size) as k:  # the first stage multiplies these by zero
            block[k + self.rows.slopes] = block.number(0)
        assert self.recipe.noise is not None
        inputs = self.inputs(block[self.rows.time], block.rows(self.rows.plain, self.n))
        for i, size in enumerate(self.recipe.noise.run(inputs, operations(block))):
            block[self.rows.noise + i] = (size < math.inf).choose(size * ROUNDING, 0.0)

    def mean_slopes(self, stage: Index, offset: Index | int) -> list[Lanes]:
        """What leads the variables, or the tangent vector at this offset, to this stage."""
        block, rows, weights = self.block, self.rows, self.method.A.ravel().tolist()

        def terms(j: Index | int) -> list[Lanes]:
            weight = block.lookup(weights, stage * STAGES + j)
            return [weight * x for x in block.rows(rows.size * j + rows.slopes + offset, self.n)]

        sums, second = [*map(Total, terms(0))], block.entry(_SECOND, stage)
        with block.loop(stage - second) as j:
            for total, term in zip(sums, terms(j + second), strict=True):
                total.add(term)
        return [total.value for total in sums]

    def stage(self, stage: Index) -> None:
        block, n, point = self.block, self.n, self.factors.point(self.mean_slopes(stage, 0))
        share = block.lookup(self.method.C.tolist(), stage)
        inputs = self.inputs(block[self.rows.time] + block[at.STEP] * share, point.state)
        self.write_slopes(stage, point, *evaluate(block, self.recipe.program, inputs, n))
        if self.recipe.deep:
            with (deep := self.troughs.needs_care(point.held)).if_any():
                values, scales = self.troughs.parts(point.held)
                values = [x * gain for x, gain in zip(values, point.gains, strict=True)]
                inputs = [inputs[0], *values, *inputs[n + 1 :], *scales]
                careful = evaluate(block, self.recipe.deep, inputs, n, exp=exp)
                self.write_slopes(stage, point, *careful, deep)

    def write_slopes(
        self,
        stage: Index,
        point: Point,
        rates: list[Lanes],
        jacobian: Any,
        lanes: Mask | None = None,
    ) -> None:
        block, rows, n = self.block, self.rows, self.n

        def write(offset: Index | int, slope: Lanes) -> None:
            row = stage * rows.size + rows.slopes + offset
            block[row] = slope if lanes is None else lanes.choose(slope, block[row])

        assert self.recipe.noise is not None
        for i, rate in enumerate(rates):
            # A rate within its rounding error is none, or it could carry orbits past a double root.
            if self.recipe.noise.steps[self.recipe.noise.outputs[i]] != ("number", 0.0):
                rate = (abs(rate) < block[rows.noise + i]).choose(0.0, rate)
            if self.recipe.logarithmic[i]:
                rate = ((rate * point.roots[i]).bits() & block[rows.alive + i].bits()).number()
            elif i in self.troughs.guarded:
                rate = self.troughs.held_at_zero(i, point.held[i], rate)
            write(i, rate)
        if self.recipe.tangents and (lanes is None or self.recipe.fragile):
            jacobian = finite(jacobian) if self.recipe.fragile else jacobian
            with block.loop(self.vectors) as v:
                offset = (v + 1) * n
                means = enumerate(self.mean_slopes(stage, offset))
                vector = [block[offset + rows.state + i] + block[at.STEP] * x for i, x in means]
                for i, rate in enumerate(product(block, jacobian, vector)):
                    write(offset + i, rate)

    def combine(self) -> None:
        """The step's change into ``trial``; two error estimates over the second and third slope."""
        block, rows = self.block, self.rows
        tables = [w.tolist()[:STAGES] for w in (self.method.B, self.method.E5, self.method.E3)]
        places = (rows.trial, rows.slopes + rows.size, rows.slopes + rows.size * 2)
        with block.loop(rows.size) as i:
            slopes = [block[i + rows.slopes + rows.size * j] for j in range(STAGES)]
            for place, table in zip(places, tables, strict=True):
                terms = [slope * w for slope, w in zip(slopes, table, strict=True) if w]
                block[i + place] = reduce(Lanes.__add__, terms) * block[at.STEP]
        with block.loop(self.vectors * self.n) as i:
            row = i + self.n
            block[row + rows.trial] = block[row + rows.state] + block[row + rows.trial]

    def keep_totals(self) -> None:
        block, rows, n, troughs = self.block, self.rows, self.n, self.troughs
        trial = block.rows(rows.trial, n)
        state = [troughs.value(i, held) for i, held in enumerate(trial)]
        tangents = rows.trial + n, self.vectors, n
        for i, share in enumerate(
            corrections(self.recipe, block, rows.parameters, state, tangents)
        ):
            block[rows.trial + i] = trial[i] + troughs.either(i, share, share * state[i])

    def error(self) -> tuple[Lanes, Mask]:
        """The squared error in tolerances, and where the new state has not escaped."""
        block, rows, n, tolerance = self.block, self.rows, self.n, self.block[at.TOLERANCE]
        fifth, third = block.total(), block.total()

        def count(row: Any, scale: Lanes) -> None:
            for k, total in ((1, fifth), (2, third)):
                ratio = block[row + rows.slopes + rows.size * k] * scale
                total.add(ratio * ratio)

        sizes_reached = []
        for i, logarithmic in enumerate(self.recipe.logarithmic):
            old, new = block[rows.state + i], block[rows.trial + i]
            either = partial(self.troughs.either, i)
            # Far below the smallest float, a logarithm's own rounding error would halt the run.
            plain = of_log = (abs(old) * 1e-3).at_least(1.0) * tolerance
            if not logarithmic:
                rounding = block[rows.noise + i] * block[at.STEP] * 0.5
                plain = abs(old).at_least(abs(new)) * tolerance + rounding + 1e-100
            count(i, 1.0 / either(of_log, plain))
            new = self.troughs.capped(i, new)
            sizes_reached.append(
                either(new - (math.log(at.ESCAPE) - 1), abs(new) * (1 / at.ESCAPE))
            )
        if self.recipe.tangents:
            # A rare population's share of a vector is as small as the population, and grows back
            # with it, so it needs its own relative accuracy.
            state = [abs(x) for x in block.rows(rows.plain, n)]
            for i in self.recipe.ceilings:  # what counts is the distance from either end
                over = 1.0 / (self.troughs.inverse_ceiling(i) * state[i] + 1.0)
                state[i] = state[i] * over * over
            largest = reduce(Lanes.at_least, state) + 1e-300
            pairs = zip(state, self.recipe.logarithmic, strict=True)
            shares = [x / largest if logarithmic else 1.0 for x, logarithmic in pairs]
            for i in self.troughs.guarded:
                shares[i] = self.troughs.is_kept(i).choose(state[i] / largest, 1.0)
            if self.recipe.fragile:  # the slopes of a ratio do not shrink, nor does their rounding
                shares = [
                    1.0 if i in self.recipe.relative else x + 1e-7 for i, x in enumerate(shares)
                ]
            with block.loop(self.vectors) as v:
                offset = (v + 1) * n
                ends = (block.rows(offset + first, n) for first in (rows.state, rows.trial))
                sizes = [abs(old).at_least(abs(new)) for old, new in zip(*ends, strict=True)]
                length = reduce(Lanes.at_least, sizes)
                for i, size in enumerate(sizes):
                    allowed = size.at_least(length * shares[i]) * tolerance * TANGENT_SLACK
                    count(offset + i, 1.0 / (allowed + 1e-290))
        squared = fifth.value * (fifth.value / (fifth.value + third.value * 0.01 + 1e-300))
        # Each size is 1 at the bound of escape. A step that leaps far past it is tried again.
        size = reduce(Lanes.at_least, sizes_reached) + third.value * 0.0  # NaN, if a slope is lost
        return (size < 2.0).choose(squared, math.nan), size < 1.0

    def force(self, stuck: Mask) -> tuple[Mask, Mask]:
        """Steps shrink to the spacing of floats at a blow-up, and also at a jump in the equations.
        A few mild steps pass a jump; nothing passes a blow-up. Returns the lanes that are to pass,
        and those that cannot."""
        block, rows, mild, outcome = self.block, self.rows, [], self.block.total()
        with stuck.if_any():
            for i in range(self.n):
                old, new = block[rows.state + i], block[rows.trial + i]
                size = self.troughs.either(i, block.number(1), abs(old) + 1.0)
                mild.append(abs(new - old) < size * 1e-3)
            for lanes in [self.troughs.release(k, stuck & ~mild[k]) for k in self.troughs.guarded]:
                stuck = stuck & ~lanes
            forced = reduce(Mask.__and__, mild, stuck & (block[at.FORCED] < 30.0))
            block[at.FORCED] = block[at.FORCED] + forced.choose(1.0, 0.0)
            outcome.set(forced.choose(1.0, stuck.choose(-1.0, 0.0)))
        return outcome.value > 0.0, outcome.value < 0.0

    def finish(self, mode: Index, watched: Index, renormalise: Index) -> Index:
        """Accept or reject the step in each lane, choose the next, and flag what to record.
        Returns whether there is news: a record is due, or a lane has stopped."""
        block, rows, n = self.block, self.rows, self.n
        self.combine()
        change, within_reach = self.factors.arrive()
        error, bounded = self.error()
        if self.recipe.totals:
            self.keep_totals()
        error = within_reach.choose(error, math.nan)
        time, step, proposed = block[rows.time], block[at.STEP], block[at.NEXT_STEP]
        running, good = block[STATUS].equals(RUNNING), error <= 1.0

        shortest = abs(time) * (16 * EPSILON) + 1e-200
        forced, blocked = self.force(running & ~good & (step <= shortest))
        block[at.FORCED] = block[at.FORCED] * running.choose(0.999, 1.0)
        block[at.WORK] = block[at.WORK] + running.choose(1.0, 0.0)
        accepted = (running & good) | forced
        escaped = blocked | (accepted & ~bounded)

        factor = rough_power(error * CAUTION**-16, 4).at_most(6.0)
        factor = (error < (CAUTION / 0.2) ** 16).choose(factor, 0.2)
        stop = self.next_stop()
        cut = accepted & (step >= stop - time)
        landed = cut & stop.equals(block[at.TARGET])
        # A step that was cut short says little about how long the next may be.
        wish = cut.choose((step * factor).at_least(proposed), step * factor)
        # The estimate is sometimes small by chance; heeding two in a row saves rejected steps.
        size = wish.at_most(block[at.LAST_WISH]).at_most(block[at.LONGEST_STEP]).at_least(shortest)
        block[at.NEXT_STEP], block[at.LAST_WISH] = running.choose(size, proposed), wish
        self.factors.plan(change, size, running)

        kind, peak = block.number(mode), block.total()
        with kind.equals(at.PEAKS).if_any():
            slope = block[watched + rows.slopes] * block[watched + rows.signs]
            peak.set(((block[at.SLOPE] > 0.0) & (slope <= 0.0)).choose(1.0, 0.0))
            block[at.SLOPE] = accepted.choose(slope, block[at.SLOPE])
            with block.loop(n + 1) as i:
                earlier, later = i + rows.bracket, i + (rows.bracket + n + 1)
                block[earlier] = accepted.choose(block[later], block[earlier])
                block[later] = accepted.choose(block[i + rows.time], block[later])
        block[rows.time] = cut.choose(stop, accepted.choose(time + step, time))
        self.troughs.reform(self.vectors)
        with block.loop(rows.size) as i:
            block[i + rows.state] = accepted.choose(block[i + rows.trial], block[i + rows.state])
        if self.recipe.tangents:
            vectors = self.vectors * renormalise
            orthonormalise(block, rows.state + n, n, vectors, rows.growth, accepted)

        due, marks = (kind.equals(at.STEPS) | (peak.value > 0.0)) & accepted, kind.equals(MARKS)
        with (news := due | landed | escaped).if_any():
            block[DUE] = ((due | marks & landed) & bounded).choose(1.0, 0.0)
            status = (landed & ~marks).choose(FINISHED, block[STATUS])
            block[STATUS] = escaped.choose(at.ESCAPED, status)
        return news.any()


def flow_parts(recipe: Recipe) -> list[Part]:
    """What ``flow_loop`` calls: the beginning of a step, its stages, and the end."""

    @contextmanager
    def running(whole: Block, vectors: Index) -> Iterator[_Step]:
        """Each slice of the block, unless its lanes are all idle."""
        with whole.slices() as block, block[STATUS].equals(RUNNING).if_any(likely=True):
            yield _Step(recipe, block, vectors)

    def begin(block: Block, vectors: Index) -> None:
        with running(block, vectors) as step:
            step.begin()

    def stages(group: Block, vectors: Index, blocks: Index, rows: Index) -> None:
        with (
            group.loop(STAGES) as stage,
            group.loop(blocks) as k,
            running(group.further(k * rows), vectors) as step,
        ):
            step.stage(stage)

    def finish(
        block: Block, vectors: Index, mode: Index, watched: Index, renormalise: Index
    ) -> Index:
        block[DUE], news = block.number(0), Total(mode * 0)
        with running(block, vectors) as step:
            news.set(step.finish(mode, watched, renormalise) + news.value)
        return news.value

    return [begin, stages, finish]


def flow_loop(memory: Any, out: Any, settings: Any, parts: Any) -> None:
    """The function for numba to compile. It gives each block a budget of steps, and can resume.

    Records are ``width`` rows from ``first`` on, written to ``out[orbit, record]``.
    """
    begin, stages, finish = parts[0], parts[1], parts[2]
    vectors, mode, capacity = settings[2], settings[3], settings[4]
    first, width = settings[5], settings[6]
    watched, renormalise, budget = settings[7], settings[8], settings[9]
    status, due, records = STATUS * LANES, DUE * LANES, at.RECORDS * LANES
    target, origin, every = at.TARGET * LANES, at.ORIGIN * LANES, at.EVERY * LANES
    blocks, rows = settings[0], settings[1]
    for group in range(0, blocks, ABREAST):
        size = ABREAST if group + ABREAST < blocks else blocks - group
        busy = (1 << size) - 1  # a bit for each block of the group that has a lane running
        for attempt in range(budget):
            for k in range(size):
                if busy >> k & 1:
                    call(begin, memory, settings, ((group + k) * rows, vectors))
            call(stages, memory, settings, (group * rows, vectors, size, rows))
            for k in range(size):
                if not busy >> k & 1:
                    continue
                block, base = group + k, (group + k) * rows
                news = call(finish, memory, settings, (base, vectors, mode, watched, renormalise))
                if attempt and not news:
                    continue
                running = False
                for lane in range(LANES):
                    cell = base * LANES + lane
                    if memory[cell + due] > 0.0:
                        record = int(memory[cell + records])
                        place = ((block * LANES + lane) * capacity + record) * width
                        for i in range(width):
                            out[place + i] = memory[cell + (first + i) * LANES]
                        memory[cell + records] = record + 1
                        if record + 1 == capacity:
                            memory[cell + status] = FINISHED
                        elif mode == MARKS:
                            ahead = (record + 2) * memory[cell + every]
                            given = out[place + width]  # NaN, unless the marks are uneven
                            memory[cell + target] = (
                                given if given > 0.0 else memory[cell + origin] + ahead
                            )
                    running |= memory[cell + status] == RUNNING
                if not running:
                    busy -= 1 << k
            if not busy:
                break
