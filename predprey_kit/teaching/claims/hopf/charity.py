"""The charitable readings of a claim about forced orbits, each of which is computed."""

from collections.abc import Callable
from itertools import product

import numpy as np

from ..rule import readings
from .regimes import START, Method

OTHER_STARTS = ((0.1, 1.0), (0.4, 0.3), (0.4, 1.3), (0.7, 0.8))
NUDGE = 1e-6
TRIED = f"from {len(OTHER_STARTS)} other starts, or as a transient in the first 500 years"


def rounding(
    method: Method, phase: float, printed: str, wanted: Callable[[str], bool], count: int = 21
) -> tuple[float, str] | None:
    """The nearest theta that rounds to the printed one and has a wanted regime, with the regime."""
    values = sorted(readings(printed, count).tolist(), key=lambda v: abs(v - float(printed)))
    found = method.along("theta", phase, tuple(values))
    return next(((value, label) for value, label in found if wanted(label)), None)


def chaotic_at_first(method: Method, phase: float, theta: float) -> bool:
    """Whether orbits that start a millionth apart differ by a hundredth within 500 years."""
    starts = START, (START[0], START[1] * (1 + NUDGE))
    one, other = (method.yearly("theta", phase, theta, start, 500) for start in starts)
    return bool(np.abs(np.log(one / other)).max() > 0.01)


def magnification(method: Method, phase: float, theta: float) -> np.ndarray:
    """How many times its first size a small relative change in the start is, a century later.

    There is one factor for a change in the prey, and one for a change in the predator. The gap
    swings as the orbits go round, so each is its largest size in the last decade.
    """
    starts = START, (START[0] * (1 + NUDGE), START[1]), (START[0], START[1] * (1 + NUDGE))
    own, *others = (method.yearly("theta", phase, theta, start, 100)[-10:] for start in starts)
    return np.abs(np.log(np.array(others) / own)).max(axis=(1, 2)) / NUDGE


def chaotic_somehow(method: Method, phase: float, thetas: tuple[float, ...]) -> np.ndarray:
    """For each theta, whether there is chaos from another start or as a transient."""
    method.expect(product(["theta"], [phase], thetas, OTHER_STARTS))
    flags = [[chaotic_at_first(method, phase, theta) for theta in thetas]]
    for start in OTHER_STARTS:
        flags += [[label == "chaotic" for _, label in method.along("theta", phase, thetas, start)]]
    return np.asarray(np.any(flags, axis=0))
