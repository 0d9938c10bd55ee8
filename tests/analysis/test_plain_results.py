"""Results hold only data, and views only draw it."""

import ast
import dataclasses
import io
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import predprey_kit as pk
from predprey_kit.analysis.result import Result
from predprey_kit.engine.orbits import Orbits
from predprey_kit.systems import Model

LAKE = pk.rosenzweig_macarthur()
GROWTH = pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1, "K": 300})
BUDWORM = pk.Flow({"x": "r*x*(1 - x/k) - x^2/(1 + x^2)"}, {"r": 0.5, "k": 10})
CALLS = {
    "bifurcations": lambda: pk.bifurcations(LAKE, "K", (2, 3)),
    "flips": lambda: pk.bifurcations(pk.logistic_map(), "r", (2.8, 3.5)),
    "curves": lambda: pk.bifurcation_curves(BUDWORM, {"k": (2, 20), "r": (0.1, 1)}, lines=2),
    "cycle": lambda: pk.periodic_orbit(LAKE.replace(K=3)),
    "plane": lambda: pk.phase_plane(LAKE, until=5),
    "fit": lambda: pk.fit(GROWTH, pk.counts("paramecium_alone"), search=False),
    "conditions": lambda: pk.jury(pk.logistic_map(), at=("1 - 1/r",)),
    "roots": lambda: pk.characteristic_roots(pk.DelayMap({"x": "x(t - 2)/2"}), at=(0,)),
}
PARTS = {"Conditions", "Outline", "Path"}  # plain data, though not made from Result


@pytest.fixture(scope="module", params=CALLS)
def result(request):
    return CALLS[request.param]()


def is_data(thing):
    is_class = isinstance(thing, type)
    return is_class and (issubclass(thing, Result | Model) or thing.__name__ in PARTS)


def machinery_in(thing):
    """Whatever of the kit's own a pickle names, other than models and results."""
    named = []

    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            if module.startswith("predprey_kit") and not is_data(found):
                named.append(name)
            return found

    Reader(io.BytesIO(pickle.dumps(thing))).load()
    return named


def test_a_result_holds_only_data(result):
    assert not machinery_in(result)
    assert machinery_in([result, pk.simulate]) == ["simulate"]


def test_a_result_is_frozen_and_can_be_replaced(result):
    assert repr(dataclasses.replace(result)) == repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.model = LAKE


def test_drawing_follows_no_orbit(result, monkeypatch):
    monkeypatch.delattr(Orbits, "__len__")
    monkeypatch.delattr(Model, "rhs")
    assert not hasattr(result, "plot") or result.plot().has_data()


def test_views_import_results_and_no_machinery():
    helpers = {"readable", "plane_of"}  # which write a number, and read two names
    for file in (Path(pk.__file__).parent / "views").glob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module:
                module = node.module.removeprefix("predprey_kit.")
                assert not module.startswith(("engine", "scipy")), file.name
                for name in (a.name for a in node.names if module.startswith("analysis")):
                    thing = getattr(import_module(f"predprey_kit.{module}"), name)
                    assert name in helpers or is_data(thing), (file.name, name)


RECORDS = Path(__file__).parents[1] / "compatibility"
STORED = ("bifurcation*", "branch", "curve*", "cycle_*", "fit_*", "phase_plane*")


@pytest.mark.parametrize(
    "file",
    [file for name in STORED for file in sorted(RECORDS.glob(f"*/{name}.pickle"))],
    ids=lambda file: f"{file.parent.name}-{file.stem}",
)
def test_a_released_result_becomes_plain(file):
    old = pickle.loads(file.read_bytes())
    assert not machinery_in(old)
    assert repr(dataclasses.replace(old)) == repr(old)


@pytest.mark.parametrize("release", ["0.1.0", "6e27ab4"])
def test_released_branches_are_drawn_where_they_belong(release):
    found = pickle.loads((RECORDS / release / "bifurcations_of_map.pickle").read_bytes())
    lines = {line.get_label(): line.get_xydata() for line in found.plot().lines}
    r, x = lines["stable"][lines["stable"][:, 0] < 3.44].T
    once = r * x * (1 - x)
    assert r * once * (1 - once) == pytest.approx(x, abs=1e-5)
    assert np.abs(once - x)[r > 3.01].min() > 0.01  # the fixed point is no longer stable there


@pytest.mark.parametrize("release", ["0.1.0", "6e27ab4"])
def test_a_released_orbit_can_be_passed_back(release):
    cycle = pickle.loads((RECORDS / release / "cycle_of_map.pickle").read_bytes())
    found = pk.bifurcations(cycle.model, "r", (3.1, 3.5), follow=[cycle], doublings=0)
    assert found.values == pytest.approx([1 + 6**0.5])
    assert pk.periodic_orbit(cycle.model, 2, guess=cycle.state).multipliers == pytest.approx([0.16])
