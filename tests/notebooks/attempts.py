"""From a right answer, the forms that deserve a tick and the near misses that do not.

A number's tolerance is read from the question, never from its checker.
"""

import itertools
import math
import re

import numpy as np
import sympy

from predprey_kit.teaching.checks import (
    AnyOrder,
    Choice,
    Equations,
    Expression,
    Function,
    InOrder,
    Number,
    Satisfies,
    Statement,
)

COUNTS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6}
COUNT = f"({'|'.join(COUNTS)}|\\d)"
STATED = {
    "digits": rf"{COUNT} (?:significant )?(?:digits?|figures?)",
    "decimals": rf"{COUNT} decimal|nearest whole number()",
    "percent": r"within \$?([\d.]*\d)\\?%",
    "within": r"to within \$?([\d.]*\d)(?![\d.]*\\?%)",
}
HEDGES = [
    *("not {right}", "it is not {right}", "not about {right}", "x != {right}", "x ≠ {right}"),
    *("anything but {right}", "{right} is wrong", "maybe {right}", "{right}?", "{right} or not"),
    *("{right} or {wrong}", "{wrong} or {right}", "{right}, {wrong}", "{wrong}, {right}"),
    *("{right} and {wrong}", "{wrong}; {right}", "{right}. {wrong}", "{right} (or {wrong})"),
    *("{wrong} = {right}", "{right} ≈ {wrong}", "{right}, or maybe {wrong}"),
]
BOUNDS = {  # for each side, the ways of stating it, and of misstating it
    "": ([], ["< {}", "> {}", "at least {}", "{} or less"]),
    "below": (["{x} < {}", "{} > {x}", "Below {}", "{x} ≤ {}"], ["{x} > {}", "at least {}"]),
    "above": (["{x} > {}", "{} < {x}", "Above {}", "{x} ≥ {}"], ["{x} < {}", "at most {}"]),
    "at most": (["{x} <= {}", "At most {}", "{} or fewer"], ["{x} < {}", "{x} ≥ {}", "below {}"]),
    "at least": (["{x} >= {}", "At least {}", "{} or more"], ["{x} > {}", "{x} < {}", "above {}"]),
}


def stated(question):
    """The precision that a question states, as (kind, amount). With none, it wants exactness."""
    text = " ".join(question.split())
    found = {
        (kind, float(COUNTS.get(match[1], match[1] or 0)))
        for kind, pattern in STATED.items()
        for match in re.finditer(pattern, text)
    }
    assert len(found) < 2, f"two precisions are stated in: {text}"
    return found.pop() if found else ("exact", True)


def numbers_in(answer):
    if isinstance(answer, InOrder):
        return [number for part in answer.answers for number in numbers_in(part)]
    return [answer] if isinstance(answer, Number) else []


def text_of(value):
    if isinstance(value, Number):
        value = value.value
    if hasattr(value, "right"):
        value = value.right
    if isinstance(value, sympy.MatrixBase):
        value = list(value) if 1 in value.shape else value.tolist()
    if np.iterable(value) and not isinstance(value, str):
        return f"({', '.join(map(text_of, value))})"
    if isinstance(value, complex):
        return f"{value.real:.12g}" + (f" + {value.imag:.12g}i" if value.imag else "")
    return re.sub(r"\bI\b", "i", str(value)) if isinstance(value, sympy.Basic) else str(value)


def hedged(right, wrongs):
    return [hedge.format(right=right, wrong=wrong) for hedge in HEDGES for wrong in wrongs]


def _with_words(answer, right):
    """A number or a formula with its name, another name, and each inequality."""
    names = answer.called.split("|")
    good, bad = (
        [form.format(right, x=names[0] or "z") for form in forms] for forms in BOUNDS[answer.side]
    )
    good += [right, f" {right}. ", f"${right}$", f"The answer is {right}"]
    good += [f"{name or 'z'} = {right}" for name in names]
    bad += [f"{'u' if 'z' in names else 'z'}7 = {right}"] * bool(answer.called)
    return good, [*bad, f"1/z = {right}", f"-z = {right}", f"{right} elephants"]


def _number(answer, precision):
    (kind, n), value = precision, answer.value
    size, right = abs(value), text_of(value)
    first = math.floor(math.log10(size) + 1e-9) if size else 0
    tolerance = {
        "digits": 0.5 * 10.0 ** (first + 1 - n) if size else 0,
        "decimals": 0.5 * 10.0**-n,
        "within": n,
        "percent": size * n / 100,
        "exact": 0,
    }[kind]
    good, bad = _with_words(answer, right)
    good += [f"about {right}", *(f"{right} {words}" for words in answer.followed_by)]
    good += [f"{right} ({words})" for words in answer.followed_by]
    good += [text_of(value + sign * 0.98 * tolerance) for sign in (1, -1)]
    if kind in ("digits", "decimals") and not value.imag:
        good.append(format(value.real, f".{n:.0f}{'g' if kind == 'digits' else 'f'}"))
    miss = (1.5 if value.imag else 1.02) * tolerance or 1e-5 * (size or 1)
    wrong = [value + miss, value - miss, *([-value] if size > tolerance else [])]
    far = text_of(value + 3 * miss + size)
    return good, [*map(text_of, wrong), *bad, *hedged(right, [far]), f"{right} ± {far}"]


