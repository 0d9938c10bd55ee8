import numpy as np
import pytest
from scipy.integrate import solve_ivp

import predprey_kit as pk


def distinct(row, apart=1e-6):
    return 1 + int((np.diff(np.sort(row[~np.isnan(row)])) > apart).sum())


def test_the_logistic_map_against_its_closed_forms():
    diagram = pk.orbit_diagram(pk.logistic_map(), "r", [3.2, 2.5, 4.2], keep=6)
    root = np.sqrt((3.2 - 3) * (3.2 + 1))
    assert np.sort(diagram.points[0]) == pytest.approx(np.repeat([4.2 - root, 4.2 + root], 3) / 6.4)
    assert diagram.points[1] == pytest.approx([0.6] * 6)
    assert np.isnan(diagram.points[2]).all() and diagram.diverged.tolist() == [False, False, True]
    assert diagram.values.tolist() == [3.2, 2.5, 4.2]


def test_the_strobe_shows_the_papers_periods():
    values = [1.5, 2, 2.7, 2.775, 3.027, 3.16, 3.28]
    diagram = pk.orbit_diagram(
        pk.forced_leslie_gower(), "w1", values, sample="strobe", transient=2000
    )
    assert [distinct(row) for row in diagram.points] == [1, 2, 4, 8, 5, 12, 10]


def test_the_transient_counts_forcing_periods():
    model = pk.forced_leslie_gower()
    diagram = pk.orbit_diagram(model, "w1", [2], sample="strobe", variable="y", transient=3, keep=1)
    assert diagram.points[0, 0] == pytest.approx(0.03460305, abs=1e-8)


def test_maxima_are_located_and_not_read_off_a_grid():
    assert pk.orbit_diagram(pk.leslie_gower(), "w1", [3.25]).points == pytest.approx(
        np.full((1, 100), 0.50421791), abs=1e-8
    )
    filtered = pk.Flow({"x": "sin(w*t) - x"}, {"w": 1}, period="2*pi/w")
    w = np.geomspace(0.1, 30, 40)
    peaks = pk.orbit_diagram(filtered, "w", w, keep=3).points
    np.testing.assert_allclose(peaks.T * np.sqrt(1 + w**2), 1, rtol=2e-8)


@pytest.mark.parametrize("variable", [0, 1])
def test_every_maximum_that_scipy_finds(variable):
    def rates(t, state):
        x, y = state
        season = np.sin(t / 2)
        return [
            x * (1 - x - y / (1 + 2.7 * x) + 0.5 * season),
            y * y * (0.3 - 0.4 / (1 + x) + 0.2 * season),
        ]

    def turning(t, state):
        return rates(t, state)[variable]

    turning.direction = -1
    found = solve_ivp(rates, (0, 700), [0.1, 0.03], "DOP853", events=turning, rtol=1e-12, atol=0)
    diagram = pk.orbit_diagram(
        pk.forced_leslie_gower(), "w1", [2.7], variable="xy"[variable], transient=0, keep=25
    )
    np.testing.assert_allclose(diagram.points[0], found.y_events[0][:25, variable], rtol=1e-6)


def test_maxima_of_a_negative_population():
    model = pk.Flow({"x": "a*x*cos(t)"}, {"a": 1}, start=-1, period="2*pi")
    assert pk.orbit_diagram(model, "a", [2], keep=1).points[0] == pytest.approx([-np.exp(-2)])


def test_an_orbit_at_rest_shows_its_steady_value():
    logistic = pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1e-4, "K": 1})
    points = pk.orbit_diagram(logistic, "K", [0.05, 3, 1e9]).points
    assert np.nanmean(points, axis=1) == pytest.approx([0.05, 3, 1e9], rel=1e-6)


def test_the_default_transient_follows_the_models_own_time_scale():
    text = {"x": "s*(x*(0.04 - x^2 - y^2) - y)", "y": "s*(y*(0.04 - x^2 - y^2) + x)"}
    points = pk.orbit_diagram(pk.Flow(text, {"s": 1}), "s", [1e-5, 1, 1e5], keep=5).points
    np.testing.assert_allclose(points, 0.2, rtol=1e-6)


@pytest.mark.parametrize(
    "model",
    [
        pk.Flow({"x": "a + x - x^3"}, {"a": 0}),
        pk.Map({"x": "x + 0.2*(a + x - x^3)"}, {"a": 0}),
        pk.DelayMap({"x": "x(t - 1) + 0.1*(a + x(t - 2) - x(t - 2)^3)"}, {"a": 0}),
    ],
    ids=lambda model: model.kind,
)
def test_carrying_on_reveals_hysteresis(model):
    a, fold = np.linspace(-0.6, 0.6, 25), 2 / np.sqrt(27)
    up, down = (pk.orbit_diagram(model, "a", a, carry=way, keep=2) for way in ("up", "down"))
    assert ((up.points[:, 0] > 0) == (a > fold)).all()
    assert ((down.points[:, 0] > 0) == (a > -fold)).all()


def test_carrying_on_revives_a_population_and_restarts_after_an_escape():
    r = np.array([0.5, 2, 4.5])
    up = pk.orbit_diagram(pk.logistic_map(), "r", r, carry="up", keep=1)
    down = pk.orbit_diagram(pk.logistic_map(), "r", r, carry="down", keep=1)
    assert [up.points[1, 0], down.points[1, 0]] == pytest.approx([0.5, 0.5])
    assert down.diverged.tolist() == [False, False, True]


def test_carrying_on_keeps_the_phase_of_the_forcing():
    model = pk.Flow({"x": "a*cos(t)"}, {"a": 1}, start=0, period="2*pi")
    diagram = pk.orbit_diagram(model, "a", [1, 2, 3], carry="up", transient=0, keep=1)
    assert diagram.points[:, 0] == pytest.approx([1, 2, 3], abs=1e-6)


def test_a_sweep_over_a_lag():
    counter = pk.DelayMap({"x": "x(t - r) + 1"}, {"r": 1}, start=0)
    diagram = pk.orbit_diagram(counter, "r", [0.1, 0.25, 0.1, 2], transient=10, keep=1)
    assert diagram.points[:, 0].tolist() == [101, 41, 101, 6]


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [
        (pk.Map({"p": "p*(1 + s)/(1 + s*p)"}, {"s": 0}, 0.3), "s", 1e-9),  # ends at 1
        (
            pk.Flow({"x": "x*(1 - y - e*x)", "y": "y*(x - 1)"}, {"e": 0}, (2, 1)),
            "e",
            1e-6,
        ),  # (1, 1)
        (pk.Flow({"x": "x*(e + sin(t))"}, {"e": 0}, 1, "2*pi"), "e", 1e-6),  # grows without end
    ],
)
def test_a_slow_drift_is_not_drawn_as_the_long_run(model, name, value):
    diagram = pk.orbit_diagram(model, name, [0, value, -value])
    assert diagram.unsettled.tolist() == [False, True, True]
    assert np.ptp(diagram.points[0]) < 1e-5 and np.isnan(diagram.points[1:]).all()
