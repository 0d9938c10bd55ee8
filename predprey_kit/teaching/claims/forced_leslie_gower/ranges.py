"""The paper's ranges of w1, held to the one rule. Their ends are passed as text, as printed.

A cascade must begin and end where its range does. A periodic stretch must fill its range.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from predprey_kit.teaching.claims.rule import NEAR, near, rounds_to
from predprey_kit.teaching.verdicts import Finding

STEP = 0.001  # between the samples of a window, which lie halfway between the printed values


class Stretch(NamedTuple):
    """Where one period and its doublings are found, with irregular motion on either side."""

    period: int
    first: float
    last: float


def end_of_cascade(flips: Sequence[float]) -> float:
    """The last flip, plus the geometric series that continues the last two gaps."""
    before, last = np.diff(flips[-3:])
    return float(flips[-1] + last / (before / last - 1))


def cascade(flips: Sequence[float], low: str, high: str) -> Finding:
    """Whether the flips begin at ``low`` and accumulate at ``high``."""
    words = f"Flips at {', '.join(f'{value:.4f}' for value in flips) or 'no value'}"
    ends = [(flips[0], low), (end_of_cascade(flips), high)] if len(flips) >= 3 else []
    if ends:
        words += f", accumulating at {ends[1][0]:.4f}"
    off = [
        f" The printed {said} is {abs(ours / float(said) - 1):.2%} from our value."
        for ours, said in ends
        if not rounds_to(ours, said)
    ]
    return Finding(
        f"{words}.{''.join(off)}",
        as_stated=bool(ends) and not off,
        in_essence=bool(ends) and all(near(*end) for end in ends),
    )


def fills(first: float, last: float, low: str, high: str) -> bool:
    """Whether a stretch covers a range, to the precision of the range's ends."""
    begins = first <= float(low) or rounds_to(first, low)
    return bool(begins and (last >= float(high) or rounds_to(last, high)))


def _window(values: np.ndarray, periods: np.ndarray, low: str, high: str) -> Stretch | None:
    """The window of shortest period that reaches into a range, if one does."""
    base = np.nanmin(periods[(float(low) < values) & (values < float(high))], initial=np.inf)
    inside = values[np.isin(periods, base * 2 ** np.arange(4))]
    if not len(inside):
        return None
    flanks = periods[values < inside[0]], periods[values > inside[-1]]
    if not all(np.isnan(flank).any() for flank in flanks):
        return None
    return Stretch(int(base), inside[0] - STEP / 2, inside[-1] + STEP / 2)


def windows(periods_at: Callable[[np.ndarray], np.ndarray], *ranges: tuple[str, str]) -> Finding:
    """Whether a window fills each range. ``periods_at`` gives nan where it finds no period."""
    words, filled, close = [], [], []
    around = [np.arange(float(a) - 5.5 * STEP, float(b) + 8 * STEP, STEP) for a, b in ranges]
    parts = np.split(periods_at(np.concatenate(around)), np.cumsum([*map(len, around)])[:-1])
    for (low, high), values, periods in zip(ranges, around, parts, strict=True):
        found = _window(values, periods, low, high)
        filled.append(found is not None and fills(found.first, found.last, low, high))
        close.append(found is not None and near(found.first, low) and near(found.last, high))
        words.append(
            f"period {found.period} and its doublings, {found.first:.3f} to {found.last:.3f}"
            if found
            else f"none from {low} to {high}"
        )
    return Finding(
        f"{'; '.join(words).capitalize()}. Of {len(ranges)} printed ranges, {sum(close)} overlap a "
        f"window whose ends are within {NEAR:.0%} of theirs, and a window fills {sum(filled)}.",
        as_stated=all(filled),
        in_essence=all(close),
    )
