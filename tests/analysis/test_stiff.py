"""Stiff flows. The published values are those of the Bari test set for IVP solvers."""

import pickle

import numpy as np
from pytest import approx

import predprey_kit as pk

FOLLOWER = pk.Flow({"x": "k*(y - x)", "y": "-a*y"}, {"k": 1e7, "a": 1}, (1, 1))


def is_noted(result):
    return any("stiff, so scipy" in note for note in result.notes)


def test_robertsons_kinetics():
    rates = {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}
    run = pk.simulate(pk.Flow(rates, start=(1, 0, 0)), 1e11)
    published = [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050]
    assert run.states[-1] == approx(published, rel=1e-6, abs=0) and is_noted(run)


def test_van_der_pol():
    model = pk.Flow({"x": "v", "v": "mu*(1 - x^2)*v - x"}, {"mu": 1000}, (2, 0))
    run = pk.simulate(model, 2000)
    assert run.states[-1] == approx([1.706167732170469, -0.8928097010248125e-3], rel=1e-6)
    assert is_noted(run) and not any("second run" in note for note in run.notes)


def test_any_time_of_a_pickled_run_and_a_deep_trough():
    run = pickle.loads(pickle.dumps(pk.simulate(FOLLOWER, 100)))
    times = np.array([100, 1e-7, 0, 3])
    exact = (1e7 * np.exp(-times) - np.exp(-1e7 * times)) / (1e7 - 1)
    assert run.at(times)[:, 0] == approx(exact, rel=1e-6, abs=0) and is_noted(run)
    assert not is_noted(pk.simulate(FOLLOWER.replace(k=10), 100))


def test_a_store_that_runs_dry_has_not_escaped_and_can_be_filled_again():
    """It holds (1 - t/2)^2 until time 2, and (t - 3)^2/4 from time 3."""
    rates = {"x": "1e6*(3 + cos(t) - x)", "y": "max(t - 3, 0) - sqrt(y)"}
    run = pk.simulate(pk.Flow(rates, start=(1, 1)), 5)
    assert run.diverged_at is None and is_noted(run)
    assert run.at([1, 2.5, 4, 5])[:, 1] == approx([0.25, 0, 0.25, 1], rel=1e-6)
    run = pk.simulate(pk.Flow({"x": "1e7*(y - x)", "y": "-sqrt(y)"}, start=(1, 1)), 5)
    assert run.diverged_at is None and run.at(5) == approx([0, 0])


def test_a_brief_pulse_is_not_missed():
    pulse = "heaviside(t - 50)*heaviside(50.01 - t)"
    run = pk.simulate(pk.Flow({"x": f"1e7*(1 + {pulse} - x)", "y": "x - 1"}, start=(2, 1)), 100)
    assert run["y"][-1] == approx(1.01 + 1e-7, rel=1e-8) and is_noted(run)


def test_an_escape_is_a_result():
    run = pk.simulate(pk.Flow({"x": "1e8*(y - x)", "y": "x^2"}, start=(1, 1)), 3)
    assert run.diverged_at == approx(1, rel=1e-5) and is_noted(run)


def test_a_fit():
    t = np.linspace(0, 4, 9)
    fit = pk.fit(FOLLOWER, {"t": t, "x": np.exp(-0.6 * t)}, "a", keep_start=True, search=16)
    assert fit.estimates["a"] == approx(0.6, rel=1e-6) and is_noted(fit)


def test_a_fit_is_not_refused_because_one_of_its_trials_is_stiff():
    """The check for undetermined parameters tries a thousand times this k."""
    t, model = np.linspace(0, 4, 9), FOLLOWER.replace(k=3e4, a=0.6)
    exact = (3e4 * np.exp(-0.6 * t) - 0.6 * np.exp(-3e4 * t)) / (3e4 - 0.6)
    fit = pk.fit(model, {"t": t, "x": exact}, "k", keep_start=True, search=False)
    assert fit.estimates["k"] == approx(3e4, rel=1e-3)


def test_an_orbit_caught_at_a_jump_has_not_escaped():
    run = pk.simulate(pk.Flow({"x": "1e7*(y - x)", "y": "-heaviside(y)"}, start=(1, 1)), 5)
    assert run.diverged_at is None and run.t[-1] == approx(1)
    assert any("caught at a jump" in note for note in run.notes)
