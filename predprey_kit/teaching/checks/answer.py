"""What every kind of answer has in common."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, Self

Mistakes = Mapping[Any, str] | Iterable[tuple[Any, str]]
WRONG_WAY = "The bound is right, but the inequality points the wrong way."


class Unreadable(ValueError):
    """The attempt is not the kind of thing asked for. The message is for the student."""


def pair(number: complex) -> list[float]:
    """A complex number as JSON can hold it."""
    return [float(number.real), float(number.imag)]


def untouched(attempt: Any) -> bool:
    """Whether an attempt is still the placeholder that the exercise came with."""
    if isinstance(attempt, str):
        return attempt.strip() in ("", "...")
    if isinstance(attempt, Mapping):
        attempt = list(attempt.values())
    if isinstance(attempt, list | tuple | set):
        return bool(attempt) and all(map(untouched, attempt))
    return attempt is None or attempt is Ellipsis


class Answer:
    """The right answer to an exercise, and what to say about wrong ones.

    Parameters
    ----------
    right
        The answer, computed.
    mistakes
        Likely wrong answers, each with its hint: a dict, or a list of pairs. They are recognised
        in any equivalent form, as the right answer is.
    hint
        Said of any other wrong answer.
    why
        Said of a right answer.
    """

    def __init__(
        self, right: Any, *, mistakes: Mistakes = (), hint: str = "", why: str = ""
    ) -> None:
        self.right, self.hint, self.why = right, hint, why
        self.mistakes = list(mistakes.items() if isinstance(mistakes, Mapping) else mistakes)

    def matches(self, given: Any) -> bool:
        """Whether ``given`` is equivalent to the right answer."""
        raise NotImplementedError

    def diagnose(self, given: Any) -> str:
        """What can be said of a wrong answer without giving the right one away."""
        return ""

    def for_browser(self) -> dict[str, Any] | None:
        """What ``book/_js/checker.js`` needs for this test, or None if it needs Python."""
        return None

    def about(self, other: Any) -> Self:
        """The same test of equivalence, centred on another value."""
        moved = copy.copy(self)
        moved.right = other
        return moved
