"""Following many orbits at once to their fates, each for as long as it needs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...engine import MapOrbits, Orbits
from ...engine.layout import LANES
from . import checks
from .early import EarlyFates, may_end_early
from .pace import cycle, settle
from .trends import swings
from .watch import EQUILIBRIUM, TAIL, UNDECIDED, VECTORS, Fates, Watch

IRRATIONAL = 0.381966  # of a cycle between samples, so that no cycle passes for a state of rest
_TROUGH = 20.0  # e-folds: a population that moved so far has left a trough, or entered one
_NUMBERS_AT_ONCE = 2**22
_STEPS_A_SAMPLE = 48  # in the last stretch, which limits how far the pace may be slowed


class Schedule(NamedTuple):
    """In cycles, the default transient and the first watch; each next is four times as long.

    Where samples are strobed, the verdict needs one exponent, and ``vectors`` may ask for more.
    A ``hasty`` schedule lets an orbit go as soon as it is shown to be on an attracting cycle.
    """

    transient: int
    watch: int
    rounds: int
    vectors: int = 2
    hasty: bool = False


def full_schedule(kind: str) -> Schedule:
    """For a single orbit."""
    return Schedule(1000, 1024, 4) if kind == "flow" else Schedule(20_000, 2**14, 4)


def brief_schedule(kind: str) -> Schedule:
    """For sweeps: shorter runs than a single orbit gets."""
    return Schedule(300, 256, 3, 1, True) if kind == "flow" else Schedule(4000, 1024, 3, 1)


def find_fates(
    orbits: Orbits, transient: float | None, schedule: Schedule
) -> tuple[Fates, np.ndarray]:
    """The fates, and the time between each orbit's last samples. The orbits move on to the end."""
    cycles = cycle(orbits)
    reach = early_sizes(orbits, cycles)
    if not (schedule.hasty and may_end_early(orbits)):
        settle(orbits, transient, schedule.transient, cycles)
        return _watch(orbits, cycles, reach, schedule)
    early = EarlyFates(orbits, cycles)
    settle(orbits, transient, schedule.transient, cycles, early.advance)
    if len(rows := early.left):
        part = orbits.take(rows)
        found = _watch(part, cycles[rows], reach[rows], schedule)[0]
        for whole, new in zip(early.found, found, strict=True):
            whole[rows] = new
        orbits.put(rows, part)
    return early.found, cycles


def early_sizes(orbits: Orbits, cycles: np.ndarray) -> np.ndarray:
    """The size of each variable in the first few cycles."""
    early = orbits.probe().sample(TAIL, _spacing(orbits, cycles)).states
    return np.fmax(np.abs(orbits.starts), np.fmax.reduce(np.abs(early), axis=1))


def _spacing(orbits: Orbits, cycles: np.ndarray) -> np.ndarray:
    if isinstance(orbits, MapOrbits):
        return np.full(len(orbits), orbits.step)
    return cycles * (1 if orbits.model.is_strobed else IRRATIONAL)


