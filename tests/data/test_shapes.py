"""Long tables, own times and extra columns: a fit sees the clean counts, or says why not."""

import io
from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import predprey_kit as pk
from predprey_kit.data.observations import observe

pytestmark = pytest.mark.filterwarnings("error", "ignore:.* (holds words|is counted in)")

NAN = np.nan
LABELS = {"x": "prey", "y": "predator"}
CLEAN = {"day": [0, 1, 2], "prey": [10, 25, 60], "predator": [2, 3, 4]}
BY_DAY = [(t, name, CLEAN[name][t]) for t in range(3) for name in LABELS.values()]
BY_SPECIES = BY_DAY[::2] + BY_DAY[1::2]


def text(header, form, rows=BY_DAY):
    return "\n".join([header, *(form.format(*row) for row in rows)])


def lines(spaced):
    return spaced.replace(" / ", "\n")


@pytest.fixture(params=["path", "pandas", "read_counts"])
def seen(request, saved):
    """What a fit sees of a CSV file, by each way in which it may come."""
    load = {"path": str, "pandas": pd.read_csv, "read_counts": pk.read_counts}[request.param]

    def seen(content, labels=LABELS, time=None, columns=None, beside=None):
        return observe(labels, load(saved(content)), time, columns, beside)

    return seen


LONG = {
    "by day": text("day,species,count", "{},{},{}"),
    "by species": text("Taxon,day,density", "{1},{0},{2}", BY_SPECIES),
    "time last": text("value,variable,day", "{2},{1},{0}"),
    "shuffled": text("day,species,count", "{},{},{}", [BY_DAY[i] for i in (4, 1, 0, 5, 3, 2)]),
    "any case": text("day,species,cells", "{},{},{}").replace("2,prey", "2, Prey"),
    "any spelling": text("day,species,n", "{},{},{}").replace("1,prey", "1,ｐｒｅｙ."),
    "own times": lines("day,prey,day,predator / 0,10,0,2 / 1,25,1,3 / 2,60,2,4"),
    "named times": lines("prey day,prey,day_pred,predator / 0,10,2,4 / 1,25,1,3 / 2,60,0,2"),
}


@pytest.mark.parametrize("shape", LONG)
def test_other_shapes_give_the_clean_table(read, shape):
    table = read(LONG[shape])
    assert list(table) == list(CLEAN) and table.to_dict("list") == CLEAN and table.attrs["notes"]


def test_other_shapes_give_a_fit_the_clean_counts(seen):
    for content in LONG.values():
        found = seen(content)
        assert found.columns == LABELS and found.times.tolist() == CLEAN["day"]
        assert found.counts.T.tolist() == [CLEAN["prey"], CLEAN["predator"]]
        assert not any("repeated" in note for note in found.notes)


@given(st.lists(st.tuples(st.integers(0, 5), st.sampled_from("AB"), st.booleans()), max_size=20))
def test_no_count_of_a_long_table_is_lost_or_moved(rows):
    rows = [(0, "A", False), (1, "A", False), (0, "A", True), (1, "B", True), *rows]
    frame = pd.DataFrame(rows, columns=["day", "flask", "species"])
    frame = frame.assign(species=np.where(frame["species"], "predator", "prey"), n=frame.index)
    found = observe(LABELS, frame, "day", None)
    for name, counts in zip(LABELS.values(), found.counts.T, strict=True):
        pairs = [pair for pair in zip(found.times, counts, strict=True) if not np.isnan(pair[1])]
        own = frame[frame["species"] == name]
        assert sorted(pairs) == sorted(zip(own["day"], own["n"], strict=True))


def test_replicates_keep_their_own_rows(read):
    content = lines(
        "rep,day,species,count / 1,0,prey,10 / 1,1,prey,25 / 2,0,prey,11 / 2,1,prey,26 / "
        "2,0,predator,3 / 2,1,predator,5 / 1,1,predator,4"
    )
    table = read(content)
    assert list(table) == ["day", "prey", "predator", "rep"]
    expected = [[0, 10, NAN, 1], [0, 11, 3, 2], [1, 25, 4, 1], [1, 26, 5, 2]]
    np.testing.assert_array_equal(table, expected)
    with pytest.warns(UserWarning, match="'rep' holds words.*repeated counts"):
        table = read(content.replace("\n1,", "\nleft,").replace("\n2,", "\nright,"))
    np.testing.assert_array_equal(table, np.array(expected)[:, :3])


def test_replicates_in_blocks_are_not_species_nor_the_time(seen):
    found = seen(lines("jar,day,cells / 1,0,9 / 1,1,20 / 2,0,11 / 2,1,22"), {"N": "N"})
    assert found.times.tolist() == [0, 0, 1, 1] and found.counts.ravel().tolist() == [9, 11, 20, 22]
    assert any("though they differ in 'jar'" in note for note in found.notes)


