import errno
import os
import runpy
from pathlib import Path

import pytest

from predprey_kit.teaching import cli, masters
from predprey_kit.teaching.editions.folder import RECORD


@pytest.fixture(autouse=True)
def chapters(tmp_path, specimen_path, monkeypatch):
    """Two masters that a test may revise, in place of the course's."""
    (tmp_path / "masters").mkdir()
    paths = [tmp_path / "masters" / name for name in ("00_one.ipynb", "01_two.ipynb")]
    for path in paths:
        path.write_bytes(specimen_path.read_bytes())
    monkeypatch.setattr(masters, "master_paths", lambda: paths)
    monkeypatch.chdir(tmp_path)
    return paths


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "mes études" / "année 1"


@pytest.fixture
def launched(monkeypatch):
    commands = []
    monkeypatch.setattr(cli, "_become", lambda command: commands.append(command) or 0)
    return commands


def revise(paths):
    for path in paths:
        path.write_bytes(path.read_bytes().replace(b"Insects", b"Moths"))


def test_an_update_refreshes_untouched_files_and_keeps_edited_ones(folder, chapters, capsys):
    assert cli.main(["copy", str(folder)]) == 0
    (folder / "00_one.ipynb").write_text("my work")
    revise(chapters)
    for _ in range(2):
        capsys.readouterr()
        assert cli.main(["copy", str(folder)]) == 0
        kept = capsys.readouterr().out.partition("Kept")[2]
        assert "00_one" in kept and "01_two" not in kept
        assert (folder / "00_one.ipynb").read_text() == "my work"
        assert b"Moths" in (folder / "01_two.ipynb").read_bytes()


@pytest.mark.parametrize("record", ["", "[]", '{"edition": 1, "written": 2}'])
def test_without_its_record_it_overwrites_nothing(folder, chapters, record):
    cli.main(["copy", str(folder)])
    (folder / RECORD).write_text(record)
    (folder / "01_two.ipynb").unlink()
    mine = (folder / "00_one.ipynb").read_bytes().replace(b"answer = ...", b"answer = 1")
    (folder / "00_one.ipynb").write_bytes(mine)
    revise(chapters)
    assert cli.main(["copy", str(folder)]) == 0
    assert (folder / "00_one.ipynb").read_bytes() == mine
    assert b"Moths" in (folder / "01_two.ipynb").read_bytes()


def test_editions_do_not_mix(folder):
    cli.main(["copy", str(folder), "--edition", "lecture"])
    cli.main(["copy", str(folder)])
    cli.main(["copy", str(folder), "--edition", "study"])
    assert (folder / "rise.css").exists()
    assert "rise" in masters.read(folder / "00_one.ipynb").metadata
    assert "rise" not in masters.read(folder / "study" / "00_one.ipynb").metadata


def test_both_editions_in_a_folder_are_corrected(folder, chapters):
    cli.main(["copy", str(folder)])
    cli.main(["copy", str(folder), "--edition", "lecture"])
    revise(chapters)
    cli.main(["copy", "--update", str(folder)])
    assert all(
        b"Moths" in (at / "00_one.ipynb").read_bytes() for at in (folder, folder / "lecture")
    )


def test_lectures_that_have_lost_their_record_stay_lectures(folder, chapters):
    cli.main(["copy", str(folder), "--edition", "lecture"])
    (folder / RECORD).unlink()
    cli.main(["copy", str(folder), "--update"])
    assert not (folder / "contents.ipynb").exists() and not (folder / "backups").exists()


def test_a_file_that_the_course_has_dropped_is_named_and_kept(folder, chapters, capsys):
    cli.main(["copy", str(folder)])
    chapters.pop()
    capsys.readouterr()
    cli.main(["copy", str(folder)])
    assert "not at all:\n  01_two" in capsys.readouterr().out and (folder / "01_two.ipynb").exists()


@pytest.mark.parametrize("place", ["file", "file/below", "masters"])
def test_an_impossible_folder_gets_one_sentence(tmp_path, place, capsys):
    (tmp_path / "file").write_text("mine")
    assert cli.main(["copy", place]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert str(tmp_path / place) in line and "choose another folder" in line
    assert (tmp_path / "file").read_text() == "mine"


@pytest.mark.parametrize("number", [errno.EACCES, errno.ENOSPC])
def test_a_failed_write_leaves_no_half_file(folder, monkeypatch, capsys, number):
    write = Path.write_bytes

    def fail(path, content):
        write(path, content[:10])
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(Path, "write_bytes", fail)
    assert cli.main(["copy", str(folder)]) == 1
    assert os.strerror(number) in capsys.readouterr().err
    assert not list(folder.iterdir())


def test_lab_opens_the_folder_and_passes_options_on(folder, launched):
    assert cli.main(["lab", "--port", "8899", str(folder), "--no-browser"]) == 0
    assert set(launched[0]) >= {f"--ServerApp.root_dir={folder}", "--port=8899", "--no-browser"}
    assert launched[0][-1].endswith("/lab/tree/contents.ipynb")


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--update mine", True),
        ("--edition lecture mine --update", True),
        ("--port=8899 --no-browser mine", True),
        ("--update --edition lecture", False),
        ("--ServerApp.base_url /course/", False),
    ],
)
def test_the_course_script_finds_a_folder_among_the_options(root, words, named):
    assert runpy.run_path(root / "course.py")["names_a_folder"](words.split()) == named


def test_lab_inside_a_course_folder_stays_there(tmp_path, launched, monkeypatch):
    cli.main(["lab"])
    monkeypatch.chdir(tmp_path / cli.DEFAULT_FOLDER)
    cli.main(["lab"])
    assert launched[1] == launched[0][:-1]


def test_lab_without_jupyterlab_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(cli, "find_spec", lambda name: None)
    assert cli.main(["lab"]) == 1
    assert "pip install jupyterlab" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["copy", "lab"])
def test_an_unquoted_space_is_refused(command, capsys, launched):
    with pytest.raises(SystemExit):
        cli.main([command, "my", "course"])
    assert "quotes" in capsys.readouterr().err


def test_warm_reports_and_prepares_every_distinct_model(monkeypatch, capsys):
    from predprey_kit import engine, models

    warmed = []
    monkeypatch.setattr(engine, "warm", warmed.append)
    assert cli.main(["warm"]) == 0
    report = capsys.readouterr().out
    assert "numba" in report and str(engine.cache_folder()) in report
    assert f"threads       {engine.thread_count()}" in report
    assert {models.forced_leslie_gower(), models.holling_map(), models.delay_map()} <= set(warmed)
    assert len({model.system for model in warmed}) == len(warmed)
