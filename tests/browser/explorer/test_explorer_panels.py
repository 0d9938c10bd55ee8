"""The panels as a reader meets them: chosen, dragged, scrolled past and crowded."""

import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

import predprey_kit as pk

PHONE = {"viewport": {"width": 340, "height": 700}, "has_touch": True, "is_mobile": True}


def test_a_pair_crosses_the_axis_on_axes_that_hold_still(show):
    view = show(pk.rosenzweig_macarthur(K=2), {"K": (1, 4)}, panels=["plane", "eigenvalues"])
    view.finished()
    assert view.host.locator(".head b").all_inner_texts() == ["Phase plane", "Eigenvalues"]
    expect(view.host.locator(".verdict")).to_have_count(0)
    limits = "(f => [f.x.low, f.x.high, f.y.low, f.y.high])(e.panels[1].frames[0])"
    before, words = view.read(limits), view.host.get_by_role("status")
    expect(words).to_contain_text("Coexistence at (0.667, 1.11): stable focus")
    view.type("Value of K", "3")  # the trace is 4/45, and the determinant 14/75
    expect(words).to_contain_text("unstable focus. Eigenvalues 0.0444 ± 0.43i")
    assert view.read(limits) == before
    pixel = """(f => [...f.pen.getImageData(f.x.pixel(given[0]), f.y.pixel(given[1]), 1, 1).data])
        (e.panels[1].frames[0])"""
    assert view.read(pixel, [2 / 45, -0.43])[:3] == [0xD5, 0x5E, 0]
    assert view.read(pixel, [-0.03, 0.13])[0] < view.read(pixel, [0.03, 0.13])[0], "the shaded side"
    growth = view.read("e.spectrum.trail.map(point => point.roots[0].re)")
    assert np.mean(np.array(growth) < 0) == pytest.approx((7 / 3 - 1) / 3, abs=0.01)


def test_the_linear_system_follows_its_point(show):
    view = show(pk.linear_system())
    canvas, words = view.canvas("trace-determinant"), view.host.get_by_role("status")
    place = "(f => ({x: f.x.pixel(given[0]), y: f.y.pixel(given[1])}))(e.panels[0].frames[0])"
    view.drawn()
    canvas.hover(position=view.read(place, [-0.5, 0.8]))
    view.page.mouse.down()
    for point, kind in [
        ([1, 1.5], "unstable focus"),
        ([1, -0.5], "saddle"),
        ([-2.5, 1], ": stable node"),
    ]:
        canvas.hover(position=view.read(place, point))
        expect(words).to_contain_text(kind)
        assert view.state["values"] == pytest.approx(point, abs=0.04)
        assert ("eigenvectors" in view.host.locator(".plane").inner_text()) == ("focus" not in kind)
    view.page.mouse.up()
    trace, determinant = view.state["values"]
    canvas.press("ArrowUp")
    assert view.state["values"] == pytest.approx([trace, determinant + 0.05])
    view.agrees_with(pk.linear_system(T=trace, D=determinant + 0.05), 5)


def swipe(view, element, right, down):
    """A finger that lands three quarters of the way across an element, and moves."""
    element.evaluate("element => element.scrollIntoView({block: 'center'})")
    box, touch = element.bounding_box(), view.page.context.new_cdp_session(view.page)
    scrolled = view.page.evaluate("scrollY")
    x, y = box["x"] + 0.75 * box["width"], box["y"] + box["height"] / 2
    for k, kind in enumerate(["touchStart", *6 * ["touchMove"], "touchEnd"]):
        points = [{"x": x + right * k / 6, "y": y + down * k / 6}] * (kind != "touchEnd")
        # By its stamps the finger is slow, so that the page does not coast on.
        event = {"type": kind, "touchPoints": points, "timestamp": k + 1}
        touch.send("Input.dispatchTouchEvent", event)
    if down:
        view.wait(f"scrollY > {scrolled}")


def test_a_scroll_moves_nothing_but_a_tap_or_a_sideways_drag_does(show):
    panels = ["plane", "series", "diagram", "trace-determinant"]
    view = show(pk.linear_system("map", T=-1), panels=panels, browser=PHONE)
    view.page.evaluate("document.body.style.paddingBlock = '100vh'")
    view.host.scroll_into_view_if_needed()
    view.drawn()
    view.read("void (e.onChange = () => (e.changed = true))")
    slider, opening = view.control("T"), view.state
    for element in [slider, *map(view.canvas, panels)]:
        swipe(view, element, 12, -90)
        assert not view.read("e.changed || e.panels.some(panel => panel.zoom.x)")
    assert view.state == opening and slider.input_value() == "100"
    swipe(view, slider, -slider.bounding_box()["width"] / 4, 0)
    view.wait("Math.abs(e.state.values[0]) < 0.1")
    slider.tap(position={"x": 3, "y": 10})
    view.wait("e.state.values[0] === -3")
    slider.press("ArrowRight")
    assert view.state["values"][0] == -2.98


