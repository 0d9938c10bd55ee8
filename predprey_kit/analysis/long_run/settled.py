"""Measuring orbits after their transients, for diagrams and exponents.

A screen spares most of them the judge: it sees only those that may be lingering or have escaped.
Unlike a chart's, the transient is never cut short: few repeat early enough to repay the look.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...engine import Orbits
from . import checks
from .fates import brief_schedule, watch
from .pace import IRRATIONAL, early_sizes, settle, transient_time
from .rules import EQUILIBRIUM, UNDECIDED
from .second_run import confirmed, escapes_again

_RARE = 1e-4  # of the largest variable
_TROUGH = 20.0  # e-folds: a population that moved so far has left a trough, or entered one

Measure = Callable[[Orbits, np.ndarray], tuple[list[np.ndarray], np.ndarray]]
"""From orbits and their cycles, arrays with a row an orbit, and which orbits were sluggish."""


class Settled(NamedTuple):
    """What was measured; the orbits that have no long run to show; those among them for which a
    second run is the reason; and the rest point of each that was found to have one."""

    arrays: list[np.ndarray]
    unsettled: np.ndarray
    unreproduced: np.ndarray
    rests: np.ndarray


@np.errstate(all="ignore")
def measure_settled(
    measure: Measure, orbits: Orbits, cycles: np.ndarray, transient: float | None, default: int
) -> Settled:
    """Measure each orbit after its transient.

    An orbit that may only be lingering, because it was sluggish or has or had a rare population,
    is followed to its fate and measured again there. After a ``transient`` that the user chose,
    only the sluggish are.
    """
    model, fresh, schedule = orbits.model, orbits.probe(), brief_schedule(orbits.model.kind)
    settle(orbits, transient_time(model, transient, default, cycles))
    before = orbits.take(slice(None))
    arrays, suspect = measure(orbits, cycles)
    if transient is None:
        suspect = suspect | _may_linger(before, orbits)
    rests = np.full(orbits.starts.shape, np.nan)
    if len(rows := np.flatnonzero(suspect & ~orbits.stopped)):
        early = early_sizes(fresh.take(rows), cycles[rows])
        if not model.is_strobed and not model.system.reads_time:
            after, gain = orbits.state[rows], (orbits.logs - before.logs)[rows]
            falling = np.abs(after) < np.maximum(np.abs(before.state[rows]), 1e-9 * early)
            fading = np.where(np.isnan(gain), falling, gain < 0)
            rest = checks.rest(orbits.take(rows), early, fading, after)
            far = np.abs(after - rest.state) > _RARE * np.maximum(early, np.abs(rest.state))
            left = ~rest.holds | far.any(axis=1) | (rest.growth > 0)
            rests[rows[~left]] = rest.state[~left]
            rows, early = rows[left], early[left]
    unsettled, unreproduced = orbits.stalled.copy(), np.zeros(len(orbits), bool)
    if len(rows):
        part = orbits.take(rows)
        fates, every = watch(part, cycles[rows], early, schedule)
        part.follow_tangents(0)
        paces = cycles[rows]
        if not model.is_strobed:
            slowed = np.minimum(every / IRRATIONAL, 16 * paces) * (fates.kind != EQUILIBRIUM)
            paces = np.maximum(paces, np.where(np.isnan(fates.period), slowed, fates.period / 10))
        again, sluggish = measure(part, paces)
        for whole, new in zip(arrays, again, strict=True):
            whole[rows] = new
        doubtful = (fates.kind == UNDECIDED) & (sluggish | (fates.invader >= 0) | part.shaken)
        unsettled[rows] = (doubtful & ~part.escaped) | part.stalled
        orbits.put(rows, part)
        fates.kind[part.escaped] = UNDECIDED  # they are seen to below
        fates = confirmed(fresh.take(rows), fates, cycles[rows], schedule, part.shaken)
        resting, unreproduced[rows] = fates.kind == EQUILIBRIUM, fates.unreproduced
        rests[rows[resting]] = fates.tail[resting, -1]
    if len(rows := np.flatnonzero(orbits.escaped)):
        how = orbits.stopped_at[rows], cycles[rows] * schedule.transient
        unreproduced[rows] = ~escapes_again(fresh.take(rows), *how)
    return Settled(arrays, unsettled | unreproduced, unreproduced, rests)


def _may_linger(before: Orbits, after: Orbits) -> np.ndarray:
    """Whether a population was rare and moving, or moved very far, unless it is just dying out."""
    logs, state = before.logs, after.state
    gain = after.logs - logs
    size = np.fmax(np.abs(after.starts), np.abs(state)).max(axis=1, keepdims=True)
    rare = logs + np.maximum(gain, 0) < np.log(_RARE * size)
    same = (rare | (np.abs(state - before.state) <= 1e-7 * np.abs(state))).all(axis=1)
    dying = same & ~(rare & (gain > 0)).any(axis=1) & after.model.is_strobed
    moving = np.isfinite(gain) & (np.abs(gain) > np.where(rare, 1e-3, _TROUGH))
    return (moving.any(axis=1) & ~dying) | after.shaken


def notes_on_second_run(unreproduced: np.ndarray, what: str = "values") -> tuple[str, ...]:
    count = int(np.sum(unreproduced))
    note = f"At {count} of the {what} a second run, with other errors of rounding and of "
    return (note + "integration, went otherwise: classify says how.",) * bool(count)
