"""course.py with a real venv and a real pip, on a miniature project that needs no network."""

import ast
import importlib.util
import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import zipfile
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

PYPROJECT = """
[build-system]
requires = []
build-backend = "backend"
backend-path = ["."]
"""
BACKEND = """
import os, pathlib, shutil, time

def build_editable(folder, config_settings=None, metadata_directory=None):
    with open("builds", "a") as log:
        log.write("x")
    if os.environ.get("BUILD") == "fail":
        raise OSError("the network is down")
    if "after" in os.environ.get("BUILD") and os.path.exists(".venv/course.unfinished"):
        raise PermissionError("a file is in use")
    while os.environ.get("BUILD") == "wait" and not os.path.exists("go"):
        time.sleep(0.05)
    return pathlib.Path(shutil.copy("mini-1-py3-none-any.whl", folder)).name
"""
WHEEL = {
    "mini.py": "import json, sys\ndef main(): print(json.dumps(sys.argv[1:])); return 7\n",
    "mini-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: mini\nVersion: 1\n",
    "mini-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "mini-1.dist-info/entry_points.txt": "[console_scripts]\npredprey-kit = mini:main\n",
    "mini-1.dist-info/RECORD": "",
}
LAB_RAN = 7


class Project:
    def __init__(self, folder):
        self.folder = folder

    def start(self, *arguments, build=""):
        return subprocess.Popen(
            [sys.executable, "-X", "utf8", self.folder / "course.py", *arguments],
            cwd=self.folder.parent,
            env={**os.environ, "PIP_NO_INDEX": "1", "BUILD": build},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
        )

    def run(self, *arguments, build=""):
        process = self.start(*arguments, build=build)
        output = process.communicate(timeout=300)[0]
        return process.returncode, output

    def start_and_reach_pip(self):
        process = self.start("lab", build="wait")
        while not (self.folder / "builds").exists():
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.05)
        return process

    @property
    def builds(self):
        return len((self.folder / "builds").read_text())


@pytest.fixture
def project(root, tmp_path):
    folder = tmp_path / "cours d'été"
    folder.mkdir()
    shutil.copy(root / "course.py", folder)
    (folder / "pyproject.toml").write_text(PYPROJECT)
    (folder / "requirements.txt").write_text("-e .[lab]\n")
    (folder / "backend.py").write_text(BACKEND)
    with zipfile.ZipFile(folder / "mini-1-py3-none-any.whl", "w") as wheel:
        for name, text in WHEEL.items():
            wheel.writestr(name, text)
    return Project(folder)


def test_lab_installs_once_and_passes_on_its_options(project):
    status, output = project.run("lab", "--edition", "lecture")
    assert status == LAB_RAN, output
    own_copy = str(project.folder / "my-course")
    assert json.loads(output.splitlines()[-1]) == ["lab", own_copy, "--edition", "lecture"]

    builds = project.builds
    assert project.run("lab", "elsewhere") == (LAB_RAN, '["lab", "elsewhere"]\n')
    assert project.builds == builds

    (project.folder / "requirements.txt").write_text("-e .[lab]\nnumpy==2.0.0\n")
    assert project.run("lab")[0] == LAB_RAN
    assert project.builds > builds


def test_a_failed_install_leaves_a_working_course_alone(project):
    project.run("lab")
    status, output = project.run("book", build="fail")
    assert status == 1
    assert "check the network connection" in output
    assert project.run("lab", build="fail")[0] == LAB_RAN


def test_an_install_that_fails_half_way_does_not_cost_the_venv(project):
    project.run("lab")
    (kept := project.folder / ".venv" / "kept").touch()
    assert project.run("book", build="fail after the dry run")[0] == 1
    assert project.run("lab")[0] == LAB_RAN and kept.exists()


def test_a_moved_folder_gets_a_new_venv(project):
    project.run("lab")
    moved = Project(project.folder.rename(project.folder.with_name("moved")))
    assert moved.run("lab")[0] == LAB_RAN


@pytest.mark.skipif(os.name != "posix", reason="uses process groups")
@pytest.mark.parametrize("blow", ["SIGINT", "SIGKILL"])
def test_an_interrupted_install_starts_afresh(project, blow):
    process = project.start_and_reach_pip()
    os.killpg(process.pid, getattr(signal, blow))
    assert 'course.py", line' not in process.communicate()[0]
    debris = project.folder / ".venv" / "half-written"
    debris.touch()
    assert project.run("lab")[0] == LAB_RAN
    assert not debris.exists()


def test_a_second_command_waits_for_the_first_to_install(project):
    first = project.start_and_reach_pip()
    second = project.start("lab")
    waiting = second.stdout.readline()
    (project.folder / "go").touch()
    outputs = [process.communicate(timeout=300)[0] for process in (first, second)]
    assert "Waiting" in waiting
    assert (first.returncode, second.returncode) == (LAB_RAN, LAB_RAN)
    assert "Installing" not in outputs[1]


@pytest.mark.parametrize(("arguments", "status"), [([], 0), (["labs"], 2), (["book", "now"], 2)])
def test_a_wrong_command_gets_the_usage_and_installs_nothing(project, arguments, status):
    found, output = project.run(*arguments)
    assert found == status
    assert "python course.py lab" in output
    assert not (project.folder / ".venv").exists()


