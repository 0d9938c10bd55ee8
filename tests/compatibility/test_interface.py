"""Every call that a release accepted is still accepted."""

import inspect
import json
import pkgutil
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import predprey_kit as pk
from predprey_kit.teaching import cli, masters

record = runpy.run_path(str(Path(__file__).with_name("record.py")))
Kind = inspect.Parameter
STARRED = (Kind.VAR_POSITIONAL, Kind.VAR_KEYWORD)


def broken_calls(released, function):
    """The ways of calling the `released` signature that `function` refuses, or reads otherwise."""
    old, new = inspect.signature(eval(f"lambda {released[1:-1]}: 0")), inspect.signature(function)
    named = [p for p in old.parameters.values() if p.kind not in STARRED]
    needed = [p for p in named if p.default is p.empty]
    faults = []
    for given in (named, needed):
        for by_place in (
            {Kind.POSITIONAL_ONLY, Kind.POSITIONAL_OR_KEYWORD},
            {Kind.POSITIONAL_ONLY},
        ):
            placed = [p.name for p in given if p.kind in by_place]
            keywords = {p.name: p.name for p in given if p.kind not in by_place}
            try:
                bound = new.bind(*placed, **keywords).arguments
            except TypeError as error:
                faults.append(str(error))
            else:
                faults += [f"{name} has moved" for name in placed if bound.get(name) != name]
    stars = [{p.kind for p in side.parameters.values()} & set(STARRED) for side in (old, new)]
    return faults + [f"no {kind.description} arguments" for kind in stars[0] - stars[1]]


@pytest.mark.parametrize(
    ("function", "breaks"),
    [
        (lambda a, b=1, new=2, *, c=3, other=4, **more: 0, False),
        (lambda b, a=1, *, c=3, **more: 0, True),
        (lambda renamed, b=1, *, c=3, **more: 0, True),
        (lambda a, b, *, c=3, **more: 0, True),
        (lambda a, new=2, b=1, *, c=3, **more: 0, True),
        (lambda a, *, b=1, c=3, **more: 0, True),
        (lambda a, b=1, *, c=3, needed, **more: 0, True),
        (lambda a, b=1, *, c=3: 0, True),
    ],
)
def test_the_comparison_tells_an_addition_from_a_break(function, breaks):
    assert bool(broken_calls("(a, b=..., *, c=..., **more)", function)) == breaks


def assert_members(cls, promised):
    present = record["members"](cls)
    for name, call in promised.items():
        assert name in present or hasattr(cls, name), f"{cls.__name__}.{name} is gone"
        if call is not None:
            assert not broken_calls(call, getattr(cls, name)), f"{cls.__name__}.{name}"


def test_every_public_name_takes_its_arguments(released):
    for place, promised in released["names"].items():
        thing = pkgutil.resolve_name(place)
        if "call" in promised:
            assert not broken_calls(promised["call"], thing), place
        if "members" in promised:
            assert_members(thing, promised["members"])
        module, _, name = place.partition(":")
        assert module != "predprey_kit" or name in pk.__all__


@pytest.fixture(scope="module")
def samples():
    return record["samples"]()


def test_every_result_keeps_its_members(released, samples):
    classes = record["result_classes"](samples)
    for place, promised in released["results"].items():
        assert_members(classes[place.rpartition(":")[2]], promised)


def test_the_same_calls_give_results_with_the_same_attributes(released, load, samples):
    for name, attributes in released["attributes"].items():
        assert isinstance(load(name), type(samples[name])), name
        assert not [key for key in attributes if not hasattr(samples[name], key)], name


@pytest.mark.releases("6e27ab4")
def test_the_real_counts_are_the_same(record_folder):
    promised = json.loads((record_folder / "counts.json").read_text(encoding="utf-8"))
    present = record["shipped_counts"]()
    for name, table in promised.items():
        assert present[name]["csv"] == table["csv"]
        assert set(table["attrs"]) <= set(present[name]["attrs"])


def test_every_exercise_and_quoted_claim_keeps_its_name(released):
    assert len(released["exercises"]) >= 6 and len(released["claims"]) == 4
    for place, names in released["exercises"].items():
        check = pkgutil.resolve_name(place)
        assert {check(name, ...).status for name in names} == {"untried"}, place
    for place, names in released["claims"].items():
        assert set(names) <= {claim.name for claim in pkgutil.resolve_name(place)}, place


@pytest.mark.parametrize(
    ("line", "slides", "passed_on"),
    [
        ("copy here", False, None),
        ("copy here --edition study", False, None),
        ("copy here --edition lecture", True, None),
        ("lab here --edition lecture", True, []),
        ("lab here --port 8899 --ip 127.0.0.1", False, ["--port=8899", "--ip=127.0.0.1"]),
        ("lab here --no-browser --Some.option=1", False, ["--no-browser", "--Some.option=1"]),
    ],
)
def test_the_command_line(line, slides, passed_on, tmp_path, monkeypatch):
    launched = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_become", lambda command: launched.append(command) or 0)
    assert cli.main(shlex.split(line)) == 0
    assert ("rise" in masters.read(tmp_path / "here/00_primer.ipynb").metadata) == slides
    assert not launched if passed_on is None else set(passed_on) <= set(launched[0])


def test_the_guides_command_tidies_a_master(root, tmp_path, monkeypatch):
    tidy, copy = masters.read(root / "notebooks/00_primer.ipynb"), tmp_path / "copy.ipynb"
    copy.write_bytes(masters.as_bytes(tidy).replace(b'_count": null', b'_count": 7'))
    monkeypatch.setattr("sys.argv", ["masters", str(copy)])
    monkeypatch.delitem(sys.modules, masters.__name__)
    runpy.run_module("predprey_kit.teaching.masters", run_name="__main__")
    assert masters.read(copy) == tidy
