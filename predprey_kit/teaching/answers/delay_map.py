"""Answers to the exercises of the chapter on the predator–prey map with two lags."""

from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from scipy.optimize import brentq

import predprey_kit as pk
from predprey_kit.teaching.checks import (
    Checks,
    Choice,
    Expression,
    InOrder,
    Number,
    Satisfies,
    Statement,
)

check = Checks()
MODEL = pk.delay_map()
E2 = ("(1 + c)/d", "(a*(1 - (1 + c)/d) - 1)/b")


def _roots(**changes: float) -> Any:
    return pk.characteristic_roots(MODEL.replace(**changes), at=E2)


@check.exercise
def by_hand() -> InOrder:
    def state(r1: float, r2: float, t: float = 0.8) -> list[float]:
        return list(pk.simulate(MODEL.replace(a=2, r1=r1, r2=r2), 1).at(t))

    return InOrder(
        state(1, 0.5),
        parts=["x(0.8)|x", "y(0.8)|y"],
        mistakes=[
            (state(1, 0.5, 0.3), "That holds until $t = 0.5$. You need $y(0.3)$, not the history."),
            (state(0.5, 0.5), "The prey's lag is 1, so $x(0.8 - 1)$ is still the history."),
            (state(0.5, 1), "In both equations $x$ is delayed by 1, and $y$ by 0.5."),
        ],
        why="The predator's lag has left the history, and the prey's has not.",
    )


@check.exercise
def june_spray() -> Statement:
    a, (b, c, d) = 2, (MODEL.parameters[name] for name in "bcd")
    rest = pk.equilibria(MODEL.replace(a=a)).positive[0].state
    months = [rest * (1, 0.5 if month == 5 else 1) for month in range(12)]
    for month in range(12, 60):
        x, y = months[month - 12]
        months.append(np.array([a * x * (1 - x) - b * x * y, d * x * y - c * y]))
    felt = [month for month, (x, _) in enumerate(months) if abs(x - rest[0]) > 1e-9]
    return Statement(
        "A" if 6 in felt else "C" if {month % 12 for month in felt} == {5} else "B",
        mistakes={
            "A": "July's prey are computed from the July before. Does June come into it?",
            "B": "It does begin next June. But from which month do next July's prey descend?",
        },
        why="Nothing ties one moment to the next, so each month is a community of its own.",
    )


@check.exercise
def same_film() -> Number:
    ours, hers = (MODEL.replace(r1=r1, r2=0.75 * r1).lattice.step for r1 in (1, 2))
    return Number(
        25 * hers / ours,
        exact=True,
        called="T|horizon",
        followed_by=["time unit", "unit"],
        mistakes={
            25: "The ratio of the lags is the same, but how many steps fit into her run?",
            25 * ours / hers: "Her animals are slower, so she must watch for longer.",
            25 / ours: "That is the number of steps. How long is each of hers?",
        },
        hint="Find the step $h$ for each pair of lags. Both runs need the same number of steps.",
        why="Both runs are then 100 steps of the same map.",
    )


@check.exercise
def late_survey() -> Statement:
    run = pk.simulate(MODEL.replace(a=1.55, r2=0.75), 1000)
    return Statement(
        "C" if run.diverged_at else "B" if run["y"][run.t > 999].max() > 0.001 else "A",
        mistakes={
            "A": "Few is not the same as falling. Work out $R$ for this $a$.",
            "C": "That happens at larger $a$. Where do the escapes begin, in the longest runs?",
        },
        why="Each generation multiplies a rare predator by a little more than 1.",
    )


@check.exercise
def lattice() -> InOrder:
    step, (p, q) = MODEL.replace(r1=0.6, r2=1.5).lattice
    return InOrder(
        [step, p, q],
        exact=True,
        parts=["h|step", "p", "q"],
        mistakes=[
            ([Fraction(1, 10), 6, 15], "That step works, but a longer one divides both lags."),
            ([step, q, p], "$p$ counts the prey's lag, $r_1$, and $q$ the predator's."),
        ],
        why="The equivalent map has $p + q = 7$ variables.",
    )


@check.exercise
def three_wasps() -> Statement:
    lags = {"A": 1, "B": 3, "C": 4}
    steady = [letter for letter, lag in lags.items() if _roots(a=1.8, r1=2, r2=lag).stable]
    return Statement(
        "D" if steady == list(lags) else "".join(steady),
        mistakes={
            "B": "Put the ratio 2 to 3 in lowest terms. How many broods has this wasp?",
            "C": "It is the prey's lag that must be a whole multiple of the predator's.",
            "D": "They have the same equilibrium, but the lags decide whether it is stable.",
        },
        why="Only this wasp is a single brood, which pays for its own excess.",
    )


@check.exercise
def slower_predator() -> Choice:
    return Choice(
        "stable" if _roots(a=1.8, r1=1.5, r2=3).stable else "unstable",
        also=["becomes unstable", "unstable now", "now unstable", "no longer stable"],
        mistakes={"stable": "Which lag must be a whole multiple of the other? Find $p$ and $q$."},
        why="The ratio is that of the paper's Fig. 2, and $q = 2$.",
    )


@check.exercise
def doubling_distance() -> Expression:
    N, t, delta = sympy.symbols("N t delta", positive=True)
    first = sympy.integrate(2 * sympy.exp(-N * t), (t, 0, 1))
    total = first / (1 - 2 * sympy.exp(-N))
    return Expression(
        total,
        ranges={"N": (1, 3)},
        mistakes={
            total / 2: r"On $(0, 1]$ the gap is already $2\delta$.",
            total * delta: r"That is the distance itself. Now divide by $\delta$.",
            first: "That is the first interval alone. Add the rest, as a geometric series.",
        },
        hint=r"Each interval contributes $2e^{-N}$ times as much as the one before.",
    )


