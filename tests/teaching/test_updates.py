"""Corrections reach a student's folder, and nothing of theirs is lost on the way."""

import hashlib
import json
import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat import v4
from nbformat.sign import NotebookNotary

from predprey_kit.teaching import cli, masters, progress
from predprey_kit.teaching.editions import edition_files

NAME = "00_one.ipynb"


@pytest.fixture(autouse=True)
def own_signatures(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))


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
    assert "empty or damaged" in copy(folder, capsys)
    edit(master, correct)
    said = copy(folder, capsys, "--update")
    assert "empty or damaged" in said and "edited" not in said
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


def leave_only_text(notebook):
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = str(number), {}


@pytest.mark.parametrize("recorded", [True, False])
def test_a_backup_that_is_put_back_is_corrected_again(folder, master, capsys, recorded):
    edit(folder / NAME, work)
    edit(master, correct)
    copy(folder, capsys, "--update")
    shutil.copy(next((folder / "backups").iterdir()), folder / NAME)
    if not recorded:
        (folder / progress.RECORD).unlink()
    assert "--update brings it in" in copy(folder, capsys)
    copy(folder, capsys, "--update")
    assert sources(folder / NAME) == expected_after_update(master)


def test_with_nothing_left_but_the_text_a_correction_still_arrives(folder, master, capsys):
    edit(folder / NAME, lambda n: (work(n), leave_only_text(n)))
    (folder / progress.RECORD).unlink()
    edit(master, correct)
    copy(folder, capsys, "--update")
    text = "\n".join(sources(folder / NAME))
    once = ("Moths", "brand_new", 'answer = "stable"', "Harvesting lowers", "my_own", "The two lev")
    assert [text.count(words) for words in once] == [1] * len(once)


def test_a_real_formatter_makes_no_edit(folder, master, capsys):
    before = sources(folder / NAME)
    style = ["--line-length=30", "--config", "format.quote-style='single'", "--no-cache"]
    subprocess.run([sys.executable, "-m", "ruff", "format", *style, folder / NAME], check=True)
    assert sources(folder / NAME) != before and NAME not in copy(folder, capsys)
    edit(master, lambda n: retype(n, "range(40)", "range(50)"))
    assert "had not edited" in copy(folder, capsys)
    text = "\n".join(sources(folder / NAME))
    assert "range(50)" in text and text.count("def years") == 1


@pytest.mark.parametrize("tool", [lambda notebook: None, leave_only_text])
def test_a_moved_cell_stays_where_it_was_put_and_a_deleted_one_stays_out(
    folder, master, capsys, tool
):
    def rearrange(notebook):
        notebook.cells.remove(cell_with(notebook, "The two levels"))
        notebook.cells.append(notebook.cells.pop(3))

    edit(folder / NAME, lambda n: (rearrange(n), tool(n)))
    assert "no newer version" in copy(folder, capsys, "--update")
    edit(master, correct)
    copy(folder, capsys, "--update")
    right = nbformat.reads(edition_files("study", [master])[NAME].decode(), as_version=4)
    rearrange(right)
    assert sources(folder / NAME) == [cell.source for cell in right.cells]
    assert "Moths" in right.cells[-1].source


@pytest.mark.parametrize(
    ("old", "new", "asks_anew"),
    [
        ('# "stable" or', '# the word "stable" or', True),
        ('"stability", answer)', '"stability", answer.strip())', True),
        ("at $r = 2.9$?", "at $r = 3.1$?", True),
        ("Exercise 1 ", "Exercise 7 ", False),
    ],
)
def test_a_corrected_exercise_shows_its_correction_and_loses_its_old_verdict(
    folder, master, capsys, monkeypatch, old, new, asks_anew
):
    monkeypatch.chdir(folder)
    progress.record("one", "stability")
    edit(folder / NAME, lambda n: (work(n), run_it(n)))
    answer = cell_with(masters.read(folder / NAME), 'answer = "stable"').source
    edit(master, lambda n: retype(n, old, new))
    assert ("notice" in copy(folder, capsys, "--update")) == asks_anew
    notebook = masters.read(folder / NAME)
    assert cell_with(notebook, new) and bool(cell_with(notebook, answer).outputs) != asks_anew
    assert progress.answered() == ["one stability"] and bool(progress.reworded()) == asks_anew
    progress.record("one", "stability")
    assert not progress.reworded()


