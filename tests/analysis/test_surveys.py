"""Regime maps and basins, on models whose borders are known."""

import numpy as np
import pytest

import predprey_kit as pk
from predprey_kit.systems.flow import repeats_for_ever

SET_12 = pk.forced_leslie_gower(w1=2, w4=1.5, lam=0.27)


def test_the_borders_of_the_henon_map():
    henon = pk.Map({"x": "1 - a*x^2 + y", "y": "b*x"}, {"a": 1, "b": 0.3}, start=(0, 0))
    a, b = np.linspace(0.05, 0.9, 30)[:, None], np.linspace(0.05, 0.3, 11)
    chart = pk.regime_map(henon, {"a": a.ravel(), "b": b})
    flip = 0.75 * (1 - b) ** 2
    assert chart.kind.shape == chart.period.shape == chart.exponent.shape == (30, 11)
    assert (chart.kind[a < flip - 0.003] == "equilibrium").all()
    assert (chart.period[a > flip + 0.003] == 2).all()
    assert (chart.exponent < 0).all()


def test_the_arnold_tongue_of_the_circle_map():
    circle = pk.Map({"x": "mod(x + w + K/(2*pi)*sin(2*pi*x), 1)"}, {"w": 0, "K": 0})
    w, K = np.linspace(0.003, 0.16, 25)[:, None], np.linspace(0.1, 0.9, 9)
    chart = pk.regime_map(circle, {"w": w.ravel(), "K": K})
    assert ((chart.kind == "equilibrium") == (w < K / (2 * np.pi))).all()
    assert "chaotic" not in chart.kind and "quasiperiodic" in chart.kind


def test_blow_up_chaos_locking_and_tori_under_the_seasons():
    chart = pk.regime_map(SET_12, {"theta": [0.3, 0.46, 0.62, 1, 1.1], "lam": [0.27]})
    assert chart.kind[:, 0].tolist() == [
        *("diverged", "chaotic", "periodic", "periodic", "quasiperiodic")
    ]
    assert chart.period[:, 0] == pytest.approx([np.nan, np.nan, 2, 4, np.nan], nan_ok=True)
    assert "diverged" in repr(chart)


def test_the_exponent_of_a_cycle_is_exact_even_where_it_is_a_slow_spiral():
    """A damped oscillator's multipliers have the size exp(-k*T/2), whatever drives it."""
    driven = {"x": "v", "v": "B*sin(t) - k*v - 5*(x - 1)"}
    k = np.array([0.1, 0.3, 1])
    chart = pk.regime_map(pk.Flow(driven, {"k": 1, "B": 1}, (0, 0), "2*pi"), {"k": k, "B": [1, 2]})
    assert (chart.period == 1).all()
    np.testing.assert_allclose(chart.exponent, np.outer(-k / 2, [1, 1]), rtol=1e-5)


def test_a_cycle_that_a_rare_population_will_leave_is_not_taken_for_the_fate():
    """x cycles alone for hundreds of years. If g > 0, y then settles at g, with the exponent -g."""
    rivals = {"x": "x*(1 + 0.5*sin(t) - x)", "y": "y*(g - y)"}
    model = pk.Flow(rivals, {"g": 0, "unused": 0}, (1, 1e-40), "2*pi")
    chart = pk.regime_map(model, {"g": [-0.2, 0.07], "unused": [0]})
    assert chart.exponent[:, 0] == pytest.approx([-0.2, -0.07], rel=1e-4)


@pytest.mark.parametrize("begun", ["heaviside(t - 1000)", "heaviside(sin((t - 1000)/9000))"])
def test_a_cycle_is_not_taken_for_the_fate_before_a_harvest_has_begun(begun):
    """The mean of x'/x is zero on a cycle, so its exponent is h - 1."""
    model = pk.Flow({"x": f"x*(1 + e*sin(t) - x - h*{begun})"}, {"h": 0, "e": 0.5}, 1, "2*pi")
    chart = pk.regime_map(model, {"h": [0.6], "e": [0.5]})
    assert chart.exponent[0, 0] == pytest.approx(-0.4, rel=1e-3)


def test_a_cycle_is_not_taken_for_the_fate_before_the_seasons_have_shifted():
    """The cycle is 2 + (sin(u) - cos(u))/2, where u is the phase."""
    model = pk.Flow({"x": "2 + sin(t + pi*heaviside(t - 1000)) - x"}, {}, 1, "2*pi")
    assert pk.classify_each([model], brief=True)[0].state == pytest.approx([2.5])


@pytest.mark.parametrize("angle", ["(a + b)*t", "(a + b)*(t - 1/a)", "2*(a + b)*t + b"])
def test_a_season_with_a_fixed_phase_is_known_to_repeat(angle):
    model = pk.Flow({"x": f"2 + sin({angle}) - x"}, {"a": 1, "b": 2}, 1, "2*pi/(a + b)")
    assert repeats_for_ever(model.system)


def test_an_orbit_that_begins_on_an_unstable_cycle_is_not_left_there():
    """The cycle is x = 2 + sin(t); off it, the distance grows until it is 1."""
    model = pk.Flow(
        {"x": "cos(t) + g*(x - 2 - sin(t))*(1 - (x - 2 - sin(t))^2)"},
        {"g": 0.012, "unused": 0},
        2 + 1e-8,
        "2*pi",
    )
    chart = pk.regime_map(model, {"g": [0.012], "unused": [0]})
    assert chart.exponent[0, 0] == pytest.approx(-0.024, rel=0.01)


