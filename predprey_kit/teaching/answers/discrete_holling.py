"""Answers to the exercises of the chapter on the discrete Holling type II model."""

from fractions import Fraction

import numpy as np
import sympy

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
MODEL = pk.holling_map()
x, y, a, r, eps, m, d = pk.symbols(MODEL, "x y a r eps m d")


def _coexistence() -> tuple[sympy.Expr, sympy.Expr]:
    prey, predator = pk.equations(MODEL)
    (x_star,) = sympy.solve(sympy.cancel(predator / y) - 1, x)
    (y_star,) = sympy.solve(sympy.cancel(prey / x) - 1, y)
    return x_star, y_star.subs(x, x_star)


@check.exercise
def good_and_bad_years() -> Number:
    factors = np.array([1.6, 0.5])
    return Number(
        np.exp(np.log(factors).mean()),
        decimals=2,
        followed_by=["per generation"],
        mistakes={
            factors.mean(): "That is the ordinary mean, but the factors multiply.",
            factors.prod(): "That is the factor for two generations. What is it for one?",
            np.log(factors).mean(): "That is the mean logarithm. Now take its exponential.",
        },
        hint="Follow 100 predators through two generations.",
        why="It is below 1, so the predator fails, although the ordinary mean is above 1.",
    )


@check.exercise
def weakened_feedback() -> Statement:
    own, feedback = -1.6, 1
    largest = max(np.linalg.eigvals(np.array([[own, -feedback], [1, 1]])), key=abs)
    return Statement(
        "B" if abs(largest) < 1 else "C" if largest.imag else "A",
        mistakes={
            "B": "That needs enough feedback. Compare $K$ with $-2(1 + A)$.",
            "C": "Slow swings come from too much feedback, $K > 1 - A$. This is too little.",
        },
        why="The predators were damping the mites' own overshooting.",
    )


@check.exercise
def greedier_predator() -> Choice:
    before, after = (
        pk.bifurcations(MODEL.replace(r=value), "d", (0.35, 0.45), doublings=0)
        .of_kind("neimark-sacker")[0]
        .value
        for value in (3, 6)
    )
    return Choice(
        "stays" if abs(after - before) < 1e-6 else "rises" if after > before else "falls",
        also=["stays the same", "stay the same", "stay", "same", "unchanged", "no change"],
        mistakes={
            "rises": "Each predator kills more, but how many are there? Look at $r$ in $y^*$.",
            "falls": "Write the map in terms of $x$ and $Y = ry$. Where is $r$ now?",
        },
        why="$r$ only sets the unit in which predators are counted.",
    )


@check.exercise
def two_frosts() -> Statement:
    orchard = MODEL.replace(d=0.89)
    rest = pk.equilibria(orchard).positive[0].state
    light, hard = (pk.classify(orchard.replace(start=rest * [left, 1])) for left in (0.98, 0.75))
    letters: dict[tuple[str, str], str] = {
        ("equilibrium", "equilibrium"): "A",
        ("equilibrium", "diverged"): "B",
        ("equilibrium", "periodic"): "C",
    }
    return Statement(
        letters[light.kind, hard.kind],
        mistakes={
            "A": "Jury's test speaks only for small disturbances. How wide is the basin here?",
            "C": "There is a cycle of period 2, but does it attract? This flip is subcritical.",
        },
        why="A stable community may bear only a small shock.",
    )


@check.exercise
def wider_curve() -> Number:
    small, large = (np.ptp(pk.classify(MODEL.replace(d=v)).points[:, 0]) for v in (0.389, 0.381))
    return Number(
        large / small,
        decimals=0,
        followed_by=["time", "times wider", "times as wide"],
        mistakes={
            9: r"It is $|z|^2$ that is proportional to $|\mu| - 1$.",
            81: "You have squared where you need a square root.",
        },
        hint=r"Use $|z|^2 = (|\mu| - 1)/|c|$, with $|\mu| - 1$ nine times as large.",
    )


@check.exercise
def which_side() -> Choice:
    eigenvalues = np.linalg.eigvals([[-1.5, -0.5], [0.4, 1.0]])
    worst = max(eigenvalues, key=abs)
    side = "Neimark-Sacker" if worst.imag else "flip" if worst.real < 0 else "fold"
    return Choice(
        side if abs(worst) > 1 else "none",
        also=["period doubling", "left", "left side", "flip side"],
        mistakes={
            "none": "The determinant is below 1, but that is only one condition of the three.",
            "fold": r"That side is $1 - \tau + \delta = 0$. Take care with the trace's sign.",
            "Neimark-Sacker": r"That side is $\delta = 1$, and here $\delta$ is negative.",
            "Hopf": r"For a map that is the side $\delta = 1$, and here $\delta$ is negative.",
            "stable": r"Work out all three conditions, $1 + \tau + \delta$ among them.",
        },
    )


