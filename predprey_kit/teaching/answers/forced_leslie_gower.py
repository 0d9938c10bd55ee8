"""Answers to the exercises of chapter 1."""

import numpy as np
import sympy as sp
from scipy.integrate import quad

import predprey_kit as pk
from predprey_kit.teaching.checks import Checks, Choice, Expression, Number, Satisfies, Statement

check = Checks()
x, y, w1, w2, w3, w4 = pk.symbols(pk.leslie_gower())


@check.exercise
def enrichment() -> Choice:
    (rest,) = pk.equilibria(pk.leslie_gower(w1=2 * 2, w4=2 * 1)).positive
    return Choice(
        "equilibrium" if rest.stable else "cycle",
        also=["stable cycle", "they start to cycle"],
        mistakes={
            "equilibrium": "$K$ is in both $w_1$ and $w_4$. Find the new $x^*$ and the new top "
            "of the hump.",
            "chaos": "A flow in the plane has no room for chaos, and there are no seasons here.",
        },
        why="$x^*$ falls to $1/6$, and the top of the hump moves out to $3/8$.",
    )


@check.exercise
def hopf_in_w4() -> Expression:
    x_star = (w3 - w2) / (w2 * w4)
    (top,) = sp.solve(((1 - x) * (1 + w1 * x)).diff(x), x)
    (critical,) = sp.solve(x_star - top, w4)
    return Expression(
        critical,
        ranges={"w1": (1.5, 4)},
        side="above",
        called="w4",
        mistakes={
            critical / 2: "The top of the hump is at $(w_1 - 1)/(2w_1)$: mind the 2.",
            1 / critical: "That is $1/w_4$.",
            critical.subs({w2: sp.S(3) / 10, w3: sp.S(2) / 5}): "That is right at the paper's "
            "values. Keep $w_2$ and $w_3$ as symbols.",
        },
        hint="Put $x^*$ at the top of the hump, and solve for $w_4$.",
    )


@check.exercise
def after_the_epidemic() -> Statement:
    model = pk.leslie_gower(w1=1.25)
    rest = pk.equilibria(model).positive[0].state
    run = pk.simulate(model, 300, start=rest * [0.1, 1])
    if np.allclose(run.states[-1], rest, rtol=1e-3):
        sequel = "C" if run["x"].max() > 1.1 * rest[0] else "B"
    else:
        sequel = "A" if run["y"][-1] < 0.1 * rest[1] else "D"
    return Statement(
        sequel,
        mistakes={
            "A": "Both species are still present, and (7) holds. Where must the orbit end?",
            "B": "The weasels decline while the voles are below $x^*$. When can they recover?",
            "D": "A lasting swing would have to regain its height, and here no orbit climbs.",
        },
        why="The bowl brings both back, and the weasels can regain their loss only in a glut.",
    )


@check.exercise
def lyapunov_weight() -> Expression:
    a, b, eta, x_star, y_star = sp.symbols("a b eta x_star y_star")
    dx, dy = x - x_star, y - y_star
    change = dx * (-dx - a * dy) + eta * dy * b * dx
    (weight,) = sp.solve(change.diff(x, y), eta)
    return Expression(
        weight,
        names=["d"],
        called="eta|weight",
        mistakes={1 / weight: "Upside down: the weight is on the predator's term."},
        hint="Write both growth rates in terms of $x - x^*$ and $y - y^*$.",
        why="That weight cancels the cross term, and leaves $\\dot V = -(x - x^*)^2$.",
    )


@check.exercise
def global_range() -> Number:
    x_star = (0.4 - 0.3) / (0.3 * 0.8)
    return Number(
        1 / (1 - x_star),
        side="below",
        called="w1",
        mistakes={
            1 / (1 - 2 * x_star): "That is where local stability ends. Use condition (7).",
            1.5: "That is for $w_4 = 1$. Find the new $x^*$ first.",
            x_star: "That is $x^*$. Put it into (7), and solve for $w_1$.",
        },
        hint="Find $x^*$, and solve $x^* > (w_1 - 1)/w_1$ for $w_1$.",
        why="$x^* = 5/12$, and (7) says that $w_1 < 1/(1 - x^*)$.",
    )


