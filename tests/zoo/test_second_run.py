"""No answer may depend on the numerics, and every tool says so where one would."""

import math

import numpy as np
import pytest
from animals import QUOTA, model
from hard_cases import (
    FLIPPING,
    LOGISTIC,
    LOOP,
    LOST_SEASONS,
    NO_SEASONS,
    SELECTION,
    YIELD,
    ZOO,
    time_to_reach,
)

import predprey_kit as pk
from predprey_kit import Flow, Map

# p = tanh(s(1 - cos t)) comes within 1e-26 of 1, where only an error can take it across.
WALL = model(Flow, "p: s*sin(t)*(1 - p^2)", "s 15, unused 0", 0, period="2*pi")


@pytest.mark.parametrize("slipping", [WALL, LOOP], ids=["wall", "loop"])
def test_what_only_errors_bring_about_is_undecided_in_every_tool(slipping):
    found = pk.classify(slipping)
    assert found.kind == "undecided" and found.diverged_at is None and found.period is None
    assert "depends on the numerics" in found.evidence
    assert "second run" in pk.simulate(slipping, 2000).notes[-1]


def test_sweeps_do_not_report_an_escape_that_classify_denies():
    diagram = pk.orbit_diagram(WALL, "s", [15, 30])
    assert diagram.unsettled.all() and not diagram.diverged.any() and "second run" in repr(diagram)
    chart = pk.regime_map(WALL, {"s": [15, 30], "unused": [0]})
    assert (chart.kind == "undecided").all() and "second run" in repr(chart)
    spectra = pk.lyapunov(WALL, "s", [12, 15, 17, 20, 25, 30])  # errors take most of these across
    assert np.isnan(spectra.diverged_at).all() and "second run" in repr(spectra)
    assert not (np.abs(spectra.exponents) > 1e-4).any()  # any that is given is the true one, zero
    assert pk.lyapunov(WALL).diverged_at is None


def test_a_regular_run_has_no_note_and_a_chaotic_one_says_from_when():
    assert not pk.simulate(ZOO["van der Pol"].model, 500).notes
    (note,) = pk.simulate(LOGISTIC.replace(r=4), 200).notes
    doublings = math.log2(1e-2 / 2.0**-44)  # a difference doubles at each step
    assert int(note.split()[3]) == pytest.approx(doublings, abs=6)


@pytest.mark.parametrize("h", [1.5e5, 97563, 97562.5 * (1 + 1e-9)])
def test_an_escape_is_printed_to_the_digits_that_are_right(h):
    found = pk.classify(QUOTA.replace(h=h))
    printed = float(found.evidence.split()[4].rstrip("."))
    assert printed == pytest.approx(time_to_reach(-math.inf, h), rel=10.0 ** (1 - found.digits))
    assert len(f"{printed:.9e}".split("e")[0].rstrip("0")) <= found.digits + 1


def test_a_chaotic_transient_moves_the_time_of_an_escape_but_not_the_fact():
    found = pk.classify(ZOO["a chaotic transient"].model)
    assert found.kind == "diverged" and "its time is not" in found.evidence


@pytest.mark.parametrize(("r", "K"), [(0.5, 100), (0.3, 1.2e6), (2.6, 0.07)])
def test_the_largest_yield_holds_the_stock_at_half_its_capacity(r, K):
    fishery = YIELD.replace(r=r, K=K, H=r * K / 4, start=0.8 * K)
    run = pk.simulate(fishery, 1e12)
    assert run.diverged_at is None and run["x"][-1] == pytest.approx(K / 2, rel=1e-5)
    assert pk.orbit_diagram(fishery, "r", [r]).points == pytest.approx(K / 2, rel=1e-5)
    assert pk.regime_map(fishery, {"r": [r], "K": [K]}).kind[0, 0] == "equilibrium"


@pytest.mark.parametrize("s", [10, 12, 30, 500])
def test_seasonal_selection_comes_back_from_any_depth(s):
    times = np.linspace(0, 6 * math.pi, 13)
    run = pk.simulate(SELECTION.replace(s=s), times[-1])
    exact = 1 / (1 + np.exp(-s * (1 - np.cos(times))))
    assert run.at(times)[:, 0] == pytest.approx(exact, rel=1e-6) and not run.notes
    assert pk.classify(run.model).period == 1
    assert pk.regime_map(run.model, {"s": [s], "unused": [0]}).period[0, 0] == 1


def test_a_start_at_or_beyond_the_ceiling_is_followed_as_it_is():
    growth = Flow({"N": "r*(1 + sin(t))*N*(1 - N/K)"}, {"r": 0.3, "K": 70})
    for start in (70, 200, 5, 0):
        exact = 70 * start / (start + (70 - start) * math.exp(-0.3 * (6 - math.cos(5))))
        assert pk.simulate(growth, 5, start=start)["N"][-1] == pytest.approx(exact, rel=1e-7)


