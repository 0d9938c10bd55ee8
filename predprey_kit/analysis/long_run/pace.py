"""How long to run a model: in the user's units, and by default in the model's own."""

from typing import Any

import numpy as np

from ...engine import FlowOrbits, MapOrbits, Orbits
from ...engine.limits import check_time
from ...systems import DelayMap, Flow, Model
from ...systems.inputs import as_count, as_length
from ..roots.newton import finite

STEPS_PER_CYCLE = 25  # typical of a flow, for estimates only
IRRATIONAL = 0.381966  # of a cycle between samples, so that no cycle passes for a state of rest


def read_length(model: Model, value: Any, what: str, *, zero: bool = False) -> float | None:
    """A length of run as the user gave it, checked; None asks for the default."""
    if value is None:
        return None
    return (as_count if model.kind == "map" else as_length)(value, what, zero=zero)


def unless_forced(model: Model, table: np.ndarray, length: float | None) -> tuple[Model, Any]:
    """The model without a forcing that is switched off, and a length of run in its units."""
    plain = model.unforced(table)
    if length and isinstance(model, Flow) and model.is_forced and plain is not model:
        length *= model.periods(table).max()
    return plain, length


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


def spacing(orbits: Orbits, cycles: np.ndarray) -> np.ndarray:
    """The time between samples."""
    if isinstance(orbits, MapOrbits):
        return np.full(len(orbits), orbits.step)
    return cycles * (1 if orbits.model.is_strobed else IRRATIONAL)


def early_sizes(orbits: Orbits, cycles: np.ndarray) -> np.ndarray:
    """The size of each variable in the first few cycles."""
    early = orbits.probe().sample(8, spacing(orbits, cycles)).states
    return np.fmax(np.abs(orbits.starts), np.fmax.reduce(np.abs(early), axis=1))


def transient_time(model: Model, length: float | None, default: int, cycles: np.ndarray) -> Any:
    """As ``as_time``, but ending on a whole period if there is a forcing."""
    whole = np.ceil(length - 1e-9) if length is not None and model.is_forced else length
    return as_time(model, whole, default, cycles)


def settle(orbits: Orbits, length: np.ndarray) -> None:
    """Run through a transient.

    Rounding can put a map's orbit exactly on an unstable point, which no true orbit would find:
    doubling shifts the digits out of a float, so the tent map takes every one to zero. Such an
    orbit is run again with every value nudged.
    """
    fresh = orbits.take(slice(None))
    orbits.advance(length)
    if not (isinstance(fresh, MapOrbits) and isinstance(orbits, MapOrbits)) or fresh.lattice:
        return
    system, ends = fresh.model.system, orbits.history[:, 0]
    if len(rows := np.flatnonzero((_is_round(ends) & (ends != fresh.starts)).any(axis=1))):
        lost = _is_round(ends[rows]) & ~_is_round(fresh.take(rows).sample(1, 8).states[:, 0])
        slopes = system.jacobian_program(0, *orbits.state[rows].T, *fresh.table[rows].T)
        slopes = finite(slopes).reshape(-1, fresh.n, fresh.n) * lost[:, None] * lost[..., None]
        if len(rows := rows[np.abs(np.linalg.eigvals(slopes)).max(axis=1) > 1]):
            again = fresh.take(rows)
            again.shake_up()
            again.advance(length[rows])
            orbits.put(rows, again)


def _is_round(states: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return (np.rint(states * 1024) == states * 1024) & (np.abs(states) < 1e12)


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
