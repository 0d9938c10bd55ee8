"""A delay map as an ordinary map that remembers its past."""

from typing import Any

import numpy as np
import sympy as sp

from ..engine import limits
from ..systems import DelayMap, Map, takes_a_model
from ..systems.inputs import find
from ..systems.model import MAX_VARIABLES
from ..systems.parse import parse
from ..systems.system import TIME
from ..systems.tokens import BRACKETS, END, tokenize

MAX_ROOTS = 1000


@takes_a_model
def equivalent_map(model: DelayMap) -> Map:
    """The ordinary map that a delay map is, when seen once in each common step of its lags.

    With lags that are whole multiples of ``h = model.lattice.step``, step ``n`` of the map is
    the delay map at time ``n*h``. The model's own variables come first. After them, ``x_1`` is
    ``x`` one step ago, ``x_2`` two steps ago, and so on. Parameters that only set a lag are left
    out, since other lags make another map.

    Parameters
    ----------
    model
        A delay map whose lags need at most 32 variables in all.

    Examples
    --------
    >>> lagged = DelayMap({"x": "a*x(t - 1)*(1 - x(t - 2))"}, {"a": 2.1})
    >>> dict(equivalent_map(lagged).equations)
    {'x': 'a*x*(1-x_1)', 'x_1': 'x'}
    """
    require_delay_map(model, "equivalent_map")
    slots = _slots(model)
    if len(slots) > MAX_VARIABLES:
        raise ValueError(
            f"These lags make a map of {len(slots)} variables, and a model holds at most "
            f"{MAX_VARIABLES}: choose lags in a simpler ratio."
        )
    joint, taken = "_", {*model.variables, *model.parameters}
    while any(find(f"{model.variables[i]}{joint}{age}", taken) for i, age in slots if age):
        joint += "_"
    names = {(i, age): model.variables[i] + f"{joint}{age}" * (age > 0) for i, age in slots}
    terms = zip(model.system.delays, model.lattice.lags, strict=True)
    readers = {(d.variable, d.lag): names[d.variable, steps - 1] for d, steps in terms}
    texts = [_rewritten(text, model, readers) for text in model.equations.values()]
    equations = {names[i, age]: names[i, age - 1] if age else texts[i] for i, age in slots}

    only_lags = sp.Tuple(*(delay.lag for delay in model.system.delays)).free_symbols
    for text in texts:
        only_lags -= {sp.Symbol(find(token.text, taken) or "") for token in tokenize(text)}
    parameters = {k: v for k, v in model.parameters.items() if sp.Symbol(k) not in only_lags}
    return Map(equations, parameters, [model.start[i] for i, _ in slots], labels=model.labels)


def companion(model: DelayMap, jacobian: np.ndarray) -> np.ndarray:
    """The equivalent map's Jacobian, from derivatives by the delayed terms (the last axis)."""
    place = {slot: position for position, slot in enumerate(_slots(model))}
    if len(place) > MAX_ROOTS and not limits.lifted.get():
        raise ValueError(
            f"These lags give {len(place):,} characteristic roots, over the limit of "
            f"{MAX_ROOTS:,}: choose lags in a simpler ratio, {limits.OVERRIDE}."
        )
    matrix = np.zeros((*jacobian.shape[:-2], len(place), len(place)))
    for term, (delay, steps) in enumerate(
        zip(model.system.delays, model.lattice.lags, strict=True)
    ):
        matrix[..., : len(model.variables), place[delay.variable, steps - 1]] += jacobian[..., term]
    for (variable, age), position in place.items():
        if age:
            matrix[..., position, place[variable, age - 1]] = 1.0
    return matrix


def require_delay_map(model: Any, tool: str) -> None:
    if not isinstance(model, DelayMap):
        raise TypeError(
            f"{tool} is for delay maps, and this is a {model.kind}: "
            "equilibria(model) gives its eigenvalues."
        )


def _slots(model: DelayMap) -> list[tuple[int, int]]:
    """The variable, and its age in steps, that each variable of the equivalent map holds."""
    depths = [1] * len(model.variables)
    for delay, steps in zip(model.system.delays, model.lattice.lags, strict=True):
        depths[delay.variable] = max(depths[delay.variable], steps)
    past = [(i, age) for i, depth in enumerate(depths) for age in range(1, depth)]
    return [(i, 0) for i in range(len(depths))] + past


def _rewritten(text: str, model: DelayMap, readers: dict[tuple[int, sp.Expr], str]) -> str:
    """The equation as typed, with a plain name for each delayed term."""
    words, tokens = [], iter(token.text for token in tokenize(text) if token is not END)
    for word in tokens:
        if variable := find(word, model.variables):
            inside, depth = [next(tokens)], 1
            while depth:
                inside.append(next(tokens))
                depth += (inside[-1] in BRACKETS) - (inside[-1] in BRACKETS.values())
            lag = TIME - parse(" ".join(inside), [*model.parameters, "t"])
            word = readers[model.variables.index(variable), lag]
        words.append(word)
    return "".join(words)
