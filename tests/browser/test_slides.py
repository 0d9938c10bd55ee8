"""The lecture edition as a RISE slide show."""

import pytest
from nbformat import v4
from playwright.sync_api import expect

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import edition_files, lectures

SLIDES = ".slides > section > section"
PRESENT = ".slides > section.present > section.present"

LECTURES = {
    f"{path.stem}-{number}": show
    for path in masters.master_paths()
    for number, show in enumerate(lectures(masters.read(path), filled=True), start=1)
}
EMPTY_THE_LIVE_CELLS = """() => {
    for (const cell of jupyterapp.shell.currentWidget.model.cells) {
        if (!cell.getMetadata("tags")?.includes("live")) continue;
        cell.sharedModel.setSource("");
        cell.outputs.clear();
    }
}"""


@pytest.fixture
def specimen(root):
    return lectures(masters.read(root / "tests" / "teaching" / "specimen.ipynb"))[0]


@pytest.fixture
def prepare(lab):
    """Run a lecture, with whatever its live cells hold, and save it as it is before the class."""
    name = f"lecture-{len(list(lab.folder.iterdir()))}.ipynb"

    def run(lecture, page):
        (lab.folder / "rise.css").write_bytes(edition_files("lecture", [])["rise.css"])
        (lab.folder / name).write_bytes(masters.as_bytes(lecture))
        lab.open_next(page, name)
        lab.run_all(page)
        page.evaluate(EMPTY_THE_LIVE_CELLS)
        page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        return name

    return run


@pytest.fixture
def present(lab, new_page, lasting_page, prepare):
    """Prepare a lecture, and return its notebook and its slide show."""

    def start(lecture):
        notebook, name = lasting_page, prepare(lecture, lasting_page)
        show = new_page(viewport={"width": 1280, "height": 720})
        show.goto(lab.address(f"rise/{name}"))
        expect(show.locator(f"{PRESENT} h1")).to_be_visible()
        show.wait_for_function("document.querySelector('#rise-custom-css').sheet")
        return notebook, show

    return start


def advance(show):
    """Press Space for each fragment of this slide, and once more."""
    slide = show.locator(PRESENT).get_attribute("id")
    reveal_fragments(show)
    show.keyboard.press("Space")
    expect(show.locator(PRESENT)).not_to_have_id(slide)


def reveal_fragments(show):
    hidden = show.locator(f"{PRESENT} .fragment:not(.visible)")
    for left in reversed(range(hidden.count())):
        show.keyboard.press("Space")
        expect(hidden).to_have_count(left)


def test_a_lecturer_types_skips_and_moves_a_slider(lab, present, specimen, picture):
    notebook, show = present(specimen)
    slide = show.locator(PRESENT)
    advance(show)
    expect(slide.locator("mjx-container").first).to_be_visible()
    expect(slide.locator("aside.notes")).to_contain_text("Insects that breed")
    expect(slide.locator("aside.notes")).to_be_hidden()

    advance(show)
    expect(slide.locator("details pre")).to_be_hidden()
    slide.locator("summary").click()
    expect(slide.locator("details pre")).to_be_visible()
    slide.locator(".jp-CodeCell .cm-content").click()
    show.keyboard.type("6 * 7")
    show.keyboard.press("Shift+Enter")
    expect(slide.locator(".jp-OutputArea-output:visible")).to_have_text("42")

    slide.locator(".jp-CodeCell .cm-content").click()
    show.keyboard.press("Control+a")
    show.keyboard.insert_text('pk.Map({"x": "2x"})')
    show.keyboard.press("Shift+Enter")
    expect(slide.get_by_text("ValueError")).to_be_in_viewport(ratio=1)
    assert max(slide.evaluate(OVERFLOW).values()) <= 4
    picture(show, "slide-error")

    advance(show)
    expect(slide).to_contain_text("Question for the room")
    answer = slide.get_by_text("Each year multiplies").last
    expect(answer).to_be_hidden()
    show.keyboard.press("Space")
    expect(answer).to_be_visible()
    picture(show, "slide-question")
    advance(show)
    expect(slide).to_contain_text("Iterate thirty times")
    advance(show)
    expect(slide.get_by_alt_text("zigzags between two levels")).to_be_visible()

    advance(show)
    image = slide.locator(".pk-sliders img")
    expect(image).to_be_visible()
    before, track = image.get_attribute("src"), slide.locator(".noUi-base").bounding_box()
    slide.locator(".noUi-handle").hover()
    show.mouse.down()
    show.mouse.move(track["x"] + track["width"] * 0.75, track["y"])
    show.mouse.up()
    expect(image).not_to_have_attribute("src", before)
    assert lab.evaluate(notebook, "panel.values['r']") == pytest.approx(3.5, abs=0.05)
    advance(show)


