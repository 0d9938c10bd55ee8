"""Only what is truly within its rounding error counts as zero, in high powers and at late times."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import predprey_kit as pk

# Of N hosts, at least one is met. At rest p = q = a, to within (1 - a)^N.
MEETINGS = {
    N: pk.Flow({"p": f"a - p - (1 - q)^{N}", "q": "p - q"}, {"a": 0.9}, (0.1, 0.2))
    for N in (30, 100)
}


@pytest.mark.parametrize(
    ("season", "mean"),
    [
        ("cos(pi*t)^4", 3 / 8),
        ("sin(pi*t)^8", 35 / 128),
        ("(sin(pi*t)*cos(pi*t)*sin(2*pi*t))^2", 3 / 32),
    ],
)
def test_a_late_season_supplies_as_much_as_the_first(season, mean, end_of):
    assert end_of(pk.Flow({"x": season}, start=0), 2000) == approx([2000 * mean], rel=1e-5)


def test_so_it_does_with_a_delay():
    model = pk.DelayFlow({"x": "sin(pi*t)^8*y(t - 1)", "y": "0"}, start=(0, 1))
    assert pk.simulate(model, 200)["x"][-1] == approx(200 * 35 / 128, rel=1e-5)


@pytest.mark.parametrize("N", MEETINGS)
def test_a_high_power_does_not_halt_an_orbit(N, end_of):
    assert end_of(MEETINGS[N], 100) == approx([0.9, 0.9], rel=1e-7)


@pytest.mark.parametrize("N", MEETINGS)
def test_nor_hide_an_equilibrium(N, compute):
    rest = pk.equilibria(MEETINGS[N])[-1]
    assert rest.state == approx([0.9, 0.9]) and rest.kind == "stable node"
    assert pk.classify(MEETINGS[N]).kind == "equilibrium"
    shown = [point for point in compute(MEETINGS[N]).equilibria() if point["stability"] == "stable"]
    assert [point["state"] for point in shown] == [approx([0.9, 0.9])]


@pytest.mark.parametrize("N", [100, 200, 1000])
def test_nor_lose_a_threshold_in_its_own_rounding(N, compute):
    model = pk.Flow({"p": "a - p - (1 - p)^N"}, {"a": 0.9, "N": N}, 0.1)
    for a in np.linspace(0.5, 0.95, 10):
        threshold = brentq(lambda p, a=a: a - p - (1 - p) ** N, 0, 0.1, xtol=1e-15)
        found = [point.state[0] for point in pk.equilibria(model.replace(a=a))]
        assert found == approx([threshold, a])
        shown = compute(model.replace(a=a), starts=[[0.1], [2 * threshold]]).equilibria()
        assert sorted(point["state"][0] for point in shown) == approx([threshold, a])


def test_nor_stop_an_event():
    """Arrivals at the rate 1 + (1 - 0.9)^100 are a Poisson process."""
    model = pk.individuals({"-> N": "1 + (1 - a)^100"}, {"a": 0.9}, start={"N": 0})
    counts = pk.simulate(model, 100, runs=400, seed=1)["N"][:, -1]
    assert np.mean(counts) == approx(100, abs=4 * 0.5)