@check.exercise
def negative_predator() -> Expression:
    per_head = sympy.cancel(pk.equations(MODEL)[1] / y)
    return Expression(
        sympy.solve(per_head, x)[0],
        ranges={"m": (3, 4)},
        side="below",
        called="x|x_n|prey",
        mistakes={
            _coexistence()[0]: "That is $x^*$, below which the predator merely declines.",
            d / (m + eps * d): r"Check the sign as $d\varepsilon x$ changes sides.",
            d / m: r"That leaves out the saturation, $1 + \varepsilon x$.",
        },
        hint="Set the factor that multiplies $y_n$ to zero.",
    )


@check.exercise
def no_handling_time() -> Expression:
    det = sympy.cancel(pk.determinant(MODEL, at=_coexistence()).subs(eps, 0))
    (threshold,) = (root for root in sympy.solve(det - 1, d) if root != -1)
    return Expression(
        threshold,
        names=["r"],
        called="d",
        mistakes={m * (a - 1) / a - 1: "That is where $E_2$ meets $E_1$, and $K = 0$."},
        hint="Put $x^* = (1 + d)/m$ into $A + K = 1$, and cancel a factor $1 + d$.",
    )


@check.exercise
def next_step() -> Number:
    low, high = Fraction(1, 5), Fraction(3, 14)
    return Number(
        next(q for q in range(1, 100) if any(low < Fraction(p, q) < high for p in range(q))),
        exact=True,
        followed_by=["generation", "step"],
        mistakes={
            9: "$2/9$ is larger than $3/14$.",
            4: "That is the number of turns. The period is the denominator.",
            4 / 19: "That is the right step. Now give its period.",
            24: "$5/24$ lies between them, but so does a simpler fraction.",
        },
        hint="Try each denominator in turn, or add the numerators and add the denominators.",
    )


@check.exercise
def fourteen_generations() -> Statement:
    prey = pk.simulate(MODEL.replace(d=0.278), 3000)["x"][-60:]
    peaks = np.flatnonzero((prey[1:-1] > prey[:-2]) & (prey[1:-1] > prey[2:]))
    gaps = tuple(np.unique(np.diff(peaks)).tolist())
    return Statement(
        {(14,): "A", (3,): "B", (4, 5): "C"}[gaps],
        mistakes={
            "A": "The counts repeat after 14 generations. How many turns is that?",
            "B": r"The 3 counts turns, not generations. One turn takes $1/\rho$ generations.",
        },
        why="The period says when the counts repeat, and the rotation number how often they boom.",
    )


@check.exercise
def find_the_step() -> Satisfies:
    def locked(given: tuple[float]) -> bool | str:
        (rate,) = given
        if not 0 <= rate <= 1:
            return "Look between $d = 0$ and $d = 1$."
        orbit = pk.classify(MODEL.replace(d=rate))
        return orbit.period == 19 or f"There the orbit's verdict is: {orbit.label}."

    values = np.linspace(0.24, 0.25, 41)
    periods = pk.regime_map(MODEL, {"d": values, "eps": [0.22]}).period[:, 0]
    return Satisfies(
        float(np.median(values[periods == 19])),
        test=locked,
        parts=["d"],
        mistakes={0.278: "That is the step at $3/14$. The one at $4/19$ is lower."},
    )


@check.exercise
def tongue_tip() -> InOrder:
    fixed = {a: 4.1, r: 3, m: 3.5}
    matrix = pk.jacobian(MODEL, at=_coexistence()).subs(fixed)

    def tip(trace: float) -> list[float]:
        conditions = [matrix.trace() - trace, matrix.det(method="berkowitz") - 1]
        return [float(value) for value in sympy.nsolve(conditions, [d, eps], [0.2, 0.5])]

    cosine = np.cos(2 * np.pi / 5)
    return InOrder(
        tip(2 * cosine),
        parts=["d", "eps"],
        mistakes=[
            (tip(cosine), r"The trace is the sum of two eigenvalues: $2\cos\theta$."),
            (tip(2 * cosine)[::-1], r"Give $d$ first, and then $\varepsilon$."),
        ],
        hint=r"Solve $\delta = 1$ and $\tau = 2\cos(2\pi/5)$ together.",
    )


