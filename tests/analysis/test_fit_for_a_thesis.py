"""Weights, standard errors, counted expressions and far guesses, against scipy used directly."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import curve_fit, least_squares

import predprey_kit as pk

LOGISTIC = pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1, "K": 300})
T = np.arange(14) / 2
RANDOM = np.random.default_rng(3)
SHARES, NOISE = RANDOM.uniform(0.03, 0.25, 14), RANDOM.normal(size=14)


def logistic(t, r=1.8, K=500, start=14):
    return K / (1 + (K / start - 1) * np.exp(-r * t))


COUNTS = logistic(T) * np.exp(SHARES * NOISE)
TABLE = {"t": T, "x": COUNTS, "se": SHARES * COUNTS}


def local(*arguments, **options):
    return pk.fit(*arguments, search=False, **options)


def says(fit, words):
    return any(words in note for note in fit.notes)


def agrees(fit, estimates, covariance):
    frame = fit.to_frame()
    assert frame["estimate"].tolist() == approx(estimates, 1e-5)
    assert frame["error"].tolist() == approx(np.sqrt(np.diag(covariance)), 1e-3)


@pytest.mark.parametrize("known", [True, False], ids=["standard errors", "weights"])
@pytest.mark.parametrize("scale", ["log", "plain"])
@pytest.mark.parametrize("size", [1, 1e-9])
def test_against_curve_fit(known, scale, size):
    change, sigma = (np.log, SHARES) if scale == "log" else (np.array, TABLE["se"])
    best, covariance = curve_fit(
        lambda *a: change(logistic(*a)), T, change(COUNTS), (2, 500, 14), sigma, known, xtol=1e-13
    )
    units = np.array([1, size, size])
    table = {"t": T, "x": size * COUNTS, "own": size * TABLE["se"] if known else size / sigma**2}
    option = {"standard_errors" if known else "weights": "own"}
    fit = local(LOGISTIC.replace(K=300 * size), table, scale=scale, **option)
    agrees(fit, best * units, covariance * np.outer(units, units))
    assert not says(fit, "own")
    if size == 1:
        misses = change(COUNTS) - change(logistic(T, *best))
        spread = sigma * (1 if known else np.sqrt(np.mean((misses / sigma) ** 2)))
        likelihood = stats.norm(0, spread).logpdf(misses).sum() + 7 * np.log(2 * np.pi * np.e)
        assert fit.rss == approx(np.sum((misses / sigma) ** 2))
        assert fit.aic == approx(2 * (3 if known else 4) - 2 * likelihood)


def test_a_weight_of_zero_drops_a_count():
    weights = (np.arange(14) != 5) * 7.0
    fit = local(LOGISTIC, {"t": T, "x": COUNTS, "w": weights}, weights="w")
    without = local(LOGISTIC, {"t": T[weights > 0], "x": COUNTS[weights > 0]})
    assert fit.errors == approx(without.errors, 1e-5) and fit.aic == approx(without.aic)


@pytest.mark.parametrize(("factor", "word"), [(1, None), (0.2, "too small"), (5, "too large")])
def test_standard_errors_that_the_scatter_belies(factor, word):
    fit = local(LOGISTIC, {**TABLE, "se": factor * TABLE["se"]}, standard_errors={"x": "se"})
    found = [note for note in fit.notes if "their standard errors" in note]
    assert [word in note for note in found] == [True] * bool(word)
    assert fit.to_frame("counts")["standard error"].tolist() == approx(factor * TABLE["se"])
    bars = np.array(fit.plot().collections[0].get_segments())
    assert np.ptp(bars[..., 1], axis=1) == approx(2 * factor * TABLE["se"])


def test_all_stages_counted_together():
    def total(t, b, g, young):
        return np.log([(expm(np.array([[-g, b], [g, -0.2]]) * s) @ [young, 1]).sum() for s in t])

    counts = np.exp(total(T, 1.5, 0.4, 30) + 0.01 * NOISE)
    model = pk.Flow({"J": "b*A - g*J", "A": "g*J - 0.2*A"}, {"b": 1, "g": 0.3}, (10, 1))
    fit = local(model, {"t": T, "all": counts}, columns={"J + A": "all"}, keep_start="A")
    agrees(fit, *curve_fit(total, T, np.log(counts), (1.5, 0.4, 30), xtol=1e-13))
    assert not says(fit, "no counts")
    t, curve = fit.plot().lines[0].get_data()
    assert np.log(curve[::50]) == approx(total(t[::50], *fit.to_frame()["estimate"]), abs=1e-6)


def test_pelts_as_an_unknown_share_of_the_animals():
    t, noise = np.arange(25.0), 0.05 * np.random.default_rng(0).normal(size=(2, 25))

    def counted(a, c, d, q, x, y):
        def rates(t, z):
            return z[0] * (a - 0.025 * z[1]), z[1] * (d * z[0] - c)

        x, y = solve_ivp(rates, (0, 24), (x, y), "DOP853", t, rtol=1e-11, atol=1e-12).y
        return np.log([x, q * y])

    truth = (0.55, 0.8, 0.024, 0.2, 30, 6)
    logs, factors = counted(*truth) + noise * [[1], [2]], np.array([[1], [0.5]])
    best = least_squares(lambda p: ((counted(*p) - logs) * factors).ravel(), truth, "3-point")
    fit = pk.fit(
        pk.lotka_volterra(a=0.5, b=0.025, c=1, d=0.02, start=(30, 10)),
        {"year": t, "hares": np.exp(logs[0]), "pelts": np.exp(logs[1])},
        ["a", "c", "d"],
        columns={"x": "hares", "q*y": "pelts"},
        guess={"q": 0.5},
        weights={"q*y": 0.25},
        search=32,
    )
    agrees(fit, best.x, np.linalg.inv(best.jac.T @ best.jac) * 2 * best.cost / (50 - 6))
    assert pk.simulate(fit.model, 1).states.shape[1] == 2 and fit.model.parameters["b"] == 0.025


def test_a_share_that_only_rescales_the_model_is_not_determined():
    fit = local(LOGISTIC, {"t": T, "seen": COUNTS}, columns={"q*x": "seen"}, guess={"q": 0.5})
    assert says(fit, "cannot determine K, q or the start of x") and fit.errors["q"] == np.inf


def test_a_counted_expression_keeps_to_the_calendar():
    years = 1987.3 + T / 3
    catch = logistic(T / 3) * (2 + np.sin(2 * np.pi * years))
    fit = local(LOGISTIC, {"year": years, "c": catch}, columns={"x*(2 + sin(2*pi*t))": "c"})
    assert fit.estimates == approx({"r": 1.8, "K": 500}, 1e-5)


def test_an_epidemic_whose_guess_is_wrong_by_powers_of_ten():
    cases = np.array([45, 62, 121, 198, 291, 440, 571, 830, 1287, 1975, 2744, 4515])
    equations = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I"}
    model = pk.Flow(equations, {"beta": 0.001, "gamma": 0.4}, (1.4e9, 1))
    fit = pk.fit(model, {"day": np.arange(12), "I": cases}, keep_start=["S"])

    def misses(p):
        """In the growth rate, the log of beta*S at first, and log I at first. The state is the
        log of the share still susceptible, and log I."""
        growth, contacts = p[0], np.exp(p[1])

        def rates(t, z):
            return -contacts / 1.4e9 * np.exp(z[1]), growth + contacts * np.expm1(z[0])

        run = solve_ivp(rates, (0, 11), (0, p[2]), "DOP853", np.arange(12), rtol=1e-11, atol=1e-15)
        return run.y[1] - np.log(cases)

    best = least_squares(misses, (0.4, 4, 4), "3-point", xtol=1e-12, ftol=1e-12)
    assert fit.rss == approx(2 * best.cost, 1e-5) and not says(fit, "runs away")
    assert fit.estimates["beta"] == approx(np.exp(best.x[1]) / 1.4e9, 1e-2)


@pytest.mark.parametrize("guess", [(1e-9, 300), (1e7, 300), (1, 1e-6), (1e5, 1e12)])
def test_growth_from_a_guess_in_the_wrong_units(guess):
    fit = pk.fit(LOGISTIC.replace(r=guess[0], K=guess[1]), {"t": T, "x": logistic(T)}, search=32)
    assert fit.estimates == approx({"r": 1.8, "K": 500}, 1e-5)


def test_a_failed_fit_does_not_blame_the_counts():
    fit = local(LOGISTIC.replace(r=1e-12), {"t": T, "x": COUNTS}, "r", keep_start=True)
    assert says(fit, "No orbit was found") and not says(fit, "cannot determine")


def test_a_runaway_says_what_it_does_to_the_other_errors():
    fit = local(LOGISTIC, {"t": T, "x": np.exp(0.3 * T + 0.01 * T**2)})
    assert says(fit, "K: it runs away") and says(fit, "The other errors take it as known")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"weights": "se", "standard_errors": "se"}, ValueError, "weights or standard_errors"),
        ({"weights": SHARES}, TypeError, "put them in a column"),
        ({"weights": "sd"}, ValueError, "no column 'sd'"),
        ({"weights": {"y": 2}}, ValueError, "no counted quantity 'y'"),
        ({"weights": "signed"}, ValueError, "weight of 'x' at t 0 is -1"),
        ({"standard_errors": "gap"}, ValueError, "at t 6.5 is missing"),
        ({"standard_errors": 0}, ValueError, "must be positive"),
        ({"columns": {"q*x": "se"}}, ValueError, "'q' is unknown.*guess="),
        ({"columns": {"2*r": "se"}}, ValueError, "has no variable"),
        ({"guess": {"k": 400}}, ValueError, "Nothing uses the guessed k"),
        ({"guess": {"x": 4}}, ValueError, "x is a variable"),
        ({"guess": {"t": 4}}, ValueError, "t is the time"),
        ({"columns": {"2*x": "se"}, "standard_errors": {"x": 1}}, ValueError, "for 2\\*x too"),
    ],
)
def test_refusals(options, error, words):
    table = {**TABLE, "signed": T - 1, "gap": np.append(SHARES[1:], np.nan)}
    with pytest.raises(error, match=words):
        local(LOGISTIC, table, **options)
