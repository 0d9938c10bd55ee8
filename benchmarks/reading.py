"""Reading counts: ten times the rows, and a stray cell far from the table."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import openpyxl
from common import Row, entry, race

import predprey_kit as pk

ROWS = 1000


def wide(rows: int, end: str = "") -> str:
    return f"day,prey,predator{end}\n" + "".join(f"{i},{i}.5,{i}.25\n" for i in range(rows))


def long(rows: int) -> str:
    lines = (f"{i // 2},{('prey', 'predator')[i % 2]},{i}.5\n" for i in range(rows))
    return "day,species,count\n" + "".join(lines)


def workbook(rows: int, stray: str = "") -> openpyxl.Workbook:
    book = openpyxl.Workbook()
    for row in [("day", "prey", "predator"), *((i, i + 0.5, i + 0.25) for i in range(rows))]:
        book.active.append(row)
    if stray:
        book.active[stray] = "stray"
    return book


FILES = {
    "CSV": wide,
    "CSV whose header ends in 16,000 commas": partial(wide, end="," * 16_000),
    "long CSV": long,
    "xlsx": workbook,
    "xlsx with a word in XFD1": partial(workbook, stray="XFD1"),
    "xlsx with a word in XFD1048576": partial(workbook, stray="XFD1048576"),
}


def read(path: Path, times: int) -> None:
    for _ in range(times):
        pk.read_counts(path)


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for name, make in FILES.items():
            paths = [Path(folder, "small"), Path(folder, "large")]
            for path, made in zip(paths, (make(ROWS), make(10 * ROWS)), strict=True):
                path.write_text(made) if isinstance(made, str) else made.save(path)
            # Ten small readings in a turn meet as much load and garbage collection as one large.
            ten, many = race(partial(read, paths[0], 10), partial(read, paths[1], 1), rounds=3)
            few = ten / 10
            work = f"reading {10 * ROWS:,} rows of {name}"
            yield Row(work, entry(many), f"{ROWS:,} rows", entry(few), many / few, cost=True)
