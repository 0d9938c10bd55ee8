"""The elementary functions on all lanes at once, to within a few units in the last place.

Each reduces its argument by a whole multiple of a constant, which is split in parts so that the
products are exact (Cody and Waite's method), and then sums an economised Taylor series.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.polynomial.polynomial import polymul, polysub

from ..systems.program import ARITHMETIC, Operations
from .lanes import Block, Lanes, Mask

_PI = Fraction("3.14159265358979323846264338327950288419716939937510582")
_LN2 = Fraction("0.69314718055994530941723212145817656807550013436025525")
_ROUNDER = 1.5 * 2**52  # adding it rounds to a whole number, held in the low bits


def _parts(constant: Fraction) -> tuple[float, float]:
    """Two floats that sum to the constant, the first with few significant bits."""
    head = Fraction(round(constant * 2**26), 2**26)
    return float(head), float(constant - head)


_PI_PARTS, _LN2_PARTS = _parts(_PI), _parts(_LN2)


def _reduced(x: Lanes, multiple: Lanes, parts: Sequence[float]) -> Lanes:
    for part in parts:
        x = x - multiple * part
    return x


def _polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    result: Lanes = x.like(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        result = result * x + coefficient
    return result


def _economised(taylor: list[Fraction], low: float, high: float, terms: int) -> list[float]:
    """Fewer terms, nearly as good between low and high: drop the highest Chebyshev components."""
    a, b = Fraction(low), Fraction(high)
    line = np.array([-(a + b) / (b - a), 2 / (b - a)])
    chebyshev = [np.array([Fraction(1)]), line]
    while len(chebyshev) < len(taylor):
        chebyshev.append(polysub(2 * polymul(line, chebyshev[-1]), chebyshev[-2]))
    series = np.array(taylor)
    while len(series) > terms:
        highest = chebyshev[len(series) - 1]
        series = (series - highest * (series[-1] / highest[-1]))[:-1]
    return [float(term) for term in series]


_EXPM1 = _economised([Fraction(1, math.factorial(k + 1)) for k in range(14)], -0.35, 0.35, 11)
_SIN = _economised([Fraction((-1) ** k, math.factorial(2 * k + 1)) for k in range(12)], 0, 2.47, 8)
SMALL_LOG1P = 0.25
_ATANH = _economised([Fraction(2, 2 * k + 1) for k in range(11)], 0, 1 / 49, 7)


def _small_expm1(x: Lanes) -> Lanes:
    return x * _polynomial(x, _EXPM1)


def exp(x: Lanes) -> Lanes:
    shifted = x * float(1 / _LN2) + _ROUNDER
    rest = _reduced(x, shifted - _ROUNDER, _LN2_PARTS)
    power_of_two = ((shifted.bits() + 1023) << 52).number()
    result = (_small_expm1(rest) + 1.0) * power_of_two
    return (x < -708.0).choose(0.0, (x > 709.4).choose(math.inf, result))


def expm1(x: Lanes) -> Lanes:
    return (abs(x) < 0.35).choose(_small_expm1(x), exp(x) - 1.0)


def log(x: Lanes) -> Lanes:
    # x = 2^k * m with m within a factor of sqrt(2) of 1; log m = 2 atanh((m - 1)/(m + 1)).
    subnormal = x < 1e-300
    bits = subnormal.choose(x * 2.0**64, x).bits()
    k = ((bits >> 52) ^ 0x4330000000000000).number() - (2.0**52 + 1023)
    m = ((bits & (2**52 - 1)) ^ (1023 << 52)).number()
    high = m > math.sqrt(2)
    m, k = high.choose(m * 0.5, m), high.choose(k + 1.0, k) - subnormal.choose(64.0, 0.0)
    s = (m - 1.0) / (m + 1.0)
    result = _reduced(s * _polynomial(s * s, [2 / j for j in range(1, 23, 2)]), -k, _LN2_PARTS)
    special = x.equals(0.0).choose(-math.inf, (x < 0.0).choose(math.nan, x))
    return ((x > 0.0) & (x < math.inf)).choose(result, special)


def log1p(x: Lanes) -> Lanes:
    rounded = x + 1.0
    return rounded.equals(1.0).choose(x, log(rounded) * (x / (rounded - 1.0)))


def small_log1p(x: Lanes) -> Lanes:
    """For ``|x| <= SMALL_LOG1P``."""
    s = x / (x + 2.0)
    return s * _polynomial(s * s, _ATANH)


def rough_power(x: Lanes, halvings: int) -> Lanes:
    """``x`` to the power ``-1/2^halvings``, within 7%: a float's bits are nearly its logarithm."""
    one = 1023 << 52
    return (((x.bits() >> halvings) ^ -1) + (one + (one >> halvings) + 1)).number()


def _sine(x: Lanes, cosine: bool) -> Lanes:
    turns = x * float(1 / _PI)
    shifted = (turns + 0.5 if cosine else turns) + _ROUNDER
    multiple = shifted - _ROUNDER
    rest = _reduced(x, multiple - 0.5 if cosine else multiple, _PI_PARTS)
    signed = (rest.bits() ^ (shifted.bits() << 63)).number()  # odd multiples of pi flip the sign
    return signed * _polynomial(rest * rest, _SIN)


sin, cos = partial(_sine, cosine=False), partial(_sine, cosine=True)


def tanh(x: Lanes) -> Lanes:
    grown = expm1((x * 2.0).at_most(40.0))
    return grown / (grown + 2.0)


def power(base: Lanes, exponent: Lanes) -> Lanes:
    size = exp(exponent * log(abs(base)))
    sign = _whole(exponent).choose(_whole(exponent * 0.5).choose(1.0, -1.0), math.nan)
    return exponent.equals(0.0).choose(1.0, (base < 0.0).choose(sign * size, size))


def _whole(x: Lanes) -> Mask:
    return x.instruction("floor").equals(x)


def operations(block: Block) -> Operations:
    """What a ``Program`` needs in order to run on lanes."""
    return {
        **ARITHMETIC,
        "number": block.number,
        "pow": power,
        "exp": exp,
        "expm1": expm1,
        "log": log,
        "log1p": log1p,
        "sin": sin,
        "cos": cos,
        "tan": lambda x: sin(x) / cos(x),
        "sinh": lambda x: (expm1(x) - expm1(-x)) * 0.5,
        "cosh": lambda x: (exp(x) + exp(-x)) * 0.5,
        "tanh": tanh,
        "absolute": abs,
        "maximum": lambda a, b: (a > b).choose(a, a.equals(a).choose(b, a)),
        "minimum": lambda a, b: (a < b).choose(a, a.equals(a).choose(b, a)),
        "heaviside": lambda x: (x > 0.0).choose(1.0, (x < 0.0).choose(0.0, x + 0.5)),
        **{name: partial(Lanes.instruction, name=name) for name in ("sqrt", "floor")},
        **{name: partial(Lanes.each, name=name) for name in ("asin", "acos", "atan")},
    }
