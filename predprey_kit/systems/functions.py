"""The functions that an equation may call.

Sympy's own ``Abs`` and ``Max`` reason about complex arguments, which makes their derivatives
unwieldy. Populations are real, so the piecewise functions here are plain real ones.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp


class Piecewise(sp.Function):
    """A real function that stays as written until its arguments are numbers."""

    on_numbers: Callable[..., Any]
    pattern: str

    @classmethod
    def eval(cls, *args: Any) -> Any:
        if all(arg.is_number and arg.is_comparable for arg in args):
            return cls.on_numbers(*args)
        return None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = self.pattern % tuple(printer._print(arg) for arg in self.args)
        return text if exp is None else f"{text}^{{{exp}}}"


class heaviside(Piecewise):
    """0 below zero, 1 above, and one half at zero."""

    on_numbers = staticmethod(sp.Heaviside)
    pattern = r"H\left(%s\right)"


class floor(Piecewise):
    on_numbers = staticmethod(sp.floor)
    pattern = r"\left\lfloor %s\right\rfloor"


class absolute(Piecewise):
    on_numbers = staticmethod(sp.Abs)
    pattern = r"\left|%s\right|"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * heaviside(self.args[0]) - 1


class maximum(Piecewise):
    on_numbers = staticmethod(sp.Max)
    pattern = r"\max\left(%s, %s\right)"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return heaviside(self.args[argindex - 1] - self.args[2 - argindex])


class minimum(Piecewise):
    on_numbers = staticmethod(sp.Min)
    pattern = r"\min\left(%s, %s\right)"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return heaviside(self.args[2 - argindex] - self.args[argindex - 1])


class mod(Piecewise):
    on_numbers = staticmethod(lambda a, b: a - b * sp.floor(a / b))
    pattern = r"\operatorname{mod}\left(%s, %s\right)"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.One if argindex == 1 else -floor(self.args[0] / self.args[1])


class expm1(sp.Function):
    """``exp(z) - 1``, without the cancellation at small ``z``."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


class log1p(sp.Function):
    """``log(1 + z)``, without the cancellation at small ``z``."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / (1 + self.args[0])


class powm1(sp.Function):
    """``(1 + z)**k - 1``, without the cancellation at small ``z``."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        z, k = self.args
        return k * (1 + z) ** (k - 1) if argindex == 1 else (1 + z) ** k * log1p(z)

    def in_steps(self) -> sp.Expr:
        """By the logarithm down to ``z = -1/2``, and from there on as written."""
        (z, k), half = self.args, sp.S.Half
        far = sp.Add(minimum(1 + z, half) ** k, -(half**k), evaluate=False)
        return sp.Add(expm1(k * log1p(maximum(z, -half))), far, evaluate=False)


ONE_ARGUMENT: dict[str, Callable[..., sp.Expr]] = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "log10": lambda z: sp.log(z) / sp.log(10),
    "log2": lambda z: sp.log(z) / sp.log(2),
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "asin": sp.asin,
    "acos": sp.acos,
    "atan": sp.atan,
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctan": sp.atan,
    "abs": absolute,
    "sign": lambda z: 2 * heaviside(z) - 1,
    "heaviside": heaviside,
    "floor": floor,
}
TWO_ARGUMENTS: dict[str, Callable[..., sp.Expr]] = {
    "max": lambda *two_or_more: reduce(maximum, two_or_more),
    "min": lambda *two_or_more: reduce(minimum, two_or_more),
    "mod": mod,
}
FUNCTIONS = ONE_ARGUMENT | TWO_ARGUMENTS
