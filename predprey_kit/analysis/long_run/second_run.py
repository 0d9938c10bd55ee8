"""An answer must not depend on the numerics: a fate stands only if a second run has it too.

A flow's second run has a finer tolerance, and a map's begins a few roundings away. The numbers of
an artefact move with such a change, and those of a true fate do not.
"""

import numpy as np

from ...engine import Orbits
from .fates import Schedule, find_fates, watch
from .pace import cycle, early_sizes, settle, spacing
from .rules import CHAOTIC, DIVERGED, EQUILIBRIUM, PERIODIC, QUASIPERIODIC, UNDECIDED, Fates
from .stretch import swings
from .thresholds import THRESHOLDS as T

_OPENING = 32  # cycles, in which a sweep looks for a chaotic transient
_PROMPT = 100  # periods: an orbit that has settled by then can have had none


def paired(orbits: Orbits) -> Orbits:
    """Each orbit followed by its second run. They share a block, so the second costs little."""
    pairs = orbits.take(np.repeat(np.arange(len(orbits)), 2))
    pairs.vary(slice(1, None, 2))
    return pairs


@np.errstate(all="ignore")
def difference(first: Fates, second: Fates, strobed: bool) -> np.ndarray:
    """The share by which the numbers of two fates differ: their rest points, their periods and
    the sizes of their cycles, or their times of escape. Infinite if they are of different kinds."""

    def apart(one: np.ndarray, other: np.ndarray, floor: np.ndarray | float = 0.0) -> np.ndarray:
        shares = np.abs(one - other) / (np.maximum(np.abs(one), np.abs(other)) + floor + 1e-300)
        return shares.reshape(len(shares), -1).max(axis=1)

    floor = T.negligible / T.same * np.nan_to_num(first.size).max(axis=1, keepdims=True)
    sizes = apart(first.size, second.size, floor) * strobed  # other samples may miss the peaks
    found = {
        EQUILIBRIUM: apart(first.tail[:, -1], second.tail[:, -1], floor),
        PERIODIC: np.maximum(apart(first.period, second.period), sizes),
        DIVERGED: apart(first.ended, second.ended),
    }
    shares = np.select([first.kind == kind for kind in found], list(found.values()), 0.0)
    return np.where(first.kind == second.kind, shares, np.inf)


def reconciled(fresh: Orbits, first: Fates, second: Fates) -> Fates:
    """The first fates, undecided where the second differ. ``fresh`` has the orbits at the start.

    A chaotic transient rightly moves the time of an escape, but not the fact of it.
    """
    shares, escapes = difference(first, second, fresh.model.is_strobed), first.kind == DIVERGED
    differ = ~(shares <= np.where(escapes, T.same_escape, T.same))
    ends = 0.9 * np.minimum(first.ended, second.ended)
    moved = differ & escapes & (second.kind == DIVERGED)
    for size in np.unique(np.frexp(ends[moved])[1]):  # a map's orbits must be sampled alike
        rows = np.flatnonzero(moved & (np.frexp(ends)[1] == size))
        growth, turns = _sensitivity(fresh.take(rows), ends[rows])
        lively = (turns >= T.swings) | (fresh.model.kind != "flow")
        differ[rows] = ~((growth.max(axis=1) > T.sensitive) & lively)
    differ &= first.kind != UNDECIDED
    kind, period = np.where(differ, UNDECIDED, first.kind), np.where(differ, np.nan, first.period)
    return first._replace(kind=kind.astype(np.int8), period=period, unreproduced=differ)


def screened_fates(orbits: Orbits, transient: float | None, schedule: Schedule) -> Fates:
    """The fates of a sweep, which cannot afford to run every orbit twice."""
    fresh, cycles = orbits.probe(), cycle(orbits)
    found = find_fates(orbits, transient, schedule, cycles)[0]
    return confirmed(fresh, found, cycles, schedule, orbits.shaken)


@np.errstate(all="ignore")
def confirmed(
    fresh: Orbits, found: Fates, cycles: np.ndarray, schedule: Schedule, shaken: np.ndarray
) -> Fates:
    """The same fates, after a second run of those that errors could have brought about.

    Small errors neither make nor unmake chaos, a torus, or a rest or cycle that attracts. So those
    are spared it, unless a chaotic transient may have chosen the attractor.
    """
    model, regular = fresh.model, np.isin(found.kind, (EQUILIBRIUM, PERIODIC))
    across = (found.kind == PERIODIC) & (not model.is_strobed)  # one exponent is along the orbit
    exponent = np.where(across, found.exponents[:, 1], found.exponents[:, 0])
    attracts = (exponent * found.length < -T.neutral) | (exponent * cycles < -T.attracting)
    again = (found.kind == DIVERGED) | (regular & ~attracts)
    again |= (found.kind != UNDECIDED) & shaken
    slow = ~again & (found.kind != CHAOTIC) & (found.ended > (_PROMPT + 0.5) * cycles)
    slow &= (regular | (found.kind == QUASIPERIODIC)) & (model.is_strobed or fresh.n > 2)
    if len(rows := np.flatnonzero(slow)):
        growth = _sensitivity(fresh.take(rows), _OPENING * cycles[rows], 1)[0]
        again[rows] = growth[:, -1] > T.sensitive / 2
    for rows in map(
        np.flatnonzero, (again & (found.kind == DIVERGED), again & (found.kind != DIVERGED))
    ):
        if len(rows):
            part, first = fresh.take(rows), found.take(rows)
            found.put(rows, reconciled(part, first, _again(part, first, cycles[rows], schedule)))
    return found


def _again(fresh: Orbits, first: Fates, cycles: np.ndarray, schedule: Schedule) -> Fates:
    """The fates on a second run, which is judged from where the first was, or awaits an escape."""
    twin = fresh.probe()
    twin.vary(slice(None))
    if first.kind[0] != DIVERGED:
        early = early_sizes(twin, cycles)
        settle(twin, cycles * np.ceil((first.ended - first.length) / cycles - 1e-9))
        return watch(twin, cycles, early, schedule)[0]
    twin.advance(first.ended * (1 + T.same_escape) + spacing(twin, cycles))
    if len(rows := np.flatnonzero(~twin.stopped)):
        late = twin.take(rows)
        late.advance(4 * np.maximum(first.ended, schedule.transient * cycles)[rows])
        twin.put(rows, late)
    return stopped_fates(twin)


def stopped_fates(orbits: Orbits) -> Fates:
    """What is known without a stretch: which orbits have escaped, and when."""
    found = Fates.blank(len(orbits), orbits.n)
    found.kind[orbits.escaped], found.ended[:] = DIVERGED, np.fmin(orbits.stopped_at, orbits.t)
    return found


def _sensitivity(fresh: Orbits, length: np.ndarray, count: int = 64) -> tuple[np.ndarray, ...]:
    """The growth of a change in the start at so many times, and the swings in the later half."""
    probe = fresh.probe()
    probe.follow_tangents(1)
    if fresh.model.kind != "flow":
        count = int(np.clip(length.min() // spacing(fresh, length)[0], 1, count))
        length = np.full(len(fresh), length.min() // count * count)
    states, growth, logs = probe.sample(count, length / count, logs=True)
    return np.nan_to_num(growth[..., 0]), swings(states, logs)
