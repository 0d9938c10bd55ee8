"""Models that invite a silent wrong answer, each with what truly becomes of it.

Every model that the kit has ever got wrong is here or in `animals`. "undecided" is right only
where the true fate has no name in the kit, as for a heteroclinic cycle.
"""

from math import atan, exp, inf, log, pi, sqrt

import numpy as np
from animals import (
    QUOTA,
    RATIO,
    RICKER,
    SEIR,
    TEXTBOOK,
    Animal,
    cycles,
    endemic,
    model,
    rests,
)
from scipy.integrate import quad
from scipy.optimize import brentq

import predprey_kit as pk
from predprey_kit import Flow, Map


def replicator(payoffs, start, names="xyz"):
    """Shares that grow by their payoff less the mean, which is written out."""
    names = names[: len(start)]
    own = [" + ".join(f"({a})*{x}" for a, x in zip(row, names, strict=True)) for row in payoffs]
    mean = " + ".join(f"{x}*({f})" for x, f in zip(names, own, strict=True))
    return Flow(
        {x: f"{x}*({f} - ({mean}))" for x, f in zip(names, own, strict=True)}, {"unused": 0}, start
    )


def pennies_period(x, y):
    """Of x' = 2x(1 - x)(2y - 1), y' = -2y(1 - y)(2x - 1), which keeps x(1 - x)y(1 - y)."""
    kept = x * (1 - x) * y * (1 - y)
    most = sqrt(1 - 16 * kept)  # of 2x - 1

    def slowness(angle):
        return 1 / sqrt(1 - (most * np.sin(angle)) ** 2)

    return 4 * quad(slowness, 0, pi / 2)[0]


def ricker_exponent(r, steps):
    """From the map of the logarithm, whose slope has the same mean."""
    held, slopes = log(0.3), []
    for _ in range(steps):
        slopes.append(1 - r * exp(held))
        held += slopes[-1] + r - 1
    return np.log(np.abs(slopes)).mean()


def time_to_reach(stock, h=1.5e5):
    """The integral of dP/(rP(1 - P/K) - h) for QUOTA, from 500,000."""
    a, width = 0.5 / 780500, sqrt((h - 97562.5) * 780500 / 0.5)
    return (atan((5e5 - 390250) / width) - atan((stock - 390250) / width)) / (a * width)


_MEAN = "(2*x1*y1 + 2*x2*y2)"
GAME = model(
    Flow,
    f"x1: k*x1*(2*y1 - {_MEAN}); x2: k*x2*(2*y2 - {_MEAN});"
    f"y1: k*y1*({_MEAN} - 2*x1); y2: k*y2*({_MEAN} - 2*x2)",
    "k 1",
    (0.3, 0.7, 0.6, 0.4),
)
REPLICATOR = replicator([[-3, 1], [-1, -2]], (0.3, 0.7))
YIELD = model(Flow, "x: r*x*(1 - x/K) - H", "H 12.5, r 0.5, K 100", 80)
SELECTION = model(Flow, "p: s*sin(t)*p*(1 - p)", "s 10, unused 0", 0.5, period="2*pi")
FLIPPING = model(
    Flow,
    "x: x*(1 + eps*sin(omega*t) - x/5) - x*y/(1 + x + 0.1*y); y: 0.8*x*y/(1 + x + 0.1*y) - 0.4*y",
    "omega 0.2435, eps 0.7966",
    (1, 1),
    period="2*pi/omega",
)
NO_SEASONS = pk.forced_leslie_gower(w1=3.25, eps1=0, lam=0)
# The seasons act only on z, which dies out and leaves Rosenzweig and MacArthur's limit cycle.
LOST_SEASONS = model(
    Flow,
    "x: x*(1 - x/3) - x*y/(1 + x) - x*z; y: y*(x/(1 + x) - m); z: z*(x/10 - 1 - e*sin(t))",
    "e 0.5, m 0.4",
    (1, 1, 1),
    period="2*pi",
)
MAY = model(
    Map, "H: R*H*(1+a*P/k)^(-k); P: R*H*(1-(1+a*P/k)^(-k))", "R 1.1, a 0.1, k 1.5", (20, 10)
)
_UPTAKE, _GRAZING = "(2*N*P/(1+N))", "(1.5*Z*(1-exp(-P)))"
PLANKTON = model(
    Flow,
    f"N: -{_UPTAKE} + 0.1*P + g*Z + 0.3*{_GRAZING}; P: {_UPTAKE} - 0.1*P - {_GRAZING};"
    f"Z: 0.7*{_GRAZING} - g*Z",
    "g 0.5",
    (1.6, 0.3, 0.1),
)
LOOP = model(Flow, "x: v; v: x - k*x^2", "k 1", (1.5, 0))  # it tends to the saddle at 0
POND = model(Flow, "x: -x + 0.001*x*y; y: 2*y - 0.01*x*y - 100", "", (150, 900))
LATE = model(Flow, "x: x*(1 - x - y); y: y*(x - 0.999)*c", "c 1", (1, 1e-30))
LOGISTIC = model(Map, "x: r*x*(1 - x)", "r 3.5699, unused 0", 0.3)


