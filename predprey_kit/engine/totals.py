"""Keeping to conserved sums inside a kernel.

A step's error moves a total a little, and some equations then amplify that. So each step is put
back, by the least relative changes that will do: the large variables take the correction, and a
rare one keeps its digits.
"""

from typing import Any

from .lanes import Block, Lanes
from .recipe import Recipe


def corrections(
    recipe: Recipe, block: Block, constants: int, state: list[Lanes], tangents: Any
) -> list[Lanes]:
    """The share of itself by which each variable is to change.

    ``tangents`` gives the first row of the tangent vectors, their number and their spacing. They
    are turned to lie within the totals.
    """
    n, (first, vectors, spacing) = recipe.variables, tangents
    shares = [block.number(0)] * n
    for k in range(recipe.totals):
        *weights, value = block.rows(constants + recipe.parameters + k * (n + 1), n + 1)
        parts = [w * x for w, x in zip(weights, state, strict=True)]
        scale = 1.0 / sum((part * part for part in parts), block.number(1e-300))
        excess = sum((p * (s + 1.0) for p, s in zip(parts, shares, strict=True)), -value)
        shares = [s - excess * scale * p for p, s in zip(parts, shares, strict=True)]
        with block.loop(vectors if recipe.tangents else 0) as v:
            rows = [v * spacing + first + i for i in range(n)]
            across = sum((w * block[row] for w, row in zip(weights, rows, strict=True)), 0.0)
            for row, part, x in zip(rows, parts, state, strict=True):
                block[row] = block[row] - scale * part * x * across
    return shares
