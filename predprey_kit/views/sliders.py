"""Any matplotlib plot, redrawn by the kernel as ipywidgets sliders move."""

import contextlib
import html
import inspect
import io
import math
import os
import traceback
from collections.abc import Callable
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

from predprey_kit.systems.inputs import as_length, as_range
from predprey_kit.views import frames
from predprey_kit.views.figure import SCREEN_DPI, Picture, figure_of, inline_html
from predprey_kit.views.typeset import in_plain_text, with_rules

LIVE_DPI = 120
# In a dark theme the picture's lightness is turned over. It pales if the next is slow in coming.
_STYLE = (
    "<style>[data-jp-theme-light=false] .pk-sliders img{filter:invert(.93) hue-rotate(180deg)}"
    ".pk-sliders.pk-busy img{opacity:.5;transition:opacity .2s .4s}</style>"
)


def _slider(name: str, span: tuple[Any, ...], default: Any) -> widgets.ValueWidget:
    if len(span) not in (2, 3):
        raise ValueError(
            f"Give {name} as (low, high) or (low, high, step), or as a list of choices, "
            f"not {span!r}."
        )
    try:
        low, high = as_range(span[:2], f"the range of {name}")
        usual = 10.0 ** math.floor(math.log10((high - low) / 100))
        step = as_length(span[2], f"The step of {name}") if len(span) == 3 else usual
    except TypeError as error:  # every faulty range here is a ValueError
        raise ValueError(str(error)) from None
    if default is None:
        default = round(low + step * round((high - low) / 2 / step), 12)
    elif not isinstance(default, Real) or not low <= float(default) <= high:
        raise ValueError(f"{name} starts at {default!r}, outside {span!r}: widen the range.")
    if len(span) == 3 and all(isinstance(number, Integral) for number in span):
        return widgets.IntSlider(int(default), min=span[0], max=span[1], step=span[2])
    places = max(0, 1 - math.floor(math.log10(step)))  # one more than the step, for typed values
    return widgets.FloatSlider(default, min=low, max=high, step=step, readout_format=f".{places}f")


def _control(name: str, given: Any, default: Any) -> widgets.ValueWidget:
    if isinstance(given, widgets.ValueWidget):
        given.description = given.description or name
        return given
    if isinstance(given, bool):
        control = widgets.Checkbox(given)
    elif isinstance(given, tuple):
        control = _slider(name, given, default)
    elif isinstance(given, list | range | dict) and given:
        control = widgets.Dropdown(options=given)
        if default in (given.values() if isinstance(given, dict) else given):
            control.value = default
    else:
        raise TypeError(
            f"Give {name} as (low, high), a list of choices, True or False, or a widget, "
            f"not {given!r}."
        )
    control.description = name
    control.style.description_width = "initial"
    return control


