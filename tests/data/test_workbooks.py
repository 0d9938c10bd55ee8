"""Workbooks in each format, written by libraries other than the one that reads them."""

import io
import re
import struct
import zipfile
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import CoveredTableCell, Table, TableCell, TableRow
from odf.text import P

pytestmark = pytest.mark.filterwarnings("error")

ROWS = [["day", "cells"], [0, 10], [0.5, 24], [1.5, 116]]
NUMBERS = {"day": [0, 0.5, 1.5], "cells": [10, 24, 116]}


class Merged(NamedTuple):
    """A value over this row and the next."""

    value: object


class Error(NamedTuple):
    text: str = "#DIV/0!"


class Formula(NamedTuple):
    """With no result, each writer saves what it does by default."""

    text: str
    result: object = None


def places(rows, far):
    cells = {(i, j): v for i, row in enumerate(rows) for j, v in enumerate(row) if v is not None}
    return sorted((cells | (far or {})).items())


def xlsx(rows, far=None, hours="[h]:mm", **options):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, options) as book:
        book.add_worksheet("about").write(0, 0, "Counted daily")
        page = book.add_worksheet("counts")
        forms = {datetime: "yyyy-mm-dd", timedelta: hours}
        forms = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}
        for (i, j), value in places(rows, far):
            match value:
                case Merged():
                    page.merge_range(i, j, i + 1, j, value.value)
                case Error():
                    page.write_formula(i, j, "=1/0", None, value.text)
                case Formula():
                    page.write_formula(i, j, value.text, None, value.result or 0)
                case _:
                    page.write(i, j, value, forms.get(type(value)))
    return saved.getvalue()


def by_openpyxl(rows, far=None):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for (i, j), value in places(rows, far):
        book.active.cell(i + 1, j + 1, value)
    book.save(saved)
    return saved.getvalue()


def xls(rows, far=None, hours="[h]:mm"):
    book, saved = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("about").write(0, 0, "Counted daily")
    page = book.add_sheet("counts")
    for (i, j), value in places(rows, far):
        match value:
            case Merged():
                page.write_merge(i, i + 1, j, j, value.value)
            case Error():
                page.row(i).set_cell_error(j, {"#N/A": 42}.get(value.text, value.text))
            case Formula():
                page.write(i, j, xlwt.Formula(value.text[1:]))
            case timedelta():
                page.write(i, j, value / timedelta(1), xlwt.easyxf(num_format_str=hours))
            case datetime():
                page.write(i, j, value, xlwt.easyxf(num_format_str="yyyy-mm-dd"))
            case _:
                page.write(i, j, value)
    book.save(saved)
    return saved.getvalue()


def ods_cell(value):
    match value:
        case Merged():
            cell = ods_cell(value.value)
            cell.setAttribute("numberrowsspanned", 2)
            return cell
        case Formula(result=None):
            return TableCell(formula=f"of:{value.text}")
        case Formula():
            cell = ods_cell(value.result)
            cell.setAttribute("formula", f"of:{value.text}")
            return cell
        case Error():
            cell, value = TableCell(formula="of:=1/0", valuetype="float", value=0), value.text
        case timedelta():
            cell = TableCell(
                valuetype="time", timevalue=f"PT{value // timedelta(hours=1):02}H00M00S"
            )
        case datetime():
            cell = TableCell(valuetype="date", datevalue=value.isoformat())
        case str():
            cell = TableCell(valuetype="string")
        case _:
            cell = TableCell(valuetype="float", value=value)
    cell.addElement(P(text=str(value)))
    return cell


def ods(rows, far=None, hours=None):
    book, saved, page = OpenDocumentSpreadsheet(), io.BytesIO(), Table(name="counts")
    line = -1
    for (i, j), value in places(rows, far):
        if i > line + 1:
            page.addElement(blank := TableRow(numberrowsrepeated=i - line - 1))
            blank.addElement(TableCell(numbercolumnsrepeated=16384))
        if i > line:
            page.addElement(row := TableRow())
            line, column = i, 0
        if j > column:
            row.addElement(CoveredTableCell(numbercolumnsrepeated=j - column))
        row.addElement(ods_cell(value))
        column = j + 1
    book.spreadsheet.addElement(page)
    book.write(saved)
    return saved.getvalue()


