"""The papers' models and a few classics: equations and default values, nothing more.

Each function takes its parameters, and ``start``, as keywords.
"""

from typing import Any

from .systems import DelayMap, Flow, Map
from .systems.inputs import as_length, choose

_SPECIES = {"x": "prey", "y": "predator"}


def leslie_gower(**changes: Any) -> Flow:
    """The modified Leslie–Gower model with a Holling type II response (chapters 1 and 2).

    Defaults: ``w1=2, w2=0.3, w3=0.4, w4=1, start=(0.1, 0.03)``.
    """
    return Flow(
        {"x": "x*(1 - x) - x*y/(1 + w1*x)", "y": "w2*y^2 - w3*y^2/(1 + w4*x)"},
        {"w1": 2, "w2": 0.3, "w3": 0.4, "w4": 1},
        start=(0.1, 0.03),
        labels={
            **_SPECIES,
            "w1": "how easily predators are sated",
            "w2": "predator births",
            "w3": "predator deaths without prey",
            "w4": "the worth of the prey",
        },
    ).replace(changes)


def forced_leslie_gower(**changes: Any) -> Flow:
    """The Leslie–Gower model with seasons in both growth rates (chapters 1 and 2).

    ``eps1`` and ``lam`` are the strengths of the seasons for prey and predator, ``theta`` their
    angular frequency and ``phi`` the phase between them. Defaults: ``w1=3, w2=0.3, w3=0.4,
    w4=1, eps1=0.5, lam=0.2, theta=0.5, phi=0, start=(0.1, 0.03)``.
    """
    calm = leslie_gower(w1=3)
    return Flow(
        {
            "x": calm.equations["x"] + " + eps1*x*sin(theta*t)",
            "y": calm.equations["y"] + " + lam*y^2*sin(theta*t + phi)",
        },
        {**calm.parameters, "eps1": 0.5, "lam": 0.2, "theta": 0.5, "phi": 0},
        start=calm.start,
        period="2*pi/theta",
        labels={
            **_SPECIES,
            **calm.parameter_labels,
            "eps1": "strength of the prey's seasons",
            "lam": "strength of the predator's seasons",
            "theta": "frequency of the seasons",
            "phi": "phase between the seasons",
        },
    ).replace(changes)


def scale_leslie_gower(
    *,
    r1: float,
    r2: float,
    K: float,
    A: float,
    B: float,
    C: float,
    D: float,
    E: float,
    eps1: float | None = None,
    eps2: float | None = None,
    Omega: float | None = None,
) -> dict[str, float]:
    """The dimensionless parameters of the dimensional Leslie–Gower model.

    That model is ``dX1/dT = r1 X1 (1 - X1/K) - A X1 X2/(1 + B X1)`` and
    ``dX2/dT = r2 X2^2 - C X2^2/(D X1 + E)``, scaled by ``t = r1 T``, ``x = X1/K`` and
    ``y = A X2/r1``. Seasons multiply ``r1`` and ``K`` by ``1 + eps1 sin(Omega T)``, and ``r2``
    by ``1 + eps2 sin(Omega T + phi)``.

    Returns
    -------
    dict
        ``w1`` to ``w4``, for ``leslie_gower(**scaled)``. Given ``Omega``, also ``eps1``, ``lam``
        and ``theta``, for ``forced_leslie_gower(**scaled)``.
    """
    divisors = {"r1": r1, "r2": r2, "K": K, "A": A, "E": E}
    r1, r2, K, A, E = (as_length(value, name) for name, value in divisors.items())
    B, C, D = (as_length(v, name, zero=True) for name, v in {"B": B, "C": C, "D": D}.items())
    scaled = {"w1": B * K, "w2": r2 / A, "w3": C / (E * A), "w4": D * K / E}
    if Omega is None:
        if eps1 is not None or eps2 is not None:
            raise ValueError("Seasons need a frequency: give Omega with eps1 and eps2.")
        return scaled
    return scaled | {
        "eps1": as_length(eps1 or 0, "eps1", zero=True),
        "lam": scaled["w2"] * as_length(eps2 or 0, "eps2", zero=True),
        "theta": as_length(Omega, "Omega") / r1,
    }


