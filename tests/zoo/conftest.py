"""Lets the tests here import the zoo and its oracle, and run a model on either side."""

import sys
from pathlib import Path

import pytest

import predprey_kit as pk

sys.path.insert(0, str(Path(__file__).parent))


@pytest.fixture(params=["python", "page"])
def end_of(request):
    """`end_of(model, until)` is the last state of a run of which nothing had to be said."""

    def in_python(model, until):
        run = pk.simulate(model, until)
        assert not run.notes
        return run.states[-1]

    def on_the_page(model, until):
        return request.getfixturevalue("compute")(model, transient=0, length=until).orbit()[1][-1]

    return in_python if request.param == "python" else on_the_page
