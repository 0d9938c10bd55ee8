"""The explorer's numbers, against the package's, scipy's and known answers."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp

import predprey_kit as pk

SEASONS = pk.forced_leslie_gower(w1=2, w4=1.5, lam=0.27)  # Gakkhar and Singh's set (12)
LORENZ = pk.Flow(
    {"x": "10*(y - x)", "y": "x*(rho - z) - y", "z": "x*y - 8/3*z"}, {"rho": 28}, (1, 1, 1)
)


def number_in(text, after):
    return float(re.search(after + r" ([−\d.]+)", text)[1].replace("−", "-"))


def test_known_states(compute):
    flow = compute(pk.forced_leslie_gower(w1=2), transient=0, length=4)
    assert flow.orbit()[1][-1] == pytest.approx((0.74139056, 0.03460305), abs=1e-8)
    delayed = compute(pk.delay_map(), {"r2": (0.25, 2)}, transient=0, length=5.1, diagram=False)
    delayed.explorer.r2 = 3 / 4
    exact = (0.5372967375835982, 0.07012705335369024)
    assert delayed.orbit()[1][-1] == pytest.approx(exact, rel=1e-12)


def test_the_prey_keeps_its_digits_in_a_deep_trough_and_returns(compute):
    model = SEASONS.replace(theta=0.26, phi=math.pi / 2)
    view = compute(model, transient=0, length=200, log=True)
    t, states = view.orbit()
    lowest = states[:, 0].argmin()
    assert 0 < states[lowest, 0] < 1e-14 and states[lowest:, 0].max() > 0.5
    assert "Escapes" not in view.verdict()["words"]

    # The orbit is chaotic, so the package takes it up at the season before the trough.
    begins = np.flatnonzero(np.isclose(t, (t[lowest] // model.period - 1) * model.period, 0, 1e-9))
    stretch = (t >= t[begins[0]]) & (t < t[begins[0]] + 3 * model.period)
    run = pk.simulate(model, 3 * model.period, start=states[begins[0]])
    assert states[stretch] == pytest.approx(run.at(t[stretch] - t[begins[0]]), rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("theta", "start", "time"), [(0.3, (0.1, 0.03), 427.7192), (0.46, (0.3, 1.2), 4.486074)]
)
def test_a_blow_up_is_put_in_words_with_the_packages_time(compute, theta, start, time):
    view = compute(SEASONS, {"theta": (0.25, 1.7)}, diagram=False)
    view.explorer.set(theta=theta, start=start)
    words = view.verdict()["words"]
    assert words.startswith("Escapes") and "predator y runs off to infinity" in words
    assert number_in(words, "t =") == pytest.approx(time, rel=2e-7)
    run = pk.simulate(SEASONS.replace(theta=theta, start=start), 500)
    assert view.ask("orbits")[0]["ending"]["time"] == pytest.approx(run.diverged_at, rel=1e-7)


@pytest.mark.parametrize(
    "model",
    [
        pk.holling_map(d=0.82),
        pk.delay_map(a=2.5, r2=0.75),
        pk.Map({"x": "3*x"}, {}, 1),
        pk.Map({"x": "log(x)"}, {}, 100),
        pk.Flow({"x": "x^2"}, {}, 0.5),
        pk.Flow({"x": "x"}, {}, 1),
        pk.Flow({"x": "-1", "y": "sqrt(x)"}, {}, (2, 0)),
    ],
    ids=repr,
)
def test_other_escapes_come_when_the_packages_do(compute, model):
    view = compute(model, transient=400, length=100)
    assert view.verdict()["words"].startswith("Escapes at")
    expected = pk.simulate(model, 500).diverged_at
    assert view.ask("orbits")[0]["ending"]["time"] == pytest.approx(
        expected, rel=2e-3 if model.equations["x"] == "x" else 1e-6
    )


def test_a_large_excursion_and_a_start_on_an_axis(compute):
    # 1/y = 1.0001 - sin(t) all but reaches zero, and x must stay at zero meanwhile.
    model = pk.Flow({"x": "x*y", "y": "y^2*cos(t)"}, {}, (0, 1 / (1 + 1e-4)), "2*pi")
    t, states = compute(model, transient=0, length=2).orbit()
    assert t[-1] == pytest.approx(4 * math.pi) and not states[:, 0].any()
    assert states[:, 1] == pytest.approx(1 / (1 + 1e-4 - np.sin(t)), rel=1e-4)


def test_a_stiff_model_that_opens_on_a_short_run_says_so(compute):
    """Robertson's reactions come to rest at (0, 0, 1), but only after a time of about 1e9."""
    rates = {"a": "-0.04*a + 1e4*b*c", "b": "0.04*a - 1e4*b*c - 3e7*b^2", "c": "3e7*b^2"}
    assert "Undecided too stiff" in compute(pk.Flow(rates, start=(1, 0, 0))).verdict()["words"]


