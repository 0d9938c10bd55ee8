"""A table's columns, matched to a model's variables."""

import os
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..systems.inputs import choose, shown, spelt_out
from .cells import elapsed
from .read_counts import read_counts


class Observations(NamedTuple):
    """Counts in order of time, indexed [row, counted quantity], with NaN for a gap.

    ``beside`` is shaped like ``counts``, and holds their standard errors or weights, or NaN.
    ``unit`` is that of the times, such as "days", or empty if it is not known.
    """

    time: str
    columns: dict[str, str]
    times: np.ndarray
    counts: np.ndarray
    notes: tuple[str, ...]
    beside: np.ndarray
    unit: str


def observe(
    labels: Mapping[str, str],
    data: Any,
    time: Any,
    columns: Any,
    beside: Mapping[str, str] | None = None,
) -> Observations:
    """The counts of each quantity in ``labels`` that has a column. ``beside`` names, by quantity,
    a column that goes with its counts."""
    table = _as_table(data)
    names, notes = list(table), list(table.attrs.get("notes", ()))
    extra = {choose(x, labels, "variable"): _named(n, names) for x, n in (beside or {}).items()}
    names = [name for name in names if name not in extra.values()]
    clock = names[0] if time is None else _named(time, names)
    found = _match(labels, names, clock, {} if columns is None else columns)
    if clock in found.values():
        raise ValueError(
            f"The column {shown(clock)} cannot be both the time and a count: "
            "name the column of times with time=."
        )
    times, unit = _times(table[clock], notes)
    counts = np.column_stack([_numbers(table[name]) for name in found.values()])
    seen = ~np.isnan(counts)
    for row in np.flatnonzero(np.isnan(times) & seen.any(axis=1))[:1]:
        raise ValueError(
            f"Row {row + 1} of the counts has no {shown(clock)}: fill it in, or remove the row."
        )
    rows = np.flatnonzero(~np.isnan(times))
    gaps = np.diff(times[rows])
    if time is None and (gaps > 0).any() and (gaps < 0).any():
        raise ValueError(
            f"The first column, {shown(clock)}, is not in order, so it may not be the time: "
            "name the column of times with time=."
        )
    rows = rows[np.argsort(times[rows], kind="stable")]
    if len(np.unique(times[seen.any(axis=1)])) < 2:
        raise ValueError("The table has counts at fewer than two times: a fit needs more.")
    if (np.diff(times[rows]) == 0).any():
        notes.append("Rows with the same time are taken as repeated counts of one population.")
    found = {x: name for (x, name), has in zip(found.items(), seen.T, strict=True) if has.any()}
    if spare := [name for name in names if name != clock and name not in found.values()]:
        notes.append(f"Columns not used: {', '.join(spare)}.")
    counts = counts[rows][:, seen.any(axis=0)]
    others = np.full_like(counts, np.nan)
    for i, x in enumerate(found):
        if x in extra:
            others[:, i] = _numbers(table[extra[x]])[rows]
    return Observations(clock, found, times[rows], counts, tuple(notes), others, unit)


def _as_table(data: Any) -> Any:
    import pandas as pd

    if isinstance(data, str | os.PathLike):
        return read_counts(data)
    if isinstance(data, Mapping):
        if len({np.shape(c) for c in data.values()}) > 1 or {*map(np.ndim, data.values())} != {1}:
            raise ValueError("Each column must be a list of one length: put None in any gap.")
        data = pd.DataFrame({name: list(column) for name, column in data.items()})
    if not isinstance(data, pd.DataFrame):
        raise TypeError(
            f"Give the counts as a DataFrame, a dictionary of columns or a file's path, "
            f"not as {shown(data)}."
        )
    if isinstance(data.index, pd.DatetimeIndex) or data.index.name not in (None, *data):
        data = data.reset_index()
    data = data.rename(columns=str)
    if data.shape[1] < 2 or data.columns.has_duplicates:
        raise ValueError("The table needs a column of times and one of counts, each named once.")
    return data


def _alike(wanted: str, names: list[str]) -> list[str]:
    """The columns of this name; failing that, whatever their case and their units in brackets."""

    def bare(name: str) -> str:
        return spelt_out(re.sub(r"[(\[].*", "", name).strip()).casefold()

    return [wanted] if wanted in names else [name for name in names if bare(name) == bare(wanted)]


def _named(wanted: Any, names: list[str]) -> str:
    alike = _alike(str(wanted), names)
    return alike[0] if len(alike) == 1 else choose(str(wanted), names, "column")


def _match(labels: Mapping[str, str], names: list[str], clock: str, columns: Any) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise TypeError("Give columns as a dictionary by variable, such as {'x': 'hare'}.")
    given = {choose(x, labels, "variable"): name for x, name in columns.items()}
    found = {x: _named(name, names) for x, name in given.items() if name is not None}
    for x in (x for x in labels if x not in given):
        free = [n for n in names if n not in found.values() and n not in {*labels} - {x}]
        alike = _alike(x, free) or _alike(labels[x], free)
        if len(alike) > 1:
            raise ValueError(
                f"Both {shown(alike[0])} and {shown(alike[1])} could be counts of {x}: "
                f"choose one, as in columns={ {x: alike[0]} }."
            )
        if alike:
            found[x] = alike[0]
    pairs = dict(zip(labels, (name for name in names if name != clock), strict=False))
    if not found and (given or (len(labels), len(names)) != (1, 2)):
        raise ValueError(
            f"No column is named after a variable: say which is which, as in columns={pairs}."
        )
    return {x: found[x] for x in labels if x in found} or pairs


def _times(column: Any, notes: list[str]) -> tuple[np.ndarray, str]:
    import pandas as pd

    kind = pd.api.types.infer_dtype(column)
    if kind.startswith("timedelta"):
        notes.append(f"{shown(column.name)} is counted in days.")
        return _numbers(pd.to_timedelta(column) / pd.Timedelta(days=1)), "days"
    if kind.startswith("date"):
        days, note = elapsed(pd.to_datetime(column, utc=True), column.name, "days")
        notes.append(note)
        return days, "days"
    return _numbers(column), ""


def _numbers(column: Any) -> np.ndarray:
    import pandas as pd

    plain = column if column.dtype.kind in "iuf" else column.astype(str)
    numbers = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan)
    for row in np.flatnonzero(~np.isfinite(numbers) & column.notna().to_numpy())[:1]:
        raise ValueError(
            f"Row {row + 1} of {shown(column.name)} holds {shown(str(column.iloc[row]))}, which is "
            "not a finite number: correct it, or read the file with pk.read_counts."
        )
    return numbers
