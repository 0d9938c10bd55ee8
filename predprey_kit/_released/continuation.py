"""Stand-ins for the objects of continuation that pickled branches and bifurcations held."""

from typing import Any, NamedTuple

import numpy as np

from ..analysis.branch import Outline, interpolated, with_maxima
from ..systems import Flow, Model


class _Attributes:
    """Takes whatever attributes the pickle gives it."""


Effort = Family = _Attributes


class Steady(_Attributes):
    noise, is_cycle = 1e-9, False


class Shooting(_Attributes):
    pass


class Point(NamedTuple):
    curve: Any
    unknowns: np.ndarray
    tangent: np.ndarray
    determinant: float
    spectrum: np.ndarray
    blocks: np.ndarray


def growth(curve: Any, spectra: np.ndarray) -> np.ndarray:
    """The largest growth rate at each point, and zero where it is within its error."""
    if curve.family.model.kind == "flow" and curve.nodes == 1:
        rates, sizes = spectra[:, 0].real, np.abs(spectra).max(axis=1)
    else:
        rates, sizes = np.abs(spectra[:, 0]) - 1, 1.0
    return np.where(np.abs(rates) <= curve.noise * sizes, 0.0, rates)


def outline(model: Model, parameter: str, points: list[Point]) -> Outline:
    """The unknowns were the states of the variables that are ``alive``, as ``asinh(x/scale)`` or
    as logarithms; the logarithm of a limit cycle's period; and the position in the range."""
    curve, family = points[0].curve, points[0].curve.family
    rows = interpolated(points)
    held = np.zeros((len(rows), curve.nodes, curve.n))
    held[..., curve.alive] = (
        rows[:, : curve.size].reshape(len(rows), curve.nodes, -1) / curve.weight
    )
    values = family.low + rows[:, -1] * (family.high - family.low)
    with np.errstate(all="ignore"):
        plain = family.scale * np.sinh(held)
        states = np.where(curve.signs == 0, plain, curve.signs * np.exp(held))
    durations = np.exp(rows[:, -2]) if curve.is_cycle else np.full(len(rows), float(curve.loops))
    if isinstance(model, Flow) and model.is_forced:
        table = np.tile(model.parameter_values, (len(rows), 1))
        table[:, family.index] = values
        durations *= model.periods(table)
    states = states[..., : len(model.variables)]
    return with_maxima(Outline(values, states, durations, curve.loops), model, parameter)
