"""Answers to the exercises of chapter 5."""

import numpy as np
import sympy as sp
from scipy.optimize import brentq

import predprey_kit as pk
from predprey_kit.teaching.checks import Checks, Choice, Equations, Expression, Number, Statement

check = Checks()


def _lake(deaths: str = "(m + c*y)*y") -> pk.Flow:
    """The Rosenzweig–MacArthur model, with the given deaths of grazers."""
    return pk.Flow(
        {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": f"x*y/(1 + x) - {deaths}"},
        {"K": 2, "m": 0.4, "c": 0.05},
        start=(1, 1),
    )


@check.exercise
def who_gains_nothing() -> Choice:
    chain = pk.Flow(
        {
            "x": "x*(1 - x/K) - 5*x*y/(1 + 2*x)",
            "y": "5*x*y/(1 + 2*x) - 0.1*y*z/(1 + 2*y) - 0.4*y",
            "z": "0.1*y*z/(1 + 2*y) - 0.01*z",
        },
        {"K": 1},
    )
    before, after = (pk.equilibria(chain.replace(K=K)).positive[0].state for K in (1, 1.1))
    return Choice(
        ("algae", "grazers", "fish")[np.argmin(np.abs(after - before))],
        also=["grazer", "y", "y*", "water fleas", "water flea", "Daphnia", "herbivores"],
        mistakes={
            "algae": r"That was so without fish. Which level does $\dot z = 0$ fix?",
            "fish": r"The equation $\dot z = 0$ fixes a level, but not that of the fish.",
        },
        hint=r"Start from $\dot z = 0$.",
        why="The fish hold them at the level where fish break even.",
    )


@check.exercise
def type_three() -> Expression:
    xs, K, m = sp.symbols("xs K m")

    def top_of_hump(response: sp.Expr) -> sp.Expr:
        (capacity,) = sp.solve((xs * (1 - xs / K) / response).diff(xs), K)
        return capacity

    response = xs**2 / (1 + xs**2)
    return Expression(
        top_of_hump(response),
        ranges={"xs": (1.1, 3)},
        where={m.name: response},
        called="K",
        mistakes={
            top_of_hump(xs / (1 + xs)): "That is for type II. The nullcline has changed.",
            1 / top_of_hump(response): "That is $1/K$: turn it over.",
        },
        hint="The trace vanishes where the algae's nullcline is level.",
        why=r"It is positive only if $x^* > 1$, so there is no paradox for $m \le 1/2$.",
    )


@check.exercise
def crowded_grazers() -> Equations:
    return Equations(
        _lake(),
        mistakes=[
            (_lake("(m + c*y)"), "That is the rate per head: multiply it by $y$."),
            (_lake("m*y - c*y"), "The rate per head is $m + cy$, so the deaths have a $y^2$."),
            (_lake("m*y + c*y^2"), "Crowding should add to the deaths: check the sign."),
        ],
    )


@check.exercise
def crowded_onset() -> Number:
    def onset(crowding: float) -> float:
        def trace(K: float) -> float:
            (rest,) = pk.equilibria(_lake().replace(K=K, c=crowding)).positive
            return float(np.sum(rest.eigenvalues).real)

        return brentq(trace, 2, 4, xtol=1e-6)

    return Number(
        onset(0.05),
        within=0.01,
        side="above",
        called="K",
        mistakes={
            onset(0): "That is the value without crowding.",
            2 / 3: "There the grazers arrive. Cycles begin at the Hopf bifurcation.",
        },
        hint="Use `pk.bifurcations`. An orbit diagram blurs the threshold.",
    )


@check.exercise
def last_cell() -> Number:
    def capacity(species: str) -> float:
        def excess(K: float) -> float:
            run = pk.simulate(pk.rosenzweig_macarthur(K=K), 1000)
            return float(np.log10(run[species][run.t > 500].min()) + 6)

        return brentq(excess, 5, 25, xtol=1e-4)

    return Number(
        capacity("x"),
        within=0.02,
        side="above",
        called="K",
        mistakes={capacity("y"): "That is for the grazers. The algae get there sooner."},
        hint="Find where the logarithm of the algae's trough, to base 10, is $-6$.",
    )


@check.exercise
def hurwitz_limit() -> Number:
    def growth(k: float) -> float:
        return float(np.roots([1, 2, 6 - k, k]).real.max())

    return Number(
        brentq(growth, 1, 6),
        side="below",
        exact=True,
        called="k",
        mistakes={
            6: "Up to there every coefficient is positive, but a cubic has a further condition.",
            3: "You have compared $c_2$ with $c_3$. Multiply $c_2$ by $c_1$ first.",
            12: "The $k$ in $c_2$ is multiplied by $c_1$ too, and $c_3$ brings another.",
        },
        hint="Write down $c_1c_2 - c_3$, and find where it is zero.",
        why=r"There the polynomial is $(\mu + 2)(\mu^2 + 2)$: a Hopf bifurcation.",
    )


@check.exercise
def finer_samples() -> Number:
    return Number(
        10**2,
        percent=25,
        followed_by=["time", "times narrower"],
        mistakes={
            10: "A smooth peak is level at its top: only a sharp corner would give 10. Divide the "
            "old width by the new.",
            1000: "Too much. Which is the first power of the time that matters near a peak?",
        },
        hint="Divide the old width by the new. Near its top, a smooth curve is a parabola.",
        why="The error goes as the square of the spacing.",
    )


@check.exercise
def restocked_lake() -> Statement:
    stocked = _lake("m*y - c*y^2/(0.25^2 + y^2)")  # here c is the stock of fish
    state, lowest = (1.95, 0.05), []
    for fish in (0.135, 0, 0.135):
        run = pk.simulate(stocked.replace(c=fish), 1000, start=state)
        state, late = tuple(run.states[-1]), run["y"][run.t > 800]
        lowest.append(late.min())
    green, unstocked, restocked = lowest
    if np.ptp(late) > 0.01:
        letter = "C"
    else:
        letter = "D" if unstocked < 2 * green else "B" if restocked < 2 * green else "A"
    return Statement(
        letter,
        mistakes={
            "B": "The fish are the same, but they return to other water. Is $f$ between the folds?",
            "C": "At $K = 2$ the lake is too poor to cycle, with or without these fish.",
            "D": "Only the fish were holding them down, and they have all the algae they can eat.",
        },
        why="Between the folds, the lake stays in whichever state it is put.",
    )


@check.exercise
def released_predators() -> Statement:
    herd = pk.Flow({"x": "x*(1 - x/2.1) - x*y/(1 + x^2)", "y": "x*y/(1 + x^2) - 0.4*y"})
    few, many = (pk.simulate(herd, 1500, start=(2.1, y))["y"][-1] > 0.01 for y in (0.1, 1))
    return Statement(
        ("A" if many else "B") if few else ("C" if many else "D"),
        mistakes={
            "A": "Dense prey defend themselves. Is the growth rate positive at $x = 2.1$?",
            "B": "A few predators hardly thin the prey. Can they break even at $x = 2.1$?",
            "D": "Both begin by declining. But what do many predators do to $x$ meanwhile?",
        },
        why="The two releases lie in the basins of different attractors.",
    )
