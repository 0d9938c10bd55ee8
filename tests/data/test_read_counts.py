"""Tables as people save them: each gives the clean file's numbers, or names the cause."""

import io
import subprocess
import sys
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import predprey_kit as pk

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "day,hare,lynx\n0,30.5,4\n0.5,1047.25,6.1\n2,70,9.8\n"
NUMBERS = {"day": [0, 0.5, 2], "hare": [30.5, 1047.25, 70], "lynx": [4, 6.1, 9.8]}
HEADER, BODY = CLEAN.split("\n", 1)
ROWS = [list(NUMBERS), *map(list, zip(*NUMBERS.values(), strict=True))]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(saved)
    return saved.getvalue()


def dated(*dates):
    return "date;x\n" + "".join(f"{date};{i}\n" for i, date in enumerate(dates))


FORMS = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page": ("Lièvres – 1900\n" + CLEAN).encode("cp1252"),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": "  " + CLEAN.replace(",", "    ").replace("\n", " \n  "),
    "comma and space": CLEAN.replace(",", ", "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", " "),
    "decimal commas in quotes": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"') + '"',
    "thousands": CLEAN.replace("1047.25", '"1,047.25"'),
    "German thousands": GERMAN.replace("1047", "1.047"),
    "French thousands": GERMAN.replace("1047", "1\u202f047"),
    "exponents": CLEAN.replace("30.5", "3.05E+01"),
    "wide digits": CLEAN.replace("30.5", "３０．５"),
    "separator line": "sep=;\n" + GERMAN,
    "title": "Hares, lynx, and their pelts\n\n" + CLEAN,
    "title over spaces": "Counts from 1900 on\n" + CLEAN.replace(",", " "),
    "details": "Exported,2024-03-01\nSamples,3\n" + CLEAN,
    "comments": '# 1, 2, "3\n' + CLEAN.replace("\n2,", "\n# rain, wind, snow\n2,"),
    "header as a comment": "# " + CLEAN.replace(",", " "),
    "units above": "days,thousands,per km2\n" + CLEAN,
    "units below": f"{HEADER}\n(d),(1000s),[n/km2]\n{BODY}",
    "no units below": f"{HEADER}\n-,-,-\n{BODY}",
    "groups above": ",animals,\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n  \n"),
    "empty columns": "".join(f",{line.replace(',', ',,')},\n" for line in CLEAN.split()),
    "thousands of commas": CLEAN.replace("lynx", "lynx" + "," * 5000),
    "xlsx": workbook(counts=ROWS),
    "xlsx with a title": workbook(about=[["Pelts"]], counts=[["Pelts", 1900], [], *ROWS]),
    "xlsx away from the corner": workbook(counts=[[], *([None, *row] for row in ROWS)]),
    "xlsx with numbers as text": workbook(counts=[line.split(";") for line in GERMAN.split()]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_numbers(read, form):
    assert read(FORMS[form]).to_dict("list") == NUMBERS


@given(
    st.lists(st.tuples(*[st.floats(allow_infinity=False)] * 2), min_size=1, max_size=5),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
)
def test_any_floats_come_back_exactly(read, pairs, style):
    rows = [(i + 0.5, *pair) for i, pair in enumerate(pairs)]
    lines = [style[0].join(repr(x).replace(".", style[1]) for x in row) for row in rows]
    np.testing.assert_array_equal(read("\n".join([style[0].join("txy"), *lines])), rows)


@pytest.mark.parametrize("gap", ["", " ", "NA", "n/a", "NaN", "#N/A", "-"])
def test_gaps(read, gap):
    table = read(CLEAN.replace("30.5", gap).replace(",4\n", f",{gap}\n"))
    np.testing.assert_array_equal(table, [[0, np.nan, np.nan], *ROWS[2:]])


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("day,hare,lynx,by\n" + BODY.replace("\n", ",2 of us\n"), "'by' holds words"),
        ('"",day,hare,lynx\n1,0,30.5,4\n2,0.5,1047.25,6.1\n3,2,70,9.8', "the rows' numbers"),
        (CLEAN + "Source: a ledger", "Line 5, below the counts"),
        (CLEAN + "Total,1147.75,19.9", "Line 5, below the counts"),
        ("fig,day,hare,lynx\n3,0,30.5,4\n3b,0.5,1047.25,6.1\n4,2,70,9.8", "'fig' holds words"),
        ("panel,day,hare,lynx\n3b," + BODY.strip().replace("\n", "\n3b,"), "such as '3b'"),
        (CLEAN.replace("lynx", "lynx,,,7"), "column 6 holds '7', which lies apart"),
        ("Hares, lynx, pelts\n" + CLEAN, "names from line 2.*header=1"),
    ],
)
def test_what_is_left_out_is_announced(read, content, says):
    with pytest.warns(UserWarning, match=says) as caught:
        table = read(content)
    assert table.to_dict("list") == NUMBERS
    assert str(caught[0].message) in table.attrs["notes"]