def test_a_stiff_model_stops_and_says_so(compute):
    model = pk.Flow({"x": "-1e9*(x - y)", "y": "-y"}, {}, (2, 1))
    assert "too stiff" in compute(model, transient=0, length=10).verdict()["words"]


@pytest.mark.parametrize(
    ("model", "name", "cases"),
    [
        (
            pk.forced_leslie_gower(),
            "w1",
            {1.9: "Period 1 ", 2: "Period 2 ", 2.7: "Period 4 ", 2.775: "Period 8 "}
            | {3: "Chaotic", 3.027: "Period 5 ", 3.16: "Period 12 ", 3.28: "Period 10 "},
        ),
        (
            SEASONS,
            "theta",
            {0.46: "Chaotic", 0.47: "Period 8 ", 0.62: "Period 2 ", 0.98: "Quasiperiodic"}
            | {1: "Period 4 ", 1.5: "Quasiperiodic"},
        ),
        (pk.leslie_gower(), "w1", {2: "Equilibrium at (0.3333, 1.111)", 3.25: "Period 25.046 "}),
        (
            pk.holling_map(),
            "d",
            {0.6: "Fixed point at (0.5083, 0.3766)", 0.3: "Quasiperiodic", 0.2: "Period 10 "}
            | {0.155: "Period 20 ", 0.1: "Chaotic"},
        ),
        (
            pk.DelayMap({"x": "a*x(t - 0.5)*(1 - x(t - 0.5))"}, {"a": 2}, 0.1),
            "a",
            {2.5: "Fixed point at 0.6", 3.2: "Period 1 ", 3.5: "Period 2 ", 3.9: "Chaotic"},
        ),
        (pk.logistic_map(), "r", {2.999: "Fixed point", 3.001: "Period 2 ", 3.83: "Period 3 "}),
    ],
    ids=["forced", "seasons", "unforced", "holling", "delay", "logistic"],
)
def test_the_readout_names_the_regime(compute, model, name, cases):
    presets = {str(value): {name: value} for value in cases}
    view = compute(model, presets=presets)
    for value, words in cases.items():
        view.explorer.preset = str(value)
        assert view.verdict()["words"].startswith(words), value


@pytest.mark.parametrize(
    ("model", "exponent", "error"),
    [
        (pk.forced_leslie_gower(w1=3), 0.029, 0.002),
        (pk.holling_map(d=0.1), 0.097, 0.003),
        (pk.logistic_map(r=4), math.log(2), 0.005),
        (pk.logistic_map(r=3.2), math.log(abs(4 + 2 * 3.2 - 3.2**2)) / 2, 0.005),
        (pk.DelayMap({"x": "4*x(t - 2)*(1 - x(t - 2))"}, {}, 0.1), math.log(2) / 2, 0.005),
        (LORENZ, 0.9056, 0.02),
    ],
)
def test_the_readout_gives_the_largest_exponent(compute, model, exponent, error):
    assert number_in(compute(model).verdict()["words"], "exponent") == pytest.approx(
        exponent, abs=error
    )


def test_a_slow_spiral_is_not_taken_for_a_cycle_or_a_torus(compute):
    at_hopf = compute(pk.leslie_gower(w1=3)).verdict()["words"]  # supercritical, at (1/3, 4/3)
    assert at_hopf.startswith(("Undecided", "Equilibrium at (0.3333, 1.333)"))
    # y = 1/(1 + t) never settles to a tolerance, yet it is plainly going nowhere.
    fading = pk.Flow({"x": "1 - x", "y": "-y^2"}, {}, (2, 1))
    words = compute(fading, transient=0, length=50).verdict()["words"]
    assert words == "Equilibrium at (1, 0); y dies out"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (pk.rosenzweig_macarthur(K=2), {(0, 0): "saddle", (2 / 3, 10 / 9): "stable focus"}),
        (pk.rosenzweig_macarthur(K=3), {(2 / 3, 35 / 27): "unstable focus"}),
        (pk.forced_leslie_gower(w1=2), {(1, 0): "non-hyperbolic", (1 / 3, 10 / 9): "stable focus"}),
        (pk.holling_map(), {(0.50825921, 0.37658622): "stable focus"}),
        (LORENZ.replace(rho=20), {(*[(8 / 3 * 19) ** 0.5] * 2, 19): "stable focus"}),
        (LORENZ, {(0, 0, 0): "saddle", (*[-(72**0.5)] * 2, 27): "saddle-focus"}),
        # The coexistence point is stable up to a = 35/13 for equal lags, 2.1015945 for 2 and 1.
        *(
            (pk.delay_map(a=a, r1=r1), {(12 / 35, (23 / 35 * a - 1) / 3.4): kind})
            for a, r1, kind in [
                (2.69, 1, "stable focus"),
                (2.70, 1, "unstable focus"),
                (2.1015, 2, "stable focus"),
                (2.1017, 2, "saddle-focus"),
            ]
        ),
    ],
)
def test_equilibria_are_found_with_their_stability(compute, model, expected):
    limits = {"x": (-20, 20), "y": (-20, 20)} if len(model.variables) == 3 else None
    found = compute(model, limits=limits).equilibria()
    for state, kind in expected.items():
        kinds = [point["kind"] for point in found if np.allclose(point["state"], state, 0, 1e-7)]
        assert kinds == [kind], state


