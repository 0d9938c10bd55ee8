"""Figs. 3 to 14: the paper's set (12), in which the frequency of the seasons varies."""

from itertools import product

import numpy as np
from scipy.integrate import solve_ivp

import predprey_kit as pk
from predprey_kit.teaching.verdicts import Finding

from ..rule import chaotic, mostly_chaotic, readings
from .charity import OTHER_STARTS, TRIED, chaotic_at_first, chaotic_somehow, magnification, rounding
from .independent import RungeKutta
from .regimes import (
    PHASES,
    START,
    Kit,
    Method,
    between,
    census,
    chaos_flags,
    finely,
    in_order,
    kind,
    listing,
    model,
    parameters,
    period_of,
    share,
)
from .table import both_ways, claims


def regime_is(method: Method, name: str, phase: float, wanted: str, *values: float) -> Finding:
    """Whether every one of these orbits has the wanted label or kind."""
    found = {value: method.at(name, phase, value) for value in values}
    agree = all(wanted in (label, kind(label)) for label in found.values())
    return Finding(listing(found), as_stated=agree)


def _is_chaos(label: str) -> bool:
    return label == "chaotic"


def _chaotic_region(method: Method, phase: float, low: float, high: float) -> Finding:
    found = method.over("theta", phase, low, high, sample=True)
    if mostly_chaotic(flags := chaos_flags(found)):
        return Finding(census(found), as_stated=chaotic(flags), in_essence=mostly_chaotic(flags))
    somehow = chaotic_somehow(method, phase, tuple(between("theta", low, high)[::25]))
    return Finding(
        f"{census(found)} Of {len(somehow)} values spread over the range, {somehow.sum()} give "
        f"chaos {TRIED}.",
        as_stated=chaotic(flags),
        in_essence=mostly_chaotic(somehow),
    )


def _chaotic_orbits(method: Method, phase: float, *printed: str) -> Finding:
    found = {value: method.at("theta", phase, value) for value in map(float, printed)}
    rounded = [value for text in printed for value in readings(text, 9).tolist()]
    others = product(["theta"], [phase], found, OTHER_STARTS)
    method.expect([*product(["theta"], [phase], rounded, [START]), *others])
    nearby = [rounding(method, phase, text, _is_chaos, count=9) is not None for text in printed]
    somehow = chaotic_somehow(method, phase, tuple(found)) | nearby
    return Finding(
        f"{listing(found)} Of the {len(found)}, {somehow.sum()} give chaos at 9 values that round "
        f"to the printed one, {TRIED}.",
        as_stated=all(chaos_flags(found)),
        in_essence=bool(somehow.all()),
    )


def _sensitive(method: Method, phase: float, *printed: str) -> Finding:
    """The paper uses "sensitive" as its mark of chaos. Loosely, any small change should grow."""
    strict = _chaotic_orbits(method, phase, *printed)
    factors = np.array([magnification(method, phase, float(text)) for text in printed])
    prey, predator = (factors > 1).sum(axis=0)
    return Finding(
        f'{strict.computed} Read loosely, "sensitive" depends on what is changed. After 100 years '
        f"a small change in the predator's start has grown at {predator} of them, and one in the "
        f"prey's at {prey}.",
        as_stated=strict.as_stated,
        in_essence=strict.in_essence or bool((factors > 1).all()),
    )


def _first_seen(found: dict[float, str], *labels: int | str) -> str:
    """Where each of these periods or kinds first occurs, after the one before it."""
    pairs, places = iter(found.items()), []
    for wanted in (f"period {w}" if isinstance(w, int) else w for w in labels):
        value = next((value for value, label in pairs if label == wanted), None)
        places.append(f"{wanted} " + ("nowhere" if value is None else f"at {value:g}"))
    return ", ".join(places).capitalize() + "."


def _feasible(escape: float | None, method: Method) -> Finding:
    fate = "stays finite" if escape is None else f"becomes infinite at $t = {escape:.2f}$"
    above = [method.over("theta", phase, 0.335, 1.7, sample=True) for phase in PHASES]
    escapes = sum(label == "diverged" for found in above for label in found.values())
    elsewhere = method.at("theta", 0, 0.64, (0.5, 1.5)) == "diverged"
    return Finding(
        rf"At $\theta = 0.3$, $\phi = 0$, from the paper's start, the predator {fate}. Add two "
        r"conditions: that start, and $\theta \ge 0.335$, where the paper's account of that phase "
        f"begins. Then {escapes} of {sum(map(len, above))} orbits escape."
        + r" Both are needed: at $\theta = 0.64$ the orbit from $(0.5, 1.5)$ escapes."
        * elsewhere,
        as_stated=escape is None and not escapes and not elsewhere,
        in_essence=not escapes,
    )


