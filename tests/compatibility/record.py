"""Record what a release promises, for the tests beside this file to hold ever after.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/compatibility/record.py NEW_FOLDER

It writes the release's public names to `interface.json`, its counts to `counts.json`, and a pickle
of each kind of model and result. A record is never rewritten.
"""

import ast
import inspect
import json
import math
import pickle
import re
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import predprey_kit as pk
from predprey_kit.teaching import masters

RELEASE = Path(pk.__file__).parents[1]
WHOLLY_PUBLIC = ("teaching.prose", "teaching.verdicts", "teaching.papers", "views.style")
LAGGED_LOGISTIC = ({"x": "r*x(t - 1)*(1 - x(t - 1))"}, {"r": 3.2}, 0.3)


def samples():
    """One small example of every kind of model and result, each with a known answer."""
    growth = pk.Flow({"x": "r*x*(1 - x)"}, {"r": 1}, start=0.1, labels={"x": "hares"})
    forced = pk.Flow({"x": "a*cos(t) - x"}, {"a": 1}, start=0.5, period="2*pi")
    epidemic = pk.Flow(
        {"S": "-b*S*I", "E": "b*S*I - E", "I": "E - g*I", "R": "g*I"},
        {"b": 2, "g": 0.5},
        start=(0.99, 0, 0.01, 0),
    )
    logistic = pk.Map({"x": "r*x*(1 - x)"}, {"r": 3.2}, start=0.3)
    crowded = pk.Map({"x": "r*x*(1 - x/K)"}, {"r": 3, "K": 1}, start=0.3)
    lagged = pk.DelayMap({"x": "a*x(t - 1) + x(t - r)/8"}, {"a": 0.25, "r": 2}, start=1)
    lake = pk.Flow(
        {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - m)"}, {"K": 2, "m": 0.4}, (1, 1)
    )
    circle = pk.Flow(
        {"x": "x*(m - x^2 - y^2) - y", "y": "y*(m - x^2 - y^2) + x"}, {"m": 0.25}, (0.5, 0)
    )
    turn = pk.Map(
        {
            "x": "(x*cos(a) - y*sin(a))*(1.25 - x^2 - y^2)",
            "y": "(x*sin(a) + y*cos(a))*(1.25 - x^2 - y^2)",
        },
        {"a": 2 * math.pi / 5},
        start=(0.4, 0),
    )
    wells = pk.Flow({"x": "x - x^3", "y": "-y"}, start=(0.5, 1))
    return {
        "flow": growth,
        "forced_flow": forced,
        "map": logistic,
        "delay_map": lagged,
        "run_of_flow": pk.simulate(growth, 5, samples=11),
        "run_of_forced_flow": pk.simulate(forced, 10, samples=11),
        "run_of_epidemic": pk.simulate(epidemic, 10, samples=11),
        "run_that_escapes": pk.simulate(pk.Flow({"x": "x^2"}, start=1), 2, samples=11),
        "run_of_map": pk.simulate(logistic.replace(r=4), 10),
        "run_of_delay_map": pk.simulate(lagged, 6),
        "equilibria": pk.equilibria(lake),
        "phase_plane": pk.phase_plane(circle, until=1),
        "routh_hurwitz": pk.routh_hurwitz(lake, at=(2 / 3, 10 / 9)),
        "jury": pk.jury(logistic, at=("1 - 1/r",)),
        "characteristic_roots": pk.characteristic_roots(lagged, at=(0,)),
        "spectrum": pk.lyapunov(logistic, length=200),
        "spectra": pk.lyapunov(logistic, "r", [2.5, 3.2], length=200),
        "orbit_diagram": pk.orbit_diagram(logistic, "r", [2.5, 2.8, 3.2], keep=4),
        "classification": pk.classify(logistic),
        "cycle_of_map": pk.periodic_orbit(logistic),
        "cycle_of_flow": pk.periodic_orbit(circle),
        "cycle_of_forced_flow": pk.periodic_orbit(forced),
        "bifurcations_of_map": pk.bifurcations(logistic, "r", (2.8, 3.5)),
        "bifurcations_of_flow": pk.bifurcations(lake, "K", (2, 2.5)),
        "regime_map": pk.regime_map(crowded, {"r": [2.5, 3.2, 3.5, 4], "K": [1, 2]}),
        "basins": pk.basins(wells, {"x": [-2, -0.5, 0.5, 2], "y": [-1, 1]}),
        "rotation_number": pk.rotation_number(turn),
        **shipped_models(),
        **further_runs(),
        **further_verdicts(logistic, crowded, lagged, forced, circle, turn),
        **further_bifurcations(logistic, circle),
        **fits(growth, logistic),
        "equilibria_of_map": pk.equilibria(logistic),
        "equivalent_map": pk.equivalent_map(lagged),
        "phase_plane_of_map": pk.phase_plane(turn, until=5),
    }


