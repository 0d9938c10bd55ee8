"""Normal forms and awkward cases for ``bifurcations``; its refusals, display and plot."""

import pickle
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import predprey_kit as pk


def listed(found):
    return [(point.kind, pytest.approx(point.value, abs=1e-7)) for point in found]


def polar(radial, **parameters):
    """A flow that turns at speed 2, with R' = R*radial(R^2)."""
    rate = radial.replace("S", "(x^2 + y^2)")
    return pk.Flow({"x": f"x*({rate}) - 2*y", "y": f"y*({rate}) + 2*x"}, {"m": 0.5, **parameters})


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("r - x^2", [("fold", 0)]),
        ("r*x - x^2", [("transcritical", 0)]),
        ("(x - 1)*(r + 1 - x)", [("transcritical", 0)]),
        ("r*x - x^3", [("pitchfork", 0)]),
        ("r*(x - 1) - (x - 1)^3", [("pitchfork", 0)]),
        ("(r - 0.5)*sin(x) - x^3", [("pitchfork", 0.5)]),
        ("r*x + x^3 - x^5", [("fold", -0.25), ("fold", -0.25), ("pitchfork", 0)]),
        ("0.25 - (x - 3)^2 - r^2", [("fold", -0.5), ("fold", 0.5)]),
        ("r - (x/1e6 - 2)^2", [("fold", 0)]),
        ("r - (x*1e6 - 2)^2", [("fold", 0)]),
        ("r - x", []),
    ],
)
def test_one_variable(equation, expected):
    found = pk.bifurcations(pk.Flow({"x": equation}, {"r": 0}), "r", (-1, 1))
    assert listed(found) == expected
    assert not found.notes


def test_a_subcritical_hopf_and_its_fold_of_cycles():
    found = pk.bifurcations(polar("m + S - S^2"), "m", (-1, 1))
    assert listed(found) == [("fold", -0.25), ("hopf", 0)]
    assert found[0].period == pytest.approx(np.pi)
    assert (found[1].coefficient, found[1].supercritical) == (pytest.approx(1), False)
    (cycles,) = (branch for branch in found.branches if branch.periods[0] > 0)
    square = (cycles.states**2).sum(axis=1)
    assert cycles.values == pytest.approx(square**2 - square, abs=1e-8)
    assert (cycles.stable == (square > 0.5 + 1e-6)).all()


@settings(max_examples=5)
@given(st.floats(-0.9, 0.9), st.sampled_from([-3, -0.2, 0.5]))
def test_a_hopf_point_is_found_wherever_it_lies(at, cubic):
    (hopf,) = pk.bifurcations(polar("m - at + c*S", at=at, c=cubic), "m", (-1, 1))
    assert (hopf.value, hopf.frequency, hopf.coefficient) == pytest.approx((at, 2, cubic), abs=1e-9)
    assert hopf.supercritical == (cubic < 0)


def test_a_third_variable_enters_the_coefficient():
    # On the centre manifold z = R^2/4, which outweighs the plane's own -R^2/8.
    model = pk.Flow(
        {
            "x": "x*(m + z - (x^2 + y^2)/8) - y",
            "y": "y*(m + z - (x^2 + y^2)/8) + x",
            "z": "x^2 + y^2 - 4*z",
        },
        {"m": 0},
    )
    (hopf,) = pk.bifurcations(model, "m", (-0.1, 0.1))
    assert (hopf.coefficient, hopf.supercritical) == (pytest.approx(1 / 4), False)


def test_a_torus_is_born_from_a_limit_cycle():
    plane = dict(polar("1 - S").equations)
    model = pk.Flow(
        plane | {"u": "u*(m - u^2 - v^2) - v/3", "v": "v*(m - u^2 - v^2) + u/3"}, {"m": 0}
    )
    (torus,) = pk.bifurcations(model, "m", (-0.3, 0.2)).of_kind("neimark-sacker")
    assert (torus.value, torus.period, torus.angle) == pytest.approx(
        (0, np.pi, np.pi / 3), abs=1e-8
    )


def test_two_hopf_points_within_one_step():
    found = pk.bifurcations(polar("1e-6 - (m - 0.3)^2 - S"), "m", (-1, 1))
    assert listed(found) == [("hopf", 0.299), ("hopf", 0.301)]


@pytest.mark.parametrize("interval", [(3, 3.2), (2.5, 3), (3, 2.5)])
def test_a_bifurcation_on_the_end_of_the_range(interval):
    assert listed(pk.bifurcations(pk.logistic_map(), "r", interval)) == [("flip", 3)]


def test_a_bubble_is_followed_once():
    model = pk.Map({"x": "(3.5 - s^2)*x*(1 - x)"}, {"s": 0})
    found = pk.bifurcations(model, "s", (-1, 1))
    outer, inner = np.sqrt(0.5), np.sqrt(2.5 - 6**0.5)
    assert listed(found) == [("flip", s) for s in (-outer, -inner, inner, outer)]
    assert sorted(branch.periods[0] for branch in found.branches) == [1, 1, 2, 4]
    assert np.array(found.cascades) == pytest.approx(np.array([[-outer, -inner], [outer, inner]]))


def test_a_symmetric_orbit_breaks_its_symmetry_before_it_doubles():
    found = pk.bifurcations(pk.Map({"x": "x^3 - r*x"}, {"r": 1}), "r", (0.5, 2.25))
    assert listed(found) == [("flip", 1), ("pitchfork", 2), ("flip", 5**0.5), ("flip", 5**0.5)]


