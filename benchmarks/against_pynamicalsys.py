"""A flow's sweep and a map's diagram against pynamicalsys."""

from collections.abc import Iterator
from importlib.metadata import version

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
    rates,
)
from numba import njit
from pynamicalsys import ContinuousDynamicalSystem, DiscreteDynamicalSystem

import predprey_kit as pk

PEER = f"pynamicalsys {version('pynamicalsys')}"
D = np.linspace(0, 0.8, 2048)


@njit
def holling(state, parameters):
    x, y = state
    eaten = x * y / (1 + 0.22 * x)
    return np.array([4.1 * x * (1 - x) - 3 * eaten, 3.5 * eaten - parameters[0] * y])


def flow() -> Row:
    system = ContinuousDynamicalSystem(
        equations_of_motion=njit(rates), system_dimension=2, number_of_parameters=1
    )
    system.integrator("rk45", rtol=1e-9, atol=1e-12)

    def theirs():
        for w1 in W1[8::16]:
            system.stroboscopic_map(MODEL.start, KEEP, PERIOD, [w1], TRANSIENT * PERIOD)

    error = error_in_a_period(lambda w1, state: system.trajectory(state, PERIOD, [w1])[-1, 1:])
    ours, time = race(our_diagram, theirs, rounds=2)
    work = "stroboscopic diagram, 512 values of w1 × 300 periods"
    peer = f"{PEER}, rk45 at rtol 1e-9, scaled from every 16th value"
    return Row(work, entry(ours, our_error()), peer, entry(16 * time, error), 16 * time / ours)


def holling_map() -> Row:
    system = DiscreteDynamicalSystem(mapping=holling, system_dimension=2, number_of_parameters=1)
    model = pk.holling_map()

    def ours():
        return pk.orbit_diagram(model, "d", D, transient=5000, keep=200).points

    def theirs():
        return system.bifurcation_diagram([0.5, 0.5], 0, D, 5200, transient_time=5000)[1]

    stable = D > 0.45
    exact = ((1 + D) / (3.5 - 0.22 * (1 + D)))[stable, None]
    errors = [np.abs(side()[stable] / exact - 1).max() for side in (ours, theirs)]
    times = race(ours, theirs, rounds=9)
    mine, peer = map(entry, times, errors)
    return Row("Holling map, 2,048 values × 5,200 steps", mine, PEER, peer, times[1] / times[0])


def rows() -> Iterator[Row]:
    yield flow()
    yield holling_map()
