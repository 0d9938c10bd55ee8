"""Whether two cells say the same, whatever a formatter has done to one, and how alike they are."""

import ast
import hashlib
import json
import re
import warnings
from functools import lru_cache
from itertools import groupby, pairwise

from nbformat import NotebookNode

_CHECK = re.compile(r"""\bcheck\(\s*["'](\w+)["']""")
_MAGIC = re.compile(r"(?m)^(?:%%?|!)[A-Za-z].*")
_STRING_OR_COMMENT = re.compile(r"""(?s)(\"{3}|'{3}|["'])(?:\\.|(?!\1).)*\1|(#[^\n]*)""")


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:12]


def _is_import(node: object) -> bool:
    return isinstance(node, ast.Import | ast.ImportFrom)


def _plain(node: object) -> object:
    """A syntax tree as lists, the same in every version of Python, with its imports sorted."""
    if isinstance(node, ast.Expr) and isinstance(text := getattr(node.value, "value", None), str):
        return text.split()  # a docstring, which formatters indent and trim
    if isinstance(node, ast.AST):
        parts = [value for _, value in ast.iter_fields(node) if value not in (None, [])]
        return [type(node).__name__, *map(_plain, parts)]
    if not isinstance(node, list):
        return ascii(node)
    plain: list[object] = []
    for importing, run in groupby(node, _is_import):
        if importing:
            names = [(getattr(s, "module", ""), n.name, n.asname) for s in run for n in s.names]
            # An exercise's import of its check is no part of it: the set-up has that too.
            plain += sorted(ascii(name) for name in names if name[1] != "check")
        else:
            plain += map(_plain, run)
    return plain


def _meaning_of_code(source: str) -> object:
    code = _MAGIC.sub("", source)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = _plain(ast.parse(code))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return source.split()
    comments = [found[2] for found in _STRING_OR_COMMENT.finditer(code) if found[2]]
    return [tree, "".join("".join([*_MAGIC.findall(source), *comments]).split())]


@lru_cache(maxsize=8192)
def _mark(kind: str, source: str) -> str:
    if not source.strip():
        return ""
    source = source.replace("\r\n", "\n")
    if kind == "code":
        return digest(_meaning_of_code(source))
    # Formatters of Markdown wrap lines, pad tables, escape signs and choose between * and _.
    text = re.sub(r"\s+|\\(?![A-Za-z])", "", source).replace("_", "*")
    return digest([kind, re.sub("--+", "--", text)])


def mark(cell: NotebookNode) -> str:
    """A digest of what a cell says, which an edit changes and formatting does not. "" if blank."""
    return _mark(cell.cell_type, cell.source)


def checks(source: str) -> set[str]:
    """The exercises that some code checks. It need not be valid Python."""
    return set(_CHECK.findall(source))


@lru_cache(maxsize=8192)
def phrases(source: str) -> frozenset[tuple[str, str]]:
    """Each word with the next."""
    return frozenset(pairwise(["", *re.findall(r"\w+", source), ""]))


def resemblance(source: str, original: str) -> float:
    """From 0 to 1, how much of an original a text keeps. Exercises go by the name they check."""
    if checks(source) and checks(original):
        return float(bool(checks(source) & checks(original)))
    return len(phrases(source) & phrases(original)) / len(phrases(original))
