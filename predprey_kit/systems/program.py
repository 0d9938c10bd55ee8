"""Expressions as a list of elementary steps, which any kind of number can run.

The same steps run on numpy arrays, on the engine's SIMD lanes and in the browser.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

Operations = Mapping[str, Callable[..., Any]]

ARITHMETIC: Operations = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "neg": operator.neg,
}
NUMPY: Operations = {
    **ARITHMETIC,
    "number": np.float64,
    "heaviside": lambda z: np.heaviside(z, 0.5),
    **{
        name: getattr(np, name)
        for name in (
            *("pow", "sqrt", "exp", "expm1", "log", "log1p", "sin", "cos", "tan", "sinh", "cosh"),
            *("tanh", "asin", "acos", "atan", "absolute", "maximum", "minimum", "floor"),
        )
    },
}


class Program:
    """A straight-line program that computes each shared subexpression once.

    Attributes
    ----------
    steps
        ``("input", position)``, ``("number", value)``, or a key of ``NUMPY`` followed by the
        indices of earlier steps.
    outputs
        The index of the step that holds each expression.
    is_finite
        Whether every constant is a finite real number.
    """

    def __init__(
        self,
        expressions: Sequence[sp.Expr],
        inputs: Sequence[sp.Symbol],
        defined: Sequence[tuple[sp.Expr, sp.Expr]] = (),
    ):
        """Each pair in ``defined`` is a part of the expressions, and what to compute for it."""
        self.steps: list[tuple[Any, ...]] = []
        self.is_finite = True
        self._index: dict[tuple[Any, ...], int] = {}
        self._seen = {symbol: self.step("input", i) for i, symbol in enumerate(inputs)}
        for part, meaning in defined:
            self._seen[part] = self._emit(meaning)
        self.outputs = [self._emit(sp.S.One * expr) for expr in expressions]

    def run(self, inputs: Sequence[Any], operations: Operations) -> list[Any]:
        """The value of each expression, in whatever arithmetic ``operations`` provides."""
        values: list[Any] = []
        for name, *args in self.steps:
            if name == "input":
                values.append(inputs[args[0]])
            elif name == "number":
                values.append(operations[name](args[0]))
            else:
                values.append(operations[name](*[values[i] for i in args]))
        return [values[i] for i in self.outputs]

    def __call__(self, *inputs: Any) -> np.ndarray:
        """Run on numbers or arrays that broadcast; the last axis lists the expressions."""
        arrays = [np.asarray(value, dtype=float) for value in inputs]
        with np.errstate(all="ignore"):
            results = self.run(arrays, NUMPY)
        shapes = {a.shape for a in arrays if a.ndim}
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        out = np.empty((*shape, len(results)))
        for i, result in enumerate(results):
            out[..., i] = result
        return out

    def step(self, name: str, *args: Any) -> int:
        """The index of this step, which is added unless it is there already."""
        if name not in ("input", "number") and all(self.steps[i][0] == "number" for i in args):
            with np.errstate(all="ignore"):
                return self.number(NUMPY[name](*(np.float64(self.steps[i][1]) for i in args)))
        step = (name, *args)
        if step not in self._index:
            self._index[step] = len(self.steps)
            self.steps.append(step)
        return self._index[step]

    def number(self, value: Any) -> int:
        self.is_finite &= math.isfinite(value)
        return self.step("number", float(value))

    def _emit(self, expr: sp.Expr) -> int:
        if expr not in self._seen:
            self._seen[expr] = self._translate(expr)
        return self._seen[expr]

    def _translate(self, expr: Any) -> int:
        if expr.is_Symbol:
            raise KeyError(f"{expr} is not among the program's inputs.")
        if expr.is_Atom:
            return self.number(expr if expr.is_extended_real else math.nan)
        if expr.is_Add:
            return self._sum(expr.args)
        if expr.is_Mul or expr.is_Pow:
            return self._product(sp.Mul.make_args(expr))
        name = type(expr).__name__
        if name == "powm1":
            return self._emit(expr.in_steps())
        if name not in NUMPY and name not in ("cot", "mod"):
            return self.number(math.nan)  # sympy's word for a complex or undefined value
        args = [self._emit(arg) for arg in expr.args]
        if name == "cot":
            return self.step("div", self.step("cos", *args), self.step("sin", *args))
        if name == "mod":
            whole = self.step("floor", self.step("div", *args))
            return self.step("sub", args[0], self.step("mul", args[1], whole))
        return self.step(name, *args)

    def _sum(self, terms: Sequence[Any]) -> int:
        def negative(term: Any) -> bool:
            return bool(term.as_coeff_Mul()[0].is_negative)

        first, *rest = sorted(terms, key=negative)
        total = self._emit(first)
        for term in rest:
            name, term = ("sub", -term) if negative(term) else ("add", term)
            total = self.step(name, total, self._emit(term))
        return total

    def _product(self, factors: Sequence[Any]) -> int:
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            elif factor.is_Pow:
                above.append(self._power(factor.base, factor.exp))
            elif factor is not sp.S.NegativeOne:
                above.append(self._emit(factor))
        result = self._times(above)
        if below:
            result = self.step("div", result, self._times(below))
        return self.step("neg", result) if factors[0] is sp.S.NegativeOne else result

    def _times(self, steps: list[int]) -> int:
        return reduce(lambda a, b: self.step("mul", a, b), steps) if steps else self.number(1)

    def _power(self, base: sp.Expr, exponent: Any) -> int:
        root = self._emit(base)
        if not (exponent.is_Rational and exponent.q <= 2 and exponent.p <= 100):
            return self.step("pow", root, self._emit(exponent))
        square, factors = (root if exponent.q == 1 else self.step("sqrt", root)), []
        for position, bit in enumerate(reversed(f"{exponent.p:b}")):
            square = self.step("mul", square, square) if position else square
            factors += [square] * int(bit)
        return self._times(factors)
