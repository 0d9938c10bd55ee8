"""Models that conserve a sum are worked within it, by every tool."""

import math

import numpy as np
import pytest
from animals import SEIR, model
from hard_cases import GAME, PLANKTON, REPLICATOR, ZOO, pennies_period, plankton
from scipy.optimize import brentq

import predprey_kit as pk
from predprey_kit import Flow

CULTURE, WANING = ZOO["a batch culture that recycles"].model, ZOO["immunity that wanes"].model


def test_each_pair_of_shares_sums_to_one_for_ever():
    run = pk.simulate(GAME, 3000)
    x1, x2, y1, y2 = run.states.T
    assert x1 + x2 == pytest.approx(1, abs=1e-12) and y1 + y2 == pytest.approx(1, abs=1e-12)
    assert x1 * x2 * y1 * y2 == pytest.approx(0.3 * 0.7 * 0.6 * 0.4, rel=1e-5) and not run.notes
    assert pk.periodic_orbit(GAME).period == pytest.approx(pennies_period(0.3, 0.6))


def test_a_total_has_the_exponent_zero_and_the_rest_are_those_within_it():
    spectrum = pk.lyapunov(REPLICATOR)  # x' = x(1 - x)(3 - 5x)
    assert spectrum.exponents == pytest.approx([0, -1.2]) and "x + y = 1" in repr(spectrum)
    assert pk.lyapunov(GAME).exponents == pytest.approx(0, abs=1e-3)


def test_shares_that_do_not_begin_at_their_total_are_not_held_to_one():
    assert pk.classify(REPLICATOR, start=(0.3, 0.6)).state == pytest.approx([0, 0])


@pytest.mark.parametrize(
    "leak", ["1e-20*x^2", "x*heaviside(t - 50)", "heaviside(x - 1e9)", "d*x^2"]
)
def test_the_least_leak_is_no_total(leak):
    leaky = Flow({"x": f"y - x - {leak}", "y": "x - y"}, {"d": 1e-9})
    assert not leaky.totals(leaky.parameter_values[None], leaky.state()[None]).size


def test_a_sum_that_returns_by_itself_keeps_its_eigenvalue():
    assert [len(point.eigenvalues) for point in pk.equilibria(SEIR)] == [4, 4]
    assert "S + E + I + R = 1" in pk.equilibria(SEIR.replace(mu=0)).note


def test_the_equilibria_of_closed_plankton():
    found = pk.equilibria(PLANKTON)
    feasible = np.array([point.state for point in found if (point.state >= 0).all()])
    expected = sorted([(2, 0, 0), (1 / 19, 2 - 1 / 19, 0), plankton(0.5)])
    assert feasible == pytest.approx(np.array(expected)) and len(found) < 6
    assert "N + P + Z = 2" in found.note and {len(point.eigenvalues) for point in found} == {2}


def test_its_bifurcations():
    def trace(g):
        N, P, Z = plankton(g)
        return 2 * N / (1 + N) - 2 * P / (1 + N) ** 2 - 0.1 - 1.5 * Z * math.exp(-P)

    found = pk.bifurcations(PLANKTON, "g", (0.1, 1))
    assert [point.kind for point in found] == ["hopf", "transcritical"]
    hopf = brentq(trace, 0.15, 0.3)
    assert found.values == pytest.approx([hopf, 1.05 * (1 - math.exp(1 / 19 - 2))], rel=1e-6)
    assert found[0].state == pytest.approx(plankton(hopf), rel=1e-5)
    for branch in found.branches:
        assert branch.states.sum(axis=1) == pytest.approx(2) and branch.states.min() > -1e-6
    assert found.plot(variable="N").has_data()
    cycle = pk.periodic_orbit(PLANKTON.replace(g=0.15))
    assert cycle.stable and cycle.points.sum(axis=1) == pytest.approx(2)
    assert pk.bifurcations(PLANKTON, "g", (0.14, 0.16), follow=[cycle]).branches


def test_a_total_whose_weights_follow_the_parameter():
    """The culture lasts while all the substrate, 0.1 + 1e8/Y, is above 0.5."""
    found = pk.bifurcations(CULTURE, "Y", (1e8, 4e8), start=(0.1, 1e8))
    assert found.values == pytest.approx([2.5e8]) and found[0].state == pytest.approx([0.5, 0])


def test_a_curve_of_bifurcations_within_a_total():
    (curve,) = pk.bifurcation_curves(WANING, {"b": (1e-4, 3e-3), "g": (0.2, 1)})
    assert 1000 * curve["b"] == pytest.approx(curve["g"]) and curve["S"] == pytest.approx(1000)


def test_a_fit_keeps_to_the_total_of_its_start():
    days = np.arange(40.0)
    counts = {"day": days, "x": pk.simulate(REPLICATOR, 39).at(days)[:, 0]}
    scaled = {x: f"k*{rate}" for x, rate in REPLICATOR.equations.items()}
    guess = model(Flow, "; ".join(f"{x}: {f}" for x, f in scaled.items()), "k 2", (0.3, 0.7))
    assert pk.fit(guess, counts, keep_start=True).estimates["k"] == pytest.approx(1, rel=1e-5)
