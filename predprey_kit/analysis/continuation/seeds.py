"""Where branches are picked up: equilibria and attractors at values across the range."""

from typing import Any, NamedTuple

import numpy as np

from ...engine import launch
from ...systems import Model
from ..equilibria import equilibria
from ..long_run.fates import brief_schedule, find_fates
from ..long_run.pace import cycle
from ..long_run.rules import DIVERGED, EQUILIBRIUM, PERIODIC
from .defining import Family

_SCANNED = 64
_SHORT = 4  # an attractor of more loops is followed only if two scanned values show it
# Round values are avoided, since they are often bifurcation points.
_SEARCHED = (0.5137, 0.0113, 0.9871, 0.2591, 0.7433)


class Seed(NamedTuple):
    """A state near an equilibrium (``period`` is None) or a periodic orbit.

    ``period`` is NaN for an orbit that never repeats, but may pass near one that does.
    """

    position: float
    state: np.ndarray
    period: float | None
    asked_for: bool = False


def steady_seeds(family: Family, name: str) -> tuple[list[Seed], bool]:
    """The isolated equilibria at a few values, and whether there are others."""
    seeds, others = [], False
    for position in () if family.model.is_forced else _SEARCHED:
        for point in equilibria(family.model.replace({name: family.value(position)})):
            others |= not point.isolated
            seeds += [Seed(position, point.state, None)] * point.isolated
    return seeds, others


def attractor_seeds(family: Family, name: str) -> tuple[list[Seed], np.ndarray]:
    """What the orbit from the start settles on, shortest first, and states that it passes."""
    model = family.model
    own = family.position(model.parameters[name])
    positions = np.linspace(0.00113, 0.99871, _SCANNED - 1)
    positions = np.sort(np.append(positions, own if 0 <= own <= 1 else 0.5137))
    orbits = launch(model, [family.parameters(s) for s in positions], model.state())
    schedule = brief_schedule(model.kind)._replace(rounds=1)
    cycles = cycle(orbits) if not model.is_strobed else None
    found = find_fates(orbits, None, schedule)[0]

    seeds = []
    loops = found.period if cycles is None else np.round(found.period / cycles)
    for i, (position, kind) in enumerate(zip(positions, found.kind, strict=True)):
        state, special = found.tail[i, -1], i in (0, _SCANNED - 1) or position == own
        if kind == EQUILIBRIUM:
            seeds.append(Seed(position, state, 1 if model.is_forced else None))
        elif kind == PERIODIC:
            alike = np.isclose(found.period[max(i - 1, 0) : i + 2], found.period[i], 0.03)
            if special or loops[i] <= _SHORT or alike.sum() > 1:
                seeds.append(Seed(position, state, found.period[i]))
        elif kind != DIVERGED and model.kind == "flow" and (special or i % 16 == 8):
            seeds.append(Seed(position, state, np.nan))
    seeds.sort(key=lambda seed: np.nan_to_num(seed.period or 0, nan=np.inf))
    return seeds, found.tail[found.kind != DIVERGED]


def typical_sizes(model: Model, *groups: np.ndarray) -> np.ndarray:
    """A size for each variable, from the first group of states in which it is not negligible.

    A group is indexed [orbit, sample, variable].
    """
    start = np.abs(model.state())
    sizes = np.where(start > 0, start, start.max() or 1.0)
    floor = 1e-8 * sizes
    for group in reversed(groups):
        for i, column in enumerate(np.abs(np.nan_to_num(group)).max(axis=1, initial=0).T):
            if len(column := column[column > floor[i]]):
                sizes[i] = np.quantile(column, 0.75)
    return sizes


def never_negative(family: Family) -> np.ndarray:
    """The populations whose negative branches are of no interest.

    A lone variable with a polynomial or an odd equation keeps them: it is likely a normal form,
    in which they show how stability is exchanged.
    """
    system = family.model.system

    def is_normal_form(x: Any, rhs: Any) -> bool:
        alone = rhs.free_symbols & set(system.variables) <= {x}
        return bool(alone and (rhs.is_polynomial(x) or rhs.xreplace({x: -x}) == -rhs))

    return family.kept & ~np.array(list(map(is_normal_form, system.variables, system.undelayed)))
