"""Periodic orbits by multiple shooting: each segment must end where the next begins."""

from functools import reduce
from typing import Any

import numpy as np

from ...engine import FlowOrbits, maxima
from ...systems import Flow
from .defining import DefiningSystem, Linearised
from .family import Family

TOLERANCE = 1e-12
_NUDGE = 1e-7  # of the range, for the derivative by the parameter
_NODES = 48  # beyond which a flow's doubled orbit gets no more, if it can do without


class Shooting(DefiningSystem):
    """Periodic orbits of a map (a node at every step) or of a flow (nodes evenly spaced in time).

    No population can change sign on such an orbit, so each is scaled to its logarithm. A limit
    cycle has the logarithm of its period as a further unknown, and the further equation that a
    correction is orthogonal to a shift in time.
    """

    def __init__(self, family: Family, states: np.ndarray, loops: int):
        self.noise, self.cost = (1e-7, 1.0) if family.model.kind == "flow" else (1e-8, 0.3)
        self.is_cycle = not family.model.is_strobed
        super().__init__(family, states, loops)
        self.logarithmic = self.factored | (family.populations & (states > 0).all(axis=0))
        self.signs = np.where(self.logarithmic, np.sign(states), 0.0)

    def segments(self, unknowns: np.ndarray) -> tuple[FlowOrbits, np.ndarray]:
        assert isinstance(self.model, Flow)
        rows = np.atleast_2d(unknowns)
        table = self.family.parameters(rows[:, self.free])
        return segments(self.model, table, self.states(rows), self.duration(rows))

    def velocity(self, states: np.ndarray, unknowns: np.ndarray) -> np.ndarray:
        """How fast an unforced flow moves the scaled states."""
        row = self.family.parameters(unknowns[self.free])
        rates = self.model.system.rhs_program(0.0, *states.T, *row)
        return (rates / self.slope(states))[:, self.present]

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        nudges = np.eye(len(self.family.ranges), len(unknowns), self.free.start)
        nudges *= np.where(unknowns < 0.5, _NUDGE, -_NUDGE)
        return self.differenced(np.vstack([unknowns, unknowns + nudges]))[0]

    def differenced(self, trials: np.ndarray) -> tuple[Linearised, np.ndarray]:
        """The equations at the first trial, and the Jacobians of the segments at every trial.

        The derivative by a parameter is a difference over the trials in which it is nudged.
        """
        size, unknowns, states = self.size, trials[0], self.states(trials[0])
        ends, blocks = self._shoot(trials)
        # Rolled on by one, each segment's end lines up with the node that it should reach.
        ends = np.roll(ends, 1, axis=1)
        reached = self.scaled(ends).reshape(len(trials), size) * self.weight
        nudges = (trials - unknowns)[:, self.free]
        full = np.zeros((size + self.is_cycle, len(unknowns)))
        full[:size, :size] = cyclic(self.scaled_blocks(states, ends[0], blocks[0]))
        full[:size, self.free] = (reached - reached[0]).T @ nudges / (nudges**2).sum(axis=0)
        if self.is_cycle:
            length = self.duration(unknowns) / self.nodes
            full[:size, size] = self.velocity(ends[0], unknowns).ravel() * (self.weight * length)
            along = self.velocity(states, unknowns).ravel()
            full[size, :size] = along / np.linalg.norm(along)
        residual = np.append(reached[0] - unknowns[:size], [0.0] * self.is_cycle)
        return Linearised(residual, full, blocks[0]), blocks

    def scaled_blocks(self, states: np.ndarray, ends: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The Jacobian of each segment, in the scaled variables that are present."""
        before, after = self.slope(states), np.roll(self.slope(ends), -1, axis=0)
        return (blocks * before[:, None] / after[..., None])[:, self.present][..., self.present]

    def _shoot(self, trials: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each segment of each trial ends, and its Jacobian."""
        shape, equations = (len(trials), self.nodes, self.n), self.model.system
        if self.model.kind == "map":
            table = self.family.parameters(trials[:, self.free])
            inputs = (0.0, *self.states(trials).transpose(2, 0, 1), *table.T[..., None])
            blocks = equations.jacobian_program(*inputs).reshape(*shape, self.n)
            return equations.rhs_program(*inputs), blocks
        orbits, lengths = self.segments(trials)
        if not (np.isfinite(orbits.held).all() and (lengths > 0).all() and lengths[0] < np.inf):
            raise ValueError("The segments are out of range.")
        orbits.follow_derivative()
        orbits.advance(lengths)
        self.family.effort.spent += orbits.work.sum() * self.n**2 / 40_000
        return orbits.state.reshape(shape), orbits.tangents.mT.reshape(*shape, self.n)

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        states = self.states(unknowns)
        blocks = self.scaled_blocks(states, states, blocks)
        if self.is_cycle:  # look only across the orbit
            along = self.velocity(states, unknowns)[..., None]
            across = np.linalg.qr(along, mode="complete")[0][..., 1:]
            blocks = np.roll(across, -1, axis=0).mT @ blocks @ across
        return np.linalg.eigvals(reduce(np.matmul, blocks[::-1]))


def cyclic(blocks: np.ndarray) -> np.ndarray:
    """The derivative of the gaps between the segments, from the Jacobian of each."""
    nodes, width, _ = blocks.shape
    matrix = np.zeros((nodes, width, nodes, width))
    matrix[np.arange(1, nodes + 1) % nodes, :, np.arange(nodes), :] = blocks
    return matrix.reshape(nodes * width, nodes * width) - np.eye(nodes * width)


def segments(
    model: Flow, table: np.ndarray, states: np.ndarray, durations: np.ndarray
) -> tuple[FlowOrbits, np.ndarray]:
    """An orbit ready at each state, indexed [row, node, variable], and the time to the next."""
    count, nodes, n = states.shape
    orbits = FlowOrbits(model, np.repeat(table, nodes, axis=0), states.reshape(-1, n), TOLERANCE)
    lengths = np.repeat(durations / nodes, nodes)
    orbits.t = lengths * np.tile(np.arange(nodes), count)
    return orbits, lengths


def filled_in(orbits: FlowOrbits, lengths: np.ndarray, count: int) -> np.ndarray:
    """At least ``count`` states, evenly spaced in time and indexed [segment, time, variable]."""
    each, first = -(-count // len(orbits)), orbits.state[:, None]
    return np.concatenate([first, orbits.sample(each, lengths / each).states[:, :-1]], axis=1)


def peaks(orbits: FlowOrbits, lengths: np.ndarray, variable: int) -> tuple[np.ndarray, np.ndarray]:
    """The times and heights of a variable's maxima in each segment, padded with NaN."""
    probe = orbits.take(slice(None))
    probe.patience = 100_000  # a segment too stiff to finish has none, and is not refused
    times, states = maxima(probe, variable, 16, orbits.t + 3 * lengths)
    # Each node answers for one segment's worth of time, shifted since nodes often sit on maxima.
    late = (times - orbits.t[:, None]) / lengths[:, None]
    return times, np.where((late >= 0.137) & (late < 1.137), states[..., variable], np.nan)


def node_count(family: Family, loops: int) -> int:
    """How many nodes an orbit of so many loops gets."""
    if family.model.kind == "map":
        return loops
    each, fewest = (8, 1) if family.model.is_forced else (16, 4)
    while each > fewest and each * loops > _NODES:
        each //= 2
    return each * loops


def through(
    family: Family, state: np.ndarray, loops: int, period: float, position: Any = 0.0
) -> tuple[Shooting, np.ndarray]:
    """A first guess: the orbit from a state, for a period that only a limit cycle must give."""
    model, nodes, row = family.model, node_count(family, loops), family.parameters(position)
    states = np.tile(state, (nodes, 1))
    if isinstance(model, Flow):
        period = loops * model.periods(row[None])[0] if model.is_forced else period
        states[1:] = FlowOrbits(model, row, state).sample(nodes, period / nodes).states[0, :-1]
    else:
        for step in range(1, nodes):
            states[step] = model.system.rhs_program(0.0, *states[step - 1], *row)
    states[~np.isfinite(states).all(axis=1)] = state
    system = Shooting(family, states, loops)
    return system, system.pack(states, period, position)
