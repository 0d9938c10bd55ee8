"""The equations of a bifurcation in two parameters: those of its solution, and one more.

Reference: Kuznetsov, Elements of Applied Bifurcation Theory, chapter 10.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ...engine import FlowOrbits
from ...systems import Flow
from .corrector import Point
from .defining import Curve, Linearised, steady_program
from .multiple_shooting import TOLERANCE, Shooting

PAIRED = ("hopf", "neimark-sacker")
CROSSINGS = ("transcritical", "pitchfork")
_NUDGE, _BEND = 1e-5, 1e-4  # for first and for second derivatives


@dataclass(frozen=True, eq=False)
class Box:
    """The ranges of two parameters. A *place* is a pair of positions in them, each from 0 to 1."""

    names: tuple[str, ...]
    indices: list[int]
    lows: np.ndarray
    highs: np.ndarray

    def values(self, places: np.ndarray) -> np.ndarray:
        return self.lows * (1 - places) + self.highs * places


class Locus(Curve):
    """The solutions of ``base`` that are at a bifurcation. The last two unknowns are the place.

    ``variable`` is the population that is absent, or arrives, if the bifurcation is one of its
    own growth. The equations are exact, and only their derivatives are differences.
    """

    def __init__(self, base: Curve, box: Box, kind: str, variable: int | None = None):
        self.__dict__.update(vars(base))
        self.base, self.box, self.kind, self.variable = base, box, kind, variable
        self.is_steady = base.is_steady
        self.accuracy = 1e-9 if self.is_steady else 1e-7
        if self.is_steady and kind in CROSSINGS and variable is not None:
            self.alive = self.alive | (np.arange(self.n) == variable)  # divided out, and so regular
            self.size = self.width = int(self.alive.sum())

    @property
    def has_multipliers(self) -> bool:
        return self.base.has_multipliers

    def unknowns_at(self, states: np.ndarray, place: np.ndarray) -> np.ndarray:
        return np.append(self.held(states).ravel() * self.weight, place)

    def parameters(self, places: np.ndarray) -> np.ndarray:
        table = np.tile(self.model.parameter_values, (*places.shape[:-1], 1))
        table[..., self.box.indices] = self.box.values(places)
        return table

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        return np.linalg.eigvals(_products(blocks[:, self.alive][..., self.alive])[-1])

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        own, matrices, nudges = self._differences(unknowns)
        if self.kind in CROSSINGS and self.variable is None:
            return self._at_crossing(unknowns, own)
        tests = self._tests(matrices)
        slopes = (tests[1::2] - tests[2::2]) / (2 * nudges[:, None])
        row = np.append(slopes[:-2].T.ravel() / self.weight, slopes[-2:].sum(axis=1))
        size = np.linalg.norm(row)
        residual = np.append(own.residual, tests[0, 0] / size)
        return Linearised(residual, np.vstack([own.derivative, row / size]), own.blocks)

    def pair(self, point: Point) -> np.ndarray:
        """The two eigenvalues whose sum is nearest 0, or multipliers whose product is nearest 1."""
        best = np.abs(self._pairings(point.spectrum)).argmin()
        return point.spectrum[np.transpose(np.triu_indices(self.width, 1))[best]]

    def is_exact(self, point: Point) -> bool:
        """Whether a point of a crossing solves the one equation that was set aside for it."""
        if self.kind not in CROSSINGS or self.variable is not None:
            return True
        own = self._differences(point.unknowns)[0]
        beside = self._differences(point.unknowns + 1e-2 * np.cos(np.arange(self.size + 2)))[0]
        return bool(np.abs(own.residual).max() <= 1e-6 * np.abs(beside.residual).max())

    def _pairings(self, roots: np.ndarray) -> np.ndarray:
        one, other = (roots[..., i] for i in np.triu_indices(self.width, 1))
        return one * other - 1 if self.has_multipliers else one + other

    def _differences(self, unknowns: np.ndarray) -> tuple[Linearised, np.ndarray, np.ndarray]:
        """The solution's own equations; the matrices to test, as they are and then with each
        variable and parameter nudged up and down; and the nudges.

        A segment depends on its own node alone, so one trial nudges a variable at every node.
        """
        nodes, width, size, box = self.nodes, self.width, self.size, self.box
        shares = np.abs(box.values(unknowns[-2:])) / (box.highs - box.lows)
        nudges = _NUDGE * np.append(np.ones(width), shares.clip(0.01 if self.is_steady else 0.1, 1))
        shifts = np.vstack([0 * nudges, np.kron(np.diag(nudges), [[1], [-1]])])
        trials = unknowns + np.hstack(
            [np.tile(shifts[:, :-2] * self.weight, nodes), shifts[:, -2:]]
        )
        states = np.array([*map(self.states, trials)])
        reached, blocks, matrices = self._evaluate(states, self.parameters(trials[:, -2:]))

        slopes = (reached[1::2] - reached[2::2]) / (2 * nudges[:, None, None])
        by_states = np.zeros((nodes, width, nodes, width))
        by_states[np.arange(nodes), :, np.arange(nodes), :] = slopes[:-2].transpose(1, 2, 0)
        by_place = slopes[-2:].reshape(2, size).T * self.weight
        matrix, residual = np.hstack([by_states.reshape(size, size), by_place]), reached[0].ravel()
        if not self.is_steady:  # each segment should end at the next node
            matrix[:, :size] -= np.roll(np.eye(size), width, axis=1)
            residual = residual * self.weight - np.roll(unknowns[:size], -width)
        return Linearised(residual, matrix, blocks[0]), matrices, nudges

    def _evaluate(self, states: np.ndarray, table: np.ndarray) -> tuple[np.ndarray, ...]:
        """For each trial and node: an equilibrium's residual or a segment's end, the model's
        Jacobian, and the matrix in which the bifurcation shows."""
        model, n, width, shape = self.model, self.n, self.width, states.shape[:2]
        inputs = (0.0, *states.transpose(2, 0, 1), *table.T[..., None])
        self.family.effort.spent += 0.5 + (self.size / 200) ** 2.5
        if self.is_steady:
            alive = tuple(np.flatnonzero(self.alive).tolist())
            program = steady_program(model.system, self.has_multipliers, alive, self.family.index)
            reached, blocks, slopes = np.split(program(*inputs), [width, width + n * n], axis=2)
            reached = reached / np.where(self.populations, 1, self.family.scale)[self.alive]
        elif isinstance(model, Flow):
            assert isinstance(self.base, Shooting)
            rows = np.repeat(table, self.nodes, axis=0)
            orbits = FlowOrbits(model, rows, states.reshape(-1, n), TOLERANCE)
            lengths = model.periods(rows) * self.loops / self.nodes
            orbits.t = lengths * np.tile(np.arange(self.nodes), len(table))
            self.base.carry(orbits, lengths)
            reached, blocks = orbits.state.reshape(states.shape), orbits.tangents.mT
        else:
            reached = model.system.rhs_program(*inputs)
            blocks = model.system.jacobian_program(*inputs)
        blocks = blocks.reshape(*shape, n, n)
        if not self.is_steady:
            reached = np.roll(self.held(np.roll(reached, 1, axis=1)), -1, axis=1)
        elif self.kind == "fold":  # the model's own Jacobian is singular on an axis too
            return reached, blocks, slopes.reshape(*shape, width, width + 1)[..., :-1]
        elif self.kind in CROSSINGS and self.variable is not None:
            return reached, blocks, states[..., self.variable, None, None]
        watched = self.alive if self.variable is None else [self.variable]
        return reached, blocks, blocks[..., watched, :][..., watched]

    def _tests(self, matrices: np.ndarray) -> np.ndarray:
        """A polynomial in the eigenvalues that is zero at the bifurcation, for each trial at each
        node while the other nodes stay as they are."""
        if self.nodes > 1:
            before, after = _products(matrices[0])[:-1], _products(matrices[0, ::-1].mT)[-2::-1].mT
            matrices = after @ matrices @ before
        roots = np.linalg.eigvals(matrices).astype(complex)
        edge = -1 if self.kind == "flip" else not self.is_steady
        logs = np.log(self._pairings(roots) if self.kind in PAIRED else roots - edge).sum(axis=-1)
        return np.exp(logs - logs.real.max()).real

    def _at_crossing(self, unknowns: np.ndarray, own: Linearised) -> Linearised:
        """Where two branches cross, one combination of the equations has no slope in any direction.

        It is set aside, and its slopes in the two directions in which it bends take its place.
        """
        left, _, right = np.linalg.svd(own.derivative)
        flat, free, rest = left[:, -1], right[-3:], left[:, :-1].T
        beside = np.array([self._differences(unknowns + _BEND * way)[0].derivative for way in free])
        bends = flat @ (beside - own.derivative) / _BEND
        ways = np.linalg.svd(bends @ free.T)[0][:, :2].T
        residual = np.append(rest @ own.residual, ways @ free @ (flat @ own.derivative))
        return Linearised(residual, np.vstack([rest @ own.derivative, ways @ bends]), own.blocks)


def _products(blocks: np.ndarray) -> np.ndarray:
    """The identity, the first block, the second times the first, and so on."""
    unit = np.eye(blocks.shape[-1])
    return np.array([*accumulate(blocks, lambda so_far, block: block @ so_far, initial=unit)])