def test_ever_wider_swings_take_clicks_on_either_scale(show):
    view = show(pk.Map({"H": "2*H*exp(-0.05*P)", "P": "H*(1 - exp(-0.05*P))"}, start=(25, 10)))
    view.click("plane", 60, 20)
    view.control("Log scale").check()
    view.click("plane", 10, 1)
    assert np.array(view.state["starts"][1:]) == pytest.approx(
        np.array([[60, 20], [10, 1]]), rel=0.3
    )
    assert np.array(view.read("e.portrait.equilibria.map(point => point.state)")) == pytest.approx(
        np.log(2) * np.array([[40, 20]])
    )


def test_a_preset_undoes_zooms_and_leaves_no_unmarked_transient(show):
    presets = {"From the start": {"transient": 0, "length": 60}, "Hasty": {"transient": 5}}
    limits = {"x": (0, 1)}
    view = show(pk.logistic_map(r=2.8), {"r": (2.5, 3.9, 0.05)}, presets=presets, limits=limits)
    for name in ("cobweb", "time series", "orbit diagram"):
        view.control(f"Zoom into the {name}").click()
    view.control("Preset").select_option("From the start")
    view.control("Log scale").check()
    view.finished()
    assert view.read("e.panels.map(panel => panel.zoom)") == [{}] * 3
    r, low, high = np.transpose(
        view.read("e.diagram.sweep.columns.map(c => [c.value, c.low, c.high])")
    )
    rests = r < 2.99
    assert rests.sum() == 10 and low[rests] == pytest.approx(1 - 1 / r[rests]) == high[rests]
    span = view.read("e.diagram.span")
    assert span["log"] and 0.05 < span["low"] < low.min() < 0.1, "the lowest band is in view"
    expect(view.host.locator(".diagram")).not_to_contain_text("transients")
    view.control("Preset").select_option("Hasty")
    expect(view.host.locator(".diagram")).to_contain_text("with transients: only 5 steps")


WRITINGS = """e.panels.map(panel => {
    const [{pen}, boxes] = [panel, []];
    pen.fillText = (text, x, y) => {
        const m = pen.measureText(text);
        const [a, b] = [
            [x - m.actualBoundingBoxLeft, y - m.actualBoundingBoxAscent],
            [x + m.actualBoundingBoxRight, y + m.actualBoundingBoxDescent],
        ].map(([x, y]) => pen.getTransform().transformPoint({x, y}));
        const ends = ["x", "y"].flatMap(axis => [a[axis], b[axis]].sort((p, q) => p - q));
        if (text) boxes.push([text, ...ends]);
    };
    panel.draw();
    delete pen.fillText;
    return [pen.canvas.width, pen.canvas.height, boxes];
})"""


def test_long_ticks_and_names_never_overprint(show):
    x, y, z = "phytoplankton_biomass_in_the_upper_layer", "grazing_zooplankton", "planktivores"
    equations = {x: f"{x}*(1 - {x}/3e8) - {x}*{y}/(1e8 + {x})", y: f"{y}*({x}/(1e8 + {x}) - 0.4)"}
    rate = "mortality_of_the_fish_that_eat_the_grazers_in_summer"
    model = pk.Flow(equations | {z: f"{rate}*(1e-7 - {z})"}, {rate: 1}, (1e8, 1e8, 3e-7))
    panels = ["plane", "series", "diagram", "eigenvalues", "verdict"]
    view = show(model, {rate: (1.0000001, 1.0000005, 1e-7)}, panels=panels, browser=PHONE)
    for factor in (1, 1e6):
        view.finished()
        view.read("given > 1 && e.panels.forEach(panel => panel.magnify(given))", factor)
        for width, height, boxes in view.read(WRITINGS):
            assert len(boxes) > 3
            for text, left, right, top, bottom in boxes:
                assert left >= -1 and right <= width + 1 and top >= -1 and bottom <= height + 1, (
                    text
                )
            for a, b in itertools.combinations(boxes, 2):
                shared = min(min(a[k + 1], b[k + 1]) - max(a[k], b[k]) for k in (1, 3))
                assert shared <= 1, (a, b)
    assert view.page.evaluate("document.documentElement.scrollWidth") <= 340
