"""A table of counts, from a file as people save it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..systems.guidance import warn
from ..systems.inputs import as_count, choose, shown
from . import names
from .cells import decimal_mark
from .columns import Column, kind_of_column, named, read_column, tells_apart
from .dates import UNITS
from .grid import read_grid
from .layout import lay_out
from .reshape import reshaped

if TYPE_CHECKING:
    from pandas import DataFrame


def read_counts(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    date_unit: str = "days",
    encoding: str | None = None,
    species: str | None = None,
    ignore: Iterable[str] = (),
) -> "DataFrame":
    """Read a table of numbers, with NaN for its gaps, from text, xlsx, xls or ods of up to 2 MB.

    The separator, the encoding, the decimal mark and the header are found from the file. A long
    table, or one with a column of times for each species, comes back with one column of times and
    one for each species. Where the file could be read in two ways, the error names the cell and
    the option that settles it. Whatever is left out or assumed gets a warning.
    ``table.attrs["notes"]`` lists those and all that was converted, and ``fit`` repeats it.

    Parameters
    ----------
    path
        The file.
    sheet
        The name of a workbook's sheet, if several hold numbers.
    header
        The line that names the columns, counted from 1.
    decimal
        The decimal mark, ``"."`` or ``","``.
    date_format
        The form of the dates, such as ``"%d/%m/%Y"``.
    date_unit
        Dates become ``"days"``, ``"weeks"``, ``"hours"`` or ``"minutes"`` since the earliest, or
        calendar ``"years"`` such as 1900.5. Durations are counted in the same unit.
    encoding
        A code page, such as ``"cp1251"``. A file that is not Unicode is taken as Western European.
    species
        The column that names each row's species, in a long table.
    ignore
        The names of columns to leave out.
    """
    import pandas as pd

    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"Give the path of a file, such as 'counts.csv', not {shown(path)}.")
    if decimal not in (None, ".", ","):
        raise ValueError(f"The decimal mark is '.' or ',', not {shown(decimal)}.")
    if date_format is not None and "%" not in str(date_format):
        raise ValueError(f"Write date_format as in '%d/%m/%Y', not as {shown(date_format)}.")
    date_unit = choose(date_unit, UNITS, "unit for dates")
    notes: list[str] = []
    doubts: list[str] = []
    columns = read_file(
        path,
        notes,
        doubts,
        sheet=sheet,
        header=None if header is None else as_count(header, "header"),
        decimal=decimal,
        date_format=date_format,
        encoding=encoding,
        ignore=ignore if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore],
    )
    for column in (column for column in columns if column.kind == "faulty"):
        mend = f"; or if the column holds labels, give ignore={shown(column.name)}"
        raise ValueError(f"{column.fault[:-1]}{mend * bool(column.labels)}.")
    columns = reshaped(columns, notes, doubts, species=species)
    kept = [column for column in columns if column.kind != "label"]
    if len(kept) < 2:
        for column in (column for column in columns if column.fault and kept):
            column.numbers()
        raise ValueError(
            "The file has fewer than two columns of numbers: it needs times and counts, "
            "separated by commas, semicolons, tabs or spaces."
        )
    clock = next((column for column in kept if column.is_time), kept[0])
    doubts += [_left_out(column, clock) for column in columns if column.kind == "label"]
    for i, column in enumerate(kept):
        if column.kind != "number":
            kept[i], note = column.in_unit(date_unit)
            (notes if column.kind == "date" else doubts).append(note)
    for doubt in doubts:
        warn(doubt)
    table = pd.DataFrame({column.name: column.values for column in kept})
    table.attrs["notes"] = (*notes, *doubts)
    # For fit. A column's greatest value lets it see whether the user has changed the unit since.
    if units := {c.name: (c.unit, float(np.nanmax(c.values))) for c in kept if c.unit}:
        table.attrs["units"] = units
    if owners := {column.name: column.species for column in kept if column.species}:
        table.attrs["species"] = owners
    return table


def _left_out(column: Column, clock: Column) -> str:
    pooled = ", so rows that differ only in it look like repeated counts"
    return (
        f"Column {shown(column.name)} holds words, such as {shown(column.labels[0])}, "
        f"and is left out{pooled * tells_apart(column, clock)}."
    )


def read_file(
    path: str | os.PathLike[str],
    notes: list[str],
    doubts: list[str],
    *,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    encoding: str | None = None,
    ignore: Iterable[object] = (),
) -> list[Column]:
    """The file's columns as they stand. What it skips goes in ``notes``, and what it assumes in
    ``doubts``."""
    grid = read_grid(Path(path).expanduser(), sheet, encoding, doubts)
    found, length = lay_out(grid, header, notes, doubts)
    if grid.guessed_encoding and not all(
        (name + "".join(cell.value for cell in cells.values())).isascii() for name, cells in found
    ):
        doubts.append(
            "The file does not say its code page, so its names are read as Western European: if "
            "they look wrong, give read_counts another, such as encoding='cp1251' for Cyrillic."
        )
    every = [Column(name, np.empty(0)) for name in dict(found)]
    unwanted = {named(name, every).name for name in ignore}
    found = [(name, cells) for name, cells in found if name not in unwanted]
    kinds = [kind_of_column(name, list(cells.values())) for name, cells in found]
    if date_format and "date" not in kinds and found:  # such as 20240331
        first = next((name for name, _ in found if names.of_time(name)), found[0][0])
        kinds = [
            "date" if name == first and cells else kind
            for (name, cells), kind in zip(found, kinds, strict=True)
        ]
    pairs = list(zip(found, kinds, strict=True))
    plain = [list(cells.values()) for (_, cells), kind in pairs if kind == "number"]
    mark = decimal or decimal_mark(plain, grid.separator)
    return [
        read_column(name, kind, cells, length, doubts, mark, date_format)
        for (name, cells), kind in pairs
    ]
