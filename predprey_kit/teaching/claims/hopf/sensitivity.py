"""Figs. 15 to 20: the paper's set (13), in which the predator's sensitivity to prey, w4, varies."""

from functools import cache
from itertools import chain, groupby, product

import numpy as np

import predprey_kit as pk
from predprey_kit.teaching.verdicts import Finding

from ..rule import chaotic, mostly_chaotic, near, rounds_to
from .charity import OTHER_STARTS
from .frequency import regime_is
from .regimes import (
    PHASES,
    START,
    STEP,
    Kit,
    Method,
    census,
    chaos_flags,
    finely,
    kind,
    listing,
    model,
    share,
)
from .table import both_ways, claims

WINDOWS = ("1.38 1.41", "1.465 1.48", "1.895 1.945", "2.365 2.415", "2.76 2.79")
DRIFTS = (1e-2, 1e-3, 1e-4)  # relative changes in a year, any of which might count as drift


@cache
def _first_flip(phase: float) -> float:
    return pk.bifurcations(model("w4", phase), "w4", (0.9, 1.1), doublings=0).values[0]


def _onset(method: Method, phase: float, low: float, high: float) -> float:
    """The first chaotic value in a range, in steps of 0.001."""
    found = method.along("w4", phase, finely(low, high))
    return next((value for value, label in found if label == "chaotic"), np.nan)


def _about_to_double(method: Method, phase: float, printed: str) -> Finding:
    value = float(printed)
    here, after = method.at("w4", phase, value), method.over("w4", phase, value + 1e-3, 1)
    first = next((w4 for w4, label in after.items() if label == "period 2"), np.nan)
    return Finding(
        f"{here.capitalize()} at {printed}, and period 2 at {first:g}, which is within 2% of it.",
        as_stated=here == "period 2",
        in_essence=near(first, printed),
    )


def _settling(method: Method, phase: float, value: float) -> np.ndarray:
    """The last year, of 400, in which a population changes by more than each of ``DRIFTS``."""
    yearly = np.log(method.yearly("w4", phase, value, START, 400))
    change = np.abs(np.diff(yearly, axis=0)).max(axis=1)
    return np.array([np.flatnonzero(change > drift).max(initial=-2) + 2 for drift in DRIFTS])


@both_ways("Figs. 15, 17, 19", "Quasiperiodic for $w_4$ from 0.21 to 0.465 or 0.47, at each phase.")
def low_w4(method: Method) -> Finding:
    values = (0.38, 0.42, 0.46)
    method.expect(product(["w4"], PHASES, values, [START]))
    method.expect(product(["w4"], [0], values, OTHER_STARTS))
    found = [dict(method.along("w4", phase, values)) for phase in PHASES]
    others = [dict(method.along("w4", 0, values, start)) for start in OTHER_STARTS]
    tori = sum(share(regimes, "quasiperiodic") == 1 for regimes in others)
    labels = sorted({label for regimes in found for label in regimes.values()})
    # A run length is not printed, so grant the one that puts the first diagram's edge at 0.465.
    years = _settling(method, 0, 0.465)
    inside = list(product(PHASES, (0.21, 0.25, 0.3, 0.34, *values)))
    drifting = np.sum([_settling(method, *setting) >= years for setting in inside], axis=0)
    beyond = np.array([_settling(method, phase, 0.48) >= years for phase in PHASES])
    return Finding(
        f"{' or '.join(labels).capitalize()} at 0.38, 0.42 and 0.46; {tori} of {len(others)} other "
        "starts give tori. A slow transient may explain the upper end, if we fit a run of "
        f"{years.min()} to {years.max()} years to it. Whether it covers the range depends on what "
        f"counts as drift: of {len(inside)} orbits, {drifting[0]}, {drifting[1]} and "
        f"{drifting[2]} have yet to settle to 1%, 0.1% and 0.01% a year.",
        as_stated=labels == ["quasiperiodic"],
        in_essence=tori > 0 or (bool(np.all(drifting == len(inside))) and not beyond.any()),
    )