@claims.add(
    "Section 4, set (12)",
    "Parameters for which the unforced system is Kolmogorov make the system biologically "
    r"feasible, which we take to include staying finite; $\theta$ runs from 0.25 to 1.7.",
)
def feasible() -> Finding:
    return _feasible(pk.simulate(model("theta", 0, 0.3), 1000, samples=2).diverged_at, Kit())


@feasible.second_method(r"scipy's DOP853 in $\ln x$ and $1/y$, and fixed-step RK4")
def _() -> Finding:
    p = parameters("theta", 0, 0.3)

    def rates(t: float, state: np.ndarray) -> list[float]:
        x, season = np.exp(state[0]), np.sin(p["theta"] * t)
        return [
            1 - x - 1 / (state[1] * (1 + p["w1"] * x)) + p["eps1"] * season,
            p["w3"] / (1 + p["w4"] * x) - p["w2"] - p["lam"] * season,
        ]

    def huge(t: float, state: np.ndarray) -> float:
        return state[1] - 1e-8

    huge.terminal = True  # type: ignore[attr-defined]
    first = [np.log(START[0]), 1 / START[1]]
    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may overshoot 1/y = 0
        run = solve_ivp(rates, (0, 1000), first, "DOP853", events=huge, rtol=1e-11, atol=1e-13)
    return _feasible(run.t[-1] if run.status == 1 else None, RungeKutta())


@both_ways("Fig. 3", r"$\phi = 0$: chaos for $0.335 < \theta < 0.57$.")
def slow_in_phase(method: Method) -> Finding:
    return _chaotic_region(method, 0, 0.34, 0.565)


@both_ways("Fig. 3", r"Then halving to period 2, and chaos again in $0.635 < \theta < 0.665$.")
def halving_in_phase(method: Method) -> Finding:
    before = method.over("theta", 0, 0.57, 0.635)
    band = dict(method.along("theta", 0, finely(0.636, 0.664)))
    # Where the paper's start reaches period 1, the chaos may still be there beside it.
    missed = tuple(value for value, label in band.items() if label == "period 1")
    other = band | dict(method.along("theta", 0, missed, (0.3, 0.75)))
    halves = in_order(before, [4, 2])
    return Finding(
        f"{_first_seen(before, 4, 2)} In the band, {share(band, 'chaotic'):.0%} of the values are "
        "chaotic from the paper's start, which often reaches a coexisting orbit of period 1. "
        f"With $(0.3, 0.75)$ as a second start, {share(other, 'chaotic'):.0%} are.",
        as_stated=halves and chaotic(chaos_flags(band)),
        in_essence=halves and mostly_chaotic(chaos_flags(other)),
    )


@both_ways("Fig. 3", r"Then halving to periods $4T$ and $2T$, before $\theta = 0.8$.")
def second_halving(method: Method) -> Finding:
    found = method.over("theta", 0, 0.665, 0.795)
    # Each orbit that the paper's start reaches, at the first value with its period.
    firsts = {period_of(label): value for value, label in reversed(found.items())}
    chosen = [firsts[n] for n in sorted(firsts, reverse=True) if n > 1]
    method.expect(product(["theta"], [0], chosen, [START]), brief=False)
    peaks = [method.peaks("theta", 0, value) for value in chosen]
    method.expect(product(["theta"], [0], found, OTHER_STARTS))
    halves = sum(
        in_order(dict(method.along("theta", 0, tuple(found), start)), [4, 2])
        for start in OTHER_STARTS
    )
    return Finding(
        f"There is a halving, but with other periods. {_first_seen(found, 12, 6, 3)} Counting the "
        f"prey's maxima, and not years, gives {', '.join(map(str, peaks))}. Of "
        f"{len(OTHER_STARTS)} other starts, {halves} give periods 4 and 2.",
        as_stated=in_order(found, [4, 2]),
        in_essence=halves > 0 or peaks[-2:] == [4, 2],
    )


@both_ways(
    "Fig. 3", r"For $0.8 < \theta < 1.7$, periodic solutions alternate with irregular bursts."
)
def fast_in_phase(method: Method) -> Finding:
    found = method.over("theta", 0, 0.805, 1.7, sample=True)
    return Finding(
        census(found) + ' "Irregular" holds if it is read as never repeating.',
        as_stated=share(found, "periodic") > 0 and share(found, "chaotic") > 0,
        in_essence=share(found, "periodic") > 0 and share(found, "quasiperiodic") > 0,
    )


