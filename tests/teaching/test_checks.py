from fractions import Fraction

import numpy as np
import pandas
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from predprey_kit.systems import DelayMap, Flow, Map
from predprey_kit.teaching.checks import (
    AnyOrder,
    Checks,
    Choice,
    Equations,
    Expression,
    Function,
    InOrder,
    Number,
    Satisfies,
    judge,
)
from predprey_kit.teaching.prose import stated

a, x, mu = sympy.symbols("a x mu", positive=True)
NUMBER = Number(35 / 13, mistakes={35 / 23: "existence"}, hint="general")
FORMULA = Expression(a * x / (1 + x), where={"s": 1 + x}, mistakes={a * x: "no saturation"})
POLYNOMIAL = Expression(mu**2 - a * mu + 1, up_to_factor=True)
WORD = Choice("stable focus", also=["spiral sink"], mistakes={"stable node": "complex"})
POINT = InOrder([0.5, 0.25])
NAMED = InOrder([0.5, 0.25], parts=["x", "y"])
MATRIX = InOrder(sympy.Matrix([[a, 0], [1, -x]]))
ROOTS = AnyOrder([1 + 2j, 1 - 2j])
POINTS = AnyOrder([(0, 0), (1, 0)])
FUNCTION = Function(lambda x: x * (1 - x), at=[0.2, 0.7], mistakes=[(lambda x: x, "crowding")])
FLOW = Equations(Flow({"x": "r*x - x*y", "y": "x*y - y"}, {"r": 2}))
LAGGED = Equations(DelayMap({"x": "a*x(t - r)"}, {"a": 2, "r": 0.5}))
ABOVE = Satisfies(4, test=lambda r: r > 3 or "too small", mistakes={3: "the boundary"})
ANSWERS = [NUMBER, FORMULA, POLYNOMIAL, WORD, POINT, MATRIX, ROOTS, POINTS, FUNCTION, FLOW, ABOVE]


def each(*rows):
    return [(answer, attempt) for answer, *attempts in rows for attempt in attempts]


@pytest.mark.parametrize(
    ("answer", "attempt"),
    each(
        (NUMBER, 2.69, "35/13", "a = 2.692", Fraction(35, 13), sympy.Rational(35, 13)),
        (NUMBER, np.float32(2.6923), np.array([2.6923])),
        (Number(-(2**0.5)), "−sqrt(2)", -1.41),
        (Number(0), 0, 1e-14, "0"),
        (Number(0.5j), "0.5i", "i/2", sympy.I / 2),
        (FORMULA, "a x/(1 + x)", sympy.Eq(sympy.Symbol("y"), a * x / (1 + x))),
        (Expression(1 / a, side="below"), sympy.Symbol("y") < 1 / a, 1 / a >= sympy.Symbol("y")),
        (NAMED, {"y": 0.25, "x": 0.5}, {x: 0.5, "y": "1/4"}, ["y = 1/4", "x = 1/2"], (0.5, 0.25)),
        (NAMED, pandas.Series({"y": 0.25, "x": 0.5}), pandas.Series([0.5, 0.25])),
        (FORMULA, "a - a/(x + 1)", "a·x/s", a - a / (1 + x), sympy.Symbol("a") * x / (x + 1)),
        (POLYNOMIAL, "2*a*mu - 2*mu^2 - 2", "mu² + 1 - a*mu = 0", sympy.Eq(mu**2 + 1, a * mu)),
        (Expression(sympy.Integer(0), names=["x"]), 0, "x - x"),
        (WORD, "Stable Focus", "a stable spiral.", "spiral-sink"),
        (Choice(True), "Yes", True, np.True_),
        (Choice("Neimark–Sacker"), "neimark-sacker bifurcation"),
        (Choice("a"), "(A)"),
        (POINT, (0.5, 0.25), np.array([0.5, 0.25]), "(1/2, 1/4)", "(1)/2, 1/(4)", ["1/2", 0.25]),
        (MATRIX, [["a", 0], [1, "-x"]], "[[a, 0], [1, -x]]", MATRIX.right),
        (ROOTS, {1 - 2j, 1 + 2j}, "1 - 2i, 1 + 2i", np.roots([1, -2, 5])),
        (POINTS, [(1, 0), (0, 0)], "(1, 0), (0, 0)"),
        (AnyOrder([2]), 2, [2], "2"),
        (FUNCTION, lambda u: u - u**2),
        (FLOW, Flow({"N": "N*(2 - P)", "P": "P*(N - d)"}, {"d": 1})),
        (FLOW, Flow({"y": "y*(x - 1)", "x": "x*(2 - y)"})),
        (LAGGED, DelayMap({"u": "2*u(t - 1/2)"})),
        (ABOVE, 3.5),
    ),
)
def test_equivalent_forms_are_right(answer, attempt):
    assert judge(answer, attempt).status == "correct", judge(answer, attempt)


