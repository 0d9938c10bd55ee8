"""Every check against right and wrong answers. nbval runs the notebooks' own solutions."""

import ast
import re
import runpy
from pathlib import Path

import pytest

from predprey_kit.teaching.checks import AnyOrder, Feedback, InOrder, Statement, judge
from predprey_kit.teaching.checks.typed import FUNCTIONS
from predprey_kit.teaching.masters import calls, syntax, tags
from predprey_kit.teaching.outline import EXERCISE, NEEDS_PYTHON, checked

MAKERS = runpy.run_path(str(Path(__file__).with_name("attempts.py")))
attempts, numbers_in, stated = (MAKERS[name] for name in ("attempts", "numbers_in", "stated"))


@pytest.fixture
def exercises(master, check):
    """Each exercise's text, with its answers by name."""
    found = []
    for cell in master.cells:
        if EXERCISE.match(cell.source):
            found.append((cell.source, {}))
        elif "exercise" in tags(cell):
            found[-1][1].update({name: check.answers[name]() for name in checked(cell)})
    assert found
    return found


@pytest.fixture
def trials(exercises):
    """Each exercise's name and answer, with an attempt and whether it is right."""
    return [
        (name, answer, attempt, right)
        for text, answers in exercises
        for name, answer in answers.items()
        for right, made in zip((True, False), attempts(answer, stated(text)), strict=True)
        for attempt in made
    ]


def test_natural_forms_are_accepted_and_near_misses_refused(trials):
    assert {right for *_, right in trials} == {True, False}
    misjudged = [
        f"{name}: {attempt!r} gets: {verdict!r}"
        for name, answer, attempt, right in trials
        if bool(verdict := judge(answer, attempt)) != right
    ]
    assert not misjudged, "\n".join(misjudged)


def test_the_web_book_accepts_and_refuses_the_same(trials, web_judge):
    boxed = {name for name, answer in {t[0]: t[1] for t in trials}.items() if answer.for_browser()}
    typed = [trial for trial in trials if trial[0] in boxed]
    assert typed
    verdicts = web_judge([(answer, text) for _, answer, text, _ in typed])
    misjudged = [
        f"{name}: {text!r} gets: {verdict}"
        for (name, _, text, right), verdict in zip(typed, verdicts, strict=True)
        if (verdict["status"] == "correct") != right
    ]
    assert not misjudged, "\n".join(misjudged)


def test_each_tolerance_is_the_one_that_its_question_states(exercises):
    for text, answers in exercises:
        for name, answer in answers.items():
            for number in numbers_in(answer):
                assert number.precision == stated(text), f"{name}: see Precision in authoring.md"


def test_ordered_entries_have_names_and_statements_are_listed(exercises):
    for text, answers in exercises:
        for name, answer in answers.items():
            if isinstance(answer, InOrder) and not isinstance(answer, AnyOrder):
                assert answer.parts, f"{name} needs parts=[...]"
            if isinstance(answer, Statement):
                assert re.findall(r"(?m)^- \*\*([A-Z])\.\*\* ", text) == answer.letters, name


def test_an_exercise_that_needs_python_says_so(exercises):
    for text, answers in exercises:
        if NEEDS_PYTHON in text:
            continue
        tests = [answer.for_browser() for answer in answers.values()]
        assert None not in tests, f"its check takes Python, so write {NEEDS_PYTHON} in: {text}"
        typable = {*FUNCTIONS, "pi", *re.findall(r"\w+", str(tests))}
        for sentence in re.split(r"(?<=[.?])\s+", text):
            code = re.findall(r"[A-Za-z_]\w+", " ".join(re.findall(r"`(.+?)`", sentence)))
            assert set(code) <= typable or "Python" in sentence, f"say Python in: {sentence}"


def test_each_check_passes_its_answer_and_fails_each_mistake_with_its_hint(check):
    assert check.answers
    for name, compute in check.answers.items():
        answer = compute()
        assert judge(answer, answer.right), f"{name}: {judge(answer, answer.right)}"
        assert answer.mistakes, f"{name} lists no likely mistake"
        for mistake, hint in answer.mistakes:
            assert hint and judge(answer, mistake) == Feedback("wrong", hint), name
        assert not judge(answer, object()), f"{name} accepts anything"
        assert check(name, ...).status == "untried"


def test_each_check_is_set_as_an_exercise_and_asserted_by_a_solution(master, check):
    asked = {
        call.args[0].value
        for cell in master.cells
        if "exercise" in tags(cell)
        for call in calls(cell, "check")
    }
    asserted = {
        statement.test.args[0].value
        for cell in master.cells
        if "solution" in tags(cell)
        for statement in syntax(cell).body
        if isinstance(statement, ast.Assert) and ast.unparse(statement.test).startswith("check(")
    }
    assert asked == set(check.answers) - check.unasked
    assert asserted == asked, "end each solution with: assert check(name, answer)"
