import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

import predprey_kit as pk
from predprey_kit.views import frames


def swatch(ax, red=0.35, green=0, blue=False):
    ax.figure.set_size_inches(1, 1)
    ax.set_axis_off()
    ax.imshow([[(red, green / 3, float(blue))]])
    print(f"<{red}>")


def test_each_frame_is_the_plot_at_its_own_labels(tmp_path, monkeypatch):
    monkeypatch.setenv(frames.FOLDER, str(tmp_path))
    view = pk.sliders(swatch, red=(0, 1), green=[0, 3], blue=False)
    page = BeautifulSoup(view._repr_mimebundle_()["text/html"], "html.parser")
    data = json.loads(page.select_one(".pk-frames")["data-frames"])
    red, green, blue = data["controls"]
    assert red["labels"][red["opening"]] == "0.35" and red["labels"][::8] == ["0", "1"]
    assert (green["labels"], blue["labels"]) == (["0", "3"], ["no", "yes"])
    assert len(data["frames"]) == frames.MOST_FRAMES
    for number, (file, printed, alt, _) in enumerate(data["frames"]):
        shade = float(red["labels"][number // 4])
        expected = [255 * shade, 255 * (number // 2 % 2), 255 * (number % 2)]
        assert Image.open(tmp_path / file).getpixel((60, 60)) == pytest.approx(expected, abs=1)
        assert printed == f"<{shade}>"
        assert f"red = {shade:g}, green = {3 * (number // 2 % 2)}," in alt and printed in alt


def test_a_slider_of_few_steps_keeps_them_all():
    view = pk.sliders(swatch, green=(0, 3, 1))
    (control,) = frames.grid(view.controls, view.values).values()
    assert [value for _, value in control["stops"]] == [0, 1, 2, 3]


def two_colours(spanned=False):
    figure, panels = plt.subplots(1, 2, figsize=(6, 2), layout="constrained")
    for panel, colour in zip(panels, ("red", "blue"), strict=True):
        panel.set(facecolor=colour, ylabel="prey", title="$w_1$")
    if spanned:
        figure.suptitle("A title that reaches over both of the panels")


@pytest.mark.parametrize("spanned", [False, True])
def test_panels_are_stacked_whole_for_a_phone_unless_something_spans_them(tmp_path, spanned):
    view = pk.sliders(two_colours, spanned=[spanned])
    page = BeautifulSoup(frames.with_frames(view, "", tmp_path), "html.parser")
    ((wide, _, alt, stacked),) = json.loads(page.div["data-frames"])["frames"]
    assert "w₁." in alt and bool(stacked) != spanned
    if stacked:
        wide, stacked = (np.asarray(Image.open(tmp_path / file)) for file in (wide, stacked))
        assert (wide < 255).sum() == (stacked < 255).sum()
        for half, own in zip(np.split(stacked, 2), ([255, 0, 0], [0, 0, 255]), strict=True):
            assert (half == own).all(axis=2).any() and not (half == own[::-1]).all(axis=2).any()
