"""A table's columns, matched to the time and to the quantities that a model counts."""

import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..systems.guidance import warn
from ..systems.inputs import choose, shown
from . import names
from .columns import Column, alike, in_order, listed, named, tells_apart
from .frames import read_frame
from .read_counts import read_file
from .reshape import reshaped

_NAME_THE_TIME = "name the column of times with time="


class Observations(NamedTuple):
    """Counts in order of time, indexed [row, counted quantity], with NaN for a gap.

    ``beside`` is shaped like ``counts``, and holds their standard errors or weights, or NaN.
    ``unit`` is that of times made from dates or durations, such as "days", and otherwise empty.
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
    a column that goes with its counts; in a long table, each species has its own part of it."""
    if not isinstance(columns := {} if columns is None else columns, Mapping):
        raise TypeError("Give columns as a dictionary by variable, such as {'x': 'hare'}.")
    given = {choose(x, labels, "variable"): name for x, name in columns.items()}
    beside = {choose(x, labels, "variable"): str(name) for x, name in (beside or {}).items()}
    wanted = [*labels, *labels.values(), *(str(n) for n in given.values() if n is not None)]
    table, notes = _table(data, time, wanted)
    aside = [column for name in beside.values() for column in _parts(name, table)]
    free = [column for column in table if column not in aside]
    if len(free) < 2:
        raise ValueError("The table needs a column of times and one of counts, besides any errors.")
    clock = _first_time(free) if time is None else named(time, free)
    found = _match(labels, free, clock, given)
    if clock in found.values():
        raise ValueError(
            f"The column {shown(clock.name)} cannot be both the time and a count: {_NAME_THE_TIME}."
        )
    clock.numbers()
    found = {x: column for x, column in found.items() if not np.isnan(_counts(column)).all()}
    extra = {x: _beside(beside[x], found[x], table) for x in found if x in beside}
    spare = [c for c in table if c not in (clock, *found.values(), *extra.values())]
    if time is None:
        _check_time(clock, free, list(found.values()))
        if clock is not table[0] or not clock.is_time:
            notes.append(f"{shown(clock.name)} is taken as the time; time= would name another.")

    counts = np.array([column.values for column in found.values()]).reshape(-1, len(clock.values)).T
    seen = ~np.isnan(counts)
    for row in np.flatnonzero(np.isnan(clock.values) & seen.any(axis=1))[:1]:
        raise ValueError(
            f"Row {row + 1} of the counts has no {shown(clock.name)}: "
            "fill it in, or remove the row."
        )
    if len(np.unique(clock.values[seen.any(axis=1)])) < 2:
        raise ValueError("The table has counts at fewer than two times: a fit needs more.")
    if clock.kind != "number":
        clock, note = clock.in_unit("days")
        notes.append(note)
    if any(len(np.unique(clock.values[has])) < has.sum() for has in seen.T):
        differ = [c for c in spare if c.is_label and tells_apart(c, clock)]
        though = f", though they differ in {listed(differ)}" * bool(differ)
        notes.append(
            f"Rows with the same time are taken as repeated counts of one population{though}."
        )
    if spare:
        notes.append(f"Columns not used: {', '.join(column.name for column in spare)}.")
    rows = np.flatnonzero(~np.isnan(clock.values))
    rows = rows[np.argsort(clock.values[rows], kind="stable")]
    gaps = np.full(len(counts), np.nan)
    others = np.column_stack([_counts(extra[x]) if x in extra else gaps for x in found])
    titles = {x: column.name for x, column in found.items()}
    times = clock.values[rows]
    return Observations(
        clock.name, titles, times, counts[rows], tuple(notes), others[rows], clock.unit
    )


def _table(data: Any, time: Any, wanted: list[str]) -> tuple[list[Column], list[str]]:
    notes: list[str] = []
    doubts: list[str] = []
    is_file = isinstance(data, str | os.PathLike)
    table = (read_file if is_file else read_frame)(data, notes, doubts)
    if not len(table[0].values):
        raise ValueError("The table has no rows: a fit needs counts at two times or more.")
    table = reshaped(table, notes, doubts, time=time, wanted=wanted)
    for doubt in doubts:
        warn(doubt)
    return table, notes + doubts


def _counts(column: Column) -> np.ndarray:
    if column.kind in ("date", "duration"):
        raise ValueError(f"{shown(column.name)} holds {column.kind}s, not counts: choose another.")
    return column.numbers()


def _parts(name: str, table: list[Column]) -> list[Column]:
    """The column of this name, or else each species' part of it."""
    owners = dict.fromkeys(column.species or column.name for column in table)
    whole = {f"{owner} {name}".casefold() for owner in owners}
    parts = [c for c in table if c.name.casefold() in whole or names.bare(c.name) in whole]
    return parts if parts and not alike(name, table) else [named(name, table)]


