"""Where branches are picked up: equilibria and attractors at values across the range."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...engine import launch
from ...systems import Model
from ..equilibria import equilibria
from ..long_run.fates import brief_schedule, find_fates
from ..long_run.pace import cycle
from ..long_run.rules import DIVERGED, EQUILIBRIUM, PERIODIC
from .family import SAMPLED, Family, Notes

_SCANNED = 64
_SHORT = 4  # an attractor of more loops is followed only if two scanned values show it
_CONTINUUM = "Lines or surfaces of equilibria are not followed."


class Seed(NamedTuple):
    """A state near an equilibrium (``period`` is None) or a periodic orbit.

    ``period`` is NaN for an orbit that never repeats, but may pass near one that does.
    """

    position: float
    state: np.ndarray
    period: float | None
    asked_for: bool = False


class Line(NamedTuple):
    """A line through some positions, along which only the parameter of one ``axis`` changes."""

    axis: int
    through: np.ndarray

    def at(self, position: float) -> np.ndarray:
        return np.where(np.arange(len(self.through)) == self.axis, position, self.through)

    def within(self, family: Family, coarseness: float = 1.0) -> Family:
        fixed, name = family.named(self.through), list(family.ranges)[self.axis]
        model = family.model.replace({k: value for k, value in fixed.items() if k != name})
        return replace(
            family, model=model, ranges={name: family.ranges[name]}, coarseness=coarseness
        )


def find_seeds(
    family: Family, lines: list[Line], knots: Any, orbits: bool, negative: bool, notes: Notes
) -> tuple[Family, list[list[Seed]]]:
    """The family with its scale and its positive variables, and the seeds on each line.

    These are the equilibria at the positions ``knots``, and the attractors if ``orbits`` is true.
    """
    model, n = family.model, len(family.model.variables)
    seeds: list[list[Seed]] = [[] for _ in lines]
    resting, seen = [], []
    for knot in () if model.is_forced else knots:
        for point in equilibria(model.replace(family.named(knot))):
            if not point.isolated:
                notes.add(_CONTINUUM)
                continue
            resting.append(point.state)
            for line, own in zip(lines, seeds, strict=True):
                if (line.at(position := knot[line.axis]) == knot).all():
                    own.append(Seed(position, point.state, None))
    for line, own in zip(lines, seeds, strict=True) if orbits else ():
        try:
            attractors, tails = _attractor_seeds(line.within(family))
        except ValueError as refusal:
            notes.add(f"No attractors were sought{' on some lines' * (len(lines) > 1)}. {refusal}")
        else:
            own += attractors
            seen += list(tails)
    groups = [np.array(seen)] * bool(seen) + [np.reshape(resting, (-1, 1, n))]
    positive = _never_negative(family) & (not negative)
    family = (
        replace(family, reduction=family.reduction._replace(populations=())) if negative else family
    )
    return replace(family, scale=typical_sizes(model, *groups), positive=positive), seeds


def _attractor_seeds(family: Family) -> tuple[list[Seed], np.ndarray]:
    """What the orbit from the start settles on, shortest first, and states that it passes."""
    model = family.model
    own = family.position(model.parameter_values[family.indices[0]])
    positions = np.linspace(0.00113, 0.99871, _SCANNED - 1)
    positions = np.sort(np.append(positions, own if 0 <= own <= 1 else SAMPLED[0]))
    orbits = launch(model, family.parameters(positions[:, None]), model.state())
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


def _never_negative(family: Family) -> np.ndarray:
    """The populations whose negative branches are of no interest.

    A lone variable with a polynomial or an odd equation keeps them: it is likely a normal form,
    in which they show how stability is exchanged.
    """
    system = family.model.system

    def is_normal_form(x: Any, rhs: Any) -> bool:
        alone = rhs.free_symbols & set(system.variables) <= {x}
        return bool(alone and (rhs.is_polynomial(x) or rhs.xreplace({x: -x}) == -rhs))

    return family.populations & ~np.array(
        [*map(is_normal_form, system.variables, system.undelayed)]
    )