@claims.add(
    "Figs. 15, 17, 19",
    r"Then periodic, up to $w_4 = 0.98$, 1.02 and 0.96 for $\phi = 0$, $\pi/2$ and $\pi$.",
)
def first_doublings() -> Finding:
    printed, flips = ("0.98", "1.02", "0.96"), [_first_flip(phase) for phase in PHASES]
    before = {
        label
        for phase, end in zip(PHASES, printed, strict=True)
        for label in Kit().over("w4", phase, 0.47, float(end) - 2 * STEP).values()
    }
    return Finding(
        f"{', '.join(sorted(before)).capitalize()}, up to flips at "
        f"{', '.join(f'{flip:.4f}' for flip in flips)}.",
        as_stated=before == {"period 1"} and all(map(rounds_to, flips, printed)),
    )


@both_ways(
    "Fig. 15",
    r"$\phi = 0$: doublings lead to chaos, which runs from $w_4 = 1.33$ (or 1.345) to 3.",
)
def cascade(method: Method) -> Finding:
    method.expect(product(["w4"], [0], values := (1.1, 1.28, 1.33), [START]), brief=False)
    doubled = {value: method.at("w4", 0, value) for value in values}
    onset, beyond = _onset(method, 0, 1.33, 1.35), method.over("w4", 0, 1.345, 3, sample=True)
    doubles = list(doubled.values()) == ["period 2", "period 4", "period 8"]
    printed, flags = ("1.33", "1.345"), chaos_flags(beyond)
    return Finding(
        f"{listing(doubled)} Chaos from {onset:g}, between the paper's two values and within 2% "
        f"of each. {census(beyond)}",
        as_stated=doubles and any(rounds_to(onset, text) for text in printed) and chaotic(flags),
        in_essence=doubles and all(near(onset, text) for text in printed) and mostly_chaotic(flags),
    )


@both_ways(
    "Fig. 15",
    "Periodic windows at 1.38–1.41, 1.465–1.48, 1.895–1.945, 2.365–2.415 and 2.76–2.79.",
)
def windows(method: Method) -> Finding:
    def widest(values: tuple[float, ...]) -> tuple[float, float]:
        """The ends of the longest periodic stretch in and just around a printed window."""
        found = method.along("w4", 0, values)
        groups = groupby(found, lambda pair: pair[1] == "chaotic")
        stretches = [list(pairs) for chaos, pairs in groups if not chaos]
        periodic = [[w4 for w4, label in pairs if kind(label) == "periodic"] for pairs in stretches]
        longest = max(periodic, key=len, default=[]) or [np.nan]
        return longest[0], longest[-1]

    around = [finely(float(a) - STEP, float(b) + STEP) for a, b in map(str.split, WINDOWS)]
    method.expect(product(["w4"], [0], chain(*around), [START]))
    ours = [widest(values) for values in around]
    ends, printed = np.ravel(ours), " ".join(WINDOWS).split()
    listed = ", ".join(f"{a:g}–{b:g}" if a < b else f"{a:g} alone" for a, b in ours)
    return Finding(
        f"In steps of 0.001, periodic at {listed}. Some are narrower than printed, but every end "
        "is within 2%.",
        as_stated=all(map(rounds_to, ends, printed)),
        in_essence=all(map(near, ends, printed)),
    )


@both_ways("Fig. 16", "Quasiperiodic in phase space at $w_4 = 0.44$; likewise at 0.49 and 0.89.")
def helices(method: Method) -> Finding:
    found = {value: method.at("w4", 0, value) for value in (0.44, 0.49, 0.89)}
    return Finding(
        listing(found) + " As in Fig. 5, such an orbit is a helix in the paper's space.",
        as_stated=share(found, "quasiperiodic") == 1,
        in_essence=share(found, "periodic") == 1,
    )


@both_ways("Fig. 16", "A doubled period at $w_4 = 0.975$.")
def near_flip_in_phase(method: Method) -> Finding:
    return _about_to_double(method, 0, "0.975")


