"""Exercises that check themselves. A chapter's answers module imports all it needs from here."""

from .answer import Answer, Unreadable, untouched
from .equations import Equations
from .feedback import Checks, Feedback, judge
from .formulas import Expression, read
from .numbers import Number
from .sequences import AnyOrder, InOrder
from .trials import Function, Satisfies
from .words import Choice, Statement

__all__ = [
    "Answer",
    "AnyOrder",
    "Checks",
    "Choice",
    "Equations",
    "Expression",
    "Feedback",
    "Function",
    "InOrder",
    "Number",
    "Satisfies",
    "Statement",
    "Unreadable",
    "judge",
    "read",
    "untouched",
]
