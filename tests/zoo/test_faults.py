"""Kinds of model that invite a silent wrong answer. Values are from closed forms or scipy."""

import math

import numpy as np
import oracle
import pytest
from animals import (
    BAILEY,
    BEDDINGTON,
    CHAIN,
    PHAGE,
    QUOTA,
    RATIO,
    REACTOR,
    RICKER,
    SEASON,
    SEIR,
    endemic,
    model,
)
from hard_cases import LATE, POND, ZOO, ricker_exponent, time_to_reach
from scipy.optimize import brentq

import predprey_kit as pk
from predprey_kit import Flow, Map


class TestCollapse:
    def test_the_diagram_shows_no_stock_beyond_the_largest_yield(self):
        diagram = pk.orbit_diagram(QUOTA, "h", [5e4, 97563, 1.2e5, 1.5e5, 2e5])
        assert diagram.points[0] == pytest.approx(662729, abs=1)
        assert diagram.diverged[1:].all() and np.isnan(diagram.points[1:]).all()

    def test_every_tool_says_when_the_stock_passed_zero_and_escaped(self):
        pond = QUOTA.replace(h=1.5e5)
        run, verdict, spectrum = pk.simulate(pond, 30), pk.classify(pond), pk.lyapunov(pond)
        assert run.passed_zero_at == pytest.approx(time_to_reach(0), rel=1e-7)
        for result in (run, verdict, spectrum):
            assert result.diverged_at == pytest.approx(time_to_reach(-math.inf), rel=1e-7)
            assert "P passes zero at time 7.117" in repr(result)
        assert pk.regime_map(pond, {"h": [1.5e5], "r": [0.5]}).kind[0, 0] == "diverged"
        assert [a.kind for a in pk.basins(pond, {"P": [1e5, 9e5]}).attractors] == ["diverged"]

    def test_a_yearly_catch_too(self):
        catch = model(Map, "N: N + 0.08*N*(1 - N/4e5) - 9000", "", 3e5)
        gone = int(np.argmax(oracle.iterate(catch, 170) < 0))
        assert pk.simulate(catch, 1000).passed_zero_at == gone
        assert f"passes zero at step {gone}:" in pk.classify(catch).evidence

    def test_an_oscillator_is_no_population(self):
        assert not pk.simulate(model(Flow, "x: v; v: -x", "", (1, 1)), 20).notes

    def test_a_blow_up_has_no_exponent(self):
        jerk = model(Flow, "x: y; y: z; z: k - 7*y + x^2 - z", "k 1", (0.01,) * 3)
        found = pk.lyapunov(jerk, "k", [1, 2, 3, 5, 8])
        assert np.isnan(found.exponents).all()
        assert ((found.diverged_at > 6) & (found.diverged_at < 14)).all()

    def test_an_escape_that_is_only_the_integrators_error_is_not_reported(self):
        grazing = Flow({"y": "y^2*cos(t)"}, start=1 / (1 + 1e-5), period="2*pi")
        for tolerance in (1e-3, 1e-4):  # 1/y = 1.00001 - sin(t), which is never zero
            assert pk.simulate(grazing, 3, tolerance=tolerance).diverged_at is None