@np.errstate(all="ignore")
def _watch(
    orbits: Orbits, cycles: np.ndarray, reach: np.ndarray, schedule: Schedule
) -> tuple[Fates, np.ndarray]:
    every, first = _spacing(orbits, cycles), schedule.watch
    vectors = min(orbits.n, schedule.vectors if orbits.model.is_strobed else VECTORS)
    if isinstance(orbits, MapOrbits):
        vectors, first = min(orbits.dimension, schedule.vectors), max(first, 64 * orbits.depth)
    orbits.follow_tangents(vectors)
    most_steps = _STEPS_A_SAMPLE * first * 4 ** (schedule.rounds - 1)

    def examine(part: Orbits, rows: np.ndarray, count: int, rounds: int) -> Fates:
        work = part.work.copy()
        watch = Watch(part, every[rows], reach[rows], count)
        found = watch.decide()
        spent = (part.work - work > most_steps / 2) & (not part.model.is_strobed)
        doubtful = np.flatnonzero((found.kind == UNDECIDED) & ~part.stopped & ~spent & (rounds > 1))
        if len(doubtful) and not part.model.is_strobed:
            # The pace was guessed from the first steps. If little has happened, it was too quick.
            wanted = count / 16 / (1 + swings(watch.points, watch.logs))
            affordable = most_steps / (4 * np.maximum(part.work - work, 1))
            slowed = every[rows] * np.minimum(wanted.clip(1, 16), affordable)
            slowed = np.minimum(slowed, cycles[rows] * most_steps / (8 * count))
            every[rows[doubtful]] = np.maximum(slowed, IRRATIONAL * cycles[rows])[doubtful]
        del watch
        doubtful = doubtful[
            np.argsort((part.work - work)[doubtful])
        ]  # a block waits for its slowest
        batch = max(1, _NUMBERS_AT_ONCE // (4 * count * (2 * part.n + vectors) * LANES)) * LANES
        for start in range(0, len(doubtful), batch):
            chosen = doubtful[start : start + batch]
            longer = part.take(chosen)
            for whole, new in zip(
                found, examine(longer, rows[chosen], 4 * count, rounds - 1), strict=True
            ):
                whole[chosen] = new
            part.put(chosen, longer)
        return found

    return examine(orbits, np.arange(len(orbits)), first, schedule.rounds), every


Measure = Callable[[Orbits, np.ndarray], tuple[list[np.ndarray], np.ndarray]]
"""From orbits and their cycles, arrays with a row an orbit, and which orbits were sluggish."""


@np.errstate(all="ignore")
def measure_settled(
    measure: Measure, orbits: Orbits, cycles: np.ndarray, transient: float | None, default: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """Measure each orbit after its transient, and say which have no long run to show.

    An orbit that may only be lingering, because it was sluggish or has or had a rare population,
    is followed to its fate and measured again there. After a ``transient`` that the user chose,
    only the sluggish are.
    """
    model, fresh = orbits.model, settle(orbits, transient, default, cycles)
    before, logs = orbits.state, orbits.logs
    arrays, suspect = measure(orbits, cycles)
    after, gain = orbits.state, orbits.logs - logs
    if transient is None:
        size = np.fmax(np.abs(orbits.starts), np.abs(after)).max(axis=1, keepdims=True)
        rare = (np.fmax(np.abs(before), np.abs(after)) < 1e-4 * size) & np.isfinite(gain)
        same = (rare | (np.abs(after - before) <= 1e-7 * np.abs(after))).all(axis=1)
        dying = same & ~(rare & (gain > 0)).any(axis=1) & model.is_strobed
        moving = np.isfinite(gain) & (np.abs(gain) > np.where(rare, 1e-3, _TROUGH))
        suspect = suspect | (moving.any(axis=1) & ~dying)
    unsettled = np.zeros(len(orbits), bool)
    if len(rows := np.flatnonzero(suspect & ~orbits.stopped)):
        reach = early_sizes(fresh.take(rows), cycles[rows])
        if not model.is_strobed and not model.system.reads_time:
            falling = np.abs(after[rows]) < np.maximum(np.abs(before[rows]), 1e-9 * reach)
            fading = np.where(np.isnan(gain[rows]), falling, gain[rows] < 0)
            rest = checks.rest(orbits.take(rows), reach, fading)
            far = np.abs(after[rows] - rest.state) > 1e-4 * np.maximum(reach, np.abs(rest.state))
            left = ~rest.holds | far.any(axis=1) | (rest.growth > 0)
            rows, reach = rows[left], reach[left]
    if len(rows):
        part = orbits.take(rows)
        found, every = _watch(part, cycles[rows], reach, brief_schedule(model.kind))
        part.follow_tangents(0)
        paces = cycles[rows]
        if not model.is_strobed:
            slowed = np.minimum(every / IRRATIONAL, 16 * paces) * (found.kind != EQUILIBRIUM)
            paces = np.maximum(paces, np.where(np.isnan(found.period), slowed, found.period / 10))
        again, sluggish = measure(part, paces)
        for whole, new in zip(arrays, again, strict=True):
            whole[rows] = new
        unsettled[rows] |= (found.kind == UNDECIDED) & (sluggish | (found.invader >= 0))
        orbits.put(rows, part)
    return arrays, (unsettled & ~orbits.escaped) | orbits.stalled | checks.loses_total(orbits)