@both_ways("Fig. 16", "Chaos at $w_4 = 1.37$ and 1.44.")
def w4_chaos_in_phase(method: Method) -> Finding:
    return regime_is(method, "w4", 0, "chaotic", 1.37, 1.44)


@both_ways("Fig. 17", r"$\phi = \pi/2$: there is less chaos in $1.02 < w_4 \le 3$.")
def less_chaos(method: Method) -> Finding:
    usual, here = (share(method.over("w4", p, 1.025, 3, sample=True), "chaotic") for p in (0, 0.5))
    return Finding(
        rf"{here:.0%} of the values are chaotic, against {usual:.0%} at $\phi = 0$.",
        as_stated=here < usual,
    )


@both_ways("Fig. 18", r"$\phi = \pi/2$: chaos at $w_4 = 2.41$.")
def w4_chaos_quarter(method: Method) -> Finding:
    return regime_is(method, "w4", 0.5, "chaotic", 2.41)


@both_ways("Fig. 19", r"$\phi = \pi$: after a cascade, chaos for $1.24 < w_4 \le 3$.")
def onset_opposed(method: Method) -> Finding:
    onset, beyond = _onset(method, 1, 1.235, 1.26), method.over("w4", 1, 1.245, 3, sample=True)
    return Finding(
        f"Still {method.at('w4', 1, 1.245)} at 1.245, and chaos from {onset:g}, which is within "
        f"2%. {census(beyond)}",
        as_stated=chaotic(chaos_flags(beyond)) and rounds_to(onset, "1.24"),
        in_essence=mostly_chaotic(chaos_flags(beyond)) and near(onset, "1.24"),
    )


@claims.add("Fig. 19", r"The windows are narrower than at $\phi = 0$.")
def narrower_windows() -> Finding:
    def mean_width(phase: float) -> float:
        kinds = [kind(label) for label in Kit().over("w4", phase, 1, 3).values()]
        kinds = kinds[kinds.index("chaotic") :]
        return STEP * float(np.mean([len(list(r)) for k, r in groupby(kinds) if k == "periodic"]))

    usual, here = mean_width(0), mean_width(1)
    return Finding(
        f"Those that our grid meets are {here:.3f} wide on average, against {usual:.3f}.",
        as_stated=here < usual,
    )


@both_ways("Fig. 20", r"$\phi = \pi$: a doubled period at $w_4 = 0.96$.")
def near_flip_opposed(method: Method) -> Finding:
    return _about_to_double(method, 1, "0.96")


@both_ways("Fig. 20", "A doubled period at $w_4 = 1.1$.")
def w4_doubled_opposed(method: Method) -> Finding:
    return regime_is(method, "w4", 1, "period 2", 1.1)


@both_ways("Fig. 20", "Chaos at $w_4 = 1.29$ and 1.38.")
def w4_chaos_opposed(method: Method) -> Finding:
    return regime_is(method, "w4", 1, "chaotic", 1.29, 1.38)


@both_ways("Section 4", "The bifurcation diagrams depend on the start in all cases.")
def coexistence(method: Method) -> Finding:
    cases = {"theta": (0.64, 0.56, 0.68), "w4": (1.4, 2.41, 1.3)}
    others = (0.5, 0.5), (0.27, 1.08), (0.09, 1.6), (0.2, 1.0)
    settings = [(name, *pair) for name in cases for pair in zip(PHASES, cases[name], strict=True)]
    method.expect([(*where, s) for where in settings for s in (START, *others)], brief=False)
    rivals = []
    for name, phase, value in settings:
        own = method.at(name, phase, value)
        labels = (method.at(name, phase, value, start) for start in others)
        if other := next((x for x in labels if x not in (own, "diverged", "undecided")), None):
            rivals.append(f"{own} or {other} at {value}")
    return Finding(
        rf"Another start has another fate in {len(rivals)} of the 6 diagrams (three in $\theta$, "
        f"then three in $w_4$): {'; '.join(rivals)}.",
        as_stated=len(rivals) == 6,
        in_essence=len(rivals) > 0,
    )
