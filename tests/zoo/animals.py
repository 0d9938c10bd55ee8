"""Textbook models in their own units, each with what becomes of it.

A state of rest or a bifurcation is given in closed form, or as a root by scipy. An exponent is the
published one. Every cycle, and every other exponent of a map, is confirmed by `oracle`.
"""

from dataclasses import dataclass
from math import e, exp, log, pi, sqrt

from scipy.optimize import brentq

from predprey_kit.systems import DelayMap, Flow, Map, Model


@dataclass
class Animal:
    model: Model
    kind: str
    until: float  # a time for which scipy or a loop can follow the same orbit
    rest: tuple | None = None
    period: float | None = None  # whole periods or steps, or a published time
    exponent: float | None = None
    event: tuple | None = None  # a parameter, its range, and the kind and value of a bifurcation
    logs: bool = False  # whether scipy needs logarithms
    escape: float | None = None  # its time or step, where that is known
    attracts: bool = True  # False for a rest or cycle that its linearisation does not hold
    transient: int | None = None  # for a diagram, where it settles too slowly for the default


def model(kind, equations, values, start, **options):
    """From "x: f; y: g" and "a 1, b 2"."""
    texts = dict(map(str.strip, line.split(":")) for line in equations.split(";"))
    numbers = {
        name: float(value) for name, value in map(str.split, filter(None, values.split(",")))
    }
    return kind(texts, numbers, start, **options)


def rests(model, until, state, event=None, **more):
    return Animal(model, "equilibrium", until, rest=state, event=event, **more)


def cycles(model, until, period=None, event=None, **more):
    return Animal(model, "periodic", until, period=period, event=event, **more)


QUOTA = model(Flow, "P: r*P*(1 - P/K) - h", "r 0.5, K 780500, h 5e4", 5e5)
ALLEE = model(Flow, "N: r*N*(N/A - 1)*(1 - N/K)", "r 0.1, A 120, K 5000", 150)
MONOD = model(
    Flow,
    "S: D*(S0 - S) - m*S/(k + S)*X/Y; X: (m*S/(k + S) - D)*X",
    "D 0.25, S0 5e-4, m 0.81, k 3e-6, Y 2.5e10",
    (5e-4, 1e3),
)
PHAGE = model(
    Flow,
    "S: D*(S0-S) - u*S/(Km+S)*(X+I)/Y; X: u*S/(Km+S)*X - Ki*X*P - D*X;"
    "I: Ki*X*P - I/T - D*I; P: b*I/T - Ki*X*P - D*P",
    "D 0.2, S0 100, u 0.738, Km 4, Y 7.4e4, Ki 6.24e-8, T 0.5, b 98",
    (10, 1e4, 1000, 100),
)
RATIO = model(Flow, "x: x*(1-x) - a*x*y/(x+y); y: y*(-d + 0.8*x/(x+y))", "a 2.2, d 0.4", (0.5, 0.3))
RIVALS = model(
    Flow,
    "x: x*(1 - x - a*y - b*z); y: y*(1 - b*x - y - a*z); z: z*(1 - a*x - b*y - z)",
    "a 0.6, b 1.2",
    (0.3, 0.2, 0.1),
)
CHAIN = model(
    Flow,
    "x: x*(1-x) - 5*x*y/(1+b*x); y: 5*x*y/(1+b*x) - 0.1*y*z/(1+2*y) - 0.4*y;"
    "z: 0.1*y*z/(1+2*y) - 0.01*z",
    "b 3",
    (0.76, 0.16, 9.9),
)
SEIR = model(
    Flow,
    "S: mu*(1-S) - beta*S*I; E: beta*S*I - (mu+sigma)*E; I: sigma*E - (mu+gamma)*I;"
    "R: gamma*I - mu*R",
    "mu 0.02, sigma 45.625, gamma 73, beta 200",
    (0.06, 0, 0.001, 0.939),
)
THRESHOLD = 45.645 * 73.02 / 45.625  # of beta
SEASONS = model(
    Flow,
    "S: mu*(1 - S) - b*(1 + a*cos(2*pi*t))*S*I; I: b*(1 + a*cos(2*pi*t))*S*I - (g + mu)*I",
    "mu 0.02, b 468, g 26, a 0.01",
    (0.056, 7e-4),
    period=1,
)
SEASON = model(
    Flow,
    "N: r*N*(1-N/K) - F*N*heaviside(mod(t,1) - 0.55)*heaviside(0.55 + w - mod(t,1))",
    f"r 0.5, K 1e5, F 3, w {1 / 12}",
    1e5,
    period=1,
)
REACTOR = model(Flow, "u: -u + p*(1-u)*exp(v); v: -3*v + 14*p*(1-u)*exp(v)", "p 0.1", (0.1, 0.1))
RICKER = model(Map, "N: N*exp(r*(1 - N/K))", "r 2.3, K 1", 0.3)
BAILEY = model(Map, "H: R*H*exp(-a*P); P: H*(1 - exp(-a*P))", "R 2, a 0.068", (25, 10))
BEDDINGTON = model(
    Map, "N: N*exp(r*(1 - N/11.08) - a*P); P: N*(1 - exp(-a*P))", "r 1.5, a 0.35", (11, 4)
)
BEETLES = model(
    Map,
    "L: b*A*exp(-cel*L - cea*A); P: (1 - ml)*L; A: P*exp(-cpa*A) + (1 - ma)*A",
    "b 6.598, cel 0.01209, cea 0.01155, ml 0.2055, ma 0.96, cpa 0.35",
    (250, 5, 100),
)


