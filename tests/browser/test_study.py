"""The study edition and the slider helper in a real JupyterLab."""

import pytest
from playwright.sync_api import expect

from predprey_kit.teaching import cli, masters
from predprey_kit.teaching.editions import edition_files
from predprey_kit.teaching.editions.lecture import RISE


@pytest.fixture
def specimen(root):
    return root / "tests" / "teaching" / "specimen.ipynb"


def test_run_all_neither_runs_nor_reveals_a_solution(lab, page, specimen):
    (lab.folder / "study.ipynb").write_bytes(edition_files("study", [specimen])[specimen.name])
    lab.open(page, "study.ipynb")
    lab.run_all(page)
    expect(page.locator(".pk-check")).to_contain_text("not tried yet")
    assert lab.evaluate(page, "'solution_has_run' in globals()") is False
    reasoning = page.locator("details p", has_text="less than 1 in size")
    expect(reasoning).to_be_hidden()
    page.locator("summary", has_text="Worked solution").first.click()
    expect(reasoning).to_be_visible()
    expect(reasoning.locator("mjx-container")).to_be_visible()
    expect(page.locator("details pre", has_text="solution_has_run")).to_be_visible()


def test_a_prediction_comes_before_its_answer_even_after_run_all(lab, page, picture, specimen):
    (lab.folder / "predict.ipynb").write_bytes(edition_files("study", [specimen])[specimen.name])
    lab.open(page, "predict.ipynb")
    lab.run_all(page)
    figure = page.get_by_alt_text("zigzags between two levels")
    expect(figure).to_be_attached()
    in_view = page.locator(".jp-Notebook").inner_text()
    for spoiler in ("needs a slope", "multiplies the gap", "It overshoots", "bad years alternate"):
        assert spoiler not in in_view
    option = page.locator("details", has_text="It returns to")
    expect(option.locator("summary mjx-container")).to_be_visible()
    option.locator("summary").click()
    expect(option.locator("blockquote")).to_contain_text("Not quite. That needs a slope")
    expect(page.get_by_text("multiplies the gap").last).to_be_hidden()
    page.locator("summary", has_text="what happens").click()
    expect(figure).to_be_visible()
    expect(page.locator("figcaption mjx-container").first).to_be_visible()
    picture(page, "study-prediction")


def test_an_answer_after_a_restart_is_checked_and_ticked_on_the_contents_page(lab, page, picture):
    assert cli.main(["copy", str(lab.folder)]) == 0
    lab.open(page, "00_primer.ipynb")
    cell = page.locator(".jp-CodeCell", has_text='check("doubling_time"')
    cell.locator(".cm-line", has_text="= ...").click()
    page.keyboard.press("End")
    page.keyboard.type('\ndoubling_time = "ln 2"')
    page.keyboard.press("Shift+Enter")
    expect(cell.locator(".pk-check")).to_contain_text("Correct")
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    lab.open(page, "contents.ipynb")
    lab.run_all(page)
    expect(page.locator(".pk-overview tbody tr").first).to_contain_text("1 of")
    expect(page.locator("h3", has_text="Glossary")).to_be_attached()
    picture(page, "study-contents")


def test_autosave_is_no_edit_and_an_update_under_an_open_tab_loses_nothing(
    lab, page, specimen, tmp_path, capsys, monkeypatch
):
    master = tmp_path / "07_specimen.ipynb"
    monkeypatch.setattr(masters, "master_paths", lambda: [master])
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(lab.data))

    def publish(animal, *options):
        master.write_bytes(specimen.read_bytes().replace(b"Insects", animal))
        cli.main(["copy", str(lab.folder), *options])
        return capsys.readouterr().out

    def save():
        page.evaluate("jupyterapp.shell.currentWidget.context.save()")

    publish(b"Insects")
    lab.open(page, master.name)
    lab.run_all(page)
    save()
    assert master.name in publish(b"Moths").partition("had not edited")[2]
    lab.open(page, master.name)
    page.locator(".cm-line", has_text="answer = ...").click()
    page.keyboard.press("End")
    page.keyboard.type('\nanswer = "stable"')
    save()
    assert "--update" in publish(b"Beetles") and "backups" in publish(b"Beetles", "--update")

    page.keyboard.type("  # typed in the stale tab")
    page.keyboard.press("Control+s")
    page.get_by_role("button", name="Overwrite").click()
    page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    assert b"Beetles" not in (lab.folder / master.name).read_bytes()
    assert "--update" in publish(b"Beetles") and "backups" in publish(b"Beetles", "--update")
    page.evaluate("jupyterapp.shell.currentWidget.context.revert()")
    expect(page.get_by_text("Beetles that breed").last).to_be_visible()
    expect(page.locator(".cm-line", has_text="typed in the stale tab")).to_have_count(1)
    assert (
        page.evaluate(
            """[...jupyterapp.shell.currentWidget.model.cells]
            .filter(cell => cell.outputs?.length).map(cell => cell.trusted)"""
        )
        == [True] * 5
    )
    lab.run_all(page)
    expect(page.locator(".pk-check")).to_contain_text("Correct")


