"""xlsx and ods, which are archives of XML.

calamine is handed a copy in which each sheet's filled cells are stacked in one column, under the
sheet's number. So the work grows with the cells, and not with the distance between them.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import product
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from ..cells import ERROR, MAX_CELLS, RESAVE
from .sheet import Place, Refusal, Sheet

SIGNATURE = b"PK\x03\x04"
MAX_UNPACKED = 20_000_000
_TOO_MUCH = f"The workbook unpacks to too much to read: {RESAVE}."


class _Stack:
    """A sheet, with the places at which each of its stacked cells belongs."""

    def __init__(self) -> None:
        self.sheet = Sheet()
        self.places: list[list[Place]] = []
        self.negatives: dict[int, float] = {}  # by position in the stack


def read(content: bytes) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise Refusal(_TOO_MUCH)
        parts = {name: archive.read(name) for name in archive.namelist()}
    if sum(part.count(b"<") for part in parts.values()) > 4 * MAX_CELLS:
        raise Refusal(_TOO_MUCH)
    if "xl/workbook.bin" in parts:
        raise Refusal(f"The file is a binary workbook, xlsb, which is not read: {RESAVE}.")
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise Refusal("The workbook has a password: save a copy without one.")
    stacks: list[_Stack] = []
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in parts.items():
            if name == "content.xml":
                part = _stacked_ods(_tree(part), stacks)
            elif name.lower().endswith(".xml") and b"sheetData" in part.replace(b"\0", b""):
                part = _stacked_xlsx(_tree(part), stacks)
            archive.writestr(name, part)
    settings = b"".join(part for name, part in parts.items() if name.endswith("workbook.xml"))
    stale = re.search(rb"fullCalcOnLoad=.(1|true)|calcOnSave=.(0|false)", settings)
    from_1904 = re.search(rb"date1904=.(1|true)", settings)
    day_0 = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)

    book = CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue()))
    sheets = {}
    for title in (s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet):
        [number], *rows = book.get_sheet_by_name(title).to_python() or [[""]]
        if not isinstance(number, int | float):
            continue
        stack = stacks[int(number)]
        for i, [value] in enumerate(rows):
            if isinstance(value, time) and i in stack.negatives:  # calamine's date before day 0
                value = day_0 + timedelta(days=stack.negatives[i])
            for place in stack.places[i]:
                stack.sheet.put(place, value)
        stack.sheet.stale = bool(stale)
        sheets[title] = stack.sheet
    return sheets


def _tree(part: bytes) -> Element:
    """The XML with its prefixes as they are written, which calamine needs back."""

    def forbid(*_: object) -> None:
        raise ValueError("A workbook defines no entities.")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, forbid
    parser.Parse(part, True)
    return builder.close()


def _place(reference: str) -> Place:
    """AB3 is line 3, column 28."""
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.replace("$", "").upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]), column


def _stacked_xlsx(root: Element, stacks: list[_Stack]) -> bytes:
    prefix = root.tag[: root.tag.find(":") + 1]
    row_tag, cell_tag, v, f = (prefix + name for name in ("row", "c", "v", "f"))

    def child(parent: Element, tag: str) -> Element | None:  # find() would look up the prefix
        return next((element for element in parent if element.tag == tag), None)

    if (data := child(root, prefix + "sheetData")) is None:
        return tostring(root, "unicode").encode()
    stack, line = _Stack(), 0
    cells = [Element(cell_tag)]
    SubElement(cells[0], v).text = str(len(stacks))
    texts: dict[int, list[Place]] = {}  # a shared text is stacked once
    for row in data:
        line, column = int(row.get("r", line + 1)), 0
        for cell in row.iter(cell_tag):
            place = _place(cell.attrib["r"]) if "r" in cell.attrib else (line, column + 1)
            column, kind = place[1], cell.get("t", "n")
            saved, formula = child(cell, v), child(cell, f)
            text = "" if saved is None else (saved.text or "").strip()
            if formula is not None:
                cell.remove(formula)
                if text or kind not in ("str", "inlineStr"):  # else its result is empty text
                    stack.sheet.formulas[place] = f"={formula.text or '...'}"
            if kind == "e":
                stack.sheet.put(place, text)
            elif kind == "s" and text and int(text) in texts:
                texts[int(text)].append(place)
            elif text or kind == "inlineStr":
                if kind == "n" and text.startswith("-"):
                    stack.negatives[len(stack.places)] = float(text)
                cells.append(cell)
                stack.places.append([place])
                if kind == "s":
                    texts[int(text)] = stack.places[-1]
    if len(cells) > MAX_CELLS:
        raise Refusal(_TOO_MUCH)
    for merged in root.iter(prefix + "mergeCell"):
        corners = [_place(corner) for corner in merged.attrib["ref"].split(":")]
        stack.sheet.merged.append((corners[0][0], corners[-1][0], corners[0][1]))
    data.clear()
    root[:] = [data]
    for line, cell in enumerate(cells, 1):
        cell.set("r", f"A{line}")
        SubElement(data, row_tag, r=str(line)).append(cell)
    stacks.append(stack)
    return tostring(root, "unicode").encode()


def _stacked_ods(root: Element, stacks: list[_Stack]) -> bytes:
    room = MAX_CELLS
    for space in root.iter("text:s"):
        space.attrib.clear()  # one space stands for any number of them
    for table in list(root.iter("table:table")):
        stack = _Stack()
        number = {"office:value-type": "float", "office:value": str(len(stacks))}
        cells = [Element("table:table-cell", number)]
        for cell, lines, columns in _ods_cells(table):
            cell[:] = [part for part in cell if part.tag == "text:p"]  # without its comments
            text, formula = "".join(cell.itertext()).strip(), cell.get("table:formula")
            if (rows := int(cell.get("table:number-rows-spanned", 1))) > 1:
                stack.sheet.merged.append((lines[0], lines[0] + rows - 1, columns[0]))
            if not (text or formula or "office:value-type" in cell.attrib):
                continue
            if (room := room - len(lines) * len(columns)) < 0:
                raise Refusal(_TOO_MUCH)
            places = list(product(lines, columns))
            is_text = len(cell) or cell.get("office:value-type") == "string"
            if formula and (text or "office:value" in cell.attrib or not is_text):
                stack.sheet.formulas |= dict.fromkeys(places, formula.removeprefix("of:"))
            failed = cell.get("calcext:value-type") == "error" or text == "#N/A"
            if failed or ERROR.fullmatch(text) or "office:value-type" not in cell.attrib:
                for place in places:
                    stack.sheet.put(place, text)
            else:
                cell.attrib = {k: v for k, v in cell.attrib.items() if k.startswith("office:")}
                cells.append(cell)
                stack.places.append(places)
        table[:] = []
        for cell in cells:
            SubElement(table, "table:table-row").append(cell)
        stacks.append(stack)
    return tostring(root, "unicode").encode()


def _ods_cells(table: Element) -> Iterator[tuple[Element, range, range]]:
    """Each cell that is in view, with the lines and the columns over which it is repeated."""
    lines = range(1)
    for row in table.iter("table:table-row"):
        lines = range(lines.stop, lines.stop + int(row.get("table:number-rows-repeated", 1)))
        columns = range(1)
        for cell in row:
            repeats = int(cell.get("table:number-columns-repeated", 1))
            columns = range(columns.stop, columns.stop + repeats)
            if cell.tag == "table:table-cell":
                yield cell, lines, columns
