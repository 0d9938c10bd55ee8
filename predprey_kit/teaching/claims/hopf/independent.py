"""The second method for forced orbits, which shares no numerical code with the package.

It takes classical Runge–Kutta steps of fixed size in ln x and 1/y. In these variables a deep trough
of the prey is harmless, and blow-up is 1/y passing through zero.
"""

from collections.abc import Iterable, Iterator
from functools import cache

import numba
import numpy as np

from .regimes import START, Setting, Start, between, parameters, period_of

STEPS = 200  # in one forcing period


@numba.njit(error_model="numpy")
def _strobe(state: np.ndarray, w: np.ndarray, seasons: np.ndarray, h: float, count: int):  # type: ignore[no-untyped-def]
    """Once a period until any blow-up: ln x, 1/y, a tangent's log growth, and prey peaks so far."""
    rows, slopes, trial, growth = np.empty((count, 4)), np.zeros((5, 4)), np.empty(4), 0.0
    peaks, rising = 0, False
    for row in range(count):
        for step in range(STEPS):
            for stage, halves in enumerate((0, 1, 1, 2)):
                for i in range(4):
                    trial[i] = state[i] + halves * h / 2 * slopes[stage, i]
                x, y = np.exp(trial[0]), 1 / trial[1]
                intake, hunger = 1 / (1 + w[0] * x), 1 / (1 + w[3] * x)
                slope = slopes[stage + 1]
                slope[0] = 1 - x - y * intake + seasons[0, 2 * step + halves]
                slope[1] = w[2] * hunger - w[1] - seasons[1, 2 * step + halves]
                slope[2] = x * (w[0] * y * intake**2 - 1) * trial[2] + y * y * intake * trial[3]
                slope[3] = -w[2] * w[3] * x * hunger**2 * trial[2]
            for i in range(4):
                state[i] += (
                    h / 6 * (slopes[1, i] + 2 * (slopes[2, i] + slopes[3, i]) + slopes[4, i])
                )
            peaks += rising and slopes[1, 0] <= 0
            rising = slopes[1, 0] > 0
            if not state[1] > 0:
                return rows[:row]
        size = np.hypot(state[2], state[3])
        state[2], state[3], growth = state[2] / size, state[3] / size, growth + np.log(size)
        rows[row] = state[0], state[1], growth, float(peaks)
    return rows


def _least_period(points: np.ndarray) -> int | None:
    gaps = {n: np.abs(points[-32:] - points[-32 - n : -n]).max() for n in range(1, 97)}
    if min(gaps.values()) > 1e-9:
        return None
    # Near a flip an orbit repeats closely after two periods long before it does after one.
    return next(n for n, gap in gaps.items() if gap < 1e-5)


def _stretches(
    name: str, phase: float, value: float, start: Start, *counts: int
) -> Iterator[np.ndarray]:
    """The rows of ``_strobe`` for successive stretches of one orbit."""
    p = parameters(name, phase, value)
    period, angles = 2 * np.pi / p["theta"], np.linspace(0, 2 * np.pi, 2 * STEPS + 1)
    seasons = np.array([p["eps1"] * np.sin(angles), p["lam"] * np.sin(angles + p["phi"])])
    w = np.array([p["w1"], p["w2"], p["w3"], p["w4"]])
    state = np.array([np.log(start[0]), 1 / start[1], 0.6, 0.8])
    for count in counts:
        yield _strobe(state, w, seasons, period / STEPS, count)


@cache
def _regime(name: str, phase: float, value: float, start: Start) -> str:
    period, counts = 2 * np.pi / parameters(name, phase, value)["theta"], (600, 1200, 4800, 19200)
    for count, rows in zip(counts, _stretches(name, phase, value, start, *counts), strict=True):
        if len(rows) < count:
            return "diverged"
        if repeat := _least_period(rows[:, :2]):
            return f"period {repeat}"
        if count == 600:  # the transient
            continue
        if (np.diff(rows[:, 1]) > 0).all() and rows[0, 1] > 1 / start[1]:
            return "fading"
        late = rows[count // 2 :, 2]
        exponent = np.polyfit(period * np.arange(len(late)), late, 1)[0]
        if exponent > 2e-3:
            return "chaotic"
        if abs(exponent) < 2e-5:
            return "quasiperiodic"
    return "undecided"


class RungeKutta:
    """Regimes from repeats of the stroboscopic points, and the growth of one tangent vector."""

    def at(self, name: str, phase: float, value: float, start: Start = START) -> str:
        return _regime(name, phase, value, start)

    def expect(self, settings: Iterable[Setting], *, brief: bool = True) -> None:
        """One orbit is followed at a time, so notice is of no use."""

    def over(
        self, name: str, phase: float, low: float, high: float, *, sample: bool = False
    ) -> dict[float, str]:
        values = between(name, low, high)
        stride = max(1, len(values) // 14) if sample else 1
        return {value: self.at(name, phase, value) for value in values[::stride]}

    def along(
        self, name: str, phase: float, values: tuple[float, ...], start: Start = START
    ) -> Iterator[tuple[float, str]]:
        return ((value, self.at(name, phase, value, start)) for value in values)

    def yearly(self, name: str, phase: float, value: float, start: Start, years: int) -> np.ndarray:
        (rows,) = _stretches(name, phase, value, start, years)
        return np.column_stack([np.exp(rows[:, 0]), 1 / rows[:, 1]])

    def peaks(self, name: str, phase: float, value: float) -> int:
        (rows,) = _stretches(name, phase, value, START, 1200)
        return int(rows[-1, 3] - rows[-1 - (period_of(self.at(name, phase, value)) or 1), 3])
