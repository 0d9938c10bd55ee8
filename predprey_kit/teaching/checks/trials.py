"""Answers that are judged by trying them: a function, or anything that passes a test."""

import copy
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .answer import Answer, Unreadable, untouched
from .entries import arranged, entries
from .numbers import Number


class Function(Answer):
    """A function that returns what ``right`` does, to ``rtol``, for each argument in ``at``.

    An entry of ``at`` is a tuple of arguments, or the one argument.
    """

    def __init__(
        self, right: Callable[..., Any], *, at: Iterable[Any], rtol: float = 1e-6, **words: Any
    ) -> None:
        super().__init__(right, **words)
        self.at = [entry if isinstance(entry, tuple) else (entry,) for entry in at]
        self.rtol = rtol
        if not self.at:
            raise ValueError("at= is empty: list the arguments to try the function with.")

    def diagnose(self, given: Any) -> str:
        if not callable(given):
            raise Unreadable("Pass the function itself, with no brackets after its name.")
        for arguments in self.at:
            result = given(*copy.deepcopy(arguments))
            if untouched(result):
                if result is None:
                    raise Unreadable("Your function returns nothing: end it with `return`.")
                raise NotImplementedError
            mine = np.squeeze(np.asarray(result, dtype=complex))
            right = np.squeeze(np.asarray(self.right(*copy.deepcopy(arguments)), dtype=complex))
            if mine.shape != right.shape:
                return f"Your result has shape {mine.shape}, where {right.shape} is wanted."
            if not np.allclose(mine, right, rtol=self.rtol, atol=1e-12):
                shown = ", ".join(" ".join(str(argument).split())[:40] for argument in arguments)
                return f"Your function goes wrong for the arguments ({shown})."
        return ""

    def matches(self, given: Any) -> bool:
        return not self.diagnose(given)


class Satisfies(Answer):
    """Anything for which ``test`` is true, where many answers are right. ``right`` is one.

    ``test`` may return a sentence instead of False, to say what is wrong. If the answer is real
    numbers, name them in ``parts``: ``test`` then gets a tuple of them, however they were written.
    """

    def __init__(
        self,
        right: Any,
        *,
        test: Callable[[Any], bool | str],
        parts: Iterable[str] = (),
        **words: Any,
    ) -> None:
        super().__init__(right, **words)
        self.test, self.parts = test, list(parts)

    def _read(self, given: Any) -> Any:
        if not self.parts:
            return given
        items = arranged(given, entries(given), self.parts)
        read = [Number(0, called=n).read(item) for n, item in zip(self.parts, items, strict=True)]
        if any(sign or len(values) > 1 or values[0].imag for values, sign in read):
            raise Unreadable("Give each value as one real number.")
        return tuple(values[0].real for values, _ in read)

    def matches(self, given: Any) -> bool:
        outcome = self.test(self._read(given))
        return not isinstance(outcome, str) and bool(outcome)

    def diagnose(self, given: Any) -> str:
        outcome = self.test(self._read(given))
        return outcome if isinstance(outcome, str) else ""

    def about(self, other: Any) -> "Satisfies":
        def same(given: Any) -> bool:
            return bool(np.array_equal(given, self._read(other)))

        return Satisfies(other, test=same, parts=self.parts)
