"""A step of a delay flow: Dormand and Prince's fifth-order method, which leaves a polynomial.

A step that is longer than a lag reads its own polynomial, and is repeated until that no longer
changes. As in a flow, a variable that is a factor of its own equation is held as its logarithm.

Reference: Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.17.
"""

import math
from functools import lru_cache, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from ..systems import wide
from ..systems.algebra import rounding
from ..systems.program import Program
from ..systems.switches import switch_program
from ..systems.system import System
from . import layout as at
from .compiler import Kernel, build
from .delay_loop import ROUNDS, SHARES, STAGES, TERMS, DelayRows, delay_loop
from .elementary import exp, operations, rough_power
from .flow_kernel import ROUNDING
from .lanes import Block, Index, Lanes, Mask
from .layout import RUNNING, STATUS
from .recipe import Recipe
from .switches import find_piece, within_piece

_MOST_ROUNDS = 6.0  # of iteration, before a step is shortened instead


class _Recipe(NamedTuple):
    equations: Recipe
    history: Program

    def fingerprint(self) -> str:
        past = self.history.steps, self.history.outputs
        return repr((self.equations.fingerprint(), past, Path(__file__).read_bytes()))


@lru_cache(maxsize=256)
def delay_kernel(system: System) -> Kernel:
    n, parameters, terms = len(system.variables), len(system.parameters), len(system.delays)
    pairs = list(zip(system.rhs, system.per_capita, strict=True))
    rates, deep = [f if g is None else g for f, g in pairs], None
    if system.is_fragile:
        padded = system.program(rates + [sp.S.Zero] * (terms - n))
        deep = wide.flow_rates(padded, terms, parameters, [True] * terms)
    recipe = Recipe(
        *("delay flow", n, parameters, False, 0, system.program(rates), deep, bool(deep)),
        reads=tuple(delay.variable for delay in system.delays),
        logarithmic=tuple(g is not None for _, g in pairs),
        noise=system.program([rounding(f) if g is None else sp.S.Zero for f, g in pairs]),
        switches=switch_program(system),
    )
    return build(_Recipe(recipe, system.history_program), delay_loop, _parts)


def _parts(recipe: _Recipe) -> list[Any]:
    return [
        lambda block: _Step(recipe, block).begin(),
        lambda block, stage: _Step(recipe, block).stage(stage),
        lambda block: _Step(recipe, block).finish(),
    ]


