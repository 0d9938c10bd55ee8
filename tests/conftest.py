"""Settings that every test shares: repeatable property tests, no windows, a private cache."""

import atexit
import os
import shutil
import signal
import tempfile
from pathlib import Path

import matplotlib
import matplotlib.font_manager  # lists the fonts now, or a slow kernel would say so on its stderr
import pytest
from hypothesis import HealthCheck, settings

# Not through MPLBACKEND: notebook kernels would inherit it and stop showing their figures.
matplotlib.use("Agg")

settings.register_profile(
    "repeatable",
    derandomize=True,
    database=None,
    max_examples=50,
    deadline=None,  # an example may have to compile a kernel
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")

# A run begun in the background ignores Ctrl+C, and so would the programs that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# A progress bar appears when work is slow, so output would depend on the clock. Its own tests
# turn it on again, and set its delay.
os.environ["PREDPREY_KIT_PROGRESS"] = "0"

# Set before collection, so that subprocesses, notebook kernels and parallel workers share it.
if not os.environ.get("PREDPREY_KIT_CACHE"):
    os.environ["PREDPREY_KIT_CACHE"] = tempfile.mkdtemp(prefix="predprey-kit-tests-")
    atexit.register(shutil.rmtree, os.environ["PREDPREY_KIT_CACHE"], ignore_errors=True)

LONGEST = {
    *("test_slides.py", "test_running_editions.py", "test_study.py", "test_claims.py"),
    *("test_zoo.py", "test_faults.py", "test_explorer_zoo.py"),
}


@pytest.fixture(scope="session")
def root():
    """The top folder of the checkout."""
    return Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def unavailable():
    """`unavailable(reason)` skips a test for want of a browser, of node or of the book."""
    return pytest.fail if os.environ.get("PREDPREY_KIT_REQUIRE_BROWSER") else pytest.skip


@pytest.fixture(scope="session")
def run_notebook():
    """`run_notebook(notebook, folder)` runs it in a kernel, and waits however slow that is."""
    from nbclient import NotebookClient

    # By default nbclient drops the output that is more than four seconds late.
    patient = {"timeout": 900, "startup_timeout": 300, "iopub_timeout": 300}
    return lambda notebook, folder, **options: NotebookClient(
        notebook, resources={"metadata": {"path": folder}}, **patient, **options
    ).execute()


@pytest.fixture(scope="session")
def compute(unavailable, tmp_path_factory):
    """`compute(...)` takes the arguments of `pk.explore`, and gives a `harness.Computed`."""
    import harness

    import predprey_kit as pk

    node = shutil.which("node") or unavailable(
        "node was not found: install Node.js to test the explorer's numbers."
    )
    file = tmp_path_factory.mktemp("node") / "explorer.cjs"
    file.write_text(harness.script(), encoding="utf-8")
    return lambda *given, **options: harness.Computed([node, file], pk.explore(*given, **options))


@pytest.fixture(scope="session")
def web_judge(unavailable):
    """`web_judge(pairs)` gives the book's verdict on each (answer, text), under node."""
    import json
    import subprocess

    import answering

    from predprey_kit.teaching.checks.feedback import for_browser

    node = shutil.which("node") or unavailable(
        "node was not found: install Node.js to test the book's checker."
    )
    script = answering.site_script("checker", []).rstrip().removesuffix("}")

    def verdicts(pairs):
        answers = list(dict.fromkeys(answer for answer, _ in pairs))
        tried = [(answers.index(answer), text) for answer, text in pairs]
        program = (
            f"{script}\nconst answers = {json.dumps(list(map(for_browser, answers)))};\n"
            f"const said = {json.dumps(tried)}.map(([i, text]) => judge(answers[i], text));\n"
            "process.stdout.write(JSON.stringify(said)); }"
        )
        done = subprocess.run([node], input=program.encode(), stdout=subprocess.PIPE, check=True)
        return json.loads(done.stdout)

    return verdicts


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


def pytest_collection_modifyitems(items):
    """Start the longest files first, so that no worker is left alone with one at the end.

    Those that read the book are long too, but come second, since it is built meanwhile.
    """
    reading = {item.path for item in items if "site" in getattr(item, "fixturenames", ())}
    items.sort(key=lambda item: (item.path.name not in LONGEST, item.path not in reading))


def pytest_terminal_summary(terminalreporter):
    """Say in plain words when tests were left out for want of a browser."""
    skipped = terminalreporter.stats.get("skipped", [])
    count = sum("No browser" in str(report.longrepr) for report in skipped)
    if count:
        terminalreporter.write_line(
            f"Skipped {count} browser tests: install Chromium, Chrome or Edge to run them, "
            "or set PREDPREY_KIT_BROWSER to the browser's path.",
            yellow=True,
        )
    if any("node was not found" in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            "Skipped the tests of the explorer's numbers: install Node.js to run them.", yellow=True
        )
    if any("Firefox was not found" in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            "Skipped the tests in Firefox, which is not on PATH.", yellow=True
        )
