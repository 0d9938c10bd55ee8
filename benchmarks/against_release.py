"""A regime map against the first release's, and against itself on one thread."""

from collections.abc import Iterator

import release
from common import Row, entry

CHART = """
import time, numpy as np, predprey_kit as pk
for size in (2, 128):  # the first compiles
    axes = {"w1": np.linspace(1, 4, size), "theta": np.linspace(0.3, 1.7, size)}
    began = time.perf_counter()
    pk.regime_map(pk.forced_leslie_gower(), axes)
print(time.perf_counter() - began)
"""


def chart(released: bool, threads: int) -> float:
    return float(release.run(CHART, released=released, PREDPREY_KIT_THREADS=str(threads)))


def rows() -> Iterator[Row]:
    times = [(chart(False, 2), chart(True, 2), chart(False, 1)) for _ in range(3)]
    ours, theirs, alone = map(min, zip(*times, strict=True))
    work = "128 × 128 regime map of the forced model, two threads"
    yield Row(work, entry(ours), f"{release.NAME}, two threads", entry(theirs), theirs / ours, 2)
    yield Row("the same", entry(ours), "one thread", entry(alone), alone / ours, 1.7)
