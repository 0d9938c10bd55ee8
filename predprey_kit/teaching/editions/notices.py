"""What a merge says in the notebook, where it has had to keep two cells or a question changed."""

import re

from nbformat import NotebookNode, v4

CORRECTED = (
    "*The course has corrected the cell above, which you had changed. Your version follows.*"
)
REMOVED = "*The course has removed a cell that you had changed. Your version follows.*"
ELSEWHERE = "*The course has moved a cell that you had changed to `{}`. Your version follows.*"
STARTER = "*This exercise's starting code has been corrected, as follows. Your answer is above.*"
QUESTION = (
    "*This question has changed since you answered it. Read it again, and check your answer.*"
)
# Any of the first three, or the one notice that the second release had in their place.
_BEFORE_YOURS = re.compile(r"\*The course has [^*]*\. Your version follows\.\*")


def notice(text: str) -> NotebookNode:
    return v4.new_markdown_cell(text, id="notice")


def introduces_yours(cell: NotebookNode) -> bool:
    """Whether this is a notice that the reader's version of a cell follows."""
    return bool(_BEFORE_YOURS.fullmatch(" ".join(cell.source.split())))


def is_notice(cell: NotebookNode) -> bool:
    return introduces_yours(cell) or " ".join(cell.source.split()) in (STARTER, QUESTION)
