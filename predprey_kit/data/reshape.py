"""Tables of other shapes, brought to one column of times and a column for each species."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from math import isnan

import numpy as np

from ..systems.inputs import shown
from . import names
from .cells import MAX_CELLS
from .columns import Column, groups, in_order, listed, named, tells_apart
from .dates import DAY

_CODE = re.compile(r".|[IVX]+|.*\d.*")  # as replicates are labelled: A, II, F3


def reshaped(
    columns: list[Column],
    notes: list[str],
    doubts: list[str],
    *,
    time: str | None = None,
    species: str | None = None,
    wanted: Collection[str] = (),
) -> list[Column]:
    """The table with each name used once. ``wanted`` are the names that a fit will look for."""
    columns = _with_times_of_day(columns, doubts)
    columns = _on_one_clock(_with_own_errors(columns), time, notes)
    for name, count in Counter(column.name for column in columns).items():
        if count > 1:
            mend = "put each just before its counts" if names.of_time(name) else "rename one"
            raise ValueError(f"{count} columns are named {shown(name)}: {mend}.")
    if time is None:
        _check_unread_time(columns)
    clock = _clock(columns) if time is None else named(time, columns)
    if clock is None:
        return columns
    others = [column for column in columns if column is not clock]
    if species is not None:
        keys = [named(species, others)]
    else:
        keys = _species(clock, others, {names.bare(name) for name in wanted}, doubts)
    if not keys:
        return columns
    rivals = [c for c in others if c not in keys and _clock([c]) and not names.of_errors(c.name)]
    if time is None and not clock.is_time and clock is not columns[0] and rivals:
        raise ValueError(
            f"Any of {listed([clock, *rivals])} could be the time: call the right one 'time'."
        )
    return _widened(columns, clock, keys, notes)


def _with_times_of_day(columns: list[Column], doubts: list[str]) -> list[Column]:
    """Dates, with the times of day from the next column."""
    found = columns[:1]
    for hours in columns[1:]:
        days = found[-1]
        if (
            (days.kind, hours.kind) == ("date", "duration")
            and names.words(hours.name) in (["time"], ["time", "of", "day"], ["hour"], ["clock"])
            and not (days.values % DAY > 0).any()
            and (hours.values[~np.isnan(days.values)] < DAY).all()
        ):
            found[-1] = replace(days, values=days.values + hours.values)
            doubts.append(
                f"{shown(hours.name)} is added to {shown(days.name)}, as the time of day."
            )
        else:
            found.append(hours)
    return found


def _with_own_errors(columns: list[Column]) -> list[Column]:
    """Columns that are all called "se", named after the counts that each follows."""
    uses = Counter(column.name for column in columns)
    return columns[:1] + [
        replace(c, name=f"{before.name} {c.name}")
        if uses[c.name] > 1 and names.of_errors(c.name)
        else c
        for before, c in zip(columns, columns[1:], strict=False)
    ]


def _check_unread_time(columns: list[Column]) -> None:
    """Words where the times belong, such as "spring 1990", must not let another column stand in."""
    if not any(column.is_time for column in columns):
        for c in (c for c in columns if c.kind == "label" and not names.of_labels(c.name)):
            dated = names.time_words(c.labels[0]) or re.search(r"\b\d{4}\b", c.labels[0])
            once = c.distinct == len(c.values)
            if names.of_time(c.name) or (c is columns[0] and c.distinct > 1 and (once or dated)):
                c.numbers()


def _clock(columns: list[Column]) -> Column | None:
    """The column by which a long table's rows would be lined up."""
    plain = [c for c in columns if not (c.is_label or c.is_constant or names.of_species(c.name))]
    timed = [c for c in plain if c.is_time] or [c for c in plain if not names.of_counts(c.name)]
    return timed[0] if timed else None


