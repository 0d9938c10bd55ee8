"""xls, a stream of records inside a small file system.

The layouts are those of Microsoft's specifications [MS-XLS] and [MS-CFB].
"""

import io
from collections.abc import Iterator
from struct import unpack_from

from ..cells import MAX_CELLS
from .sheet import Refusal, Sheet

SIGNATURE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_FORMULA, _END, _PASSWORD, _SHEET, _NUMBERS, _BOOLEAN_OR_ERROR = 6, 10, 0x2F, 0x85, 0xBD, 0x205
_CELLS = {_FORMULA, _NUMBERS, _BOOLEAN_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 42: "#N/A"}
_LOCKED = "The workbook has a password: save a copy without one."


def read(content: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    stream = _stream(content)
    if any(kind == _PASSWORD for kind, _ in _records(stream, 0)):
        raise Refusal(_LOCKED)
    starts = [unpack_from("<I", body)[0] for kind, body in _records(stream, 0) if kind == _SHEET]
    sheets = [Sheet() for _ in starts]
    room = 5 * MAX_CELLS  # for the rectangles that calamine fills
    for start, sheet in zip(starts, sheets, strict=True):
        lines = columns = 0
        for kind, body in (record for record in _records(stream, start) if record[0] in _CELLS):
            line, column = (n + 1 for n in unpack_from("<HH", body))
            last = unpack_from("<H", body, len(body) - 2)[0] + 1 if kind == _NUMBERS else column
            lines, columns = max(lines, line), max(columns, last)
            result = body[6] if kind == _FORMULA and body[12:14] == b"\xff\xff" else None
            if kind == _FORMULA:  # result 3 is empty text, which is also what stands for none
                sheet.formulas[line, column] = '=...""' if result == 3 else "=..."
            if result == 2 or (kind == _BOOLEAN_OR_ERROR and body[7]):
                sheet.put((line, column), _ERRORS.get(body[8 if result else 6], "#NUM!"))
        if (room := room - lines * columns) < 0:
            raise Refusal(
                f"A sheet reaches to line {lines} and column {columns}, too far for an xls file: "
                "delete any stray cells, or save it as xlsx."
            )
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    pairs = zip(book.sheets_metadata, sheets, strict=True)
    found = {about.name: sheet for about, sheet in pairs if about.typ == SheetTypeEnum.WorkSheet}
    for title, sheet in found.items():
        page = book.get_sheet_by_name(title)
        for line, row in enumerate(page.to_python(skip_empty_area=False), 1):
            for column in [i for i, value in enumerate(row, 1) if value != ""]:
                sheet.put((line, column), row[column - 1])
        for (top, left), (bottom, _) in page.merged_cell_ranges or ():
            sheet.merged.append((top + 1, bottom + 1, left + 1))
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and the body of each record, from here to the end of this part."""
    while (header := unpack_from("<HH", stream, at))[0] != _END:
        yield header[0], stream[at + 4 : (at := at + 4 + header[1])]


def _stream(content: bytes) -> bytes:
    """The workbook, put together from its chain of sectors."""

    def chain(store: bytes, size: int, links: bytes, at: int) -> bytes:
        sectors: dict[int, bytes] = {}
        while at * size < len(store) and at not in sectors:
            sectors[at] = store[at * size : (at + 1) * size]
            [at] = unpack_from("<I", links, 4 * at)
        return b"".join(sectors.values())

    size = 1 << content[30]
    store = content[size:]
    links = b"".join(store[i * size : (i + 1) * size] for i in unpack_from("<109I", content, 76))
    first, _, small, small_links = unpack_from("<4I", content, 48)
    folder = chain(store, size, links, first)
    entries = [unpack_from("<64sH50xII", folder, at) for at in range(0, len(folder), 128)]
    files = {
        name[:n].decode("utf-16-le").strip("\0").lower(): rest for name, n, *rest in entries[::-1]
    }
    if "encryptedpackage" in files:
        raise Refusal(_LOCKED)
    start, length = files.get("workbook") or files["book"]
    if length >= small:
        return chain(store, size, links, start)
    # Small files share one chain, which is cut into sectors of 64 bytes.
    shared = chain(store, size, links, entries[0][2])
    return chain(shared, 64, chain(store, size, links, small_links), start)
