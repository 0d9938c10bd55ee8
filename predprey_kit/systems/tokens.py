"""Typed or pasted text, cut into numbers, names and operators."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from .inputs import find

MAX_LENGTH = 2000
BRACKETS = {"(": ")", "[": "]", "{": "}"}

_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∙•∗", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | dict.fromkeys("\u200b\u2060\ufeff", " ")
    | {"ˆ": "^", "√": " sqrt", "½": "(1/2)", "¼": "(1/4)", "¾": "(3/4)", "⅓": "(1/3)"}
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[-+*/^,()\[\]{}])"
    r"|(?P<other>\S)"
)
_ADVICE = {
    "=": "give only the right-hand side",
    "%": "write mod(a, b) for a remainder",
    "|": "write abs(x) for an absolute value",
    ".": "write functions bare, as in exp(x), and numbers with one decimal point",
    "\\": "write plain text, not LaTeX",
    "<": "write heaviside(b - a) for a switch",
    ">": "write heaviside(a - b) for a switch",
}


class Token(NamedTuple):
    kind: str
    text: str


END = Token("end", "")


def normalised(text: str) -> str:
    """With what was pasted from a typeset page as it would be typed."""
    text = _SUPERSCRIPTS.sub(lambda m: f"^({unicodedata.normalize('NFKC', m[0])})", text)
    return unicodedata.normalize("NFKC", text.translate(_PASTED)).translate(_PASTED)


def tokenize(text: str) -> list[Token]:
    """The tokens of an expression whose brackets balance, closed by ``END``.

    Raises ``ValueError`` with a clause that the parser completes to a sentence.
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"{len(text)} characters are too many: the limit is {MAX_LENGTH}")
    tokens = [Token(str(match.lastgroup), match[0]) for match in _TOKEN.finditer(normalised(text))]
    if not tokens:
        raise ValueError("the text is empty: write an expression, or 0")
    awaited: list[str] = []
    for kind, word in tokens:
        if kind == "other":
            advice = _ADVICE.get(word, "use numbers, names, brackets and + - * / ^")
            raise ValueError(f"the character {word!r} has no meaning: {advice}")
        if word in BRACKETS:
            awaited.append(BRACKETS[word])
        elif word in BRACKETS.values() and (not awaited or awaited.pop() != word):
            raise ValueError(f"the brackets are unbalanced: open the {word!r}, or remove it")
    if awaited:
        raise ValueError(f"the brackets are unbalanced: add the missing {awaited[-1]!r}")
    return [*tokens, END]


def substituted(text: str, changes: Mapping[str, str]) -> str:
    """An expression's text, with other text in place of some names."""
    words = [token.text for token in tokenize(text)]
    return "".join(f"({changes[name]})" if (name := find(w, changes)) else w for w in words)