def test_species_under_another_heading(read, saved):
    content = text("day,who,count", "{},{},{}")
    with pytest.warns(UserWarning, match="'who' is taken to name the species"):
        assert read(content).to_dict("list") == CLEAN
    content = "\n".join(
        ["day,who,where,count"]
        + [f"{t},{who},{'up' if n % 4 else 'down'},{n}" for t, who, n in BY_DAY + [(2, "prey", 1)]]
    )
    with pytest.raises(ValueError, match="Any of 'who', 'where' could name the species"):
        read(content)
    with pytest.warns(UserWarning, match="'where' holds words"):
        assert read(content, species="who")["prey"].tolist() == [10, 25, 60, 1]
    assert observe(LABELS, saved(content), None, None).columns == LABELS
    assert observe(LABELS, saved(text("day,sample,n", "{},{},{}")), None, None).columns == LABELS


def test_numbered_species_and_stages(read):
    assert list(read(lines("t,species,n / 0,1,5 / 0,2,6 / 1,1,7 / 1,2,8"))) == [
        "t",
        "species 1",
        "species 2",
    ]
    rows = ["hare,young,5", "hare,adult,6", "lynx,,7"]
    table = read("\n".join(["t,species,stage,n", *(f"{t},{row}" for t in "01" for row in rows)]))
    assert table.iloc[1].to_dict() == {"t": 1, "hare young": 5, "hare adult": 6, "lynx": 7}


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (text("day,species,count,SE,temp", "{0},{1},{2},0.{2},2{0}"), "se"),
        (text("day,species,cells,w", "{0},{1},{2},0.{2}"), "w"),
        (lines("day,prey,se,predator,se / 0,10,.1,2,.2 / 1,25,.25,3,.3 / 2,60,.6,4,.4"), "se"),
        (
            lines("t,prey,se,t,predator,se / 0,10,.1,0,2,.2 / 1,25,.25,1,3,.3 / 2,60,.6,2,4,.4"),
            "se",
        ),
    ],
    ids=range(4),
)
def test_standard_errors_follow_their_species(seen, content, name):
    found = seen(content, beside={"x": name, "y": name})
    assert found.counts.tolist() == [[10, 2], [25, 3], [60, 4]]
    assert found.beside.tolist() == [[0.1, 0.2], [0.25, 0.3], [0.6, 0.4]]
    assert [n for n in found.notes if "not used" in n] == ["Columns not used: temp."] * (
        "temp" in content
    )


@pytest.mark.parametrize(
    "header", ["day,x,day,y", "Uhr,x,Uhr,y", "t_x,x,t_y,y", "t (h),x,t (h),y", "t1,x,t2,y"]
)
def test_each_species_keeps_its_own_times(seen, header):
    found = seen(lines(f"{header} / 0,10,0,890 / 0.5,24,0.47,877 / 1,55,,"))
    assert found.times.tolist() == [0, 0.47, 0.5, 1]
    np.testing.assert_array_equal(found.counts, [[10, 890], [NAN, 877], [24, NAN], [55, NAN]])


def test_own_dates_share_their_first_day(seen):
    found = seen(lines("date,x,date,y / 2024-03-01,1,2024-03-03,3 / 2024-03-02,2,2024-03-05,4"))
    assert found.times.tolist() == [0, 1, 2, 4] and found.unit == "days"


def test_own_times_under_a_heading_for_each_species(read):
    table = read(lines("algae,,rotifers, / day,count,day,count / 0,890,0,10 / 1,840,1,55"))
    assert table.iloc[1].to_dict() == {"day": 1, "algae count": 840, "rotifers count": 55}


@pytest.mark.parametrize("figure", ["3", "3b"])
@pytest.mark.parametrize("columns", [None, {"N": "Individuals"}])
def test_a_table_with_its_sources(seen, figure, columns):
    form = f"Gause,{figure},P. caudatum,{{0}},{{2}}"
    content = text("Paper,Figure,Species,Time,Individuals", form, BY_DAY[::2])
    found = seen(content, {"N": "N"}, columns=columns)
    assert (found.time, found.columns) == ("Time", {"N": "Individuals"})
    assert "Figure" in " ".join(found.notes)


def test_a_column_that_is_not_asked_for_may_hold_anything(saved):
    path = saved(lines("day,prey,panel,sent / 0,1,3,1/2/03 / 1,2,3b,1/3/03 / 2,4,4,1/4/03"))
    for data in (path, pd.read_csv(path)):
        assert observe(LABELS, data, None, None).notes == ("Columns not used: panel, sent.",)
        with pytest.raises(ValueError, match="holds '3b'"):
            observe(LABELS, data, None, {"y": "panel"})


