"""Run the course. What a command needs is installed into .venv on its first use.

  python course.py lab     open the chapters in JupyterLab, from your own copy in my-course/
  python course.py test    run the tests and the chapters; --all adds the book and the browsers
  python course.py book    build the web book into _build/html
  python course.py pdf     build the printable book, _build/predprey-kit.pdf
  python course.py setup   install everything now, for work without a network

Options after `lab` go to `predprey-kit lab`, as in `lab --edition lecture`.
Other options after `test` go to pytest, and replace the usual run: `test tests/engine`.
"""

# This file uses the standard library alone, and syntax that an old Python can read as far as
# the check below.
import hashlib
import json
import os
import platform
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO

if sys.version_info < (3, 11):  # noqa: UP036
    FOUND = f"Python {platform.python_version()}"  # A SyntaxError here? Use python3, not python.
    sys.exit(f"The course needs Python 3.11 or newer, not {FOUND}: install one from python.org.")

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = SCRIPTS / ("python.exe" if sys.platform == "win32" else "python")
RECORD = VENV / "course.json"  # what is installed, and from which requirements
PINS = VENV / "course-pins.txt"
UNFINISHED = VENV / "course.unfinished"  # there while pip runs, so it outlives an interruption
BUILD = ROOT / "_build"
NEWEST_PINNED_PYTHON = (3, 14)
EVERYTHING = {"lab", "book", "pdf", "test"}
TESTS = ("tests", "predprey_kit")  # the last for the examples in its docstrings
ONLY_WITH_ALL = (
    "tests/browser",
    "tests/explorer",
    "tests/notebooks/test_running_editions.py",
    "tests/packaging/test_course_script.py",
    "tests/zoo/test_zoo.py",
)
LONGEST_WINDOWS_ROOT = 97  # Windows allows 259 characters, and JupyterLab's deepest file adds 162


def environment() -> dict[str, str]:
    """The environment variables of an activated .venv."""
    return {
        **{name: value for name, value in os.environ.items() if name != "PYTHONHOME"},
        "VIRTUAL_ENV": str(VENV),
        "PATH": os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath)]),
        "JUPYTER_PREFER_ENV_PATH": "1",  # this kernel, not one that the user installed elsewhere
        "PYTHONUTF8": "1",
        # On Windows, Python 3.11 misreads an editable install's path if it has accents.
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
    }


def run(*command: str | Path, output: IO[bytes] | None = None) -> int:
    return subprocess.call(command, cwd=ROOT, env=environment(), stdout=output, stderr=output)


@contextmanager
def one_run() -> Iterator[Path]:
    """A scratch folder, in which the processes started meanwhile share the claims' findings."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["PREDPREY_KIT_FINDINGS"] = scratch
        yield Path(scratch)


def python_works(code: str = "") -> bool:
    """Whether .venv has a Python that is new enough and runs this code."""
    check = f"import sys; assert sys.version_info >= (3, 11); {code}"
    try:
        return subprocess.run([PYTHON, "-c", check], capture_output=True).returncode == 0
    except OSError:
        return False


def fingerprint() -> str:
    files = [ROOT / "requirements.txt", ROOT / "pyproject.toml"]
    # pip copies the JupyterLab extension, whose package.json holds a digest of its scripts.
    files += ROOT.glob("predprey_kit/teaching/editions/lab_extension/package.json")
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def read_record() -> dict:
    try:
        return dict(json.loads(RECORD.read_text(encoding="utf-8")))
    except (OSError, TypeError, ValueError):
        return {}


def is_ready(extras: set[str]) -> bool:
    record = read_record()
    return (
        record.get("root") == str(ROOT)
        and record.get("fingerprint") == fingerprint()
        and extras <= set(record.get("extras", ()))
        and not UNFINISHED.exists()
        and python_works()
    )


def try_lock(descriptor: int) -> bool:
    """Lock an open file. The system lets go when the process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # a network drive may have no locks
    return True


