"""What each release promised, as `record.py` wrote it down."""

import json
import pickle
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = ("0.1.0", "6e27ab4")  # the second also called itself 0.1.0, so it goes by its commit


def pytest_generate_tests(metafunc):
    """Run a test for each release, or for those that its `releases` mark names."""
    if "release" not in metafunc.fixturenames:
        return
    mark = metafunc.definition.get_closest_marker("releases")
    releases = mark.args if mark else RELEASES
    if "sample" in metafunc.fixturenames:
        pairs = [(r, file.stem) for r in releases for file in sorted((HERE / r).glob("*.pickle"))]
        metafunc.parametrize(("release", "sample"), pairs)
    else:
        metafunc.parametrize("release", releases)


def pytest_configure(config):
    config.addinivalue_line("markers", "releases(*names): the records that hold what a test needs")


@pytest.fixture
def record_folder(release):
    return HERE / release


@pytest.fixture
def released(record_folder):
    return json.loads((record_folder / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture
def load(record_folder):
    """`load("run_of_flow")` reads the release's pickle of that name."""
    return lambda name: pickle.loads((record_folder / f"{name}.pickle").read_bytes())
