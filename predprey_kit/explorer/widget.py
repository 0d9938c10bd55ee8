"""The explorer as a widget, and the function that makes one."""

import base64
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import anywidget
import traitlets

from ..systems import Model, takes_a_model
from ..systems.inputs import choose, shown
from . import page
from .panels import PANELS, describe_panels, is_linear, linear_options, read_panels
from .spec import describe
from .state import (
    State,
    changed,
    check_length,
    first_state,
    model_at,
    read_presets,
    read_starts,
    with_setting,
)
from .stops import Slider, read_ranges

WAKE = '<p class="pk-wake"><em>This is a saved picture. Run the cell to wake the explorer.</em></p>'


class Explorer(anywidget.AnyWidget):
    """A live explorer, as `explore` makes it. It is an ipywidgets widget.

    Each parameter is a trait of the same name, so ``explorer.w1 = 2`` moves the slider, and
    ``ipywidgets.link((slider, "value"), (explorer, "w1"))`` ties it to another. A parameter whose
    name a widget already uses, such as ``layout``, is reached through `set` and ``model``.

    Attributes
    ----------
    model
        The model as now set, with the first orbit's start. Read-only, but it can be observed.
    starts
        The start of each orbit.
    preset
        The name of the preset on show, or None.
    """

    _ipython_display_ = None  # that of ipywidgets 7, as in Colab, would leave out the picture
    _esm = page.script("widget")
    _styles = traitlets.Unicode(page.styles()).tag(sync=True)
    _spec = traitlets.Dict().tag(sync=True)
    _state: Any = traitlets.Dict().tag(sync=True)

    model = traitlets.Instance(Model, read_only=True)
    starts = traitlets.Any()
    preset = traitlets.Any()

    def __init__(self, model: Model, spec: dict[str, Any]):
        self._given = model
        self._shown: dict[str, Any] = {}
        self._sliders = [Slider(**slider) for slider in spec["sliders"]]
        self._still: tuple[State, bytes] | None = None
        super().__init__(_spec=spec, _state=spec["opening"])
        self._named = [name for name in model.parameters if name not in dir(self)]
        self.add_traits(**{name: traitlets.Any() for name in self._named})
        self._mirror()
        self.observe(self._mirror, "_state")
        self.observe(self._assigned, [*self._named, "starts", "preset"])

    def set(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> None:
        """Change several things at once, as in ``explorer.set(w1=2.7, start=(0.5, 0.5))``.

        Besides any parameter it takes ``start`` (one state or a list), ``transient``, ``length``,
        ``diagram``, ``log`` and ``show_transient``. If one value is refused, none is changed.
        """
        if not isinstance(changes, Mapping | None):
            raise TypeError("Name what to set, as in explorer.set(r=2).")
        self._state = changed(self._given, self._sliders, self._state, {**(changes or {}), **more})

    def reset(self) -> None:
        """Go back to the opening state."""
        self._state = self._spec["opening"]

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        text: str = "",
        overwrite: bool = False,
    ) -> Path:
        """Write the explorer, as now set, to one HTML file that needs no Python and no network.

        Above it stand the ``title`` (by default the file's name), your own plain ``text``, in which
        a blank line begins a paragraph, and the equations.
        An explorer saved earlier is replaced; any other file only if ``overwrite`` is true.
        """
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f"save takes a file name, such as 'page.html', not {shown(path)}.")
        file = Path(path).expanduser()
        if not (isinstance(title, str | None) and isinstance(text, str)):
            raise TypeError("The title and the text must be text: put each in quotation marks.")
        opening = self._spec | {"opening": self._state}
        presets = [self._spec["opening"] | preset for preset in self._spec["presets"]]
        for preset, own in zip(presets, self._spec["presets"], strict=True):
            for switch in {"log", "showTransient"} - own.keys():
                del preset[switch]
        body = page.fragment(opening | {"presets": presets}, self._state, self._png(), self._alt())
        try:
            if file.exists() and not overwrite:
                with file.open("rb") as old:
                    if not page.is_saved_page(old.read(100)):
                        raise ValueError(
                            f"{file} exists and is not a saved explorer: "
                            "choose another name, or pass overwrite=True."
                        )
            file.write_text(page.document(self.model, title or file.stem, text, body), "utf-8")
        except OSError as error:
            raise ValueError(
                f"{file} cannot be written ({error.strerror}): choose another name or folder."
            ) from None
        return file

    def _mirror(self, _: Any = None) -> None:
        """Copy the state into the traits that show it."""
        state = self._state
        model = model_at(self._given, state)
        self._shown = {name: model.parameters[name] for name in self._named}
        self._shown.update(starts=[tuple(s) for s in state["starts"]], preset=state["preset"])
        # Observers run only once every trait agrees with the state.
        with self.hold_trait_notifications():
            self.set_trait("model", model)
            for name, value in self._shown.items():
                setattr(self, name, value)

    def _assigned(self, change: Any) -> None:
        """Take a value that was given to one of those traits, or put the old one back."""
        name, value, state = change.name, getattr(self, change.name), self._state
        if value is self._shown[name]:
            return
        try:
            if name == "preset":
                self._state = self._with_preset(value)
            elif name == "starts":
                new = with_setting(self._given, self._sliders, state, name, value)
                self._state = new if new == state else new | {"preset": None}
            else:
                self.set({name: value})
        finally:
            self._mirror()

    def _with_preset(self, name: Any) -> State:
        state = self._state
        if name is None or name == state["preset"]:
            return cast(State, state | {"preset": name})
        presets = {preset["preset"]: preset for preset in self._spec["presets"]}
        chosen = presets[
            name if isinstance(name, str) and name in presets else choose(name, presets, "preset")
        ]
        switches = {key: state[key] for key in ("log", "showTransient")}
        return cast(State, self._spec["opening"] | switches | chosen)

    def _png(self) -> bytes:
        from .picture import draw

        if self._still is None or self._still[0] != self._state:
            self._still = (self._state, draw(self.model, self._spec, self._state))
        return self._still[1]

    def _alt(self) -> str:
        from .picture import settings_text

        *others, last = (PANELS[name] for name in self._spec["panels"] if name != "verdict")
        panels = (f"{', '.join(others)} and {last}" if others else last).capitalize()
        where = settings_text(self._spec, self._state)
        return f"{panels}{f' at {where}' * bool(where)}. {self._spec['caption']}".strip()

    def _repr_mimebundle_(self, **_: Any) -> Any:
        data, metadata = super()._repr_mimebundle_() or ({}, {})
        png = self._png()
        still = {
            "text/html": page.fragment(self._spec, self._state, png, self._alt(), WAKE),
            "image/png": base64.b64encode(png).decode(),
        }
        return data | still, metadata

    def __repr__(self) -> str:
        return f"<Explorer of {self.model!r}>"