def shipped_models():
    names = "leslie_gower forced_leslie_gower holling_map delay_map lotka_volterra"
    names += " rosenzweig_macarthur logistic_map"
    return {f"shipped_{name}": getattr(pk, name)() for name in names.split()}


def further_runs():
    """Runs for which the engine keeps more than the state."""
    flows = {
        "in_a_trough": (pk.Flow({"x": "-1000*x*sin(t)"}, start=1), 2 * math.pi),
        "in_a_fed_trough": (pk.Flow({"x": "y - 100*x", "y": "-100*y"}, start=(0, 1)), 10),
        "with_a_switch": (pk.Flow({"x": "heaviside(t - 1) - x"}, start=0, max_step=0.5), 3),
        "past_zero": (pk.Flow({"x": "-x - 1"}, start=1), 2),
    }
    runs = {f"run_{name}": pk.simulate(*given, samples=11) for name, given in flows.items()}
    return runs | {
        "run_of_map_in_a_trough": pk.simulate(pk.Map({"x": "x*exp(r*(1 - x))"}, {"r": 10}, 0.1), 9),
        "run_of_map_that_escapes": pk.simulate(pk.Map({"x": "x^2"}, start=2), 20),
    }


def further_verdicts(logistic, crowded, lagged, forced, circle, turn):
    subjects = {
        "rest": logistic.replace(r=2.5),
        "chaos": logistic.replace(r=4),
        "escape": pk.Flow({"x": "x^2"}, start=1),
        "cycle": circle,
        "torus": turn.replace(a=1),
        "forced_flow": forced,
        "delay_map": lagged,
    }
    grid = {"r": [2.5, 3.2], "K": [1, 2, 3]}
    fates = {f"classification_of_{name}": pk.classify(model) for name, model in subjects.items()}
    return {name: replace(fate, points=fate.points[:50]) for name, fate in fates.items()} | {
        "spectrum_of_flow": pk.lyapunov(circle, length=200),
        "spectra_in_a_plane": pk.lyapunov(crowded, grid, length=200),
        "orbit_diagram_of_flow": pk.orbit_diagram(circle, "m", [0.25, 1], keep=4, carry="up"),
        "orbit_diagram_of_forced_flow": pk.orbit_diagram(
            forced, "a", [1, 2], keep=4, sample="strobe"
        ),
        "cycle_of_delay_map": pk.periodic_orbit(pk.DelayMap(*LAGGED_LOGISTIC)),
    }


def further_bifurcations(logistic, circle):
    # The periodic orbits x = 2 + sin(t) ± sqrt(m) meet in a fold at m = 0.
    pumped = pk.Flow({"x": "m - (x - 2 - sin(t))^2 + cos(t)"}, {"m": 0.25}, 2.5, period="2*pi")
    budworm = pk.Flow({"x": "r*x*(1 - x/k) - x^2/(1 + x^2)"}, {"r": 0.5, "k": 10})
    fed = pk.Map({"x": "r*x*(1 - x) + c"}, {"r": 2.5, "c": 0.01}, start=0.3)
    curves = pk.bifurcation_curves(budworm, {"k": (4, 8), "r": (0.5, 0.7)}, lines=3)
    flips = pk.bifurcations(logistic, "r", (2.9, 3.1))
    return {
        "bifurcations_with_cycles": pk.bifurcations(circle, "m", (-0.1, 0.25)),
        "bifurcations_of_forced_flow": pk.bifurcations(pumped, "m", (-0.2, 0.3)),
        "bifurcations_of_delay_map": pk.bifurcations(
            pk.DelayMap(*LAGGED_LOGISTIC), "r", (2.9, 3.1)
        ),
        "bifurcation": flips[0],
        "branch": next(branch for branch in flips.branches if branch.periods[0] == 2),
        "curves_of_flow": curves,
        "curves_of_map": pk.bifurcation_curves(fed, {"r": (2.5, 3.1), "c": (0.01, 0.05)}, lines=2),
        "curve": curves[0],
        "special_point": curves.points[0],
    }