@check.exercise
def ceiling() -> Expression:
    a, p = sympy.symbols("a p")
    exact = {name: sympy.Rational(str(MODEL.parameters[name])) for name in "bcd"}
    f_x, f_y, g_x, _ = pk.jacobian(MODEL, at=E2).subs(exact)
    right, slip = (sympy.solve(f_x - f_y * g_x * n / 2 - 1, a)[0] for n in (p + 1, p))
    return Expression(
        right,
        ranges={"p": (1, 8)},
        side="below",
        called="a|ceiling",
        mistakes={slip: "The polynomial has $p + 1$ roots, not $p$."},
        hint=r"With $q = 1$ the only $\omega$ is 1, so $A + K(p + 1)/2 \le 1$.",
    )


@check.exercise
def threefold_lag() -> Number:
    def loss(r1: float) -> float:
        return brentq(lambda a: _roots(a=a, r1=r1).radius - 1, 1.55, 2.6)

    return Number(
        loss(3),
        digits=4,
        side="above",
        called="a",
        mistakes={
            loss(2): "That is for $p = 2$.",
            35 * 4 / 72: "That is the theorem's ceiling, and stability is lost before it.",
            35 / 23: "That is where $E_2$ appears. Look above it, for where stability ends.",
            35 / 13: "That is for equal lags. Set `r1=3`.",
        },
        hint="Find where the radius, less 1, changes sign between $a = 1.6$ and $2.5$.",
    )


@check.exercise
def first_negative() -> Number:
    values = np.arange(180, 251) / 100
    runs = [pk.simulate(MODEL.replace(a=a, r2=0.75), 100) for a in values]
    negative = [run.t[(run["x"] < 0).argmax()] for run in runs]
    escapes = [run.diverged_at for run in runs]
    first = next(a for a, t in zip(values, negative, strict=True) if t <= 25)
    return Number(
        first,
        exact=True,
        called="a",
        mistakes={
            first - 0.01: "There the prey turns negative only after $T = 25$.",
            first + 0.01: "The prey does turn negative there, but that is not the first value.",
            next(a for a, t in zip(values, escapes, strict=True) if t and t <= 25): (
                "That is the first to escape. The prey turns negative earlier."
            ),
            next(
                a for a, run in zip(values, runs, strict=True) if run["y"][run.t <= 25].min() < 0
            ): ("There the predator first turns negative. Look at the prey."),
        },
        hint='Look at `pk.simulate(..., 25)["x"].min()` for each value.',
    )


RULED_OUT = "The theorem rules out $d = 3.5$. You need $A + K/2 < -1/2$."


def _steadies_three_broods(given: tuple[float, float]) -> bool | str:
    a, d = given
    if not (0 < a < 100 and 0 < d < 100):
        return "Keep both between 0 and 100."
    if a * (1 - (1 + MODEL.parameters["c"]) / d) <= 1 + 1e-9:
        return "There $y^*$ is not positive: you need $a(1 - x^*) > 1$."
    if d == MODEL.parameters["d"]:
        return RULED_OUT
    found = _roots(a=a, d=d, r2=0.75)
    return found.stable or f"The largest root there has modulus {found.radius:.4f}."


@check.exercise
def three_broods() -> Satisfies:
    return Satisfies(
        (2.8, 1.9),
        test=_steadies_three_broods,
        parts=["a", "d"],
        mistakes=[((2, 3.5), RULED_OUT)],
        why="Prey that overcompensate let the three broods live together.",
    )


@check.exercise
def second_brood() -> Statement:
    a, (b, c, d) = 2, (MODEL.parameters[name] for name in "bcd")
    run = pk.simulate(MODEL.replace(a=a, r2=2), 600)
    prey, broods = run["x"][-1], run["y"][-2:].copy()
    empty, few = broods.argmin(), 0.001
    broods[empty] = few
    for step in range(200):
        y = broods[step % 2]
        prey, broods[step % 2] = a * prey * (1 - prey) - b * prey * y, y * (d * prey - c)
    new, old = broods[empty], broods[1 - empty]
    return Statement(
        "D" if new < few / 10 else "C" if new < 10 * few else "B" if old < few else "A",
        mistakes={
            "A": "Two equal broods would be $E_2$. Is that stable when $q = 2$?",
            "B": "The newcomers come just after the others have eaten. How much food is left?",
            "C": "A brood just replaces itself on $x^*$. Which prey feed the newcomers?",
        },
        why="They live on the lean turn's prey, which are too few for a brood to replace itself.",
    )


@check.exercise
def stragglers() -> Number:
    c, d = (MODEL.parameters[name] for name in "cd")
    lean, rich = sorted(np.roots([-2, 2, -(1 + c) / d]))
    return Number(
        d * lean - c,
        followed_by=["per generation", "time"],
        mistakes={
            1: "That is the established brood, which lives on $x^*$. The stragglers get $x_-$.",
            lean: "That is $x_-$. What does it multiply a brood by?",
            d * lean: "Take off the predator's losses, $c$.",
            d * rich - c: "Take the smaller root of the quadratic.",
        },
        hint="Solve $2x_-(1 - x_-) = x^*$. A brood that lives on $x$ is multiplied by $dx - c$.",
        why="It is less than 1, so the missing brood cannot come back.",
    )
