"""The explorer on models that it was not built for: the zoo, whose answers are known."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

import predprey_kit as pk

sys.path.insert(0, str(Path(__file__).parents[2] / "zoo"))
from animals import BAILEY, PHAGE, QUOTA, RATIO, RICKER, SEASON, SEIR  # noqa: E402
from hard_cases import ZOO  # noqa: E402

WORDS = {
    "equilibrium": ("Equilibrium", "Fixed point"),
    "periodic": ("Period ",),
    "quasiperiodic": ("Quasiperiodic",),
    "chaotic": ("Chaotic",),
    "diverged": ("Escapes",),
    "undecided": ("Undecided",),
}


@pytest.mark.parametrize("animal", ZOO.values(), ids=ZOO)
def test_the_readout_and_the_equilibria_are_right(show, animal):
    view = show(animal.model)
    assert view.verdicts()[0].startswith(WORDS[animal.kind])
    verdict = view.read("e.orbits[0].verdict")
    if animal.rest:
        assert verdict["state"] == pytest.approx(animal.rest, rel=1e-4, abs=0)
    if animal.period:
        assert verdict["period"] == pytest.approx(animal.period, rel=1e-4)
    if not animal.model.is_forced:
        known = pk.equilibria(animal.model)
        for point in view.read("e.portrait.equilibria"):
            if not known.note:
                same = known.nearest(point["state"])
                assert point["state"] == pytest.approx(same.state, rel=1e-6, abs=1e-9)
                assert point["kind"] == same.kind


def test_an_epidemic_stays_positive_through_a_trough_beyond_the_floats(show):
    _, states = show(SEIR.replace(beta=150), transient=0, length=200).orbit()
    assert (states >= 0).all() and states[-1, 0] == pytest.approx(0.511, abs=1e-3)


def test_a_short_season_is_never_missed(show):
    _, states = show(SEASON, transient=0, length=50).orbit()
    scarcity = 1e-5  # 1/N, which obeys a linear equation in each part of the year
    for rate, time in 50 * [(0.5, 0.55), (-2.5, 1 / 12), (0.5, 0.45 - 1 / 12)]:
        scarcity = 5e-6 / rate + (scarcity - 5e-6 / rate) * np.exp(-rate * time)
    assert states[-1, 0] == pytest.approx(1 / scarcity, abs=0.1)


def test_max_step_finds_a_narrow_pulse(show):
    pulse = pk.Flow({"x": "exp(-((t - 37)/0.01)^2)"}, start=1, max_step=0.01)
    _, states = show(pulse, transient=0, length=100).orbit()
    assert states[-1, 0] == pytest.approx(1 + 0.01 * np.pi**0.5, rel=1e-7)


def test_an_overfished_pond_says_when_it_was_empty(show):
    view = show(QUOTA.replace(h=1.5e5), {"h": (5e4, 2e5)})
    assert re.search("Escapes at t = 10.56.*P passes zero at t = 7.117", view.verdicts()[0])
    view.finished()
    for column in view.read("e.diagram.sweep.columns"):
        assert (column["ending"] is not None) == (column["value"] > 97562.5), column


@pytest.mark.parametrize("r", [5.2, 6, 6.5, 7])
def test_the_troughs_of_the_ricker_map_are_not_rest(show, r):
    assert show(RICKER.replace(r=r)).verdicts()[0].startswith("Chaotic")


def test_underflow_is_called_underflow(show):
    assert "underflows at step 97" in show(BAILEY).verdicts()[0]


def test_the_diagram_shows_no_escape_where_both_die_out(show):
    view = show(RATIO, {"a": (1.9, 2.5)})
    view.finished()
    for column in view.read("e.diagram.sweep.columns"):
        assert column["ending"] is None and column["high"] < 1e-2


def test_the_diagram_does_not_take_washout_for_rest(show):
    view = show(PHAGE, {"D": (0.19, 0.21, 0.01)}, variable="X")
    view.finished()
    assert all(column["high"] > 7e6 for column in view.read("e.diagram.sweep.columns"))


def test_extinction_in_a_finite_time_is_no_escape(show):
    grouse = pk.Flow({"H": "-P", "P": "-0.75*P^2/H"}, start=(1, 1))  # H^(1/4) = 1 - t/4
    assert show(grouse).verdicts()[0].startswith("Dies out at t = 4")


def test_an_orbit_caught_at_a_jump_has_not_escaped(show):
    threshold = pk.Flow({"x": "x*(1 - x/9) - 5*heaviside(x - 0.5)"}, start=1)
    assert "caught at a jump" in show(threshold).verdicts()[0]
