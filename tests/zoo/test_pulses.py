"""A smooth pulse far shorter than a step is met, with no `max_step`. Areas are closed forms."""

import math

import pytest
from pytest import approx
from scipy.special import beta, i0e

import predprey_kit as pk

S = "((t - 37.123)/w)"
PULSES = {  # each with its area up to t = 100, at the width w
    f"exp(-{S}^2)": lambda w: w * math.sqrt(math.pi),
    f"exp(-{S}^4)": lambda w: 2 * w * math.gamma(1.25),
    f"2^(-{S}^2)": lambda w: w * math.sqrt(math.pi / math.log(2)),
    f"(1 + {S}^2)^-20": lambda w: w * beta(0.5, 19.5),
    f"1/cosh({S})^2": lambda w: 2 * w,
    f"tanh({S}) - tanh({S} - 3)": lambda w: 6 * w,
    f"1/(1 + exp(-{S}))/(1 + exp({S}))": lambda w: w,
    "exp(-((mod(t, 20) - 7.3)/w)^2)": lambda w: 5 * w * math.sqrt(math.pi),
    "exp((cos(pi*t/10 - 2) - 1)/w^2)": lambda w: 100 * i0e(1 / w**2),
    "abs(cos(pi*t/20 - 2))^(1/w^2)": lambda w: 100 / math.pi * beta(0.5, (1 + 1 / w**2) / 2),
    "exp(-(log(t + 1) - 3)^2/w^2)": lambda w: w * math.sqrt(math.pi) * math.exp(3 + w**2 / 4),
}


@pytest.mark.parametrize("pulse", PULSES)
def test_a_pulse_of_any_shape_has_its_whole_effect(pulse, end_of):
    """It supplies x, and culls y."""
    model = pk.Flow({"x": f"({pulse})/w", "y": f"-y*({pulse})/w/100"}, {"w": 1}, (1, 1))
    for w in (0.1, 1e-3):
        area = PULSES[pulse](w) / w
        assert end_of(model.replace(w=w), 100) == approx(
            [1 + area, math.exp(-area / 100)], rel=1e-6
        )


def test_so_it_has_in_a_stiff_flow_and_after_a_delay():
    pulse = f"exp(-{S}^2)/w"
    stiff = pk.Flow({"x": f"1e7*(1 + {pulse} - x)", "y": "x - 1"}, {"w": 1e-3}, (2, 1))
    run = pk.simulate(stiff, 100)
    assert "stiff" in " ".join(run.notes)
    assert run["y"][-1] == approx(1 + 1e-7 + math.sqrt(math.pi), rel=1e-6)
    late = pk.DelayFlow({"x": f"{pulse} - 20*x", "y": "20*x(t - 30)"}, {"w": 1e-3}, (0, 0))
    assert pk.simulate(late, 100)["y"][-1] == approx(math.sqrt(math.pi), rel=1e-6)


def test_a_yearly_pulse_of_births_sets_the_exponent():
    births = "b*exp(-(sin(pi*(t - 0.437))/w)^2)/w"
    model = pk.Flow({"N": f"N*({births} - 1)"}, {"b": 1, "w": 1e-4}, 1, period=1)
    assert pk.lyapunov(model).exponents == approx([i0e(0.5e8) / 1e-4 - 1], rel=1e-5)


def test_the_page_has_a_mean_flow_for_a_broad_season_but_none_for_a_pulse(compute):
    model = pk.Flow({"x": "exp(k*(cos(t) - 1)) - x"}, {"k": 0.5}, 1, period="2*pi")
    [mean] = compute(model).equilibria()
    assert mean["state"] == approx([i0e(0.5)], rel=1e-6)
    assert compute(model.replace(k=400)).equilibria() == []