def make_venv() -> None:
    print(f"Making {VENV}", flush=True)
    base_python = getattr(sys, "_base_executable", sys.executable)  # we may be inside .venv
    clear = ["--clear"] if (VENV / "pyvenv.cfg").exists() else []
    try:
        if clear and sys.platform == "win32":  # where a folder that is in use cannot be renamed
            VENV.rename(ROOT / ".venv.idle").rename(VENV)
    except PermissionError:
        sys.exit(".venv must be made afresh, but is in use: close JupyterLab and try again.")
    if subprocess.call([base_python, "-m", "venv", *clear, VENV]):
        sys.exit(
            "Could not make .venv: close any program that is using it and try again "
            "(on Debian and Ubuntu, first run `sudo apt install python3-venv`)."
        )


def on_intel_mac() -> bool:
    return sys.platform == "darwin" and platform.machine() == "x86_64"


def long_paths_allowed() -> bool:
    if sys.platform != "win32":
        return True
    import winreg

    place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
            return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
    except OSError:
        return False


def why_the_install_failed() -> str:
    if on_intel_mac() and sys.version_info >= (3, 14):
        return (
            "The install failed, since numba has no build for an Intel Mac after Python 3.13: "
            "install Python 3.13 from python.org, and run the same command with python3.13."
        )
    if len(str(ROOT)) > LONGEST_WINDOWS_ROOT and not long_paths_allowed():
        return (
            f"The install failed, and this folder's path is too long for Windows ({len(str(ROOT))} "
            f"characters, where {LONGEST_WINDOWS_ROOT} fit): move it to a place such as C:\\course."
        )
    return (
        "The install failed, for the reason that pip gives above: "
        "check the network connection, close JupyterLab if it is open, and run the same command."
    )


def pinned_versions() -> list[str]:
    """The pins of requirements.txt, or none where some of them were never released."""
    if on_intel_mac() or sys.version_info[:2] > NEWEST_PINNED_PYTHON:
        print("The tested versions do not exist for this system, so pip will choose.", flush=True)
        return []
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    return [line for line in lines if "==" in line]


