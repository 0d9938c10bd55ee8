"""Answers to the exercises of chapter 2, on the Hopf bifurcation and seasons."""

import numpy as np
import sympy as sp

import predprey_kit as pk
from predprey_kit.systems import Flow
from predprey_kit.teaching.checks import Checks, Choice, Expression, Number, Statement

check = Checks()


def _seasonal(**changes: float) -> Flow:
    """The paper's set (12)."""
    return pk.forced_leslie_gower(w1=2, w4=1.5, lam=0.27).replace(changes)


@check.exercise
def keener_predator() -> Choice:
    model = pk.leslie_gower(w1=1.8, w2=0.2, w3=0.3, w4=3)
    (coexistence,) = pk.equilibria(model).positive
    return Choice(
        "stable" if coexistence.stable else "unstable",
        mistakes={"stable": "Raising $w_4$ lowers $x^*$. On which side of the hump is it now?"},
        hint='Answer "stable" or "unstable".',
        why="The predator nullcline has moved to the left of the hump.",
    )


@check.exercise
def quicker_meals() -> Statement:
    slow, quick = (
        pk.equilibria(pk.leslie_gower(w1=w1, w2=0.2, w3=0.3, w4=2)).positive[0].state
        for w1 in (1.4, 1)
    )
    prey, predators = np.sign(np.round(quick - slow, 6))
    return Statement(
        {(-1, 1): "A", (-1, 0): "B", (0, -1): "C"}[prey, predators],
        mistakes={
            "A": r"Which equation fixes the prey's level at rest? Look for $w_1$ in it.",
            "B": "It is the predator's nullcline that stays put, and that line fixes the prey.",
        },
        why="The prey's surplus is the same, and fewer predators are enough to eat it.",
    )


@check.exercise
def manifold_bend() -> Expression:
    model = pk.leslie_gower()
    x, y, w1, w2, w3, w4 = pk.symbols(model)
    c1, c2, h1 = sp.symbols("c1 c2 h1")
    curve = 1 + c1 * y + c2 * y**2
    prey, predator = pk.equations(model).subs(x, curve).subs(w2, h1 + w3 / (1 + w4))
    mismatch = prey - curve.diff(y) * predator
    (slope,) = sp.solve(mismatch.diff(y).subs(y, 0), c1)
    (bend,) = sp.solve(mismatch.diff(y, 2).subs(y, 0).subs(c1, slope), c2)
    return Expression(
        bend,
        where={"c1": slope},
        called="c2",
        mistakes={
            bend.subs(h1, 0): r"The right-hand side has a term in $y^2$ too, from $c_1\dot y$.",
            bend + slope**3: "Expand $q(x)$ about $x = 1$: it changes along the curve.",
        },
        hint="Put the series for $x$ into both equations, and collect the terms in $y^2$.",
    )


@check.exercise
def average_push() -> Number:
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    u, v = np.cos(angle), np.sin(angle)
    from_f, from_g, lingering = np.mean([-(u**3) * u, 5 * u**2 * v * v, u**3 * u**2 * v], axis=1)
    return Number(
        from_f + from_g + lingering,
        exact=True,
        called="a",
        followed_by=["subcritical", "subcritical Hopf", "subcritical Hopf bifurcation"],
        mistakes={
            from_f: r"$G$ pushes outwards too, through $G\sin\gamma$.",
            from_g: r"The term $-u^3$ pushes inwards, through $F\cos\gamma$.",
            4: "That adds the coefficients. Weight each by its average round the circle.",
            2: r"Average $\cos^4\gamma$ and $\cos^2\gamma\sin^2\gamma$ "
            "separately: neither gives $1/2$.",
        },
        hint=r"Put the cubic terms into $F\cos\gamma + G\sin\gamma$ with $r = 1$, and average.",
        why="It is positive, so the bifurcation is subcritical.",
    )


@check.exercise
def pest_outbreak() -> Statement:
    model = pk.leslie_gower(w1=2.02, w2=0.2, w3=0.3, w4=2)
    run = pk.simulate(model, 5000, start=(0.5, 0.75 * (1 + 2.02 / 4)), samples=2)
    swing = np.ptp(run.at(np.linspace(4970, 5000, 200))[:, 0]) / 2 / 0.25
    offered = {"A": 0, "B": 0.01, "C": 0.2, "D": 1}
    return Statement(
        min(offered, key=lambda letter: abs(offered[letter] - swing)),
        mistakes={
            "A": "On which side of the crossing is $w_1 = 2.02$?",
            "B": "The swing is not proportional to the distance past the crossing. Take a root.",
            "D": "With $a < 0$ a large swing shrinks, onto the same cycle that a small one finds.",
        },
        why="The accident is forgotten, and the square root sets the size of the swings.",
    )


@check.exercise
def square_root_constant() -> Number:
    step = 1e-3
    cycle = pk.periodic_orbit(pk.leslie_gower(w1=3 + step), 24.3, guess=(0.3433, 1.3336))
    constant = np.ptp(cycle["x"]) / 2 / np.sqrt(step)
    return Number(
        constant,
        decimals=3,
        called="C",
        mistakes={
            constant**2: "That is $C^2$.",
            constant * np.sqrt(2): "The real part of the eigenvalues is half the trace.",
            constant * 2: "The amplitude is half the swing from trough to peak.",
        },
        hint=r"Find $\alpha'$ and $a$ at $x^* = 1/3$, $w_1 = 3$. Then $C^2 = -\alpha'/a$.",
    )


