"""The page's judge on single cases. `tests/zoo/test_zoo.py` runs it on the whole zoo."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest
from agreement import BEYOND_THE_BROWSER

import predprey_kit as pk
from predprey_kit.analysis.long_run.rules import KINDS, RULES
from predprey_kit.analysis.long_run.thresholds import THRESHOLDS
from predprey_kit.explorer import page

sys.path.insert(0, str(Path(__file__).parents[1] / "zoo"))
from animals import BAILEY, PHAGE, QUOTA, RATIO, RICKER, SEASON, SEIR  # noqa: E402
from hard_cases import (  # noqa: E402
    GAME,
    LOGISTIC,
    LOOP,
    LOST_SEASONS,
    MAY,
    NO_SEASONS,
    SELECTION,
    YIELD,
    ZOO,
)


def test_little_of_the_zoo_is_beyond_the_browser():
    assert BEYOND_THE_BROWSER.keys() <= ZOO.keys() and len(BEYOND_THE_BROWSER) < 0.05 * len(ZOO)


def test_the_rules_and_thresholds_are_pythons(compute):
    def plain(names):
        return [name.replace("_", "").lower() for name in names]

    view = compute(LOGISTIC)
    ours = [[KINDS[kind], *(step.__name__ for step in steps if step)] for kind, *steps in RULES]
    assert list(map(plain, view.ask("rules"))) == list(map(plain, ours))
    assert view.explorer._spec["thresholds"] == THRESHOLDS._asdict()
    assert set(re.findall(r"\bT\.(\w+)", page.script("page"))) == set(THRESHOLDS._fields)


def test_a_verdict_is_marked_until_the_second_run_has_it(compute):
    *early, last = compute(GAME).ask("readouts")
    assert early and all(words.endswith("not final…") for words in early)
    assert last == "Period 6.6256 time units a closed orbit"


def test_an_answer_that_depends_on_the_numerics_is_undecided(compute):
    # log(1/p) = exp(40*(cos(t) - 1))*log(2) has period 1, but p passes too near 1 for a float.
    gene = pk.Flow({"p": "s*sin(t)*p*log(1/p)"}, {"s": 40}, 0.5, "2*pi")
    view = compute(gene, {"s": (39, 41)})
    assert view.verdict()["words"].startswith(("Undecided", "Period 1 "))
    assert all(
        (column["ending"] or {}).get("kind") != "escaped" for column in view.columns(count=8)
    )


def test_a_cycle_on_which_the_forcing_has_no_hold_is_no_torus(compute):
    assert "no hold" in compute(LOST_SEASONS).verdict()["words"]
    rates = {"x": "x*(1 - x/3 - heaviside(0.01 - mod(t, 2*pi))) - x*y/(1 + x)"}
    pulsed = pk.Flow(rates | {"y": "y*(x/(1 + x) - m)"}, {"m": 0.4}, (1, 1), "2*pi")
    assert compute(pulsed).verdict()["kind"] == "quasiperiodic"


def test_the_time_of_an_escape_is_not_given_after_a_chaotic_transient(compute):
    words = compute(LOGISTIC.replace(r=4.0001)).verdict()["words"]
    assert words.startswith("Escapes in two runs") and not re.search(r"\d", words)


def test_a_forcing_that_is_off_is_noticed_as_a_slider_moves(compute):
    view = compute(NO_SEASONS.replace(eps1=0.1), {"eps1": (0, 0.5)})
    assert "forcing is off" not in view.verdict()["words"]
    view.explorer.eps1 = 0
    assert re.match("Period 25.046 .*the forcing is off", view.verdict()["words"])


def test_equilibria_are_marked_within_the_totals_of_each_start(compute):
    sirs = ZOO["immunity that wanes"].model  # S* = g/b = 250, and R* = 5*I*
    found = compute(sirs, starts=[(849, 1, 0)]).equilibria()
    kinds = {tuple(np.round(point["state"], 6)): point["kind"] for point in found}
    assert kinds == {
        (250, 125, 625): "stable focus",
        (250, 100, 500): "stable focus",
        (1000, 0, 0): "saddle",
        (850, 0, 0): "saddle",
    }


def test_a_slip_off_a_saddle_is_no_escape(compute):
    view = compute(LOOP, {"k": (0.9, 1.1)})  # only beyond k = 1 does it leave the loop
    assert view.verdict()["words"].startswith("Undecided it depends on the numerics")
    endings = [column["ending"] for column in view.columns([0.99, 1, 1.01])]
    assert [ending and ending["kind"] for ending in endings] == [None, "unsettled", "escaped"]


def test_the_drawn_orbit_keeps_its_totals(compute):
    _, states = compute(GAME, transient=0, length=2000).orbit()
    kept = states.prod(axis=1)  # by the true orbit, and by no means enforced
    assert states[:, :2].sum(axis=1) == pytest.approx(1, abs=1e-7)
    assert kept == pytest.approx(kept[0], rel=1e-4)


@pytest.mark.parametrize("s", [1, 30, 500])
def test_a_gene_returns_from_its_ceiling(compute, s):
    view = compute(SELECTION.replace(s=s), transient=0, length=3)
    t, states = view.orbit()
    assert states[:, 0] == pytest.approx(1 / (1 + np.exp(s * (np.cos(t) - 1))), abs=1e-6)
    assert view.verdict()["words"].startswith("Period 1 ")


def test_the_largest_yield_is_never_crossed(compute):
    t, states = compute(YIELD, transient=0, length=1e10).orbit()
    assert states[:, 0] == pytest.approx(50 + 30 / (1 + 0.15 * t), abs=1e-4) and t[-1] == 1e10


def test_a_rare_parasitoid_is_not_rounded_to_zero(compute):
    _, states = compute(MAY, transient=0, length=300).orbit()  # the values are mpmath's
    assert (states[147, 1], states[300, 0]) == pytest.approx((3.94e-16, 0.41736), rel=2e-3, abs=0)


def test_an_epidemic_stays_positive_through_a_trough_beyond_the_floats(compute):
    _, states = compute(SEIR.replace(beta=150), transient=0, length=200).orbit()
    assert (states >= 0).all() and states[-1, 0] == pytest.approx(0.511, abs=1e-3)


def test_a_short_season_is_never_missed(compute):
    _, states = compute(SEASON, transient=0, length=50).orbit()
    scarcity = 1e-5  # 1/N, which obeys a linear equation in each part of the year
    for rate, time in 50 * [(0.5, 0.55), (-2.5, 1 / 12), (0.5, 0.45 - 1 / 12)]:
        scarcity = 5e-6 / rate + (scarcity - 5e-6 / rate) * np.exp(-rate * time)
    assert states[-1, 0] == pytest.approx(1 / scarcity, abs=0.1)


def test_max_step_finds_a_narrow_pulse(compute):
    pulse = pk.Flow({"x": "exp(-((y - 37)/0.01)^2)", "y": "1"}, start=(1, 0), max_step=0.01)
    _, states = compute(pulse, transient=0, length=100).orbit()
    assert states[-1, 0] == pytest.approx(1 + 0.01 * np.pi**0.5, rel=1e-7)


def test_an_overfished_pond_says_when_it_was_empty(compute):
    view = compute(QUOTA.replace(h=1.5e5), {"h": (5e4, 2e5)})
    assert re.search("Escapes at t = 10.56.*P passes zero at t = 7.117", view.verdict()["words"])
    for column in view.columns():
        assert (column["ending"] is not None) == (column["value"] > 97562.5), column


@pytest.mark.parametrize("r", [5.2, 6, 6.5, 7])
def test_the_troughs_of_the_ricker_map_are_not_rest(compute, r):
    assert compute(RICKER.replace(r=r)).verdict()["words"].startswith("Chaotic")


def test_underflow_is_called_underflow(compute):
    assert "underflows at step 97" in compute(BAILEY).verdict()["words"]


def test_the_diagram_shows_no_escape_where_both_die_out(compute):
    view = compute(RATIO, {"a": (1.9, 2.5)})
    for column in view.columns():
        assert column["ending"] is None and column["high"] < 1e-2


def test_the_diagram_does_not_take_washout_for_rest(compute):
    view = compute(PHAGE, {"D": (0.19, 0.21, 0.01)}, variable="X")
    assert all(column["high"] > 7e6 for column in view.columns())


def test_extinction_in_a_finite_time_is_no_escape(compute):
    grouse = pk.Flow({"H": "-P", "P": "-0.75*P^2/H"}, start=(1, 1))  # H^(1/4) = 1 - t/4
    assert compute(grouse).verdict()["words"].startswith("Dies out at t = 4")


def test_an_orbit_caught_at_a_jump_has_not_escaped(compute):
    threshold = pk.Flow({"x": "x*(1 - x/9) - 5*heaviside(x - 0.5)"}, start=1)
    assert "caught at a jump" in compute(threshold).verdict()["words"]