def _beside(name: str, counts: Column, table: list[Column]) -> Column:
    if alike(name, table):
        return named(name, table)
    return named(f"{counts.species or counts.name} {name}", _parts(name, table))


def _first_time(table: list[Column]) -> Column:
    """The first column; but words are passed over, and for a later column of times, so are
    constants and the numbers of replicates."""
    numeric = [column for column in table if column.kind != "label"] or table
    varied = [column for column in numeric if not (column.is_label or column.is_constant)]
    return varied[0] if any(column.is_time for column in varied) else numeric[0]


def _check_time(clock: Column, table: list[Column], counted: list[Column]) -> None:
    """Refuse a column that the user did not name, wherever another may be the time."""
    name = shown(clock.name)
    others = [c for c in table if c is not clock and c not in counted]
    repeats = [c for c in others if c.is_label and c.distinct <= len(c.values) / 2]
    in_blocks = clock.is_time and any(in_order(clock, *c) for c in [repeats, *zip(repeats)])
    ordered = in_order(clock) or in_blocks or clock.kind == "date"
    if clock.is_time and not ordered:
        raise ValueError(
            f"The column {name} is not in order: if it starts again, as at midnight or the new "
            f"year, make it run on, and if the rows are only shuffled, give time={name}."
        )
    if not clock.is_time and (clock.is_constant or not ordered):
        fault = "never changes" if clock.is_constant else "is not in order"
        raise ValueError(f"The column {name} {fault}, so it may not be the time: {_NAME_THE_TIME}.")
    for other in (c for c in others if not (c.is_label or c.is_constant)):
        rival = shown(other.name)
        if other.is_time and not clock.is_time and (other.fault or in_order(other, *repeats)):
            raise ValueError(f"Either {name} or {rival} could be the time: {_NAME_THE_TIME}.")
        if other.is_time and tells_apart(other, clock):
            raise ValueError(
                f"Rows with the same {name} differ in {rival}: make one column of the whole time, "
                f"or {_NAME_THE_TIME}."
            )
        if len(counted) > 1 and _may_be_own_time(other, clock, table, counted):
            raise ValueError(
                f"{rival} may hold one species' times: if so, call it {name} too and put it just "
                f"before those counts, and if not, {_NAME_THE_TIME}."
            )


def _may_be_own_time(
    other: Column, clock: Column, table: list[Column], counted: list[Column]
) -> bool:
    """Whether other times lie among the counts, or are named after them, or differ from the
    clock's name only by a number."""
    places = [table.index(column) for column in counted]
    among = other.is_time and min(places) < table.index(other) < max(places)
    theirs = {word for column in counted for word in names.words(column.name)}
    owned = names.time_words(other.name) and theirs & set(names.words(other.name))
    twin = other.name.rstrip("0123456789._ ") == clock.name.rstrip("0123456789._ ")
    same = np.array_equal(other.values, clock.values, equal_nan=True)
    return bool(among or owned or twin) and in_order(other) and not same


def _may_be_counts(column: Column) -> bool:
    """Not words, times, a constant, or the few numbers by which replicates go."""
    if column.kind in ("label", "faulty"):
        return column.kind == "faulty"
    few = column.is_label and 2 * column.distinct <= len(column.values)
    return not (few or column.is_time or column.distinct == 1)


def _match(
    labels: Mapping[str, str], table: list[Column], clock: Column, given: dict[str, Any]
) -> dict[str, Column]:
    def counts_among(columns: list[Column]) -> list[Column]:
        return [c for c in columns if not (c.species and names.of_errors(c.name))]

    found = {}
    for x, name in ((x, str(name)) for x, name in given.items() if name is not None):
        found[x] = named(name, counts_among(alike(name, table)) or table)
    for x in (x for x in labels if x not in given):
        free = [c for c in table if c not in found.values() and c.name not in {*labels} - {x}]
        either = dict.fromkeys(alike(x, free) + alike(labels[x], free))
        same = [c for c in free if c.name == x] or counts_among(list(either))
        if len(same) > 1:
            raise ValueError(
                f"Any of {listed(same)} could be counts of {x}: "
                f"choose one, as in columns={{{x!r}: ...}}."
            )
        if same:
            found[x] = same[0]
    if found:
        return {x: found[x] for x in labels if x in found}
    others = [c for c in table if c is not clock]
    choices = [c for c in others if _may_be_counts(c)] or others
    if len(labels) == len(choices) == 1 and not given:
        return dict.fromkeys(labels, choices[0])
    meanings = ", ".join(x if x == label else f"{x} ({label})" for x, label in labels.items())
    blanks = ", ".join(f"{x!r}: ..." for x in labels)
    raise ValueError(
        f"No column is named after {meanings}: say which of {listed(choices)} counts "
        f"{'each' if len(labels) > 1 else 'it'}, as in columns={{{blanks}}}."
    )
