"""The paper's forced settings, and their regimes, computed once for the galleries and the claims.

A setting is named by the parameter that varies ("theta" in the paper's set (12), "w4" in its set
(13)), its value, and the phase as a multiple of pi.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import product
from typing import Protocol

import numpy as np

import predprey_kit as pk
from predprey_kit.analysis.classify import Classification
from predprey_kit.systems import Flow

START = (0.1, 0.03)
PHASES = (0, 0.5, 1)
SHARED = {"w1": 2.0, "w2": 0.3, "w3": 0.4, "eps1": 0.5}
SETS = {"theta": SHARED | {"w4": 1.5, "lam": 0.27}, "w4": SHARED | {"lam": 0.2, "theta": 0.5}}
STEP = 0.005  # the paper quotes its boundaries to this precision
GRIDS = {"theta": np.arange(250, 1701, 5) / 1000, "w4": np.arange(470, 3001, 5) / 1000}
FIGURES: dict[int, tuple[str, float, tuple[float, ...]]] = {
    4: ("theta", 0, (0.46, 0.47, 0.48)),
    5: ("theta", 0, (0.62, 0.64, 0.79)),
    6: ("theta", 0, (0.8, 0.98, 0.99, 1.0, 1.1, 1.48, 1.5)),
    8: ("theta", 0.5, (0.26, 0.27)),
    9: ("theta", 0.5, (0.5, 0.56)),  # 0.5 is our choice: the paper gives no value for (c, d)
    10: ("theta", 0.5, (0.82, 0.88, 0.89, 0.93, 1.02, 1.03)),
    12: ("theta", 1, (0.56, 0.57)),
    13: ("theta", 1, (0.59, 0.63, 0.68, 0.82)),
    14: ("theta", 1, (0.83, 1.3, 1.5, 1.53, 1.7)),
    16: ("w4", 0, (0.44, 0.49, 0.89, 0.975, 1.37, 1.44)),
    18: ("w4", 0.5, (2.41,)),
    20: ("w4", 1, (0.96, 1.1, 1.29, 1.38)),
}

Start = tuple[float, float]
Setting = tuple[str, float, float, Start]  # the name, phase and value, and the start
_DRAWN = [(name, phase, v, START) for name, phase, values in FIGURES.values() for v in values]


class Method(Protocol):
    """A way of naming regimes, in the words of ``Classification.label``."""

    def at(self, name: str, phase: float, value: float, start: Start = START) -> str:
        """The regime of one orbit."""

    def expect(self, settings: Iterable[Setting], *, brief: bool = True) -> None:
        """Give notice of what ``along`` will be asked for, or if not brief, the others."""

    def over(
        self, name: str, phase: float, low: float, high: float, *, sample: bool = False
    ) -> dict[float, str]:
        """The regimes on the grid from low to high; with ``sample``, some of them will do."""

    def along(
        self, name: str, phase: float, values: tuple[float, ...], start: Start = START
    ) -> Iterator[tuple[float, str]]:
        """Each of these values, with its regime."""

    def yearly(self, name: str, phase: float, value: float, start: Start, years: int) -> np.ndarray:
        """Rows of x and y at the end of each forcing period."""

    def peaks(self, name: str, phase: float, value: float) -> int:
        """How many maxima the prey has before a periodic orbit repeats."""


def parameters(name: str, phase: float, value: float) -> dict[str, float]:
    return SETS[name] | {name: value, "phi": phase * np.pi}


_FORCED = pk.forced_leslie_gower()


def model(name: str, phase: float, value: float = 1.0, start: Start = START) -> Flow:
    return _FORCED.replace(parameters(name, phase, value), start=start)


_fates: dict[bool, dict[Setting, Classification]] = {False: {}, True: {}}


def _classified(settings: Iterable[Setting], *, brief: bool = False) -> list[Classification]:
    """What ``classify`` finds. Those that are new are found side by side."""
    wanted, known = list(settings), _fates[brief]
    if new := [setting for setting in dict.fromkeys(wanted) if setting not in known]:
        found = pk.classify_each([model(*setting) for setting in new], brief=brief)
        known.update(zip(new, found, strict=True))
    return [known[setting] for setting in wanted]


@cache
def _charted(name: str) -> dict[Setting, str]:
    """The regime from the paper's start at each value of the grid, and each phase."""
    chart = pk.regime_map(model(name, 0), {"phi": np.pi * np.array(PHASES), name: GRIDS[name]})
    pairs = zip(chart.kind.flat, chart.period.flat, strict=True)
    labels = [str(kind) if np.isnan(period) else f"period {period:.0f}" for kind, period in pairs]
    return dict(zip(product([name], PHASES, GRIDS[name].tolist(), [START]), labels, strict=True))


