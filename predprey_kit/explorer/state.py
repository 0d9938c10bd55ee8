"""All that the reader or Python can change, in the form that the browser keeps it."""

from collections.abc import Mapping
from typing import Any, TypedDict, cast

import numpy as np

from ..analysis.long_run.pace import cycle
from ..engine import launch
from ..systems import DelayMap, Model
from ..systems.inputs import as_count, as_length, choose, find, nearest, shown
from .stops import Slider

MAX_ORBITS = 8
MAX_PERIODS, MAX_STEPS = 5000, 500_000
# The transient and the length: in steps, forcing periods and swings, or each in longest lags.
USUAL_RUNS: dict[str, Any] = {
    "map": (1000, 1000),
    "forced": (160, 40),
    "swings": (50, 8),
    "lags": 300,
}
SETTINGS = ("start", "starts", "transient", "length", "diagram", "log", "show_transient")


class State(TypedDict):
    values: list[float]
    starts: list[list[float]]
    transient: float
    length: float
    diagram: int | None
    log: bool
    showTransient: bool
    preset: str | None


def first_state(model: Model, diagram: int | None) -> State:
    """The model as given, with lengths of run that suit its kind."""
    lengths: tuple[float, ...]
    if model.kind == "map":
        lengths = USUAL_RUNS["map"]
    elif model.is_forced:
        lengths = USUAL_RUNS["forced"]
    elif isinstance(model, DelayMap):
        step, lags = model.lattice
        lengths = (float(step * min(USUAL_RUNS["lags"] * max(lags), MAX_STEPS // 4)),) * 2
    else:
        try:
            swing = float(cycle(launch(model))[0])
        except ValueError:  # too stiff for a trial run; the readout will say so
            swing = 1
        lengths = tuple(float(f"{count * swing:.1g}") for count in USUAL_RUNS["swings"])
    return State(
        values=list(model.parameters.values()),
        starts=[list(model.start)],
        transient=lengths[0],
        length=lengths[1],
        diagram=diagram,
        log=False,
        showTransient=True,
        preset=None,
    )


def model_at(model: Model, state: State) -> Model:
    """The model with the state's values and its first start."""
    values = dict(zip(model.parameters, state["values"], strict=True))
    return model.replace(values).starting_at(state["starts"][0])


def changed(model: Model, sliders: list[Slider], state: State, changes: Any) -> State:
    """A new state, checked. A parameter wins over a setting of the same name."""
    if not isinstance(changes, Mapping):
        raise TypeError(
            f"Give the values as a dictionary, such as {{'r': 2}}, not {shown(changes)}."
        )
    new, values = cast(State, dict(state)), {}
    for name, value in changes.items():
        if name not in SETTINGS or name in model.parameters:
            known = isinstance(name, str) and not find(name, model.parameters)
            if known and nearest(name, [*model.parameters, *SETTINGS]) in SETTINGS:
                choose(name, [*model.parameters, *SETTINGS], "parameter or setting")
            values[name] = value
        else:
            new = with_setting(model, sliders, new, name, value)
    now = model_at(model, new).replace(values)
    new["values"] = list(now.parameters.values())
    check_length(now, new)
    if (new["values"], new["starts"]) != (state["values"], state["starts"]):
        new["preset"] = None
    return new


def with_setting(model: Model, sliders: list[Slider], state: State, name: str, value: Any) -> State:
    """The state with one of ``SETTINGS`` changed."""
    new = state.copy()
    if name in ("start", "starts"):
        new["starts"] = read_starts(model, value)
        if not 1 <= len(new["starts"]) <= MAX_ORBITS:
            raise ValueError(
                f"An explorer shows 1 to {MAX_ORBITS} orbits: give that many starts, "
                f"not {len(new['starts'])}."
            )
    elif name in ("transient", "length"):
        read = as_count if model.kind == "map" else as_length
        new["transient" if name == "transient" else "length"] = read(
            value, name, zero=name == "transient"
        )
    elif name == "diagram":
        if state["diagram"] is None:
            raise ValueError("This explorer has no orbit diagram: make it with diagram=True.")
        names = [list(model.parameters)[slider.parameter] for slider in sliders]
        new["diagram"] = model.parameter_index(choose(value, names, "slider for"))
    elif isinstance(value, bool | np.bool_):
        new["log" if name == "log" else "showTransient"] = bool(value)
    else:
        raise TypeError(f"{name} must be True or False, not {shown(value)}.")
    return new


def read_starts(model: Model, given: Any) -> list[list[float]]:
    """One state, or a list of them. For one variable, each number in a list is a start."""
    listed = isinstance(given, list | tuple | np.ndarray) and getattr(given, "ndim", 1) > 0
    nested = listed and all(isinstance(item, list | tuple | np.ndarray | Mapping) for item in given)
    several = nested or (listed and len(model.variables) == 1)
    return [model.state(start).tolist() for start in (given if several else [given])]


def check_length(model: Model, state: State) -> None:
    """Refuse a run that a browser could not redraw."""
    length, limit, unit = state["transient"] + state["length"], MAX_STEPS, "steps"
    if isinstance(model, DelayMap):
        length /= float(model.lattice.step)
    elif model.is_forced:
        limit, unit = MAX_PERIODS, "forcing periods"
    elif model.kind == "flow":
        return
    if length > limit:
        raise ValueError(
            f"The run takes {length:,.0f} {unit}, and an explorer allows {limit:,}: "
            "shorten transient or length, or use simulate."
        )


def read_presets(model: Model, sliders: list[Slider], opening: State, given: Any) -> dict[str, Any]:
    """For each preset's name, how its state differs from the opening one."""
    if not isinstance(given, Mapping | None):
        raise TypeError("Give the presets as a dictionary, such as {'Chaos': {'r': 3.9}}.")
    presets = {}
    for name, changes in (given or {}).items():
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"A preset is named by text, such as 'Chaos', not by {shown(name)}.")
        try:
            state = changed(model, sliders, opening, changes)
        except (TypeError, ValueError) as error:
            raise type(error)(f"In the preset {shown(name)}: {error}") from None
        # The reader's switches stay as they are, unless the preset names them.
        named = {"showTransient" if key == "show_transient" else key for key in changes}
        before = dict(opening)
        presets[name] = {
            key: value for key, value in state.items() if value != before[key] or key in named
        } | {"preset": name}
    return presets
