"""A workbook's sheet as cells. python-calamine reads the values.

Left to itself, it gives an error such as #DIV/0! as an empty cell, says nothing of formulas, and
fills the whole rectangle out to the farthest cell, which can take all of the memory. So ``zipped``
and ``binary`` look through a file first.
"""

from bisect import bisect_right
from datetime import date, datetime, time, timedelta
from typing import Any

from ...systems.inputs import choose, shown
from ..cells import MAX_CELLS, RESAVE, Cell, Formula
from . import binary, zipped
from .sheet import Refusal, Sheet


def is_workbook(content: bytes) -> bool:
    return content.startswith((zipped.SIGNATURE, binary.SIGNATURE))


def read_sheet(content: bytes, name: str | None, doubts: list[str]) -> list[Cell]:
    """The filled cells, in order, of the named sheet or of the only one with numbers."""
    try:
        sheets = (zipped if content.startswith(zipped.SIGNATURE) else binary).read(content)
    except Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except BaseException as error:  # a damaged file can fail anywhere, and make Rust panic
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise ValueError(f"The file is not a readable xlsx, xls or ods file: {RESAVE}.") from error
    sheet = sheets[_chosen(sheets, name)]
    _mark_formulas(sheet, doubts)
    _fill_merged(sheet)
    clocks = {column for (_, column), value in sheet.values.items() if isinstance(value, time)}
    return [
        Cell(_tidy(value, column in clocks), line, column)
        for (line, column), value in sorted(sheet.values.items())
    ]


def _chosen(sheets: dict[str, Sheet], name: str | None) -> str:
    if name is not None:
        return name if isinstance(name, str) and name in sheets else choose(name, sheets, "sheet")
    if not sheets:
        raise ValueError(f"The workbook has no sheet of cells: {RESAVE}.")
    full = [
        title
        for title, sheet in sheets.items()
        if len({line for (line, _), v in sheet.values.items() if type(v) in (int, float)}) > 1
    ]
    if len(full) > 1:
        raise ValueError(
            f"The sheets {', '.join(map(shown, full))} all hold numbers: "
            "name one, as in pk.read_counts(path, sheet=...)."
        )
    return full[0] if full else max(sheets, key=lambda title: len(sheets[title].values))


def _mark_formulas(sheet: Sheet, doubts: list[str]) -> None:
    """A program that writes formulas, and cannot calculate them, saves no result or saves 0."""
    values, formulas = sheet.values, sheet.formulas
    calculated = {place[1] for place in formulas if values.get(place)}
    counted = {place[1] for place, value in values.items() if type(value) in (int, float)}
    zeros, gaps = [], []
    for place, formula in formulas.items():
        if place not in values and '""' in formula and place[1] in counted:
            gaps.append(place)  # its result may be that empty text
        elif place not in values or (sheet.stale and place[1] not in calculated):
            values[place] = Formula(formula)
        elif not calculated:
            zeros.append(place)
    for places, result in (gaps, "no result, and is read as a gap"), (zeros, "the result 0"):
        if places:
            (line, column), more = places[0], ", like others," * (len(places) > 1)
            doubts.append(
                f"The formula in line {line}, column {column}{more} has {result}: "
                "if that is wrong, recalculate the workbook and save it."
            )


def _fill_merged(sheet: Sheet) -> None:
    """A merged cell holds for each of its rows that has anything else in it."""
    lines = sorted({line for line, _ in sheet.values})
    room = MAX_CELLS
    for top, bottom, column in sheet.merged:
        if (top, column) in sheet.values:
            below = lines[bisect_right(lines, top) : bisect_right(lines, bottom)]
            if (room := room - len(below)) < 0:
                raise ValueError(f"The sheet has too many merged cells: {RESAVE}.")
            sheet.values.update({(line, column): sheet.values[top, column] for line in below})


def _tidy(value: Any, among_clocks: bool) -> Any:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if among_clocks and isinstance(value, date) and value.year in (1900, 1904):
        # Shown as a time of day, 36 hours comes as a date just after the workbook's day 0.
        since = datetime.fromisoformat(value.isoformat()) - datetime(value.year, 1, 1)
        return since + timedelta(days=(value.year == 1900) * (1 + (value.month > 2)))
    return value
