"""Where an orbit grows too large to be drawn whole, by the rule of ``js/runaway.js``."""

from dataclasses import replace

import numpy as np

from ..analysis.simulate import Run


def tame_part(run: Run, log: bool) -> tuple[Run, bool]:
    """The part that axes can hold, and whether the orbit is wild: it keeps to no one scale."""
    sizes = np.abs(np.nan_to_num(run.states)).max(axis=1)
    peaks = sizes[1:][(sizes[1:] > sizes[:-1]) & (sizes[1:] >= np.append(sizes[2:], 0))]
    swings = len(peaks) > 1
    first = max(sizes[0], peaks[0] if swings else 0) or sizes[:2].max()
    early = max(first, peaks[1]) if swings and peaks[1] < 10 * first else first

    def during(begin: float, end: float) -> float:
        return float(sizes[int(begin * (len(sizes) - 1)) : int(end * len(sizes)) + 1].max())

    def level(a: float, b: float) -> bool:
        return a < 3 * b and b < 3 * a and b > early / 1000

    def up_to(count: int) -> Run:
        return replace(run, t=run.t[:count], states=run.states[:count])

    if run.diverged_at is not None:
        if during(0, 0.7) < 100 * early or level(during(0.3, 0.5), during(0.5, 0.7)):
            bound = 3 * max(np.quantile(sizes, 0.6), sizes[0])
            return up_to(np.flatnonzero(sizes <= bound)[-1] + 1), False
    else:
        top = sizes.max()
        lurches = swings and (peaks > top / 10).sum() < 3
        stays = top <= (20 if lurches else 100) * early or level(during(0.5, 0.75), during(0.75, 1))
        if stays or not (lurches or during(0, 0.9) < top / 10):
            return run, False
    leaves = sizes > (1e12 if log else 6 if swings else 20) * early
    leaves |= log & (run.states < run.states[0] / 1e12).any(axis=1)
    return up_to(int(leaves.argmax()) or len(sizes)), True