class TestTroughs:
    def test_washout_is_not_rest(self):
        assert pk.periodic_orbit(PHAGE).period == pytest.approx(402.3218, abs=1e-4)

    @pytest.mark.parametrize("r", [5.2, 6, 6.2, 6.5, 7])
    def test_the_ricker_map_is_chaotic(self, r):
        orbit = oracle.iterate(RICKER.replace(r=r), 200_000)[:, 0]
        expected = (np.log(abs(1 - r * orbit)) + r * (1 - orbit)).mean()
        assert pk.classify(RICKER.replace(r=r)).kind == "chaotic"
        assert pk.lyapunov(RICKER.replace(r=r)).exponents[0] == pytest.approx(expected, abs=0.01)

    def test_its_chart_has_no_equilibrium_above_two(self):
        chart = pk.regime_map(RICKER, {"r": np.linspace(2.1, 7, 200), "K": [1]})
        assert set(chart.kind.ravel()) == {"periodic", "chaotic"}

    def test_it_returns_from_below_the_smallest_float(self):
        log, logs = math.log(1 / 9), []
        for _ in range(340):
            logs.append(log := log + 9 * (1 - math.exp(log)))
        run = pk.simulate(RICKER.replace(r=9, start=1 / 9), 340)
        assert min(logs) < -2000 and run["N"][1:] == pytest.approx(
            np.exp(logs), rel=1e-6, abs=1e-299
        )
        assert "underflow" in repr(run)

    def test_and_has_its_exponent_all_the_same(self):
        expected = pytest.approx(ricker_exponent(9, 2_000_000), abs=0.003)
        assert pk.lyapunov(RICKER.replace(r=9)).exponents[0] == expected

    def test_so_has_a_flow(self):
        """log(x) follows 1000 (cos t - 1), and returns to it at the rate 1/5."""
        sinking = model(
            Flow,
            "x: x*(-1000*sin(t) - (log(x) + 1000 - 1000*cos(t))/5); y: 1 - y",
            "",
            (2, 2),
            period="2*pi",
        )
        assert pk.lyapunov(sinking, length=64, transient=20).exponents == pytest.approx(
            [-0.2, -1], abs=1e-3
        )

    def test_a_zero_that_is_an_underflow_is_called_one(self):
        assert "underflow" in pk.classify(BAILEY).evidence
        assert "underflow" in repr(pk.simulate(BAILEY, 200))

    def test_a_rare_invader_is_waited_for(self):
        assert pk.classify(LATE).state == pytest.approx([0.999, 0.001])
        assert pk.orbit_diagram(LATE, "c", [1], variable="y").points == pytest.approx(
            1e-3, rel=1e-3
        )

    def test_a_population_that_is_absent_cannot_invade(self):
        found = pk.classify(SEIR, start=(0.5, 0, 0, 0.5))
        assert found.kind == "equilibrium" and found.state == pytest.approx([1, 0, 0, 0])


class TestSigns:
    @pytest.mark.parametrize("beta", [100, 120, 170, 200])
    def test_an_epidemic_stays_positive_and_comes_to_rest(self, beta):
        run = pk.simulate(SEIR.replace(beta=beta), 600)
        assert (run.states >= 0).all() and run.states.sum(axis=1) == pytest.approx(1)
        found = pk.classify(run.model)
        assert found.kind == "equilibrium" and found.state == pytest.approx(endemic(beta))

    @pytest.mark.parametrize("beta", [110, 121, 130, 160])
    def test_a_transient_that_ends_in_a_trough_is_not_the_long_run(self, beta):
        epidemic, (s, _, i, r) = ZOO["SEIR without S"].model.replace(beta=beta), endemic(beta)
        slopes = [
            [-beta * i - 45.645, beta * (s - i), -beta * i],
            [45.625, -73.02, 0],
            [0, 73, -0.02],
        ]
        largest = np.linalg.eigvals(slopes).real.max()
        assert pk.lyapunov(epidemic).exponents[0] == pytest.approx(largest, rel=1e-4)
        diagram = pk.orbit_diagram(epidemic, "beta", [beta], variable="R", keep=30)
        assert diagram.points == pytest.approx(r, rel=1e-6)

    def test_its_troughs_keep_their_digits(self):
        times, start = np.linspace(0, 200, 21), (0.06, 1e-9, 0.001, 0.939 - 1e-9)
        expected = oracle.integrate(SEIR.replace(beta=150), times, start, True, method="LSODA")
        found = pk.simulate(SEIR.replace(beta=150), 200, start=start).at(times)
        assert expected.min() < 1e-170 and found == pytest.approx(expected, rel=1e-3, abs=0)
        assert found[-1, 0] == pytest.approx(0.511, abs=1e-3)

    def test_births_that_are_logistic_in_the_total(self):
        crowded = model(
            Flow,
            "S: r*(S + E + I)*(1 - (S + E + I)/K) - b*S*I; E: b*S*I - 45*E; I: 45*E - 73*I",
            "r 0.02, K 1000, b 0.1",
            (60, 0, 1),
        )
        run = pk.simulate(crowded, 800)
        assert (run.states >= 0).all() and "underflow" in repr(run)
        assert run["I"][run.t > 100].max() > 1

    def test_a_chain_returns_from_below_the_smallest_float(self):
        chain = model(Flow, "x: y - 1000*x*sin(t); y: -1000*y*sin(t)", "", (1, 1))
        assert pk.simulate(chain, 2 * np.pi)["x"][-1] == pytest.approx(1 + 2 * np.pi, rel=1e-5)

    def test_a_supply_that_sets_in_during_a_trough(self):
        run = pk.simulate(Flow({"x": "heaviside(t - 900) - x"}, start=1), 901)
        assert run.at(600)[0] == pytest.approx(math.exp(-600), rel=1e-5, abs=0)
        assert run["x"][-1] == pytest.approx(1 - 1 / math.e, rel=1e-7)

    def test_the_same_equations_go_negative_at_other_values(self):
        leak = model(Flow, "x: s - x", "s 1", 1)
        assert pk.orbit_diagram(leak, "s", [-2, 2]).points[:, 0] == pytest.approx([-2, 2])


