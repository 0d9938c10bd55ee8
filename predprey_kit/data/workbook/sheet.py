"""What is known of a sheet, in any format."""

from dataclasses import dataclass, field
from typing import Any

Place = tuple[int, int]  # line and column, counted from 1


class Refusal(Exception):
    """A sentence for the user, as opposed to a reader's own failure."""


@dataclass
class Sheet:
    """The filled cells, the formulas, and each merged cell's top line, bottom line and column.

    A sheet is ``stale`` if its workbook admits that the formulas' results await calculation.
    """

    values: dict[Place, Any] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    stale: bool = False

    def put(self, place: Place, value: Any) -> None:
        if (value := value.strip() if isinstance(value, str) else value) != "":
            self.values.setdefault(place, value)
