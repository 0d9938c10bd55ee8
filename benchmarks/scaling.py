"""The package against itself: other samplings and larger requests."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from common import KEEP, TRANSIENT, Row, entry, our_diagram, race

BASE = "our stroboscopic w1 sweep"


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows() -> Iterator[Row]:
    values = partial(our_diagram, "w1", np.linspace(1, 4, 5120))
    periods = partial(our_diagram, transient=10 * (TRANSIENT + KEEP) - KEEP)
    variants = [
        ("the w1 sweep with maxima", partial(our_diagram, sample="maxima"), 2),
        ("the sweep over θ", partial(our_diagram, "theta", np.linspace(0.25, 1.7, 512)), 2),
        ("ten times the values", values, 11),
        ("ten times the periods", periods, 11),
    ]
    base, *times = race(our_diagram, *(work for _, work, _ in variants))
    for (name, _, target), time in zip(variants, times, strict=True):
        yield Row(name, entry(time), BASE, entry(base), time / base, target, ceiling=True)

    base = peak_megabytes(our_diagram)
    for name, work, target in [("values", values, 10), ("periods", periods, 1.1)]:
        peak = peak_megabytes(work)
        sizes = f"{peak:.2f} MB", BASE, f"{base:.2f} MB"
        yield Row(f"memory at ten times the {name}", *sizes, peak / base, target, ceiling=True)