class _Step:
    """The vector arithmetic of one step."""

    def __init__(self, whole: _Recipe, block: Block):
        from scipy.integrate import RK45

        recipe, self.history = whole
        self.recipe, self.block, self.n, self.method = recipe, block, recipe.variables, RK45
        self.rows: Any = DelayRows.of(self.n, len(recipe.reads) - self.n)
        self.parameters = block.rows(self.rows.parameters, recipe.parameters)

    def next_stop(self) -> Lanes:
        target = self.block[at.TARGET]
        return target.at_most(self.block[at.PIECE_END]) if self.recipe.switches else target

    def begin(self) -> None:
        block = self.block
        if self.recipe.switches:
            find_piece(self.recipe.switches, block, self.rows, self.recipe.parameters)
        block[at.STEP] = block[at.NEXT_STEP].at_most(self.next_stop() - block[self.rows.time])

    def parts(self, i: int, held: Lanes) -> tuple[Lanes, Lanes]:
        """The ``m`` and the ``s`` of a variable, as ``m*exp(s)``."""
        is_log = self.recipe.logarithmic[i]
        return (self.block[self.rows.signs + i], held) if is_log else (held, self.block.number(0))

    def stage(self, stage: Index) -> None:
        block, rows, recipe, n = self.block, self.rows, self.recipe, self.n
        assert recipe.noise
        weights = np.zeros((STAGES, STAGES))
        weights[:-1, :-2], weights[-1, :-1] = self.method.A, self.method.B
        sums, step, how = [block.total() for _ in range(n)], block[at.STEP], operations(block)
        with block.loop(stage) as j:
            weight = block.lookup(weights.ravel().tolist(), stage * STAGES + j)
            for i, total in enumerate(sums):
                total.add(weight * block[j * n + rows.slopes + i])
        for i, total in enumerate(sums):  # the last stage leaves the new state here
            block[rows.trial + i] = block[rows.state + i] + step * total.value

        time = block[rows.time] + step * block.lookup(list(SHARES), stage)
        terms = [self.parts(i, block[rows.trial + i]) for i in range(n)]
        for k, i in enumerate(recipe.reads[n:]):
            lag = block[rows.lags + k]
            m, s = self.parts(
                i, lag.equals(0.0).choose(block[rows.trial + i], block[rows.seen + k])
            )
            then = (time - lag).at_most(-1e-300)
            past = self.history.run([then, *block.rows(rows.starts, n), *self.parameters], how)[i]
            early = block[rows.time] + step * 0.5 < lag  # no step passes over a lag's own time
            terms.append((early.choose(past, m), early.choose(0.0, s)))
        time = within_piece(block, time) if recipe.switches else time
        pairs = zip(terms, recipe.reads, strict=True)
        values = [m * exp(s) if recipe.logarithmic[i] else m for (m, s), i in pairs]
        inputs = [time, *values, *self.parameters]
        if recipe.deep:
            sizes, scales = zip(*terms, strict=True)
            rates = recipe.deep.run([time, *sizes, *self.parameters, *scales], how)
        else:
            rates = recipe.program.run(inputs, how)
        for i, size in enumerate(recipe.noise.run(inputs, how)):
            is_absent = block[rows.signs + i].equals(0.0)
            block[stage * n + rows.slopes + i] = is_absent.choose(0.0, rates[i])
            block[rows.noise + i] = (size < math.inf).choose(size * ROUNDING, 0.0)

    def weighed(self, i: int, weights: np.ndarray) -> Lanes:
        slopes = (self.block[self.rows.slopes + j * self.n + i] for j in range(STAGES))
        terms = [slope * w for slope, w in zip(slopes, weights.tolist(), strict=True) if w]
        return reduce(Lanes.__add__, terms) * self.block[at.STEP]

    def judge(self, shortest: Lanes) -> tuple[Lanes, Mask, Mask]:
        """Write the polynomials. Returns the squared error in tolerances, where the step read the
        values that it then made, and where it has not escaped."""
        block, rows, n = self.block, self.rows, self.n
        step, tolerance, error = block[at.STEP], block[at.TOLERANCE], block.number(0)
        agreed, bounded = [], []
        for i, is_log in enumerate(self.recipe.logarithmic):
            old, new = block[rows.state + i], block[rows.trial + i]
            # The time's own rounding counts as a variable leaves zero, and after a long trough.
            change, blur = abs(new - old), shortest / step
            if is_log:
                allowed = (abs(old) * 1e-3).at_least(1.0) * tolerance + change * blur.at_most(1e-5)
            else:
                rounding = block[rows.noise + i] * step + change * blur + 1e-300
                allowed = abs(old).at_least(abs(new)) * tolerance + rounding
            ratio = self.weighed(i, self.method.E) / allowed
            error = error + ratio * ratio
            bounded.append(new < math.log(at.ESCAPE) if is_log else abs(new) < at.ESCAPE)
            polynomial = [old, *(self.weighed(i, column) for column in self.method.P.T)]
            for power, coefficient in enumerate(polynomial):
                block[rows.made + TERMS * i + power] = coefficient
            for k in (k for k, read in enumerate(self.recipe.reads[n:]) if read == i):
                share, made = 1.0 - block[rows.lags + k] / step, block.number(0)
                for coefficient in reversed(polynomial):
                    made = made * share + coefficient
                is_own = (share > 0.0) & (block[rows.lags + k] > 0.0)
                agreed.append(~is_own | (abs(made - block[rows.seen + k]) < allowed))
        return error, reduce(Mask.__and__, agreed), reduce(Mask.__and__, bounded)

    def finish(self) -> None:
        """Accept, repeat or reject the step in each lane, and choose the next."""
        block, rows = self.block, self.rows
        time, step, proposed = block[rows.time], block[at.STEP], block[at.NEXT_STEP]
        shortest = time * at.HAIR + 1e-200
        error, agreed, bounded = self.judge(shortest)
        running, good = block[STATUS].equals(RUNNING), agreed & (error <= 1.0)
        again = running & ~agreed & (error < 1e12) & (block[ROUNDS] < _MOST_ROUNDS)
        block[ROUNDS] = again.choose(block[ROUNDS] + 1.0, running.choose(0.0, block[ROUNDS]))
        accepted = running & good & bounded
        escaped = running & ~accepted & (good | (~again & (step <= shortest)))

        factor = (rough_power(error + 1e-12, 3) * 0.8).at_most(5.0).at_least(0.2)
        wish = step * (agreed & (error < math.inf)).choose(factor, 0.3)
        cut = accepted & (step >= self.next_stop() - time)
        wish = cut.choose(wish.at_least(proposed), wish).at_most(block[at.LONGEST_STEP])
        block[at.NEXT_STEP] = (running & ~again).choose(wish.at_least(shortest), proposed)
        block[at.ORIGIN] = time
        block[rows.time] = cut.choose(self.next_stop(), accepted.choose(time + step, time))
        for i in range(self.n):
            block[rows.state + i] = accepted.choose(block[rows.trial + i], block[rows.state + i])
        block[at.DUE] = accepted.choose(1.0, again.choose(0.5, running.choose(0.0, -1.0)))
        block[at.WORK] = block[at.WORK] + running.choose(1.0, 0.0)
        block[STATUS] = escaped.choose(at.ESCAPED, block[STATUS])
