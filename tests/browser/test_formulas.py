"""Formulas and claims in outputs, in JupyterLab and where nothing typesets them (as in Colab)."""

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbformat import v4
from playwright.sync_api import expect

from predprey_kit.teaching import evidence
from predprey_kit.teaching.checks import Feedback
from predprey_kit.teaching.papers import PAPERS
from predprey_kit.teaching.verdicts import Claim, Finding
from predprey_kit.views import figure

WORDS = r"It is $\frac{w_1}{2}$."


@pytest.fixture(params=["caption", "check", "claim"])
def output(request, monkeypatch):
    if request.param == "caption":
        pictures = []
        monkeypatch.setattr(figure, "display", pictures.append)
        figure.show(WORDS, alt="Empty axes.", figure=plt.gca())
        return pictures[0].html()
    claim = Claim("Fig. 1", WORDS, lambda: Finding("So it is.", as_stated=True))
    return (claim if request.param == "claim" else Feedback("wrong", WORDS))._repr_html_()


def test_a_page_without_mathjax_shows_a_formula_and_no_tex(page, output):
    page.set_content(output)
    above, below = (part.bounding_box() for part in page.locator("mfrac > *").all())
    assert above["y"] + above["height"] <= below["y"]
    assert "frac" not in page.locator("body").inner_text()


def test_jupyterlab_shows_it_once(lab, page):
    source = f"from predprey_kit.teaching.checks import Feedback\nFeedback('wrong', {WORDS!r})"
    lab.open(page, lab.write("formula.ipynb", source))
    lab.run_all(page)
    expect(page.locator(".pk-check mjx-container")).to_be_visible()
    expect(page.locator(".pk-check .pk-mathml")).to_be_hidden()


CLAIM = """\
from predprey_kit.teaching.claims.delay_map import claims
from predprey_kit.teaching.verdicts import Finding

claim = next(claim for claim in claims if "Fig" in claim.where)
claim.finding = Finding("So it is.", as_stated=True)
claim"""


def test_in_jupyterlab_a_claim_leads_to_its_cell_and_unfolds_its_code(lab, page, picture):
    claim = next(claim for claim in PAPERS["delay_map"].claims if "Fig" in claim.where)
    chapter, marks = evidence.chapter_of(claim.compute.__module__)
    place = evidence.places(marks, claim.name, claim.where)[0]
    cells = [v4.new_markdown_cell("The evidence.", id=place.cell)]
    cells += [v4.new_markdown_cell("Words.\n\n" * 60), v4.new_code_cell(CLAIM)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(v4.new_notebook(cells=cells, metadata=kernel), lab.folder / f"{chapter}.ipynb")
    lab.open(page, f"{chapter}.ipynb")
    lab.run_all(page)
    page.get_by_text("The computation").click()
    expect(page.locator(".pk-evidence pre")).to_contain_text(f"def {claim.name}(")
    picture(page, "lab-claim")
    shown = page.locator("p", has_text="The evidence.")
    expect(shown).not_to_be_in_viewport()
    page.locator(".pk-evidence a").first.click()
    expect(shown).to_be_in_viewport()