def test_the_next_morning_explorers_are_live_with_no_kernel(lab, page, picture):
    name = lab.write(
        "morning.ipynb",
        "import predprey_kit as pk\npk.explore(pk.logistic_map(r=2.5), {'r': (2, 4)})",
        "pk.sliders(lambda ax, k=1: ax.plot([0, k]), k=(0, 2), alt='A ramp')",
    )
    lab.open(page, name)
    page.evaluate("rise => jupyterapp.shell.currentWidget.model.setMetadata('rise', rise)", RISE)
    lab.run_all(page)
    expect(page.locator(".pk-sliders img")).to_be_visible()
    expect(page.locator(".pk-explorer")).to_have_count(1)
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    for place in (f"rise/{name}", f"lab/workspaces/morning/tree/{name}"):
        page.goto(lab.address(place))
        expect(page.get_by_text("Run the cell to wake its sliders")).to_be_attached()
        expect(page.get_by_text("model not found")).to_have_count(0)
        page.locator(".pk-explorer input[type=range]").first.press("End")
        expect(page.locator(".pk-explorer")).to_contain_text("Chaotic")
    page.evaluate(  # as the widget manager does whenever it connects, however late that is
        """() => {
            const area = jupyterapp.shell.currentWidget.content.widgets[0].outputArea;
            return area.widgets[0].widgets[1].renderModel(area.model.get(0));
        }"""
    )
    expect(page.locator(".pk-explorer")).to_contain_text("Chaotic")
    picture(page, "study-next-morning")
    page.wait_for_function("jupyterapp.shell.currentWidget.sessionContext.session?.kernel")
    lab.run_all(page)
    expect(page.locator(".pk-sliders .noUi-handle")).to_be_visible()
    expect(page.locator(".pk-explorer")).to_have_count(1)


def test_a_master_opens_with_its_solutions_folded(lab, page, specimen):
    lab.open(page, lab.copy(specimen))
    expect(page.get_by_text("Would harvesting").last).to_be_visible()
    text = page.locator(".jp-Notebook").inner_text()
    assert "# Solution" in text
    assert "solution_has_run" not in text and "less than 1 in size" not in text


def test_a_slider_redraws_in_place_and_shows_an_error(lab, page):
    source = """
import predprey_kit as pk
def draw(ax, red=0.2):
    ax.set_facecolor((red, 0, 0))
pk.sliders(draw, red=(0, 1.2, 0.2))
"""
    lab.open(page, lab.write("sliders.ipynb", source))
    lab.run_all(page)
    image = page.wait_for_selector(".pk-sliders img")
    is_red = """([image, red]) => {
        if (!image.isConnected || !image.complete || !image.naturalWidth) return false;
        const context = new OffscreenCanvas(9, 9).getContext("2d");
        context.drawImage(image, 0, 0, 9, 9);
        return context.getImageData(4, 4, 1, 1).data[0] === red;
    }"""
    page.wait_for_function(is_red, arg=[image, 51])
    handle = page.locator(".pk-sliders .noUi-handle")
    handle.press("ArrowRight")
    page.wait_for_function(is_red, arg=[image, 102])
    handle.press("End")
    expect(page.locator(".pk-sliders [role=alert]")).to_contain_text("red = 1.2. ValueError")
    assert page.evaluate(is_red, [image, 102])
    handle.press("ArrowLeft")
    page.wait_for_function(is_red, arg=[image, 255])
    expect(page.locator(".pk-sliders [role=alert]")).to_have_count(0)
