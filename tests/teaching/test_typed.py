import runpy
from pathlib import Path

import pytest

from predprey_kit.teaching.checks import judge
from predprey_kit.views.figure import inline_html

CASES = runpy.run_path(str(Path(__file__).with_name("typed_answers.py")))["CASES"]


@pytest.mark.parametrize(
    ("answer", "text", "status", "words"), CASES, ids=[case[1][:40] for case in CASES]
)
def test_a_typed_answer_gets_its_verdict(answer, text, status, words):
    feedback = judge(answer, text)
    assert feedback.status == status and words in feedback.message, feedback


def test_the_web_book_says_the_same_of_every_typed_answer(web_judge):
    verdicts = web_judge([(answer, text) for answer, text, *_ in CASES])
    for (answer, text, status, _), verdict in zip(CASES, verdicts, strict=True):
        assert verdict["status"] == status, text
        if status != "untried":
            words = f"{inline_html(verdict['said'])} {verdict['html']}".strip()
            assert words == inline_html(judge(answer, text).message), text
