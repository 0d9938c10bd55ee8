"""Short errors, folded output and the record of progress, in a real kernel."""

import re

import pytest
from nbformat import v4

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions.study import FOLDED
from predprey_kit.teaching.progress import RECORD

SHOWN = "print('<b>')\nplt.plot([1, 2])\npk.show('Up.', alt='A line')\nhalf = sympy.S(1) / 2\nhalf"
CELLS = {
    "too soon": f"{FOLDED}\n{SHOWN}",
    "import": "import matplotlib.pyplot as plt, sympy\nimport predprey_kit as pk",
    "slip": "rate = 1\nmodel = pk.Flow({'x': '2x'})",
    "whole": "%tb",
    "in a function": "def mine():\n    return pk.logistic_map(rr=3)\n\nmine()",
    "own fault": "def draw(ax, k=1):\n    return int('one')\n\npk.sliders(draw, k=(0, 2))",
    "our fault": "from predprey_kit.analysis.result import readable\nreadable(object())",
    "folded": f"{FOLDED}\n{SHOWN}",
    "magic": f"%%folded A label\n{SHOWN}",
    "quiet": f"{FOLDED}\nhalf;",
    "folded slip": f"{FOLDED}\npk.Flow({{'x': '2x'}})",
    "magic slip": "%%folded\npk.Flow({'x': '2x'})",
    "after": "half * 2",
    "answers": "from predprey_kit.teaching.answers.primer import check\n"
    "check('doubling_time', 'ln 2'), check('ricker_flip', 7);",
    "overview": "from predprey_kit.teaching.overview import Overview\nOverview()",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory, run_notebook):
    folder = tmp_path_factory.mktemp("student")
    (folder / RECORD).write_text("{}")
    cells = [v4.new_code_cell(source) for source in CELLS.values()]
    notebook = v4.new_notebook(cells=cells, metadata=masters.METADATA)
    run_notebook(notebook, folder, allow_errors=True)
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def report(outputs):
    (error,) = (output for output in outputs if output.output_type == "error")
    return re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback)).splitlines()


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("slip", "model = pk.Flow({'x': '2x'})"),
        ("in a function", "return pk.logistic_map(rr=3)"),
        ("folded slip", "pk.Flow({'x': '2x'})"),
        ("magic slip", "pk.Flow({'x': '2x'})"),
    ],
)
def test_bad_input_shows_the_users_line_and_one_sentence(outputs, name, line):
    own, sentence = report(outputs[name])
    assert own.endswith(line) and sentence.startswith("ValueError: ")
    assert outputs[name][-1].ename == "ValueError"


@pytest.mark.parametrize("name", ["whole", "own fault", "our fault"])
def test_a_real_fault_keeps_its_traceback(outputs, name):
    lines = report(outputs[name])
    assert len(lines) > 8 and any("predprey_kit" in line for line in lines)


def test_a_folded_cell_that_is_run_first_says_to_run_the_set_up(outputs):
    (sentence,) = report(outputs["too soon"])
    assert "'plt' is not defined" in sentence and "set-up cell" in sentence


@pytest.mark.parametrize("name", ["folded", "magic"])
def test_a_folded_cell_runs_and_shows_everything_behind_one_fold(outputs, name):
    (output,) = outputs[name]
    page = output.data["text/html"]
    assert page.startswith("<details") and page.endswith("</details>")
    assert all(part in page for part in ("&lt;b&gt;", 'alt="A line"', r"\frac{1}{2}"))
    assert outputs["after"][0].data["text/plain"] == "1" and not outputs["quiet"]


def test_the_overview_ticks_the_right_answers_only(outputs):
    data = outputs["overview"][0].data
    assert data["text/html"].count("✓") == 1 and ": 1 of " in data["text/plain"].splitlines()[0]
