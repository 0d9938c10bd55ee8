"""Sections 4 and 5 of the paper: the model with seasons, from the start (0.1, 0.03)."""

from collections.abc import Callable
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp

import predprey_kit as pk
from predprey_kit.analysis.classify import Classification
from predprey_kit.analysis.regime_map import RegimeMap
from predprey_kit.teaching.claims import rule
from predprey_kit.teaching.verdicts import Finding

from . import independent, ranges
from .table import claims

MODEL = pk.forced_leslie_gower()
PHASES = IN_STEP, QUARTER, OPPOSED = [0.0, np.pi / 2, np.pi]
GRID = np.linspace(2.5, 4, 301).round(3)
X_STAR = 1 / 3  # the prey's level at rest. A peak above it is a boom
BY_STEPS = r"fixed-step Runge–Kutta in $\ln x$ and $1/y$"
BY_SHOOTING = "shooting with fixed-step Runge–Kutta, and Brent's method"


def _regimes(phi: float, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    chart = pk.regime_map(MODEL, {"w1": values, "phi": [phi]})
    return chart.kind[:, 0], chart.period[:, 0]


@cache
def _chart() -> RegimeMap:
    return pk.regime_map(MODEL, {"phi": PHASES, "w1": GRID})


def _scan(phi: float) -> tuple[np.ndarray, np.ndarray]:
    return _chart().kind[PHASES.index(phi)], _chart().period[PHASES.index(phi)]


@cache
def _flips(phi: float, seed: float = 1.5, span: tuple[float, float] = (1.5, 3)) -> list[float]:
    """Where the attractor at w1 = seed doubles its period, and its descendants theirs."""
    model = MODEL.replace(phi=phi, w1=seed)
    orbit = pk.periodic_orbit(model)
    flips = pk.bifurcations(model, "w1", span, follow=[orbit]).of_kind("flip")
    family = [orbit.period * 2**n for n in range(5)]
    return [flip.value for flip in flips if flip.period in family and flip.value > seed]


def _chaos(phi: float, low: float, high: float) -> Finding:
    flags = _scan(phi)[0][(low < GRID) & (high > GRID)] == "chaotic"
    return Finding(
        f"Chaos at {flags.sum()} of {len(flags)} evenly spaced values.",
        as_stated=rule.chaotic(flags),
        in_essence=rule.mostly_chaotic(flags),
    )


def _periods(phi: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda values: _regimes(phi, values)[1]


def _periods_by_steps(phi: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda values: np.array([independent.least_period(w1, phi) for w1 in values], float)


@cache
def _fate(phi: float, w1: float) -> Classification:
    return pk.classify(MODEL.replace(phi=phi, w1=w1))


def _portraits(phi: float, said: dict[float, str]) -> Finding:
    fates = pk.classify_each(MODEL.replace(phi=phi, w1=value) for value in said)
    found = {value: fate.label for value, fate in zip(said, fates, strict=True)}
    return Finding(", ".join(found.values()).capitalize() + ".", as_stated=found == said)


def _late(phi: float, values: np.ndarray) -> np.ndarray:
    """For each value, both species over periods 100 to 300; zeros if the orbit has ended."""
    runs = (
        pk.simulate(MODEL.replace(phi=phi, w1=w1), 1200 * np.pi, samples=15_001) for w1 in values
    )
    ended = np.zeros((10_000, 2))
    return np.array([run.states[-10_000:] if run.diverged_at is None else ended for run in runs])


def _judge_forcing(predator: bool, rate_alone: bool, with_capacity: bool) -> Finding:
    return Finding(
        f"Forcing $r_1$ alone {'gives' if rate_alone else 'does not give'} (9a). With the added "
        f"condition that $K$ varies in proportion, it {'does' if with_capacity else 'does not'}. "
        f"Forcing $r_2$ {'gives' if predator else 'does not give'} (9b).",
        as_stated=predator and rate_alone,
        in_essence=predator and with_capacity,
    )


@claims.add("Eqs. (8), (9)", "Seasons in $r_1$ and $r_2$ turn the model into (9).")
def forcing_term() -> Finding:
    x, y, w1, w2, eps1, lam, theta, phi = pk.symbols(MODEL, "x y w1 w2 eps1 lam theta phi")
    angle, (dx, dy) = theta * sp.Symbol("t"), pk.equations(MODEL)
    breeding = pk.equations(pk.leslie_gower())[1].subs(
        w2, w2 * (1 + lam / w2 * sp.sin(angle + phi))
    )
    season, growth = 1 + eps1 * sp.sin(angle), dx + x * y / (1 + w1 * x)
    return _judge_forcing(
        sp.expand(breeding - dy) == 0,
        *(sp.simplify(season * x * (1 - x / K) - growth) == 0 for K in (1, season)),
    )


@forcing_term.second_method("the rates compared at random times and densities")
def _() -> Finding:
    x, y, t = np.random.default_rng(1).uniform(0, 6, (3, 50))
    season, printed = 1 + 0.5 * np.sin(t / 2), x * (1 - x) + 0.5 * x * np.sin(t / 2)
    breeding = (0.3 * (1 + 2 / 3 * np.sin(t / 2 + 1)) - 0.4 / (1 + x)) * y**2
    return _judge_forcing(
        np.allclose(breeding, independent.rates(x, y, 2)[1] + 0.2 * y**2 * np.sin(t / 2 + 1)),
        *(np.allclose(season * x * (1 - x / K), printed) for K in (1, season)),
    )


@claims.add("Fig. 2", r"At $\phi = 0$ the period doubles repeatedly for $1.9 < w_1 < 2.8$.")
def cascade_in_step() -> Finding:
    return ranges.cascade(_flips(IN_STEP), "1.9", "2.8")


@claims.add("Fig. 2", "Chaos follows, from 2.8 to 3.625.")
def chaos_in_step() -> Finding:
    return _chaos(IN_STEP, 2.8, 3.625)


WINDOWS_IN_STEP = ("3.025", "3.03"), ("3.155", "3.165"), ("3.27", "3.282")


@claims.add("Fig. 2", "Windows lie at 3.025 to 3.03, 3.155 to 3.165, and 3.27 to 3.282.")
def windows_in_step() -> Finding:
    return ranges.windows(_periods(IN_STEP), *WINDOWS_IN_STEP)


@windows_in_step.second_method(BY_STEPS)
def _() -> Finding:
    return ranges.windows(_periods_by_steps(IN_STEP), *WINDOWS_IN_STEP)


DOOMED = np.linspace(3.65, 3.99, 7)
SPARED = np.linspace(3.6, 1, 14)
CROWDED = [(1.0, predators) for predators in (0.9, 1.0, 1.01, 1.05, 1.1)]


def _judge_extinction(
    prey: np.ndarray, lost: Callable[[float, float, tuple[float, float]], bool]
) -> Finding:
    """``prey`` has a late series for each doomed value, and ``lost`` tries another start.

    That start must give the paper's whole pattern: no loss below the range, or at another phase.
    """
    returns = prey.max(axis=1) > X_STAR
    fitting = [
        f"$({start[0]:g}, {start[1]:g})$"
        for start in CROWDED
        if all(lost(w1, IN_STEP, start) for w1 in DOOMED)
        and not any(lost(w1, IN_STEP, start) for w1 in SPARED)
        and not any(lost(w1, phi, start) for phi in (QUARTER, OPPOSED) for w1 in (*SPARED, *DOOMED))
    ]
    return Finding(
        f"From our start it falls as low as {prey.min():.5f}, which a small population would not "
        f"survive, but it recovers at {returns.sum()} of {len(DOOMED)} values. "
        "The charitable reading is another start, from which the predator "
        "becomes infinite and takes the prey to zero. The threshold moves with the start, and we "
        f"searched for one that fits. Of {len(CROWDED)} near $(1, 1)$, those that lose the prey in "
        f"this range, and not below it or at another phase, are: {', '.join(fitting) or 'none'}. "
        "That shows the report to be possible, and not how it arose.",
        as_stated=not returns.any(),
        in_essence=bool(fitting),
    )


@claims.add("Fig. 2", r"At $\phi = 0$ the prey faces extinction for $3.625 < w_1 < 4$.")
def extinction() -> Finding:
    def lost(w1: float, phi: float, start: tuple[float, float]) -> bool:
        run = pk.simulate(MODEL.replace(w1=w1, phi=phi), 80 * np.pi, start=start, samples=2)
        return run.diverged_at is not None

    return _judge_extinction(_late(IN_STEP, DOOMED)[..., 0], lost)


@extinction.second_method(f"{BY_STEPS} for 2,000 periods, and scipy for the other starts")
def _() -> Finding:
    late = [independent.prey(w1, IN_STEP, 2000)[1000 * independent.STEPS :] for w1 in DOOMED]
    return _judge_extinction(np.array(late), independent.blows_up)


@claims.add("Fig. 3", r"At $\phi = \pi/2$ the period doubles repeatedly for $2 < w_1 \le 2.9$.")
def cascade_quarter() -> Finding:
    return ranges.cascade(_flips(QUARTER), "2", "2.9")


@claims.add("Fig. 3", "Chaos follows, up to 3.175.")
def chaos_quarter() -> Finding:
    return _chaos(QUARTER, 2.9, 3.175)


def _steady(phi: float, low: str, high: str, said: int | None = None) -> Finding:
    """Whether every sample that is inside a range, however its ends were rounded, is periodic."""
    first, last = float(low) + rule.half_unit(low), float(high)
    values = GRID[(first + 1e-9 < GRID) & (last >= GRID)]
    periods = _scan(phi)[1][np.isin(GRID, values)]
    right = periods == said if said else np.isfinite(periods)
    found = " or ".join(f"{period:.0f}" for period in np.unique(periods[right]))
    return Finding(
        f"Period {found or said} at {right.sum()} of {len(values)} values from {values[0]:.3f} to "
        f"{values[-1]:.3f}.",
        as_stated=bool(right.all()),
    )


@claims.add("Fig. 3", "The period is 3 from 3.175 to 3.3.")
def period_three() -> Finding:
    return _steady(QUARTER, "3.175", "3.3", said=3)


@claims.add("Fig. 3", "A second cascade runs from 3.3 to 3.475.")
def second_cascade_quarter() -> Finding:
    return ranges.cascade(_flips(QUARTER, 3.25, (3.25, 3.49)), "3.3", "3.475")


@second_cascade_quarter.second_method(BY_SHOOTING)
def _() -> Finding:
    return ranges.cascade(independent.flips(QUARTER, 3.25), "3.3", "3.475")


@claims.add("Fig. 4", r"At $\phi = \pi$ the period doubles repeatedly for $1.85 < w_1 < 2.7$.")
def cascade_opposed() -> Finding:
    return ranges.cascade(_flips(OPPOSED), "1.85", "2.7")


@cascade_opposed.second_method(BY_SHOOTING)
def _() -> Finding:
    return ranges.cascade(independent.flips(OPPOSED, 1.5), "1.85", "2.7")


WINDOWS_OPPOSED = ("2.915", "2.925"), ("3.04", "3.05")


@claims.add("Fig. 4", "Windows lie at 2.915 to 2.925, and 3.04 to 3.05.")
def windows_opposed() -> Finding:
    return ranges.windows(_periods(OPPOSED), *WINDOWS_OPPOSED)


@windows_opposed.second_method(BY_STEPS)
def _() -> Finding:
    return ranges.windows(_periods_by_steps(OPPOSED), *WINDOWS_OPPOSED)


@claims.add("Fig. 4", "The orbit is periodic from 3.78 to 3.875.")
def wide_window_opposed() -> Finding:
    return _steady(OPPOSED, "3.78", "3.875")


@claims.add("Fig. 4", "A second cascade runs from 3.875 to 3.925.")
def second_cascade_opposed() -> Finding:
    return ranges.cascade(_flips(OPPOSED, 3.82, (3.82, 3.93)), "3.875", "3.925")


@second_cascade_opposed.second_method(BY_SHOOTING)
def _() -> Finding:
    return ranges.cascade(independent.flips(OPPOSED, 3.82), "3.875", "3.925")


@claims.add("Fig. 4", "Chaos follows, up to 4.")
def chaos_opposed() -> Finding:
    return _chaos(OPPOSED, 3.925, 4)


@claims.add("Section 5", r"Doubling and chaos come later at $\phi = \pi/2$ than at $\phi = 0$.")
def phase_delays_chaos() -> Finding:
    early, late = _flips(IN_STEP), _flips(QUARTER)
    delays = late[0] - early[0], ranges.end_of_cascade(late) - ranges.end_of_cascade(early)
    return Finding(
        f"The first flip moves by {delays[0]:+.3f}, and the onset of chaos by {delays[1]:+.3f}.",
        as_stated=min(delays) > 0,
    )


@claims.add("Section 5", r"The periodic window is wider at $\phi = \pi/2$ than at $\phi = 0$.")
def phase_widens_window() -> Finding:
    def widest(phi: float) -> float:
        chaotic = _scan(phi)[0] == "chaotic"
        stretches = groupby(chaotic[chaotic.argmax() :])
        return 0.005 * max(len(list(values)) for chaos, values in stretches if not chaos)

    narrow, wide = widest(IN_STEP), widest(QUARTER)
    return Finding(f"The widest spans {wide:.1f}, against {narrow:.1f}.", as_stated=wide > narrow)


@claims.add("Section 5", r"The chaotic region is denser at $\phi = \pi$.")
def phase_thickens_chaos() -> Finding:
    shares = [(_scan(phi)[0] == "chaotic").mean() for phi in PHASES]
    return Finding(
        "Read as the share of $2.5 \\le w_1 \\le 4$ that is chaotic: "
        f"{', '.join(f'{share:.0%}' for share in shares)} at $\\phi = 0$, $\\pi/2$, $\\pi$.",
        as_stated=shares[2] > max(shares[:2]),
    )


@claims.add("Section 5", r"At $\phi = \pi/2$ and $\pi$ both species survive for $1 \le w_1 \le 4$.")
def survival() -> Finding:
    late = np.array([_late(phi, np.linspace(1, 4, 13)) for phi in (QUARTER, OPPOSED)])
    earlier, later = (half.max(axis=2) for half in np.split(late, 2, axis=2))
    lasts = (later[..., 0] > X_STAR) & (later[..., 1] > 0.9 * earlier[..., 1])
    return Finding(
        f"From our start the prey recovers, and the predator's peaks do not fade, in {lasts.sum()} "
        f"of {lasts.size} runs. The prey's lowest troughs are {late[0, ..., 0].min():.3f} and "
        f"{late[1, ..., 0].min():.4f}.",
        as_stated=bool(lasts.all()),
    )


@claims.add("Fig. 5", r"At $\phi = 0$: periods 2, 4, 8 and chaos at $w_1 = 2$, 2.7, 2.775, 3.")
def figure_5() -> Finding:
    return _portraits(IN_STEP, {2: "period 2", 2.7: "period 4", 2.775: "period 8", 3: "chaotic"})


@claims.add(
    "Fig. 6",
    r"At $\phi = \pi/2$: periods 1, 2, 4, chaos, period 6, chaos at $w_1 = 2$, 2.7, 2.775, 3, "
    "3.4, 3.6.",
)
def figure_6() -> Finding:
    cascade = {2: "period 1", 2.7: "period 2", 2.775: "period 4"}
    return _portraits(QUARTER, cascade | {3: "chaotic", 3.4: "period 6", 3.6: "chaotic"})


@claims.add("Fig. 7a, b, d, f", r"At $\phi = \pi$: period 2 at $w_1 = 2$; chaos at 2.7, 3 and 4.")
def figure_7() -> Finding:
    return _portraits(OPPOSED, {2: "period 2", 2.7: "chaotic", 3: "chaotic", 4: "chaotic"})


@claims.add("Fig. 7c", r"At $\phi = \pi$ the orbit has a long period at $w_1 = 2.775$.")
def figure_7c() -> Finding:
    orbit = _fate(OPPOSED, 2.775)
    return Finding(
        f"{orbit.label.capitalize()}. We call a period long if it exceeds 8, the longest that the "
        "paper counts.",
        as_stated=(orbit.period or 0) > 8,
    )


OTHER_STARTS = [(0.01, 0.3), (0.3, 1.0), (0.6, 0.1), (1.0, 0.6)]
VISIBLE = 0.01  # a loop narrower than this share of a portrait merges with the axis


def _judge_period(
    period: float | None, peaks: np.ndarray, rounded: np.ndarray, restarted: list[Any]
) -> Finding:
    """``peaks`` are the prey's in one period. The rest are periods at other w1 and other starts."""
    seen = peaks > VISIBLE * peaks.max()
    sixes = int((rounded == 6).sum()), restarted.count(6)
    return Finding(
        f"The census repeats after {period} years. The period is 6 at {sixes[0]} of {len(rounded)} "
        f"values of $w_1$ that round to 3.9, and from {sixes[1]} of {len(OTHER_STARTS)} other "
        'starts. But the paper does not define "period", and the charitable reading is the number '
        f"of loops that a portrait shows. Of the prey's {len(peaks)} peaks, {seen.sum()} exceed "
        f"{VISIBLE:.0%} of the tallest, and the rest reach only {peaks[~seen].max(initial=0):.4f}.",
        as_stated=period == 6,
        in_essence=any(sixes) or seen.sum() == 6,
    )


def _peaks(prey: np.ndarray) -> np.ndarray:
    """The maxima of a series that covers exactly one period."""
    return prey[(prey > np.roll(prey, 1)) & (prey > np.roll(prey, -1))]


@claims.add("Fig. 7e", r"At $\phi = \pi$ the period is 6 at $w_1 = 3.9$.")
def figure_7e() -> Finding:
    fate = _fate(OPPOSED, 3.9)
    years = int(fate.period or 1)
    run = pk.simulate(fate.model, 4 * np.pi * years, start=fate.state, samples=200 * years + 1)
    restarted = pk.classify_each(fate.model.replace(start=start) for start in OTHER_STARTS)
    return _judge_period(
        fate.period,
        _peaks(run["x"][1:]),
        _regimes(OPPOSED, rule.readings("3.9", 51))[1],
        [int(other.period) for other in restarted if other.period],
    )


@figure_7e.second_method(BY_STEPS)
def _() -> Finding:
    period = independent.least_period(3.9, OPPOSED)
    prey = independent.prey(3.9, OPPOSED, 1000)[-(period or 1) * independent.STEPS :]
    return _judge_period(
        period,
        _peaks(prey),
        _periods_by_steps(OPPOSED)(rule.readings("3.9", 51)),
        [independent.least_period(3.9, OPPOSED, start) for start in OTHER_STARTS],
    )


@claims.add(
    "Section 5", "Seasons bring long periods and chaos to a model that would otherwise be at rest."
)
def chaos_from_rest() -> Finding:
    calm = [pk.classify(pk.leslie_gower(w1=value)).kind for value in (2.7, 2.775)]
    chaos, long = _fate(OPPOSED, 2.7), _fate(OPPOSED, 2.775)
    return Finding(
        f"At $w_1 = 2.7$ and 2.775: {' and '.join(calm)} without seasons; {chaos.label} and "
        f"{long.label} with them, at $\\phi = \\pi$.",
        as_stated=set(calm) == {"equilibrium"}
        and chaos.kind == "chaotic"
        and (long.period or 0) > 8,
    )
