"""Differences that cancel as a population falls, against arithmetic of 400 digits."""

import mpmath
import pytest

import predprey_kit as pk

VALUES = {"a": 0.3, "b": 0.7, "k": 1.5}
FORMS = [
    "H*(1 - exp(-a*P))",
    "H - H*exp(-a*P)",
    "H*(1 - (1 + a*P/k)^(-k))",
    "H - H/(1 + a*P/k)^k",
    "H*(1 - (k/(k + a*P))^k)",
    "H*(1 - 1/(1 + a*P))",
    "1 - k/(k + P)",
    "H*(1 - (1 - a)^P)",
    "H*(1 - b*exp(-a*P) - (1 - b)*exp(-k*P))",
    "H*(exp(-a*P) - exp(-b*P))",
    "H*exp(1 - H) - H*exp(1 - H - a*P)",
    "H*(1 - exp(-a*P/(1 + b*H)))",
    "1 - exp(-a*P/H)",
    "sqrt(1 + a*P) - 1",
    "(1 + P)^3 - 1",
    "(1 + a*P)*(1 + b*P) - 1",
    "log(1 + a*P)",
    "log(k + P) - log(k)",
    "1/(1 + exp(k - P)) - 1/(1 + exp(k))",
    "tanh(P - k) + tanh(k)",
    "1 - cos(P)",
]


def precisely(text, **state):
    with mpmath.workdps(400):
        numbers = {name: mpmath.mpf(value) for name, value in (VALUES | state).items()}
        return eval(text.replace("^", "**"), {**vars(mpmath), **numbers})


@pytest.mark.parametrize("text", FORMS)
def test_it_keeps_its_digits_at_any_size(text):
    model = pk.Map({"H": "H", "P": text}, VALUES)
    for size in (1e-100, 1e-18, 1e-7, 0.2, 3.0, 200.0):
        expected = float(precisely(text, H=2.5, P=size))
        assert model.rhs([2.5, size])[1] == pytest.approx(expected, rel=1e-12, abs=0), size


def test_a_negative_base_keeps_its_whole_power():
    model = pk.Map({"x": "1 - (1 - x)^n"}, {"n": 2})
    assert model.rhs([[3.0], [0.9], [1.0]])[:, 0] == pytest.approx([-3, 0.99, 1])


def test_mays_parasitoid_comes_back_from_below_the_rounding_error():
    escaping = "(1 + a*P/k)^(-k)"
    may = {"H": f"R*H*{escaping}", "P": f"R*H*(1 - {escaping})"}
    run = pk.simulate(pk.Map(may, {"R": 1.1, "a": 0.1, "k": 1.5}, (20, 10)), 300)
    state = {"H": 20, "P": 10}
    for step in range(1, 301):
        state = {x: precisely(f, R=1.1, a=0.1, **state) for x, f in may.items()}
        assert run.states[step] == pytest.approx([*map(float, state.values())], rel=1e-8, abs=0)