def holling_map(**changes: Any) -> Map:
    """The discrete model with a Holling type II response and predator deaths (chapter 3).

    Defaults: ``a=4.1, r=3, eps=0.22, m=3.5, d=0.6, start=(0.5, 0.5)``.
    """
    return Map(
        {"x": "a*x*(1 - x) - r*x*y/(1 + eps*x)", "y": "-d*y + m*x*y/(1 + eps*x)"},
        {"a": 4.1, "r": 3, "eps": 0.22, "m": 3.5, "d": 0.6},
        start=(0.5, 0.5),
        labels={
            **_SPECIES,
            "a": "offspring of one rare prey",
            "r": "how fast a predator finds prey",
            "eps": "handling time",
            "m": "predator births from prey",
            "d": "predator deaths",
        },
    ).replace(changes)


def delay_map(**changes: Any) -> DelayMap:
    """The predator–prey map with a lag for each species (chapter 4).

    Defaults: ``a=2.5, b=3.4, c=0.2, d=3.5, r1=1, r2=1, start=(0.1, 0.2)``.
    """
    return DelayMap(
        {
            "x": "a*x(t - r1)*(1 - x(t - r1)) - b*x(t - r1)*y(t - r2)",
            "y": "-c*y(t - r2) + d*x(t - r1)*y(t - r2)",
        },
        {"a": 2.5, "b": 3.4, "c": 0.2, "d": 3.5, "r1": 1, "r2": 1},
        start=(0.1, 0.2),
        labels={
            **_SPECIES,
            "a": "offspring of one rare prey",
            "b": "how fast a predator finds prey",
            "c": "predator deaths",
            "d": "predator births from prey",
            "r1": "the prey's lag",
            "r2": "the predator's lag",
        },
    ).replace(changes)


def lotka_volterra(**changes: Any) -> Flow:
    """The Lotka–Volterra model, whose every positive orbit is closed.

    Defaults: ``a=1, b=0.5, c=0.75, d=0.25, start=(2, 1)``.
    """
    return Flow(
        {"x": "a*x - b*x*y", "y": "d*x*y - c*y"},
        {"a": 1, "b": 0.5, "c": 0.75, "d": 0.25},
        start=(2, 1),
        labels={
            **_SPECIES,
            "a": "prey's growth rate",
            "b": "how fast a predator finds prey",
            "c": "predator's death rate",
            "d": "predator births from prey",
        },
    ).replace(changes)


def rosenzweig_macarthur(**changes: Any) -> Flow:
    """The Rosenzweig–MacArthur model, scaled: logistic prey and a predator that saturates.

    ``K`` is the carrying capacity and ``m`` the predator's death rate. Defaults:
    ``K=3, m=0.4, start=(1, 1)``.
    """
    return Flow(
        {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - m)"},
        {"K": 3, "m": 0.4},
        start=(1, 1),
        labels={**_SPECIES, "K": "carrying capacity", "m": "predator's death rate"},
    ).replace(changes)


def logistic_map(**changes: Any) -> Map:
    """The logistic map. Defaults: ``r=3.2, start=(0.2,)``."""
    labels = {"x": "population", "r": "offspring of one, when rare"}
    return Map({"x": "r*x*(1 - x)"}, {"r": 3.2}, start=(0.2,), labels=labels).replace(changes)


def linear_system(kind: str = "flow", **changes: Any) -> Flow | Map:
    """The linear "flow" or "map" whose matrix ``[[T, -1], [D, 0]]`` has trace T and determinant D.

    Think of ``u`` and ``v`` as the prey's and the predator's departures from an equilibrium.
    ``explore(linear_system())`` shows its portrait and eigenvectors beside the trace-determinant
    plane. Defaults: ``T=-0.5`` for the flow and ``T=1.2`` for the map, ``D=0.8, start=(0.5, 0.2)``.
    """
    flow = choose(kind, ("flow", "map"), "kind of linear system") == "flow"
    equations, values = {"u": "T*u - v", "v": "D*u"}, {"T": -0.5 if flow else 1.2, "D": 0.8}
    labels = {"T": "trace", "D": "determinant"}
    linear: Flow | Map = (Flow if flow else Map)(equations, values, start=(0.5, 0.2), labels=labels)
    return linear.replace(changes)