def _expression(answer, precision):
    formula = sympy.sympify(answer.right)
    right = text_of(formula)
    good, bad = _with_words(answer, right) if not answer.up_to_factor else ([right], [])
    good += [right.replace("**", "^"), text_of(sympy.together(formula))]
    wrong = [formula + sympy.Rational(1, 1000)]
    if not answer.up_to_factor and formula != 0:
        wrong += [-formula, formula * sympy.Rational(1001, 1000)]
    symbols = sorted(formula.free_symbols, key=str)
    point = {symbol: sympy.Float(0.3 + 0.17 * i) for i, symbol in enumerate(symbols)}
    for a, b in itertools.combinations(symbols, 2):
        swapped = formula.xreplace({a: b, b: a})
        ratio = abs(complex(swapped.xreplace(point) / formula.xreplace(point)))
        wrong += [swapped] * (abs(ratio - 1) > 1e-6)
    return good, [*map(text_of, wrong), *bad, *hedged(right, [text_of(wrong[0])])]


def _choice(answer, precision):
    right = {"True": "yes", "False": "no"}.get(str(answer.right), str(answer.right))
    # A mistake that is half of the answer, as "stable" is of "stable node", is no rival to it.
    rivals = [str(word) for word, _ in answer.mistakes if str(word) not in right.split()]
    good = [right, right.upper(), f"{right.capitalize()}.", f'"{right}"', f"({right})"]
    if isinstance(answer, Choice):
        good += [f"It is {right}", *answer.also[str(answer.right)]]
    joined = [f"{a}{gap}{b}" for r in rivals for a, b in [(r, right), (right, r)] for gap in " /-"]
    return good, [*rivals, *joined, *hedged(right, rivals), f"-{right}", f"!{right}"]


def _listed(items):
    return ", ".join(items)


def _entries(items, parts):
    """Entries in order, with the names that they have, and with those of the others."""
    good = [_listed(items), f"[{_listed(items)}]", "; ".join(items)]
    bad = [_listed([*items, items[-1]]), _listed([*items, "0"]), f"not {_listed(items)}"]
    bad += [_listed(items[1:])] * (len(items) > 1)
    names = [part.partition("|")[0] for part in parts]
    for order in itertools.islice(itertools.permutations(range(len(names))), 24 * bool(names)):
        moved = [names[i] for i in order]
        good.append(_listed(f"{names[i]} = {items[i]}" for i in order))
        good.append(
            f"({_listed(moved)}) = ({_listed(items[i] for i in order)})" if order[1:] else ""
        )
        if [items[i] for i in order] != items:
            bad.append(_listed(map("{} = {}".format, moved, items)))
            bad.append(f"({_listed(moved)}) = ({_listed(items)})")
    if names:
        bad.append(_listed(map("{}={}".format, ["z7", *names[1:]], items)))
        bad += [_listed(f"{names[0]}={item}" for item in items)] * (len(items) > 1)
    return list(filter(None, good)), bad


def _sequence(answer, precision):
    items = list(map(text_of, answer.answers))
    good, bad = _entries(items, answer.parts)
    for order in itertools.islice(itertools.permutations(items), 24):
        fair = isinstance(answer, AnyOrder) or list(order) == items
        (good if fair else bad).append(_listed(order))
    for i, part in enumerate(answer.answers):
        misses = [miss for miss in attempts(part, precision)[1][:3] if miss not in items]
        misses += [f"{items[i]} or {misses[0]}", f"not {items[i]}"]
        bad += [_listed([*items[:i], miss, *items[i + 1 :]]) for miss in misses]
    return good, bad


def _satisfies(answer, precision):
    """Other values may pass the test too, so only the names and the form are spoilt."""
    if not answer.parts:
        return [answer.right], []
    items = [repr(float(value)) for value in np.ravel(answer.right)]
    names = [part.partition("|")[0] for part in answer.parts]
    good = [_listed(map("{} = {}".format, names[::-1], items[::-1]))]
    bad = [_listed([*items, "0"]), _listed([f"z7 = {items[0]}", *items[1:]])]
    spoilt = ["not {}", "< {}", "{} or 7", "{} + 2i", "7 = {}", "-{}"]
    return good, bad + [_listed([form.format(items[0]), *items[1:]]) for form in spoilt]


def _function(answer, precision):
    def scaled(factor):
        return lambda *arguments: factor * np.asarray(answer.right(*arguments))

    return [scaled(1)], [scaled(-1), scaled(1 + 3 * answer.rtol)]


def _equations(answer, precision):
    model = answer.right
    return [model], [
        model.replace(**{name: 1.001 * v}) for name, v in model.parameters.items() if v
    ]


KINDS = {
    Number: _number,
    Expression: _expression,
    Choice: _choice,
    Statement: _choice,
    InOrder: _sequence,
    AnyOrder: _sequence,
    Satisfies: _satisfies,
    Function: _function,
    Equations: _equations,
}


def attempts(answer, precision):
    """The attempts that must be accepted, and those that must be refused."""
    return KINDS[type(answer)](answer, precision)
