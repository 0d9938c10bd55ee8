"""The steps of a run that was pickled with the engine's orbits inside it.

Such a pickle names ``FlowOrbits`` or ``MapOrbits``, and ``_step_to`` or ``_look_up`` of
``analysis.simulate``. It never calls them, but those names must stay.
"""

from typing import Any

import numpy as np

from ..analysis.simulate import Run
from ..engine import FlowOrbits, launch


def recorded_steps(run: Run, old: Any, steps: np.ndarray) -> dict[str, Any]:
    """The fields from which ``Run.at`` works, with each state held as it is now."""
    new = launch(run.model, None, run.states[0])
    if not isinstance(new, FlowOrbits):
        return {}
    held = steps[:, 1:]
    if "kept" not in vars(old):  # in the first release, a population could overshoot zero
        held = np.where(new.guarded, held.clip(min=0), held)
    with np.errstate(all="ignore"):
        odds = held - np.log1p(-(new.inverse_ceilings * np.exp(held)).clip(max=1 - 1e-16))
    held = np.where(new.inverse_ceilings, odds, held)
    tolerance = float(np.max(old.tolerance))
    return {"_steps": np.column_stack([steps[:, 0], held]), "_tolerance": tolerance}
