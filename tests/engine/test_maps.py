"""Maps and delay maps, against plain recursion."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import predprey_kit as pk


def test_the_holling_map_against_a_loop():
    x, y, expected = 0.5, 0.5, []
    for _ in range(41):
        expected.append((x, y))
        eaten = x * y / (1 + 0.22 * x)
        x, y = 4.1 * x * (1 - x) - 3 * eaten, -0.3 * y + 3.5 * eaten
    run = pk.simulate(pk.holling_map(d=0.3), 40)
    np.testing.assert_allclose(run.states, expected, rtol=1e-12)
    assert run.t.tolist() == list(range(41)) and run.at(7) == pytest.approx(expected[7])


def test_a_start_so_small_that_its_square_underflows():
    """The next state is of ordinary size, so only the start shows that care is needed."""
    model = pk.Map({"x": "x^2/(x^2 + y^2)", "y": "x*y/(x^2 + y^2)"}, start=(1e-161, 2e-161))
    assert pk.simulate(model, 1).states[1] == pytest.approx([1 / 5, 2 / 5], rel=1e-12)


def test_a_negative_predator_is_not_clamped():
    assert pk.simulate(pk.holling_map(), 1, start=(0, 1))["y"].tolist() == [1, -0.6]


@pytest.mark.parametrize("changes", [{"d": 0.82}, {"d": 0.1, "eps": 0.09}])
def test_the_holling_map_escapes_at_the_ends_of_the_papers_ranges(changes):
    run = pk.simulate(pk.holling_map(**changes), 10_000)
    assert run.diverged_at == run.t[-1] + 1 < 10_000
    assert np.isfinite(run.states).all() and np.isnan(run.at(10_000)).all()


def test_an_explosion_is_dated_alike_wherever_the_run_ends():
    squaring = pk.Map({"x": "x^2"}, start=2)  # 2^32 at step 5 is the first over two million
    assert [pk.simulate(squaring, n).diverged_at for n in (4, 5, 6, 100)] == [None, 5, 5, 5]


@pytest.mark.parametrize("size", [1e-200, -1e-30, 1, -1, 1e9, -1e100])
def test_one_step_beyond_the_floats_is_noticed_at_any_size(size):
    fifth, sixth = (f"exp(-100*(n - {step})^2)" for step in (5, 6))  # 1 then, and else nearly 0
    leap = pk.Map({"n": "n + 1", "x": f"c*exp(h*{fifth})"}, {"c": size, "h": 0}, start=(1, size))
    if abs(size) > 1e-100:
        assert pk.simulate(leap.replace(h=np.log(1e151 / abs(size))), 20).diverged_at == 5
    dip = pk.Map({"n": "n + 1", "x": f"x*exp(1000*({sixth} - {fifth}))"}, start=(1, size))
    run = pk.simulate(dip, 20)
    assert run["x"][5] == 0 and run["x"][6:] == pytest.approx(size, rel=1e-9, abs=0)


def test_growth_to_a_large_limit_is_no_escape():
    run = pk.simulate(pk.Map({"x": "50*x/(1 + x/1e20)"}, start=1), 200)
    assert run.diverged_at is None and run["x"][-1] == pytest.approx(49e20)


@pytest.mark.parametrize(
    ("lags", "time", "state"),
    [
        ((1, 0.75), 5.1, (0.5372967375835982, 0.07012705335369024)),
        ((0.25, 0.5), 10, (0.18395102324206264, 0.3877621170661323)),
    ],
)
def test_exact_values_of_the_delay_map(lags, time, state):
    run = pk.simulate(pk.delay_map(r1=lags[0], r2=lags[1]), time)
    assert run.at(time) == pytest.approx(state, abs=1e-14)
    assert run.t[-1] == time and run.states[-1] == pytest.approx(state, abs=1e-14)


TENTHS = st.integers(1, 15).map(lambda k: Fraction(k, 10))


@given(TENTHS, TENTHS | st.just(Fraction(1, 3)), st.integers(-3, 60))
def test_the_delay_map_against_its_definition(r1, r2, twentieths):
    @cache
    def state(t):
        if t <= 0:
            return 0.1, 0.2
        x, y = state(t - r1)[0], state(t - r2)[1]
        return 1.4 * x * (1 - x) - 3.4 * x * y, -0.2 * y + 3.5 * x * y

    run = pk.simulate(pk.delay_map(a=1.4, r1=float(r1), r2=float(r2)), 3)
    assert run.at(twentieths / 20) == pytest.approx(state(Fraction(twentieths, 20)), rel=1e-11)


def test_a_step_includes_its_right_end():
    run = pk.simulate(pk.DelayMap({"x": "x(t - 0.1) + 1"}, start=0), 1)
    assert run.at([0, 1e-9, 0.1, 0.3, 0.1 + 0.2, 0.3001, 0.7]).T.tolist() == [[0, 1, 1, 3, 3, 4, 7]]


def test_one_variable_with_two_lags():
    fibonacci = pk.DelayMap({"x": "x(t - r) + x(t - 2*r)"}, {"r": 0.5}, start=1)
    assert pk.simulate(fibonacci, 3)["x"].tolist() == [1, 2, 3, 5, 8, 13, 21]


@pytest.mark.parametrize(("horizon", "first"), [(25, 2.05), (100, 1.75)])
def test_the_first_growth_rate_that_escapes_depends_on_the_horizon(horizon, first):
    values = np.arange(150, 300) / 100
    diagram = pk.orbit_diagram(pk.delay_map(r2=0.75), "a", values, transient=horizon - 1, keep=4)
    assert values[diagram.diverged][0] == first


def test_a_run_that_takes_many_calls_of_the_kernel_loses_no_step():
    counters = pk.DelayMap({"x": "x(t - 7) + k", "y": "y(t - 1)"}, {"k": 1}, start=(0, 0))
    diagram = pk.orbit_diagram(counters, "k", [1], transient=5_000_000, keep=40_000)
    assert diagram.points[0].tolist() == [-(-n // 7) for n in range(5_000_001, 5_040_001)]


def test_a_remainder_stays_exact_when_its_modulus_is_shared():
    model = pk.Map({"x": "mod(x + 7, m)", "y": "mod(y + 49, m)"}, {"m": 49}, start=(0, 0))
    assert pk.simulate(model, 7).states[-1].tolist() == [0, 0]
