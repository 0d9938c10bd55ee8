"""From a nearly periodic orbit to an exactly periodic one, at fixed parameter values."""

from collections.abc import Iterator

import numpy as np

from ...engine import FlowOrbits, launch, maxima
from ...systems import Flow
from ..long_run.pace import cycle
from .corrector import linearised
from .defining import DefiningSystem, Linearised
from .family import Family
from .multiple_shooting import Shooting, through

Orbit = tuple[Shooting, np.ndarray]

_MOST_STEPS = 5000  # in one segment
_WATCHED = 600  # cycles searched for close returns


def close(system: Shooting, guess: np.ndarray) -> Orbit | None:
    """The periodic orbit near a guess, with its least period; None on failure."""
    family, loops, at = system.family, system.loops, guess[system.free]
    unknowns = _damped_newton(system, guess)
    if unknowns is None:  # perhaps a population is dying out, and its logarithm has no limit
        if (linear := _attempt(system, guess)) is None:
            return None
        states, period = system.states(guess), system.duration(guess)
        small = np.abs(states).max(axis=0) < 0.05 * family.scale
        dying = small & system.logarithmic & system.present
        dying[system.present] &= system.grid(linear.residual).sum(axis=0) < 0
        state = states[0] * ~dying
        return close(*through(family, state, loops, period, at)) if dying.any() else None
    if (times := repeats(system, unknowns)) > 1:
        state, shorter = system.states(unknowns)[0], system.duration(unknowns) / times
        return close(*through(family, state, max(1, loops // times), shorter, at))
    return system, unknowns


def count_loops(family: Family, state: np.ndarray, period: float, at: float = 0.0) -> int:
    """The loops in a period. A limit cycle's are the fewest maxima that any variable has on it."""
    if family.model.counts_steps:
        return int(period)
    orbits = launch(family.model, family.parameters(at), state)
    points = orbits.sample(4096, period / 4096).states[0]
    peaks = ((points > np.roll(points, 1, axis=0)) & (points > np.roll(points, -1, axis=0))).sum(0)
    moving = np.ptp(points, axis=0) > 1e-6 * np.abs(points).max(axis=0)
    return int(max(1, min(peaks[moving & (peaks > 0)], default=1)))


def close_returns(
    family: Family, start: np.ndarray, period: float | None, count: int, at: float = 0.0
) -> Iterator[tuple[np.ndarray, int, float]]:
    """States on the orbit from a start that nearly come back, with the loops and time it takes.

    The best come first. Without a period, they come back after one loop.
    """
    model = family.model
    orbits = launch(model, family.parameters(at), start)
    pace = cycle(orbits)
    if model.counts_steps:
        lag = int(period or 1)
        states = np.vstack([start, orbits.sample(_WATCHED + 4 * lag, pace).states[0]])
        first = np.arange(len(states) - lag)
        times, second = np.arange(len(states)), first + lag
    else:
        assert isinstance(model, Flow) and isinstance(orbits, FlowOrbits)
        variable = int(np.argmax(orbits.signs[0] != 0))
        times, states = (a[0] for a in maxima(orbits, variable, _WATCHED, 4 * _WATCHED * pace))
        times, states = times[~np.isnan(times)], states[~np.isnan(times)]
        first = np.arange(len(times) - 1)
        second = first + 1
        if period is not None and len(first):
            second = np.abs(times - (times[first] + period)[:, None]).argmin(axis=1)
            fits = np.abs(times[second] - times[first] - period) < 0.2 * period
            first, second = first[fits], second[fits]
    scaled = np.arcsinh(states / family.scale)
    gaps = np.linalg.norm(scaled[first] - scaled[second], axis=1)
    while count and np.isfinite(gaps).any():
        best = np.nanargmin(gaps)
        i, j = first[best], second[best]
        yield states[i], int(j - i), float(times[j] - times[i])
        gaps[np.linalg.norm(scaled[first] - scaled[i], axis=1) < 0.02] = np.nan
        count -= 1


def _attempt(system: Shooting, unknowns: np.ndarray) -> Linearised | None:
    """A poor guess may lead where a flow is hopelessly stiff, so a short trial run goes first."""
    if system.model.kind == "flow":
        if not np.isfinite(unknowns).all():
            return None
        orbits, lengths = system.segments(unknowns)
        orbits.tolerance, end = 1e-6, orbits.t + lengths
        for count in (64, _MOST_STEPS):
            orbits.steps(count, end)
            if (orbits.t >= end).all():
                break
        else:
            return None
    return linearised(system, unknowns)


def _damped_newton(system: Shooting, unknowns: np.ndarray) -> np.ndarray | None:
    """Least squares copes with the singular matrix of an orbit that is one of a family."""
    linear = _attempt(system, unknowns)
    for _ in range(40):
        if linear is None:
            return None
        if system.is_cycle and np.ptp(system.grid(unknowns), axis=0).max(initial=0) < 1e-6:
            return None  # an equilibrium has every period
        error = np.linalg.norm(linear.residual)
        step, count = np.zeros(len(unknowns)), system.free.start
        step[:count] = np.linalg.lstsq(linear.derivative[:, :count], -linear.residual, 1e-9)[0]
        length = np.linalg.norm(step)
        if error < 1e-10 and length < 1e-7:
            return unknowns + step
        step /= max(1, length / 2, 4 * abs(step[system.size]) if system.is_cycle else 0)
        for share in 0.5 ** np.arange(7):
            linear = _attempt(system, unknowns + share * step)
            if linear is not None and np.linalg.norm(linear.residual) < error:
                break
        else:
            return unknowns if error < 1e-11 and length < 1e-4 else None
        unknowns = unknowns + share * step
    return None


def repeats(system: DefiningSystem, unknowns: np.ndarray, closeness: float = 1e-7) -> int:
    """A number of times, above one if any, that the orbit goes over the same ground."""
    for times in range(2, (max(system.loops, 16) if system.is_cycle else system.loops) + 1):
        if isinstance(system, Shooting) and system.is_cycle:
            orbits, _ = system.segments(unknowns)
            orbits.advance(system.duration(unknowns) / times)
            later = system.scaled(orbits.state)
        elif system.loops % times == 0:
            later = system.scaled(np.roll(system.states(unknowns), system.nodes // times, axis=0))
        else:
            continue
        if np.abs(later - system.grid(unknowns)).max(initial=0) < closeness:
            return times
    return 1
