"""Refusing, before it starts, work that would not fit in memory or would take hours."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..systems import Model
from .layout import LANES

MAX_BYTES = 2e9
MAX_SECONDS = 3600.0
OVERRIDE = "or put the call under `with pk.no_limits():` to run it anyway"

lifted: ContextVar[bool] = ContextVar("limits lifted", default=False)


@contextmanager
def no_limits() -> Iterator[None]:
    """Allow work beyond the usual limits of 2 GB of results and about an hour.

    Use it as ``with pk.no_limits(): ...``. It also lets a sweep of a stiff model grind on, and
    lifts the bounds on the effort of continuation and of the search for characteristic roots.
    """
    token = lifted.set(True)
    try:
        yield
    finally:
        lifted.reset(token)


def check_memory(numbers: float) -> None:
    """Refuse to hold this many floats, if they are too many."""
    if numbers * 8 > MAX_BYTES and not lifted.get():
        raise ValueError(
            f"This needs about {numbers * 8 / 1e9:.3g} GB of memory, over the limit of "
            f"{MAX_BYTES / 1e9:g} GB: ask for fewer values or points, {OVERRIDE}."
        )


def check_time(model: Model, orbits: float, steps: float, vectors: int = 0, depth: int = 1) -> None:
    """Refuse this many steps of this many orbits, if they would take hours.

    The estimate counts operations, so the same request gets the same answer on every machine.
    """
    n, operations = len(model.variables), len(model.system.rhs_program.steps)
    if model.kind == "flow":
        operations = 12 * (2 * operations + 10 * n * (1 + vectors))
    operations += vectors * (20 + operations // 8 + 2 * vectors * depth * n)
    seconds = -(-orbits // LANES) * steps * operations * 1e-9
    if seconds > MAX_SECONDS and not lifted.get():
        raise ValueError(
            f"This would take about {seconds / 3600:.3g} hours: "
            f"ask for a shorter run or fewer values, {OVERRIDE}."
        )