@pytest.fixture
def course(root, monkeypatch):
    """course.py as a module that installs nothing, and lists its commands in `ran`."""
    spec = importlib.util.spec_from_file_location("course", root / "course.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ran, module.prepare = [], lambda extras: None
    module.run = lambda *command: module.ran.append(list(map(str, command))) or 0
    module.build = lambda output=None: module.run("book")
    monkeypatch.setattr(os, "environ", dict(os.environ))  # its commands set variables
    return module


def test_the_usual_run_leaves_to_all_the_book_the_editions_and_the_browsers(course, root):
    assert course.main(["test"]) == course.main(["test", "--all"]) == 0
    course.ran.remove(["book"])
    usual, whole = map(set, course.ran)
    assert {"--nbval-lax", "tests", "predprey_kit"} <= usual & whole and "notebooks" in usual
    assert whole - usual == {"notebooks/00_primer.ipynb"}
    left_out = [word.removeprefix("--ignore=") for word in usual - whole - {"notebooks"}]
    assert len(left_out) == len(course.ONLY_WITH_ALL)
    assert all((root / path).exists() for path in [*left_out, *(whole - usual)])


def test_the_book_is_built_while_the_tests_run_and_they_can_tell_when_it_is_done(course):
    testing = threading.Event()

    def tests(*command):
        marker = Path(os.environ["PREDPREY_KIT_BUILDING"])
        was_building = marker.exists()
        testing.set()
        while marker.exists():
            time.sleep(0.01)
        return 0 if was_building else 1

    course.run, course.build = tests, lambda output: 0 if testing.wait(300) else 1
    assert course.main(["test", "--all"]) == 0


def test_a_book_that_does_not_build_fails_the_whole_run_and_says_why(course, capfd):
    course.build = lambda output: output.write(b"WARNING: no alt text") and 1
    assert course.main(["test", "--all"]) == 1 and len(course.ran) == 1
    assert "no alt text" in capfd.readouterr().err


def test_no_findings_outlive_a_run(course):
    folders = []
    course.run = lambda *_: folders.append(Path(os.environ["PREDPREY_KIT_FINDINGS"])) or 0
    assert [course.main([name]) for name in ("test", "test", "book")] == [0, 0, 0]
    assert len(set(folders)) == 3 and not any(folder.exists() for folder in folders)


def test_the_other_commands_are_there(course):
    assert course.main(["test", "tests/engine"]) == 0
    assert course.ran[0][-1] == "tests/engine" and "notebooks" not in course.ran[0]
    assert [course.main([name]) for name in ("setup", "book", "pdf")] == [0, 0, 0]
    assert course.ran[-1][-1].endswith("predprey-kit.pdf")


@pytest.mark.parametrize(
    ("system", "machine", "python", "length", "long_paths", "says"),
    [
        ("darwin", "x86_64", (3, 14), 20, 0, "install Python 3.13"),
        ("darwin", "x86_64", (3, 13), 20, 0, "network"),
        ("darwin", "arm64", (3, 14), 120, 0, "network"),
        ("win32", "AMD64", (3, 14), 98, 0, "too long for Windows"),
        ("win32", "AMD64", (3, 14), 97, 0, "network"),
        ("win32", "AMD64", (3, 14), 98, 1, "network"),
    ],
)
def test_a_failed_install_names_its_likely_cause(
    course, monkeypatch, system, machine, python, length, long_paths, says
):
    monkeypatch.setitem(sys.modules, "winreg", MagicMock(QueryValueEx=lambda *_: (long_paths, 4)))
    course.sys = SimpleNamespace(platform=system, version_info=python, exit=sys.exit)
    course.platform = SimpleNamespace(machine=lambda: machine)
    course.ROOT = PureWindowsPath("C:/".ljust(length, "x"))
    course.PINS, course.run = course.ROOT / "pins.txt", lambda *command: 1
    course.UNFINISHED = MagicMock()
    with pytest.raises(SystemExit, match=says):
        course.pip_install({"lab"})


def test_on_windows_an_open_lab_holds_no_launcher_and_its_venv_is_never_cleared(course, tmp_path):
    course.sys = SimpleNamespace(platform="win32", executable="python", exit=sys.exit)
    course.signal, course.subprocess = MagicMock(), MagicMock()
    course.lab(["notes"])
    [command], _ = course.subprocess.call.call_args
    assert command[0] == str(course.PYTHON) and command[-2:] == ["lab", "notes"]
    usage = subprocess.run([sys.executable, *command[1:-1], "--help"], capture_output=True)
    assert b"--edition" in usage.stdout

    course.VENV = MagicMock(**{"rename.side_effect": PermissionError})
    with pytest.raises(SystemExit, match="close JupyterLab"):
        course.make_venv()
    assert course.subprocess.call.call_count == 1


def test_an_old_python_is_told_what_it_needs(root):
    pretend = "import runpy, sys; sys.version_info = (3, 10, 0); runpy.run_path(sys.argv[1])"
    done = subprocess.run([sys.executable, "-c", pretend, root / "course.py"], capture_output=True)
    assert done.stderr.startswith(b"The course needs Python 3.11 or newer")


def test_only_the_standard_library_and_old_syntax_are_used(root):
    tree = ast.parse((root / "course.py").read_bytes(), feature_version=(3, 7))
    nodes = list(ast.walk(tree))
    modules = {a.name for n in nodes if isinstance(n, ast.Import) for a in n.names}
    modules |= {n.module for n in nodes if isinstance(n, ast.ImportFrom)}
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names