class Sliders(widgets.VBox):
    """Controls above a picture that follows them. Made by `sliders`.

    Attributes
    ----------
    controls
        The ipywidgets controls by name. Setting ``controls["w1"].value`` redraws.
    error
        The exception from the latest drawing, or None.
    """

    _ipython_display_ = None  # that of ipywidgets 7, as in Colab, would leave out the picture

    def __init__(
        self, draw: Callable[..., object], controls: dict[str, Any], caption: str, alt: str
    ) -> None:
        super().__init__()
        self.controls = controls
        self.error: Exception | None = None
        self._draw, self._caption, self._alt = draw, caption, alt
        self._wants_axes = "ax" in inspect.signature(draw).parameters and "ax" not in controls
        self._image = widgets.Image(format="png")
        self._image.layout = {"max_width": "100%", "object_fit": "contain"}
        self._message = widgets.HTML()
        self._words = widgets.HTML()
        self._render()  # a plot that fails from the start fails its cell, with a traceback
        row = widgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        below = widgets.HTMLMath(with_rules(inline_html(caption)) + _STYLE)
        self.children = [row, self._message, self._image, below, self._words]
        self.add_class("pk-sliders")
        for control in controls.values():
            control.observe(self._redraw, "value")

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control, by name."""
        values = {name: control.value for name, control in self.controls.items()}
        for name, control in self.controls.items():
            if isinstance(control, widgets.FloatSlider):  # its steps add up to 1.0000000000000002
                values[name] = float(f"{control.value:.14g}")
        return values

    def picture(self, values: dict[str, Any], panels: bool = False) -> frames.Frame:
        """The plot at these values, drawn off screen. Only if asked does it find its ``panels``.

        :meta private:
        """
        printed, png = io.StringIO(), io.BytesIO()
        before, show = set(plt.get_fignums()), plt.show
        try:
            plt.show = lambda *args, **kwargs: None  # it would display and close the figure
            blank = plt.figure(layout="constrained")  # where bare pyplot calls land
            axes = {"ax": blank.add_subplot()} if self._wants_axes else {}
            with contextlib.redirect_stdout(printed):
                figure: Figure = figure_of(self._draw(**axes, **values)) or plt.gcf()
            if not figure.axes:
                raise ValueError("The function drew nothing: plot in it, or return a figure.")
            figure.savefig(
                png, format="png", dpi=LIVE_DPI, facecolor="white", pil_kwargs={"compress_level": 2}
            )
            cuts = frames.gutters(figure) if panels else []
        finally:
            plt.show = show
            for number in set(plt.get_fignums()) - before:
                plt.close(number)
        sides: Any = ("left", "center", "right")
        titles = [
            figure.get_suptitle(),
            *(a.get_title(side) for a in figure.axes for side in sides),
        ]
        text = printed.getvalue().strip()
        said = [self._alt, f"Drawn at {_listed(values)}", *map(in_plain_text, titles), text]
        alt = " ".join(f"{' '.join(words.split()).rstrip('.')}." for words in said if words)
        return frames.Frame(png.getvalue(), text, alt, cuts)

    def _render(self) -> None:
        """Swap a finished picture in, so that nothing flickers."""
        values = self.values
        png, text, alt, _ = self.picture(values)
        self._image.value = png
        self._image.width = str(round(Image.open(io.BytesIO(png)).width * SCREEN_DPI / LIVE_DPI))
        self._drawn_at = values
        # An Image widget cannot carry alt text, so screen readers get it after the caption.
        self._words.value = f'<span role="img" aria-label="{html.escape(alt)}"></span>'
        self._message.value = f"<pre>{html.escape(text)}</pre>" if text else ""

    def _redraw(self, _change: object) -> None:
        self.add_class("pk-busy")
        try:
            self._render()
        except Exception as error:  # ipywidgets would send it to a log that nobody has open
            self.error = error
            cause = "".join(traceback.format_exception_only(error)).strip()
            words = f"Could not draw {_listed(self.values)}. {cause}"
            self._message.value = (
                '<div role="alert" style="border-left: 4px solid #d55e00; padding: 0.3em 0.6em; '
                f'line-height: 1.4">{html.escape(words)}</div>'
            )
        else:
            self.error = None
        finally:
            self.remove_class("pk-busy")

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        folder = os.environ.get(frames.FOLDER)  # set while the book is built
        note = f"Drawn at {_listed(self._drawn_at)}. Run the cell to wake its sliders."
        caption = self._caption if folder else f"{self._caption} {note}".strip()
        forms = Picture(
            bytes(self._image.value), caption, self._alt, dpi=LIVE_DPI
        )._repr_mimebundle_()
        if folder:
            forms["text/html"] = frames.with_frames(self, forms["text/html"], Path(folder))
        view = {"version_major": 2, "version_minor": 0, "model_id": self.model_id}
        return {"application/vnd.jupyter.widget-view+json": view} | forms


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in values.items()
    )


def sliders(
    draw: Callable[..., object], /, *, caption: str = "", alt: str = "", **controls: Any
) -> Sliders:
    """Redraw a plot of your own as sliders move.

    Parameters
    ----------
    draw
        A function that plots with matplotlib, and takes one argument for each control. Its default
        values are where the controls start. If it has an argument ``ax``, it is given empty axes.
    caption, alt
        What to see in the plot, and what it looks like, as for `show`. The sliders' values, the
        plot's titles and whatever the function prints are added to ``alt``, for each picture.
    **controls
        For each argument: ``(low, high)`` or ``(low, high, step)`` for a slider (of whole numbers
        if all three are whole), a list or dict for a menu, True or False for a tick box, or any
        ipywidgets control.

    Notes
    -----
    The kernel draws each picture. The book has no kernel, and gets a coarse grid drawn in advance.
    An error in a later drawing is shown above the last good picture.

    Examples
    --------
    >>> import numpy as np
    >>> import predprey_kit as pk
    >>> def wave(ax, k=2):
    ...     ax.plot(np.sin(k * np.linspace(0, 6, 200)))
    >>> panel = pk.sliders(wave, k=(1, 5))
    >>> panel.values
    {'k': 2.0}
    """
    if not callable(draw):
        raise TypeError("Pass the drawing function itself, without calling it: sliders(draw, ...).")
    if not controls:
        raise ValueError("Name at least one slider, as in sliders(draw, w1=(1, 4)).")
    signature = inspect.signature(draw)
    try:
        signature.bind(**({"ax": None} if "ax" in signature.parameters else {}) | controls)
    except TypeError as error:
        raise TypeError(
            f"The sliders ({', '.join(controls)}) must match the function's arguments "
            f"{signature}: {error}."
        ) from None
    defaults = {n: p.default for n, p in signature.parameters.items() if p.default is not p.empty}
    made = {name: _control(name, given, defaults.get(name)) for name, given in controls.items()}
    return Sliders(draw, made, caption, alt or f"A plot that depends on {', '.join(controls)}")