def pip_install(extras: set[str], *options: str) -> None:
    pip = (PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary")
    package = f".[{','.join(sorted(extras))}]"
    status = run(*pip, *options, "--constraint", PINS.relative_to(ROOT), "--editable", package)
    if status in (0, 1):  # pip ended by itself, and then leaves no package half-written
        UNFINISHED.unlink(missing_ok=True)
    if status:
        sys.exit(why_the_install_failed())


def install(extras: set[str]) -> None:
    record = read_record()
    extras = extras | set(record.get("extras", ()))
    moved = record.get("root", str(ROOT)) != str(ROOT)  # a .venv holds its own absolute path
    if UNFINISHED.exists():
        print("The last install did not finish, so it starts afresh.", flush=True)
    fresh = moved or UNFINISHED.exists() or not python_works("import pip.__main__")
    if fresh:
        make_venv()
    print("Installing what the course needs. The first time takes a few minutes.", flush=True)
    PINS.write_text("\n".join(pinned_versions()), encoding="utf-8")
    if not fresh:  # find out that the network is down before putting a working .venv at risk
        pip_install(extras, "--dry-run", "--quiet")
    UNFINISHED.touch()
    pip_install(extras)
    record = {"root": str(ROOT), "fingerprint": fingerprint(), "extras": sorted(extras)}
    RECORD.write_text(json.dumps(record), encoding="utf-8")


def prepare(extras: set[str]) -> None:
    """See that .venv holds the package and these extras of pyproject.toml."""
    if is_ready(extras):
        return
    with (ROOT / ".venv.lock").open("a") as lock:
        if not try_lock(lock.fileno()):
            print("Waiting for another install to finish.", flush=True)
            while not try_lock(lock.fileno()):
                time.sleep(0.5)
        if not is_ready(extras):
            install(extras)


def names_a_folder(options: list[str]) -> bool:
    """Whether there is a word that is neither an option nor an option's value."""
    flags = ("--update", "--no-browser")
    return any(
        not word.startswith("-") and (before in flags or "=" in before or before[:1] != "-")
        for before, word in zip(["", *options], options, strict=False)
    )


def lab(options: list[str]) -> int:
    prepare({"lab"})
    folder = [] if names_a_folder(options) else [str(ROOT / "my-course")]
    launcher, arguments = str(SCRIPTS / "predprey-kit"), ["lab", *folder, *options]
    if sys.platform != "win32":
        os.execve(launcher, [launcher, *arguments], environment())
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for JupyterLab to answer
    # Not the launcher: while it ran, Windows would let no other command install it again.
    module = [str(PYTHON), "-P", "-m", "predprey_kit.teaching.cli"]
    return subprocess.call([*module, *arguments], env=environment())


def build(output: IO[bytes] | None = None) -> int:
    for stale in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(BUILD / stale, ignore_errors=True)
    options = ("--warningiserror", "--keep-going")
    return run(SCRIPTS / "jupyter-book", "build", *options, ".", output=output)


def book() -> int:
    prepare({"book"})
    with one_run():
        return build()


def pdf() -> int:
    prepare({"book", "pdf"})
    printer = (PYTHON, ROOT / "book" / "_ext" / "print_book.py")
    # Given no file to write, the printer only looks for a browser: better now than after the build.
    return run(*printer) or book() or run(*printer, BUILD / "predprey-kit.pdf")


def beside_the_book(scratch: Path, *tests: str | Path) -> int:
    """Build the book while the tests run. Those that read it wait while the marker is there."""
    marker, log = scratch / "building", scratch / "book.log"
    marker.touch()
    os.environ["PREDPREY_KIT_BUILDING"] = str(marker)
    with log.open("wb") as output, ThreadPoolExecutor(1) as beside:
        building = beside.submit(build, output)
        building.add_done_callback(lambda _: marker.unlink())
        status = run(*tests)
    if building.result():
        sys.stderr.buffer.write(log.read_bytes())
        print("The book did not build: its warnings are above.", file=sys.stderr)
    return building.result() or status


def test(options: list[str]) -> int:
    prepare(EVERYTHING)
    pytest: list[str | Path] = [PYTHON, "-m", "pytest", "--nbval-lax", "--nbval-current-env"]
    pytest += ["--nbval-kernel-startup-timeout=300"]
    whole, options = "--all" in options, [option for option in options if option != "--all"]
    if options and not whole:
        return run(*pytest, *options)
    pytest += ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile", "--durations=15"]
    pytest += ["--no-loadscope-reorder"]  # tests/conftest.py puts the longest first
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin on busy cores
    with one_run() as scratch:
        os.environ.setdefault("PREDPREY_KIT_CACHE", str(scratch / "kernels"))
        if whole:  # the book runs every cell of every master, so one is enough to try nbval
            return beside_the_book(scratch, *pytest, *options, "notebooks/00_primer.ipynb", *TESTS)
        return run(*pytest, *(f"--ignore={path}" for path in ONLY_WITH_ALL), "notebooks", *TESTS)


def setup() -> int:
    prepare(EVERYTHING)
    print(f"Everything is installed in {VENV}")
    return 0


def main(arguments: list[str]) -> int:
    name, options = (arguments[0], arguments[1:]) if arguments else ("--help", [])
    with_options = {"lab": lab, "test": test}
    without_options = {"book": book, "pdf": pdf, "setup": setup}
    if name in with_options:
        return with_options[name](options)
    if name in without_options and not options:
        return without_options[name]()
    if {"-h", "--help", "help"} & {name, *options}:
        print(__doc__)
        return 0
    print(f"There is no command `{' '.join(arguments)}`.\n\n{__doc__}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run the same command again when you are ready.")
    except OSError as error:
        sys.exit(f"{error}. Check that this folder can be written, or delete .venv and try again.")
