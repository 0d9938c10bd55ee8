"""Corrections reach a student's folder, and nothing of theirs is lost on the way."""

import json
import os
import shutil

import nbformat
import pytest
from nbformat import v4

from predprey_kit.teaching import cli, masters
from predprey_kit.teaching.editions import edition_files

NAME = "00_one.ipynb"


@pytest.fixture
def master(tmp_path, specimen_path, monkeypatch):
    path = tmp_path / NAME
    shutil.copy(specimen_path, path)
    monkeypatch.setattr(masters, "master_paths", lambda: [path])
    return path


@pytest.fixture
def folder(tmp_path, master):
    cli.main(["copy", str(tmp_path / "mine")])
    return tmp_path / "mine"


def edit(path, change):
    notebook = nbformat.read(path, as_version=4)
    change(notebook)
    path.write_text(json.dumps(notebook), encoding="utf-8")


def cell_with(notebook, words):
    return next(cell for cell in notebook.cells if words in cell.source)


def retype(notebook, old, new):
    cell = cell_with(notebook, old)
    cell.source = cell.source.replace(old, new)


def add_after(notebook, words, source):
    place = notebook.cells.index(cell_with(notebook, words)) + 1
    notebook.cells.insert(place, v4.new_code_cell(source))


def run_it(notebook):
    """What JupyterLab leaves after Shift+Enter down the whole page."""
    notebook.metadata.language_info.version = "3.11.7"
    for cell in notebook.cells:
        cell.metadata.update(editable=True, slideshow=cell.metadata.get("slideshow", {}))
        if cell.cell_type == "code":
            cell.execution_count, cell.outputs = 1, [v4.new_output("stream", text="ran")]
    notebook.cells.append(v4.new_code_cell(""))


def work(notebook):
    retype(notebook, "answer = ...", 'answer = "stable"')
    retype(notebook, "*Your working: double-click to write here.*", "Harvesting lowers r.")
    add_after(notebook, "The two levels", "my_own = 1")


def correct(notebook):
    retype(notebook, "Insects", "Moths")
    add_after(notebook, "Only for those", "brand_new = 2")


def sources(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells]


def copy(folder, capsys, *options):
    capsys.readouterr()
    assert cli.main(["copy", str(folder), *options]) == 0
    return capsys.readouterr().out


def test_reading_and_running_are_not_editing(folder, master, capsys):
    edit(folder / NAME, run_it)
    before = (folder / NAME).read_bytes()
    assert NAME not in copy(folder, capsys) and (folder / NAME).read_bytes() == before
    edit(master, correct)
    assert "Updated, since you had not edited" in copy(folder, capsys)
    notebook = masters.read(folder / NAME)
    assert cell_with(notebook, "Moths") and cell_with(notebook, "pk.Map").outputs[0].text == "ran"


def test_an_edited_chapter_is_told_of_a_newer_one_and_left_alone(folder, master, capsys):
    edit(folder / NAME, work)
    before = (folder / NAME).read_bytes()
    assert "no newer version" in copy(folder, capsys, "--update")
    edit(master, correct)
    assert "--update brings it in" in copy(folder, capsys)
    assert (folder / NAME).read_bytes() == before and not (folder / "backups").exists()


def expected_after_update(master):
    notebook = nbformat.reads(edition_files("study", [master])[NAME].decode(), as_version=4)
    work(notebook)
    return [cell.source for cell in notebook.cells]


def test_an_update_is_the_new_chapter_with_the_same_work_done_in_it(folder, master, capsys):
    edit(folder / NAME, work)
    before = (folder / NAME).read_bytes()
    edit(master, correct)
    assert "with your answers and cells kept" in copy(folder, capsys, "--update")
    assert sources(folder / NAME) == expected_after_update(master)
    assert [file.read_bytes() for file in (folder / "backups").iterdir()] == [before]
    assert "no newer version" in copy(folder, capsys, "--update")


def test_an_editor_that_drops_the_ids_loses_nothing(folder, master, capsys):
    def without_ids(notebook):
        retype(notebook, "answer = ...", 'answer = "stable"')
        notebook.nbformat_minor = 4
        for cell in notebook.cells:
            del cell["id"]

    edit(folder / NAME, without_ids)
    edit(master, correct)
    copy(folder, capsys, "--update")
    text = "\n".join(sources(folder / NAME))
    assert 'answer = "stable"' in text and "answer = ..." not in text
    assert "Moths" in text and "Insects" not in text


def test_where_both_changed_a_cell_both_versions_stay(folder, master, capsys):
    edit(folder / NAME, lambda n: (work(n), retype(n, "Insects", "Insects (ask about this)")))
    edit(master, lambda n: (correct(n), retype(n, "answer = ...", "slope = -0.9\nanswer = ...")))
    copy(folder, capsys, "--update")
    found = sources(folder / NAME)
    corrected = next(i for i, source in enumerate(found) if "Moths" in source)
    assert "ask about this" in found[corrected + 2]
    answered = next(i for i, source in enumerate(found) if 'answer = "stable"' in source)
    assert "slope = -0.9" in found[answered + 2]


def test_work_in_a_cell_that_the_course_removed_stays_and_a_deleted_cell_stays_out(
    folder, master, capsys
):
    edit(folder / NAME, lambda n: retype(n, "np.mean(orbit)", "np.median(orbit)"))
    edit(folder / NAME, lambda n: n.cells.remove(cell_with(n, "The two levels")))
    edit(master, lambda n: n.cells.remove(cell_with(n, "np.mean")))
    copy(folder, capsys, "--update")
    text = "\n".join(sources(folder / NAME))
    assert "np.median" in text and "The two levels" not in text


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b'{"cells": [1]}', b"\xff\xfe", b"{}"])
def test_a_file_that_is_no_notebook_is_never_touched(folder, master, capsys, content):
    (folder / NAME).write_bytes(content)
    edit(master, correct)
    assert "cannot be merged" in copy(folder, capsys, "--update")
    assert (folder / NAME).read_bytes() == content


@pytest.mark.parametrize("writes", range(3))
def test_an_interrupted_update_loses_nothing_and_can_be_finished(
    folder, master, capsys, monkeypatch, writes
):
    edit(folder / NAME, work)
    edit(master, correct)
    replace, left = os.replace, iter(range(writes))

    def interrupted(*paths):
        if next(left, None) is None:
            raise KeyboardInterrupt
        replace(*paths)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", interrupted)
        assert cli.main(["copy", str(folder), "--update"]) == 130
    assert "my_own = 1" in sources(folder / NAME) and not list(folder.rglob("*.partial"))
    copy(folder, capsys, "--update")
    assert sources(folder / NAME) == expected_after_update(master)
