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


NOTEBOOK = "[...jupyterapp.shell.widgets('main')].find(tab => tab.content.model?.cells)"


def open_slides(page):
    """Press Alt+R, and return the slides' frame."""
    page.locator(".jp-MarkdownCell .jp-InputPrompt").first.click()
    page.keyboard.press("Alt+r")
    show = page.frame_locator(".jp-IFrame iframe")
    expect(show.locator(f"{PRESENT} h1")).to_be_visible()
    return page.locator(".jp-IFrame iframe").element_handle().content_frame()


def type_live(show, keyboard, text):
    show.evaluate("location.hash = document.querySelector('section > section:has(details)').id")
    show.locator(f"{PRESENT} .jp-CodeCell .cm-content").first.click()
    keyboard.press("Control+End")
    keyboard.insert_text(text)


def wait_for_text(show, folder, pattern, text):
    """Wait until one of the files holds a text."""
    for _ in range(600):
        if any(text in path.read_text("utf-8") for path in folder.glob(pattern)):
            return
        show.wait_for_timeout(200)  # the page's requests wait while Python sleeps
    pytest.fail(f"{text} was never saved")


def test_slides_fill_in_as_the_notebook_runs_and_typing_on_them_is_never_lost(
    lab, new_page, specimen, picture
):
    page, path = new_page(viewport={"width": 1280, "height": 720}), lab.folder / "live.ipynb"
    gate = "import os, time\nwhile not os.path.exists('go'):\n    time.sleep(0.1)"
    specimen.cells.insert(0, v4.new_code_cell(gate, metadata={"slideshow": {"slide_type": "skip"}}))
    (lab.folder / "rise.css").write_bytes(edition_files("lecture", [])["rise.css"])
    path.write_bytes(masters.as_bytes(specimen))
    lab.open(page, path.name)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    show = open_slides(page)
    expect(show.locator(".pk-waiting").first).to_be_attached()
    waiting = show.locator(f"{SLIDES}:has(> .pk-waiting:not(.reveal-skip))").first
    waiting.evaluate("slide => { location.hash = slide.id }")
    expect(waiting).to_be_visible()
    picture(page, "slide-waiting")
    (lab.folder / "go").touch()
    expect(show.get_by_alt_text("zigzags between two levels")).to_be_attached()
    expect(show.locator(".pk-sliders .noUi-handle")).to_be_attached()
    expect(show.locator(".pk-waiting")).to_have_count(0)

    type_live(show, page.keyboard, "6 * 7007")
    page.keyboard.press("Shift+Enter")
    expect(show.locator(f"{PRESENT} .jp-OutputArea-output:visible")).to_have_text("42042")
    wait_for_text(show, lab.folder, path.name, '"42042"')
    page.wait_for_function(f"!{NOTEBOOK}.model.dirty")

    # With an update on disk, neither a timed save nor Ctrl+S may ask about it, or write over it.
    path.write_bytes(update := path.read_bytes().replace(b"Insects", b"Moths"))
    with page.expect_response(lambda response: "hash=1" in response.url):
        type_live(show, page.keyboard, " + unsaved")
    page.keyboard.press("Control+s")
    page.evaluate("predpreyKitOwner('live.ipynb').save()")
    page.evaluate(f"{NOTEBOOK}.context.save()")  # as a timed save does
    assert page.evaluate("jupyterapp.commands.isToggled('docmanager:toggle-autosave')")
    assert not page.locator(".jp-Dialog").count() + show.locator(".jp-Dialog").count()
    assert path.read_bytes() == update

    page.locator(".lm-TabBar-tab.lm-mod-current .lm-TabBar-tabCloseIcon:visible").click()
    expect(page.locator(".jp-IFrame")).to_have_count(0)
    expect(page.locator(".cm-line", has_text="6 * 7007 + unsaved")).to_be_attached()
    page.locator(".lm-TabBar-tab.lm-mod-current .lm-TabBar-tabCloseIcon:visible").click()
    expect(page.locator(".jp-Dialog")).to_contain_text("Save your work")


def test_slides_opened_by_their_address_save_what_is_typed(lab, present, specimen):
    notebook, show = present(specimen)
    path = lab.folder / notebook.evaluate(f"{NOTEBOOK}.context.path")
    # A save ends by asking for the digest of the file that it has written.
    with show.expect_response(lambda r: "hash=1" in r.url and b"first = 1" in path.read_bytes()):
        type_live(show, show.keyboard, "first = 1")
    path.write_bytes(update := path.read_bytes().replace(b"Insects", b"Moths"))
    type_live(show, show.keyboard, "; second = 2")
    wait_for_text(show, lab.folder, f"{path.stem} (slides *).ipynb", "first = 1; second = 2")
    assert path.read_bytes() == update and not show.locator(".jp-Dialog").count()
    show.route("**/api/contents/**", lambda route: route.abort())  # the server has gone
    type_live(show, show.keyboard, "; third = 3")
    with show.expect_event("dialog") as asked:
        show.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.accept()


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