def test_cells_left_off_the_end_of_a_row_are_gaps(read):
    with pytest.warns(UserWarning, match="end before the column 'lynx'.*gaps: 2, 4"):
        table = read("day,hare,lynx\n0,30\n1,40,6\n2\n")
    np.testing.assert_array_equal(table, [[0, 30, np.nan], [1, 40, 6], [2, np.nan, np.nan]])


def test_a_column_that_cannot_be_read_can_be_ignored(read):
    content = "day,hare,lynx,panel\n0,30.5,4,3\n0.5,1047.25,6.1,3b\n2,70,9.8,4"
    with pytest.raises(ValueError, match="holds '3b'.*ignore='panel'"):
        read(content)
    assert read(content, ignore="panel").to_dict("list") == NUMBERS
    with pytest.raises(ValueError, match="no column 'pane'"):
        read(content, ignore=["pane"])


def test_skipped_lines_are_listed(read):
    assert read("Pelts\n\n" + CLEAN + "#3,1,1").attrs["notes"][0].endswith(": 1, 7.")


def test_a_code_page_is_guessed_aloud_or_given(read):
    with pytest.warns(UserWarning, match="code page"):
        assert "lièvre" in read(CLEAN.replace("hare", "lièvre").encode("cp1252"))
    assert "заяц" in read(CLEAN.replace("hare", "заяц").encode("cp1251"), encoding="cp1251")


@pytest.mark.parametrize(
    "content",
    [
        dated("2024-02-28", "2024-03-01", "2024-03-13T12:00"),
        dated("28/02/2024", "1/3/2024", "13/03/2024 12:00"),
        dated("2/28/2024", "3/1/2024", "3/13/2024 12:00 PM"),
        dated("28.02.2024", "01.03.2024", "13.03.2024 12:00:00"),
        dated("28 Feb 2024", "1 Mar 2024", "13 Mar 2024 12:00"),
        dated("2024-02-28 00:00", "2024-03-01 00:00", "2024-03-13 12:00").replace(";", " "),
        workbook(a=[["date", "x"], [datetime(2024, 2, 28), 0], ["2024-03-01", 1],
                    [datetime(2024, 3, 13, 12), 2]]),
    ],
    ids=range(7),
)  # fmt: skip
def test_dates_become_days(read, content):
    table = read(content)
    assert table["date"].tolist() == [0, 2, 14.5]  # 2024 is a leap year
    assert "days from 2024-02-28" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    "texts",
    [
        ("0:00", "12:00", "36:30"),
        ("0", "12:00:00", "1 day, 12:30:00"),
        ("0 days", "0 days 12:00:00", "1 days 12:30:00"),
        ("PT0S", "PT12H", "P1DT12H30M"),
    ],
)
def test_durations_are_times_in_a_stated_unit(read, texts):
    with pytest.warns(UserWarning, match="'date' is counted in hours"):
        assert read(dated(*texts), date_unit="hours")["date"].tolist() == [0, 12, 36.5]


