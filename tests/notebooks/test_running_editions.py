"""Each sitting of the study edition in a kernel of its own, as a student meets it on a new day.

The browser's tests of slides run the lectures.
"""

import nbformat
import pytest

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import study_edition
from predprey_kit.teaching.outline import divided, optional

SITTINGS = {
    f"{path.stem}-{number}": cells
    for path in masters.master_paths()
    for number, cells in enumerate(divided(study_edition(masters.read(path)).cells, "sitting"), 1)
}


@pytest.mark.parametrize("name", SITTINGS)
def test_a_sitting_runs_after_a_restart_and_without_its_solutions(name, tmp_path, run_notebook):
    """The optional sections run last, since a student may pass them by."""
    marked = zip(SITTINGS[name], optional(SITTINGS[name]), strict=True)
    cells = [cell for cell, _ in sorted(marked, key=lambda pair: pair[1])]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=masters.METADATA)
    run_notebook(notebook, tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("not tried yet" in str(output) for output in outputs)
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
