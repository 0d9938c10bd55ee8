"""What the benchmarks share: the problem, its reference solution, and the stopwatch."""

import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import predprey_kit as pk

MODEL = pk.forced_leslie_gower()
PERIOD = 4 * np.pi
W1 = np.linspace(1, 4, 512)
TRANSIENT, KEEP = 200, 100


class Row(NamedTuple):
    """One comparison. ``ratio`` is one of speeds, or where ``cost`` one of costs."""

    work: str
    ours: str
    peer: str
    theirs: str
    ratio: float
    cost: bool = False

    def __str__(self) -> str:
        ratio = f"{self.ratio:.3g}× " + ("its cost" if self.cost else "as fast")
        return f"| {' | '.join(self[:4])} | **{ratio}** |"


def entry(seconds: float, error: float | None = None) -> str:
    text = f"{seconds:.3g} s" if seconds >= 0.1 else f"{seconds * 1000:.3g} ms"
    return text if error is None else f"{text}, error {error:.0e}"


def race(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time of each, taking turns so that all meet the same load, after a warm-up."""
    times = np.empty((rounds + 1, len(contenders)))
    for row in times:
        for i, contender in enumerate(contenders):
            began = time.perf_counter()
            contender()
            row[i] = time.perf_counter() - began
    return times[1:].min(axis=0).tolist()


def rates(t, state, parameters):
    """The forced Leslie–Gower model with everything but w1 fixed, as a peer would be given it."""
    x, y, season = state[0], state[1], np.sin(0.5 * t)
    out = np.empty(2)
    out[0] = x * (1 - x - y / (1 + parameters[0] * x) + 0.5 * season)
    out[1] = y * y * (0.3 - 0.4 / (1 + x) + 0.2 * season)
    return out


@cache
def probes() -> list[tuple[float, np.ndarray, np.ndarray]]:
    """64 values of w1, each with a state on its attractor and scipy's state one period later."""
    found = []
    for w1 in W1[4::8]:
        state = pk.simulate(MODEL.replace(w1=w1), 100 * PERIOD, samples=2).states[-1]
        exact = solve_ivp(rates, (0, PERIOD), state, "DOP853", args=([w1],), rtol=3e-14, atol=0)
        found.append((w1, state, exact.y[:, -1]))
    return found


def error_in_a_period(advance: Callable[[float, np.ndarray], np.ndarray]) -> float:
    """The relative error over one forcing period that nine in ten of the probes stay below."""
    errors = [np.abs(advance(w1, state) / exact - 1).max() for w1, state, exact in probes()]
    return float(np.quantile(errors, 0.9))


@cache
def our_error() -> float:
    return error_in_a_period(
        lambda w1, state: pk.simulate(MODEL.replace(w1=w1), PERIOD, start=state).states[-1]
    )


def our_diagram(name: str = "w1", values: np.ndarray = W1, **options: object):
    options = {"sample": "strobe", "transient": TRANSIENT, "keep": KEEP} | options
    return pk.orbit_diagram(MODEL, name, values, **options)