def fits(growth, logistic):
    """Fits to exact orbits, with r = 2 and r = 2.5, each count 0.1% too high or too low."""
    steps = range(8)
    grown, mapped = [1 / (1 + 9 * math.exp(-t)) for t in steps], [0.1]
    for _ in steps[1:]:
        mapped.append(2.5 * mapped[-1] * (1 - mapped[-1]))

    def table(unit, exact):
        return {
            "t": [unit * n for n in steps],
            "x": [x + x * (-1) ** n / 1e3 for n, x in enumerate(exact)],
        }

    return {
        "fit_of_flow": pk.fit(growth, table(0.5, grown), search=False),
        "fit_of_map": pk.fit(logistic.replace(r=2.4), table(1, mapped), search=False),
    }


def shipped_counts():
    """The real counts. They are pandas tables, so their pickles name nothing of the kit's."""
    tables = {n: pk.counts(n) for n in ("hare_lynx", "paramecium_didinium", "paramecium_alone")}
    return {
        name: {"attrs": sorted(table.attrs), "csv": table.to_csv(index=False, lineterminator="\n")}
        for name, table in tables.items()
    }


def arguments(function):
    """A signature as text, without its types, and with `...` for each default."""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in inspect.signature(function).parameters.values()
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def members(cls):
    """The arguments of each public method of a class, and None for each other public member."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("predprey_kit")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    found = {name: getattr(cls, name, None) for name in sorted(names) if name[0] != "_"}
    return {
        name: arguments(member) if inspect.isfunction(member) else None
        for name, member in found.items()
        if ":meta private:" not in (inspect.getdoc(member) or "")
    }


def describe(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {}
    if inspect.isclass(thing):
        return {"call": arguments(thing), "members": members(thing)}
    return {"call": arguments(thing)} if callable(thing) else {}


def course_code():
    """The code of the notebooks and of the authoring guide."""
    paths = [*masters.master_paths(), RELEASE / "book" / "claims.ipynb"]
    cells = [masters.syntax(cell) for path in paths for cell in masters.read(path).cells]
    guide = (RELEASE / "book" / "authoring.md").read_text(encoding="utf-8")
    return [*cells, *map(ast.parse, re.findall(r"```python\n(.*?)```", guide, re.DOTALL))]


def public_names(nodes):
    names = {("predprey_kit", name) for name in pk.__all__}
    checks = import_module("predprey_kit.teaching.checks")
    names |= {(checks.__name__, name) for name in checks.__all__}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("predprey_kit"):
            names |= {(node.module, alias.name) for alias in node.names}
    for module in (import_module(f"predprey_kit.{name}") for name in WHOLLY_PUBLIC):
        for name, thing in vars(module).items():
            own = getattr(thing, "__module__", None) == module.__name__
            if name[0] != "_" and (own or name.isupper()) and name != "TYPE_CHECKING":
                names.add((module.__name__, name))
    return sorted(names)


def result_classes(examples):
    """The classes of the samples, of their parts, and of the widgets, by name.

    Where a class lives is not public. The pickles hold the places that must still resolve.
    """
    found = examples["bifurcations_of_map"]
    parts = [found[0], found.branches[0], examples["equilibria"][0]]
    parts += [examples["phase_plane"].orbits[0], pk.explore(examples["basins"].model)]
    parts += [pk.sliders(lambda ax, k: None, k=(0, 1))]
    return {type(thing).__name__: type(thing) for thing in (*examples.values(), *parts)}


def interface(examples):
    nodes = [node for tree in course_code() for node in ast.walk(tree)]
    chapters = " ".join(path.read_text(encoding="utf-8") for path in masters.master_paths())
    quoted = re.findall(r'claims(?:\[|\.table\()\\"(\w+)', chapters)
    names = {
        f"{module}:{name}": getattr(import_module(module), name)
        for module, name in public_names(nodes)
    }
    return {
        "names": {place: describe(thing) for place, thing in names.items()},
        "results": {name: members(cls) for name, cls in result_classes(examples).items()},
        "attributes": {
            name: sorted(key for key in vars(thing) if key[0] != "_")
            for name, thing in examples.items()
        },
        "exercises": {p: list(thing.answers) for p, thing in names.items() if p.endswith(":check")},
        "claims": {
            place: [claim.name for claim in thing if claim.name in quoted]
            for place, thing in names.items()
            if place.endswith(":claims")
        },
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    examples = samples()
    for name, example in examples.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(example))
    (folder / "counts.json").write_text(json.dumps(shipped_counts()) + "\n")
    (folder / "interface.json").write_text(json.dumps(interface(examples), indent=1) + "\n")
