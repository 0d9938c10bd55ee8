import copy
import hashlib
import json

import pytest
from nbformat import v4

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import edition_files, lectures, study_edition
from predprey_kit.teaching.editions.lecture import lecture_edition, live_parts
from predprey_kit.teaching.masters import tags
from predprey_kit.teaching.outline import prediction, sittings
from predprey_kit.teaching.pace import study_minutes


def text(notebook, kind=None):
    return "\n".join(cell.source for cell in notebook.cells if kind in (None, cell.cell_type))


def slide_type(notebook, words):
    (cell,) = (cell for cell in notebook.cells if words in cell.source)
    return cell.metadata.slideshow.slide_type


def test_the_study_edition_has_the_whole_text(specimen):
    study = text(study_edition(specimen))
    for cell in specimen.cells:
        if "question" in tags(cell):
            words, options = prediction(cell.source)
            assert all(part in study for part in (words, *options[0][:2], *options[1][:2]))
            continue
        lines = cell.source.splitlines()[1 if "solution" in tags(cell) else 0 :]
        assert ("\n".join(lines).strip() in study) == ("numbers" not in tags(cell))


def test_its_solutions_are_folded_text_and_not_code(specimen):
    study = study_edition(specimen)
    assert "solution_has_run" not in text(study, "code")
    solutions = [cell.source for cell in study.cells if "solution" in tags(cell)]
    assert len(solutions) == 2
    assert all(s.startswith("<details>\n") and s.endswith("</details>") for s in solutions)
    assert text(study).count("double-click to write") == 1


def test_the_lecture_sorts_cells_into_slides_notes_and_unseen_code(specimen):
    lecture = lecture_edition(specimen)
    assert slide_type(lecture, "as a fraction of its ceiling") == "-"
    assert slide_type(lecture, "The fixed point is") == "fragment"
    assert slide_type(lecture, "Insects that breed") == "notes"
    assert slide_type(lecture, "Minutes 30 to 75") == "notes"
    assert slide_type(lecture, "Question for the room") == "-"
    assert slide_type(lecture, "import numpy") == slide_type(lecture, "np.mean") == "skip"
    for absent in ("Exercise", "Solution", "An aside", "stated("):
        assert absent not in text(lecture)


def test_the_answer_to_a_question_comes_at_the_next_key_press(specimen):
    cells = lecture_edition(specimen).cells
    at = next(i for i, cell in enumerate(cells) if "Question for the room" in cell.source)
    asked, answer, notes = cells[at : at + 3]
    assert "**B.** It swings" in asked.source and "multiplies" not in asked.source
    assert answer.source.startswith("**B.** Each year multiplies")
    assert answer.metadata.slideshow.slide_type == "fragment"
    assert "It overshoots" in notes.source and "needs a slope" in notes.source


def two_sittings():
    def cell(source, *marks):
        make = v4.new_code_cell if "=" in source else v4.new_markdown_cell
        return make(source, metadata={"tags": list(marks)})

    cells = [
        cell("# Title"),
        cell("## Sitting 1: One\n\n**Goal.** Begin.", "sitting", "lecture"),
        cell("word " * 995 + "$$x$$"),
        cell("a = 1\n" * 24),
        cell("a = 1\n" * 600, "hide-input"),
        cell("**Exercise 1 (derive).** Do.", "exercise"),
        cell("### Optional: More", "optional"),
        cell("word " * 500),
        cell("## Sitting 2: Two\n\n**Goal.** End.", "sitting", "lecture"),
        cell("**Exercise 2 (open-ended).** Do.", "exercise"),
    ]
    return masters.tidy(v4.new_notebook(cells=cells))


def test_a_sittings_time_follows_the_stated_rule():
    first, second = sittings(two_sittings())
    assert study_minutes(first) == (10 + 1 + 4 + 10, 5) and study_minutes(second) == (15, 0)
    assert first.opening.source.endswith("about 25 minutes, and 5 more for what is optional.")


def test_each_lecture_has_its_own_sittings_and_a_title():
    first, second = map(text, lectures(two_sittings()))
    assert "Begin." in first and "End." not in first and "More" not in first
    assert "Lecture 2 of 2\n\n- Two" in second and "Begin." not in second
    assert "Time" not in first + second


@pytest.mark.parametrize("filled", [False, True])
def test_a_live_cell_is_a_prompt_a_blank_the_code_and_a_prepared_copy(specimen, filled):
    cells = lecture_edition(specimen, filled=filled).cells
    at = next(i for i, cell in enumerate(cells) if "live" in tags(cell))
    assert "Type the model" in cells[at - 1].source
    assert cells[at].source.startswith("model = pk.Map") if filled else not cells[at].source
    assert "<details>" in cells[at + 1].source and "pk.Map" in cells[at + 1].source
    prepared = next(cell for cell in cells[at + 1 :] if cell.cell_type == "code")
    assert "pk.Map" in prepared.source and prepared.metadata.jupyter.source_hidden


def test_nobody_types_a_caption():
    cell = v4.new_code_cell('# Plot\n# it.\nrun.plot()\npk.show(\n    "c", alt="a"\n)')
    assert live_parts(cell) == ("Plot it.", "run.plot();")


@pytest.mark.parametrize("edition", ["study", "lecture"])
def test_an_edition_is_the_same_every_time(specimen_path, edition):
    assert edition_files(edition, [specimen_path]) == edition_files(edition, [specimen_path])


def test_making_an_edition_leaves_the_master_alone(specimen):
    before = copy.deepcopy(specimen)
    study_edition(specimen), lecture_edition(specimen)
    assert specimen == before


def test_tidying_strips_outputs_and_folds_solutions():
    cell = v4.new_code_cell("answer = 3", metadata={"tags": ["solution"], "scrolled": True})
    cell.outputs, cell.execution_count = [v4.new_output("stream", text="3")], 1
    tidied = masters.tidy(v4.new_notebook(cells=[cell]))
    (cell,) = tidied.cells
    assert (cell.source, cell.outputs, cell.execution_count) == ("# Solution\nanswer = 3", [], None)
    assert cell.metadata == {"tags": ["solution"], "jupyter": {"source_hidden": True}}
    assert masters.tidy(tidied) == tidied


def test_the_lab_extension_is_fetched_afresh_whenever_it_changes(root):
    """Browsers cache its address for a year, and course.py reinstalls it by its package.json."""
    folder = root / "predprey_kit" / "teaching" / "editions" / "lab_extension"
    scripts = "".join(path.read_text("utf-8") for path in sorted(folder.glob("static/*.js")))
    address = json.loads((folder / "package.json").read_bytes())["jupyterlab"]["_build"]["load"]
    assert address == f"static/entry.js?v={hashlib.sha256(scripts.encode()).hexdigest()[:12]}"