def test_a_time_of_day_in_the_next_column_is_added_to_the_date(read):
    with pytest.warns(UserWarning, match="'time' is added to 'date'"):
        table = read("date,time,x\n2024-03-01,6:00,1\n2024-03-01,18:00,2\n2024-03-03,0:00,3")
    assert table.to_dict("list") == {"date": [0, 0.5, 1.75], "x": [1, 2, 3]}


@pytest.mark.parametrize(
    "years",
    [range(1962, 1978), range(1977, 1961, -1), (1998, 2001, 2012), (1935, 1960, 1995),
     range(1940, 2021, 20), (1970, 1962, 2001, 1968), (1962, 1963)],
)  # fmt: skip
def test_years_of_two_digits_never_jump_a_century(read, years):
    content = dated(*(f"01/01/{year % 100:02}" for year in years))
    with pytest.warns(UserWarning, match=f"taken to run from {min(years)} to {max(years)}"):
        table = read(content, date_format="%d/%m/%y", date_unit="years")
    assert table["date"].tolist() == list(years)


def test_three_centuries_of_dates(read):
    days = [datetime(1700, 3, 1), datetime(1899, 6, 1), datetime(1900, 6, 1), datetime(2020, 3, 1)]
    expected = [(day - days[0]).days for day in days]
    assert read(dated(*(day.date() for day in days)))["date"].tolist() == expected
    book = workbook(a=[["date", "x"], *([day, 1] for day in days)])
    assert read(book)["date"].tolist() == expected
    assert read(book, date_unit="years")["date"][0] == pytest.approx(1700 + 59 / 365, abs=1e-9)


@pytest.mark.parametrize(
    ("content", "options", "first"),
    [
        (dated("01/02/2023", "01/03/2023"), {"date_format": "%d/%m/%Y"}, [0, 28]),
        (dated("01/02/23", "01/03/23"), {"date_format": "%m/%d/%y"}, [0, 1]),
        (dated("20230102", "20230201"), {"date_format": "%Y%m%d"}, [0, 30]),
        (dated("1900-01-01", "1904-07-02"), {"date_unit": "years"}, [1900, 1904.5]),
        ("t;x\n1,234;5\n", {"decimal": ","}, [1.234]),
        ("t;x\n1,234;5\n", {"decimal": "."}, [1234]),
        ("day,1,2\n7,8,9\n", {"header": 1}, [7]),
        (workbook(a=ROWS[:3], b=ROWS), {"sheet": "b"}, [0, 0.5, 2]),
    ],
    ids=range(8),
)
def test_an_option_settles_a_doubt(read, content, options, first):
    assert read(content, **options).iloc[:, 0].tolist() == first