def edited(content, *changes):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        parts = {name: old.read(name).decode() for name in old.namelist()}
        for where, pattern, replacement in changes:
            names = [name for name in parts if where in name and re.search(pattern, parts[name])]
            assert names
            parts |= {name: re.sub(pattern, replacement, parts[name]) for name in names}
        for name, text in parts.items():
            new.writestr(name, text)
    return saved.getvalue()


def in_small_sectors(content):
    """The same xls as LibreOffice stores one under 4,096 bytes, in a chain of 64-byte sectors."""
    stream = content[512:][:4032]
    end, free = 0xFFFFFFFE, 0xFFFFFFFF

    def links(*values):
        return struct.pack("<128I", *values, *[free] * (128 - len(values)))

    def entry(name, kind, child, start, size):
        name = f"{name}\0".encode("utf-16-le")
        return struct.pack(
            "<64sHBB3I36xIQ", name, len(name), kind, 1, free, free, child, start, size
        )

    header = content[:44] + struct.pack("<8I", 1, 1, 0, 4096, 2, 1, end, 0) + links(0)[:436]
    folder = entry("Root Entry", 5, 1, 3, 4032) + entry("Workbook", 2, free, 0, 4032)
    sectors = [links(0xFFFFFFFD, end, end, *range(4, 11), end), folder, links(*range(1, 63), end)]
    return header + b"".join(s.ljust(512, b"\0") for s in sectors) + stream.ljust(4096, b"\0")