class TestEquilibria:
    def test_the_reactor_has_three(self):
        found = pk.equilibria(REACTOR)
        expected = [(0.211743, 0.988133), (0.453045, 2.11421), (0.823578, 3.84336)]
        assert np.array([p.state for p in found]) == pytest.approx(np.array(expected), abs=1e-5)
        assert not found.note
        assert not any("conserved" in n for n in pk.bifurcations(REACTOR, "p", (0.01, 0.1)).notes)

    @pytest.mark.parametrize("heat", [8, 20, 60])
    def test_a_hotter_one_has_those_of_its_reduced_equation(self, heat):
        hot = model(
            Flow, "u: -u + (1-u)*exp(v)/50; v: -2*v + B*(1-u)*exp(v)/50", f"B {heat}", (0.1, 0)
        )

        def balance(z):  # with u = 1/(1 + e^-z)
            return z + math.log(50) - heat / 2 / (1 + math.exp(-z))

        grid = np.linspace(-9, 40, 2000)
        pairs = [p for p in zip(grid, grid[1:], strict=False) if balance(p[0]) * balance(p[1]) < 0]
        expected = [brentq(balance, *pair) + math.log(50) for pair in pairs]
        assert [point["v"] for point in pk.equilibria(hot)] == pytest.approx(expected, rel=1e-7)


class TestBranches:
    def test_a_harvest_that_does_not_factor_out(self):
        pair = model(Flow, "u: 3*u*(1-u) - u*v - p*(1 - exp(-5*u)); v: -v + 3*u*v", "p 0", None)
        low, high = pk.bifurcations(pair, "p", (0, 1)).plot().get_ylim()
        assert -0.1 < low < 0 and 1 < high < 1.1

    def test_so_does_a_lone_stock_but_not_a_normal_form(self):
        stock = model(Flow, "u: 3*u*(1-u) - p*(1 - exp(-5*u))", "p 0", None)
        assert pk.bifurcations(stock, "p", (0, 1)).plot().get_ylim()[0] > -0.1
        fork = pk.bifurcations(model(Flow, "x: r*x - x^3", "r 1", None), "r", (-1, 1))
        assert min(branch.states.min() for branch in fork.branches) == pytest.approx(-1, abs=1e-4)

    def test_no_flip_of_negative_parasitoids_unless_asked_for(self):
        found = pk.bifurcations(BEDDINGTON, "a", (0.01, 0.6))
        assert [point.kind for point in found] == ["transcritical", "neimark-sacker"]
        assert min(branch.states.min() for branch in found.branches) > -1e-6
        flips = pk.bifurcations(BEDDINGTON, "a", (0.01, 0.6), negative=True).of_kind("flip")
        assert flips[0].state[1] == pytest.approx(-5.57, abs=0.01)

    def test_a_located_hopf_point_has_no_note(self):
        pair = model(
            Flow, "x: (-0.5 + y/(0.3 + k*y))*x; y: (1 - y - x/(0.3 + k*y))*y", "k 1", (0.45, 0.225)
        )
        found = pk.bifurcations(pair, "k", (0, 2))
        assert found.values == pytest.approx([0.5, 1.2, 1.7]) and not found.notes

    def test_the_food_chain_shows_its_main_events_and_says_what_it_left(self):
        found = pk.bifurcations(CHAIN, "b", (2, 3.2))
        lines = repr(found).splitlines()
        assert [line.split()[1] for line in lines[2:8]] == ["hopf", *["flip"] * 5]
        assert len(lines) < 25 and any("were not followed" in note for note in found.notes)
        assert found.feigenbaum[-1] == pytest.approx(4.669, abs=0.15)


