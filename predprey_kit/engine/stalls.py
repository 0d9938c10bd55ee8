"""Telling apart the reasons why a flow's steps may be too short ever to finish."""

from typing import TYPE_CHECKING

import numpy as np

from ..systems.switches import jumps_with_state
from ..systems.wide import FLOOR
from . import limits

if TYPE_CHECKING:
    from .flow_orbits import FlowOrbits

FIRST_LOOK = 2**16  # steps
MAX_STIFF_STEPS, MAX_CHATTER = 1e7, 5e5


class TooStiff(ValueError):
    """The kernel's explicit steps are too short for this run."""


def is_huge(states: np.ndarray, starts: np.ndarray) -> np.ndarray:
    return np.abs(states).max(axis=1) > 1e4 * (1 + np.abs(starts).max(axis=1))


def vanished(orbits: "FlowOrbits") -> np.ndarray:
    """Which variables have run down to zero and halted there, in a finite time."""
    states = orbits.released(orbits.held)
    rates = orbits.rates() * np.where(orbits.is_log, states, 1.0) * orbits.t[:, None]
    size = np.maximum(np.abs(orbits.starts), 1e-30)
    return (np.abs(states) < 1e-9 * size) & (np.abs(rates) < 1e-2 * size)


def is_too_deep(orbits: "FlowOrbits") -> np.ndarray:
    logs = orbits.logs_of(orbits.held[:, None])[:, 0]
    return ((logs < FLOOR) & np.isfinite(logs)).any(axis=1) & (orbits.t > -FLOOR * orbits.next_step)


def has_stalled(orbits: "FlowOrbits") -> np.ndarray:
    """Whether orbits that can go no further have not escaped: they are held by a jump in the
    equations, populations have died out where the equations divide by them, or troughs have grown
    so long that a float's time cannot resolve the turn at their end."""
    system = orbits.model.system
    with np.errstate(all="ignore"):
        caught = np.isfinite(orbits.rates()).all(axis=1) & jumps_with_state(system)
        died = (vanished(orbits) & (orbits.starts > 0)).any(axis=1) & system.is_fragile
    return (caught | died | is_too_deep(orbits)) & ~is_huge(
        orbits.released(orbits.held), orbits.starts
    )


class Watchdog:
    """Looks at a run each time that its steps have doubled, and projects how many remain."""

    def __init__(self, orbits: "FlowOrbits", end: np.ndarray):
        self.orbits, self.end = orbits, end
        self.steps = self.steps_then = 0
        self.t_then, self.step_then = orbits.t, np.zeros(len(orbits))

    def is_due(self, more_steps: int) -> bool:
        self.steps += more_steps
        return self.steps >= max(FIRST_LOOK, 2 * self.steps_then)

    def hopeless(self, running: np.ndarray) -> list[int]:
        """The orbits that grow ever larger and faster, or that chatter at a jump in the equations.

        Any other run that cannot finish is refused, unless its patience will soon end it.
        """
        orbits = self.orbits
        step = np.maximum((orbits.t - self.t_then) / (self.steps - self.steps_then), 1e-200)
        slowing, first_look = step < 0.75 * self.step_then, self.steps_then == 0
        self.t_then, self.steps_then, self.step_then = orbits.t, self.steps, step
        if first_look:
            return []
        remaining = np.where(running, (self.end - orbits.t) / step, 0).clip(max=orbits.patience)
        states = orbits.released(orbits.held)
        hopeless = slowing & is_huge(states, orbits.starts) & running
        for row in np.flatnonzero((remaining > MAX_CHATTER) & ~hopeless).tolist():
            if limits.lifted.get():
                continue
            strain = self._fastest_decay(row, states[row]) * step[row]
            if strain < 1e-4 and jumps_with_state(orbits.model.system):
                hopeless[row] = self._chatters(row, step[row])
            if remaining[row] > MAX_STIFF_STEPS and not hopeless[row]:
                self._refuse_negative(row)
                if strain >= 0.3:
                    self._refuse_stiff(row, step[row], remaining[row])
                limits.check_time(orbits.model, 1, remaining[row], orbits.vectors)
        return np.flatnonzero(hopeless).tolist()

    def _chatters(self, row: int, step: float) -> bool:
        """Whether a step does next to nothing: an orbit that slides along a jump takes no other."""
        part = self.orbits.take([row])
        sizes = np.where(part.is_log, 1.0, np.maximum(np.abs(part.held), np.abs(part.starts)))
        idle = (np.abs(part.rates()) * step <= 1e-4 * sizes).all()
        return bool(idle and step < part.longest_step[0] / 100)

    def _fastest_decay(self, row: int, state: np.ndarray) -> float:
        orbits = self.orbits
        jacobian = orbits.model.system.jacobian_program(orbits.t[row], *state, *orbits.table[row])
        matrix = np.nan_to_num(jacobian.reshape(orbits.n, orbits.n))
        return -np.linalg.eigvals(matrix).real.min()

    def _refuse_negative(self, row: int) -> None:
        model, start = self.orbits.model, self.orbits.starts[row]
        for i in np.flatnonzero((start < 0) & model.signs.on_axis)[:1]:
            raise ValueError(
                f"{model.variables[i]} starts at {start[i]:g}, and from there the orbit runs away "
                "too steeply to follow: a population cannot be negative, so start it above zero."
            )

    def _refuse_stiff(self, row: int, step: float, remaining: float) -> None:
        pairs = zip(self.orbits.model.parameters.items(), self.orbits.table[row], strict=True)
        where = "".join(f" at {name} = {value:g}" for (name, own), value in pairs if value != own)
        raise TooStiff(
            f"The model is too stiff{where} for this tool, though not for simulate or fit: its "
            f"fastest process holds the step to {step:.2g}, so the run needs {remaining:.2g} more "
            f"steps; shorten the run, replace the fast variable by its steady value, "
            f"{limits.OVERRIDE}."
        )
