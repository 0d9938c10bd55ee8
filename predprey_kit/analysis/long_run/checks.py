"""The checks that a proposed fate must pass. Each works from the equations or from a fresh run,
and not from the samples that suggested the fate."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine import FlowOrbits, MapOrbits, Orbits
from ...engine.stalls import is_too_deep, vanished
from ...systems import Model
from ...systems.switches import jumps_with_state
from ...systems.wide import DEEP
from ..result import readable
from ..roots.newton import ROUNDING, Residuals, equilibrium_equations, finite, newton, on_face
from .pace import IRRATIONAL
from .thresholds import THRESHOLDS as T

_FINE = 1e-11  # the tolerance at which an unforced flow's period is found
_SAMPLES = 37  # of a period


class Rest(NamedTuple):
    """For each orbit the equilibrium that holds it, or NaN; the variable that would invade one
    that cannot, or -1; and the fastest rate at which a disturbance of what is present grows,
    at the orbit's own state and at the root."""

    state: np.ndarray
    invader: np.ndarray
    growth: np.ndarray
    at_root: np.ndarray

    @property
    def holds(self) -> np.ndarray:
        return ~np.isnan(self.state[:, 0])


def rest(
    orbits: Orbits, early: np.ndarray, fading: np.ndarray, state: np.ndarray, near: float = T.near
) -> Rest:
    """Solve for an equilibrium ``near`` each state, and ask if a rare population can invade.

    ``early`` is each variable's early size, and ``fading`` marks those that seem to die out.
    """
    model, state, n = orbits.model, np.nan_to_num(state), orbits.n
    equations, is_flow = equilibrium_equations(model.system, model.kind), model.kind == "flow"
    present = np.isfinite(orbits.logs)
    absent = orbits.populations & ~present & (state == 0)
    # Where the equations divide by the populations, they have only a limit at zero.
    nought = np.where(present & model.system.is_fragile, 1e-100, 0.0)
    # A change in a total is spread over the variables by their sizes; ``within`` takes it out.
    weights, sizes = orbits.totals, np.abs(state) + 1e-300
    spread = sizes[..., None] * np.linalg.pinv(weights * sizes[:, None])
    within = np.eye(n) - spread @ weights

    def residuals(x: np.ndarray, rows: np.ndarray, pinned: np.ndarray) -> Residuals:
        x = np.where(pinned[rows], nought[rows], x)
        here = equations(x, orbits.table[rows])
        if weights.size:  # in place of what the equations leave free, each total has its value
            rate = np.abs(np.einsum("kii->ki", finite(here.jacobian))).max(axis=1)[:, None, None]
            pull, own, inside = (
                spread[rows] * np.where(rate > 0, rate, 1.0),
                weights[rows],
                within[rows],
            )
            value = inside @ here.value[..., None] + pull @ (
                own @ (x - orbits.starts[rows])[..., None]
            )
            noise = np.abs(pull) @ np.abs(own) @ early[rows, :, None] * ROUNDING
            noise += np.abs(inside) @ here.noise[..., None]
            here = Residuals(value[..., 0], inside @ here.jacobian + pull @ own, noise[..., 0])
        return on_face(here, pinned[rows])

    roots = np.full(state.shape, np.nan)
    dying = fading & (np.abs(state) <= T.near * early)
    # At a threshold, a population may fall until its rate is lost in rounding, and stop there.
    going = dying | (present & (np.abs(state) < T.negligible * early))
    for pinned in (absent | (present & (state == 0)), absent | going):
        found = newton(partial(residuals, pinned=pinned), np.where(pinned, 0.0, state), 30)
        gone = pinned | (dying & (np.abs(found) < 1e-12 * early))
        found[pinned | (gone & orbits.populations)] = 0.0
        there = equations(np.where(found == 0, nought, found), orbits.table)
        solved = there.vanishing(64) | absent | (pinned & (np.abs(there.value) < 1e-40))
        slack = np.where(gone, T.near, 1e-6 * ~present)
        beside = np.abs(state - found) <= near * np.abs(found) + slack * early
        new = (solved & beside).all(axis=1) & np.isnan(roots[:, 0]) & ~orbits.stopped
        roots[new] = found[new] + 0.0
        if not (going & ~pinned)[np.isnan(roots[:, 0])].any():
            break

    def growth(at: np.ndarray, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        jacobian = finite(equations(at, orbits.table).jacobian) + np.eye(n) * (not is_flow)
        block = within @ jacobian @ within * (among[:, :, None] & among[:, None, :])
        values, vectors = np.linalg.eig(finite(block))
        rates = values.real if is_flow else np.abs(values) - 1
        size = np.abs(values).max(axis=1) if is_flow else 1.0
        leading = np.abs(vectors[np.arange(len(at)), :, rates.argmax(axis=1)]).argmax(axis=1)
        return np.where(rates.max(axis=1) > T.rounding * size, rates.max(axis=1), 0.0), leading

    at_ceiling = np.abs(roots * orbits.inverse_ceilings - 1) < 1e-12
    rare = present & ((roots == 0) | at_ceiling)
    rate, invader = growth(roots, rare)
    if model.system.is_fragile:  # no Jacobian at zero: what counts is whether they are falling
        rate, invader = (rare & ~fading).any(axis=1), (rare & ~fading).argmax(axis=1)
    roots[rate > 0] = np.nan
    rates = [growth(at, ~absent)[0] for at in (state, roots)]
    if model.kind == "delay map":  # this Jacobian has no lags, and so tells only of invasion
        rates = [np.zeros(len(roots)), np.full(len(roots), np.nan)]
    return Rest(roots, np.where(rate > 0, invader, -1), *rates)


def stays(orbits: Orbits, waits: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """Whether an orbit begun beside each stays put for so long, and all through any seasons.

    The variables that have left their starts are nudged alike, which keeps an orbit on an axis or
    a line of symmetry: these are the ways in which a start can lead to an unstable point.
    """
    probe, every = orbits.probe(), waits / _SAMPLES
    probe.nudge(-T.map_nudge * ~np.isclose(probe.state, probe.starts, 1e-15, 0))
    if isinstance(orbits, FlowOrbits) and orbits.model.is_forced:
        period = orbits.model.periods(orbits.table)
        every = period * (every // period + 1 / _SAMPLES)
    points = probe.sample(_SAMPLES, every).states
    return (np.abs(points - orbits.state[:, None]) < T.still * scale[:, None]).all(axis=(1, 2))


def feels_forcing(orbits: Orbits, scale: np.ndarray) -> np.ndarray:
    """Whether each state goes another way if it is set off at another time of the season."""
    pairs = finely(orbits).take(np.repeat(np.arange(len(orbits)), 2))
    period = pairs.model.periods(pairs.table)
    pairs.t = pairs.t + period * IRRATIONAL * (np.arange(len(pairs)) % 2)
    states = pairs.sample(4, period * IRRATIONAL).states
    return (np.abs(states[::2] - states[1::2]) > T.flow_closeness * scale[:, None]).any(axis=(1, 2))


def finely(orbits: Orbits) -> FlowOrbits:
    probe = orbits.probe()
    assert isinstance(probe, FlowOrbits)
    probe.tolerance = np.minimum(probe.tolerance, _FINE)
    return probe


def closing_time(orbits: Orbits, period: np.ndarray, fading: np.ndarray) -> np.ndarray:
    """The period of a flow, corrected if it is unforced so that its orbit closes best. NaN unless
    the orbit really goes somewhere in that time, and comes back."""
    probe = finely(orbits)
    first, in_logs = probe.held, probe.is_log | probe.guarded & (probe.held > 0)
    count = 16 if probe.model.is_forced else 64
    held = probe.sample_held(count, period / count)[0]
    path = np.concatenate([first[:, None], held], axis=1)
    path = np.where((in_logs & probe.guarded)[:, None] & (path > 0), np.log(np.abs(path)), path)
    size = np.where(in_logs, 1.0, np.abs(path).max(axis=1))
    swing, gap = np.ptp(path, axis=1), path[:, -1] - path[:, 0]
    moving = (swing > T.flow_closeness * size) & ~fading
    # A flat maximum is poorly timed, so the part of the gap that lies along the orbit is taken out.
    speed = probe.rates() / np.where(in_logs & ~probe.is_log, probe.held, 1.0)
    weighted = np.where(moving, speed / swing**2, 0.0)
    late = (weighted * gap).sum(axis=1) / (weighted * speed).sum(axis=1)
    late = np.where(moving.any(axis=1) & probe.model.is_forced, 0.0, late)
    back = np.abs(gap - speed * late[:, None]) <= T.closes * swing + T.flow_closeness * size
    closed = (back | fading).all(axis=1) & (np.abs(late) < T.closes * period)
    return np.where(closed, period - late, np.nan)


def neighbours_part(orbits: Orbits, every: np.ndarray, count: int, scale: np.ndarray) -> np.ndarray:
    """Whether an orbit that begins next to each comes to differ from it, within so many samples."""
    nudge = T.map_nudge if isinstance(orbits, MapOrbits) else T.flow_nudge
    parted, rows = np.zeros(len(orbits), bool), np.arange(len(orbits))
    twins = orbits.probe().take(np.repeat(rows, 2))
    twins.nudge(nudge * np.outer(np.arange(len(twins)) % 2, np.cos(1 + 2 * np.arange(orbits.n))))
    for _ in range(16):
        states = twins.sample(-(-count // 16), np.repeat(every[rows], 2)).states
        apart = np.abs(states[::2] - states[1::2]) / scale[rows, None]
        close = (apart <= T.parted * nudge).all(axis=(1, 2))
        parted[rows[~close]] = True
        if not close.any():
            break
        twins, rows = twins.take(np.repeat(close, 2)), rows[close]
    return parted


def largest_multipliers(orbits: Orbits, periods: np.ndarray) -> np.ndarray:
    """The size of each cycle's largest, or NaN if it is too small to trust."""
    probe = orbits.probe()
    assert isinstance(probe, FlowOrbits)
    probe.follow_derivative()
    probe.advance(periods)
    known = np.isfinite(probe.tangents).all(axis=(1, 2)) & ~probe.stopped
    multipliers = np.linalg.eigvals(np.where(known[:, None, None], probe.tangents, 0.0))
    largest = np.abs(multipliers).max(axis=1)
    return np.where(largest > DEEP, largest, np.nan)


def notes_on_jumps(model: Model) -> list[str]:
    """Tangent vectors follow the Jacobian, which knows nothing of a jump in a flow's equations."""
    note = "The equations jump with the state: exponents and multipliers leave out the jumps."
    return [note] * (model.kind == "flow" and jumps_with_state(model.system))


def why_stalled(orbits: Orbits) -> str:
    """A sentence on the first orbit."""
    assert isinstance(orbits, FlowOrbits)
    when, gone = f"At time {orbits.stopped_at[0]:.6g}", vanished(orbits)[0] & (orbits.starts[0] > 0)
    if is_too_deep(orbits)[0] and not orbits.model.system.is_fragile:
        return (
            f"{when} its troughs are too deep and too long to follow, as on a heteroclinic cycle."
        )
    if gone.any():
        names = " and ".join(np.array(orbits.model.variables)[gone])
        return f"{when} nothing is left of {names}, and the equations have no value from there on."
    return (
        f"{when} the orbit is caught at a jump in the equations, near "
        f"{readable(orbits.released(orbits.held)[0])}, and cannot be followed along it: "
        "smooth the jump, as with tanh."
    )
