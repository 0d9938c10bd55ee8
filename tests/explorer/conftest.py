"""Without node these tests skip, unless PREDPREY_KIT_REQUIRE_BROWSER is set."""

import shutil

import harness
import pytest

import predprey_kit as pk


@pytest.fixture(scope="session")
def compute(unavailable, tmp_path_factory):
    """`compute(...)` takes the arguments of `pk.explore`, and gives a `harness.Computed`."""
    node = shutil.which("node") or unavailable(
        "node was not found: install Node.js to test the explorer's numbers."
    )
    file = tmp_path_factory.mktemp("node") / "explorer.cjs"
    file.write_text(harness.script(), encoding="utf-8")
    return lambda *given, **options: harness.Computed([node, file], pk.explore(*given, **options))