def test_alt_r_fills_the_window_and_space_always_goes_on(prepare, new_page, specimen, picture):
    explorer = v4.new_code_cell("pk.explore(pk.logistic_map(), {'r': (2, 4)})")
    specimen.cells.insert(4, explorer)
    explorer.metadata.slideshow = {"slide_type": "slide"}
    page = new_page(viewport={"width": 1280, "height": 720})
    prepare(specimen, page)
    page.locator(".jp-MarkdownCell .jp-InputPrompt").first.click()
    page.keyboard.press("Alt+r")
    slide = page.frame_locator(".jp-IFrame iframe").locator(PRESENT)
    expect(slide.locator("h1")).to_be_visible()
    assert page.locator(".jp-IFrame iframe").bounding_box()["width"] > 0.9 * 1280
    picture(page, "slide-alt-r")
    page.get_by_title("Open the slideshow in full screen").first.click()
    page.wait_for_function("document.fullscreenElement && document.activeElement.matches('iframe')")
    page.keyboard.press("Space")
    for control in ("canvas", "input[type=range]", "input[type=checkbox]"):
        slide.locator(f".pk-explorer {control}").first.click()
        page.keyboard.press("Space")
        expect(slide).to_contain_text("The model")
        page.keyboard.press("Shift+Space")


# Widgets lay themselves out when they come into view.
LAID_OUT = """slide => {
    const shown = parts => [...slide.querySelectorAll(parts)].filter(e => e.checkVisibility());
    const drawn = ({explorer: e}) => e?.spans.length && !e.panels.some(panel => panel.stale);
    return shown(".pk-explorer").every(drawn)
        && shown(".pk-sliders").every(view => view.querySelector("img")?.naturalWidth)
        && shown("img").every(image => image.complete);
}"""
OVERFLOW = """slide => {
    const wide = [slide, ...slide.querySelectorAll(
        ".jp-RenderedHTMLCommon, .jp-OutputArea-output, mjx-container[display], .cm-scroller")];
    return {
        down: slide.scrollHeight - slide.clientHeight,
        across: Math.max(...wide.map(part => part.scrollWidth - part.clientWidth)),
    };
}"""


@pytest.mark.parametrize("name", LECTURES)
def test_a_lecture_runs_as_typed_and_every_slide_fits_the_screen(present, name, picture):
    notebook, show = present(LECTURES[name])
    expect(show.locator(f"{SLIDES} figure.pk-figure").nth(1)).to_be_attached()
    expect(show.get_by_text("Loading widget...")).to_have_count(0)
    expect(show.get_by_text("Run the cell to wake")).to_have_count(0)
    expect(show.get_by_text("Error displaying widget")).to_have_count(0)
    slide, count, too_big = show.locator(PRESENT), show.locator(SLIDES).count(), []
    for number in range(1, count + 1):
        reveal_fragments(show)
        if slide.locator(".jupyter-widgets, .pk-explorer").count():
            show.wait_for_function(LAID_OUT, arg=slide.element_handle())
        picture(show, f"{name}-{number:02}")
        excess = slide.evaluate(OVERFLOW)
        if max(excess.values()) > 4:
            too_big.append(f"slide {number}, by {excess} pixels: {slide.inner_text()[:90]!r}")
        if number < count:
            advance(show)
    notebook.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
    assert not too_big, "\n".join(too_big)


def test_the_speaker_sees_the_notes(present, specimen):
    _, show = present(specimen)
    show.locator(f"{PRESENT} h1").click()
    with show.context.expect_page() as opened:
        show.keyboard.press("t")
    speaker = opened.value
    for preview in ("#current-slide iframe", "#upcoming-slide iframe"):
        expect(speaker.frame_locator(preview).locator(PRESENT)).to_have_count(1)
    show.bring_to_front()
    advance(show)
    expect(speaker.locator(".speaker-controls-notes")).to_contain_text("Insects that breed")
    assert speaker.locator(".speaker-controls-notes").inner_text().count("Insects") == 1
    expect(speaker.locator(".speaker-controls-notes mjx-c").first).to_be_visible()
    current = speaker.frame_locator("#current-slide iframe").locator(PRESENT)
    expect(current).to_contain_text("as a fraction of its ceiling")