@check.exercise
def after_the_flood() -> Statement:
    model, year = _seasonal(theta=1.1), 2 * np.pi / 1.1
    settled = pk.simulate(model, 500 * year, samples=2).states[-1]
    spared, flooded = (
        pk.simulate(model, 300 * year, start=settled * (1, left), samples=301)["x"][-50:]
        for left in (1, 0.98)
    )
    gap = abs(flooded - spared).max() / np.ptp(spared)
    return Statement(
        "A" if gap < 1e-3 else "B" if gap < 0.25 else "C",
        mistakes={
            "A": "That needs every disturbance to fade, and so a negative exponent.",
            "C": "That needs a small disturbance to grow, and so a positive exponent.",
        },
        why="On a torus a shift of phase neither fades nor grows.",
    )


@check.exercise
def forecast_years() -> Number:
    time, year = np.log(0.1 / 0.001) / 0.03, 2 * np.pi / 0.46
    return Number(
        time / year,
        decimals=0,
        followed_by=["year"],
        mistakes={
            time: r"That is in the model's units of time. A year lasts $2\pi/\theta$ of them.",
            time / year / np.log(10): "The growth is a power of $e$: use the natural logarithm.",
        },
        hint=r"Solve $0.001\,e^{\lambda_1t} = 0.1$ for $t$, and turn it into years.",
    )


@check.exercise
def torus_birth() -> Number:
    opposed, in_phase = (
        pk.bifurcations(_seasonal(phi=phi), "theta", (0.82, 1.7), doublings=0)
        .of_kind("neimark-sacker")[0]
        .value
        for phi in (np.pi, 0)
    )
    return Number(
        opposed,
        digits=4,
        called="theta",
        mistakes={in_phase: r"That is the value for $\phi = 0$."},
        hint=r"Follow the period-1 orbit in $\theta$ with pk.bifurcations.",
    )


@check.exercise
def milder_climate() -> Statement:
    fate = pk.classify(_seasonal(theta=1, eps1=0.25, lam=0.135))
    return Statement(
        {"quasiperiodic": "A", "period 4": "B", "period 1": "C", "chaotic": "D"}[fate.label],
        mistakes={
            "B": r"The tongue leans. Where is it at $s = 0.5$, and is $\theta = 1$ inside it?",
            "C": "This community cycles even with no seasons at all.",
            "D": "Chaos needs tongues that overlap, and weaker seasons narrow them.",
        },
        why="The community has left the tongue, and its own cycle goes on unlocked.",
    )


@check.exercise
def tongue_width() -> Expression:
    kappa, theta, shifted = sp.symbols("kappa theta shifted")
    low, high = (sp.solve(shifted - theta / 4 - edge, theta)[0] for edge in (kappa, -kappa))
    return Expression(
        high - low,
        mistakes={
            2 * kappa: r"That is the width in $\nu$. How far does $\theta$ move meanwhile?",
            4 * kappa: r"That is from the middle to one edge. The drift $\nu$ has either sign.",
            kappa / 2: r"$\nu$ contains $\theta/4$, so $\theta$ moves four times as far as $\nu$.",
        },
        hint=r"Find the two values of $\theta$ at which $|\nu| = \kappa$.",
    )


@check.exercise
def tongue_between() -> Number:
    rotation = pk.rotation_number(_seasonal(phi=np.pi / 2, theta=0.895))
    return Number(
        float(rotation),
        called="rho|rotation|rotation number",
        mistakes={
            7 / 24: "That is the mean of the two. Another fraction has a smaller denominator.",
            3 / 10: "That lies between them, but another fraction has a smaller denominator.",
            7 / 2: "That is years a cycle. The rotation number is cycles a year.",
            7: "That is the period. How many turns does the orbit make in that time?",
        },
        hint="Try the denominators 5, 6, 7, ... until a fraction lies between $1/4$ and $1/3$.",
    )


@check.exercise
def mild_seasons() -> Choice:
    model = _seasonal(lam=0.08, theta=0.1)
    runs = [pk.simulate(model, 500, start=(1, y), samples=2) for y in (1, 10, 100)]
    return Choice(
        any(run.diverged_at is not None for run in runs),
        also=["no blow-up", "no, it does not blow up", "there is none"],
        mistakes={
            "yes": "A long season is not enough. Once the prey has crashed, can $1/y$ still fall?"
        },
        hint='Answer "yes" or "no".',
        why=r"Blow-up needs $\lambda \ge w_3 - w_2$, whatever the frequency.",
    )


@check.exercise
def seasonal_fall() -> Expression:
    lam, c, theta, phase = sp.symbols("lam c theta phase")
    antiderivative, first = sp.integrate(lam * sp.sin(phase) - c, phase), sp.asin(c / lam)
    fall = (antiderivative.subs(phase, sp.pi - first) - antiderivative.subs(phase, first)) / theta
    return Expression(
        fall,
        ranges={"c": (0.05, 0.15), "lam": (0.2, 0.3)},
        mistakes={
            (2 * lam - sp.pi * c) / theta: (
                r"That integrates over half a period, but $1/y$ falls only while the sine "
                r"exceeds $c/\lambda$."
            ),
            fall * theta: r"You integrated over the phase. Divide by $\theta$ to get time.",
        },
        hint=r"Integrate $\lambda\sin\theta t - c$ over the interval on which it is positive.",
    )
