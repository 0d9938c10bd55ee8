"""Take apart an answer such as ``t = ln 2 ≈ 0.693`` or ``at least 26``.

Whatever stands beside the value must be understood, since it may deny or hedge it.
``book/_js/relations.js`` does the same in the browser.
"""

import re
from collections.abc import Mapping

from .answer import Unreadable
from .typed import FUNCTIONS, GREEK, plain, spellings

SIDES = {"<": "below", ">": "above", "≤": "at most", "≥": "at least"}
FLIPPED = {"<": ">", ">": "<", "≤": "≥", "≥": "≤"}
FACING = {  # for each side that an answer may have, the inequalities that state it
    "": "",
    "below": "<≤",
    "above": ">≥",
    "at most": "≤",
    "at least": "≥",
}
SYMBOL = rf"^(?:[A-Za-z]|eps|lam|{'|'.join(GREEK.values())})(?:\d*|[cnst])(?:star)?$"
_NEUTRAL = "the it its answer result value number of at for when so critical threshold limit bound"
_QUANTITIES = (  # these may name a value whose own name is not declared
    "factor ratio rate time period trace tr det mean average width distance dimension multiplier "
    "eigenvalue exponent constant capacity density jacobian matrix point state change"
)
NEUTRAL, QUANTITIES = _NEUTRAL.split(), _QUANTITIES.split()


def labels(name: str) -> list[str]:
    """Each way of typing a name, or any of several, as in "h|step"."""
    typed = [way.replace(" ", "") for way in spellings(filter(None, name.split("|")))]
    marked = [way + mark for mark in ("", "star", "c") for way in typed]  # r, r* and r_c
    return marked + [way.swapcase() for way in typed]


def _is_label(text: str, names: Mapping[str, str], called: list[str]) -> bool:
    """Whether one side of a relation names the thing asked for. Another symbol is refused."""
    packed = re.sub("^[Tt]he | ", "", text)
    if not text or packed in called or packed.lower() in called:
        return True
    found = re.fullmatch(r"([A-Za-z][A-Za-z\d ]*)(\([\w. ,]*\))?", text, re.ASCII)
    if not found or (found[2] and found[1] in names) or found[1] in (*FUNCTIONS, "pi"):
        return False
    idle = NEUTRAL if called else NEUTRAL + QUANTITIES
    words = [word for word in found[1].split() if word.lower() not in idle]
    if len(words) != 1 or not (words[0] in names or re.match(SYMBOL, words[0], re.ASCII)):
        return not words or "".join(words).lower() in called
    if called and words[0] not in called:
        raise Unreadable(f"The question asks for `{called[0]}`, not `{text}`.")
    return True


def claimed(
    text: str, names: Mapping[str, str], called: list[str], *, zero: bool = False
) -> tuple[list[str], str]:
    """The formulas that an answer sets equal to the thing asked for, and its inequality, if any.

    ``called`` holds the `labels` of that thing. With ``zero``, an equation stands for the
    difference of its sides.
    """
    split = [part.strip() for part in re.split("([<>≤≥=])", plain(text))]
    parts, signs = split[::2], split[1::2]
    if not signs:
        return parts, ""
    # Either end may be the name. If both could be, it is the one that no formula could hold.
    left, right = (
        _is_label(part, names, []) or _is_label(part, names, called)
        for part in (parts[0], parts[-1])
    )
    name_last = right and (not left or (parts[0] in names and parts[-1] not in names))
    if set(signs) == {"="}:
        if zero and len(parts) == 2 and (parts[0] in names or not left):
            return [f"({parts[0]}) - ({parts[1]})"], ""
        if name_last and parts[-1] not in names:
            parts.reverse()
        while (
            len(parts) > 1
            and (called or parts[0] not in names)
            and _is_label(parts[0], names, called)
        ):
            del parts[0]
        return [part for part in parts if part] or [""], ""
    if len(parts) == 3 and (parts[0], signs[0]) in (("0", "<"), ("0", "≤")) and signs[1] in "<≤":
        parts, signs, name_last = parts[1:], signs[1:], False
    if signs[0] != "=" and set(signs[1:]) <= {"="}:
        if name_last and len(parts) == 2:
            parts, signs = parts[::-1], [FLIPPED[signs[0]]]
        if _is_label(parts[0], names, called):
            return [part for part in parts[1:] if part] or [""], signs[0]
    raise Unreadable("Give one value, or one bound, as in `x < 2`.")


def facing(sign: str, side: str) -> bool:
    """Whether an attempt's inequality, if it has one, is that of the answer."""
    if sign and not side:
        raise Unreadable("The answer is a value, not a bound: leave out the inequality.")
    return sign in FACING[side]


def known_side(side: str) -> str:
    """An author's ``side``, checked."""
    if side not in FACING:
        raise ValueError(f"side= is one of {', '.join(SIDES.values())}, not {side!r}.")
    return side
