"""The stability of a delay map's equilibrium, for lags in any rational ratio."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..systems import DelayMap, takes_a_model
from .equilibria import Equilibrium, equilibria
from .equivalent_map import require_delay_map
from .result import Axes, Result, readable
from .roots.newton import refine
from .roots.stability import stability
from .symbolic import read_point

_ROWS_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class CharacteristicRoots(Result):
    """The factors by which small disturbances of an equilibrium are multiplied in one ``step``.

    Attributes
    ----------
    state
        The equilibrium.
    roots
        The roots, from the largest modulus to the smallest.
    stable
        Whether all lie inside the unit circle.
    """

    model: DelayMap
    state: np.ndarray
    roots: np.ndarray
    stable: bool

    @property
    def step(self) -> Fraction:
        """The longest time that divides every lag."""
        return self.model.lattice.step

    @property
    def radius(self) -> float:
        """The largest modulus."""
        return float(np.abs(self.roots).max())

    @property
    def growth_rate(self) -> float:
        """``log(radius)/step``: the growth per unit time, which compares across different lags."""
        return float(np.log(self.radius) / float(self.step)) if self.radius else -np.inf

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the roots against the unit circle."""
        from ..views.equilibria import plot_eigenvalues

        return plot_eigenvalues(self.model, self.roots, ax, **style)

    def _summary(self) -> tuple[Any, ...]:
        count = len(self.roots)
        title = (
            f"{count} characteristic root{'s' * (count > 1)} at {readable(self.state)}, per step "
            f"of {self.step}: {'stable' if self.stable else 'not stable'}"
        )
        title += f" (the largest {_ROWS_SHOWN} are shown)" * (count > _ROWS_SHOWN)
        return title, [(root, abs(root)) for root in self.roots[:_ROWS_SHOWN]], ("root", "modulus")


@takes_a_model
def characteristic_roots(model: DelayMap, at: Any = None) -> CharacteristicRoots:
    """The characteristic roots of a delay map at an equilibrium.

    With lags of ``p`` and ``q`` common steps, a disturbance that is multiplied by ``mu`` in each
    step solves ``(mu**p - f_x)*(mu**q - g_y) = f_y*g_x``, and likewise for more terms.

    Parameters
    ----------
    model
        A delay map.
    at
        The equilibrium: one from `equilibria`, or a point as `jacobian` takes it, right to two
        digits or so. By default, the only one at which every variable is positive.

    Notes
    -----
    The roots are the eigenvalues of the Jacobian of the `equivalent_map`. More than 1,000 are
    refused, outside `no_limits`.
    """
    require_delay_map(model, "characteristic_roots")
    state = _coexistence(model) if at is None else _equilibrium_at(model, at)
    linear = stability(model, state, 1e-14 * np.abs(state))
    if np.isnan(linear.eigenvalues).any():
        raise ValueError(
            f"The equations have no derivative at {readable(state)}, so there are no roots: "
            "simulate from a start nearby."
        )
    return CharacteristicRoots(model, state, linear.eigenvalues, linear.stable)


def _coexistence(model: DelayMap) -> np.ndarray:
    found = equilibria(model)
    candidates = found.positive or found
    if len(candidates) != 1:
        raise ValueError(
            f"The model has {len(found.positive)} positive equilibria at these values: "
            "choose one from equilibria(model), and give it as at=."
        )
    return candidates[0].state


def _equilibrium_at(model: DelayMap, at: Any) -> np.ndarray:
    if isinstance(at, Equilibrium):
        given = model.state(at.state)
    else:
        point = read_point(model, at)
        values = [point.get(x, x).subs(model.parameters) for x in model.system.variables]
        if not all(value.is_number and value.is_real for value in values):
            raise ValueError("The point is not fully known: give a real value for each variable.")
        given = np.array(values, dtype=float)
    state = refine(model, given)[0]
    if not (np.abs(state - given) <= 0.05 * np.abs(given).max()).all():
        raise ValueError(
            f"{readable(given)} is not an equilibrium at these parameter values: "
            "choose one from equilibria(model)."
        )
    return state