@both_ways("Figs. 4, 5", r"$\phi = 0$: chaos at $\theta = 0.46$, 0.48 and 0.64.")
def chaos_in_phase(method: Method) -> Finding:
    return regime_is(method, "theta", 0, "chaotic", 0.46, 0.48, 0.64)


@both_ways("Fig. 4", r"The orbit at $\theta = 0.47$ is sensitive to its start.")
def window_in_phase(method: Method) -> Finding:
    label, nearby = method.at("theta", 0, 0.47), rounding(method, 0, "0.47", _is_chaos)
    at_first = chaotic_at_first(method, 0, 0.47)
    return Finding(
        f"In the end {label}"
        + ", after a chaotic transient" * at_first
        + (f"; chaotic at {nearby[0]:.4f}, which rounds to 0.47." if nearby else "."),
        as_stated=_is_chaos(label),
        in_essence=at_first or nearby is not None,
    )


@both_ways("Fig. 5", r"Period 2 in the plane at $\theta = 0.62$.")
def period_two(method: Method) -> Finding:
    return regime_is(method, "theta", 0, "period 2", 0.62)


@both_ways("Fig. 5", r"That orbit is quasiperiodic in the space of $(x, y, \theta t)$.")
def helix(method: Method) -> Finding:
    label = method.at("theta", 0, 0.62)
    return Finding(
        f"It has {label}: a helix, which closes when the phase is read as an angle. The paper "
        "uses the word in this way for its other periodic orbits too.",
        as_stated=label == "quasiperiodic",
        in_essence=kind(label) == "periodic",
    )


@both_ways("Fig. 6", r"Sensitive to the start at $\theta = 0.80$, 0.98, 0.99, 1.10, 1.48 and 1.50.")
def tori_in_phase(method: Method) -> Finding:
    return _sensitive(method, 0, "0.80", "0.98", "0.99", "1.10", "1.48", "1.50")


@both_ways("Fig. 6", r"A doubled period at $\theta = 1$.")
def locked_in_phase(method: Method) -> Finding:
    found = {value: method.at("theta", 0, value) for value in (0.99, 1.0, 1.02)}
    return Finding(
        listing(found) + ' It comes from locking, so "doubled" is read as any longer period.',
        as_stated=found[1.0] == "period 2",
        in_essence=period_of(found[1.0]) > 1,
    )


@both_ways("Fig. 7", r"$\phi = \pi/2$: the first chaotic region is $0.25 < \theta < 0.335$.")
def slow_quarter(method: Method) -> Finding:
    return _chaotic_region(method, 0.5, 0.255, 0.33)


@both_ways(
    "Figs. 7, 9",
    r"For $0.335 < \theta < 0.815$: period 2, doubling through period 4 to chaos, and halving "
    "back to period 2.",
)
def middle_quarter(method: Method) -> Finding:
    found = method.over("theta", 0.5, 0.36, 0.81, sample=True)
    peaks = [method.peaks("theta", 0.5, value) for value in (0.4, 0.5, 0.78)]
    return Finding(
        f"{_first_seen(found, 3, 6, 'chaotic', 6, 3)} Read a period as a count of the prey's "
        f"maxima: at 0.4, 0.5 and 0.78 there are {peaks[0]}, {peaks[1]} and {peaks[2]}.",
        as_stated=in_order(found, [2, 4, "chaotic", 2]),
        in_essence=in_order(found, [3, 6, "chaotic", 3]) and peaks == [2, 4, 2],
    )


@both_ways("Fig. 7", r"Chaos for $0.815 < \theta < 1.7$.")
def fast_quarter(method: Method) -> Finding:
    return _chaotic_region(method, 0.5, 0.82, 1.7)


@both_ways("Fig. 8", r"$\phi = \pi/2$: chaos at $\theta = 0.26$ and 0.27.")
def chaos_quarter(method: Method) -> Finding:
    return regime_is(method, "theta", 0.5, "chaotic", 0.26, 0.27)


@both_ways("Fig. 9", r"No chaos at $\theta = 0.56$.")
def calm_quarter(method: Method) -> Finding:
    own, other = (method.at("theta", 0.5, 0.56, start) for start in (START, (0.27, 1.08)))
    return Finding(
        f"From the paper's start, {own}; from $(0.27, 1.08)$, {other}.",
        as_stated=kind(own) in ("periodic", "quasiperiodic"),
        in_essence=kind(other) == "periodic",
    )


