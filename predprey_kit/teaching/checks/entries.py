"""Cut an answer into its entries, and put named ones in their places.

``book/_js/entries.js`` does the same in the browser.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy

from .answer import Unreadable
from .relations import claimed, labels
from .typed import FUNCTIONS, plain, refuse_long


def _cut(text: str) -> list[str]:
    """Text cut at its outermost commas."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter in "([{") - (letter in ")]}")
        if letter in ",;" and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return parts


def _split(text: str) -> list[str]:
    """The entries of a text, after any name and brackets of the whole are taken off."""
    text = re.sub(
        r",?\s+(?:and|&)\s+", ",", refuse_long(text).strip().replace("−", "-"), flags=re.ASCII
    )
    text = re.sub(r"(?<=[\d)]) +(?=[A-Za-z]\w* *=)", ",", re.sub("[:≈]", "=", text), flags=re.ASCII)
    if re.fullmatch(r"-?[\d./]+(?: +-?[\d./]+)+", text, re.ASCII):
        return text.split()
    parts = _cut(text)
    if text.count("=") == 1:
        left, right = text.split("=")
        names, values = _split(left), _split(right)
        if len(names) == len(values) > 1 and all(re.match(r"\s*[^-.\d\s]", n) for n in names):
            return [f"{name}={value}" for name, value in zip(names, values, strict=True)]
        if len(parts) == len(names) == 1 < len(values) and claimed(f"{left}=0", {}, [])[0] == ["0"]:
            return values
    if len(parts) == 1 and text[:1] + text[-1:] in ("()", "[]", "{}"):
        inner = _split(text[1:-1])
        if len(inner) > 1 or text[0] != "(":
            return inner
    both = [[p.replace("±", sign) for sign in "+-"] if "±" in p else [p] for p in parts]
    return [part for signed in both for part in signed if part.strip()]


def entries(given: Any) -> list[Any]:
    """The entries of a text, a sequence or a mapping, or the rows of a matrix."""
    if isinstance(given, str):
        return _split(given)
    if isinstance(given, sympy.MatrixBase):
        return list(given) if 1 in given.shape else given.tolist()
    if isinstance(given, Mapping):
        return list(given.values())
    return list(given) if np.iterable(given) else [given]


def places(parts: Iterable[str]) -> dict[str, int]:
    """Each way of typing a part's name, with the part's place."""
    ways = list(map(labels, parts))
    found = {way: place for place, own in enumerate(ways) for way in own}
    return found | {own[0]: place for place, own in enumerate(ways)}  # k and K may both be parts


def _named(item: Any) -> tuple[str, Any]:
    """An entry's name, or "" if it has none, and the rest of it."""
    if isinstance(item, sympy.Equality):
        return str(item.lhs), item.rhs
    if isinstance(item, str):
        name, sign, rest = plain(item).partition("=")
        stem = re.match(r"\s*([A-Za-z]\w*)", name, re.ASCII)
        if sign and stem and stem[1] not in FUNCTIONS:
            return name, rest
    return "", item


def arranged(given: Any, items: list[Any], parts: list[str]) -> list[Any]:
    """The entries of ``given``, each without its name and in the place of that part."""
    keys = list(given.keys()) if hasattr(given, "keys") else []  # a dict, or a pandas Series
    if len(keys) == len(items) and all(isinstance(key, str | sympy.Symbol) for key in keys):
        named = list(zip(map(str, keys), items, strict=True))
    else:
        named = list(map(_named, items))
    known = places(parts)
    order = [
        known.get(plain(name).replace(" ", ""), -1) if name else place
        for place, (name, _) in enumerate(named)
    ]
    if sorted(order) != list(range(len(parts))):
        listed = ", ".join(part.partition("|")[0] for part in parts)
        raise Unreadable(f"Give `{listed}` once each, by name or in that order.")
    return [named[order.index(place)][1] for place in range(len(parts))]
