"""Waiting for the first diagram, each time in a fresh process."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator

from common import Row, entry, race

PLAIN = "import numpy, sympy, numba, matplotlib.pyplot"
OURS = "import numpy as np, numba, predprey_kit as pk; pk.orbit_diagram, pk.Flow"
THEIRS = "import numpy as np, numba, pynamicalsys as ps"
TIMED = "\nimport time; began = time.perf_counter()\n{}\nprint(time.perf_counter() - began)"

# So few values and steps that nearly all of the time is compilation.
NEW_MODELS = {
    "flow": (
        """
model = pk.Flow({"x": "v", "v": "-k*v - x^3 + B*sin(t)"}, {"k": 0.1, "B": 1}, (1, 0), "2*pi")
pk.orbit_diagram(model, "B", np.linspace(1, 2, 8), sample="strobe", transient=10, keep=10)
""",
        """
@numba.njit
def rates(t, u, p):
    return np.array([u[1], -0.1 * u[1] - u[0] ** 3 + p[0] * np.sin(t)])
system = ps.ContinuousDynamicalSystem(None, rates, system_dimension=2, number_of_parameters=1)
system.integrator("rk45", rtol=1e-9, atol=1e-12)
for B in np.linspace(1, 2, 8):
    system.stroboscopic_map([1.0, 0.0], 10, 2 * np.pi, [B], 20 * np.pi)
""",
    ),
    "map": (
        """
model = pk.Map({"x": "x*exp(r*(1 - x) - y)", "y": "x*(1 - exp(-y))"}, {"r": 2}, (0.5, 0.5))
pk.orbit_diagram(model, "r", np.linspace(1, 3, 8), transient=100, keep=100)
""",
        """
@numba.njit
def step(u, p):
    return np.array([u[0] * np.exp(p[0] * (1 - u[0]) - u[1]), u[0] * (1 - np.exp(-u[1]))])
system = ps.DiscreteDynamicalSystem(None, step, system_dimension=2, number_of_parameters=1)
system.bifurcation_diagram([0.5, 0.5], 0, np.linspace(1, 3, 8), 200, transient_time=100)
""",
    ),
}
WARM = """
import numpy as np, predprey_kit as pk
model = pk.forced_leslie_gower()
pk.orbit_diagram(model, "w1", np.linspace(1, 4, 512), sample="strobe", transient=200).plot()
"""


def run(script: str, cache: str) -> str:
    variables = os.environ | dict.fromkeys(("PREDPREY_KIT_CACHE", "NUMBA_CACHE_DIR"), cache)
    variables["MPLBACKEND"] = "agg"
    del variables["PREDPREY_KIT_THREADS"]
    return subprocess.check_output([sys.executable, "-c", script], env=variables, text=True)


def cold(imports: str, script: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return float(run(imports + TIMED.format(script), cache))


def rows() -> Iterator[Row]:
    for kind, (mine, peer) in NEW_MODELS.items():
        times = [(cold(OURS, mine), cold(THEIRS, peer)) for _ in range(3)]
        ours, theirs = map(min, zip(*times, strict=True))
        work = f"a newly typed {kind} to its first diagram, empty cache, after imports"
        yield Row(work, entry(ours), "pynamicalsys, first call", entry(theirs), theirs / ours)
    with tempfile.TemporaryDirectory() as cache:
        ours, plain = race(lambda: run(WARM, cache), lambda: run(PLAIN, cache), rounds=7)
    work = "a fresh process to that 512-value diagram, plotted; warm cache, all cores"
    peer = "importing numpy, sympy, numba and pyplot"
    yield Row(work, entry(ours), peer, entry(plain), ours / plain, cost=True)
