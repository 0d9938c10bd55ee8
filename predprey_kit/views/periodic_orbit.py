"""A periodic orbit."""

from typing import Any

from matplotlib.axes import Axes

from ..analysis.periodic_orbit import PeriodicOrbit
from . import style
from .overlays import own_colour
from .space import axes_for, columns_of, read_names


def plot_periodic_orbit(
    orbit: PeriodicOrbit, ax: Axes | None, variables: Any, options: dict[str, Any]
) -> Axes:
    model = orbit.model
    names = read_names(model, variables, ax)
    if timed := len(names) == 1:
        axes, columns = style.axes(ax, (7, 3)), [orbit.t, orbit[names[0]]]
        axes.set(xlabel=style.time_label(model), ylabel=style.label(model, names[0]))
    else:
        axes, columns = axes_for(ax, model, names), columns_of(orbit, names)
    line = own_colour(axes, style.INK, "stable orbit" if orbit.stable else "unstable orbit")
    line |= {"linewidth": 1.5, "linestyle": "-" if orbit.stable else "--"}
    dots = {"marker": "o", "markersize": 6, "zorder": 3}
    dots |= {} if orbit.stable else {"markerfacecolor": "white"}
    if model.kind != "flow":
        line |= dots | {"linewidth": 0.6} | ({} if timed else {"linestyle": "none"})
    elif isinstance(orbit.period, int):  # a dot once a forcing period
        line |= dots | {"markevery": (len(orbit.t) - 1) // int(orbit.period)}
    axes.plot(*columns, **style.merged(line, options))
    return axes
