"""Arithmetic that cannot underflow: each number is ``m*exp(s)``, and the two parts are kept apart.

It costs several times as much as plain arithmetic, so the engine uses it only in deep troughs.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .program import Program
from .terms import Term, write_program

DEEP = 1e-60
"""Below this a value is in a deep trough: its fifth power would underflow."""
TINY = 1e-300
"""A map's values below this are held in code, as ``TINY*log(TINY)/log(x)``."""
FLOOR = -1e9
"""The least logarithm in that code. No run is long enough for a return from there."""

Wide = tuple[Term, Term]
_NOTHING = -1e200  # the scale of a zero, which must lose to any other
_LINEAR_AT_ZERO = ("expm1", "log1p", "sin", "tan", "sinh", "tanh", "asin", "atan")


def least_size(fragile: bool) -> float:
    """The size below which a map's plain arithmetic may be wrong."""
    return DEEP if fragile else 1e20 * TINY


def flow_rates(program: Program, n: int, parameters: int, per_capita: Sequence[bool]) -> Program:
    """A flow's program, as one of ``(t, *m, *parameters, *s)``.

    A rate that is not ``per_capita`` already is divided by its own variable's ``exp(s)``.
    """

    def write(inputs: list[Term]) -> list[Term]:
        zero, own = inputs[0].like(0), inputs[-n:]
        scales = [zero, *own, *[zero] * parameters]
        results = _run(program, list(zip(inputs, scales, strict=False)))
        for i in range(n):
            results[i] = results[i][0], results[i][1] - (zero if per_capita[i] else own[i])
        return [_plain(result) for result in results]

    return write_program(write, 1 + 2 * n + parameters)


def map_step(program: Program, n: int, reads: int, parameters: int) -> Program:
    """A map's program, reading values below ``TINY`` in code, and so writing its first ``n``."""

    def write(inputs: list[Term]) -> list[Term]:
        zero = inputs[0].like(0)
        wide = [_decoded(x) if 0 < i <= reads else (x, zero) for i, x in enumerate(inputs)]
        results = _run(program, wide)
        return [*map(_coded, results[:n]), *map(_plain, results[n:])]

    return write_program(write, 1 + reads + parameters)


def decoded_logs(values: np.ndarray) -> np.ndarray:
    """The logarithm of the size of each of a map's values."""
    sizes = np.abs(values)
    with np.errstate(all="ignore"):
        return np.where(sizes < TINY, math.log(TINY) * (TINY / sizes), np.log(sizes))


def _decoded(x: Term) -> Wide:
    size = abs(x)
    depth = TINY / size.at_most(TINY).at_least(TINY * 1e-7)
    deep = (DEEP - size).is_positive()
    return deep.choose(x.sign(), x), deep * size.at_least(TINY).apply("log") * depth


def _coded(x: Wide) -> Term:
    logarithm = abs(x[0]).at_least(TINY).apply("log") + x[1]
    depth = (logarithm / math.log(TINY)).at_least(1).at_most(FLOOR / math.log(TINY))
    code = x[0].sign() * (TINY / depth)
    return (depth - 1).is_positive().choose(code, _plain(x))


def _run(program: Program, inputs: Sequence[Wide]) -> list[Wide]:
    def plain_or(name: str, wide: Callable[..., Wide], *args: Wide) -> Wide:
        if name == "exp" or not all(s.is_same(0) for _, s in args):
            return wide(*args)
        return args[0][0].apply(name, *(m for m, _ in args[1:])), args[0][1]

    like = inputs[0][0].like
    operations: dict[str, Any] = {k: partial(plain_or, k, f) for k, f in _OPERATIONS.items()}
    operations["number"] = lambda value: (like(value), like(0))
    return program.run(inputs, operations)


def _plain(x: Wide) -> Term:
    half = (x[1] / 2).at_most(700).apply("exp")
    return x[0] * half * half


def _sum(name: str, x: Wide, y: Wide) -> Wide:
    if x[1].is_same(y[1]):
        return x[0].apply(name, y[0]), x[1]
    one, other = (abs(m).is_positive().choose(s, _NOTHING) for m, s in (x, y))
    leads, share = (one - other).is_positive(), (-abs(one - other)).apply("exp")
    total = (x[0] * leads.choose(1, share)).apply(name, y[0] * leads.choose(share, 1))
    return total, one.at_least(other)


def _greater(x: Wide, y: Wide, first: Wide, second: Wide) -> Wide:
    wins = _sum("sub", x, y)[0].is_positive()
    return wins.choose(first[0], second[0]), wins.choose(first[1], second[1])


def _linear(name: str, x: Wide) -> Wide:
    value = _plain(x)
    small, beside = (1e-30 - abs(value)).is_positive(), value.apply(name)
    return small.choose(x[0], beside), small * x[1]


def _other(name: str, x: Wide) -> Wide:
    return _plain(x).apply(name), x[0].like(0)


_OPERATIONS: dict[str, Callable[..., Wide]] = {
    "add": partial(_sum, "add"),
    "sub": partial(_sum, "sub"),
    "mul": lambda x, y: (x[0] * y[0], x[1] + y[1]),
    "div": lambda x, y: (x[0] / y[0], x[1] - y[1]),
    "neg": lambda x: (-x[0], x[1]),
    "absolute": lambda x: (abs(x[0]), x[1]),
    "pow": lambda x, y: (x[0].apply("pow", _plain(y)), x[1] * _plain(y)),
    "sqrt": lambda x: (x[0].apply("sqrt"), x[1] / 2),
    "exp": lambda x: (x[0].like(1), _plain(x).at_least(-1e150).at_most(1e150)),
    "log": lambda x: (x[0].apply("log") + x[1], x[0].like(0)),
    "heaviside": lambda x: (x[0].apply("heaviside"), x[0].like(0)),
    "maximum": lambda x, y: _greater(x, y, x, y),
    "minimum": lambda x, y: _greater(x, y, y, x),
    **{name: partial(_linear, name) for name in _LINEAR_AT_ZERO},
    **{name: partial(_other, name) for name in ("cos", "cosh", "acos", "floor")},
}
