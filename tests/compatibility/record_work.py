"""Record what a release keeps of a reader's work, in their folders and in their browser.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE:book/_ext \\
        python tests/compatibility/record_work.py FOLDER_OF_THE_RECORD THE_RELEASES_BUILT_BOOK

`folders.zip` gets both editions, in which the first two exercises of each chapter are answered.
`browser.json` gets the storage of a phone on which the whole book has been answered rightly.
"""

import contextlib
import io
import json
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import headless
import numpy as np
import sympy
from playwright.sync_api import sync_playwright

from predprey_kit.teaching import cli, masters
from predprey_kit.teaching.checks import Answer

CHAPTERS = [path.stem for path in masters.master_paths()]


def check_of(chapter):
    return import_module(f"predprey_kit.teaching.answers.{chapter[3:]}").check


def typed(value):
    """An answer as a reader would type it."""
    if isinstance(value, Answer):
        return typed(value.right)
    if isinstance(value, sympy.MatrixBase):
        value = list(value) if 1 in value.shape else value.tolist()
    if np.iterable(value) and not isinstance(value, str):
        return f"[{', '.join(map(typed, value))}]"
    return str(value).replace("I", "i") if isinstance(value, sympy.Basic) else str(value)


def write_folders(record):
    with tempfile.TemporaryDirectory() as top, contextlib.redirect_stdout(io.StringIO()):
        for edition in ("study", "lecture"):
            assert cli.main(["copy", f"{top}/{edition}", "--edition", edition]) == 0
            with contextlib.chdir(f"{top}/{edition}"):
                for check in map(check_of, CHAPTERS):
                    for name, answer in list(check.answers.items())[:2]:
                        assert check(name, answer().right)
        shutil.make_archive(str(record / "folders"), "zip", top)


def answer_the_chapter(page, chapter):
    page.locator(".rest > summary").nth(1).click()  # the second sitting is now the one in hand
    page.evaluate("for (const fold of document.querySelectorAll('details')) fold.open = true")
    for option in page.locator(".options :is(.right, .alone) button").all():
        option.press("Enter")
    for box in page.locator(".answer-box").all():
        box.locator("input").fill(
            typed(check_of(chapter).answers[box.get_attribute("data-name")]())
        )
        page.keyboard.press("Enter")
        assert box.locator(".verdict").get_attribute("data-status") == "correct"


def write_storage(record, site):
    with sync_playwright() as playwright:
        browser = headless.launch(playwright, headless.find_browser())
        page, outside = browser.new_page(viewport={"width": 360, "height": 740}), []
        page.route("http*://**", lambda route: (outside.append(route.request.url), route.abort()))
        for chapter in CHAPTERS:
            page.goto((site / "notebooks" / f"{chapter}.html").as_uri())
            answer_the_chapter(page, chapter)
        stored = page.evaluate("({...localStorage})")
    assert not outside, outside
    own = {key: stored[key] for key in sorted(stored) if key.startswith("predprey-kit:")}
    (record / "browser.json").write_text(json.dumps(own, indent=1) + "\n")


if __name__ == "__main__":
    record, site = (Path(argument).resolve() for argument in sys.argv[1:])
    assert not (record / "folders.zip").exists(), "a record is never rewritten"
    write_storage(record, site)
    write_folders(record)
