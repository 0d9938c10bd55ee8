"""This checkout against the last release, to see that nothing has become slower than is allowed.

    python benchmarks/against_release.py [--rounds N] [WORD ...]

Each side has a process of its own, with one thread. They take turns at each piece of work, after a
warm-up that compiles it, and each keeps its least processor time. Words choose rows, as in
`classify`. The exit status is 1 if a row costs more than it may.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from typing import NamedTuple

import release
from common import entry


class Case(NamedTuple):
    work: str
    allowed: float  # times the release's cost
    code: str


def verdicts(model: str, name: str, values: str) -> str:
    return f"[pk.classify({model}.replace({name}=value)) for value in {values}]"


CASES = [
    Case(
        "diagram of the forced flow, 512 values",
        1.05,
        "pk.orbit_diagram(forced, 'w1', span(1, 4, 512), sample='strobe', transient=200)",
    ),
    Case(
        "diagram of the forced flow, 512 values, by default",
        1.05,
        "pk.orbit_diagram(forced, 'w1', span(1, 4, 512))",
    ),
    Case(
        "diagram of the Holling map, 2,048 values",
        1.05,
        "pk.orbit_diagram(holling, 'd', span(0.09, 0.8, 2048), transient=5000, keep=200)",
    ),
    Case(
        "diagram of the Holling map, 2,048 values, by default",
        1.05,
        "pk.orbit_diagram(holling, 'd', span(0.09, 0.8, 2048))",
    ),
    Case(
        "diagram of an unforced flow, 400 values",
        1.05,
        "pk.orbit_diagram(lake, 'K', span(0.5, 6, 400))",
    ),
    Case(
        "spectra of the forced flow, 512 values",
        1.05,
        "pk.lyapunov(forced, 'w1', span(1, 4, 512), transient=200, length=100)",
    ),
    Case(
        "spectra of the Holling map, 2,048 values",
        1.05,
        "pk.lyapunov(holling, 'd', span(0.09, 0.8, 2048))",
    ),
    Case(
        "regime map of the forced flow, 48 × 48",
        1.25,
        "pk.regime_map(forced, {'w1': span(1, 4, 48), 'theta': span(0.3, 1.7, 48)})",
    ),
    Case(
        "regime map of the Holling map, 96 × 96",
        1.25,
        "pk.regime_map(holling, {'d': span(0.05, 0.9, 96), 'a': span(2, 4.2, 96)})",
    ),
    Case("classify a flow: rest and a cycle", 2, verdicts("lake", "K", "(2, 3)")),
    Case(
        "classify the forced flow: two periods and chaos",
        2,
        verdicts("forced", "w1", "(1.5, 2.7, 3)"),
    ),
    Case(
        "classify the Holling map: rest, a torus, a period and chaos",
        2,
        verdicts("holling", "d", "(0.6, 0.3, 0.2, 0.1)"),
    ),
]

# Reads a line of code, and prints its processor time: the mean of a third of a second's worth.
WORKER = """
import os, sys, time
from numpy import linspace as span
import predprey_kit as pk

assert os.path.samefile(os.path.dirname(pk.__file__), "predprey_kit"), pk.__file__
forced, holling, lake = pk.forced_leslie_gower(), pk.holling_map(), pk.rosenzweig_macarthur()
for line in sys.stdin:
    began, count = time.process_time(), 0
    while time.process_time() < began + 0.3:
        eval(line)
        count += 1
    print((time.process_time() - began) / count, flush=True)
"""
ONE_THREAD = {"PREDPREY_KIT_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def seconds(worker: subprocess.Popen, code: str) -> float:
    print(code, file=worker.stdin, flush=True)
    return float(worker.stdout.readline() or sys.exit(f"This failed, as shown above: {code}"))


def best_times(workers: list[subprocess.Popen], code: str, rounds: int) -> list[float]:
    """Each worker's least time. Who goes first changes from round to round."""
    times: dict[subprocess.Popen, list[float]] = {worker: [] for worker in workers}
    for number in range(rounds + 1):
        for worker in workers[:: (-1) ** number]:
            times[worker].append(seconds(worker, code))
    return [min(own[1:]) for own in times.values()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD", help="only the rows with one of these")
    parser.add_argument("--rounds", type=int, default=7, help="turns for each side (default: 7)")
    given = parser.parse_args()
    cases = [c for c in CASES if not given.words or any(word in c.work for word in given.words)]
    if not cases or given.rounds < 1:
        parser.error("that leaves nothing to time")
    too_slow = False
    with ExitStack() as stack:
        workers = []
        for released in (False, True):
            cache = stack.enter_context(tempfile.TemporaryDirectory())
            variables = ONE_THREAD | {"PREDPREY_KIT_CACHE": cache, "PREDPREY_KIT_PROGRESS": "0"}
            worker = release.start(WORKER, released=released, **variables)
            workers.append(stack.enter_context(worker))
        print(f"| Work | This checkout | {release.COMMIT} | Cost | Allowed |\n" + "|---" * 5 + "|")
        for work, allowed, code in cases:
            ours, theirs = best_times(workers, code, given.rounds)
            over = ours > allowed * theirs
            too_slow |= over
            cells = [work, entry(ours), entry(theirs), f"**{ours / theirs:.2f}×**"]
            print(f"| {' | '.join(cells)} | {allowed:g}×{' (exceeded)' * over} |", flush=True)
    return int(too_slow)


if __name__ == "__main__":
    sys.exit(main())
