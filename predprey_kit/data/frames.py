"""The columns of a DataFrame, or of a dictionary."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from ..systems.inputs import shown
from .cells import Cell
from .columns import Column, kind_of_column, read_column
from .names import of_errors, time_words


def read_frame(data: Any, notes: list[str], doubts: list[str]) -> list[Column]:
    """The columns, with what ``read_counts`` knew of them if it made the table."""
    given, known = (_listed(data), {}) if isinstance(data, Mapping) else (_series(data), data.attrs)
    if len(given) < 2:
        raise ValueError("The table needs a column of times and one of counts.")
    notes += known.get("notes", ())
    titles, columns = [name for name, _ in given], []
    for name, values in given:
        stem = re.sub(r"\.\d+$", "", name)  # pandas reads a repeated name as day, day.1
        if stem in titles and (of_errors(stem) or (stem == titles[0] and not time_words(stem))):
            name = stem
        column = _column(name, values, doubts)
        unit, greatest = known.get("units", {}).get(name, ("", None))
        unit = unit if unit and np.nanmax(column.values, initial=-np.inf) == greatest else ""
        species = known.get("species", {}).get(name, "")
        columns.append(replace(column, unit=unit, species=species))
    return columns


def _listed(data: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    if len({np.shape(c) for c in data.values()}) > 1 or {*map(np.ndim, data.values())} != {1}:
        raise ValueError("Each column must be a list of one length: put None in any gap.")
    return [(str(name), list(column)) for name, column in data.items()]


def _series(data: Any) -> list[tuple[str, Any]]:
    import pandas as pd

    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"Give the counts as a DataFrame, a dictionary of columns or a file's path, "
            f"not as {shown(data)}."
        )
    timed = isinstance(data.index, pd.DatetimeIndex | pd.TimedeltaIndex)
    if (timed and data.index.name is None) or not set(data.index.names) & {None, *data}:
        data = data.reset_index()
    return [(str(name), series) for name, series in data.items()]


def _column(name: str, series: Any, doubts: list[str]) -> Column:
    if isinstance(series, list):
        plain = (int, float, np.int64, np.float64)  # these need no pandas, which is large to load
        if all(type(x) in plain and not abs(x) > 1e308 for x in series):
            return Column(name, np.array(series, dtype=float))
        import pandas as pd

        series = pd.Series(series)
    if series.dtype.kind in "iuf":
        values = series.to_numpy(float, na_value=np.nan)
        if not np.isinf(values).any():
            return Column(name, values)
    cells = {
        row: Cell(
            value if isinstance(value, date | timedelta) else str(value).strip(), row + 1, name
        )
        for row, (value, missing) in enumerate(zip(series, series.isna(), strict=True))
        if not missing
    }
    filled = {row: cell for row, cell in cells.items() if cell.kind != "gap"}
    kind = kind_of_column(name, list(filled.values()))
    return read_column(name, kind, filled, len(series), doubts)