REFUSALS = {
    "Line 3, column 2 holds 'about 1047.25'": CLEAN.replace("1047", "about 1047"),
    "Line 2, column 1 holds 'day 0'": CLEAN.replace("\n0,", "\nday 0,"),
    "Line 2, column 1 holds '0 d'": "t,x\n0 d,3 ml\n1,4\n2,5\n",
    "Line 2, column 2 holds '3 kg'": "t,x,y\n0,3 kg,1\n1,4 kg,2\n",
    "Line 4, column 1 holds '#REF!'": CLEAN.replace("\n2,", "\n#REF!,"),
    "Line 4, column 2 holds '1e999'": CLEAN.replace("70", "1e999"),
    "Line 4, column 2 holds '10²'": CLEAN.replace("70", "10²"),
    "Line 5, column 1 holds 'day'": CLEAN + CLEAN,
    "Line 3, column 2 holds '1,234'.*decimal=": 't,x\n0,950\n1,"1,234"\n',
    "Line 2, column 2 holds '2.345'.*decimal=": "t\tx\n0\t2.345\n1\t1.234\n",
    "Line 3, column 2 holds '1.234'.*decimal=": "t\tx\n0\t950\n1\t1.234\n",
    "holds '9.8', but line 3, column 1 holds '0,5'.*one decimal mark": GERMAN.replace("9,8", "9.8"),
    "Line 2, column 4.*semicolons": GERMAN.replace(";", ","),
    "Line 3 has 2 cells": CLEAN.replace(",", " ").replace("1047.25", "       "),
    "Line 1, column 3.*rename": CLEAN.replace("lynx", "hare"),
    "no line of names": BODY,
    "Line 2, column 3.*quotation": 't,x,note\n0,1,"wet\n1,2,dry\n2,3,dry\n',
    "Line 2, column 1.*day or the month": dated("01/02/2023", "01/03/2023"),
    "Line 3, column 1 holds '2023-02-30'": dated("2023-01-30", "2023-02-30"),
    "'1/2/23'.*date_format=": dated("1/2/23", "13/2/23"),
    "'1900-01'.*as a date": dated("1900-01", "1901-02"),  # winters, not months
    "'12', in a column of durations": dated("0:00", "6:00", "12"),
    "'spring 1990', which is not a number or a date": "season,x,y\nspring 1990,1,2\nfall 1990,3,4",
    "'Jan', which is not a number or a date": "site,month,x,y\na,Jan,1,2\na,Feb,3,4",
    "no rows of numbers": HEADER,
    "fewer than two columns": "x\n1\n2\n",
    "over the limit of 2 MB": b"0" * 2_000_001,
    "neither plain text nor": b"%PDF" + bytes(range(256)),
    "neither plain text nor an xlsx": "<html><table><tr><td>1, 2</td></tr></table>",
    "not a readable xlsx, xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
    "not a readable xlsx": workbook(a=ROWS)[:900],
    "'a', 'b' all hold numbers": workbook(a=ROWS, b=ROWS),
    "Line 5, column 2 holds '#DIV/0!'": workbook(a=[*ROWS, [3, "#DIV/0!", 1]]),
    "Line 5, column 2.*formula": workbook(a=[*ROWS, [3, "=B4*2", 1]]),
}


@pytest.mark.parametrize("says", REFUSALS)
def test_a_doubtful_file_is_refused_with_its_cause(read, says):
    with pytest.raises(ValueError, match=says):
        read(REFUSALS[says])


def test_years_of_two_digits_that_could_be_in_either_century_are_refused(read):
    with pytest.raises(ValueError, match="century cannot be told"):
        read(dated(*(f"1/1/{year}" for year in (10, 70, 40, 95, 20))), date_format="%d/%m/%y")


def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(21_000_000))
    with pytest.raises(ValueError, match="unpacks to too much"):
        read(packed.getvalue())


def test_wrong_arguments(tmp_path):
    with pytest.raises(ValueError, match="There is no file"):
        pk.read_counts(tmp_path / "counts.csv")
    with pytest.raises(TypeError, match="path of a file"):
        pk.read_counts(3)
    with pytest.raises(ValueError, match="did you mean 'hare_lynx'"):
        pk.counts("hare-lynx")


@pytest.mark.parametrize(
    ("name", "rows", "source"),
    [
        ("hare_lynx", 21, "Hewitt"),
        ("paramecium_didinium", 71, "Veilleux"),
        ("paramecium_alone", 14, "Veilleux"),
    ],
)
def test_the_shipped_counts_carry_their_credit(root, name, rows, source):
    table, path = pk.counts(name), root / f"predprey_kit/data/{name}.csv"
    assert len(table) == rows and source in table.attrs["credit"]
    np.testing.assert_array_equal(table, np.loadtxt(path, delimiter=",", skiprows=1))
    assert pk.read_counts(path).equals(table)


def test_pandas_is_not_imported_until_a_table_is_made():
    script = (
        "import sys, predprey_kit as pk; pk.fit, pk.counts, pk.read_counts; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "predprey_kit.analysis.fit" in loaded and not {"pandas", "python_calamine"} & set(loaded)


def test_a_fit_to_plain_numbers_needs_no_pandas():
    script = (
        "import sys, numpy as np, predprey_kit as pk;"
        "counts = {'t': np.arange(5), 'x': [1, 2.0, np.nan, 8, 16]};"
        "found = pk.fit(pk.Map({'x': 'r*x'}, {'r': 3}), counts);"
        "print(round(found.estimates['r'], 6), 'pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2.0 False\n"