def panels(*figures: int) -> list[tuple[int, Classification]]:
    """Each portrait in these figures of forced orbits: the figure's number, and the orbit."""
    numbers, settings = [], []
    for figure in figures:
        if figure not in FIGURES:
            raise ValueError(f"Fig. {figure} has no forced portraits: choose from {list(FIGURES)}.")
        name, phase, values = FIGURES[figure]
        numbers += [figure] * len(values)
        settings += [(name, phase, value, START) for value in values]
    return list(zip(numbers, _classified(settings), strict=True))


def portraits(figure: int) -> list[Classification]:
    """What ``classify`` finds at each setting of one of the paper's figures of forced orbits."""
    return [fate for _, fate in panels(figure)]


def finely(low: float, high: float) -> tuple[float, ...]:
    """Steps of 0.001, for a range too narrow for the grid."""
    return tuple(n / 1000 for n in range(round(1000 * low), round(1000 * high) + 1))


def between(name: str, low: float, high: float) -> list[float]:
    return [value for value in GRIDS[name].tolist() if low <= value <= high]


class Kit:
    """Regimes as ``classify`` finds them at one value, and ``regime_map`` at many."""

    def expect(self, settings: Iterable[Setting], *, brief: bool = True) -> None:
        _classified((s for s in settings if not (brief and s in _charted(s[0]))), brief=brief)

    def at(self, name: str, phase: float, value: float, start: Start = START) -> str:
        return _classified([*_DRAWN, (name, phase, value, start)])[-1].label

    def over(
        self, name: str, phase: float, low: float, high: float, *, sample: bool = False
    ) -> dict[float, str]:
        return dict(self.along(name, phase, tuple(between(name, low, high))))

    def along(
        self, name: str, phase: float, values: tuple[float, ...], start: Start = START
    ) -> Iterator[tuple[float, str]]:
        self.expect(settings := [(name, phase, value, start) for value in values])
        found = [_charted(name).get(s) or _fates[True][s].label for s in settings]
        return zip(values, found, strict=True)

    def yearly(self, name: str, phase: float, value: float, start: Start, years: int) -> np.ndarray:
        flow = model(name, phase, value, start)
        strobed = partial(pk.orbit_diagram, flow, name, [value], sample="strobe", transient=0)
        return np.column_stack([strobed(keep=years, variable=v).points[0] for v in flow.variables])

    def peaks(self, name: str, phase: float, value: float) -> int:
        (fate,) = _classified([(name, phase, value, START)])
        until = (fate.period or 1) * 2 * np.pi / fate.model.parameters["theta"]
        prey = pk.simulate(fate.model, until, start=fate.state)["x"][:-1]
        return int(((prey > np.roll(prey, 1)) & (prey > np.roll(prey, -1))).sum())


def kind(label: str) -> str:
    return "periodic" if label.startswith("period") else label


def period_of(label: str) -> int:
    """The period in a label, or 0 if it has none."""
    return int(label.split()[1]) if kind(label) == "periodic" else 0


def chaos_flags(found: dict[float, str]) -> list[bool]:
    return [label == "chaotic" for label in found.values()]


def share(found: dict[float, str], wanted: str) -> float:
    """The fraction of some regimes that are of one kind."""
    return sum(kind(label) == wanted for label in found.values()) / len(found)


def census(found: dict[float, str]) -> str:
    """A count of the regimes, as a sentence."""
    counts = Counter(map(kind, found.values())).most_common()
    return f"Of {len(found)} values, " + ", ".join(f"{n} {name}" for name, n in counts) + "."


def listing(found: dict[float, str]) -> str:
    """Each regime with the values at which it was found, as a sentence."""
    groups: dict[str, list[str]] = {}
    for value, label in found.items():
        groups.setdefault(label, []).append(f"{value:g}")
    text = "; ".join(f"{label} at {', '.join(values)}" for label, values in groups.items())
    return text.capitalize() + "."


def in_order(found: dict[float, str], wanted: Iterable[int | str]) -> bool:
    """Whether these periods or kinds occur in this order, perhaps with others between them."""
    rest = iter(found.values())
    return all((f"period {w}" if isinstance(w, int) else w) in rest for w in wanted)