def test_seasons_that_leave_a_population_still_and_a_spiral_that_alternates():
    still = pk.Flow({"x": "x*(1 - x)*(r + e*sin(t))"}, {"r": 1, "e": 1}, 0.1, "2*pi")
    chart = pk.regime_map(still, {"r": [0.5], "e": [0.3]})
    assert chart.kind[0, 0] == "equilibrium" and chart.exponent[0, 0] == pytest.approx(-0.5)
    # Half a turn a period: the samples repeat after two periods long before they do after one.
    turning = {"u": "-k*(u - 3) - w*(v - 3) + sin(t)", "v": "w*(u - 3) - k*(v - 3)"}
    model = pk.Flow(turning, {"k": 1, "w": 0.5}, (1, 1), "2*pi")
    chart = pk.regime_map(model, {"k": np.geomspace(0.005, 0.05, 40), "w": [0.5, 1 / 3]})
    assert (chart.period == 1).all()


def test_the_hopf_border_of_the_rosenzweig_macarthur_model():
    K, m = np.linspace(0.5, 6, 12)[:, None], np.array([0.22, 0.38, 0.53])
    chart = pk.regime_map(pk.rosenzweig_macarthur(), {"K": K.ravel(), "m": m})
    assert (chart.kind == np.where((1 + m) / (1 - m) < K, "periodic", "equilibrium")).all()


def test_a_slow_spiral_onto_a_limit_cycle_is_never_charted_as_a_torus():
    cycle = {"x": "x*(1 - x^2 - y^2) - y", "y": "y*(1 - x^2 - y^2) + x"}
    spiral = {"u": "-k*u - w*v + x", "v": "w*u - k*v"}
    model = pk.Flow(cycle | spiral, {"k": 1e-3, "w": 2**0.5}, start=(1, 0, 1e-4, 2**0.5))
    chart = pk.regime_map(model, {"k": [0, 3e-4, 1e-3, 3e-3], "w": [2**0.5]})
    assert chart.kind[0, 0] == "quasiperiodic"
    assert set(chart.kind[1:, 0]) <= {"periodic", "undecided"}


def test_a_chart_over_a_lag():
    model = pk.DelayMap({"x": "a*x(t - r)*(1 - x(t - r))"}, {"a": 3, "r": 1})
    chart = pk.regime_map(model, {"r": [0.5, 2], "a": [3.2, 3.5]})
    assert chart.period.tolist() == [[1, 2], [4, 8]]


def test_competitors_split_the_plane_along_the_diagonal():
    rivals = pk.Flow({"x": "x*(1 - x - 2*y)", "y": "y*(1 - y - 2*x)"})
    side = np.linspace(0.1, 1.5, 8)
    found = pk.basins(rivals, {"y": side[:5] + 0.01, "x": side})
    assert [a.kind for a in found.attractors] == ["equilibrium"] * 2
    prey = np.array([a.state[0] for a in found.attractors])[found.labels]
    assert prey == pytest.approx(1.0 * (side > side[:5, None] + 0.01), abs=1e-6)


def test_a_start_that_leads_to_an_unstable_point_has_no_attractor():
    found = pk.basins(pk.Flow({"x": "x - x^3"}), {"x": [-2, -0.1, 0, 0.5]})
    assert found.labels.tolist() == [0, 0, -1, 1] and len(found.attractors) == 2


def test_a_point_a_cycle_and_escape_in_three_variables():
    radial = "(x^2 + y^2 - 1)*(x^2 + y^2 - 4)*(x^2 + y^2 - 9)/30"
    model = pk.Flow({"x": f"x*{radial} - y", "y": f"y*{radial} + x", "z": "x - z"})
    side = np.linspace(-3.1, 3.1, 12)
    found = pk.basins(model, {"x": side, "y": side})
    radius = np.hypot(side, side[:, None])
    kinds = np.array([attractor.kind for attractor in found.attractors])
    expected = np.select([radius < 1, radius < 3], ["equilibrium", "periodic"], "diverged")
    assert len(kinds) == 3 and (kinds[found.labels] == expected).all()


def test_two_chaotic_attractors_are_told_apart():
    cubic = pk.Map({"x": "2.5*x - x^3"})  # its bands merge only at 3*sqrt(3)/2
    found = pk.basins(cubic, {"x": np.linspace(-1.5, 1.5, 40)})
    assert [a.kind for a in found.attractors] == ["chaotic"] * 2
    signs = np.sign([a.state[0] for a in found.attractors])
    assert signs[found.labels].tolist() == [-1] * 20 + [1] * 20


def test_chaos_and_period_one_coexist_under_the_seasons():
    axes = {"x": [0.1, 0.3, 0.5, 0.7], "y": [0.03, 0.2, 0.5, 0.7]}
    found = pk.basins(SET_12.replace(theta=0.64), axes)
    assert found.attractors[found.labels[0, 0]].kind == "chaotic"
    assert found.attractors[found.labels[2, 2]].period == 1
    assert len({a.label for a in found.attractors}) == len(found.attractors)


def test_a_continuum_of_orbits_has_no_basins():
    with pytest.raises(ValueError, match="continuum"):
        pk.basins(pk.Map({"x": "x"}), {"x": np.linspace(1, 2, 60)})
