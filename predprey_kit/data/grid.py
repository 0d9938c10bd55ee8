"""A file as rows of cells, whatever its format, encoding and separator."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ..systems.inputs import shown
from .cells import RESAVE, Cell, kind_of
from .workbook import is_workbook, read_sheet

MAX_BYTES = 2_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Between spaces, a field keeps its quotation, its units in brackets or its time of day.
_FIELD = re.compile(r'"([^"]*)"|(\S+(?: \([^)]*\)| \[[^]]*\]| \d\d?:\d\d\S*)?)')
_COMMENT = re.compile(r'\s*"?#(?!N/A|[A-Z/0]+[!?])')  # not a spreadsheet's #DIV/0!


class Row(NamedTuple):
    """A line's cells, without the empty ones. ``width`` counts those too, in a text file."""

    line: int
    cells: list[Cell]
    width: int = 0


class Grid(NamedTuple):
    """The rows and the comments that hold anything. A workbook has no ``separator``."""

    rows: list[Row]
    comments: list[Row]
    separator: str = ""
    guessed_encoding: bool = False


def read_grid(path: Path, sheet: str | None, encoding: str | None, doubts: list[str]) -> Grid:
    if not path.is_file():
        raise ValueError(
            f"There is no file {shown(str(path))}: check its name, and give its folder unless it "
            "lies beside the notebook."
        )
    if (size := path.stat().st_size) > MAX_BYTES:
        raise ValueError(
            f"The file has {size / 1e6:.3g} MB, over the limit of {MAX_BYTES / 1e6:g} MB: "
            "save only the rows and columns that you need."
        )
    content = path.read_bytes()
    if is_workbook(content):
        grid = Grid([], [])
        for line, cells in groupby(read_sheet(content, sheet, doubts), lambda cell: cell.line):
            row = Row(line, list(cells))
            remark = row.cells[0].column == 1 and _COMMENT.match(str(row.cells[0].value))
            (grid.comments if remark else grid.rows).append(row)
        return grid
    if sheet is not None:
        raise ValueError("A text file has no sheets: leave out sheet.")
    text, guessed = _decoded(content, encoding)
    lines = re.split(r"\r\n|\r|\n", text.rstrip("\x1a"))
    plain = ["" if _COMMENT.match(line) else line for line in lines]
    notes = [line.lstrip("# ") if _COMMENT.match(line) else "" for line in lines]
    sample = [line for line in plain if line.strip()]
    sample = sample[:: 1 + len(sample) // 300]
    try:
        separator = max("\t;,| ", key=lambda separator: _digits_read(sample, separator))
        rows = _filled(_split(plain, separator))
        comments = _filled((n, f) for n, line in enumerate(notes, 1) for f in _one(line, separator))
    except csv.Error:
        raise ValueError(f"The file has a quotation that never ends: {RESAVE}.") from None
    for cell in (cell for row in rows for cell in row.cells if "\n" in cell.value):
        if _digits_read(cell.value.split("\n")[1:], separator):
            raise cell.refuse("a quotation that runs on over rows of counts: close it")
    return Grid(rows, comments, separator, guessed)


def _decoded(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page was a guess."""
    known = encoding or next((e for mark, e in _MARKS.items() if content.startswith(mark)), None)
    if not known and content.count(0) > len(content) / 4:
        known = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(known or "utf-8").lstrip("\ufeff"), False
    except (UnicodeError, LookupError, TypeError):
        if encoding:
            raise ValueError(
                f"The file cannot be read as {shown(encoding)}: "
                "give another encoding, such as 'cp1250', or none."
            ) from None
        text, guessed = content.decode("cp1252", "replace"), True
    if re.search(r"[\x00-\x08]|\A\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise ValueError(f"The file is neither plain text nor an xlsx, xls or ods file: {RESAVE}.")
    return text, guessed


def _split(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [quoted or bare for quoted, bare in _FIELD.findall(line)]
        return
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    for fields in reader:
        yield number, fields
        number = reader.line_num + 1


def _one(line: str, separator: str) -> list[list[str]]:
    return [fields for _, fields in _split([line], separator)] if line else []


def _digits_read(lines: list[str], separator: str) -> int:
    """How many digits this separator leaves in numbers and dates."""
    rows = [fields for line in lines for fields in _one(line, separator) if len(fields) > 1]
    values = [f for row in rows for f in row if f and kind_of(f.strip()) not in ("gap", "word")]
    return sum(map(str.isdigit, "".join(values)))


def _filled(lines: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows = (
        Row(
            line,
            [Cell(f.strip(), line, i) for i, f in enumerate(fields, 1) if f.strip()],
            len(fields),
        )
        for line, fields in lines
    )
    return [row for row in rows if row.cells]
