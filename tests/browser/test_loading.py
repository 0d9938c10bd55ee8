"""A page does only what its reader is about to see, and no way of reading it suffers."""

import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

CHAPTER = "notebooks/02_hopf.html"
COUNTS = """() => {
    const share = (selector, test) => {
        const all = [...document.querySelectorAll(selector)];
        return all.filter(test).length / all.length;
    };
    return {
        untypeset: share(".math", formula => !formula.querySelector("mjx-container")),
        asleep: share(".pk-explorer", host => !host.explorer),
        unfetched: share("article img", image => window.notWaitedFor?.includes(image)),
    };
}"""
NOTE_THE_LATE = """addEventListener("load", () => {
    window.notWaitedFor = [...document.images].filter(image => !image.naturalWidth);
})"""
ALL_ARRIVED = "[...document.querySelectorAll('article img')].every(image => image.naturalWidth)"
ON_SCREEN = """selector => [...document.querySelectorAll(selector)].filter(part => {
    if (!part.checkVisibility({contentVisibilityAuto: true})) return false;
    const {top, bottom} = part.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
})"""


@pytest.fixture
def chapter(page, site):
    page.add_init_script(NOTE_THE_LATE)
    page.goto((site / CHAPTER).as_uri())
    page.evaluate("MathJax.startup.promise.then(() => 0)")
    return page


def test_little_is_done_until_it_is_near_and_find_and_back_still_arrive(chapter, site):
    assert min(chapter.evaluate(COUNTS).values()) > 0.8
    html = (site / CHAPTER).read_text("utf-8")
    assert "base64," not in html and "atob(" not in html and html.count("explorer.js") == 1

    far = chapter.locator("section[id^=sitting-4] section > p:has(.math)").last.element_handle()
    words = far.evaluate(
        """p => [...p.childNodes].map(node => node.data?.split("\\n")[0] ?? "")
            .reduce((a, b) => b.length > a.length ? b : a)"""
    )
    assert chapter.evaluate("words => find(words.trim())", words)
    assert far.evaluate("p => p.contains(getSelection().anchorNode)")
    far.scroll_into_view_if_needed()
    far.wait_for_selector("mjx-container")
    chapter.wait_for_function(f"!({ON_SCREEN})('.math:not(:has(mjx-container))').length")
    top = far.bounding_box()["y"]
    assert 0 <= top < 900 and chapter.evaluate(COUNTS)["untypeset"] > 0.7

    chapter.locator(".bd-toc a[href^='#sitting-2']").click()
    expect(chapter.locator("section[id^=sitting-2] > h2")).to_be_in_viewport()
    chapter.wait_for_selector("section[id^=sitting-2] section mjx-container")
    chapter.go_back()
    there = "([p, top]) => Math.abs(p.getBoundingClientRect().top - top) < 4"
    chapter.wait_for_function(there, arg=[far, top])


def test_the_keyboard_and_a_screen_reader_can_have_it_all(page, site):
    page.goto((site / "notebooks/06_models_meet_data.html").as_uri())
    assert page.evaluate(COUNTS)["asleep"] > 0
    page.keyboard.press("Tab")
    assert page.evaluate(COUNTS)["asleep"] == 0 < page.evaluate(COUNTS)["untypeset"]
    page.get_by_role("button", name="Load all formulas").press("Enter")
    expect(page.locator(".math:not(:has(mjx-assistive-mml))")).to_have_count(0)


def test_printing_without_scrolling_gives_every_formula_and_picture(page, site):
    page.add_init_script(NOTE_THE_LATE)
    page.goto((site / "book/recipes.html").as_uri())
    page.evaluate("MathJax.startup.promise.then(() => 0)")
    page.wait_for_function(ALL_ARRIVED)
    assert page.evaluate(COUNTS)["unfetched"] > 0
    sheets = PdfReader(io.BytesIO(page.pdf())).pages
    assert page.locator(".math mjx-container").count() == page.locator(".math").count() > 0
    assert not any("\\(" in sheet.extract_text() for sheet in sheets)
    assert sum(len(sheet.images) for sheet in sheets) >= page.locator("article img").count()


def test_a_reader_who_saves_data_gets_far_pictures_only_for_print(page, site):
    page.add_init_script("Object.defineProperty(navigator, 'connection', {value: {saveData: 1}})")
    page.goto((site / CHAPTER).as_uri())
    assert page.locator("article img[loading=lazy]").count() > 20
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.wait_for_function(ALL_ARRIVED)


def test_no_script_runs_until_the_page_has_waited_for_a_file(chapter):
    """Otherwise a busy Chromium can lose the answers on a page that it opens from disk."""
    first = "(({src, defer, async}) => [src.split('/').pop(), defer, async])(document.scripts[0])"
    assert chapter.evaluate(first) == ["storage.js", False, False]


def test_code_that_is_unfolded_for_print_does_not_fade_in(page, site):
    page.goto(f"{site.as_uri()}/notebooks/00_primer.html")
    page.emulate_media(media="print")
    fades = """(folds) => folds.map((fold) => {
        fold.open = true;
        return getComputedStyle(fold.lastElementChild).animationName;
    })"""
    assert set(page.locator("details.hide").evaluate_all(fades)) == {"none"}
