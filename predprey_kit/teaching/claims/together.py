"""The regimes of scattered settings of the forced model, found side by side.

A block of 16 orbits costs what one does, so a table of claims asks for as many as it can at once.
"""

from collections.abc import Mapping, Sequence

import numpy as np

import predprey_kit as pk
from predprey_kit.analysis.long_run.fates import brief_schedule, full_schedule
from predprey_kit.analysis.long_run.survey import survey
from predprey_kit.analysis.long_run.watch import KINDS, PERIODIC
from predprey_kit.engine import TOLERANCE

MODEL = pk.forced_leslie_gower()


def labels(
    settings: Sequence[tuple[Mapping[str, float], Sequence[float]]], brief: bool
) -> list[str]:
    """For each pair of parameters and start, what ``classify`` says; if brief, ``regime_map``."""
    table = np.array([list({**MODEL.parameters, **own}.values()) for own, _ in settings])
    starts = np.array([start for _, start in settings])
    schedule = (brief_schedule if brief else full_schedule)(MODEL.kind)
    found = survey(MODEL, table, starts, None, schedule, TOLERANCE, None)
    return [
        f"period {period:.0f}" if kind == PERIODIC else KINDS[kind]
        for kind, period in zip(found.kind, found.period, strict=True)
    ]
