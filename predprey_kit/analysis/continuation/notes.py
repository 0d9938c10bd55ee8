"""Sentences on what a search for branches could not do, each with the places where it applies."""

import numpy as np

from .defining import Family

CONTINUUM = (
    "Lines or surfaces of equilibria are not followed: "
    "if a total is conserved, use it to eliminate a variable."
)


def rounded(value: float, width: float) -> str:
    """A parameter's value, to the digits that matter in a range of this width."""
    return f"{round(value, 4 - int(np.floor(np.log10(width)))) + 0.0:.12g}"


class Notes:
    """In a sentence, ``{}`` stands for the values of the parameter."""

    def __init__(self, family: Family, name: str):
        self.family, self.name = family, name
        self.places: dict[str, list[float]] = {}

    def add(self, text: str, position: float = 0.0) -> None:
        self.places.setdefault(text, []).append(round(position, 9))

    def sentences(self) -> list[str]:
        return [text.format(self._where(positions)) for text, positions in self.places.items()]

    def _where(self, positions: list[float]) -> str:
        values = (self.family.value(position) for position in sorted(positions))
        texts = list(dict.fromkeys(rounded(v, self.family.high - self.family.low) for v in values))
        more = f" and {len(texts) - 3} more values" * (len(texts) > 3)
        return f"{self.name} = {', '.join(texts[:3])}{more}"
