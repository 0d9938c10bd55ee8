"""Periodic orbits by multiple shooting: each segment must end where the next begins."""

from functools import reduce
from typing import Any

import numpy as np

from ...engine import FlowOrbits, maxima
from ...systems import Flow
from .defining import Curve, Family, Linearised

TOLERANCE = 1e-12
_NUDGE = 1e-7  # of the range, for the derivative by the parameter
_NODES = 48  # beyond which a flow's doubled orbit gets no more, if it can do without


class Shooting(Curve):
    """Periodic orbits of a map (a node at every step) or of a flow (nodes evenly spaced in time).

    No population can change sign on such an orbit, so each is held as its logarithm. A limit
    cycle has the logarithm of its period as a further unknown, and the further equation that a
    correction is orthogonal to a shift in time.
    """

    has_multipliers = True

    def __init__(self, family: Family, states: np.ndarray, loops: int):
        super().__init__(family, states, loops)
        self.logarithmic = self.populations | (family.kept & (states > 0).all(axis=0))
        self.signs = np.where(self.logarithmic, np.sign(states), 0.0)
        self.noise = 1e-7 if self.model.kind == "flow" else 1e-8
        self.is_cycle = not self.model.is_strobed

    def duration(self, unknowns: np.ndarray) -> float:
        if self.is_cycle:
            return float(np.exp(unknowns[-2]))
        if isinstance(self.model, Flow):
            return self.loops * self.model.periods(self.family.parameters(unknowns[-1])[None])[0]
        return float(self.loops)

    def strobed(self, unknowns: np.ndarray) -> np.ndarray:
        """The states at each step of a map, or at phase 0 of each forcing period."""
        return self.states(unknowns)[:: self.nodes // self.loops]

    def segments(self, *trials: np.ndarray) -> tuple[FlowOrbits, np.ndarray]:
        """An orbit ready at each node of each set of unknowns, and the time to the next node."""
        assert isinstance(self.model, Flow)
        table = np.array([self.family.parameters(u[-1]) for u in trials])
        states, durations = (np.array([*map(f, trials)]) for f in (self.states, self.duration))
        return segments(self.model, table, states, durations)

    def velocity(self, states: np.ndarray, position: float) -> np.ndarray:
        """How fast an unforced flow moves the held states."""
        rates = self.model.system.rhs_program(0.0, *states.T, *self.family.parameters(position))
        return (rates / self.slope(states))[:, self.alive]

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        nodes, width, size = self.nodes, self.width, self.size
        self.family.effort.spent += (0.3 if self.model.kind == "map" else 1) + (size / 200) ** 2.5
        nudged = unknowns.copy()
        nudged[-1] += (nudge := _NUDGE if unknowns[-1] < 0.5 else -_NUDGE)
        states, (ends, shifted, blocks) = self.states(unknowns), self._shoot(unknowns, nudged)
        # Rolled on by one, each segment's end lines up with the node that it should reach.
        ends, shifted = np.roll(ends, 1, axis=0), np.roll(shifted, 1, axis=0)
        reached = self.held(ends)

        matrix = np.zeros((nodes, width, nodes, width))
        matrix[np.roll(np.arange(nodes), -1), :, np.arange(nodes), :] = self.held_blocks(
            states, ends, blocks
        )
        full = np.zeros((len(unknowns) - 1, len(unknowns)))
        full[:size, :size] = matrix.reshape(size, size) - np.eye(size)
        full[:size, -1] = (self.held(shifted) - reached).ravel() * (self.weight / nudge)
        residual = np.zeros(len(full))
        residual[:size] = reached.ravel() * self.weight - unknowns[:size]
        if self.is_cycle:
            length = self.duration(unknowns) / nodes
            full[:size, -2] = self.velocity(ends, unknowns[-1]).ravel() * (self.weight * length)
            along = self.velocity(states, unknowns[-1]).ravel()
            full[-1, :size] = along / np.linalg.norm(along)
        return Linearised(residual, full, blocks)

    def held_blocks(self, states: np.ndarray, ends: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        """The Jacobian of each segment, in the held living variables."""
        before, after = self.slope(states), np.roll(self.slope(ends), -1, axis=0)
        return (blocks * before[:, None] / after[..., None])[:, self.alive][..., self.alive]

    def _shoot(self, unknowns: np.ndarray, nudged: np.ndarray) -> tuple[np.ndarray, ...]:
        """Where each segment ends, where it ends with the parameter nudged, and its Jacobian."""
        nodes, system = self.nodes, self.model.system
        if self.model.kind == "map":
            table = np.array([self.family.parameters(u[-1]) for u in (unknowns, nudged)])
            columns = self.states(unknowns).T
            ends = system.rhs_program(0.0, *columns, *table.T[..., None])
            ends = np.broadcast_to(ends, (2, nodes, self.n))
            blocks = system.jacobian_program(0.0, *columns, *table[0])
            return ends[0], ends[1], blocks.reshape(nodes, self.n, self.n)
        orbits, lengths = self.segments(unknowns, nudged)
        self.carry(orbits, lengths)
        return orbits.state[:nodes], orbits.state[nodes:], orbits.tangents[:nodes].mT

    def carry(self, orbits: FlowOrbits, lengths: np.ndarray) -> None:
        """Run each segment to its end, with its derivative."""
        if not (np.isfinite(orbits.held).all() and (lengths > 0).all() and lengths[0] < np.inf):
            raise ValueError("The segments are out of range.")
        orbits.longest_step = np.fmin(orbits.longest_step, self._safe_step(orbits, lengths))
        orbits.follow_derivative()
        orbits.advance(lengths)
        self.family.effort.spent += orbits.work.sum() * self.n**2 / 40_000

    def _safe_step(self, orbits: FlowOrbits, lengths: np.ndarray) -> Any:
        """The longest step with which a rare population's share of a tangent stays accurate.

        That share is too small for the step control to notice, and the population's logarithm may
        be smooth enough for long steps. So its own rate of change must limit them.
        """
        if not (np.abs(orbits.starts) < 1e-2 * self.family.scale)[:, self.logarithmic].any():
            return np.inf
        probe, count = orbits.take(slice(None)), 8
        probe.tolerance = 1e-6
        states = np.concatenate(
            [probe.state[:, None], probe.sample(count, lengths / count).states], 1
        )
        times = orbits.t + lengths * np.linspace(0, 1, count + 1)[:, None]
        jacobians = self.model.system.jacobian_program(times, *states.T, *orbits.table.T)
        rates = np.abs(jacobians[..., :: self.n + 1][..., self.logarithmic]).max(axis=(0, 2))
        return 0.6 / rates

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        states = self.states(unknowns)
        blocks = self.held_blocks(states, states, blocks)
        if self.is_cycle:  # look only across the orbit
            along = self.velocity(states, unknowns[-1])[..., None]
            across = np.linalg.qr(along, mode="complete")[0][..., 1:]
            blocks = np.roll(across, -1, axis=0).mT @ blocks @ across
        return np.linalg.eigvals(reduce(np.matmul, blocks[::-1]))

    def outline(self, unknowns: np.ndarray, count: int) -> np.ndarray:
        """At least ``count`` states of a flow's orbit, evenly spaced from the first node on."""
        orbits, lengths = self.segments(unknowns)
        each, first = -(-count // self.nodes), orbits.state[:, None]
        later = orbits.sample(each, lengths / each).states[:, :-1]
        return np.concatenate([first, later], axis=1).reshape(-1, self.n)


def segments(
    model: Flow, table: np.ndarray, states: np.ndarray, durations: np.ndarray
) -> tuple[FlowOrbits, np.ndarray]:
    """An orbit ready at each state, indexed [row, node, variable], and the time to the next."""
    count, nodes, n = states.shape
    orbits = FlowOrbits(model, np.repeat(table, nodes, axis=0), states.reshape(-1, n), TOLERANCE)
    lengths = np.repeat(durations / nodes, nodes)
    orbits.t = lengths * np.tile(np.arange(nodes), count)
    return orbits, lengths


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
    family: Family, state: np.ndarray, loops: int, period: float, position: float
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
    curve = Shooting(family, states, loops)
    return curve, curve.pack(states, period, position)
