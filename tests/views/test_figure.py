import base64
import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from predprey_kit.views import figure
from predprey_kit.views.figure import show
from predprey_kit.views.typeset import plain_formula


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(figure, "display", lambda item: bundles.append(item._repr_mimebundle_()))
    return bundles


def pixels(encoded):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"))


def test_the_page_holds_the_same_pixels_and_the_figure_is_closed(shown):
    plt.plot([0, 1], color="#ff0000", linewidth=5)
    show("Up.", alt="A line.")
    (bundle,) = shown
    in_page = pixels(re.search(r'base64,([^"]+)', bundle["text/html"])[1])
    assert np.array_equal(in_page, pixels(bundle["image/png"]))
    assert (in_page == (255, 0, 0)).all(axis=-1).any()
    assert not plt.get_fignums()


def test_words_stay_text(shown):
    _, axes = plt.subplots(1, 2)
    show("<i>If</i> $x<1$", alt='"><b>', figure=axes)
    page = shown[0]["text/html"]
    assert "<i>" not in page and "<b>" not in page
    assert r"\(x&lt;1\)" in page and 'alt="&quot;&gt;&lt;b&gt;"' in page


@pytest.mark.parametrize(
    "tex",
    [
        r"\text{<img src=x onerror=alert(1)>}",
        r"\text{&#60;script&#62;}",
        r"\href{javascript:alert(1)}{x}",
        r"\style{position:fixed}{x} \class{cover}{y}",
        r'\hspace{1em" onclick="alert(1)}',
        r"\frac{<b>",
    ],
)
def test_a_formula_can_add_nothing_but_mathematics(tex):
    allowed = {"span": {"class", "style"}, "mspace": {"width"}}
    tags = BeautifulSoup(figure.inline_html(f"${tex}$"), "html.parser").find_all()
    assert tags
    for tag in tags:
        assert tag.name in {"math", "mrow", "mi", "mo", "mtext", "mfrac", *allowed}
        assert set(tag.attrs) <= allowed.get(tag.name, set())


def test_a_formula_is_there_as_mathml_too_unless_it_cannot_be_converted():
    assert "<msub><mi>w</mi><mn>1</mn></msub>" in figure.inline_html("$w_1$")
    assert figure.inline_html(r"$\nosuch$") == r'<span class="math notranslate">\(\nosuch\)</span>'


@pytest.mark.parametrize(
    ("paper", "label"),
    [
        (3, "Fig. 3."),
        ([4, 3], "Figs. 3 and 4."),
        (range(3, 9), "Figs. 3–8."),
        ((1, 3, 4), "1, 3 and"),
    ],
)
def test_it_names_the_papers_figures(shown, paper, label):
    plt.plot([0, 1])
    show("Up.", alt="A line.", paper=paper)
    assert label in shown[0]["text/html"] and 'id="paper-figure-3"' in shown[0]["text/html"]


def test_refusals_keep_the_figure():
    with pytest.raises(ValueError, match="draw one"):
        show("Up.", alt="A line.")
    plt.plot([0, 1])
    with pytest.raises(TypeError, match="alt must be a sentence"):
        show("Up.", alt=" ")
    with pytest.raises(ValueError, match="figure numbers"):
        show("Up.", alt="A line.", paper="3a")
    with pytest.raises(TypeError, match="figure or axes"):
        show("Up.", alt="A line.", figure=3)
    assert plt.get_fignums()


@pytest.mark.parametrize(
    ("tex", "plain"),
    [
        (r"\frac{a}{1 + w_1x}", "a/(1+w₁x)"),
        (r"\frac{1}{2x} \le \sqrt{\theta^2 - 1}", "1/(2x) ≤ √(θ²−1)"),
        (r"x^* = e^{-aP}", "x* = e^(−aP)"),
        (r"\unheardof{x}", "…"),
    ],
)
def test_a_formula_can_be_read_where_nothing_is_typeset(tex, plain):
    assert plain_formula(tex) == plain