def _height(handling: float) -> float:
    """H(1), the prey's part of the Lyapunov function at carrying capacity."""
    return float(quad(lambda s: (0.3 - 0.4 / (1 + s)) * (1 + handling * s) / s, 1 / 3, 1)[0])


@check.exercise
def famine_factor() -> Number:
    return Number(
        np.exp(_height(4)),
        followed_by=["time", "fold"],
        mistakes={
            _height(4): "That is the gain in $\\ln y$. Give the factor by which $y$ grows.",
            np.exp(_height(2)): "That is for $w_1 = 2$, as in the figure. Take $w_1 = 4$.",
        },
        hint="The predators peak at $x^*$, where $H = 0$. Integrate $H'(x)$ from there to 1.",
        why="It is $e^{H(1)}$, whatever the size of the crowd.",
    )


@check.exercise
def six_years_on() -> Number:
    excess, multiplier = 0.008, -0.5
    return Number(
        excess * multiplier**3,
        exact=True,
        mistakes={
            excess * multiplier**6: "The multiplier acts once in each period, which is two years.",
            -excess * multiplier**3: "A negative multiplier changes the side on every lap.",
            multiplier**3: "That is the factor. Apply it to the excess of 0.008.",
        },
        hint="How many laps of the orbit are there in six years?",
        why="Three laps multiply it by $(-0.5)^3$.",
    )


@check.exercise
def levelled_years() -> Statement:
    yearly = pk.periodic_orbit(pk.forced_leslie_gower(w1=2.7), period=1)
    fate = pk.classify(yearly.model, start=1.001 * yearly.state)
    return Statement(
        {"period 1": "A", "period 2": "B", "period 4": "D"}.get(fate.label, "C"),
        mistakes={
            "A": "That orbit exists, but it has flipped. What becomes of her small error?",
            "B": "So it begins. But is the two-year orbit still stable at $w_1 = 2.7$?",
            "C": "A multiplier describes small disturbances only. Large ones stop growing.",
        },
        why="Both shorter orbits are unstable, so the voles go back to the rhythm that they had.",
    )


@check.exercise
def yearly_multiplier() -> Number:
    orbit = pk.periodic_orbit(pk.forced_leslie_gower(w1=3), period=1)
    largest, other = orbit.multipliers.real
    return Number(
        largest,
        called="mu|mu1|lambda|multiplier",
        mistakes={
            other: "That is the multiplier nearer to zero.",
            -largest: "That is its modulus. Give the multiplier itself, with its sign.",
            orbit.exponents[0]: "That is the exponent, a rate per unit time. Give the factor.",
        },
        hint="Check that both populations are well above zero at your fixed point: from a poor "
        "guess, `shoot` strays. Start it at $(0.1, 1)$, or ask `pk.periodic_orbit` for `period=1`.",
        why="It is far below $-1$, so the orbit is a saddle that no simulation settles on.",
    )


@check.exercise
def prey_seasons_only() -> Number:
    even, seasonal = (
        pk.bifurcations(pk.forced_leslie_gower(lam=lam), "w1", (1.5, 3), doublings=0).values[0]
        for lam in (0, 0.2)
    )
    return Number(
        even,
        side="above",
        called="w1",
        mistakes={
            seasonal: "That is with both seasons. Use `seasons.replace(lam=0)`.",
            3: "That is the Hopf point, with no seasons at all. Keep the prey's.",
        },
        hint="Find where a multiplier of the yearly orbit passes $-1$.",
    )


@check.exercise
def two_valleys() -> Statement:
    model = pk.forced_leslie_gower(w1=3)
    west, east = (
        pk.simulate(model, 4000 * np.pi, start=(prey, 1), samples=20_001)["x"][10_000:]
        for prey in (0.1, 0.101)
    )
    apart = np.abs(east - west).max() > west.mean()
    return Statement(
        "A" if east.mean() > 1.1 * west.mean() else "B" if apart else "C",
        mistakes={
            "A": "The gap grows, but it does not keep its sign. Both orbits are on one attractor.",
            "C": "Whenever they come close, the positive exponent parts them again.",
        },
        why="Chaos spoils the forecast for a given year, and leaves the averages alone.",
    )


