"""Every number in the gallery's answers, from scipy or a plain loop and none of the kit's tools."""

import re

import numpy as np
import pytest
import workbench_page
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime, brentq, fsolve, minimize_scalar

import predprey_kit as pk

EXAMPLES = {example["title"]: example for example in workbench_page.examples()}


def flow(model, start, until, **options):
    rates = lambda t, x: model.rhs(x, t)  # noqa: E731
    return solve_ivp(rates, (0, until), start, "DOP853", rtol=1e-9, atol=1e-14, **options).y.T


def roots(change, guess):
    """The eigenvalues at the zero of `change` near a guess, by differences."""
    rest = fsolve(change, guess, xtol=1e-11)
    assert np.abs(change(rest)).max() < 1e-8 and (rest > 0).all()
    return np.linalg.eigvals(np.atleast_2d(approx_fprime(rest, change, 1e-7 * rest)))


def unstable_at(model, name, ends, guess):
    def growth(value):
        now = model.replace({name: value})
        if model.kind == "flow":
            return roots(now.rhs, guess).real.max()
        return np.abs(1 + roots(lambda x: now.rhs(x) - x, guess)).max() - 1

    assert growth(ends[0]) < 0 < growth(ends[1])
    return brentq(growth, *ends, xtol=1e-6)


def peak(function, ends):
    found = minimize_scalar(lambda x: -function(x), bounds=ends)
    return -found.fun, found.x


def fold(model, name, ends, sizes, sign=1):
    """Where the greatest, or least, rate among these sizes passes zero; and the size there."""

    def top(value):
        now = model.replace({name: value})
        return peak(lambda x: sign * now.rhs([x] * len(model.variables))[0], sizes)

    value = brentq(lambda value: top(value)[0], *ends)
    return [value, top(value)[1]]


def invades_until(model, name, ends, resident, rare):
    def growth(value):
        return model.replace({name: value}).rhs(np.add(resident, np.eye(2)[rare] * 1e-9))[rare]

    return brentq(growth, *ends)


def competition(model):
    assert model.rhs([100, 1e-6])[1] < 0
    return [invades_until(model, "alpha", (0.5, 2), [0, 80], 0)]


def mutualism(model):
    return fold(model, "b", (0.39, 0.6), (1, 5))


def epidemic(model):
    run = flow(model, model.start, 400, t_eval=np.linspace(0, 400, 8001))
    assert run[run[:, 1].argmax(), 0] == pytest.approx(0.5, abs=0.005)
    return [run[-1, 0]]


def measles(model):
    def least_multiplier(eps):
        now = model.replace(eps=eps)

        def rates(t, logs):  # of four orbits at once, for the differences
            x = np.exp(logs.reshape(4, 3))
            return (now.rhs(x, t) / x).ravel()

        for _ in range(5):  # Newton's method, from the last yearly cycle
            near = yearly + 1e-6 * np.eye(4, 3, -1)
            end = solve_ivp(rates, (0, 1), near.ravel(), "DOP853", rtol=1e-10).y[:, -1]
            end = end.reshape(4, 3)
            slopes, miss = (end[1:] - end[0]).T / 1e-6, end[0] - yearly
            yearly[:] -= np.linalg.solve(slopes - np.eye(3), miss)
        assert np.abs(miss).max() < 1e-6
        return np.linalg.eigvals(slopes).real.min()

    yearly = np.log(model.start)
    before, after = map(least_multiplier, (0.05, 0.06))
    assert before > -1 > after
    return [np.interp(1, [-before, -after], [0.05, 0.06])]


def parasitoid(model):
    others = [model, model.replace(R=1.5, a=0.03)]
    found = [unstable_at(each, "k", (0.8, 1.2), [45, 20]) for each in others]
    assert found[0] == pytest.approx(found[1], abs=1e-4)
    return found[:1]


def harvesting(model):
    def stock(effort):
        return brentq(lambda n: model.replace(E=effort).rhs([n])[0], 1e-6, 2000)

    catch, effort = peak(lambda E: model.parameters["q"] * E * stock(E), (1, 39))
    lost = brentq(lambda E: model.replace(E=E).rhs([1e-9])[0], 0, 50)
    return [effort, stock(effort), catch, lost]


def budworm(model):
    low = fold(model, "r", (0.5, 0.6), (0.7, 2), -1)
    return [low[0], fold(model, "r", (0.35, 0.45), (3, 9))[0]]


def beetles(model):
    def period(c3):
        now, run = model.replace(c3=c3), [np.array(model.start)]
        for _ in range(3000):
            run.append(now.rhs(run[-1]))
        return next((k for k in range(1, 1000) if np.allclose(run[-1], run[-1 - k], 1e-8)), None)

    assert period(0.35) is None
    return [period(1)]


def patches(model):
    before, after = (flow(model.replace(D=D), model.start, 2000)[-1] for D in (0.1, 0.25))
    assert after[1] > before[1] > 0.01
    return [invades_until(model, "D", (0, 1), [0, 0], rare) for rare in (0, 1)]


def food_chain(model):
    def rates(t, pair):
        return model.rhs(pair.reshape(2, 3)).ravel()

    pair = np.r_[model.start, np.add(model.start, 1e-7)]
    run = solve_ivp(rates, (0, 2000), pair, "DOP853", rtol=1e-7, atol=1e-10).y
    assert np.abs(run[2] - run[5]).max() > 0.1  # chaos: a millionfold growth of the gap
    return [unstable_at(model, "b1", (2, 2.2), [0.76, 0.125, 13])]


def crowding(model):
    def limit(lag):
        def growth(r):
            now = model.replace(r=r, lag=lag)
            assert now.rhs([1]) == 1
            slopes = np.zeros(lag)
            np.add.at(slopes, [0, lag - 1], [1, -r])  # of N exp(r (1 - M)) at N = M = 1
            assert sorted(now.jacobian_at([1])[0]) == pytest.approx([-r, 1])
            return np.abs(np.roots([1, *-slopes])).max() - 1

        return brentq(growth, 0.1, 3)

    assert limit(1) == pytest.approx(2)
    return [limit(2), limit(3)]


ANSWERS = {
    "Enrichment": lambda model: [unstable_at(model, "K", (2, 3), [0.7, 1.2])],
    "Competition": competition,
    "Mutualism": mutualism,
    "An epidemic": epidemic,
    "Measles and seasons": measles,
    "Host and parasitoid": parasitoid,
    "Harvesting": harvesting,
    "The Allee effect": lambda model: fold(model, "m", (0, 0.21), (40, 100)),
    "Spruce budworm": budworm,
    "Stages: flour beetles": beetles,
    "Patches": patches,
    "A food chain": food_chain,
    "Delayed crowding": crowding,
}


@pytest.mark.parametrize("title", EXAMPLES)
def test_the_answer_is_right_to_its_last_digit(title):
    said = re.findall(r"[0-9]+(?:\.[0-9]+)?", EXAMPLES[title]["answer"])
    found = ANSWERS[title](pk.read_model(EXAMPLES[title]["text"]))
    for text, value in zip(said, found, strict=True):
        # A short number, such as 0.4 or 20, is exact.
        places = len(text.partition(".")[2])
        slack = 0.5 / 10**places if places > 1 else 1e-4 * value
        assert float(text) == pytest.approx(value, abs=slack)
