"""Where the names and the counts lie among a file's rows."""

import re
from collections import Counter

from ..systems.inputs import shown
from .cells import MAX_CELLS, Cell
from .columns import FIGURE, kind_of_column
from .grid import Grid, Row
from .names import of_errors, time_words

_UNIT = re.compile(
    r"[(\[].*[)\]]|units?\b.*|%|((thousand|million|individual|cell|number)s?|ind\.?|no\.?|n)?"
    r"( ?per .*| ?/.*| of .*)?|(year|month|week|day|hour|minute)s|[dhs]|yr|min|[mk]?[gl]",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
_VALUES = ("number", "date", "duration")

Named = tuple[str, dict[int, Cell]]  # a column's name, and by row its cells that are not gaps


def lay_out(
    grid: Grid, header: int | None, notes: list[str], doubts: list[str]
) -> tuple[list[Named], int]:
    """The columns, and the number of rows."""
    grid = _without_strays(grid, doubts)
    heading, body = _parts(grid, header, doubts)
    read = {heading.line, *(row.line for row in body)}
    if skipped := sorted({row.line for row in grid.rows + grid.comments} - read):
        notes.append(f"Lines of the file skipped as headings, comments or empty: {_few(skipped)}.")
    columns = _columns(grid, heading, body, doubts)
    if len(columns) * len(body) > 10 * MAX_CELLS:
        raise ValueError(
            f"The table has {len(body)} rows and {len(columns)} columns, which is too many: "
            "save only those that you need."
        )
    return columns, len(body)


def _few(lines: list[int]) -> str:
    return ", ".join(map(str, lines[:10])) + " and more" * (len(lines) > 10)


def _count(row: Row, *kinds: str) -> int:
    return sum(cell.kind in kinds for cell in row.cells)


def _without_strays(grid: Grid, doubts: list[str]) -> Grid:
    """A stray is alone in its column, beyond an empty one to the right of the table."""
    uses = Counter(cell.column for row in grid.rows for cell in row.cells)
    edge = max((column for column, count in uses.items() if count > 1), default=0)
    while edge + 1 in uses:
        edge += 1
    strays = [cell for row in grid.rows for cell in row.cells if cell.column > edge]
    if not (strays and edge):
        return grid
    more = f", with {len(strays) - 1} more" * (len(strays) > 1)
    doubts.append(str(strays[0].refuse(f"which lies apart from the table and is left out{more}")))
    rows = [row._replace(cells=[c for c in row.cells if c.column <= edge]) for row in grid.rows]
    return grid._replace(rows=[row for row in rows if row.cells])


def _parts(grid: Grid, header: int | None, doubts: list[str]) -> tuple[Row, list[Row]]:
    """The row of names and the rows of counts."""
    rows = [r for r in grid.rows if r.line > (header or 0) and _count(r, "gap") < len(r.cells)]
    values = [_count(row, *_VALUES) for row in rows]
    if not any(values):
        raise ValueError("The file has no rows of numbers: it needs times and counts, in columns.")
    first = next((i for i, count in enumerate(values) if count > 1), len(rows) - 1)
    while first and values[first - 1]:
        first -= 1
    above, body = rows[:first], rows[first:]
    below = []
    while _is_remark(body[-1]) and len(body) > 1:
        below.append(body.pop().line)
    if below:
        lines, verb = ("Lines", "are") if below[1:] else ("Line", "is")
        doubts.append(f"{lines} {_few(below[::-1])}, below the counts, {verb} left out.")
    if header is None:
        heading = _heading(grid, above, body, doubts)
    elif given := [row for row in grid.rows + grid.comments if row.line == header]:
        heading = given[0]
    else:
        raise ValueError(f"Line {header} is empty: give as header the line of the columns' names.")
    for cell in (cell for row in above if row.line > heading.line for cell in row.cells):
        if re.search(r"\d", str(cell.value)) and not _UNIT.fullmatch(str(cell.value)):
            raise cell.refuse("neither a number nor a unit: correct it, or begin the line with #")
    return heading, body


def _is_remark(row: Row) -> bool:
    """Whether a last row is a total, or words that cannot be counts gone wrong."""
    texts = [str(cell.value) for cell in row.cells]
    wordy = _count(row, "word") == len(texts) and not any(map(FIGURE.fullmatch, texts))
    return wordy or bool(_TOTAL.fullmatch(texts[0]))


def _heading(grid: Grid, above: list[Row], body: list[Row], doubts: list[str]) -> Row:
    """Of the rows of words over the counts, the one most like names; the lowest, if several are.
    The last comment serves where none of them names enough columns."""
    needed = {cell.column for row in body for cell in row.cells if cell.kind in _VALUES}
    last = max((i for i, row in enumerate(above) if _count(row, *_VALUES)), default=-1)
    rows = [row for row in above[last + 1 :] if _count(row, "word")][-20:]
    remarks = [row for row in grid.comments if row.line < body[0].line][-1:]
    remarks = [row for row in remarks if not _count(row, *_VALUES)]
    if not rows + remarks:
        cell = body[0].cells[0]
        raise cell.refuse(
            "and no line of names comes before it: add one, or give read_counts the number of the "
            "line that names the columns, with header="
        )

    def faults(row: Row) -> tuple[int, ...]:
        names = [cell.value for cell in row.cells if cell.kind == "word"]
        ragged = grid.separator == " " and row.width != body[0].width
        unnamed = len(needed - {1} - {cell.column for cell in row.cells})
        aloof = row in remarks or rows[-1].line - row.line >= len(rows) - rows.index(row)
        repeated = len(set(names)) < len(names) and len(set(names[1:])) < len(names[1:])
        units = all(map(_UNIT.fullmatch, names[1:])) or repeated
        indented = row.cells[0].column > 1
        return all(map(FIGURE.fullmatch, names)), ragged, unnamed, aloof, indented, units

    best, *others = sorted([*reversed(rows), *remarks], key=faults)
    if others and others[0] in rows and faults(others[0]) == faults(best):
        doubts.append(
            f"The columns take their names from line {best.line}: if line {others[0].line} "
            f"has them, give read_counts header={others[0].line}."
        )
    return best


def _names(grid: Grid, heading: Row) -> dict[int, str]:
    """The names by column. One that is repeated takes on the heading over it, if there is one."""
    names = {cell.column: " ".join(str(cell.value).split()) for cell in heading.cells}
    over = {c.column: c.value for r in grid.rows if r.line == heading.line - 1 for c in r.cells}
    uses, first, group, taken = Counter(names.values()), heading.cells[0], "", set()
    for cell in heading.cells:
        name, group = names[cell.column], over.get(cell.column, group)
        if uses[name] > 1 and name != names[first.column] and not time_words(name):
            names[cell.column] = name = f"{group} {name}".strip() if len(over) > 1 else name
            if name in taken and not of_errors(name):
                raise cell.refuse("which names an earlier column too: rename one")
            taken.add(name)
    return names


def _columns(grid: Grid, heading: Row, body: list[Row], doubts: list[str]) -> list[Named]:
    names = _names(grid, heading)
    filled: dict[int, dict[int, Cell]] = {column: {} for column in names}
    for i, row in enumerate(body):
        for cell in row.cells:
            if cell.kind != "gap":
                filled.setdefault(cell.column, {})[i] = cell
    for row in (row for row in body if grid.separator == " " and row.width != heading.width):
        raise ValueError(  # between spaces, any of the cells could be the missing one
            f"Line {row.line} has {row.width} cells, but line {heading.line} names "
            f"{heading.width}: write NA in each gap, and quote any name with a space."
        )
    columns, last = [], 0
    for i, cells in sorted(filled.items()):
        found = list(cells.values())
        is_words = kind_of_column(names.get(i, ""), found) == "label"
        if i in names:
            columns.append((names[i], cells))
            last = last if is_words else i
        elif is_words:
            columns.append((f"column {i}", cells))
        elif i == 1 and _is_numbering(found, len(body)):
            doubts.append("Column 1 holds the rows' numbers, and is left out.")
        else:
            commas = ", or use semicolons between numbers with decimal commas"
            mend = f"add one{commas * (grid.separator == ',')}"
            raise found[0].refuse(f"but line {heading.line} gives it no name: {mend}")
    if short := [row.line for row in body if 0 < row.width < last]:
        doubts.append(
            f"Lines that end before the column {shown(names[last])} are taken to lack their last "
            f"cells, which are read as gaps: {_few(short)}."
        )
    return columns


def _is_numbering(cells: list[Cell], length: int) -> bool:
    texts = [str(cell.value) for cell in cells]
    return any(texts == [str(first + i) for i in range(length)] for first in (0, 1))
