"""The explorer as a still picture, computed by the package, for print and for static viewers."""

import io
import warnings
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ..analysis.equilibria import equilibria
from ..analysis.orbit_diagram import orbit_diagram
from ..analysis.simulate import Run, one_run
from ..engine import launch
from ..systems import DelayMap, Model
from ..views import style
from ..views.equilibria import mark
from . import spectrum
from .state import State
from .stops import Slider

_ORBIT_COLOURS = (
    style.INK,
    style.GREEN,
    style.PURPLE,
    style.SKY,
    "#8C6D1F",
    "#7353C4",
    "#7A9A01",
    style.GREY,
)


def draw(model: Model, spec: dict[str, Any], state: State) -> bytes:
    """The panels as a PNG. ``model`` has the state's values."""
    names = [name for name in spec["panels"] if name != "verdict"]
    rows, columns = (1, len(names)) if len(names) < 4 else (2, (len(names) + 1) // 2)
    figure = Figure(
        figsize=(9.6, 3.2 if rows == 1 else 5.6), dpi=130, layout="constrained", facecolor="white"
    )
    canvas = FigureCanvasAgg(figure)
    axes = {name: figure.add_subplot(rows, columns, k + 1) for k, name in enumerate(names)}
    figure.suptitle(settings_text(spec, state), fontsize="medium", parse_math=False)
    unit = model.time_unit
    try:
        for colour, start in zip(_ORBIT_COLOURS, state["starts"], strict=False):
            run = one_run(launch(model, None, start), (state["transient"] + state["length"]) * unit)
            settled = run.t >= run.t[-1] - state["length"] * unit
            if "plane" in axes:
                _draw_plane(axes["plane"], run, settled, spec, state, colour)
            if "series" in axes and not axes["series"].lines:
                _draw_series(axes["series"], run, spec, state, unit)
        if "plane" in axes and spec["eigenvectors"]:
            _draw_landmarks(axes["plane"], model, spec)
        if axes.keys() & {"eigenvalues", "trace-determinant"}:
            _draw_spectrum(axes, model, spec)
        if "diagram" in axes:
            _draw_diagram(axes["diagram"], model, spec, state)
    except ValueError:  # too stiff or too long; the live explorer says so in its own words
        for ax in figure.axes:
            if not ax.has_data():
                ax.set_axis_off()
                ax.text(0.5, 0.5, "Too slow to draw here.", ha="center")
    for ax in figure.axes:  # a label is the user's text, and may hold dollar signs
        ax.xaxis.label.set_parse_math(False)
        ax.yaxis.label.set_parse_math(False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        canvas.draw()
    png = io.BytesIO()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(48, Image.Quantize.FASTOCTREE).save(png, "png", optimize=True)
    return png.getvalue()


def settings_text(spec: dict[str, Any], state: State) -> str:
    """The values of the sliders, such as "w₁ = 3, φ = 0"."""
    shown = [slider["parameter"] for slider in spec["sliders"]]
    return ", ".join(f"{spec['parameters'][j]} = {state['values'][j]:.6g}" for j in shown)


def _name(spec: dict[str, Any], variable: int) -> str:
    return "{word} {symbol}".format(**spec["variables"][variable]).strip()


def _tame(run: Run) -> np.ndarray:
    """Which points to draw: not those of the last rush to infinity."""
    size = np.abs(run.states).max(axis=1)
    return (size <= 3 * max(np.quantile(size, 0.6), size[0])) | (run.diverged_at is None)


def _draw_plane(
    ax: Axes, run: Run, settled: np.ndarray, spec: dict[str, Any], state: State, colour: str
) -> None:
    model, (across, up) = run.model, spec["plane"]
    states = np.where(_tame(run)[:, None], run.states, np.nan)
    x, y, upwards = states[:, across], states[:, up], _name(spec, up)
    flow = model.kind == "flow"
    if across == up and flow:
        y, upwards = model.rhs(states, run.t)[:, 0], f"rate of change of {upwards}"
    elif across == up:
        lag = max(model.lattice.lags) if isinstance(model, DelayMap) else 1
        y, upwards = np.append(x, np.full(lag, np.nan))[lag:], f"next {upwards}"
    look: dict[str, Any] = {"lw": 0.7} if flow else {"ls": "", "marker": ".", "mew": 0, "ms": 4}
    if state["showTransient"]:
        ax.plot(x[~settled], y[~settled], color=colour, alpha=0.2, **look)
        ax.plot(x[0], y[0], "+", color=colour)
    ax.plot(x[settled], y[settled], color=colour, **look)
    if run.diverged_at is None and flow:
        period = model.time_unit if model.is_forced else None
        seasons = np.arange(np.floor(state["transient"]) + 1, state["transient"] + state["length"])
        times = seasons * period if period else run.t[-1:]
        marks = (np.interp(times, run.t, z) for z in (x, y))
        ax.plot(*marks, "o", ms=3.5, mfc=style.ORANGE, mec=colour, mew=0.6)
    ax.set(xlabel=_name(spec, across), ylabel=upwards)
    if limits := spec["variables"][across]["limits"]:
        ax.set_xlim(limits)
    if across != up and (limits := spec["variables"][up]["limits"]):
        ax.set_ylim(limits)


def _draw_landmarks(ax: Axes, model: Model, spec: dict[str, Any]) -> None:
    if model.unforced().system.reads_time:
        return
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    found = [spectrum.chosen(model, spec)] if spec["linear"] else equilibria(model)
    points = [point for point in found if point is not None and point.isolated]
    mark(ax, [(point, point.state[spec["plane"]]) for point in points])
    for point in points:
        spectrum.draw_eigenvectors(ax, point, spec["plane"], spec["linear"])


def _draw_spectrum(axes: dict[str, Axes], model: Model, spec: dict[str, Any]) -> None:
    point = spectrum.chosen(model, spec)
    passed = [] if point is None else spectrum.trail(model, spec, point)
    for name in axes.keys() & {"eigenvalues", "trace-determinant"}:
        ax = axes[name]
        if point is None:
            ax.set_axis_off()
            ax.text(0.5, 0.5, "No equilibrium to linearise at.", ha="center")
            continue
        if name == "eigenvalues":
            spectrum.draw_eigenvalues(ax, point, passed)
        else:
            spectrum.draw_trace(ax, point, passed, spec)
        place = ", ".join(f"{value:.3g}" for value in point.state)
        ax.set_title(f"{point.kind} at ({place})", fontsize="small")


def _draw_series(ax: Axes, run: Run, spec: dict[str, Any], state: State, unit: float) -> None:
    model = run.model
    longest = 20 * unit if spec["forced"] else 60 if model.kind == "map" else np.inf
    length = min(state["length"] * unit, longest)
    whole = state["showTransient"] and model.kind == "flow" and not spec["forced"]
    shown = ((run.t >= run.t[-1] - length) | whole) & _tame(run)
    lanes = range(len(model.variables)) if len(model.variables) <= 3 else spec["plane"]
    steps = "steps-pre" if model.kind == "delay map" else "default"
    lines = [
        ax.plot(run.t[shown], run.states[shown, i], color=style.colour(i), lw=1, ds=steps)[0]
        for i in lanes
    ]
    if state["log"] and (run.states[shown][:, lanes] > 0).all():
        ax.set_yscale("log")
    if run.diverged_at is not None:
        ax.text(0.03, 0.92, f"escapes at {run.diverged_at:.7g}", transform=ax.transAxes)
    ax.set_xlabel("step n" if model.kind == "map" else "time t")
    legend = ax.legend(
        lines,
        [f" {_name(spec, i)}" for i in lanes],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        frameon=False,
        borderaxespad=0,
        fontsize="small",
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_diagram(ax: Axes, model: Model, spec: dict[str, Any], state: State) -> None:
    (slider,) = (Slider(**s) for s in spec["sliders"] if s["parameter"] == state["diagram"])
    values = np.linspace(slider.low, slider.high, 192 if model.kind == "flow" else 384)
    if slider.stepped:
        stops = slider.stops()
        values = np.array(stops[:: 1 + len(stops) // len(values)])
    step = float(model.lattice.step) if isinstance(model, DelayMap) else 1
    keep = state["length"] / step if spec["sample"] == "strobe" else 30
    diagram = orbit_diagram(
        model,
        list(model.parameters)[slider.parameter],
        values,
        sample=spec["sample"],
        variable=model.variables[spec["variable"]],
        transient=state["transient"],
        keep=int(np.clip(keep, 1, 200)),
    )
    diagram.plot(ax, markersize=1.6)
    ax.axvline(state["values"][slider.parameter], color=style.ORANGE, lw=1.2)
    maxima = "maxima of " * (spec["sample"] == "maxima")
    ax.set(
        xlabel=spec["parameters"][slider.parameter], ylabel=maxima + _name(spec, spec["variable"])
    )
