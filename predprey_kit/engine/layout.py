"""Where the kernels keep things: what Python and the compiled code must agree on.

A kernel's working memory is an array indexed [block, row, lane], with one orbit in each lane.
"""

from typing import Any, NamedTuple

import numpy as np

LANES = 16
ABREAST = 4  # a map's blocks take turns, so that one works while another waits for a division
ESCAPE = 1e150
"""An orbit beyond this size has escaped; products of two variables are still finite here."""
LARGEST_ODDS = 300.0
"""The logarithm of the odds from which on a variable is read as being at its ceiling."""
HAIR = 2.0**-48
"""As a share of the time: a switch is placed to within a few of these."""

# The rows that every flow has.
(
    STATUS,
    NEXT_STEP,  # the step size that the error control proposes
    LAST_WISH,  # the size that the step before suggested
    STEP,  # the size being tried, cut short to land on TARGET
    LONGEST_STEP,
    TARGET,
    ORIGIN,  # the time of mark 0
    EVERY,  # the time between marks
    TOLERANCE,
    RECORDS,  # how many have been written
    DUE,  # 1 where a record is to be written now
    SLOPE,  # of the watched variable, one step ago
    FORCED,  # a fading count of steps accepted only because none could be shorter
    PIECE_BEGINNING,  # a piece is a stretch of time in which the equations have no switch
    PIECE_END,
    # Where no such stretch can be proved, the orbit goes on without the proof. This is how far it
    # last did so, which doubles each time, and is zero again once a piece has been proved.
    BLIND,
    WORK,  # the steps tried
    BEND,  # the kind of step: see ``factors``
    _FIXED_ROWS,
) = range(19)
RUNNING, FINISHED, ESCAPED = 0.0, 1.0, 2.0
MARKS, STEPS, PEAKS = range(3)  # what a flow's kernel records
STAGES = 12


class FlowRows(NamedTuple):
    """The first row of each part of a flow's memory. Some are run-time indices in a kernel."""

    parameters: int
    signs: int  # of the variables that are held as logarithms
    alive: int  # all bits set, or none for such a variable that is zero
    kept: int  # 1 for each other variable that cannot be negative
    plain: int  # the variables themselves, at the start of the step
    noise: int  # the rounding error of their rates there
    bracket: int  # time and state at the starts of the last two steps
    growth: int  # the logarithm of each tangent vector's stretching
    time: Any
    state: Any  # the variables, then the tangent vectors
    size: Any  # not a row: the length of the state
    trial: Any
    slopes: Any  # one state's worth for each stage
    total: Any


def flow_rows(variables: int, parameters: int, vectors: Any) -> FlowRows:
    signs, alive, kept, plain, noise, bracket = (
        _FIXED_ROWS + parameters + k * variables for k in range(6)
    )
    growth = bracket + 2 * (variables + 1)
    time, size = growth + vectors, (vectors + 1) * variables
    trial = time + 1 + size
    slopes = trial + size
    fixed = _FIXED_ROWS, signs, alive, kept, plain, noise, bracket, growth
    return FlowRows(*fixed, time, time + 1, size, trial, slopes, slopes + size * STAGES)


# The rows that every map has.
(
    BOUND,  # a size far beyond the start's
    USUAL,  # while each variable is no larger than this, the state is well below that
    BELOW_BOUND,  # steps taken before first passing BOUND
    BELOW_ESCAPE,  # steps taken before first passing ESCAPE
    AFLOAT,  # steps taken before a value is first too small for this kernel's plain floats
    SHAKE,  # a relative change made to each new value by the careful kernel, usually none
    _MAP_PARAMETERS,
) = range(7)


class MapRows(NamedTuple):
    """The first row of each part of a map's memory."""

    parameters: int
    growth: int
    history: Any  # a ring of past states, then one such ring for each tangent vector
    size: Any  # not a row: the length of a ring
    total: Any


def map_rows(variables: int, parameters: int, vectors: Any, depth: Any) -> MapRows:
    growth = _MAP_PARAMETERS + parameters
    history, size = growth + vectors, depth * variables
    return MapRows(_MAP_PARAMETERS, growth, history, size, history + (vectors + 1) * size)


class Memory:
    """A kernel's working memory, read and written as arrays with one row an orbit."""

    def __init__(self, orbits: int, rows: int):
        self.orbits, self.blocks = orbits, -(-orbits // LANES)
        size = self.blocks * rows * LANES
        raw = np.zeros(size + 8)
        skip = -raw.ctypes.data % 64 // 8  # whole cache lines make vector loads twice as fast
        self.array = raw[skip : skip + size].reshape(self.blocks, rows, LANES)
        # Spare lanes repeat the last orbit, so that they compute nothing slow, such as 0/0.
        self._source = np.minimum(np.arange(self.blocks * LANES), orbits - 1).reshape(-1, LANES)

    def __setitem__(self, row: int, values: Any) -> None:
        spread = np.take(values, self._source, axis=0) if np.ndim(values) else values
        if np.ndim(values) == 2:
            self.array[:, row : row + spread.shape[2]] = spread.transpose(0, 2, 1)
        else:
            self.array[:, row] = spread

    def __getitem__(self, row: int) -> np.ndarray:
        return self.array[:, row].flatten()[: self.orbits]

    def rows(self, first: int, count: int) -> np.ndarray:
        part = self.array[:, first : first + count].transpose(0, 2, 1).copy()
        return part.reshape(self.blocks * LANES, count)[: self.orbits]