each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
FORMS = {
    "xlsx": xlsx(ROWS),
    "xls": xls(ROWS),
    "small xls": in_small_sectors(xls(ROWS)),
    "ods": ods(ROWS),
    "strict": edited(xlsx(ROWS), ("xl/", MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")),
    "xlsm": edited(
        xlsx(ROWS), ("Types", r"[\w.-]+sheet\.main", "vnd.ms-excel.sheet.macroEnabled.main")
    ),
    "inline text": xlsx(ROWS, constant_memory=True),
    "prefixes": edited(
        xlsx(ROWS), ("sheet2", r"<(/?)(?=\w)", r"<\1x:"), ("sheet2", "xmlns=", "xmlns:x=")
    ),
    "no references": edited(xlsx(ROWS), ("sheet2", r' r="\w+"', "")),
    "a false size": edited(xlsx(ROWS), ("sheet2", "A1:B4", "A1:XFD1048576")),
    "xlsx formulas": xlsx([*ROWS[:3], [1.5, Formula("=4*29", 116)]]),
    "ods formulas": ods([*ROWS[:3], [1.5, Formula("=4*29", 116)]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_numbers(read, form):
    assert read(FORMS[form]).to_dict("list") == NUMBERS


def test_equal_cells_that_an_ods_file_stores_once(read):
    repeat = ("content", '(?=office:value-type="float")', 'table:number-columns-repeated="2" ')
    assert read(edited(ods([ROWS[0], [1], [2]]), repeat)).values.tolist() == [[1, 1], [2, 2]]


@each_format
@pytest.mark.parametrize("hours", ["[h]:mm", "h:mm"])
def test_durations_are_times(read, write, hours):
    rows = [["elapsed", "cells"], *([timedelta(day), 1] for day in (0, 0.5, 1, 1.5, 70))]
    with pytest.warns(UserWarning, match="'elapsed' is counted in days"):
        assert read(write(rows, hours=hours))["elapsed"].tolist() == [0, 0.5, 1, 1.5, 70]


@pytest.mark.parametrize("write", [xlsx, xls, ods, lambda rows: xlsx(rows, date_1904=True)])
def test_dates(read, write):
    table = read(write([ROWS[0], [datetime(2024, 2, 28), 1], [datetime(2024, 3, 1, 12), 2]]))
    assert table["day"].tolist() == [0, 2.5] and "from 2024-02-28" in table.attrs["notes"][0]


@each_format
def test_a_merged_cell_holds_for_its_rows_and_a_blank_one_does_not(read, write):
    table = read(write([ROWS[0], [Merged(0), 9], [None, 11], [Merged(1), 23], [None, 25], [2]]))
    np.testing.assert_array_equal(table, [[0, 9], [0, 11], [1, 23], [1, 25], [2, np.nan]])
    rows = [["species", *ROWS[0]], [Merged("hare"), 0, 9], [None, 1, 8]]
    table = read(write([*rows, [Merged("lynx"), 0, 2], [None, 1, 3]]))
    assert table.to_dict("list") == {"day": [0, 1], "hare": [9, 8], "lynx": [2, 3]}


@pytest.mark.parametrize("write", [xlsx, xls, ods, lambda rows: in_small_sectors(xls(rows))])
def test_an_error_is_no_gap(read, write):
    with pytest.raises(ValueError, match="Line 5, column 2 holds '#DIV/0!'"):
        read(write([*ROWS, [2, Error()]]))
    with pytest.raises(ValueError, match="Line 2, column 3 holds '#DIV/0!'"):
        read(write([[*ROWS[0], "share"], *([*row, Error()] for row in ROWS[1:])]))
    assert np.isnan(read(write([*ROWS, [2, Error("#N/A")]]))["cells"][3])


@each_format
def test_formulas_that_were_never_calculated(read, write):
    content = write([[*ROWS[0], "per ml"], *([*row, Formula("=B2*10")] for row in ROWS[1:])])
    with pytest.raises(ValueError, match="Line 2, column 3 .* never calculated: .*recalculate"):
        read(content)
    assert read(content, ignore="per ml").to_dict("list") == NUMBERS
    with pytest.warns(UserWarning, match="below the counts|has no result"):
        assert read(write([*ROWS, ["Total", Formula("=SUM(B2:B4)")]])).to_dict("list") == NUMBERS


def test_a_formula_may_give_zero(read):
    rows = [ROWS[0], [0, Formula("=1-1", 0)], [1, Formula("=2-1", 1)]]
    assert read(xlsx(rows))["cells"].tolist() == [0, 1]
    saved_again = edited(xlsx(rows[:2]), ("workbook", ' fullCalcOnLoad="1"', ""))
    with pytest.warns(UserWarning, match="line 2, column 2 has the result 0"):
        assert read(saved_again)["cells"].tolist() == [0]


def test_a_formula_that_gives_empty_text_is_a_gap(read):
    rows = [*ROWS, [2, Formula("=T(A5)", "empty")]]
    for content in (
        edited(xlsx(rows), ("sheet2", "empty", "")),
        edited(ods(rows), ("", "empty", "")),
    ):
        np.testing.assert_array_equal(read(content)["cells"], [10, 24, 116, np.nan])
    content = by_openpyxl([*ROWS, [2, '=IF(A5>1,"",1)']])
    with pytest.warns(UserWarning, match="line 5, column 2 has no result, and is read as a gap"):
        assert np.isnan(read(content)["cells"][3])


@pytest.mark.parametrize(
    ("write", "place"),
    [(w, p) for w in (by_openpyxl, ods) for p in [(0, 16383), (1048575, 0), (1048575, 16383)]]
    + [(xls, (0, 255)), (xls, (65535, 0))],
)
def test_a_stray_cell_far_away_is_left_out_aloud(read, write, place):
    with pytest.warns(UserWarning, match=f"Line {place[0] + 1}, .* left out"):
        assert read(write(ROWS, {place: "stray"})).to_dict("list") == NUMBERS


REPEATED = 'table:number-columns-repeated="9999999" '
REFUSALS = {
    "line 65536 and column 256, too far": xls(ROWS, {(65535, 255): "stray"}),
    "unpacks to too much": edited(ods(ROWS), ("content", "(?=office:value-type)", REPEATED)),
    "has a password": xls(ROWS).replace(
        "Workbook".encode("utf-16-le").ljust(64, b"\0") + b"\x12",
        "EncryptedPackage".encode("utf-16-le").ljust(64, b"\0") + b"\x22",
    ),
    "not a readable": xls(ROWS)[:2000],
    "not a readable xlsx": edited(xlsx(ROWS), ("sheet2", "</sheetData>", "")),
    "no rows of numbers": xlsx([]),
}


@pytest.mark.parametrize("says", REFUSALS)
def test_a_workbook_that_cannot_be_read_is_refused_with_its_cause(read, says):
    with pytest.raises(ValueError, match=says):
        read(REFUSALS[says])