@pytest.mark.parametrize(
    ("answer", "attempt", "says"),
    [
        (NUMBER, 1.522, "existence"),
        (NUMBER, 7, "general"),
        (NUMBER, float("nan"), "general"),
        (NUMBER, -2.692, "sign"),
        (NUMBER, 2.7, "3 significant digits"),
        (Number(4e-12), 0, ""),
        (Number(1e-15), 1e-10, ""),
        (FORMULA, "x*a", "no saturation"),
        (FORMULA, "-a*x/(1 + x)", "sign"),
        (FORMULA, "2*a*x/(1 + x)", "constant factor"),
        (POLYNOMIAL, 0, ""),
        (POLYNOMIAL, "mu^2 + a*mu + 1", ""),
        (WORD, "Stable node", "complex"),
        (WORD, "unstable focus", ""),
        (POINT, (0.25, 0.5), "order"),
        (POINT, (0.5, 0.3), "entry 2"),
        (NAMED, {"y": 0.5, "x": 0.25}, "names"),
        (Expression(1 / a, side="below"), sympy.Symbol("y") > 1 / a, "wrong way"),
        (POINT, 0.5, "2 entries"),
        (MATRIX, MATRIX.right.T, "entries 1, 2"),
        (ROOTS, [1 + 2j], "missing"),
        (ROOTS, [1 + 2j, 1 + 2j], "1 of your 2"),
        (POINTS, [(0, 1), (0, 0)], "1 of your 2"),
        (FUNCTION, lambda x: 1 * x, "crowding"),
        (FUNCTION, lambda x: 0.16, "(0.7)"),
        (FUNCTION, lambda x: 1 / 0, "ZeroDivisionError"),
        (FLOW, FLOW.right.replace(r=3), "equation for x"),
        (LAGGED, LAGGED.right.replace(r=1), "equation for x"),
        (ABOVE, 1, "too small"),
        (ABOVE, 3, "the boundary"),
    ],
)
def test_wrong_answers_get_a_hint(answer, attempt, says):
    feedback = judge(answer, attempt)
    assert feedback.status == "wrong" and not feedback
    assert says in feedback.message


@pytest.mark.parametrize(
    ("answer", "attempt", "says"),
    [
        (NUMBER, (2, 69), "one number"),
        (Number(1), True, "one number"),
        (FORMULA, mu * x, "without mu"),
        (FORMULA, sympy.Symbol("y") < a * x / (1 + x), "not a bound"),
        (FORMULA, sympy.Ne(sympy.Symbol("y"), a * x / (1 + x)), ""),
        (NAMED, {"u": 0.5, "v": 0.25}, "`x, y`"),
        (Choice("a"), "the", ""),
        (POLYNOMIAL, "mu^2 - zzz", "use only"),
        (POINT, (0.5, ...), "Fill in"),
        (FUNCTION, lambda x: None, "return"),
        (FUNCTION, 0.16, "function itself"),
        (FLOW, Map(FLOW.right.equations, {"r": 2}), "pk.Flow"),
    ],
)
def test_what_cannot_be_read_is_not_called_wrong(answer, attempt, says):
    feedback = judge(answer, attempt)
    assert feedback.status == "unread" and not feedback
    assert says in feedback.message


@pytest.mark.parametrize("attempt", [..., None, "", "...", (..., ...), {"x": ...}, [[...], [...]]])
def test_an_untouched_exercise_is_not_tried_yet(attempt):
    for answer in ANSWERS:
        assert "not tried yet" in repr(judge(answer, attempt))


def test_an_unfinished_function_is_not_tried_yet():
    assert judge(FUNCTION, lambda x: ...).status == "untried"


@given(st.recursive(st.floats() | st.text("ax12+-*/^(),=. i"), st.lists, max_leaves=4))
def test_no_attempt_raises(attempt):
    for answer in ANSWERS:
        assert judge(answer, attempt).status in ("correct", "wrong", "unread", "untried")


def test_text_is_neither_run_nor_markup(tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    wrapped = [code, (code,), [code], {code}, {code: code}, [(code, code)] * 2, np.array(code)]
    for answer in [*ANSWERS, NAMED]:
        assert not any(judge(answer, attempt) for attempt in wrapped)
        assert "<b>" not in judge(answer, "<b>bold</b>")._repr_html_()
    assert not list(tmp_path.iterdir())


def test_an_answer_is_computed_once_and_only_when_tried(capsys):
    check, runs = Checks(), []

    @check.exercise
    def half():
        runs.append(1)
        return Number(0.5, why="Two make one.")

    assert not check("half", ...) and not runs
    assert check("half", "1/2") and not check("half", 2) and runs == [1]
    assert "Correct. Two make one." in capsys.readouterr().out
    with pytest.raises(ValueError, match="did you mean 'half'"):
        check("hlaf", 1)


def test_stated_numbers_must_round_to_the_text():
    stated([np.pi, -4.2e-5, 8], "3.142, −4e-5, 8")
    stated(0.0304, "0.029", within=0.002)
    for computed, text in [(np.pi, "3.141"), (np.nan, "1"), (4.6e-5, "4e-5"), ([1, 2], "1")]:
        with pytest.raises(AssertionError, match="The text"):
            stated(computed, text)
