"""Dates and durations, as seconds; and those seconds as the times of a table."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from functools import partial
from itertools import groupby

import numpy as np

from .cells import Cell, seconds

DAY = 86400
UNITS = {"days": DAY, "years": 365.25 * DAY, "weeks": 7 * DAY, "hours": 3600, "minutes": 60}

_EPOCH = datetime(1970, 1, 1)
_DAYS = ["%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y", "%d.%m.%Y"]
_DAYS += ["%Y/%m/%d", "%Y.%m.%d", "%Y-%m-%d"]
_DAYS += [
    form.replace("%b", month)
    for form in ("%d %b %Y", "%d-%b-%Y", "%b %d, %Y", "%b %d %Y", "%b %Y", "%b-%Y")
    for month in ("%b", "%B")
]
_HOURS = ["", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"]


def durations(column: list[Cell]) -> np.ndarray:
    """The seconds in cells that are not gaps. A bare 0 is the same in any unit."""
    for cell in column:
        if cell.kind != "duration" and cell.value not in (0, "0"):
            raise cell.refuse("in a column of durations: write each as in 36:00, for 36 hours")
    return np.array([seconds(cell.value) or 0 if cell.kind == "duration" else 0 for cell in column])


def dates(column: list[Cell], form: str | None, doubts: list[str]) -> np.ndarray:
    """The seconds since 1970 in cells that are not gaps, read in the one way that suits all."""
    typed = [cell for cell in column if not isinstance(cell.value, date)]
    read = iter(_typed(typed, form, doubts) if typed else ())
    moments = (cell.value if isinstance(cell.value, date) else next(read) for cell in column)
    return np.array([_since_1970(moment) for moment in moments])


def _since_1970(moment: date) -> float:
    moment = datetime.fromisoformat(moment.isoformat())  # of a date, or of pandas' Timestamp
    return (moment - _EPOCH.replace(tzinfo=UTC if moment.tzinfo else None)).total_seconds()


def _typed(cells: list[Cell], form: str | None, doubts: list[str]) -> list[datetime]:
    texts = [str(cell.value) for cell in cells]
    readings = {day: _reading(texts, day) for day in ([form] if form else _DAYS)}
    winters = all(t[:4].isdecimal() and t[5:] == f"{int(t[:4]) + 1}"[2:] for t in texts)  # 1900-01
    if not (form or winters):
        readings = {"ISO": _until_failure(texts, _iso)} | readings
    best, *others = sorted(readings, key=lambda day: -len(readings[day]))
    if len(readings[best]) < len(cells):
        cell = cells[len(readings[best])]
        short = not form and cell.kind == "date" and not re.search(r"\d{4}", str(cell.value))
        raise cell.refuse(
            f"{'whose year has only two digits' if short else 'which cannot be read as a date'}: "
            "write every date as in 2024-03-31, or give read_counts their form with date_format=, "
            f"in which %d is the day, %m the month and {'%y' if short else '%Y'} the year"
        )
    for other in (day for day in others if len(readings[day]) == len(cells)):
        for cell, one, another in zip(cells, readings[best], readings[other], strict=True):
            if one != another:
                raise cell.refuse(
                    "in which the day or the month may come first: give read_counts "
                    f"date_format={best!r} if it is the day, or date_format={other!r} if the month"
                )
    return _in_their_centuries(cells, readings[best], doubts) if "%y" in best else readings[best]


def _until_failure(texts: list[str], read: Callable[[str], datetime]) -> list[datetime]:
    found = []
    for text in texts:
        try:
            found.append(read(text))
        except (ValueError, re.error):
            break
    return found


def _reading(texts: list[str], day: str) -> list[datetime]:
    hours = [""] if "%H" in day or "%I" in day else _HOURS
    return _until_failure(texts, partial(_in_form, [day + hour for hour in hours]))


def _in_form(forms: list[str], text: str) -> datetime:
    for form in forms:
        try:
            return datetime.strptime(text, form)
        except ValueError:
            continue
    raise ValueError(text)


def _iso(text: str) -> datetime:
    if not re.match(r"\d{4}-\d", text):
        raise ValueError(text)
    padded = re.sub(r"(?<=[- T])(\d)(?!\d)", r"0\1", text.upper())
    return datetime.fromisoformat(padded + "-01" * (len(padded) == 7))


def _in_their_centuries(
    cells: list[Cell], moments: list[datetime], doubts: list[str]
) -> list[datetime]:
    """Years of two digits, as the shortest record that keeps the rows in order, and as the latest
    that has ended. Rows in no order may span 50 years."""
    years = np.array([year for year, _ in groupby(moment.year % 100 for moment in moments)])
    records = []
    for first in np.unique(years).tolist():
        since = (years - first) % 100
        records.append((len(set(np.sign(np.diff(since)))) > 1, int(since.max()), first))
    disordered, span, first = min(records)
    if disordered and span > 50:
        raise cells[0].refuse("whose century cannot be told: write the years in full")
    start = first + (date.today().year - span - first) // 100 * 100
    if start < 2000:
        doubts.append(
            f"The years of two digits are taken to run from {start} to {start + span}: "
            "if they do not, write them in full."
        )
    try:
        return [m.replace(year=start + (m.year - first) % 100) for m in moments]
    except ValueError:  # 29 February 1900
        raise cells[0].refuse("whose century cannot be told: write the years in full") from None


def elapsed(moments: np.ndarray, unit: str) -> tuple[np.ndarray, str]:
    """Dates as the time since the first, or as calendar years; and words that say which."""
    if unit == "years":
        year = np.floor(moments).astype("datetime64[s]").astype("datetime64[Y]")
        start, end = ((year + k).astype("datetime64[s]").astype(float) for k in (0, 1))
        with np.errstate(invalid="ignore"):
            return 1970 + year.astype(float) + (moments - start) / (end - start), "calendar years"
    first = np.nanmin(moments)
    day = (_EPOCH + timedelta(seconds=first)).isoformat(" ", "minutes").removesuffix(" 00:00")
    return (moments - first) / UNITS[unit], f"{unit} from {day}"
