import numpy as np
import pytest

import predprey_kit as pk

NAJI = pk.forced_leslie_gower()
SET_12 = NAJI.replace(w1=2, w4=1.5, lam=0.27)
QUARTER, CHAOS, TORUS = NAJI.replace(phi=np.pi / 2), "chaotic", "quasiperiodic"
ROSSLER = pk.Flow({"x": "-y - z", "y": "x + y/10", "z": "1/10 + z*(x - c)"}, {"c": 4}, (1, 1, 0))


def cases(model, name, verdicts):
    return [
        pytest.param(model.replace({name: value}), verdict, id=f"{name}={value}")
        for value, verdict in verdicts.items()
    ]


@pytest.mark.parametrize(
    ("model", "verdict"),
    [
        *cases(NAJI, "w1", {2: 2, 2.7: 4, 2.775: 8, 3: CHAOS, 3.7: 4, 3.9: CHAOS}),
        *cases(NAJI, "w1", {3.027: 5, 3.16: 12, 3.28: 10, 1.93: 1, 1.937: 2}),
        *cases(QUARTER, "w1", {2: 1, 2.7: 2, 2.775: 4, 3: CHAOS, 3.4: 6, 3.6: CHAOS}),
        *cases(NAJI.replace(phi=np.pi), "w1", {3.9: 8}),
        *cases(SET_12, "theta", {0.46: CHAOS, 0.47: 8, 0.48: CHAOS, 0.62: 2, 0.64: CHAOS}),
        *cases(SET_12, "theta", {0.98: TORUS, 1: 4, 1.1: TORUS, 1.48: TORUS, 1.5: TORUS}),
        *cases(SET_12, "theta", {0.3: "diverged"}),
        *cases(SET_12.replace(start=(0.5, 0.5)), "theta", {0.64: 1}),
        *cases(NAJI.replace(w1=2), "w4", {0.3: 1, 0.44: 1, 0.975: 1, 2.775: CHAOS}),
        *cases(pk.leslie_gower(), "w1", {2: "equilibrium", 2.99: "equilibrium"}),
        *cases(pk.holling_map(), "d", {0.6: "equilibrium", 0.3: TORUS, 0.1: CHAOS, 0.09: CHAOS}),
        *cases(pk.holling_map(), "d", {0.2: 10, 0.18: 10, 0.155: 20, 0.112: 20, 0.82: "diverged"}),
        *cases(pk.holling_map(), "d", {0.3901: "equilibrium", 0.3899: TORUS}),
        *cases(pk.logistic_map(), "r", {0.5: "equilibrium", 2.9999: "equilibrium", 3.0001: 2}),
        *cases(pk.logistic_map(), "r", {3.567: 16, 3.5699: 128, 3.57: CHAOS, 3.83: 3, 4: CHAOS}),
        *cases(pk.delay_map(), "a", {2.5: "equilibrium", 3: TORUS}),
        *cases(pk.delay_map(r1=2), "a", {2.09: "equilibrium", 2.11: TORUS}),
        *cases(pk.delay_map(r2=0.75), "a", {2.5: "diverged"}),
        *cases(ROSSLER, "c", {18: CHAOS}),
    ],
)
def test_verdicts(model, verdict):
    found = pk.classify(model)
    expected = ("periodic", verdict) if isinstance(verdict, int) else (verdict, None)
    assert (found.kind, found.period) == expected
    assert found.evidence in repr(found)


@pytest.mark.parametrize(
    ("model", "period"),
    [
        (pk.leslie_gower(w1=3.25), 25.0456544),
        (pk.leslie_gower(w1=2.2, w2=0.2, w3=0.3, w4=2), 27.2587993),
        (pk.Flow({"x": "v", "v": "-4*x"}, start=(1, 0)), np.pi),
        (pk.Flow({"x": "v", "v": "10*(1 - x^2)*v - x"}), 19.07836957),  # van der Pol, tabulated
        (pk.Flow({"u": "1 - u", "x": "v", "v": "-4*x"}), np.pi),
        (pk.DelayMap({"x": "3.2*x(t - 0.3)*(1 - x(t - 0.3))"}), 0.6),
    ],
)
def test_periods_in_time(model, period):
    assert pk.classify(model).period == pytest.approx(period, abs=2e-7)


def test_the_rossler_cascade_doubles_the_period():
    one, two, four = (pk.classify(ROSSLER.replace(c=c)).period for c in (4, 6, 8.5))
    assert (two / one, four / one) == pytest.approx((2, 4), rel=0.02)


def test_a_torus_of_an_unforced_flow():
    two_springs = pk.Flow({"x": "u", "u": "-x", "y": "v", "v": "-2*y"})
    assert pk.classify(two_springs).kind == TORUS


def spiral(rate, turns, about="0"):
    c, s = (f"{1 - rate}*{f}(2*pi*{turns})" for f in ("cos", "sin"))
    return pk.Map({"x": f"{c}*x - {s}*y", "y": f"{s}*x + {c}*y", "z": about})


@pytest.mark.parametrize("turns", [0.25, 0.5, 0.381966])
def test_a_spiral_too_slow_to_finish_is_undecided_and_not_guessed(turns):
    found = pk.classify(spiral(1e-6, turns))
    assert found.kind == "undecided" and "longer transient" in found.evidence


def test_a_small_slow_spiral_onto_a_periodic_orbit_is_no_torus():
    found = pk.classify(spiral(3e-5, 0.381966, about="100 - z"))
    assert (found.kind, found.period) == ("periodic", 2)


def test_a_forced_flow_at_rest_is_an_equilibrium():
    model = pk.Flow({"x": "(1 - x)*(1 + sin(t)/2)"}, period="2*pi")
    assert pk.classify(model).kind == "equilibrium"


def test_an_unstable_equilibrium_on_an_axis_is_not_chaos():
    found = pk.classify(pk.rosenzweig_macarthur(), start=(1, 0))
    assert found.kind == "equilibrium" and "unstable" in found.evidence
    assert found.state == pytest.approx([3, 0]) and found.exponent == pytest.approx(0.35)


def test_endless_drift_is_undecided():
    assert pk.classify(pk.Map({"x": "x + 1"})).kind == "undecided"


def test_a_forcing_with_no_period_given_is_asked_for_one():
    found = pk.classify(pk.Flow({"x": "sin(t) - x"}))
    assert found.kind == "undecided" and "period=" in found.evidence


@pytest.mark.parametrize(
    ("model", "name", "labels"),
    [
        (
            pk.Map({"x": "r*x*(1 - x)"}, {"r": 3}, (0.3,)),
            "r",
            {2.5: "equilibrium", 3.2: "period 2", 3.83: "period 3", 3.9: CHAOS, 4.5: "diverged"},
        ),
        (SET_12, "theta", {0.46: CHAOS, 0.79: "period 3", 1.5: TORUS}),
        (ROSSLER, "c", {4: "periodic", 6: "periodic", 18: CHAOS}),
    ],
)
def test_settings_classified_together_get_what_each_gets_alone(model, name, labels):
    models = [model.replace({name: value}) for value in labels]
    for one, found, label in zip(models, pk.classify_each(models), labels.values(), strict=True):
        alone = pk.classify(one)
        assert label in (found.kind, found.label)
        assert (found.model, found.evidence, found.period) == (one, alone.evidence, alone.period)
        for part in ("points", "exponents", "state"):
            np.testing.assert_array_equal(getattr(found, part), getattr(alone, part))
