"""What an orbit settles on."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..analysis.classify import Classification
from ..analysis.rotation_number import RotationNumber
from . import style
from .overlays import own_colour
from .space import axes_for, read_names


def draw_points(axes: Axes, orbit: Classification, points: np.ndarray, **options: Any) -> None:
    """Two columns of an orbit's points: a curve for an unforced flow, and dots otherwise."""
    if not orbit.model.unforced().is_strobed and len(points) > 1:
        look: dict[str, Any] = {"linewidth": 1.5 if orbit.kind == "periodic" else 0.3}
    elif len(points) > 200:
        look = {"linestyle": "none", "marker": "o", "markersize": 1.4, "markeredgewidth": 0}
    else:
        look = {"linestyle": "none", "marker": "o", "markersize": 6, "markeredgecolor": "white"}
    axes.plot(*points.T, **style.merged(look | {"color": style.INK}, options))


def plot_classification(
    orbit: Classification, ax: Axes | None, variables: Any, options: dict[str, Any]
) -> Axes:
    model, names = orbit.model, read_names(orbit.model, variables, ax, timed=False)
    points = orbit.points[:, [model.variable_index(name) for name in names]]
    axes = axes_for(ax, model, names * (2 if len(names) == 1 else 1))
    if len(names) == 1:  # each value against the next
        axes.set_ylabel(f"next {axes.get_xlabel()}")
        points = np.hstack([points, np.roll(points, -1, axis=0)])
        points = points if len(points) <= 1024 else points[:-1]
    draw_points(
        axes, orbit, points, **style.merged(own_colour(axes, style.INK, "attractor"), options)
    )
    axes.set_title(orbit.label)
    return axes


def plot_rotation(rotation: RotationNumber, ax: Axes | None) -> Axes:
    axes = plot_classification(rotation.orbit, ax, None, {})
    axes.set_title(f"rotation number {rotation.fraction or format(float(rotation), '.6f')}")
    if len(rotation.orbit.model.variables) > 1:
        points = rotation.orbit.points[:5, :2]
        axes.plot(*points.T, color=style.GREEN, linewidth=0.8, zorder=1)
        box = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": style.GREEN}
        for step, (x, y) in enumerate(points):
            axes.text(x, y, str(step), ha="center", va="center", bbox=box)
    return axes
