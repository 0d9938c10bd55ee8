"""Answers that are a word or a phrase, or the letter of a statement."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np

from .answer import Answer, Unreadable
from .typed import refuse_long

_FORMS = {  # each meaning, and the ways of saying it; the earlier ones are looked for first
    "unstable": "not stable|repelling|repeller|repels?|loses? (?:its )?stability",
    "stable": "attracting|attracts?|asymptotically stable",
    "same": "no change|(?:does not|doesn t|do not|don t|will not) (?:change|move)|unchanged|"
    "unaffected|constant|stays? put|(?:stays?|remains?)$",
    "flip": "period doubl(?:ing|es)|flips",
    "fold": "saddle node",
    "neimarksacker": "neimark sacker|neimark|n s|ns",
    "cycle": "limit cycles?|cycl(?:es|ic|ing)|oscillat(?:es?|ing|ions?|ory)|periodic(?: orbit)?",
    "equilibrium": "equilibria|steady state|fixed point|settles?(?: down)?$|(?:comes? to )?rest",
    "chaotic": "chaos",
    "rise": "rises|rising|increas(?:es?|ed|ing)|grows?|up|higher|larger|bigger|greater|more",
    "fall": "falls|falling|decreas(?:es?|ed|ing)|declines?|drops?|down|lower|smaller|fewer|less",
    "focus": "spiral",
    "centre": "center",
    "yes": "true|yeah|yep",
    "no": "false|never|nope|"
    "(?:there )?(?:(?:can|doesn|don|won|isn) t|(?:can|does|do|will|is) ?not)$",
    "": r"an|the|it|they|s|is|are|will|be|(?:settles? (?:down )?)?(?:in)?to|go(?:es)?|"
    r"gets?|becomes?|(?:stays?|remains?)(?= (?:an?|the|at|same|(?:un)?stable)\b)|still|point|"
    "bifurcation",
}
FORMS = [(rf"\b(?:{forms})\b", meaning) for meaning, forms in _FORMS.items()]
CLAUSE_END = r"[,;:/|&.()]|!+\s*$|\s[-–—]\s"
_DOUBTS = ("not", "t", "cannot", "nor", "or", "but")  # "t" is the end of "doesn't"
RIVALS = [  # a phrase is called wrong only if it has a rival of a word in the right one
    ["yes", "no"],
    ["rise", "fall", "same"],
    ["stable", "unstable", "neutral"],
    ["node", "focus", "saddle", "centre"],
    ["equilibrium", "cycle", "torus", "chaotic"],
    ["flip", "fold", "neimarksacker", "hopf", "transcritical", "pitchfork", "none"],
    list("abcdefgh"),
    [str(number) for number in range(10)],
]


def _words(given: Any) -> list[str]:
    if not isinstance(given, str | int | np.bool_ | np.integer):
        raise Unreadable('The answer is a word or two in quotes, such as "saddle".')
    clauses = re.split(CLAUSE_END, refuse_long(str(given)).lower(), flags=re.ASCII)
    return [word for word, _ in groupby(word for clause in clauses for word in _clause(clause))]


def _clause(text: str) -> list[str]:
    """The meanings in one clause. A clause of small words alone keeps them, since it may hedge."""
    typed = re.findall(r"[^\W_]+|[<>=+?!~¬≠≤≥±]|(?<!\S)-(?=\w)", text)
    text = " ".join(typed)
    for pattern, meaning in FORMS:
        text = re.sub(pattern, meaning, text, flags=re.ASCII)
    return text.split() or typed


class Choice(Answer):
    """A word or phrase, or True or False. Case, punctuation and common synonyms do not matter.

    ``also`` lists other right wordings. A wording that is not recognised is not called wrong.
    """

    def __init__(self, right: str | bool, *, also: Iterable[str] = (), **words: Any) -> None:
        super().__init__(right, **words)
        self.also = {str(right): list(also)}
        # If "more aphids" means "more", then "fewer aphids" means "fewer".
        bare = set(_words(right))
        longer = (set(_words(wording)) for wording in self.also[str(right)])
        plain = (more for more in longer if more > bare and more.isdisjoint(_DOUBTS))
        self.idle = set().union(*plain).difference(bare, *RIVALS)
        if len(str(right)) > 1:  # among letters, "a" is a rival and no article
            self.idle.add("a")

    def _meant(self, given: Any) -> list[str]:
        return [word for word in _words(given) if word not in self.idle] or _words(given)

    def _accepted(self) -> list[str]:
        wordings = [self.right, *self.also.get(str(self.right), ())]
        return ["".join(self._meant(wording)) for wording in wordings]

    def _advice(self) -> str:
        listed = [self.right, *(mistake for mistake, _ in self.mistakes)]
        named = sorted(word if isinstance(word, str) else _words(word)[0] for word in listed)
        return f"Try one of: {', '.join(named)}." if self.mistakes else "Try a word or two."

    def matches(self, given: Any) -> bool:
        return "".join(self._meant(given)) in self._accepted()

    def diagnose(self, given: Any) -> str:
        mine, right = set(self._meant(given)), set(_words(self.right))
        known = mine <= right.union(*RIVALS)
        for rivals in map(set, RIVALS):
            if known and rivals & mine and rivals & right and not rivals & mine & right:
                return ""
        raise Unreadable(self._advice())

    def for_browser(self) -> dict[str, Any]:
        return {
            "kind": "choice",
            "asks": "a word or two",
            "accepted": self._accepted(),
            "words": _words(self.right),
            "idle": sorted(self.idle),
            "advice": self._advice(),
        }


class Statement(Answer):
    """The letter of the true one among the statements that the question lists.

    ``mistakes`` holds the letter of each of the others, with its reply.
    """

    def __init__(self, right: str, **words: Any) -> None:
        super().__init__(right, **words)
        self.letters = sorted([right, *(letter for letter, _ in self.mistakes)])
        if len(self.letters) < 2 or self.letters != list("ABCDEFGH"[: len(self.letters)]):
            raise ValueError('Letter the statements from "A", and give each wrong one a reply.')

    def _advice(self) -> str:
        return f"Give one letter: {', '.join(self.letters)}."

    def matches(self, given: Any) -> bool:
        letter = re.sub(r"""[\s"'().]""", "", given).upper() if isinstance(given, str) else ""
        if letter not in self.letters:
            raise Unreadable(self._advice())
        return bool(letter == self.right)

    def for_browser(self) -> dict[str, Any]:
        return {
            "kind": "statement",
            "asks": "one letter",
            "letters": self.letters,
            "right": self.right,
            "advice": self._advice(),
        }