@check.exercise
def longer_forecast() -> Number:
    exponent, gain = 0.1, 100
    return Number(
        np.log(gain) / exponent,
        decimals=0,
        followed_by=["generation", "more generation", "more"],
        mistakes={
            np.log10(gain) / exponent: r"Errors grow as $e^{\lambda_1 n}$: use natural logarithms.",
            np.log(10) / exponent: "That is the gain from a tenfold better census.",
            gain / exponent: "Errors grow by a factor in each generation, not by a fixed amount.",
        },
        hint="How long does the smaller error take to grow to the size of the larger?",
        why="Each tenfold gain in accuracy buys only the same few generations more.",
    )


@check.exercise
def two_islands() -> Statement:
    first, second = (
        pk.simulate(MODEL.replace(d=0.1), 1499, start=(prey, 0.5))["x"][1000:].reshape(-1, 5)
        for prey in (0.5, 0.5001)
    )
    in_step = np.array_equal(first.argmin(axis=1), second.argmin(axis=1))
    return Statement(
        "A" if np.abs(first - second).max() < 0.01 else "B" if in_step else "C",
        mistakes={
            "A": r"The difference grows as $e^{\lambda_1 n}$, and has had 1,000 generations.",
            "C": "Each orbit visits the five pieces in turn. Could one of them ever fall behind?",
        },
        why="Chaos spoils the forecast of how many, but here it spares the forecast of when.",
    )


@check.exercise
def growing_areas() -> Number:
    first, second = 0.3, -0.1
    return Number(
        min(2, 1 + first / abs(second)),
        exact=True,
        mistakes={
            1 + first / abs(second): "No set in a plane has that. Do areas shrink here?",
            first / abs(second): "No set in a plane has that. Look at the sum of the exponents.",
            1 + abs(second) / first: "The ratio is upside down. But first, do areas shrink here?",
        },
        hint="The sum of the exponents says which line of the formula applies.",
    )


@check.exercise
def henon_dimension() -> Number:
    henon = pk.Map({"x": "1 - 1.4*x^2 + y", "y": "0.3*x"}, start=(0.1, 0.1))
    spectrum = pk.lyapunov(henon, length=200_000)
    first, second = spectrum.exponents
    return Number(
        spectrum.dimension,
        decimals=2,
        mistakes={
            2: "That is the plane's dimension. Here areas shrink, so the middle case applies.",
            first + second: r"That is $\lambda_1 + \lambda_2$. Go on to the dimension.",
            first / -second: "That is the fractional part. Add the stretching direction.",
            1 + first / second: r"Divide by $|\lambda_2|$, which is positive.",
        },
        why=r"The exponents add up to $\ln 0.3$, since $\det J = -0.3$ everywhere.",
    )


@check.exercise
def hungrier_adults() -> Statement:
    def at_rest(c_pa: float) -> tuple[float, float]:
        larvae, pupae, adults = 250.0, 5.0, 100.0
        for _ in range(3000):
            larvae, pupae, adults = (
                6.598 * adults * np.exp(-0.01209 * larvae - 0.01155 * adults),
                (1 - 0.2055) * larvae,
                pupae * np.exp(-c_pa * adults) + (1 - 0.007629) * adults,
            )
        return larvae, adults

    more_larvae, more_adults = np.subtract(at_rest(0.0094), at_rest(0.0047))
    return Statement(
        "C" if more_adults > -1 else "A" if more_larvae > 0 else "B",
        mistakes={
            "B": "Fewer adults lay fewer eggs, but they eat fewer too. Which effect is the larger?",
            "C": "Adults come only from pupae that escape being eaten, and fewer of them escape.",
        },
        why="In such a crowd, one more adult eats more eggs than it adds.",
    )


@check.exercise
def beetles_persist() -> Expression:
    b, mu_l, mu_a = sympy.symbols("b mu_l mu_a")
    when_rare = sympy.Matrix([[0, 0, b], [1 - mu_l, 0, 0], [0, 1, 1 - mu_a]])
    (threshold,) = sympy.solve((when_rare - sympy.eye(3)).det(), b)
    return Expression(
        threshold,
        ranges={"mu_l": (0.1, 0.9), "mu_a": (0.1, 0.9)},
        side="above",
        called="b",
        mistakes={
            1 / (1 - mu_l): r"That gives an adult one step of life. It has $1/\mu_a$ on average.",
            mu_a: r"Only a fraction $1 - \mu_l$ of the larvae become pupae.",
            mu_a / mu_l: r"$\mu_l$ is the fraction of larvae that die, not of those that live.",
            (1 - mu_l)
            / mu_a: "That is upside down: a higher death rate should call for more eggs.",
        },
        hint="Set each exponential to 1, and ask when the three stages just replace themselves.",
    )
