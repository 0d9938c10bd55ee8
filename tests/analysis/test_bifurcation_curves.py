"""Curves of bifurcations in two parameters, against closed forms and a second integrator."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import predprey_kit as pk
from predprey_kit.analysis.continuation.augmented import Augmented

BUDWORM = pk.Flow({"x": "r*x*(1 - x/k) - x^2/(1 + x^2)"}, {"r": 0.5, "k": 10})
PLANE = {"k": (2, 20), "r": (0.1, 1)}


def close(found, expected):
    assert_allclose(found, expected, rtol=1e-6, atol=1e-7)


@pytest.fixture(scope="module")
def budworm():
    return pk.bifurcation_curves(BUDWORM, PLANE, lines=2)


def test_the_leslie_gower_hopf_curve_runs_from_edge_to_edge():
    found = pk.bifurcation_curves(pk.leslie_gower(), {"w1": (1, 4), "w4": (0.5, 3)}, lines=3)
    (hopf,) = found
    close(hopf["w4"], 2 * hopf["w1"] * (0.4 - 0.3) / (0.3 * (hopf["w1"] - 1)))
    close(hopf.values[[0, -1]], [(9 / 7, 3), (4, 8 / 9)])
    assert hopf.kind == "hopf" and not (hopf.closed or found.points or found.notes)


def test_the_holling_maps_flip_and_neimark_sacker_curves():
    found = pk.bifurcation_curves(pk.holling_map(), {"d": (0, 0.6), "eps": (0.09, 0.82)}, lines=2)
    assert [(curve.kind, curve.period) for curve in found] == [("flip", 1), ("neimark-sacker", 1)]
    for curve in found:
        a, m, d, eps = 4.1, 3.5, curve["d"], curve["eps"]
        x = (1 + d) / (m - eps * (1 + d))
        eaten = a * (1 - x) - 1
        prey = a * (1 - 2 * x) - eaten / (1 + eps * x)
        trace, det = prey + 1, prey + m * x * eaten / (1 + eps * x) ** 2
        close(curve["x"], x)
        close(1 + trace + det if curve.kind == "flip" else det - 1, 0)


def test_the_budworms_folds_are_one_curve_through_its_cusp(budworm):
    (fold,), (cusp,) = budworm, budworm.points
    x = fold["x"]
    close(fold["r"], 2 * x**3 / (1 + x**2) ** 2)
    close(fold["k"], 2 * x**3 / (x**2 - 1))
    close([cusp["r"], cusp["k"], cusp["x"]], np.sqrt(3) * np.array([3 / 8, 3, 1]))
    assert cusp.kind == "cusp" and fold["k"][0] == fold["k"][-1] == 20


def test_units_do_not_matter():
    grubs = pk.Flow({"N": "R*N*(1 - N/K) - 40*N^2/(4e12 + N^2)"}, {"R": 1e-5, "K": 1e7}, 1e6)
    (cusp,) = pk.bifurcation_curves(grubs, {"R": (2e-6, 2e-5), "K": (4e6, 4e7)}, lines=2).points
    assert_allclose(cusp.values, np.sqrt(3) * np.array([3 / 8 * 40 / 2e6, 3 * 2e6]), rtol=1e-6)


def test_bazykins_model_has_two_bogdanov_takens_points_and_a_cusp():
    model = pk.Flow(
        {"x": "x - x*y/(1 + a*x) - 0.01*x^2", "y": "-y + x*y/(1 + a*x) - d*y^2"},
        {"a": 0.3, "d": 0.2},
        start=(1, 1),
    )
    found = pk.bifurcation_curves(model, {"a": (0, 1.1), "d": (0, 0.6)}, lines=3)

    def cubic(a, d):  # whose roots are the prey at coexistence
        return np.poly1d([-0.01 * d, d]) * np.poly1d([a, 1]) ** 2 - np.poly1d([1 - a, -1])

    def trace(x, a, d):
        y = (1 - 0.01 * x) * (1 + a * x)
        return x * (a * y / (1 + a * x) ** 2 - 0.01) - d * y

    def conditions(point, kind):
        x, p = point[0], cubic(*point[1:])
        return p(x), p.deriv()(x), p.deriv(2)(x) if kind == "cusp" else trace(*point)

    assert [curve.kind for curve in found] == ["hopf", "hopf", "fold", "transcritical"]
    for curve in found[:3]:
        rows = np.array([conditions(p, "") for p in zip(curve["x"], *curve.values.T, strict=True)])
        close(rows[:, [0, 1 if curve.kind == "fold" else 2]], 0)
    close(found[3]["a"], 0.99)
    marks = sorted((p for p in found.points if p.kind != "generalised hopf"), key=lambda p: p["a"])
    assert [point.kind for point in marks] == ["bogdanov-takens", "bogdanov-takens", "cusp"]
    for point, guess in zip(
        marks, [(6, 0.45, 0.17), (43, 0.86, 6e-3), (33, 0.9, 4e-3)], strict=True
    ):
        close([point["x"], *point.values], fsolve(conditions, guess, (point.kind,), xtol=1e-11))
    assert any("homoclinic" in note for note in found.notes)


def test_a_closed_loop_with_two_generalised_hopf_points():
    growth = "(1 - a^2 - b^2 + (a - 0.6)*(x^2 + y^2))"
    model = pk.Flow({"x": f"{growth}*x - y", "y": f"{growth}*y + x"}, {"a": 0, "b": 0})
    found = pk.bifurcation_curves(model, {"a": (-2, 2), "b": (-2, 2)}, lines=3)
    (loop,) = found
    turned = np.unwrap(np.arctan2(loop["b"], loop["a"]))
    close(np.hypot(*loop.values.T), 1)
    close(abs(turned[-1] - turned[0]), 2 * np.pi)
    assert loop.closed and [point.kind for point in found.points] == ["generalised hopf"] * 2
    close(sorted((p["b"], p["a"]) for p in found.points), [(-0.8, 0.6), (0.8, 0.6)])


def test_a_hopf_curve_stops_where_it_would_become_a_neutral_saddle():
    model = pk.Flow({"x": "y", "y": "a + b*x + x^2 - x*y"}, {"a": 0, "b": 0})
    found = pk.bifurcation_curves(model, {"a": (-1, 1), "b": (-1, 1)}, lines=2)
    (hopf, fold), (point,) = found, found.points
    close(fold["a"], fold["b"] ** 2 / 4)
    close([*point.values, *hopf["a"], hopf["b"].max()], 0)
    assert point.kind == "bogdanov-takens" and hopf.points == fold.points == [point]
    assert (fold.changes_stability == (fold["b"] < 0))[abs(fold["b"]) > 1e-6].all()


def test_a_pitchfork_and_mirror_images_that_share_a_curve():
    lorenz = pk.Flow({"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - 2*z"}, {"s": 10, "r": 28})
    hopf, pitchfork = pk.bifurcation_curves(lorenz, {"r": (0, 50), "s": (1, 20)}, lines=2)
    close(hopf["r"], hopf["s"] * (hopf["s"] + 5) / (hopf["s"] - 3))
    close(pitchfork["r"], 1)
    assert pitchfork.kind == "pitchfork" and np.ptp(pitchfork["s"]) == pytest.approx(19)


def test_a_crossing_in_a_variable_that_is_no_factor_is_not_taken_for_a_fold():
    model = pk.Map({"x": "x*exp(r*(1 - x) - a*y)", "y": "x*(1 - exp(-a*y))"}, {"r": 1, "a": 2})
    found = pk.bifurcation_curves(model, {"r": (0.5, 3), "a": (0.5, 2)}, lines=2)
    assert [curve.kind for curve in found] == ["transcritical", "flip", "flip"]
    close(found[0]["a"], 1)
    close(found[2].values[0], (2, 1))  # it ends where the parasitoid dies out


def test_the_longer_orbits_of_a_map():
    henon = pk.Map({"x": "1 - a*x^2 + y", "y": "b*x"}, {"a": 1, "b": 0.3})
    box = {"a": (-1, 2), "b": (-0.3, 0.5)}
    fold, first, second = pk.bifurcation_curves(henon, box, periods=[1, 2], lines=2)
    close(fold["a"], -((1 - fold["b"]) ** 2) / 4)
    close(first["a"], 3 * (1 - first["b"]) ** 2 / 4)
    close(second["a"], (1 - second["b"]) ** 2 + (1 + second["b"]) ** 2 / 4)
    assert second.period == 2


def test_a_curve_does_not_jump_to_another_that_passes_close_by():
    def five_steps(state, r, a):
        for _ in range(5):
            n, p = state
            state = np.array([n * np.exp(r * (1 - n / 11.08) - a * p), n * (1 - np.exp(-a * p))])
        return state

    model = pk.Map(
        {"N": "N*exp(r*(1 - N/11.08) - a*P)", "P": "N*(1 - exp(-a*P))"},
        {"r": 1.5, "a": 0.35},
        (11, 4),
    )
    box = {"r": (0.984976, 3.18333), "a": (0.121879, 0.499827)}
    (flip,) = pk.bifurcation_curves(model, box, periods=5, lines=4).of_kind("flip")
    assert flip["r"][-1] - flip["r"][0] > 0.2  # a jump leads back to the first end
    for state, values in zip(flip.states, flip.values, strict=True):
        slopes = [five_steps(state + 1e-20j * way, *values).imag / 1e-20 for way in np.eye(2)]
        close(five_steps(state, *values), state)
        close(np.linalg.det(slopes + np.eye(2)), 0)


def test_a_forced_flow_whose_threshold_is_an_average():
    model = pk.Flow(
        {"x": "1 - x + e*sin(t) - x*y", "y": "y*(x^2 - m)"}, {"m": 1, "e": 0.3}, period="2*pi"
    )
    (curve,) = pk.bifurcation_curves(model, {"m": (0.8, 1.5), "e": (0, 1)}, periods=1, lines=2)
    close(curve["m"], 1 + curve["e"] ** 2 / 4)
    assert curve.kind == "transcritical" and np.ptp(curve["e"]) == pytest.approx(1)


def test_the_edges_of_an_arnold_tongue_by_another_integrator():
    model = pk.forced_leslie_gower(w1=2, w4=1.5, eps1=0.5, lam=0.27)
    box = {"theta": (0.97, 1.05), "lam": (0.25, 0.27)}
    left, right = pk.bifurcation_curves(model, box, periods=4, lines=2)
    assert left.kind == right.kind == "fold" and left["theta"].max() < right["theta"].max()

    def rates(t, z, theta, lam):
        x, y, season = *z[:2], np.sin(theta * t)
        f, g = 1 - x - y / (1 + 2 * x) + season / 2, 0.3 - 0.4 / (1 + 1.5 * x) + lam * season
        slopes = [
            [f - x + 2 * x * y / (1 + 2 * x) ** 2, -x / (1 + 2 * x)],
            [0.6 * y**2 / (1 + 1.5 * x) ** 2, 2 * y * g],
        ]
        return [x * f, y**2 * g, *(slopes @ z[2:].reshape(2, 2)).ravel()]

    for curve in (left, right):
        values, state = curve.values[len(curve.values) // 2], curve.states[len(curve.values) // 2]
        span, start = (0, 8 * np.pi / values[0]), [*state, 1, 0, 0, 1]
        end = solve_ivp(rates, span, start, "DOP853", args=values, rtol=1e-12, atol=1e-14).y[:, -1]
        close(end[:2], state)
        close(np.linalg.eigvals(end[2:].reshape(2, 2)).max(), 1)


def test_a_curve_that_is_cut_short_is_noted(monkeypatch):
    monkeypatch.setattr(Augmented, "control", Augmented.control._replace(most_steps=20))
    found = pk.bifurcation_curves(BUDWORM, PLANE, lines=2)
    assert "fold curve was given up at (k, r) = (" in found.notes[0]
    assert found.notes[0] in repr(found) and found.notes[0] in found._repr_html_()


def test_it_shows_tabulates_and_pickles(budworm):
    again = pickle.loads(pickle.dumps(budworm))
    assert repr(again) == repr(budworm) and f"{27**0.5:.7f}" in repr(again)
    table = again.to_frame()
    close(table.loc[table["point"] == "cusp", "k"].item(), 27**0.5)
    assert len(table) == len(again[0]["k"]) and not again.of_kind("hopf").points


def test_it_draws_over_a_chart_either_way_round(budworm):
    assert budworm.plot().get_xlim() == (2, 20)
    ax = pk.regime_map(BUDWORM, {"r": [0.2, 0.4], "k": [5, 10]}).plot()
    limits = ax.get_xlim()
    assert budworm.plot(ax).get_xlim() == limits
    close(ax.lines[-1].get_xydata(), [(27**0.5 / 8, 27**0.5)])
    assert [text.get_text() for text in ax.get_legend().texts] == ["equilibrium", "fold", "cusp"]


@pytest.mark.parametrize(
    ("model", "box", "options", "says"),
    [
        (BUDWORM, {"r": (0, 1)}, {}, "use bifurcations"),
        (BUDWORM, {"r": (0, 1), "K": (1, 2)}, {}, "did you mean 'k'"),
        (BUDWORM, {"r": (0, 1), "k": [1, 2, 3]}, {}, r"as \(low, high\)"),
        (BUDWORM, PLANE, {"periods": 2}, "leave out periods"),
        (BUDWORM, PLANE, {"lines": 1}, "ask for 2 to"),
        (pk.holling_map(), {"a": (1, 2), "d": (0, 1)}, {"periods": []}, "at least one"),
        (pk.delay_map(), {"a": (1, 2), "r1": (1, 2)}, {}, "sets a lag"),
    ],
)
def test_refusals(model, box, options, says):
    with pytest.raises((ValueError, TypeError), match=says):
        pk.bifurcation_curves(model, box, **options)
