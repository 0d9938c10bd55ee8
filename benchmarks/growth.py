"""Large jobs, in this checkout and in the last release: processor time and peak memory.

    python benchmarks/growth.py

Each job has a fresh process, one thread and an empty cache of kernels, and then another process
with that cache. Its time leaves out the imports, and its memory is the whole process's. It needs
Linux, and about a quarter of an hour.
"""

import sys
import tempfile

import release
from against_release import ONE_THREAD

SCRIPT = """
import resource, time
import numpy as np
import predprey_kit as pk

def competitors(n):
    rate = "x{{0}}*(1 - x{{0}} - 0.3*x{{1}} - 0.2*x{{2}})"
    return pk.Flow({{f"x{{i}}": rate.format(i, (i + 1) % n, (i - 1) % n) for i in range(n)}})

def patches(n):
    local = {{"x": "X*(1 - X/3) - X*Y/(1 + X)", "y": "Y*(X/(1 + X) - 0.4)"}}
    rates = {{
        f"{{s}}{{i}}": rate.replace("X", f"x{{i}}").replace("Y", f"y{{i}}")
        + f" + 0.01*({{s}}{{(i + 1) % n}} + {{s}}{{(i - 1) % n}} - 2*{{s}}{{i}})"
        for i in range(n) for s, rate in local.items()
    }}
    return pk.Flow(rates, start=np.linspace(1, 1.2, 2 * n))

random = np.random.default_rng(0)
t = np.sort(random.uniform(0, 20, 10_000))
counts = {{"t": t, "x": 500/(1 + 99*np.exp(-0.7*t)) * random.lognormal(0, 0.1, len(t))}}
pk.{tool}
began = time.process_time()
pk.{tool}({arguments})
print(time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
UPTAKE, GRAZING = "2*N*P/(1 + N)", "1.5*Z*(1 - exp(-P))"
PLANKTON = {
    "N": f"-{UPTAKE} + 0.1*P + g*Z + 0.3*{GRAZING}",
    "P": f"{UPTAKE} - 0.1*P - {GRAZING}",
    "Z": f"0.7*{GRAZING} - g*Z",
}
JOBS = {  # the tool, its arguments, and whether the release can do it
    "`equilibria` of 12 competitors, 4,096 roots": ("equilibria", "competitors(12)", True),
    "the same of 14, 16,384 roots": ("equilibria", "competitors(14)", False),
    "`fit` of a logistic to 10,000 rows": (
        "fit",
        'pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1, "K": 300}), counts',
        True,
    ),
    "a first run of 10 patches, 20 variables": ("simulate", "patches(10), 10", True),
    "`bifurcations` with a conserved total": (
        "bifurcations",
        f"pk.Flow({PLANKTON}, dict(g=0.5), start=(1.6, 0.3, 0.1)), 'g', (0.05, 1)",
        True,
    ),
}


def cost(tool: str, arguments: str, cache: str, released: bool = False) -> tuple[float, float]:
    script = SCRIPT.format(tool=tool, arguments=arguments)
    variables = ONE_THREAD | {"PREDPREY_KIT_CACHE": cache, "PREDPREY_KIT_PROGRESS": "0"}
    said = release.start(script, released=released, **variables).communicate()[0]
    seconds, megabytes = map(float, said.split() or sys.exit(f"{tool} failed, as shown above."))
    return seconds, megabytes


def main() -> None:
    print(
        f"| Work | This checkout | Once compiled | {release.COMMIT} | Ratio |\n" + "|---" * 5 + "|"
    )
    for work, (tool, arguments, compare) in JOBS.items():
        with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
            costs = [cost(tool, arguments, ours) for _ in range(2)]
            costs += [cost(tool, arguments, theirs, released=True)] if compare else []
        cells = [f"{seconds:.1f} s, {megabytes:,.0f} MB" for seconds, megabytes in costs]
        cells += [f"**{costs[2][0] / costs[0][0]:.1f}× as fast**"] if compare else ["not run", ""]
        print(f"| {work} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