REFUSALS = {
    r"after x \(prey\), y \(predator\): say which of 'Ladybirds', 'Aphids' counts each, "
    r"as in columns={'x': \.\.\., 'y': \.\.\.}": "day,Ladybirds,Aphids / 0,1,2 / 1,3,4",
    "Either 'temperature' or 'hours' could be": "temperature,hours,prey / 20,0,1 / 21,12,2",
    "same 'year' differ in 'month'": "year,month,prey / 1990,1,5 / 1990,7,6 / 1991,1,7",
    "'time' may hold one species' times": "day,prey,time,predator / 0,1,0,2 / 1,3,2,4",
    "'t_y' may hold one species' times": "t_x,t_y,x,y / 0,0,1,2 / 1,1.5,3,4",
    r"'t \(d\)' may hold one species' times": "t (h),x,t (d),y / 0,1,0,2 / 12,3,1,4",
    "Any of 'cells', 'when' could be the time": "species,cells,when / x,1,0 / y,2,0 / x,3,1",
    "holds '0h', which is not a number": "age,temp,x / 0h,20,1 / 0h,20,2 / 12h,21,3",
    "holds 'day 0', which is not a number": "age,temp,x / day 0,20,1 / day 0,20,2 / day 1,21,3",
    "'time' is not in order: if it starts again": "time,x / 22:00,1 / 23:00,3 / 01:00,4",
    "'level' never changes": "level,when,prey / 3,0,1 / 3,1,2",
    "'month' is not in order": text("month,species,n", "{},{},1", product((11, 12, 1, 2), "xy")),
    "Any of 'X', 'prey' could be counts of x": "day,X,prey / 0,1,5 / 1,2,6",
    "Row 2 of the counts has no 'species'": "day,species,n / 0,x,1 / 1,,2 / 0,y,3 / 1,x,4",
    "Row 2 of 'y' has no 'day": "day,x,day,y / 0,1,0,2 / 1,3,,4 / 2,5,2,6",
    "not of one kind": "day,x,day,y / 0,1,2024-03-01,2 / 1,3,2024-03-02,4",
}  # fmt: skip


@pytest.mark.parametrize("says", REFUSALS, ids=range(len(REFUSALS)))
def test_what_could_be_meant_in_two_ways_is_refused(seen, says):
    with pytest.raises(ValueError, match=says):
        seen(lines(REFUSALS[says]))


def test_the_counts_of_two_species_are_never_pooled(seen):
    with pytest.raises(ValueError, match="no column 'count' once each species has its own"):
        seen(LONG["by day"], {"N": "N"}, columns={"N": "count"})


def test_the_dates_and_durations_of_a_data_frame():
    days = [date(1700, 1, 1), date(2020, 1, 1)]
    span = (days[1] - days[0]).days
    zoned = pd.to_datetime(["2024-03-30 12:00", "2024-03-31 13:00"]).tz_localize("Europe/Paris")
    for times, last in [
        (days, span),
        (pd.to_datetime(days), span),
        (zoned, 1),
        (pd.to_timedelta([0, 36], "h"), 1.5),
    ]:
        found = observe(LABELS, {"when": times, "x": [1, 2]}, None, None)
        assert found.times.tolist() == [0, last] and found.unit == "days"
    indexed = pd.read_csv(io.StringIO(LONG["by day"]), index_col=["species", "day"])
    assert observe(LABELS, indexed, None, None).columns == LABELS


def test_a_unit_is_forgotten_once_its_column_is_rescaled(read):
    table = read(lines("date,x / 2024-03-01,1 / 2024-03-08,2"))
    assert observe(LABELS, table.assign(date=table["date"] / 7), None, None).unit == ""


def test_a_fit_to_durations_beside_a_temperature(saved):
    t = np.arange(11) / 2
    cells = 500 / (1 + 49 * np.exp(-1.8 * t))
    rows = zip((24 * t).astype(int), 20 + t / 5, cells, strict=True)
    path = saved(text("elapsed,temperature,cells", "{}:00,{},{}", rows))
    model = pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1, "K": 300})
    with pytest.raises(ValueError, match="say which of 'temperature', 'cells' counts it"):
        pk.fit(model, path)
    fit = pk.fit(model, path, columns={"x": "cells"}, search=False)
    assert fit.estimates == approx({"r": 1.8, "K": 500}, 1e-6)
    assert "(in days)" in repr(fit) and "not used: temperature" in fit._repr_html_()