@takes_a_model
def explore(
    model: Model,
    ranges: Mapping[str, Sequence[float]] | None = None,
    *,
    presets: Mapping[str, Mapping[str, Any]] | None = None,
    starts: Any = None,
    panels: str | Sequence[str] | None = None,
    equilibrium: Any = None,
    eigenvectors: bool | None = None,
    diagram: bool | str = True,
    variable: str | None = None,
    sample: str | None = None,
    plane: tuple[str, str] | None = None,
    transient: float | None = None,
    length: float | None = None,
    limits: Mapping[str, Sequence[float]] | None = None,
    log: bool = False,
    show_transient: bool = True,
    caption: str | None = None,
    max_step: float | None = None,
) -> Explorer:
    """Sliders with a linked phase plane, time series and orbit diagram.

    The browser does the computing, with code generated from the model's equations and with the
    package's own methods, so the explorer stays live in the published book and in a saved page.

    Parameters
    ----------
    model
        A flow, a map or a delay map. The explorer opens at its values and its start.
    ranges
        For each parameter that is to have a slider, ``(low, high)`` or ``(low, high, step)``.
        By default, those in the model's text, if `read_model` made it.
    presets
        Named settings, such as ``{"Chaos": {"w1": 3, "start": (0.5, 0.5)}}``. Each is counted from
        the opening state, and may hold whatever `Explorer.set` takes.
    starts
        The starts of further orbits.
    panels
        What to show, in order, from "plane", "series", "diagram", "eigenvalues",
        "trace-determinant" and "verdict". By default the first three and the verdict.
    equilibrium
        Whose eigenvalues, trace and determinant to show: of the equilibria that have zeros where
        this state has, the nearest to it. By default the one with the most species.
    eigenvectors
        Whether the phase plane has the real eigenvectors of its equilibria.
    diagram
        The slider along the orbit diagram: its name, True for the first, or False for no diagram.
    variable, sample
        What the diagram shows, as in `orbit_diagram`; but a forced flow's default is "strobe".
    plane
        The two variables of the phase plane; the first two by default.
    transient, length
        How long the orbit is given to settle, and how long it is then followed: forcing periods
        for a forced flow (160 and 40 by default), steps for a map (1,000 and 1,000), and time
        otherwise (about 50 and 8 cycles of a flow; 300 and 300 times a delay map's longest lag).
    limits
        ``(low, high)`` for any variable whose axis should not follow the orbits.
    log, show_transient
        How the two switches begin.
    caption
        A sentence of plain text to go beneath. It also describes the picture that print shows.
    max_step
        The longest step of a flow, as a time, so that a narrow smooth pulse is not missed.

    Examples
    --------
    >>> import predprey_kit as pk
    >>> explorer = pk.explore(pk.forced_leslie_gower(), {"w1": (1, 4), "phi": (0, 3.1416)})
    >>> explorer.w1 = 2.775
    >>> explorer.model.parameters["w1"]
    2.775
    """
    model = model.stepping(max_step)
    if not isinstance(caption, str | None):
        raise TypeError(f"The caption must be text, not {shown(caption)}.")
    ranges = (model.ranges or None) if ranges is None else ranges
    if is_linear(model):
        given: tuple[Any, ...] = (ranges, panels, starts, transient, length, limits)
        ranges, panels, starts, transient, length, limits = (
            default if own is None else own
            for own, default in zip(given, linear_options(model), strict=True)
        )
    sliders = read_ranges(model, ranges)
    if isinstance(diagram, str) and not sliders:
        raise ValueError(
            f"The diagram needs a slider: give a range, as in {{{diagram!r}: (0, 1)}}."
        )
    names = read_panels(model, panels, bool(sliders and diagram))
    if isinstance(diagram, str) and "diagram" not in names:
        raise ValueError(f"diagram={diagram!r} needs its panel: add 'diagram' to panels.")
    opening = first_state(model, sliders[0].parameter if "diagram" in names else None)
    usual = {"transient": opening["transient"], "length": opening["length"]}
    settings = {
        "starts": [model.start, *([] if starts is None else read_starts(model, starts))],
        "transient": transient,
        "length": length,
        "diagram": None if isinstance(diagram, bool) else diagram,
        "log": log,
        "show_transient": show_transient,
    }
    for name, value in settings.items():
        if value is not None:
            opening = with_setting(model, sliders, opening, name, value)
    check_length(model, opening)
    named = read_presets(model, sliders, opening, presets)
    unchanged = (
        name for name, preset in named.items() if opening | preset == opening | {"preset": name}
    )
    opening["preset"] = next(unchanged, None)
    spec = describe(model, variable, sample, plane, limits) | {
        **describe_panels(model, names, equilibrium, eigenvectors),
        "sliders": [slider._asdict() for slider in sliders],
        "opening": opening,
        "usual": usual,
        "presets": list(named.values()),
        "caption": caption or "",
    }
    return Explorer(model, spec)
