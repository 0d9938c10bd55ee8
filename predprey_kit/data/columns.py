"""A table's columns, from a file or from a DataFrame, each read as one kind of thing."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..systems.inputs import shown
from . import cells, dates, names
from .cells import Cell, Formula

FIGURE = re.compile(r"[-+<>~]? ?\d[\d.,:]* ?\S*")  # a number with a unit, or a time of day
_TAG = re.compile(r"\d+(?![dghklmswy])[a-z]", re.IGNORECASE)  # such as 3b, but not 3h


@dataclass(frozen=True, eq=False)
class Column:
    """A value for each row, with NaN for a gap.

    ``kind`` is "number"; "date" or "duration", in seconds; "label", whose values are positions in
    ``labels``; or "faulty". The last two have a ``fault``, which is raised only if their numbers
    are needed; a faulty column's ``labels`` are any such as 3b among its numbers. ``species``
    says whose counts these are, in a table that was long.
    """

    name: str
    values: np.ndarray
    kind: str = "number"
    fault: str = ""
    labels: tuple[str, ...] = ()
    species: str = ""
    unit: str = ""

    @property
    def is_time(self) -> bool:
        named = self.kind != "label" and names.of_time(self.name)
        return named or bool(self.unit) or self.kind in ("date", "duration")

    @property
    def is_label(self) -> bool:
        """Whether it holds words, or the numbers of replicates and the like."""
        return self.kind == "label" or (names.of_labels(self.name) and not self.is_time)

    @property
    def distinct(self) -> int:
        return len(np.unique(self.values[~np.isnan(self.values)]))

    @property
    def is_constant(self) -> bool:
        return self.kind != "faulty" and self.distinct < 2

    def numbers(self) -> np.ndarray:
        if self.fault:
            raise ValueError(self.fault)
        return self.values

    def in_unit(self, unit: str) -> tuple["Column", str]:
        """Dates or durations as plain numbers, and a note that says how."""
        if self.kind == "date":
            values, how = dates.elapsed(self.values, unit)
        else:
            values = self.values / dates.UNITS[unit]
            how = f"{unit}, in which a duration of 12:00 is {dates.DAY / 2 / dates.UNITS[unit]:.4g}"
        column = replace(self, values=values, kind="number", unit=unit)
        return column, f"{shown(self.name)} is counted in {how}."


def kind_of_column(name: str, filled: list[Cell]) -> str:
    """Whether cells that are not gaps are meant as numbers, dates, durations or labels."""
    texts = [cell.value for cell in filled if cell.kind == "word"]
    kinds = [cell.kind for cell in filled]
    usual = max(("number", "date", "duration"), key=kinds.count)
    if texts and (names.of_labels(name) or names.of_species(name)):
        return "label"
    if any(map(cells.ERROR.fullmatch, texts)) or any(type(c.value) is Formula for c in filled):
        return usual
    tags = not (names.of_time(name) or names.of_counts(name))
    wordy = sum(not FIGURE.fullmatch(t) or bool(tags and _TAG.fullmatch(t)) for t in texts)
    return "label" if 2 * wordy > len(filled) else usual


def read_column(
    name: str,
    kind: str,
    filled: dict[int, Cell],
    length: int,
    doubts: list[str],
    mark: str | None = None,
    date_format: str | None = None,
) -> Column:
    """A column from its cells that are not gaps, by row."""
    values, rows, found = np.full(length, np.nan), list(filled), list(filled.values())
    if kind == "label":
        labels: dict[str, int] = {}
        values[rows] = [labels.setdefault(str(cell.value), len(labels)) for cell in found]
        word = next((cell for cell in found if cell.kind == "word"), found[0])
        fault = word.refuse("which is not a number or a date: correct it, or use another column")
        return Column(name, values, kind, str(fault), tuple(labels))
    try:
        if kind == "date":
            values[rows] = dates.dates(found, date_format, doubts)
        else:
            values[rows] = (
                cells.numbers(found, mark) if kind == "number" else dates.durations(found)
            )
    except ValueError as error:
        tags = tuple(str(cell.value) for cell in found if _TAG.fullmatch(str(cell.value)))
        return Column(name, values, "faulty", str(error), tags)
    return Column(name, values, kind)


def groups(*columns: Column) -> np.ndarray:
    """For each row, a number that it shares with the rows that agree in all these columns."""
    seen: dict[tuple[float, ...], int] = {}
    rows = zip(*(np.nan_to_num(c.values, nan=np.inf).tolist() for c in columns), strict=True)
    return np.array([seen.setdefault(row, len(seen)) for row in rows], int)


def tells_apart(column: Column, *others: Column) -> bool:
    """Whether two rows that agree in the others differ in this column."""
    filled = ~np.isnan(column.values) & ~np.isnan(others[0].values)
    return len(set(groups(column, *others)[filled])) > len(set(groups(*others)[filled]))


def in_order(clock: Column, *within: Column) -> bool:
    """Whether the times only rise, or only fall, among rows that agree in the other columns."""
    group = groups(*within) if within else np.zeros(len(clock.values))
    rows = np.flatnonzero(~np.isnan(clock.values))
    rows = rows[np.argsort(group[rows], kind="stable")]
    steps = np.diff(clock.values[rows])[np.diff(group[rows]) == 0]
    return not ((steps > 0).any() and (steps < 0).any())


def alike(wanted: str, columns: list[Column]) -> list[Column]:
    """The columns of this name; or whatever their case and units; or those of this species."""
    return (
        [c for c in columns if c.name == wanted]
        or [c for c in columns if names.bare(c.name) == names.bare(wanted)]
        or [c for c in columns if c.species and names.bare(c.species) == names.bare(wanted)]
    )


def listed(columns: list[Column]) -> str:
    return ", ".join(shown(c.name) for c in columns[:20]) + " and more" * (len(columns) > 20)


def named(wanted: object, columns: list[Column]) -> Column:
    """The one column that is meant."""
    found = alike(str(wanted), columns)
    if len(found) > 1:
        raise ValueError(f"{shown(wanted)} could mean any of {listed(found)}: name one in full.")
    if not found:
        long = len({c.species for c in columns} - {""}) > 1
        raise ValueError(
            f"There is no column {shown(wanted)}{' once each species has its own' * long}: "
            f"choose from {listed(columns)}."
        )
    return found[0]
