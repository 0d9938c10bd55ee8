"""What a cell holds, and numbers and gaps as people write them."""

import re
from datetime import date, timedelta
from typing import Any

import numpy as np

from ..systems.inputs import shown

MAX_CELLS = 1_000_000
RESAVE = "save the counts alone as CSV or xlsx"

_GAPS = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d.", "missing"}
_GAPS |= {"-", "--", "–", "—", ".", "?"}
_TYPESET = str.maketrans("−－．，\xa0\u2009\u202f０１２３４５６７８９", "--.,   0123456789")
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{other} '’]\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}|\d{{4}}-\d\d"
    rf"|(\d\d?[- ])?{_MONTH}[- ](\d\d?,? )?\d{{2,4}})"
    r"([ T]\d\d?:\d\d[\d:.]* ?([ap]m|z|[+-][\d:]+)?)?",
    re.IGNORECASE,
)
# Days, hours, minutes and seconds: as in 36:00 and "1 days 12:00:00", or as in PT36H00M00S.
_DURATIONS = (
    re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"),
    re.compile(r"(\d+) days?()()()"),
    re.compile(r"P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?"),
)
ERROR = re.compile(r"#[A-Z/0_]+[!?]|Err:\d+")  # a spreadsheet's, such as #DIV/0!


class Formula(str):
    """A formula whose result the workbook does not hold."""


class Cell:
    """Text, or a spreadsheet's own number, date or duration. Lines and columns count from 1,
    except that a DataFrame's column goes by its name."""

    __slots__ = ("value", "line", "column", "kind")

    def __init__(self, value: Any, line: int, column: Any) -> None:
        self.value, self.line, self.column, self.kind = value, line, column, kind_of(value)

    def __str__(self) -> str:
        if isinstance(self.column, str):
            return f"row {self.line} of {shown(self.column)} holds {shown(str(self.value))}"
        return f"line {self.line}, column {self.column} holds {shown(str(self.value))}"

    def refuse(self, why: str) -> ValueError:
        if isinstance(self.value, Formula):
            why = (
                "a formula that was never calculated: open the file in a spreadsheet, "
                "recalculate it (in LibreOffice, with Ctrl+Shift+F9) and save it"
            )
        return ValueError(f"{str(self)[0].upper()}{str(self)[1:]}, {why}.")


def kind_of(value: Any) -> str:
    """One of "gap", "number", "date", "duration" and "word"."""
    if isinstance(value, date | timedelta):
        return "date" if isinstance(value, date) else "duration"
    if not isinstance(value, str) or isinstance(value, Formula):
        return "number"
    if value.lower() in _GAPS:
        return "gap"
    if any(form.fullmatch(value.translate(_TYPESET)) for form in _NUMBER.values()):
        return "number"
    if _DATE.fullmatch(value):
        return "date"
    return "word" if seconds(value) is None else "duration"


def seconds(value: str | timedelta) -> float | None:
    """The length of a duration."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    for found in filter(None, (form.fullmatch(value) for form in _DURATIONS)):
        days, hours, minutes, rest = (float(part or 0) for part in found.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + rest
    return None


def _number(value: Any, mark: str) -> float | None:
    if not isinstance(value, str):
        return float(value)
    text = value.translate(_TYPESET)
    if not _NUMBER[mark].fullmatch(text):
        return None
    return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))


def decimal_mark(columns: list[list[Cell]], separator: str) -> str:
    """The mark that the table's own numbers prove. 1,234 alone proves neither."""
    proof: dict[str, Cell] = {}
    doubtful = []
    for column in columns:
        texts = [cell for cell in column if isinstance(cell.value, str) and cell.kind == "number"]
        for cell in texts:
            point, comma = _number(cell.value, "."), _number(cell.value, ",")
            if point is None or comma is None:
                proof.setdefault("," if point is None else ".", cell)
            elif point != comma and (separator != "," or "," in cell.value.translate(_TYPESET)):
                doubtful.append(cell)
    if len(proof) == 2:
        first, second = sorted(proof.values(), key=lambda cell: (cell.line, cell.column))
        raise second.refuse(f"but {first}: use one decimal mark throughout")
    if doubtful and not proof:
        raise doubtful[0].refuse(
            "in which the mark may set off decimals or thousands: "
            "give read_counts the decimal mark, as decimal='.' or decimal=','"
        )
    return next(iter(proof), ".")


def numbers(column: list[Cell], mark: str | None) -> np.ndarray:
    """The numbers in cells that are not gaps. With no ``mark``, as in a DataFrame, a comma could
    be either, and is refused."""
    found = np.empty(len(column))
    for i, cell in enumerate(column):
        readable = cell.kind == "number" and (mark or "," not in str(cell.value))
        number = _number(cell.value, mark or ".") if readable else None
        if number is None or not np.isfinite(number):
            raise cell.refuse(
                "which is not a number: correct it, leave it blank for a gap, "
                "or begin the line with # to skip it"
                if mark
                else "which is not a number: correct it, or read the file with pk.read_counts"
            )
        found[i] = number
    return found
