"""Formulas in outputs, where nothing typesets them (VS Code, Colab) and where MathJax does."""

import matplotlib.pyplot as plt
import pytest
from playwright.sync_api import expect

from predprey_kit.teaching.checks import Feedback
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
