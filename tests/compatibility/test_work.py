"""A reader's work under an earlier release is still there: in their folders, and in their browser.

The first release kept no progress and stored nothing in the browser.
`tests/browser/test_answering.py` opens the built book with the second one's storage.
"""

import json
import zipfile
from functools import cache
from importlib import import_module

import pytest
from nbformat import v4

from predprey_kit.teaching import cli, masters, progress
from predprey_kit.teaching.checks import judge
from predprey_kit.teaching.editions import edition_files
from predprey_kit.teaching.editions.files import read_notebook
from predprey_kit.teaching.editions.folder import read_record
from predprey_kit.teaching.editions.versions import released, version_of
from predprey_kit.teaching.outline import prediction
from predprey_kit.teaching.overview import Overview

ANSWERED = {"0.1.0": 0, "6e27ab4": 2}  # exercises in each chapter


@pytest.fixture(autouse=True)
def own_signatures(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))


@pytest.fixture(params=["study", "lecture"])
def folder(request, record_folder, tmp_path):
    """A folder as the release wrote it."""
    with zipfile.ZipFile(record_folder / "folders.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path / request.param


@cache
def todays(edition):
    return edition_files(edition, masters.master_paths())


@pytest.fixture
def copy(folder, capsys, monkeypatch):
    """Run `predprey-kit copy` on the folder, and return what it prints."""
    monkeypatch.setattr(cli, "edition_files", lambda edition, _: todays(edition))

    def run(*options):
        assert cli.main(["copy", str(folder), *options]) == 0
        return capsys.readouterr().out

    return run


def edit(path, change):
    notebook = v4.reads(path.read_text(encoding="utf-8"))
    change(notebook)
    path.write_text(json.dumps(notebook), encoding="utf-8")


def sources(path):
    return [cell.source for cell in v4.reads(path.read_text(encoding="utf-8")).cells]


def test_the_package_knows_each_released_cell(release, folder):
    """`released.json` lists `as_text(version_of(notebook))` for each of these files."""
    paths = list(folder.glob("*.ipynb"))
    assert len(paths) >= 6
    for path in paths:
        assert version_of(read_notebook(path.read_bytes())) in released(folder.name, path.name)


@pytest.mark.parametrize("stripped", [False, True])
def test_a_folder_that_was_only_run_becomes_todays(folder, copy, stripped):
    def run_it(notebook):
        """What JupyterLab leaves after Shift+Enter down the whole page."""
        notebook.metadata.language_info.version = "3.11.7"
        for cell in notebook.cells:
            cell.metadata.update(editable=True, slideshow=cell.metadata.get("slideshow", {}))
            if cell.cell_type == "code":
                cell.execution_count, cell.outputs = 1, [v4.new_output("stream", text="ran")]
        notebook.cells.append(v4.new_code_cell(""))
        for number, cell in enumerate(notebook.cells if stripped else []):
            cell.id, cell.metadata = str(number), {}  # nbstripout numbers the cells like this

    for path in folder.glob("*.ipynb"):
        edit(path, run_it)
    assert "you have edited" not in copy()
    today = todays(folder.name)
    for name in [name for name in today if name.endswith(".ipynb")]:
        fresh = [cell.source for cell in v4.reads(today[name].decode()).cells]
        assert list(filter(None, sources(folder / name))) == list(filter(None, fresh))


@pytest.mark.parametrize("recorded", [True, False])
def test_an_edited_folder_loses_nothing(folder, copy, recorded, monkeypatch):
    typed, today = {}, dict(todays(folder.name))

    def write_all_over(notebook):
        for number, cell in enumerate(notebook.cells):
            if number % 9 == 0 or {"exercise", "live"} & set(masters.tags(cell)):
                cell.source += f"\n# mine, {number}"
        notebook.cells.insert(40, v4.new_markdown_cell("# mine, added"))
        typed[path.name] = [cell.source for cell in notebook.cells if "# mine" in cell.source]

    # A correction to every notebook, so that each must be merged however little it has changed.
    for name in [name for name in today if name.endswith(".ipynb")]:
        notebook = v4.reads(today[name].decode())
        notebook.cells.append(v4.new_markdown_cell("A correction.", id="correction"))
        today[name] = masters.as_bytes(notebook)
    monkeypatch.setattr(cli, "edition_files", lambda *_: today)
    for path in folder.glob("*.ipynb"):
        edit(path, write_all_over)
    if not recorded:
        (folder / progress.RECORD).unlink()
    typed = {name: cells for name, cells in typed.items() if name in today}
    before = {name: (folder / name).read_bytes() for name in typed}
    assert len(before) >= 6 and "--update" in copy("--edition", folder.name)
    assert before == {name: (folder / name).read_bytes() for name in typed}
    copy("--edition", folder.name, "--update")
    for name, cells in typed.items():
        now = sources(folder / name)
        assert sorted(source for source in now if "# mine" in source) == sorted(cells)
        assert "A correction." in now
    assert {file.read_bytes() for file in (folder / "backups").iterdir()} == set(before.values())


def test_a_folder_keeps_its_edition_and_its_ticks_and_gains_more(
    release, folder, copy, monkeypatch
):
    def ticks():
        return [marks.count("✓") for _, _, marks in Overview().rows[:7]]

    assert read_record(folder)[0] == folder.name
    copy("--update")
    monkeypatch.chdir(folder)
    expected = [ANSWERED[release]] * 7
    assert ticks() == expected
    check = import_module("predprey_kit.teaching.answers.primer").check
    name, answer = list(check.answers.items())[-1]
    assert check(name, answer().right)
    assert ticks() == [expected[0] + 1, *expected[1:]]


@pytest.mark.releases("6e27ab4")
def test_the_browsers_answers_are_still_the_right_ones(record_folder):
    """A prediction is stored as its cell's id and the number of an option, so neither may move."""
    stored = json.loads((record_folder / "browser.json").read_text(encoding="utf-8"))
    cells = {p.stem: {c.id: c for c in masters.read(p).cells} for p in masters.master_paths()}
    kinds = set()
    for key, value in stored.items():
        _, chapter, kind, *name = key.split(":")
        kinds.add(kind)
        if kind == "prediction":
            options = prediction(cells[chapter][name[0]].source)[1]
            assert options[int(value)].right if options else value == "0", key
        elif kind == "typed":
            check = import_module(f"predprey_kit.teaching.answers.{chapter[3:]}").check
            assert judge(check.answers[name[0]](), value), key
    assert kinds == {"prediction", "typed", "done", "sitting"}