class TestExtinction:
    def test_ratio_dependence_never_escapes(self):
        chart = pk.regime_map(RATIO, {"a": np.linspace(0.1, 2.5, 100), "d": [0.4]})
        assert set(chart.kind.ravel()) <= {"equilibrium", "periodic"}
        run = pk.simulate(RATIO, 5000)
        assert run.diverged_at is None and not run.states[-1].any()

    def test_a_whole_chain_of_ratios_neither_escapes_nor_stalls(self):
        chain = model(
            Flow,
            "x: x*(1-x) - a*x*y/(x+y); y: 1.5*x*y/(x+y) - 0.4*y - 0.9*y*z/(y+z);"
            "z: 0.8*y*z/(y+z) - 0.4*z",
            "a 1.92",
            (0.5, 0.2, 0.1),
        )
        found = pk.lyapunov(chain, "a", [1.2, 1.92, 2.04], transient=30_000, length=2000)
        assert np.isnan(found.diverged_at).all()  # no population outgrows its food

    def test_nor_does_it_in_a_map(self):
        pair = model(Map, "x: 1.2*x*exp(-3*y/(x + y)); y: 0.5*y + 0.3*x*y/(x + y)", "", (1, 1))
        found = pk.classify(pair)
        assert found.kind == "equilibrium" and not found.state.any()

    def test_two_sexes_that_die_out_have_their_exponents(self):
        # With F = M they shrink by 0.5 + 0.6/2 a step, and their difference by 0.5.
        sexes = model(Map, "F: F/2 + 0.6*F*M/(F + M); M: M/2 + 0.6*F*M/(F + M)", "", (50, 80))
        assert pk.lyapunov(sexes, length=4000).exponents == pytest.approx(np.log([0.8, 0.5]))

    def test_a_population_may_end_in_a_finite_time(self):
        run = pk.simulate(Flow({"x": "-sqrt(x)"}, start=1), 5)
        assert run["x"] == pytest.approx(np.maximum(1 - run.t / 2, 0) ** 2, abs=1e-8)
        assert run.t[-1] == 5

    def test_so_may_two_whose_ratio_is_in_the_equations(self):
        # H' = -P and P' = -3P^2/(4H) keep P = H^(3/4), so H^(1/4) = 1 - t/4.
        grouse = model(Flow, "H: -P; P: -k*P^2/H", "k 0.75", (1, 1))
        found = pk.classify(grouse)
        assert found.kind == "equilibrium" and not found.state.any()
        assert "At time 4 nothing is left of H and P" in found.evidence
        assert pk.simulate(grouse, 9).diverged_at is None
        assert not pk.orbit_diagram(grouse, "k", [0.75]).points.any()

    def test_an_orbit_caught_at_a_jump_has_not_escaped(self):
        assert pk.simulate(Flow({"x": "-sign(x)"}, start=1), 5).diverged_at is None
        found = pk.classify(Flow({"x": "x*(1 - x/9) - 5*heaviside(x - 0.5)"}, start=1))
        assert found.kind == "undecided" and "caught at a jump" in found.evidence