def test_a_neutral_saddle_is_no_hopf_point():
    flow = pk.Flow({"x": "y", "y": "x + m*y"}, {"m": 0})
    saddle = pk.Map({"x": "2*x + y", "y": "m*y + x/100"}, {"m": 0.5})
    assert pk.bifurcations(flow, "m", (-1, 1)) == pk.bifurcations(saddle, "m", (0.2, 0.8)) == []


def test_negative_populations_only_on_request():
    model = pk.Flow({"x": "x*(r - (x + 1)^2 - y)", "y": "y*(x - 5)"}, {"r": 1})
    assert listed(pk.bifurcations(model, "r", (-1, 2))) == [("transcritical", 1)]
    found = pk.bifurcations(model, "r", (-1, 2), negative=True)
    assert listed(found) == [("fold", 0), ("transcritical", 1)]


def test_unseen_bifurcations_only_on_request():
    usual, every = (
        pk.bifurcations(pk.holling_map(), "d", (0.7, 0.95), unseen=u) for u in (False, True)
    )
    assert [point.period for point in usual] == [1]
    assert [(point.period, point.changes_stability) for point in every] == [(2, False), (1, True)]


def test_van_der_pol_is_degenerate():
    found = pk.bifurcations(pk.Flow({"x": "v", "v": "m*(1 - x^2)*v - x"}, {"m": 1}), "m", (-1, 3))
    assert [(p.kind, p.value, p.coefficient, p.supercritical) for p in found] == [
        ("hopf", 0, 0, None)
    ]
    assert "degenerate" in found.notes[0]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (pk.lotka_volterra(), "not isolated"),
        (pk.Flow({"S": "-a*S*I", "I": "a*S*I - I"}, {"a": 1}), "Lines or surfaces"),
        (pk.Flow({"x": "a + x^2"}, {"a": 1}), "No equilibrium or periodic orbit"),
        (pk.Flow({"x": "sqrt(a - 1.2) - x"}, {"a": 1.5}), "did not converge"),
        (pk.Flow({"x": "a - 1 - abs(x)"}, {"a": 1.5}), "a = 1\\b"),
    ],
)
def test_what_cannot_be_followed_is_said(model, words):
    found = pk.bifurcations(model, "a", (0.5, 2))
    assert re.search(words, repr(found)) and re.search(words, found._repr_html_())
    assert not found


@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        ((pk.logistic_map, "r", (1, 2)), {}, TypeError, "call it"),
        ((pk.logistic_map(), "R", (1, 2)), {}, ValueError, "did you mean 'r'"),
        ((pk.logistic_map(), "r", np.linspace(1, 2)), {}, TypeError, r"\(low, high\)"),
        ((pk.logistic_map(), "r", np.array(2.0)), {}, TypeError, r"\(low, high\)"),
        ((pk.logistic_map(), "r", (2, 2)), {}, ValueError, "two different ends"),
        ((pk.logistic_map(), "r", (2, np.nan)), {}, ValueError, "NaN"),
        ((pk.logistic_map(), "r", (2, 3)), {"doublings": 40}, ValueError, "at most 8"),
        ((pk.logistic_map(), "r", (2, 3)), {"follow": [0.5]}, TypeError, "periodic_orbit"),
        ((pk.delay_map(), "r1", (1, 2)), {}, ValueError, "sets a lag"),
        ((pk.forced_leslie_gower(), "theta", (0, 1)), {}, ValueError, "period"),
        ((pk.Flow({"x": "a*t - x"}, {"a": 1}), "a", (0, 1)), {}, ValueError, "period="),
    ],
)
def test_refusals(arguments, options, error, words):
    with pytest.raises(error, match=words):
        pk.bifurcations(*arguments, **options)


def test_results_can_be_saved():
    found = pk.bifurcations(pk.logistic_map(), "r", (2, 3.5))
    again = pickle.loads(pickle.dumps(found))
    assert repr(again) == repr(found) and again.plot().lines


@pytest.mark.parametrize(
    ("sample", "variable"), [("maxima", "x"), ("maxima", "y"), ("strobe", "y")]
)
def test_stable_branches_lie_on_the_orbit_diagram(sample, variable):
    model, how = pk.forced_leslie_gower(), {"sample": sample, "variable": variable}
    diagram = pk.orbit_diagram(model, "w1", [1.3, 2.2, 2.7], keep=16, **how)
    axes = diagram.plot()
    limits = axes.get_ylim()
    pk.bifurcations(model, "w1", (1, 2.74)).plot(axes, **how)
    (stable,) = (line for line in axes.lines if line.get_label() == "stable")
    across, up = stable.get_xydata().T
    for value, points in zip(diagram.values, diagram.points, strict=True):
        i = np.flatnonzero((across[:-1] - value) * (across[1:] - value) < 0)
        drawn = up[i] + (up[i + 1] - up[i]) * (value - across[i]) / (across[i + 1] - across[i])
        gaps = np.abs(drawn[:, None] - points)
        assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-3
    assert axes.get_ylim() == limits


def test_doublings_limits_only_orbits_born_at_a_flip():
    assert listed(pk.bifurcations(pk.logistic_map(), "r", (2.5, 3.56), doublings=0)) == [
        ("flip", 3)
    ]
    (flip,) = pk.bifurcations(pk.holling_map(), "d", (0.16, 0.17), doublings=0)
    assert flip.period == 10
    around = (pk.holling_map(d=flip.value + step) for step in (5e-4, -5e-4))
    assert [pk.classify(model).period for model in around] == [10, 20]
