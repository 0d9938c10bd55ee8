"""Stopping at every switch in time, inside a flow's kernel.

Time is cut into pieces that interval arithmetic proves free of switches. No step leaves its piece,
and the equations are read a hair inside it, so that each side of a switch gets its own rates.
"""

from ..systems.program import Program
from . import layout as at
from .elementary import operations
from .lanes import Block, Lanes

_ROUNDS = 128


def find_piece(program: Program, block: Block, rows: at.FlowRows, parameters: int) -> None:
    """In the lanes that have come to the end of their piece, find how far the next one goes."""
    time = block[rows.time]
    proposed = block[at.NEXT_STEP].at_most(block[at.TARGET] - time)
    due = block[at.STATUS].equals(at.RUNNING) & (time >= block[at.PIECE_END])
    with due.if_any():
        hair = abs(time).at_least(proposed) * at.HAIR
        begins = time + hair * 2.0
        reached, width = block.total(), block.total()
        reached.add(begins)
        width.add(due.choose(proposed.at_least(hair * 8.0), 0.0))
        with block.loop(_ROUNDS):
            seeking = (width.value > hair * 0.125) & (reached.value < time + proposed * 1e3)
            with seeking.if_any():
                # Stretches overlap, or rounding could hide a switch in the seam between two.
                ends = [reached.value - hair * 0.5, reached.value + width.value]
                inputs = [*ends, *block.rows(rows.parameters, parameters)]
                clear = program.run(inputs, operations(block))[0].equals(0.0)
                reached.add((seeking & clear).choose(width.value, 0.0))
                width.add(seeking.choose(width.value * clear.choose(1.0, -0.75), 0.0))
        # Where nothing can be proved, as for heaviside(f(t) - f(t)), the pieces grow regardless.
        blind = (reached.value > begins + hair * 64.0).choose(0.0, block[at.BLIND] * 2.0 + hair)
        for row, value in (
            (at.PIECE_BEGINNING, begins),
            (at.PIECE_END, reached.value + blind),
            (at.BLIND, blind),
        ):
            block[row] = due.choose(value, block[row])


def within_piece(block: Block, time: Lanes) -> Lanes:
    end = block[at.PIECE_END]
    return time.at_most(end - abs(end) * at.HAIR).at_least(block[at.PIECE_BEGINNING])