def plankton(g):
    """The rest with all three, where N + P + Z = 2."""
    P = -log(1 - g / 1.05)
    N = brentq(lambda N: P * (2 * N / (1 + N) - 0.1) - (2 - N - P) * g / 0.7, 0, 2)
    return N, P, 2 - N - P


HARD = {
    # Conserved totals
    "a game of two populations": cycles(GAME, 10, pennies_period(0.3, 0.6), attracts=False),
    "a mixed strategy": rests(REPLICATOR, 2, (0.6, 0.4)),
    "rock, paper and scissors": cycles(
        replicator([[-1, -2, 0], [0, -1, -2], [-2, 0, -1]], (0.5, 0.3, 0.2)), 5, attracts=False
    ),
    "shares in steps": rests(
        model(
            Map,
            "x: x + h*x*(-3*x + y + 3*x^2 + 2*y^2); y: y + h*y*(-x - 2*y + 3*x^2 + 2*y^2)",
            "h 0.2",
            (0.3, 0.7),
        ),
        20,
        (0.6, 0.4),
    ),
    "closed plankton": rests(
        PLANKTON, 50, plankton(0.5), ("g", (0.05, 1), "transcritical", 1.05 * (1 - exp(1 / 19 - 2)))
    ),
    "closed plankton, all but cycling": rests(PLANKTON.replace(g=0.2), 50, plankton(0.2)),
    "closed plankton, cycling": cycles(PLANKTON.replace(g=0.15), 50),
    "immunity that wanes": rests(
        model(
            Flow,
            "S: w*R - b*S*I; I: b*S*I - g*I; R: g*I - w*R",
            "b 0.002, g 0.5, w 0.1",
            (999, 1, 0),
        ),
        30,
        (250, 125, 625),
        ("b", (1e-4, 3e-3), "transcritical", 5e-4),
    ),
    "a batch culture that recycles": rests(
        model(
            Flow,
            "S: (d - m*S/(k + S))*X/Y; X: (m*S/(k + S) - d)*X",
            "Y 4e8, m 1, k 2, d 0.2",
            (5, 1e8),
        ),
        20,
        (0.5, 1.9e9),
    ),
    # Borderline values
    "the largest yield": rests(YIELD, 100, (50,), attracts=False),
    "just enough habitat lost": rests(
        model(Flow, "p: c*p*(1 - D - p) - m*p", "D 0.6, c 0.5, m 0.2", 0.3),
        100,
        (0,),
        attracts=False,
    ),
    "the largest yearly catch": rests(
        model(Map, "N: N + r*N*(1 - N/K) - C", "C 8000, r 0.08, K 4e5", 3e5),
        100,
        (2e5,),
        attracts=False,
        transient=100_000,
    ),
    "a quota just too large": Animal(
        QUOTA.replace(h=97563), "diverged", 100, escape=time_to_reach(-inf, 97563)
    ),
    "an Allee effect at its fold": rests(
        model(Flow, "x: x*(r*(x - 1)*(1 - x/5) - h)", "h 0.4, r 0.5", 4), 100, (3,), attracts=False
    ),
    "a slow flip": rests(LOGISTIC.replace(r=2.9999), 30, (1 - 1 / 2.9999,), transient=100_000),
    "a long cascade": cycles(LOGISTIC, 30, 128),
    "a weakly damped focus": rests(
        model(Flow, "x: x*(1 - x/K - y); y: y*(x - 1)", "K 1000", (1.5, 1)), 50, (1, 0.999)
    ),
    "SEIR near its threshold": rests(SEIR.replace(beta=95), 0.3, endemic(95)),
    # Forcing
    "seasonal selection": cycles(SELECTION, 2, 1, attracts=False),
    "stronger seasonal selection": cycles(SELECTION.replace(s=12), 2, 1, attracts=False),
    "selection that wins every season": rests(
        model(Flow, "p: (s + e*sin(t))*p*(1 - p)", "s 0.5, e 3", 0.1, period="2*pi"), 10, (1,)
    ),
    "seasons that flip a step": cycles(FLIPPING, 100, 2),
    "seasons switched off": cycles(NO_SEASONS, 100, 25.0456544),
    # Troughs and extinction
    "enrichment with flat peaks": cycles(pk.rosenzweig_macarthur(K=60), 10, logs=True),
    "a rare invader": rests(LATE, 100, (0.999, 0.001)),
    "an absent invader": rests(
        SEIR.replace(start=(0.5, 0, 0, 0.5)), 1, (1, 0, 0, 0), attracts=False
    ),
    "Ricker's deep troughs": Animal(RICKER.replace(r=6.2), "chaotic", 5),
    "Ricker's troughs beyond the floats": Animal(
        RICKER.replace(r=9), "chaotic", 1, exponent=ricker_exponent(9, 100_000)
    ),
    "the tragedy of the commons": Animal(
        model(
            Flow,
            "x: x*(1 - x)*((1 - n)*(1 + x) - n*(3 - 2*x)); n: n*(1 - n)*(3*x - 1)",
            "unused 0",
            (0.5, 0.3),
        ),
        "undecided",
        10,
    ),
    "a chain of ratios": rests(RATIO.replace(a=2.5), 5, (0, 0)),
    "a ratio in steps": rests(
        model(Map, "x: R*x*exp(-3*y/(x + y)); y: 0.5*y + 0.3*x*y/(x + y)", "R 1.2", (1, 1)),
        20,
        (0, 0),
    ),
    "two sexes that die out": rests(
        model(Map, "F: F/2 + b*F*M/(F + M); M: M/2 + b*F*M/(F + M)", "b 0.6", (50, 80)), 20, (0, 0)
    ),
    "grouse that are gone in four years": rests(
        model(Flow, "H: -P; P: -k*P^2/H", "k 0.75", (1, 1)), 3, (0, 0), attracts=False
    ),
    # Escapes and tori
    "a homoclinic loop": Animal(LOOP, "undecided", 5),
    "growth without end": Animal(model(Flow, "x: r*x", "r 1", 1), "diverged", 10),
    "a blow-up in three variables": Animal(
        model(Flow, "x: y; y: z; z: k - 7*y + x^2 - z", "k 1", (0.01,) * 3), "diverged", 5
    ),
    "a chaotic transient": Animal(LOGISTIC.replace(r=4.0001), "diverged", 15),
    "two springs": Animal(
        model(Flow, "x: u; u: -x; y: v; v: -k*y", "k 2", (1, 0, 1, 0)), "quasiperiodic", 20
    ),
}

ZOO = TEXTBOOK | HARD
