"""How long the workbench takes from the last keystroke to the first picture, in headless Chromium.

    python benchmarks/keystroke.py

Each edit adds a digit to a coefficient within an equation, so that the text is read, the algebra
done and the code compiled afresh. It is timed from the input event until the new explorer is on
show and its canvases are rasterised, while the last one's orbit diagram is still filling. The
time by the clock grows when other programs run, so the page's processor time is given too.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import predprey_kit as pk

sys.path.insert(0, str(Path(__file__).parents[1] / "book" / "_ext"))
import headless  # noqa: E402
import workbench_page  # noqa: E402

EDITS = 20
CASES = {
    "Rosenzweig–MacArthur": workbench_page.examples()[0]["text"],
    "forced Leslie–Gower": pk.forced_leslie_gower().to_text(),
    "Holling map": pk.holling_map(d=0.1).to_text(),
    "delay map": pk.delay_map(r2=0.5).to_text(),
}
EDIT = """async ({workbench: {editor, stage}}, text) => {
    const [last, began] = [stage.shown, performance.now()];
    editor.box.value = text;
    editor.box.dispatchEvent(new Event("input"));
    do await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    while (stage.shown === last);
    for (const {pen} of stage.shown.panels) pen.getImageData(0, 0, 1, 1);
    return performance.now() - began;
}"""


def main() -> None:
    print(f"{'':22}{'median':>10}{'90%':>10}{'processor':>11}")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        file = Path(folder, "workbench.html")
        file.write_text(f"<!doctype html>{workbench_page.workbench_html()}", "utf-8")
        browser = headless.launch(playwright, headless.find_browser())
        page = browser.new_page(viewport={"width": 1000, "height": 900})
        page.goto(file.as_uri())
        page.wait_for_selector(".pk-explorer:not(.coming)")
        host = page.locator(".pk-workbench").element_handle()
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")

        def processor() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

        for name, text in CASES.items():
            edits = (text.replace(" = ", f" = 1.000{k} ", 1) for k in range(EDITS))
            before = processor()
            times = [host.evaluate(EDIT, edit) for edit in edits]
            cost = 1000 * (processor() - before) / EDITS
            median, tail = statistics.median(times), statistics.quantiles(times, n=10)[-1]
            print(f"{name:22}{median:7.0f} ms{tail:7.0f} ms{cost:8.0f} ms")


if __name__ == "__main__":
    main()