class TestSwitches:
    @staticmethod
    def stock(years, width):
        """Logistic growth and the season both have closed forms."""

        def grown(N, rate, time):
            return 1 / (5e-6 / rate + (1 / N - 5e-6 / rate) * math.exp(-rate * time))

        N = 1e5
        for _ in range(years):
            N = grown(grown(grown(N, 0.5, 0.55), 0.5 - 0.25 / width, width), 0.5, 0.45 - width)
        return N

    @pytest.mark.parametrize("width", [1 / 12, 1e-3, 1e-6])
    def test_no_season_is_missed(self, width):
        short = SEASON.replace(w=width, F=0.25 / width)
        for own in (short, Flow(short.equations, short.parameters, short.start)):
            assert pk.simulate(own, 50)["N"][-1] == pytest.approx(self.stock(50, width), rel=1e-7)

    def test_the_stock_is_largest_as_the_season_opens(self):
        peak = 1 / (1e-5 + (1 / self.stock(200, 1 / 12) - 1e-5) * math.exp(-0.275))
        assert pk.orbit_diagram(SEASON, "F", [3]).points == pytest.approx(peak, rel=1e-7)

    @pytest.mark.parametrize(
        ("rate", "area"),
        [
            ("heaviside(t - 70)*heaviside(70.001 - t)", 0.001),
            ("heaviside(1e-6 - (t - 70)^2)", 0.002),
            ("heaviside(sin(t) - 0.999999)", 16 * 2 * math.acos(0.999999)),
            ("floor(t/7 + 0.001) - floor(t/7)", 14 * 0.007),
            ("max(0, 0.01 - abs(t - 33))", 1e-4),
            ("heaviside(sin(t + p) - sin(t))", 50),
        ],
    )
    def test_any_switch_in_time(self, rate, area):
        run = pk.simulate(Flow({"x": rate}, {"p": 0}, start=0), 100)
        assert run["x"][-1] == pytest.approx(area, rel=1e-6)

    @pytest.mark.parametrize(
        ("supply", "opens", "closes"),
        [
            ("heaviside(sin(2*pi*t) - 0.5)", 1 / 12, 5 / 12),
            ("heaviside(-cos(2*pi*t))", 0.25, 0.75),
            ("(1 + sign(sin(2*pi*(t - 0.1))))/2", 0.1, 0.6),
        ],
    )
    def test_not_one_switch_in_a_hundred_thousand_is_missed(self, supply, opens, closes):
        tank, a = Flow({"x": f"{supply} - a*x"}, {"a": 1}, 1, 1), np.linspace(0.5, 1.5, 256)
        exact = (np.exp(a * closes) - np.exp(a * opens)) / (a * np.expm1(a))
        points = pk.orbit_diagram(tank, "a", a, sample="strobe", transient=60, keep=200).points
        assert abs(points / exact[:, None] - 1).max() < 1e-9

    def test_max_step_finds_a_smooth_pulse(self):
        pulse = Flow({"x": "a*exp(-((y - 37)/0.01)^2)", "y": "1"}, {"a": 1}, start=(1, 0))
        expected = pytest.approx(1 + 0.01 * math.sqrt(math.pi), rel=1e-8)
        assert pk.simulate(pulse, 100, max_step=0.01)["x"][-1] == expected
        stepping = Flow(pulse.equations, {"a": 1}, (1, 0), max_step=0.01)
        assert pk.simulate(stepping, 100)["x"][-1] == expected
        with pytest.raises(ValueError, match="max_step must be positive"):
            pk.simulate(pulse, 1, max_step=0)
        with pytest.raises(TypeError, match="leave out max_step"):
            pk.classify(RICKER, max_step=1)


def test_an_emptied_pond_neither_stalls_nor_escapes_early():
    from scipy.integrate import solve_ivp

    empty = solve_ivp(
        oracle.right_sides(POND), (0, 31), POND.start, events=lambda t, z: z[1], rtol=1e-11
    )
    run = pk.simulate(POND, 50)
    assert run.diverged_at is None and run.passed_zero_at == pytest.approx(empty.t_events[0][0])
    assert pk.phase_plane(POND).limits["y"][0] > -500
