"""Which panels an explorer shows, and how the linear system's explorer is set up."""

from typing import Any

from ..models import linear_system
from ..systems import Model
from ..systems.inputs import choose, shown

PANELS = {
    "plane": "phase plane",
    "series": "time series",
    "diagram": "orbit diagram",
    "eigenvalues": "eigenvalues",
    "trace-determinant": "trace-determinant plane",
    "verdict": "verdict",
}

# Where each region of the trace-determinant plane is named: for a flow in fractions of the axes.
REGIONS = {
    "flow": [
        ("stable\nfocus", -0.3, 0.8),
        ("unstable\nfocus", 0.3, 0.8),
        ("stable\nnode", -0.82, 0.17),
        ("unstable\nnode", 0.82, 0.17),
        ("saddle", 0.5, -0.55),
    ],
    "map": [
        ("stable focus", 0, 0.72),
        ("stable\nnode", 0, -0.3),
        ("unstable focus", 0, 1.55),
        ("unstable node", 0, -1.75),
        ("saddle", -2, -0.4),
        ("saddle", 2, -0.4),
    ],
}


def read_panels(model: Model, panels: Any, has_diagram: bool) -> list[str]:
    """The names of the panels, in the order given."""
    if panels is None:
        return ["plane", "series", *["diagram"] * has_diagram, "verdict"]
    if not isinstance(panels, str | list | tuple):
        raise TypeError(f"panels takes names, such as ['plane', 'series'], not {shown(panels)}.")
    given = [panels] if isinstance(panels, str) else panels
    names = list(dict.fromkeys(choose(name, PANELS, "panel") for name in given))
    if not set(names) - {"verdict"}:
        raise ValueError("An explorer needs something to draw: add 'plane' or 'series' to panels.")
    if "diagram" in names and not has_diagram:
        raise ValueError("The diagram needs a slider: give a range, and leave out diagram=False.")
    if "trace-determinant" in names:
        require_planar(model, "The trace-determinant panel")
    return names


def describe_panels(
    model: Model, names: list[str], equilibrium: Any, eigenvectors: Any
) -> dict[str, Any]:
    """The panels' part of the spec."""
    if not isinstance(eigenvectors, bool | None):
        raise TypeError(f"eigenvectors must be True or False, not {shown(eigenvectors)}.")
    if eigenvectors:
        require_planar(model, "Drawing eigenvectors")
        if "plane" not in names:
            raise ValueError("Eigenvectors are drawn in the phase plane: add 'plane' to panels.")
    state = getattr(equilibrium, "state", equilibrium)
    return {
        "panels": names,
        "equilibrium": None if state is None else model.state(state).tolist(),
        "eigenvectors": is_linear(model) if eigenvectors is None else eigenvectors,
        "linear": is_linear(model),
        "regions": REGIONS[model.kind] if "trace-determinant" in names else [],
    }


def require_planar(model: Model, what: str) -> None:
    if len(model.variables) != 2 or model.kind == "delay map":
        raise ValueError(
            f"{what} needs a flow or map of two variables: use the panel 'eigenvalues' instead."
        )


def is_linear(model: Model) -> bool:
    """Whether it is `linear_system`, whose parameters are its trace and its determinant."""
    linear = linear_system()
    return (
        model.kind != "delay map"
        and model.equations == linear.equations
        and list(model.parameters) == list(linear.parameters)
    )


def linear_options(model: Model) -> tuple[Any, ...]:
    """The linear system's own ranges, panels, starts, transient, length and limits."""
    flow, (x, y) = model.kind == "flow", model.start
    reach = 2 * (max(abs(x), abs(y)) or 0.5)
    ranges = {"T": (-3, 3), "D": (-1, 2) if flow else (-2, 2)}
    starts = [(-y, x), (-x, -y), (y, -x)] if flow else []
    limits = dict.fromkeys(model.variables, (-reach, reach))
    return ranges, ["trace-determinant", "plane"], starts, 0, 20, limits
