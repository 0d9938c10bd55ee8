"""The fates of orbits over a grid of parameter values or of starts."""

from collections.abc import Collection, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from ...engine import launch, sweep
from ...engine.layout import LANES
from ...engine.limits import check_memory
from ...systems import Model
from ...systems.guidance import warn_of_range
from ...systems.inputs import as_values, choose
from .fates import Schedule, find_fates
from .pace import check_cost, cycle, unless_forced
from .rules import TAIL, Fates
from .second_run import confirmed


def read_values(values: Any, name: str) -> np.ndarray:
    """The values that a parameter or a start is to take."""
    array = as_values(values, f"The values of {name}")
    warn_of_range(values, name)
    return array


def read_axes(
    model: Model, axes: Any, known: Collection[str], role: str, sizes: Collection[int]
) -> dict[str, np.ndarray]:
    """The names and values along each side of a grid that is small enough to survey."""
    if not isinstance(axes, Mapping) or len(axes) not in sizes:
        example = ", ".join(f"{name!r}: values" for name in list(known)[:2])
        error = ValueError if isinstance(axes, Mapping) else TypeError
        raise error(f"Give two {role}s with their values, as in {{{example}}}.")
    named = {choose(k, known, role): read_values(v, k) for k, v in axes.items()}
    if len(named) < len(axes):
        raise ValueError(f"The same {role} is given twice: choose two different ones.")
    size = np.prod([float(len(values)) for values in named.values()])
    check_memory(size * (16 + len(model.parameters) + (TAIL + 2) * len(model.variables)))
    return named


def grid(axes: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each name's value at every grid point, the last name varying fastest."""
    meshes = np.meshgrid(*axes.values(), indexing="ij")
    return {name: mesh.ravel() for name, mesh in zip(axes, meshes, strict=True)}


def survey(
    model: Model,
    table: np.ndarray,
    starts: np.ndarray,
    transient: float | None,
    schedule: Schedule,
    tolerance: float,
    executor: Executor | None,
) -> Fates:
    """The fate of each row of parameter values or of starts."""
    count = max(len(table), len(starts))
    check_cost(model, count, (transient or schedule.transient) + 4 * schedule.watch, 2)
    task = partial(_judge, transient, schedule, tolerance)
    # The few orbits that need a longer watch fill their blocks better in a large chunk.
    chunk = int(np.clip(count // 256 * 16, 256, 1024)) if model.kind == "flow" else 256
    if model.is_forced:  # its time goes in the kernel, so even two blocks are worth two threads
        chunk = min(max(chunk, 768), max(LANES, count - 1))
    return Fates(*sweep(task, model, table, starts, chunk, executor))


def _judge(
    transient: float | None, schedule: Schedule, tolerance: float, model: Model, *rows: np.ndarray
) -> Fates:
    """The fates of one chunk of a sweep, which cannot afford to run every orbit twice."""
    model, transient = unless_forced(model, rows[0], transient)
    orbits = launch(model, rows[0], rows[1], tolerance)
    fresh, cycles = orbits.probe(), cycle(orbits)
    found = find_fates(orbits, transient, schedule, cycles)[0]
    return confirmed(fresh, found, cycles, schedule, orbits.shaken)