def test_the_errors_of_the_steps_do_not_double_a_period():
    axes = {
        "omega": 0.2435 + np.linspace(-2e-3, 2e-3, 9),
        "eps": 0.7966 + np.linspace(-2e-3, 2e-3, 9),
    }
    assert (pk.regime_map(FLIPPING, axes).period == 2).all()


def test_a_forcing_that_is_switched_off_is_noticed():
    found = pk.classify(NO_SEASONS)
    assert "time units" in repr(found) and found.model == NO_SEASONS
    assert pk.equilibria(NO_SEASONS).positive[0].state == pytest.approx([1 / 3, 25 / 18])
    chart = pk.regime_map(NO_SEASONS, {"eps1": [0], "lam": [0]})
    assert chart.period[0, 0] == pytest.approx(25.0456544) and "forcing is off" in repr(chart)
    assert pk.periodic_orbit(NO_SEASONS).period == pytest.approx(25.0456544)
    hopf = pk.bifurcations(NO_SEASONS, "w1", (2, 4)).of_kind("hopf")
    assert hopf.values == pytest.approx([3]) and hopf[0].model == NO_SEASONS.replace(
        w1=hopf[0].value
    )


@pytest.mark.parametrize(
    ("rate", "values", "is_off"),
    [
        ("1 - x/(K*(1 + e*cos(t)))", {"K": 2, "e": 0}, True),
        ("exp((e - K)*sin(t)) - x", {"K": 2, "e": 2}, True),
        ("1 - x - e*K*heaviside(sin(t) - 0.999)", {"K": 2, "e": 0}, True),
        ("1 - x - K*heaviside(sin(t) - 0.999)", {"K": 1e-12}, False),
        ("e + sin(t) - x", {"e": 0}, False),
    ],
)
def test_only_a_zero_switches_it_off(rate, values, is_off):
    forced = Flow({"x": rate}, values, period="2*pi")
    if is_off:
        assert forced.rhs(pk.equilibria(forced)[0].state, 1.234) == pytest.approx(0)
    else:
        with pytest.raises(ValueError, match="without the time"):
            pk.equilibria(forced)


@pytest.mark.parametrize("z", [0, 1])
def test_a_cycle_on_which_the_forcing_has_no_hold_is_no_torus(z):
    found = pk.classify(LOST_SEASONS, start=(1, 1, z))
    assert found.kind == "undecided" and "no hold" in found.evidence
    chart = pk.regime_map(LOST_SEASONS, {"e": [0.5], "m": [0.4]}, start=(1, 1, z))
    assert chart.kind[0, 0] == "undecided"


@pytest.mark.parametrize("season", ["0.001*sin(t)", "heaviside(0.01 - mod(t, 2*pi))"])
def test_a_weak_or_a_brief_forcing_has_a_hold(season):
    rates = f"x: x*(1 - x/3 - {season}) - x*y/(1 + x); y: y*(x/(1 + x) - 0.4)"
    assert pk.classify(model(Flow, rates, "", (1, 1), period="2*pi")).kind == "quasiperiodic"


def test_the_exponent_at_a_double_root_is_zero_within_its_error():
    found = pk.classify(YIELD)
    assert abs(found.exponent) <= found.error[0] < 1e-3


def test_a_swing_that_dies_away_slowly_does_not_blur_a_diagram():
    points = pk.orbit_diagram(ZOO["a weakly damped focus"].model, "K", [500, 2000]).points
    assert points == pytest.approx(1, rel=1e-6)


def test_a_negative_start_is_named():
    with pytest.raises(ValueError, match="x starts at -0.1, .* above zero"):
        pk.lyapunov(pk.leslie_gower(), start=(-0.1, 1), transient=1e6, length=1)
    # simulate can follow it: x sinks towards the pole at -1/2, where y' = -y^2/2 and x + 1/2 = y/3.
    x, y = pk.simulate(pk.leslie_gower(), 1e6, start=(-0.1, 1)).states[-1]
    assert (y, x + 0.5) == pytest.approx((2e-6, 2e-6 / 3), rel=1e-3)


def test_a_runaway_that_is_given_up_at_no_exact_time_has_escaped():
    """With y < 0, both x and -y grow ever faster."""
    found = pk.classify(pk.rosenzweig_macarthur(), start=(1, -0.1))
    assert found.kind == "diverged"


def test_many_settings_must_be_of_one_model():
    assert pk.classify_each([]) == []
    with pytest.raises(TypeError, match="a list of models"):
        pk.classify_each(LOGISTIC)
    with pytest.raises(ValueError, match="differ in their equations"):
        pk.classify_each([LOGISTIC, Map({"x": "x/2"})])
    settings = [LOGISTIC.replace(r=r) for r in (2.5, 3.2, 3.9, 4.5)]
    briefly = pk.classify_each(settings, brief=True)
    assert [found.label for found in briefly] == ["equilibrium", "period 2", "chaotic", "diverged"]
    assert [found.model for found in briefly] == settings
