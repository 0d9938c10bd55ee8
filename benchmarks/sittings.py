"""How long Run All takes in each sitting of the study edition, on all cores.

    python benchmarks/sittings.py [CHAPTER ...]

Each sitting has a fresh kernel, whose start is not counted, and its optional sections are included.
A sitting that had to compile a model is run again.
"""

import sys
import tempfile
from datetime import datetime

import nbformat
from nbclient import NotebookClient

from predprey_kit.engine.cache import cache_folder
from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import study_edition
from predprey_kit.teaching.outline import divided


def run_all(cells: list[nbformat.NotebookNode]) -> dict[str, float]:
    """The seconds that each code cell takes, by its id."""
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=masters.METADATA)
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, timeout=900, resources={"metadata": {"path": folder}}).execute()
    seconds = {}
    for cell in notebook.cells:
        if stamps := cell.metadata.get("execution"):
            began, ended = (stamps[f"iopub.status.{word}"] for word in ("busy", "idle"))
            taken = datetime.fromisoformat(ended) - datetime.fromisoformat(began)
            seconds[cell.id] = taken.total_seconds()
    return seconds


def run_warm(cells: list[nbformat.NotebookNode]) -> dict[str, float]:
    kernels = set(cache_folder().glob("*.kernel"))
    seconds = run_all(cells)
    return seconds if kernels == set(cache_folder().glob("*.kernel")) else run_all(cells)


def main() -> None:
    for path in masters.master_paths():
        if sys.argv[1:] and not any(word in path.stem for word in sys.argv[1:]):
            continue
        edition = study_edition(masters.read(path))
        for number, cells in enumerate(divided(edition.cells, "sitting"), 1):
            seconds = run_warm(cells)
            total, slowest = sum(seconds.values()), sorted(seconds, key=seconds.get)[:-5:-1]
            listed = ", ".join(f"{name} {seconds[name]:.1f}" for name in slowest)
            print(f"{path.stem:24}{number:2}{total:6.1f} s  slowest: {listed}", flush=True)


if __name__ == "__main__":
    main()