def _lined_up(group: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """The new row of each old one. A group's first rows of each owner meet, then its second."""
    seen: Counter[tuple[int, int]] = Counter()
    rows: dict[tuple[int, int], int] = {}
    found = []
    for pair in zip(group.tolist(), owner.tolist(), strict=True):
        seen[pair] += 1
        found.append(rows.setdefault((pair[0], seen[pair]), len(rows)))
    return np.array(found, int)


def _by_time(rows: np.ndarray, times: np.ndarray) -> np.ndarray:
    first = np.unique(rows, return_index=True)[1]
    return np.argsort(np.argsort(times[first], kind="stable"))[rows]


def _moved(column: Column, rows: np.ndarray, taken: np.ndarray | slice = slice(None)) -> Column:
    values = np.full(rows.max(initial=-1) + 1, np.nan)
    filled = ~np.isnan(column.values[taken])
    values[rows[taken][filled]] = column.values[taken][filled]
    return replace(column, values=values)


def _check_size(rows: np.ndarray, columns: int) -> None:
    if (rows.max(initial=0) + 1) * columns > 10 * MAX_CELLS:
        raise ValueError(
            f"With a column for each species, the table would have {columns} columns and too many "
            "cells: keep only the species that you need."
        )


def _is_own_time(column: Column, counts: Column, first: Column) -> bool:
    """Whether a column is named as the first is, but for a number or the name of its counts."""
    stem = names.time_words(column.name)
    if counts.is_time or (stem and stem == names.time_words(counts.name)):
        return False
    if not stem or stem != names.time_words(first.name):
        return column.name == first.name
    own, firsts, theirs = (
        {word[:4] for word in re.findall(r"[^\W\d_]+", names.spaced(c.name).casefold())}
        for c in (column, first, counts)
    )
    return own - theirs <= firsts


def _on_one_clock(columns: list[Column], time: str | None, notes: list[str]) -> list[Column]:
    """Blocks that each begin with their own times, as in day, rotifers, day, algae."""
    plain = [c for c in columns if not c.is_label and not (c.is_constant and not c.is_time)]
    pairs = zip(columns, columns[1:], strict=False)
    clocks = [c for c, after in pairs if c in plain and _is_own_time(c, after, plain[0])]
    if len(clocks) < 2 or clocks[0] is not plain[0]:
        return columns
    times = np.concatenate([clock.numbers() for clock in clocks])
    if len({clock.kind for clock in clocks}) > 1:
        raise ValueError(
            f"The times in {listed(clocks)} are not of one kind: "
            "make them all numbers, all dates or all durations."
        )
    starts, length = [columns.index(clock) for clock in clocks], len(clocks[0].values)
    blocks = [columns[a + 1 : b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    blocks[0] = columns[: starts[0]] + blocks[0]
    for clock, block in zip(clocks, blocks, strict=True):
        for column in (column for column in block if not column.is_label):
            for row in np.flatnonzero(np.isnan(clock.values) & ~np.isnan(column.values))[:1]:
                raise ValueError(
                    f"Row {row + 1} of {shown(column.name)} has no {shown(clock.name)}: fill it in."
                )
    kept = np.flatnonzero(~np.isnan(times))
    owner = kept // length
    stem = clocks[0].name
    if any(clock.name == time for clock in clocks):
        stem = str(time)
    elif not names.of_time(stem) and len({clock.name for clock in clocks}) > 1:
        stem = " ".join(names.time_words(stem)) or stem
    clock = replace(clocks[0], name=stem, values=times[kept])
    rows = _lined_up(groups(clock), owner)
    if not any(map(_starts_again, (clock.values for clock in clocks))):
        rows = _by_time(rows, clock.values)
    _check_size(rows, len(columns))
    notes.append(f"The columns of times, {listed(clocks)}, are merged: each count keeps its own.")
    return [_moved(clock, rows)] + [
        _moved(replace(column, values=column.values[kept % length]), rows, owner == i)
        for i, block in enumerate(blocks)
        for column in block
    ]


def _starts_again(times: np.ndarray) -> bool:
    """As months 11, 12, 1, 2 do. Such rows are left unsorted, so that a fit asks about them."""
    times = times[~np.isnan(times)]
    return len(times) > 3 and (np.diff(times) < 0).sum() == 1 and times[-1] < times[0]


def _species(
    clock: Column, others: list[Column], wanted: set[str], doubts: list[str]
) -> list[Column]:
    """The columns that say what each row counts, if the table is long."""
    values = [c for c in others if not (c.is_label or c.is_time or names.of_errors(c.name))]
    labels = [c for c in others if c.kind == "label" and not names.of_labels(c.name)]
    labels = [c for c in labels if c.distinct < len(c.values)]
    coded = [c for c in values if names.of_species(c.name) and tells_apart(c, clock)]
    coded = [c for c in coded if 2 * c.distinct <= len(c.values) and not (c.values % 1 > 0).any()]
    if not (values := [c for c in values if c not in coded]):
        return []
    sure = [c for c in labels if names.of_species(c.name)] + coded
    is_wide = any(names.bare(c.name) in wanted and not names.of_counts(c.name) for c in values)
    labels = [c for c in labels if c.distinct > 1 and not names.of_time(c.name)]
    if not is_wide:
        # Under a name such as "sample", two words must be the model's, and be more than A and B.
        known = {c: wanted & set(map(names.bare, c.labels)) for c in others if c.kind == "label"}
        spelt = [c for c in known if sum(len(word) > 2 for word in known[c]) > 1]
        sure = [c for c in known if c in spelt or (c in labels and known[c])][:1] + sure
    sure += [c for c in labels if names.of_classes(c.name) and tells_apart(c, clock)]
    keys: list[Column] = []
    for column in (column for column in sure if not column.is_constant):
        if not keys or len(set(groups(column, *keys))) > len(set(groups(*keys))):
            keys.append(column)
    if keys or sure:
        return keys or sure[:1]
    # Under any other name, words that tell apart the rows of one time are taken for species.
    unspecific = any(names.of_counts(c.name) for c in values)
    if is_wide or not (unspecific or sum(not c.is_constant for c in values) == 1):
        return []
    likely = [
        c
        for c in labels
        if not np.isnan(c.values).any()
        and (unspecific or not all(map(_CODE.fullmatch, c.labels)))
        and (tells_apart(c, clock) or (in_order(clock, c) and not in_order(clock)))
    ]
    if any(tells_apart(c, likely[0]) or tells_apart(likely[0], c) for c in likely[1:]):
        raise ValueError(
            f"Any of {listed(likely)} could name the species: call the right one 'species', "
            "or name it, as in pk.read_counts(path, species=...)."
        )
    for column in likely[:1]:
        doubts.append(
            f"{shown(column.name)} is taken to name the species: "
            "if it names repeated counts of one, call it 'replicate'."
        )
    return likely[:1]


def _owners(keys: list[Column], values: list[Column]) -> tuple[np.ndarray, list[str]]:
    """The number of each row's species, or -1 if it has none; and their names."""
    counted = np.any([~np.isnan(column.values) for column in values], axis=0)
    found: dict[str, tuple[int, str]] = {}
    owners = np.full(len(counted), -1)
    for row, codes in enumerate(zip(*(key.values.tolist() for key in keys), strict=True)):
        pairs = [(key, code) for key, code in zip(keys, codes, strict=True) if not isnan(code)]
        if isnan(codes[0]):
            if counted[row]:
                raise ValueError(
                    f"Row {row + 1} of the counts has no {shown(keys[0].name)}: "
                    "fill it in, or remove the row."
                )
            continue
        name = " ".join(k.labels[int(v)] if k.labels else f"{k.name} {v:.15g}" for k, v in pairs)
        spelt = names.spelling(name)
        owners[row] = found.setdefault(spelt, (len(found), " ".join(name.split())))[0]
    return owners, [name for _, name in found.values()]


def _widened(
    columns: list[Column], clock: Column, keys: list[Column], notes: list[str]
) -> list[Column]:
    """A long table with a column for each species, and a row for each time and replicate."""
    others = [c for c in columns if c is not clock and c not in keys]
    values = [c for c in others if not (c.is_label or c.is_time)]
    for key in (key for key in keys if key.kind == "faulty"):
        key.numbers()
    if all(key.is_constant for key in keys) and keys[0].labels:
        return [replace(c, species=keys[0].labels[0]) if c in values else c for c in columns]
    if not values:
        raise ValueError(f"The table has no counts beside {listed(keys)}: add a column of them.")
    clock.numbers()
    owner, species = _owners(keys, values)
    repeats = [c for c in others if c.is_time]
    for column in sorted((c for c in others if c.is_label), key=lambda c: c.distinct):
        if tells_apart(column, clock, *keys, *repeats):
            repeats.append(column)
    kept = owner >= 0
    rows = np.zeros(len(owner), int)
    rows[kept] = _lined_up(groups(clock, *repeats)[kept], owner[kept])
    shuffled = clock.is_time and not _starts_again(clock.values[owner == 0])
    if shuffled or in_order(clock, *keys, *repeats):
        rows[kept] = _by_time(rows[kept], clock.values[kept])
    _check_size(rows, len(species) * len(values))

    def is_shared(column: Column) -> bool:
        """As a temperature is, which the species' rows of one time agree on."""
        if names.of_counts(column.name) or names.of_errors(column.name) or column.fault:
            return False
        met = rows[kept & ~np.isnan(column.values)]
        row = Column("", rows.astype(float))
        return column.is_constant or (len(set(met)) < len(met) and not tells_apart(column, row))

    own = [c for c in values if not is_shared(c)]
    if all(names.of_errors(c.name) for c in own):
        own = values
    counts = [c for c in own if not names.of_errors(c.name)] or own
    counts = [c for c in counts if names.of_counts(c.name)] or counts
    found = [_moved(clock, rows, kept)]
    for i, name in enumerate(species):
        for column in own:
            title = name if [column] == counts else f"{name} {column.name}"
            found.append(replace(_moved(column, rows, owner == i), name=title, species=name))
    found += [_moved(column, rows, kept) for column in others if column not in own]
    for name, count in Counter(column.name for column in found).items():
        if count > 1:
            raise ValueError(f"{shown(name)} names both a species and a column: rename one.")
    notes.append(f"The table is long, so {listed(keys)} divides {listed(own)} into columns.")
    return found
