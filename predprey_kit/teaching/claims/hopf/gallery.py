"""The settings of the paper's portraits, as panels and as presets, in the chapter's colours."""

import matplotlib.pyplot as plt
import numpy as np

import predprey_kit as pk
from predprey_kit.views import style

from .regimes import FIGURES, panels

COLOURS = {
    "period 1": style.SKY,
    "period 2": style.YELLOW,
    "period 3": style.ORANGE,
    "period 4": style.PURPLE,
    "longer period": "#5544AA",
    "quasiperiodic": style.GREEN,
    "chaotic": style.INK,
    "escapes": "#BBBBBB",
}
_LETTERS = {"theta": "θ", "w4": "w4"}
_COLUMNS = 4


def presets(*figures: int) -> dict[str, dict[str, float]]:
    """A preset of the explorer for each setting of these figures."""
    return {
        f"Fig. {figure}: {_LETTERS[name]} = {value:g}": {name: value, "phi": phase * np.pi}
        for figure in figures
        for name, phase, values in [FIGURES[figure]]
        for value in values
    }


def gallery(*figures: int) -> None:
    """Draw the yearly points at each setting of these figures, and each periodic orbit whole."""
    drawn = panels(*figures)
    rows = -(-len(drawn) // _COLUMNS)
    page = plt.figure(figsize=(10, 2.4 * rows + 0.3), layout="constrained")
    for place, (figure, fate) in enumerate(drawn, 1):
        axes, name = page.add_subplot(rows, _COLUMNS, place), FIGURES[figure][0]
        settings, colour = fate.model.parameters, COLOURS.get(fate.label, COLOURS["longer period"])
        verdict = fate.label
        if fate.period:
            until = fate.period * 2 * np.pi / settings["theta"]
            run = pk.simulate(fate.model, until, start=fate.state, samples=200 * int(fate.period))
            axes.plot(run["x"], run["y"], color=style.GREY, lw=1)
            axes.plot(*fate.points.T, "o", mfc=colour, mec=style.INK)
        else:
            axes.plot(*fate.points[:3000].T, ".", color=colour, ms=1.5)
            verdict += rf", $\lambda_1$ = {fate.exponent:z.3f}"
        title = f"Fig. {figure}, {_LETTERS[name]} = {settings[name]:g}\n{verdict}"
        axes.set_title(title, fontsize=10)
        axes.locator_params(nbins=3)
    page.supxlabel("prey $x$")
    page.supylabel("predator $y$")