def _end_of_cascade(flips: np.ndarray) -> float:
    last_gap, gap_before = flips[-1] - flips[-2], flips[-2] - flips[-3]
    return flips[-1] + last_gap / (gap_before / last_gap - 1)


@check.exercise
def onset_of_chaos() -> Number:
    opposed, in_step = (
        pk.bifurcations(pk.forced_leslie_gower(phi=phi), "w1", (1.5, 2.85)).cascade
        for phi in (np.pi, 0)
    )
    return Number(
        _end_of_cascade(opposed),
        decimals=4,
        called="w1",
        mistakes={
            opposed[-1]: "That is the last flip found. Add all the gaps still to come.",
            _end_of_cascade(in_step): "That is for $\\phi = 0$. Set `phi=np.pi`.",
        },
        hint="The remaining gaps form a geometric series.",
    )


@check.exercise
def another_fate() -> Satisfies:
    model = pk.forced_leslie_gower(w1=3.1, phi=np.pi / 2)
    three = pk.periodic_orbit(model, period=3, guess=pk.classify(model.replace(w1=3.2)).state)

    def has_period_three(start: tuple[float, float]) -> bool | str:
        if not all(0 < value < np.inf for value in start):
            return "Both populations must be positive."
        fate = pk.classify(model, start=start)
        return fate.period == 3 or f"The fate of that start is: {fate.label}. Try another."

    return Satisfies(
        tuple(three.state),
        test=has_period_three,
        parts=["x", "y"],
        mistakes=[((0.1, 0.03), "That is the chapter's own start, which leads to chaos.")],
        why="Two attractors coexist, and history decides between them.",
    )


@check.exercise
def three_islands() -> Statement:
    runs = (
        pk.simulate(pk.forced_leslie_gower(w1=4, phi=phi), 400 * np.pi, samples=5001)
        for phi in (0, np.pi / 2, np.pi)
    )
    lost = [bool(3000 * run["x"].min() < 1) for run in runs]
    options = {"A": [1, 0, 1], "B": [1, 0, 0], "C": [1, 1, 1], "D": [0, 0, 0]}
    return Statement(
        next(letter for letter, islands in options.items() if islands == lost),
        mistakes={
            "B": "That is the paper's pattern. Compare each phase's troughs with $1/3000$.",
            "C": "At one phase the troughs are far shallower. Compare them with $1/3000$.",
            "D": "The equations recover, but an island cannot from less than one vole.",
        },
        why="Only at $\\phi = \\pi/2$ do the troughs stay above one vole.",
    )


@check.exercise
def long_run_average() -> Expression:
    mean = sp.Symbol("mean")
    (average,) = sp.solve(w3 * mean - w2, mean)
    return Expression(
        average,
        names=["w1", "w4", "lam", "eps1", "theta", "phi"],
        mistakes={
            (w3 - w2) / (w2 * w4): "That is $x^*$. The question asks about $1/(1 + w_4x)$.",
            1 / average: "Upside down: $1/(1 + w_4x)$ is less than 1, and $w_2 < w_3$.",
            average.subs({w2: 0.3, w3: 0.4}): "That is right at the paper's values. Give it as a "
            "formula in the parameters.",
        },
        hint="Average the equation for $1/y$ over a long time. Which terms vanish?",
        why="It depends on neither the seasons nor $w_1$.",
    )


@check.exercise
def predators_alone() -> Number:
    t = np.linspace(0, 4 * np.pi, 100_001)
    deepest = (0.4 * (1 - np.cos(t / 2)) - 0.1 * t).max()
    at_midyear = 0.8 - 0.2 * np.pi
    return Number(
        1 / deepest,
        side="above",
        called="y(0)|y",
        mistakes={
            deepest: "That is the critical value of $1/y$.",
            1 / at_midyear: "$1/y$ is least where its rate is zero, which is before $t = 2\\pi$.",
        },
        hint="Integrate $(1/y)' = 0.1 - 0.2\\sin(t/2)$, and find the least value of $1/y$.",
    )
