"""How long to run a model: in the user's units, and by default in the model's own."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...engine import FlowOrbits, MapOrbits, Orbits
from ...engine.limits import check_time
from ...systems import DelayMap, Model
from ...systems.inputs import as_count, as_length
from ...systems.switches import folds_digits

STEPS_PER_CYCLE = 25  # typical of a flow, for estimates only
EARLY = 4000
"""An escape within so many steps is checked. A later one follows a long, often chaotic, transient
that no second run could repeat."""


def read_length(model: Model, value: Any, what: str, *, zero: bool = False) -> float | None:
    """A length of run as the user gave it, checked; None asks for the default."""
    if value is None:
        return None
    return (as_count if model.kind == "map" else as_length)(value, what, zero=zero)


def cycle(orbits: Orbits) -> np.ndarray:
    """Each orbit's natural time: a forcing period, a step, the longest lag, or a typical cycle."""
    if isinstance(orbits, MapOrbits):
        return np.full(len(orbits), orbits.times(orbits.depth))
    assert isinstance(orbits, FlowOrbits)
    return orbits.model.periods(orbits.table) if orbits.model.is_forced else _pilot(orbits)


def as_time(model: Model, length: float | None, default: float, cycles: np.ndarray) -> np.ndarray:
    """As a time, a length in the user's units, or else a default number of cycles."""
    if length is None:
        return default * cycles
    return length * (cycles if model.is_forced else np.ones_like(cycles))


def settle(
    orbits: Orbits,
    transient: float | None,
    default: float,
    cycles: np.ndarray,
    advance: Callable[[Orbits, np.ndarray], None] = Orbits.advance,
) -> Orbits:
    """Run through the transient, ending on a whole period if there is a forcing. Returns the
    orbits as they were before it."""
    if transient is not None and orbits.model.is_forced:
        transient = np.ceil(transient - 1e-9)
    fresh, length = orbits.probe(), as_time(orbits.model, transient, default, cycles)
    advance(orbits, length)
    # Where an outcome may be the work of rounding, the run is made again in a way that shows it.
    trapped = _trapped(fresh, orbits.state) if isinstance(fresh, MapOrbits) else None
    rows = np.flatnonzero(orbits.escaped & (orbits.work < EARLY)) if trapped is None else trapped
    if len(rows):
        again = fresh.take(rows)
        if isinstance(again, FlowOrbits):
            again.tolerance = finer(again.tolerance)
        elif isinstance(again, MapOrbits):
            again.shake[:] = 1e-13
        again.advance(length[rows])
        orbits.put(rows, again)
    return fresh


def finer(tolerance: Any) -> Any:
    """The tolerance at which an escape must happen again, if it is to be believed."""
    return np.maximum(tolerance / 1000, np.minimum(tolerance, 1e-13))


def _trapped(fresh: MapOrbits, ends: np.ndarray) -> np.ndarray:
    """Orbits that rounding has left on an unstable point: doubling a float shifts out its digits,
    so the tent map takes every one to zero."""
    system = fresh.model.system

    def is_round(states: np.ndarray) -> np.ndarray:
        return (states * 1024 % 1 == 0) | np.isnan(states)

    rows = np.flatnonzero(is_round(ends).any(axis=1) & ~np.isnan(ends[:, 0]))
    if not len(rows) or not folds_digits(system):
        return rows[:0]
    early = fresh.take(rows).sample(1, 8).states[:, 0]
    lost = is_round(ends[rows]) & ~is_round(early)
    slopes = system.jacobian_program(0, *ends[rows].T, *fresh.table[rows].T)
    slopes = np.nan_to_num(slopes).reshape(-1, fresh.n, fresh.n) * lost[:, None] * lost[..., None]
    return rows[np.abs(np.linalg.eigvals(slopes)).max(axis=1) > 1]


def check_cost(model: Model, orbits: float, length: float, vectors: int = 0) -> None:
    """Refuse so many orbits of about this length, if they would take hours."""
    depth, steps = 1, length * (STEPS_PER_CYCLE if model.is_forced else 1)
    if isinstance(model, DelayMap):
        depth, steps = max(model.lattice.lags), length / float(model.lattice.step)
    elif model.max_step:
        steps = max(steps, length * model.time_unit / model.max_step)
    check_time(model, orbits, steps, vectors, depth)


def _pilot(orbits: FlowOrbits) -> np.ndarray:
    """The time between swings on a trial run, or without swings the Jacobian's time scale."""
    trial = orbits.probe()
    records = trial.steps(500, 1e15)
    cycles, moving = _swings(records)
    if (again := moving & np.isnan(cycles) & ~trial.stopped).any():
        longer = trial.take(again)
        cycles[again] = _swings(longer.steps(4000, 1e15))[0]
        trial.put(again, longer)

    states = np.concatenate([orbits.starts[:, None], trial.released(records[:, 10::60, 1:])], 1)
    columns = (*np.moveaxis(states, 2, 0), *orbits.table.T[..., None])
    jacobians = orbits.model.system.jacobian_program(0, *columns)
    usable = np.isfinite(jacobians).all(axis=2) & ~np.isnan(states[..., 0])
    # Steps crowd into a blow-up or a sudden extinction, whose rates say nothing of the usual pace.
    times, taken = records[:, 10::60, 0], np.arange(10, 500, 60)
    usable[:, 1:] &= times - records[:, 9::60, 0] > 1e-2 * times / taken
    matrices = np.where(usable[..., None], jacobians, 0).reshape(*usable.shape, orbits.n, orbits.n)
    rates = np.abs(np.linalg.eigvals(matrices)).max(axis=2)
    rate = np.ma.median(np.ma.masked_less(rates, 1e-12), axis=1).filled(1.0)
    cycles = np.where(np.isnan(cycles), 2 * np.pi / rate, cycles)
    # A default run must be long enough to reach a blow-up that the trial has met.
    crowded = trial.stopped | (trial.next_step < 1e-3 * trial.t / trial.work)
    return np.where(crowded, np.maximum(cycles, trial.t / 20), cycles)


def _swings(records: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shortest mean time between a variable's rises through the middle of its range, or NaN;
    and whether any variable is still moving."""
    late = records[:, records.shape[1] // 4 :]
    times, held = late[:, 1:, :1], late[..., 1:]
    low, high = held.min(axis=1), held.max(axis=1)
    moving = high - low > 1e-6 * np.fmax.reduce(np.abs(records[..., 1:]), axis=1)
    above = held > (low + high)[:, None] / 2
    rises = above[:, 1:] & ~above[:, :-1]
    span = np.where(rises, times, 0).max(axis=1) - np.where(rises, times, 1e300).min(axis=1)
    gaps = rises.sum(axis=1) - 1
    each = np.where(moving & (gaps >= 2), span / np.maximum(gaps, 1), np.nan)
    return np.fmin.reduce(each, axis=1), moving.any(axis=1)