def endemic(beta):
    infected = 0.02 * (beta / THRESHOLD - 1) / beta
    return THRESHOLD / beta, 73.02 / 45.625 * infected, infected, 73 / 0.02 * infected


_budworm = brentq(lambda B: 1.52 * (1 - B / 3.55e6) - 43200 * B / (11100**2 + B * B), 1e6, 4e6)
_spared = brentq(lambda S: log(S / 762) + 0.00218 / 0.44 * (763 - S), 1, 200)
_converted = brentq(lambda u: -u + 0.1 * (1 - u) * exp(14 * u / 3), 0, 0.3)
_switch = brentq(lambda u: 10 / (1 + (10 / (1 + u * u)) ** 2) - u, 5, 11)
_substrate, _quota = 3e-6 * 0.25 / 0.56, 1.64e-9 / (1 - 0.59 / 1.35)
_uptake = 0.59 * _quota
_phosphate = 0.2 * _uptake / (12.3e-9 - _uptake)
_parasitoids = 0.5 * (2**2 - 1) / 0.068

TEXTBOOK = {
    # Harvesting, and one species
    "Schaefer's fishery": rests(
        model(Flow, "B: r*B*(1 - B/K) - q*E*B", "r 2.6, K 1.34e8, q 3.8e-5, E 3e4", 1e8),
        10,
        (1.34e8 * (1 - 1.14 / 2.6),),
        ("E", (1e4, 1e5), "transcritical", 2.6 / 3.8e-5),
    ),
    "a quota": rests(
        QUOTA, 30, (390250 + sqrt(390250**2 - 1e5 * 780500),), ("h", (0, 2e5), "fold", 97562.5)
    ),
    "too large a quota": Animal(QUOTA.replace(h=1.5e5), "diverged", 9),
    "a quota that stops at zero": rests(
        model(Flow, "P: r*P*(1 - P/K) - h*heaviside(P)", "r 0.5, K 780500, h 1.5e5", 5e5), 7, (0,)
    ),
    "a fishing season": cycles(SEASON, 0.6, 1, ("F", (1, 8), "transcritical", 6)),
    "above an Allee threshold": rests(ALLEE, 30, (5000,)),
    "below an Allee threshold": rests(ALLEE.replace(start=110), 100, (0,)),
    "the spruce budworm": rests(
        model(
            Flow, "B: r*B*(1 - B/K) - b*B^2/(a^2 + B^2)", "r 1.52, K 3.55e6, b 43200, a 11100", 1e5
        ),
        10,
        (_budworm,),
    ),
    "Gompertz growth": rests(model(Flow, "N: a*N*ln(K/N)", "a 0.006, K 3.1e12", 1), 900, (3.1e12,)),
    "Levins's patches": rests(
        model(Flow, "p: c*p*(1 - D - p) - m*p", "c 0.4, m 0.1, D 0.3", 0.01),
        50,
        (0.45,),
        ("D", (0, 1), "transcritical", 0.75),
    ),
    # Chemostats
    "Monod's chemostat": rests(
        MONOD,
        15,
        (_substrate, 2.5e10 * (5e-4 - _substrate)),
        ("D", (0.1, 1), "transcritical", 0.81 * 5e-4 / 5.03e-4),
    ),
    "washout": rests(MONOD.replace(D=0.9), 50, (5e-4, 0)),
    "Droop's cell quota": rests(
        model(
            Flow,
            "R: D*(R0 - R) - v*R/(k + R)*B; Q: v*R/(k + R) - m*(Q - q); B: (m*(1 - q/Q) - D)*B",
            "D 0.59, R0 3, v 12.3e-9, k 0.2, m 1.35, q 1.64e-9",
            (3, 2e-9, 1e6),
        ),
        8,
        (_phosphate, _quota, (3 - _phosphate) / _quota),
    ),
    "bacteria and phage": cycles(PHAGE, 100, 402.3218, logs=True),
    # Predators
    "hares and lynx": cycles(
        model(Flow, "H: H*(a - b*L); L: L*(d*H - c)", "a 0.55, b 0.028, c 0.8, d 0.024", (30, 4)),
        20,
    ),
    "the paradox of enrichment": cycles(
        model(
            Flow,
            "N: r*N*(1 - N/K) - a*N*P/(1 + a*h*N); P: c*a*N*P/(1 + a*h*N) - m*P",
            "r 1.8, K 900, a 0.03, h 0.1, c 0.4, m 1.2",
            (100, 30),
        ),
        20,
        None,
        ("K", (200, 1200), "hopf", (1 + 0.3) / (1 - 0.3) / 0.003),
    ),
    "Holling and Tanner": cycles(
        model(Flow, "x: x*(1 - x/7) - 6*x*y/(7 + 7*x); y: r*y*(1 - N*y/x)", "r 0.2, N 0.5", (3, 1)),
        50,
    ),
    "ratio dependence, coexisting": rests(RATIO.replace(a=1), 30, (0.5, 0.5)),
    "ratio dependence, dying out": rests(RATIO, 10, (0, 0)),
    "a herd that is eaten up": rests(
        model(Flow, "x: x*(1 - x) - sqrt(x)*y; y: y*(c*sqrt(x) - s)", "c 1, s 0.3", (0.1, 2)),
        0.2,
        (0, 0),
    ),
    # Competition and food chains
    "Gause's yeasts": rests(
        model(
            Flow,
            "x: r*x*(K - x - a*y)/K; y: s*y*(L - y - b*x)/L",
            "r 0.21827, s 0.06069, K 13, L 5.8, a 3.15, b 0.439",
            (0.45, 0.45),
        ),
        100,
        (0, 5.8),
    ),
    "three rivals": rests(RIVALS, 50, (1 / 2.8,) * 3),
    "three rivals taking turns": Animal(RIVALS.replace(a=0.8, b=1.3), "undecided", 100),
    "Hastings and Powell's chain": Animal(CHAIN, "chaotic", 200),
    "a linear food chain": rests(
        model(
            Flow,
            "x: x*(r - x/100 - y/20); y: y*(x/50 - 0.2 - z/4); z: z*(y/40 - 0.1)",
            "r 1",
            (50, 5, 1),
        ),
        50,
        (80, 4, 5.6),
        ("r", (0.15, 1), "transcritical", 0.3),
    ),
    "young and adults": rests(
        model(
            Flow,
            "J: b*A - (g + m)*J; A: g*J - d*A - c*A^2",
            "b 30, g 0.05, m 0.45, d 0.2, c 1e-4",
            (0, 10),
        ),
        20,
        (60 * 28000, 28000),
        ("b", (0.5, 40), "transcritical", 2),
    ),
    # Epidemics
    "influenza in a school": rests(
        model(Flow, "S: -b*S*I; I: b*S*I - g*I; R: g*I", "b 0.00218, g 0.44", (762, 1, 0)),
        20,
        (_spared, 0, 763 - _spared),
    ),
    "SEIR": rests(SEIR, 0.3, endemic(200), ("beta", (20, 300), "transcritical", THRESHOLD)),
    "SEIR, dying out": rests(SEIR.replace(beta=60), 0.3, (1, 0, 0, 0)),
    "SEIR without S": rests(
        model(
            Flow,
            "E: beta*(1 - E - I - R)*I - 45.645*E; I: 45.625*E - 73.02*I; R: 73*I - 0.02*R",
            "beta 120",
            (0, 0.001, 0.939),
        ),
        0.3,
        endemic(120)[1:],
    ),
    "measles every year": cycles(SEASONS, 5, 1, logs=True),
    "measles every other year": cycles(SEASONS.replace(a=0.1), 5, 2, logs=True),
    "Ross's malaria": rests(
        model(
            Flow,
            "x: m*a*b*y*(1 - x) - r*x; y: a*x*(1 - y) - u*y",
            "m 2, a 0.3, b 0.5, r 0.01, u 0.1",
            (0.01, 0),
        ),
        100,
        (0.089 / 0.093, 0.089 / 0.12),
        ("m", (0.005, 1), "transcritical", 0.001 / 0.045),
    ),
    "a virus in its host": rests(
        model(
            Flow,
            "x: s - d*x - b*x*v; y: b*x*v - a*y; v: k*y - u*v",
            "s 1e5, d 0.1, b 2e-7, a 0.5, k 100, u 5",
            (1e6, 0, 1e-3),
        ),
        10,
        (125000, 175000, 3.5e6),
    ),
    # Reactors and oscillators
    "a stirred tank": rests(REACTOR, 10, (_converted, 14 * _converted / 3)),
    "the Brusselator": cycles(
        model(Flow, "x: a - (b + 1)*x + x^2*y; y: b*x - x^2*y", "a 1, b 3", (1, 1)),
        20,
        None,
        ("b", (1, 3), "hopf", 2),
    ),
    "glycolysis": cycles(
        model(Flow, "x: -x + a*y + x^2*y; y: b - a*y - x^2*y", "a 0.08, b 0.6", (1, 1)),
        30,
        None,
        ("b", (0.1, 0.7), "hopf", sqrt((0.84 - 0.6) / 2)),
    ),
    "a genetic switch": rests(
        model(Flow, "u: a/(1 + v^n) - u; v: a/(1 + u^n) - v", "a 10, n 2", (2, 1)),
        10,
        (_switch, 10 / (1 + _switch**2)),
        ("a", (1, 10), "pitchfork", 2),
    ),
    "a ring of repressors": cycles(
        model(
            Flow, "x: a/(1 + z^3) - x; y: a/(1 + x^3) - y; z: a/(1 + y^3) - z", "a 10", (1, 0, 0)
        ),
        20,
        None,
        ("a", (1, 10), "hopf", 3 * 2 ** (1 / 3)),
    ),
    "van der Pol": cycles(model(Flow, "x: v; v: m*(1 - x^2)*v - x", "m 1", (2, 0)), 20, 6.66328686),
    "FitzHugh's nerve": cycles(
        model(Flow, "v: v - v^3/3 - w + I; w: 0.08*(v + 0.7 - 0.8*w)", "I 0.5", (-1, 1)), 100
    ),
    "Lorenz": Animal(
        model(Flow, "x: 10*(y - x); y: x*(r - z) - y; z: x*y - 8/3*z", "r 28", (1, 1, 1)),
        "chaotic",
        5,
        exponent=0.9056,
        event=("r", (20, 28), "hopf", 470 / 19),
    ),
    # Maps
    "Beverton and Holt": rests(
        model(Map, "N: R*N/(1 + (R - 1)*N/K)", "R 1.4, K 2.5e7", 1000), 60, (2.5e7,)
    ),
    "Ricker's salmon": cycles(RICKER.replace(K=4e5, start=1e5), 50, 2, ("r", (1, 2.4), "flip", 2)),
    "Ricker's chaos": Animal(RICKER.replace(r=3.5), "chaotic", 15),
    "Hassell's competition": rests(
        model(Map, "N: R*N/(1 + a*N)^b", "R 13.5, a 0.0006, b 1.9", 50),
        40,
        ((13.5 ** (1 / 1.9) - 1) / 0.0006,),
    ),
    "a yearly catch": Animal(
        model(Map, "N: N + r*N*(1 - N/K) - C", "r 0.08, K 4e5, C 9000", 3e5), "diverged", 100
    ),
    "Nicholson and Bailey": Animal(BAILEY, "undecided", 40),
    "clumped attacks": rests(
        model(
            Map,
            "H: R*H*(1 + a*P/k)^(-k); P: H*(1 - (1 + a*P/k)^(-k))",
            "R 2, a 0.068, k 0.5",
            (25, 10),
        ),
        50,
        (2 * _parasitoids, _parasitoids),
    ),
    "a host with limits": Animal(
        BEDDINGTON, "quasiperiodic", 50, event=("a", (0.01, 0.3), "transcritical", 1 / 11.08)
    ),
    "flour beetles": Animal(BEETLES, "chaotic", 30),
    "flour beetles in threes": cycles(BEETLES.replace(cpa=1), 30, 3),
    "a declining age structure": rests(
        model(Map, "J: f*A; S: 0.18*J; A: 0.71*S + 0.94*A", "f 0.33", (100, 20, 300)),
        100,
        (0, 0, 0),
    ),
    "one year class of two": cycles(
        model(
            Map,
            "J: f*A*exp(-c*J); A: s*J*exp(-d*J - 3*d*A)",
            "f 4, c 0.02, s 0.5, d 0.002",
            (100, 30),
        ),
        40,
        2,
    ),
    "the tent": Animal(
        model(Map, "x: r*min(x, 1 - x)", "r 2", 1 / e), "chaotic", 15, exponent=log(2)
    ),
    "Hénon": Animal(
        model(Map, "x: 1 - a*x^2 + y; y: 0.3*x", "a 1.4", (0, 0)), "chaotic", 20, exponent=0.4192
    ),
    "the circle map": Animal(
        model(Map, "x: mod(x + w + K/(2*pi)*sin(2*pi*x), 1)", f"w {pi - 2.52}, K 0.3", 0.1),
        "quasiperiodic",
        30,
    ),
    "whales that mature late": rests(
        model(
            DelayMap, "N: s*N(t - 1) + b*N(t - 5)*(1 - N(t - 5)/K)", "s 0.96, b 0.12, K 6e5", 1e5
        ),
        100,
        (4e5,),
        ("b", (0.01, 0.2), "transcritical", 0.04),
    ),
}
