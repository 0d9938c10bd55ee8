"""The defining system of a bifurcation in two parameters: that of its solution, and a test."""

from collections.abc import Callable, Iterator
from itertools import accumulate

import numpy as np

from .defining import DefiningSystem, Linearised, Solution, StepControl
from .events import CROSSINGS, PAIRED
from .multiple_shooting import Shooting

_FIRST, _SECOND = 1e-5, 1e-4  # the nudges for first and for second derivatives


class Augmented(DefiningSystem):
    """The solutions of ``base`` at which the test function of one ``kind`` is zero.

    ``variable`` is the population that is absent, or invades, if the bifurcation is one of its
    own growth. The equations are exact, and only their derivatives are differences.
    """

    # It is drawn as it is computed, so its steps are short. It ends exactly on an edge, and does
    # not creep up to one that is singular, as K = 0 is.
    control = StepControl(
        first=0.01,
        longest=0.3,
        shortest_at_edge=1e-4,
        strides=(0.04, 0.015),
        turn=0.15,
        spectral_change=None,
        margin=0.0,
        slack=1e-7,
        closest=5e-3,
        wildest=1e7,
    )

    def __init__(self, base: DefiningSystem, kind: str, variable: int | None = None):
        vars(self).update(vars(base))  # it has the same unknowns
        self.base, self.kind, self.variable = base, kind, variable
        self.is_steady, self.cost = base.is_steady, 0.5
        self.accuracy = 1e-9 if self.is_steady else 1e-7
        self.key += ("transcritical" if kind in CROSSINGS else kind, variable)
        self.is_singular = kind in CROSSINGS and variable is None

    def boundaries(self) -> Iterator[tuple[str, Callable[[Solution], float], float]]:
        yield from super().boundaries()
        if self.kind in PAIRED:
            yield "real", self.rotation, 0.0

    def spectrum(self, unknowns: np.ndarray, blocks: np.ndarray) -> np.ndarray:
        return self.base.spectrum(unknowns, blocks)

    def linearise(self, unknowns: np.ndarray) -> Linearised:
        own, matrices, nudges = self._differences(unknowns)
        if self.is_singular:
            return self._at_crossing(unknowns, own)
        tests = self._tests(matrices)
        slopes = (tests[1::2] - tests[2::2]) / (2 * nudges[:, None])
        row = np.append(slopes[:-2].T.ravel() / self.weight, slopes[-2:].sum(axis=1))
        size = np.linalg.norm(row)
        residual = np.append(own.residual, tests[0, 0] / size)
        return Linearised(residual, np.vstack([own.derivative, row / size]), own.blocks)

    def is_exact(self, unknowns: np.ndarray) -> bool:
        if not self.is_singular:
            return True
        trials = unknowns, unknowns + 1e-2 * np.cos(np.arange(len(unknowns)))
        own, beside = (np.abs(self.base.linearise(trial).residual).max() for trial in trials)
        return bool(own <= 1e-6 * beside)

    def pair(self, point: Solution) -> np.ndarray:
        """The two eigenvalues whose sum is nearest 0, or multipliers whose product is nearest 1."""
        best = np.abs(self._pairings(point.spectrum)).argmin()
        return point.spectrum[np.transpose(np.triu_indices(self.width, 1))[best]]

    def rotation(self, point: Solution) -> float:
        """The squared imaginary part of the critical pair; negative at a neutral saddle."""
        one, other = self.pair(point)
        return float(-((one - other) ** 2).real / 4)

    def _pairings(self, roots: np.ndarray) -> np.ndarray:
        one, other = (roots[..., i] for i in np.triu_indices(self.width, 1))
        return one * other - 1 if self.has_multipliers else one + other

    def _differences(self, unknowns: np.ndarray) -> tuple[Linearised, np.ndarray, np.ndarray]:
        """The base's own equations; the matrices in which the bifurcation shows, as they are and
        then with each variable and parameter nudged up and down; and the nudges.

        A segment depends on its own node alone, so one trial nudges a variable at every node.
        """
        base, family, width = self.base, self.family, self.width
        shares = np.abs(family.values(unknowns[-2:])) / family.widths
        nudges = _FIRST * np.append(np.ones(width), shares.clip(0.01 if self.is_steady else 0.1, 1))
        shifts = np.vstack([0 * nudges, np.kron(np.diag(nudges), [[1], [-1]])])
        by_node = np.tile(shifts[:, :-2] * self.weight, self.nodes)
        trials = unknowns + np.hstack([by_node, shifts[:, -2:]])
        if isinstance(base, Shooting):
            own, blocks = base.differenced(trials)
        else:
            residuals, derivatives, blocks = base.linearise(trials)
            own = Linearised(residuals[0], derivatives[0], blocks[0])
            if self.kind == "fold":  # the model's own Jacobian is singular on an axis too
                return own, derivatives[:, None, :, :width], nudges
            if self.kind in CROSSINGS and self.variable is not None:
                return own, self.states(trials)[..., self.variable, None, None], nudges
        watched = self.present if self.variable is None else [self.variable]
        return own, blocks[..., watched, :][..., watched], nudges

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

        It is set aside. Its slopes in the two directions in which it curves take its place.
        """
        left, _, right = np.linalg.svd(own.derivative)
        flat, free, rest = left[:, -1], right[-3:], left[:, :-1].T
        beside = [self._differences(unknowns + _SECOND * way)[0].derivative for way in free]
        second = flat @ (beside - own.derivative) / _SECOND
        ways = np.linalg.svd(second @ free.T)[0][:, :2].T
        residual = np.append(rest @ own.residual, ways @ free @ (flat @ own.derivative))
        return Linearised(residual, np.vstack([rest @ own.derivative, ways @ second]), own.blocks)


def _products(blocks: np.ndarray) -> np.ndarray:
    """The identity, the first block, the second times the first, and so on."""
    unit = np.eye(blocks.shape[-1])
    return np.array([*accumulate(blocks, lambda so_far, block: block @ so_far, initial=unit)])