@both_ways("Fig. 10", r"A period above 4 at $\theta = 0.93$.")
def almost_locked(method: Method) -> Finding:
    label = method.at("theta", 0.5, 0.93)
    nearby = rounding(method, 0.5, "0.93", lambda found: period_of(found) > 4, count=33)
    return Finding(
        f"{label.capitalize()} at 0.93"
        + (f", but {nearby[1]} at {nearby[0]:.4f}, which rounds to it." if nearby else "."),
        as_stated=period_of(label) > 4,
        in_essence=nearby is not None,
    )


@both_ways("Fig. 10", r"A period above 4 at $\theta = 1.02$.")
def locked_quarter(method: Method) -> Finding:
    label = method.at("theta", 0.5, 1.02)
    return Finding(
        f'{label.capitalize()}. The claim holds if "above 4" is read as "4 or more".',
        as_stated=period_of(label) > 4,
        in_essence=period_of(label) >= 4,
    )


@both_ways("Fig. 10", r"Sensitive to the start at $\theta = 0.82$, 0.88, 0.89 and 1.03.")
def tori_quarter(method: Method) -> Finding:
    return _sensitive(method, 0.5, "0.82", "0.88", "0.89", "1.03")


@both_ways("Fig. 11", r"$\phi = \pi$: the first chaotic region is $0.335 < \theta < 0.59$.")
def slow_opposed(method: Method) -> Finding:
    return _chaotic_region(method, 1, 0.34, 0.585)


@both_ways(
    "Fig. 11",
    r"For $0.59 < \theta < 0.82$: from period 4 to 1, then doubling to chaos, and halving back to "
    "period 1.",
)
def middle_opposed(method: Method) -> Finding:
    found = method.over("theta", 1, 0.595, 0.815)
    seen = in_order(found, [4, 1, "chaotic", 1])
    beside = dict(method.along("theta", 1, tuple(between("theta", 0.675, 0.71)), (0.09, 1.6)))
    return Finding(
        f"{_first_seen(found, 4, 2, 1, 'chaotic', 12, 6, 3, 1)} But from $(0.09, 1.6)$, "
        f"{share(beside, 'periodic'):.0%} of the values from 0.675 to 0.71 give "
        f"{' or '.join(sorted(set(beside.values())))}. So the doublings belong to a coexisting "
        "family, of periods 3, 6 and 12, and the paper's start reaches now one, now the other.",
        as_stated=seen and set(beside.values()) != {"period 1"},
        in_essence=seen and in_order(found, ["chaotic", 12, 6, 3]),
    )


@both_ways("Fig. 11", r"Chaos for $0.82 < \theta < 1.7$.")
def fast_opposed(method: Method) -> Finding:
    return _chaotic_region(method, 1, 0.825, 1.7)


@both_ways("Figs. 12, 13", r"$\phi = \pi$: chaos at $\theta = 0.56$, 0.57, 0.59 and 0.68.")
def chaos_opposed(method: Method) -> Finding:
    return regime_is(method, "theta", 1, "chaotic", 0.56, 0.57, 0.59, 0.68)


@both_ways("Fig. 13", r"A doubled period at $\theta = 0.63$.")
def doubled_opposed(method: Method) -> Finding:
    return regime_is(method, "theta", 1, "period 2", 0.63)


@both_ways("Fig. 13", r"A doubled period at $\theta = 0.82$.")
def undoubled_opposed(method: Method) -> Finding:
    label = method.at("theta", 1, 0.82)
    nearby = rounding(method, 1, "0.82", lambda found: period_of(found) > 1)
    return Finding(
        f"{label.capitalize()} at 0.82"
        + (f", but {nearby[1]} at {nearby[0]:.4f}, which rounds to it." if nearby else ".")
        + ' As in Fig. 6, "doubled" is read as any longer period.',
        as_stated=label == "period 2",
        in_essence=nearby is not None,
    )


@both_ways("Fig. 14", r"A stable periodic solution at $\theta = 0.83$.")
def periodic_opposed(method: Method) -> Finding:
    return regime_is(method, "theta", 1, "periodic", 0.83)


@both_ways("Fig. 14", r"Chaos at $\theta = 1.3$, 1.5, 1.53 and 1.7.")
def tori_opposed(method: Method) -> Finding:
    return _chaotic_orbits(method, 1, "1.3", "1.5", "1.53", "1.7")
