"""The page translates XPPAUT's files as Python does, to the letter."""

import json
import random
import re
import shutil
import subprocess

import pytest
from ode_texts import AROUND, NOTES, READ, REFUSED, VALUES

from predprey_kit.explorer import page
from predprey_kit.systems.ode import translated

TABLE = [*map(AROUND.format, VALUES), *READ, *NOTES, *REFUSED]
ASKING = """
const cases = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(cases.map(([text, suffix]) => {
  try { return CALL(text, suffix); }
  catch (error) { if (error instanceof TextError) return error.message; throw error; }
})));
"""


@pytest.fixture(scope="module")
def ask(unavailable, tmp_path_factory):
    node = shutil.which("node") or unavailable("node was not found: install Node.js.")
    file = tmp_path_factory.mktemp("ode") / "ode.cjs"

    def answers(call, cases):
        file.write_text(page.script("text/ode") + ASKING.replace("CALL", call), encoding="utf-8")
        done = subprocess.run(
            [node, file], input=json.dumps(cases), capture_output=True, encoding="utf-8"
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return answers


def in_python(text, suffix):
    try:
        return list(translated(text, suffix))
    except ValueError as refusal:
        return str(refusal)


def test_the_page_reads_the_table(ask):
    for found, wanted in zip(ask("readAnyModel", [[t] for t in READ]), READ.values(), strict=True):
        values = dict(zip(found["parameters"], found["values"], strict=True))
        assert (found["kind"], values, found["start"]) == wanted[:3]
    found = ask("readAnyModel", [[text] for text in [*REFUSED, "x'=1"]])
    assert "XPPAUT would start x at 0" in found.pop()["notes"][0]
    for refusal, words in zip(found, REFUSED.values(), strict=True):
        assert refusal.startswith("Line 2: ") and words in refusal


def formula(chance, depth):
    if depth == 0:
        return chance.choice(["x", "X", "a", "k", "t", "2", ".5e1", "pi"])
    forms = "A+A A-A A*A A/A A^A (-A) A>A A<=A A==A A&A A|A (not(A)) ln(A) heav(A) mod(A,A) f(A,A)"
    form = chance.choice([*forms.split(), "if(A)then(A)else(A)"])
    return re.sub("A", lambda _: formula(chance, chance.randrange(depth)), form)


def cases(count, seed=1):
    """Random formulas and texts of the table, with a few slips of the keyboard."""
    chance, short = random.Random(seed), [text for text in TABLE if len(text) < 200]
    slips = ["", *"()[]{=,;#'\"@!\\_^/-+ \t.01tdpX\n\r²é−\xa0\u2028\x00İ𝑥😀", "\ndone\n", "\npar "]
    for number in range(count):
        text = AROUND.format(formula(chance, 4)) if number % 2 else chance.choice(short)
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(slips) + text[at + chance.randint(0, 2) :]
        yield [text, chance.choice(["", "", ".ode", ".dis"])]


def test_the_twins_give_the_same_text_notes_and_refusals(ask):
    given = [*([text, ""] for text in TABLE), *cases(2000)]
    found = ask("translatedOde", given)
    for case, answer in zip(given, found, strict=True):
        assert answer == in_python(*case), case
    assert 500 < sum(isinstance(answer, list) for answer in found) < 1700
