"""The still picture's eigenvalues, eigenvectors and trace-determinant plane.

The equilibrium is chosen by the rule of ``js/spectrum.js``.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..analysis.equilibria import Equilibrium, equilibria
from ..analysis.roots.stability import stability
from ..systems import Model
from ..systems.algebra import per_capita
from ..views import style
from ..views.equilibria import mark, plot_eigenvalues
from .stops import Slider

_SHADE = "#EEF4F8"


def chosen(model: Model, spec: dict[str, Any]) -> Equilibrium | None:
    """The equilibrium that was asked for, or else the one with the most species."""
    start, asked = model.state(), spec["equilibrium"]
    target = start if asked is None else np.array(asked)
    pairs = zip(model.system.undelayed, model.system.variables, strict=True)
    species = np.array([per_capita(f, x) is not None for f, x in pairs])

    def misfit(point: Equilibrium) -> tuple[Any, ...]:
        state, roots = point.state, point.eigenvalues
        negative = ((state < 0) & (target >= 0) & species).sum()
        distance = np.linalg.norm((state - target) / np.where(start == 0, 1, start))
        if asked is not None:
            return ((state == 0) != (target == 0)).sum(), negative, distance
        divides = np.prod((model.kind != "flow") - roots).real < 0
        return negative, ((state == 0) & species).sum(), divides, distance

    if spec["linear"]:
        return Equilibrium(model, 0 * start, *stability(model, 0 * start, 0 * start))
    if model.unforced().system.reads_time:
        return None
    point = min(equilibria(model), key=misfit, default=None)
    return None if point is None or np.isnan(point.eigenvalues).any() else point


def trail(model: Model, spec: dict[str, Any], like: Equilibrium) -> list[np.ndarray]:
    """The eigenvalues along the first slider, wherever the same species are present."""
    found = []
    for slider in (Slider(**each) for each in spec["sliders"][:1]):
        stops = slider.stops()
        for value in stops[:: 1 + len(stops) // (30 if len(model.variables) <= 4 else 5)]:
            with suppress(ValueError):
                point = chosen(
                    model.replace({list(model.parameters)[slider.parameter]: value}), spec
                )
                if point is not None and ((point.state == 0) == (like.state == 0)).all():
                    found.append(point.eigenvalues)
    return found


def draw_eigenvalues(ax: Axes, point: Equilibrium, passed: list[np.ndarray]) -> None:
    roots = np.concatenate([point.eigenvalues, *passed])
    ax.plot(roots.real, roots.imag, ".", color=style.GREY, ms=2)
    reach = 1.15 * np.quantile(np.abs(roots), 0.95) or 1.0
    ax.set_xlim(-reach, reach)
    plot_eigenvalues(point.model, point.eigenvalues, ax)
    ax.set_aspect("auto" if point.model.kind == "flow" else "equal")


def draw_trace(
    ax: Axes, point: Equilibrium, passed: list[np.ndarray], spec: dict[str, Any]
) -> None:
    pairs = [point.eigenvalues, *(roots for roots in passed if len(roots) == 2)]
    places = np.array([(roots.sum().real, roots.prod().real) for roots in pairs])
    flow, (trace, size) = point.model.kind == "flow", 1.15 * np.abs(places).max(axis=0)
    across = (max(trace, 2.6 * size**0.5) or 1.0) if flow else max(trace, 3)
    up = max(size, (across / 2.6) ** 2 if flow else 2)
    traces = np.linspace(-across, across, 121)
    corners = [(0, 0), (0, up), (-across, up), (-across, 0)] if flow else [(-2, 1), (2, 1), (0, -1)]
    ax.fill(*np.transpose(corners), facecolor=_SHADE, edgecolor=style.GREY)
    for height in [traces**2 / 4, *([0 * traces] if flow else [traces - 1, -traces - 1])]:
        ax.plot(traces, height, color=style.GREY, lw=0.8)
    for words, a, b in spec["regions"]:
        place = (a * across, b * up) if flow else (a, b)
        ax.text(*place, words, ha="center", va="center", fontsize="x-small", color="#5C6470")
    if not spec["linear"]:
        ax.plot(*places[1:].T, ".", color=style.GREY, ms=2)
    if len(point.eigenvalues) == 2:
        mark(ax, [(point, places[0])])
    ax.set(xlim=(-across, across), ylim=(-up, up), xlabel="trace", ylabel="determinant")


def draw_eigenvectors(ax: Axes, point: Equilibrium, plane: list[int], whole: bool) -> None:
    """Lines through an equilibrium, with arrows that point in or out. The axes must be final."""
    jacobian, flow = point.model.jacobian_at(point.state), point.model.kind == "flow"
    if not np.isfinite(jacobian).all() or point.eigenvalues.imag.any():
        return
    sizes, centre = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1), point.state[plane]
    roots, vectors = np.linalg.eig(jacobian)
    for root, vector in zip(roots.real, vectors.real.T[:, plane], strict=True):
        arm = vector / np.linalg.norm(vector / sizes) * (0.8 if whole else 0.22)
        growth = round(root if flow else abs(root) - 1, 12)
        ax.plot(*np.transpose([centre - arm, centre + arm]), "--", color=style.INK, lw=1.2)
        for side in (1, -1) if growth else ():
            tail, head = (
                centre + side * arm * part for part in (0.45, 0.45 + 0.01 * np.sign(growth))
            )
            look = {"arrowstyle": "-|>", "color": style.INK, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", tuple(head), tuple(tail), arrowprops=look).set_in_layout(False)
