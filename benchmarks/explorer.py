"""How long the explorer takes to answer a slider, in headless Chromium.

    python benchmarks/explorer.py

Each move is timed from the slider's event until the new orbit is computed, every panel is drawn
and the canvases are rasterised. The orbit diagram refills in the background meanwhile, as it does
for a reader. The time by the clock grows when other programs run, so the processor time of the
page's thread is given too.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import predprey_kit as pk

sys.path.insert(0, str(Path(__file__).parents[1] / "book" / "_ext"))
import headless  # noqa: E402

MOVES = 60
SCREEN = {"width": 1280, "height": 720}
CASES = {
    "forced Leslie–Gower": (pk.forced_leslie_gower(), {"w1": (1, 4), "phi": (0, 3.1416)}),
    "Leslie–Gower": (pk.leslie_gower(w1=3.25), {"w1": (1, 4), "w4": (0.8, 2)}),
    "Holling map": (pk.holling_map(d=0.1), {"d": (0.09, 0.8), "eps": (0.2, 0.8)}),
    "delay map": (pk.delay_map(r2=0.5), {"a": (1, 3), "b": (3, 4)}),
}

# The explorer asks for its frame inside the event, so it draws between these two callbacks. A frame
# that the diagram had asked for already would come before both, and is called off.
MOVE = """async (slider, part) => {
    const root = slider.getRootNode();
    const {explorer} = root.host;
    cancelAnimationFrame(explorer.frameRequest);
    explorer.frameRequest = 0;
    const frame = () => new Promise(requestAnimationFrame);
    const began = frame().then(() => performance.now());
    const before = performance.now();
    slider.value = Math.round(part * slider.max);
    slider.dispatchEvent(new Event("input"));
    const handling = performance.now() - before;
    do await frame();
    while (explorer.scheduler.jobs.has("orbits") || explorer.needs.spans);
    for (const canvas of root.querySelectorAll("canvas")) {
        canvas.getContext("2d").getImageData(0, 0, 1, 1);
    }
    return handling + performance.now() - (await began);
}"""
ORBITS_ONLY = """() => {
    const {scheduler} = document.querySelector(".pk-explorer").explorer;
    const begin = scheduler.begin.bind(scheduler);
    scheduler.jobs.clear();
    scheduler.begin = (name, job) => name === "orbits" && begin(name, job);
}"""


def fill(page: Page, file: Path) -> float:
    """The seconds from the opening of the page until its orbit diagram is whole."""
    page.goto(file.as_uri())
    sweep = "document.querySelector('.pk-explorer').explorer?.diagram.sweep"
    done = f"{sweep}?.done && performance.now()"
    return page.wait_for_function(done, timeout=300_000).json_value() / 1000


def measure(browser: Browser, file: Path, density: int) -> tuple[float, float, float, float]:
    """The median and 90th percentile of a move; its processor time; the wait for a diagram."""
    page = browser.new_page(viewport=SCREEN, device_scale_factor=density)
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable")

    def processor() -> float:
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == "ThreadTime")

    filling = fill(page, file)
    sliders = page.get_by_role("slider").element_handles()
    moves = [(slider, k / (MOVES // 2)) for slider in sliders for k in range(1, MOVES // 2 + 1)]
    times = [slider.evaluate(MOVE, part) for slider, part in moves]

    # Again with the background work held, which leaves the processor time of the moves alone.
    page.evaluate(ORBITS_ONLY)
    costs = []
    for slider, part in moves:
        before = processor()
        slider.evaluate(MOVE, part)
        costs.append(1000 * (processor() - before))
    page.close()
    tail = statistics.quantiles(times, n=10)[-1]
    return statistics.median(times), tail, statistics.median(costs), filling


def main() -> None:
    print(f"{'':22}{'pixels':>7}{'median':>10}{'90%':>10}{'processor':>11}{'diagram':>9}")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = headless.launch(playwright, headless.find_browser())
        for name, (model, ranges) in CASES.items():
            file = pk.explore(model, ranges).save(Path(folder, "explorer.html"))
            for density in (1, 2):
                median, tail, cost, filling = measure(browser, file, density)
                print(
                    f"{name:22}{density:6}×{median:7.1f} ms{tail:7.1f} ms"
                    f"{cost:8.1f} ms{filling:7.1f} s"
                )


if __name__ == "__main__":
    main()
