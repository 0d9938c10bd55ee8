"""The package against itself: a second thread, other samplings and larger requests."""

import os
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from unittest.mock import patch

import numpy as np
from common import KEEP, MODEL, TRANSIENT, Row, entry, our_diagram, race

import predprey_kit as pk

BASE = "our stroboscopic w1 sweep"


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def chart(threads: int) -> None:
    with patch.dict(os.environ, PREDPREY_KIT_THREADS=str(threads)):
        pk.regime_map(MODEL, {"w1": np.linspace(1, 4, 128), "theta": np.linspace(0.3, 1.7, 128)})


def rows() -> Iterator[Row]:
    two, one = race(partial(chart, 2), partial(chart, 1), rounds=3)
    title = "128 × 128 regime map of the forced model, two threads"
    yield Row(title, entry(two), "one thread", entry(one), one / two)

    values = partial(our_diagram, "w1", np.linspace(1, 4, 5120))
    periods = partial(our_diagram, transient=10 * (TRANSIENT + KEEP) - KEEP)
    variants = [
        ("the w1 sweep with maxima", partial(our_diagram, sample="maxima")),
        ("the sweep over θ", partial(our_diagram, "theta", np.linspace(0.25, 1.7, 512))),
        ("ten times the values", values),
        ("ten times the periods", periods),
    ]
    base, *times = race(our_diagram, *(work for _, work in variants))
    for (name, _), time in zip(variants, times, strict=True):
        yield Row(name, entry(time), BASE, entry(base), time / base, cost=True)

    base = peak_megabytes(our_diagram)
    for name, work in [("values", values), ("periods", periods)]:
        peak = peak_megabytes(work)
        sizes = f"{peak:.2f} MB", BASE, f"{base:.2f} MB"
        yield Row(f"memory at ten times the {name}", *sizes, peak / base, cost=True)