def test_only_an_exercise_is_called_one(folder, master, capsys):
    edit(folder / NAME, lambda n: retype(n, "3.2}", "3.5}"))
    edit(master, lambda n: retype(n, "start=(0.1,)", "start=(0.2,)"))
    copy(folder, capsys, "--update")
    found = sources(folder / NAME)
    at = next(i for i, source in enumerate(found) if "start=(0.2,)" in source)
    assert "exercise" not in found[at + 1] and "3.5}" in found[at + 2]


@pytest.mark.parametrize("trusted", [True, False])
def test_a_notebook_is_as_trusted_as_it_was(folder, master, capsys, trusted):
    edit(folder / NAME, lambda n: (work(n), run_it(n)))
    if trusted:
        NotebookNotary().sign(masters.read(folder / NAME))
    edit(master, correct)
    assert "backups" in copy(folder, capsys, "--update")
    assert NotebookNotary().check_signature(masters.read(folder / NAME)) == trusted


def test_a_lecturers_notes_and_slide_types_follow_their_cells(tmp_path, master, capsys):
    def prepare(notebook):
        retype(notebook, "Insects", "(Ask them.) Insects")
        cell_with(notebook, "The fixed point is").metadata.slideshow.slide_type = "slide"

    def revise(notebook):  # notes are named after the slide that follows them
        cell_with(notebook, "as a fraction of its ceiling").id = "another"
        retype(notebook, "and the slope there", "where the slope")

    copy(tmp_path / "talks", capsys, "--edition", "lecture")
    edit(tmp_path / "talks" / NAME, prepare)
    edit(master, revise)
    assert "notice" not in copy(tmp_path / "talks", capsys, "--update")
    notebook = masters.read(tmp_path / "talks" / NAME)
    (notes,) = (cell for cell in notebook.cells if "Insects" in cell.source)
    assert "Ask them" in notes.source and notes.metadata.slideshow.slide_type == "notes"
    assert cell_with(notebook, "where the slope").metadata.slideshow.slide_type == "slide"


def test_another_notebook_under_a_chapters_name_is_not_merged(folder, master, capsys):
    nbformat.write(v4.new_notebook(cells=[v4.new_code_cell("thesis = 1")]), folder / NAME)
    assert "cannot be merged" in copy(folder, capsys, "--update")
    assert sources(folder / NAME) == ["thesis = 1"]


def test_work_in_a_paired_text_file_is_synced_before_an_update(folder, master, capsys):
    edit(folder / NAME, lambda n: n.metadata.update(jupytext={"formats": "ipynb,py"}))
    twin = (folder / NAME).with_suffix(".py")
    twin.write_text("# newer work")
    edit(master, correct)
    os.utime(folder / NAME, (0, 0))
    assert "are newer: run `jupytext --sync`" in copy(folder, capsys, "--update")
    assert b"Moths" not in (folder / NAME).read_bytes()
    os.utime(twin, (0, 0))
    assert "Before you open these, run `jupytext --sync`" in copy(folder, capsys, "--update")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_is_read_however_an_editor_saved_it(folder, master, capsys, encoding):
    edit(folder / NAME, work)
    bare = json.loads((folder / NAME).read_bytes())["cells"]
    cells = [{"cell_type": cell["cell_type"], "source": cell["source"]} for cell in bare]
    (folder / NAME).write_text(json.dumps({"cells": cells}, indent=1), encoding, newline="\r\n")
    edit(master, correct)
    copy(folder, capsys, "--update")
    assert sources(folder / NAME) == expected_after_update(master)


def test_the_second_releases_record_is_enough_for_a_chapter_of_ones_own(folder, master, capsys):
    """That release stamped nothing, and recorded each cell's id and this digest."""

    def digest(cell):
        content = [cell.cell_type, cell.source, sorted(masters.tags(cell)), ""]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]

    def as_it_was(notebook):
        for number, cell in enumerate(notebook.cells):
            cell.id = str(number)
            del cell.metadata["predprey_kit"]

    cells = {NAME: [[cell.id, digest(cell)] for cell in masters.read(folder / NAME).cells]}
    record = {"edition": "study", "written": {NAME: ""}, "cells": cells}
    (folder / progress.RECORD).write_text(json.dumps(record))
    edit(folder / NAME, lambda n: (as_it_was(n), work(n)))
    edit(master, correct)
    copy(folder, capsys, "--update")
    assert sources(folder / NAME) == expected_after_update(master)
