"""Every page of the built book, as a reader meets it."""

from pathlib import Path

import nbformat
import pytest
import yaml
from playwright.sync_api import expect

import predprey_kit as pk

TOC = yaml.safe_load((Path(__file__).parents[2] / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [TOC["root"], *(entry["file"] for part in TOC["parts"] for entry in part["chapters"])]
CHAPTERS = [name for name in PAGES if name.startswith("notebooks/")]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}
UNFOLD_AND_LOAD = """async () => {
    for (const fold of document.querySelectorAll("details")) fold.open = true;
    for (const part of document.querySelectorAll(".answer")) part.className = "";
    await MathJax.startup.promise;
    while (document.querySelector(".pk-frames[aria-busy]"))
        await new Promise(requestAnimationFrame);
    for (const image of document.images) image.loading = "eager";
    const arrival = image => new Promise(done => (image.onload = image.onerror = done));
    await Promise.all([...document.images].map(image => image.complete || arrival(image)));
    await document.fonts.ready;
}"""
# Printing typesets all that the reader has not yet come near.
SHOW_ALL = """async () => {
    for (const part of document.querySelectorAll("section"))
        part.style.contentVisibility = "visible";
    dispatchEvent(new Event("beforeprint"));
    document.dispatchEvent(new Event("pk-load-all"));
    await MathJax.startup.promise;
    await document.fonts.ready;
}"""
FLAWS = """() => {
    const all = selector => [...document.querySelectorAll(`article.bd-article :is(${selector})`)];
    return [
        ...all("h1").length === 1 ? [] : ["not one title"],
        ...all("mjx-merror, mjx-mtext[style*='red'], .math:not(:has(mjx-container))"),
        ...all("img:not([alt]), img[alt='']"),
        ...all("img").filter(image => image.complete && !image.naturalWidth),
        ...all("section > p, li, figcaption").filter(part => part.innerText.includes("$$")),
    ].map(part => part.outerHTML?.slice(0, 200) ?? part);
}"""
# Formulas, tables and verdicts that reach past an edge, with no words to say that they scroll.
CUT_OFF_UNSEEN = """() => [...document.querySelectorAll("article :is(mjx-math, table, td)")]
    .filter(part => part.checkVisibility() && !part.closest(".pk-explorer"))
    .filter(part => {
        const {right} = part.getBoundingClientRect();
        for (let box = part.parentElement; box; box = box.parentElement) {
            if (getComputedStyle(box).overflowX === "visible") continue;
            if (right <= box.getBoundingClientRect().right + 3) continue;
            const cue = getComputedStyle(box, "::before").content.includes("Scroll");
            const scrolls = getComputedStyle(box).overflowX === "auto";
            return !cue || !scrolls || part.matches(".pk-claims td");
        }
        return right > innerWidth;
    })
    .map(part => part.parentElement.textContent.slice(0, 60))"""


def visit(page, url):
    """Open a page with everything unfolded, and return the addresses that failed to load."""
    failed = []
    page.on("response", lambda response: response.ok or failed.append(response.url))
    page.on("requestfailed", lambda request: failed.append(request.url))
    page.goto(url)
    page.evaluate(UNFOLD_AND_LOAD)
    return failed


def test_the_contents_list_every_chapter(root):
    assert sorted(f"notebooks/{file.stem}" for file in root.glob("notebooks/*.ipynb")) == CHAPTERS


@pytest.mark.parametrize("name", PAGES)
def test_a_page_has_all_its_files_under_a_sub_path(page, site_url, name):
    assert visit(page, f"{site_url}{name}.html") == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_phone_as_a_file_in_the_dark(new_page, site, name):
    page = new_page(color_scheme="dark", **PHONE)
    failed = visit(page, (site / f"{name}.html").as_uri())
    page.evaluate(SHOW_ALL)
    assert failed == []
    assert page.evaluate(FLAWS) == []
    assert page.locator("html").get_attribute("data-theme") == "dark"
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    assert page.locator("article.bd-article").evaluate("e => e.scrollWidth <= e.clientWidth + 1")
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    assert page.evaluate(CUT_OFF_UNSEEN) == []


def test_the_front_door_leads_to_the_welcome(page, site_url):
    page.goto(site_url)
    page.wait_for_url(f"{site_url}{TOC['root']}.html")
    expect(page.locator("article.bd-article h1")).to_be_visible()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_folds_its_solutions_and_offers_its_notebook(page, site_url, name):
    page.goto(f"{site_url}{name}.html")
    assert page.locator(".tag_solution:visible, details.solution[open]").count() == 0
    solution = page.locator("details.solution").first
    solution.locator("> summary").click()
    expect(solution.locator("> :not(summary):visible").first).to_be_visible()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download the notebook").click()
    assert download.value.suggested_filename == f"{Path(name).name}.ipynb"
    notebook = nbformat.read(download.value.path(), as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert code
    assert not any("solution" in cell.metadata.get("tags", ()) for cell in code)


def test_the_api_page_has_every_public_name(page, site_url):
    page.goto(f"{site_url}book/api.html")
    assert sorted(page.locator("article h3 code").all_text_contents()) == sorted(pk.__all__)
    assert page.locator("dt[id='predprey_kit.simulate'] + dd").text_content().strip()


@pytest.mark.parametrize("served", [True, False], ids=["served", "as a file"])
def test_search_finds_a_function(page, site, site_url, served):
    page.goto(f"{site_url if served else site.as_uri() + '/'}{TOC['root']}.html")
    page.locator(".search-button__button:visible").click()
    page.locator("input[type=search]:visible").fill("simulate")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html*")
    page.locator("#search-results a[href*='api.html']").first.click()
    page.wait_for_url("**/api.html*")


def test_the_buttons_above_a_page_work(page, site_url):
    page.goto(f"{site_url}book/api.html")
    chapter = page.locator(f".bd-sidebar-primary a[href$='{CHAPTERS[0]}.html']")
    chapter.scroll_into_view_if_needed()  # the contents open at this page, far down the list
    expect(chapter).to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    expect(chapter).not_to_be_in_viewport()

    page.locator(".theme-switch-button:visible").click()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")

    page.locator(".btn-fullscreen-button").click()
    page.wait_for_function("document.fullscreenElement")


@pytest.mark.parametrize(
    ("button", "link"), [("primary", f"{CHAPTERS[0]}.html"), ("secondary", "#analysis")]
)
def test_the_menus_open_on_a_phone(new_page, site_url, button, link):
    page = new_page(**PHONE)
    page.goto(f"{site_url}book/api.html")
    page.locator(f".{button}-toggle:visible").tap()
    page.locator(f"nav a[href$='{link}']:visible").tap()
    page.wait_for_url(f"**/*{link}")
