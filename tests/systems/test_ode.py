"""XPPAUT's files are read with XPPAUT's meaning, or refused."""

import warnings

import numpy as np
import pytest
from ode_texts import AROUND, NOTES, READ, REFUSED, VALUES

import predprey_kit as pk


def quietly(text):
    with warnings.catch_warnings(action="ignore"):
        return pk.read_model(text)


@pytest.mark.parametrize("formula", VALUES)
def test_a_formula_has_xppauts_value(formula):
    model = quietly(AROUND.format(formula))
    assert model.rhs(model.start)[0] == pytest.approx(VALUES[formula], rel=1e-14, abs=0)


@pytest.mark.parametrize("text", READ)
def test_statements(text):
    model = quietly(text)
    found = model.kind, dict(model.parameters), list(model.start), list(model.rhs(model.start))
    assert found == READ[text]
    assert pk.read_model(model.to_text()) == model


@pytest.mark.parametrize("text", NOTES)
def test_omissions_and_surprises_are_told(text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        pk.read_model(text)
    said = [str(one.message) for one in caught if "guessed" not in str(one.message)]
    assert all(words in note for words, note in zip(NOTES[text], said, strict=True))


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[5:30])
def test_refusals_name_the_line_and_the_cause(text):
    with pytest.raises(ValueError, match=r"^Line 2: ") as refusal:
        pk.read_model(text)
    assert REFUSED[text] in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "kind", "start", "value"),
    [
        ("a.ode", "flow", 0, 64),
        ("A.ODE", "flow", 0, 64),
        ("a.dis", "map", 0, 64),
        ("a.dif", "map", 0, 64),
        ("a.txt", "flow", 0.1, 512),
    ],
)
def test_a_files_ending_gives_its_format(tmp_path, name, kind, start, value):
    (tmp_path / name).write_text("x'=2^3^2\n")
    with pytest.warns(UserWarning, match=r"as \(a\^b\)\^c"):
        model = pk.read_model(str(tmp_path / name))
    assert (model.kind, model.start, model.rhs([1])[0]) == (kind, (start,), value)


def test_a_run_through_switches_in_time_and_in_the_state():
    text = "x'=heav(t-1)*(t<1.01)\ny'=if(y<1)then(1)else(1/y)\ndone"
    np.testing.assert_allclose(pk.simulate(quietly(text), 5).at(5), [0.01, 3], rtol=1e-5)
