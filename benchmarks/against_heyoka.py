"""Sweeps and Lyapunov spectra against heyoka's Taylor integrator in batch mode."""

from collections.abc import Iterator
from functools import cache, partial

import heyoka as hy
import numpy as np
from common import (
    KEEP,
    MODEL,
    PERIOD,
    TRANSIENT,
    W1,
    Row,
    entry,
    error_in_a_period,
    our_diagram,
    our_error,
    race,
)

import predprey_kit as pk

BATCHES = (4, 8, 16, 32, 64)
CHAOS = np.linspace(3.3, 3.6, 512)


@cache
def integrator(batch: int, tolerance: float, variational: bool = False):
    x, y = hy.make_vars("x", "y")
    season = hy.sin(0.5 * hy.time)
    system = [
        (x, x * (1 - x - y / (1 + hy.par[0] * x) + 0.5 * season)),
        (y, y * y * (0.3 - 0.4 / (1 + x) + 0.2 * season)),
    ]
    if variational:
        system = hy.var_ode_sys(system, hy.var_args.vars)
    return hy.taylor_adaptive_batch(
        system, np.ones((2, batch)), pars=np.ones((1, batch)), tol=tolerance, fast_math=True
    )


def restart(taylor, w1, state) -> None:
    taylor.set_time(0.0)
    taylor.state[:2], taylor.pars[0] = np.reshape(state, (2, -1)), w1


@cache
def matched() -> tuple[float, float]:
    """The loosest tolerance at which heyoka's error is within twice ours, and that error."""

    def advance(tolerance, w1, state):
        restart(taylor := integrator(4, tolerance), w1, state)
        taylor.propagate_until(PERIOD)
        return taylor.state[:, 0]

    for tolerance in 10 ** np.arange(-6, -13, -0.5):
        if (error := error_in_a_period(partial(advance, tolerance))) <= 2 * our_error():
            break
    return tolerance, error


def diagram(batch: int, values: np.ndarray = W1) -> np.ndarray:
    taylor, points = integrator(batch, matched()[0]), []
    times = np.outer(PERIOD * (TRANSIENT + np.arange(KEEP + 1)), np.ones(batch))
    for w1 in values.reshape(-1, batch):
        restart(taylor, w1, MODEL.start)
        taylor.propagate_until(times[0])
        points.append(taylor.propagate_grid(times)[1][1:, 0].T)
    return np.vstack(points)


def spectra(batch: int) -> np.ndarray:
    """Monodromy matrices period by period, then one QR iteration over all values at once."""
    plain, full = (integrator(batch, matched()[0], flag) for flag in (False, True))
    matrices, identity = np.empty((KEEP, 4, len(W1))), np.eye(2).reshape(4, 1)
    for first in range(0, len(W1), batch):
        restart(plain, W1[first : first + batch], MODEL.start)
        plain.propagate_until(TRANSIENT * PERIOD)
        restart(full, plain.pars[0], plain.state)
        for period in range(KEEP):
            full.state[2:] = identity
            full.propagate_for(PERIOD)
            matrices[period, :, first : first + batch] = full.state[2:]
    u, v, growth = 0.6, 0.8, []
    for a, b, c, d in matrices:
        u, v = a * u + b * v, c * u + d * v
        length = np.hypot(u, v)
        u, v = u / length, v / length
        growth.append(np.log([length, np.abs(a * d - b * c) / length]))
    return np.mean(growth, axis=0).T / PERIOD


def rows() -> Iterator[Row]:
    ours_spectra = partial(pk.lyapunov, MODEL, "w1", W1, transient=TRANSIENT, length=KEEP)
    # Both sides must have solved the same problem; periodic orbits can be compared directly.
    calm = W1 < 1.8
    np.testing.assert_allclose(our_diagram().points[calm], diagram(16)[calm], rtol=1e-6)
    np.testing.assert_allclose(ours_spectra().exponents[calm], spectra(16)[calm], atol=0.01)
    chaotic = (partial(side, values=CHAOS) for side in (our_diagram, diagram))
    for work, ours, theirs in [
        ("stroboscopic diagram, 512 values of w1 × 300 periods", our_diagram, diagram),
        ("Lyapunov spectra over the same", ours_spectra, spectra),
        ("the diagram over a chaotic range, w1 from 3.3 to 3.6", *chaotic),
    ]:
        time, *times = race(ours, *(partial(theirs, batch) for batch in BATCHES), rounds=3)
        peer = f"heyoka {hy.__version__}, batch of {BATCHES[np.argmin(times)]}"
        best = min(times)
        mine, other = entry(time, our_error()), entry(best, matched()[1])
        yield Row(work, mine, peer, other, best / time)