def columns_of(view):
    return {column["value"]: column for column in view.columns()}


def test_the_diagram_of_a_map_has_the_two_cycle_and_the_escapes(compute):
    columns = columns_of(compute(pk.logistic_map(), {"r": (3.1, 4.3)}))
    assert len(columns) > 500
    for r, column in columns.items():
        assert (column["ending"] is not None) == (r > 4)
        if r < 3.4:
            cycle = (r + 1 + np.array([-1, 1]) * math.sqrt((r + 1) * (r - 3))) / (2 * r)
            assert (column["low"], column["high"]) == pytest.approx(cycle, abs=1e-9)


def test_the_diagram_of_a_forced_flow_is_the_packages(compute):
    columns = columns_of(compute(pk.forced_leslie_gower(), {"w1": (2.1, 2.4)}, variable="y"))
    values = sorted(columns)[::40]
    assert len(values) > 9
    expected = pk.orbit_diagram(
        pk.forced_leslie_gower(), "w1", values, sample="strobe", variable="y"
    )
    for value, points in zip(values, expected.points, strict=True):
        ends = (columns[value]["low"], columns[value]["high"])
        assert ends == pytest.approx((points.min(), points.max()), rel=1e-4)


def test_the_diagrams_maxima_are_scipys(compute):
    model = pk.lotka_volterra()
    columns = columns_of(compute(model, {"a": (0.5, 2)}, transient=0, length=10))
    assert len(columns) > 300
    for a in sorted(columns)[::100]:
        moved = model.replace(a=a)

        def rhs(t, state, moved=moved):
            return moved.rhs(state)

        turns = solve_ivp(
            rhs,
            (0, 20),
            model.start,
            rtol=1e-11,
            atol=0,
            method="DOP853",
            events=lambda *at: rhs(*at)[0],
        )
        assert columns[a]["points"][0] == pytest.approx(turns.y_events[0][:, 0].max(), rel=1e-5)


def _yearly_logistic(a):
    """1/x obeys a linear equation: the cycle of x' = x*(a + cos(t) - x), at the start of a year."""
    gained = quad(lambda t: np.exp(a * t + np.sin(t)), 0, 2 * np.pi)[0]
    return np.expm1(2 * np.pi * a) / gained


@pytest.mark.parametrize(
    ("equation", "exact"),
    [
        ("x*(a + cos(t) - x)", _yearly_logistic),
        ("2 + sin(t) - a*x", lambda a: 2 / a - 1 / (1 + a * a)),
        ("heaviside(sin(t)) - a*x", lambda a: 1 / a / (1 + np.exp(np.pi * a))),
        ("x*(1 + (a - 1)*heaviside(t - 400) + cos(t) - x)", _yearly_logistic),
        ("2 + sin(t + pi*heaviside(t - 400)) - a*x", lambda a: 2 / a + 1 / (1 + a * a)),
        ("x*(40*cos(t) - a*log(x))", lambda a: np.exp(40 * a / (1 + a * a))),
    ],
    ids=["factor", "no factor", "switch", "late change", "late shift", "steep"],
)
def test_the_diagrams_quick_steps_give_cycles_that_are_known_exactly(compute, equation, exact):
    view = compute(pk.Flow({"x": equation}, {"a": 1}, 1, "2*pi"), {"a": (0.5, 1.5)})
    columns = view.columns()
    assert len(columns) > 300
    for column in columns:
        assert [column["low"], column["high"]] == pytest.approx(2 * [exact(column["value"])], 2e-6)


@pytest.mark.parametrize(
    ("model", "value"),
    [
        (pk.Map({"p": "p*(1 + s)/(1 + s*p)"}, {"s": 0}, 0.3), 1e-9),
        (pk.Flow({"x": "x*(1 - y - s*x)", "y": "y*(x - 1)"}, {"s": 0}, (2, 1)), 1e-6),
    ],
)
def test_a_slow_drift_is_not_drawn_as_the_long_run(compute, model, value):
    neutral, drifting = compute(model, {"s": (0, 1)}).columns([0, value])
    assert neutral["ending"] is None and drifting["ending"]["kind"] == "unsettled"
