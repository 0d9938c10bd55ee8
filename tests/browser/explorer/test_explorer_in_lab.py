"""The explorer as a widget, in a real JupyterLab and on a RISE slide."""

from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

import predprey_kit as pk
from predprey_kit.teaching.editions import lecture

LINKED = """
import ipywidgets, predprey_kit as pk
explorer = pk.explore(
    pk.forced_leslie_gower(w1=2), {"w1": (1, 4), "phi": (0, 3.1416)},
    presets={"Eight": {"w1": 2.775}},
)
slider = ipywidgets.FloatSlider(2, min=1, max=4, step=0.001)
ipywidgets.link((slider, "value"), (explorer, "w1"))
ipywidgets.VBox([slider, explorer])
"""
SLIDE = """
import predprey_kit as pk
explorer = pk.explore(
    pk.holling_map(),
    {"d": (0.1, 0.8), "eps": (0.1, 0.8), "a": (3, 4.2), "m": (3, 4)},
    presets={"Chaos": {"d": 0.1}, "Ten": {"d": 0.2}},
    starts=[(0.4, 0.4)],
    caption="A caption.",
)
explorer
"""


def model_in_kernel(lab, page):
    values, start = lab.evaluate(page, "(dict(explorer.model.parameters), explorer.model.start)")
    return pk.forced_leslie_gower(**values, start=start)


def test_browser_python_and_an_ordinary_slider_keep_in_step(lab, page, drive):
    lab.open(page, lab.write("linked.ipynb", LINKED))
    lab.run_all(page)
    view, readout = drive(page.locator(".pk-explorer")), page.locator(".widget-readout")

    view.drag(view.control("w₁"), 0.8)
    w1 = view.state["values"][0]
    assert w1 == pytest.approx(3.4, abs=0.1)
    expect(readout).to_have_text(f"{w1:.2f}")
    assert model_in_kernel(lab, page) == pk.forced_leslie_gower(w1=w1)
    view.agrees_with(model_in_kernel(lab, page), 400)

    # In a notebook these keys would otherwise turn the cell into a heading.
    view.control("Value of w₁").click(click_count=3)
    page.keyboard.type("2.13\n")
    expect(readout).to_have_text("2.13")
    expect(page.locator(".jp-MarkdownCell")).to_have_count(0)

    view.click("plane", 0.5, 1.5)
    view.control("Remove orbit 1").click()
    view.click("diagram", 1.5, view.read("e.diagram.span.low"))
    expect(readout).to_have_text(f"{view.state['values'][0]:.2f}")
    model = model_in_kernel(lab, page)
    assert (model.parameters["w1"], *model.start) == pytest.approx((1.5, 0.5, 1.5), abs=0.03)
    view.agrees_with(model, 100)

    lab.evaluate(page, "explorer.set(w1=2.7, lam=0.1, start=(0.4, 0.6))")
    expect(view.control("Value of w₁")).to_have_value("2.7")
    view.agrees_with(pk.forced_leslie_gower(w1=2.7, lam=0.1, start=(0.4, 0.6)), 100)

    page.locator(".noUi-handle").press("Home")
    expect(view.control("Value of w₁")).to_have_value("1")

    lab.evaluate(page, "setattr(explorer, 'preset', 'Eight')")
    expect(view.control("Preset")).to_have_value("Eight")
    assert view.verdicts()[0].startswith("Period 8 ")

    page.evaluate(
        "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
    )
    view.wait("e.theme.dark")


def test_on_a_slide_it_fits_and_keeps_the_arrow_keys(lab, new_page, drive):
    name = lab.write("talk.ipynb", SLIDE, "'the next slide'")
    notebook = nbformat.read(lab.folder / name, 4)
    notebook.cells[0].metadata.jupyter = {"source_hidden": True}
    for cell in notebook.cells:
        cell.metadata.slideshow = {"slide_type": "slide"}
    notebook.metadata.rise = lecture.RISE
    lab.copy(Path(lecture.__file__).with_name("rise.css"))
    nbformat.write(notebook, lab.folder / name)
    page, show = new_page(), new_page(viewport={"width": 1280, "height": 720})
    lab.open(page, name)
    lab.run_all(page)
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    show.goto(lab.address(f"rise/{name}"))

    show.wait_for_function("document.querySelector('#rise-custom-css')?.sheet")
    present = show.locator(".slides > section.present")
    view = drive(present.locator(".pk-explorer"))
    view.drag(view.control("d"), 0.25)
    d = view.state["values"][-1]
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
        show.keyboard.press(key)
    assert view.state["values"][-1] == pytest.approx(d + 0.002)
    view.agrees_with(pk.holling_map(d=d + 0.002), 50)
    view.click("plane", 0.3, 0.6)
    assert view.state["starts"][2] == pytest.approx([0.3, 0.6], abs=0.01)
    box = view.host.bounding_box()
    assert box["width"] > 1000 and box["height"] < 620

    view.control("d").press("PageDown")  # as a presenter's remote control does
    expect(present).to_contain_text("the next slide")
