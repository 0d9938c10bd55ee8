"""Read a number or a formula as people type it, and find its value. Nothing is ever run.

``book/_js/typed.js`` does the same in the browser, with the tables that stand here.
"""

import cmath
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping

from .answer import Unreadable

LONGEST = 500  # characters
GREEK = {
    chr(code): unicodedata.name(chr(code)).split()[-1].lower().replace("lamda", "lambda")
    for code in range(ord("α"), ord("ω") + 1)
}
REWRITES = [  # regular expressions that Python and JavaScript read alike, applied in order
    (r"\$|\\left|\\right|\\[,;!]|\b(?:np|numpy|math|sp|sympy)\.|^\s*[\"']|[\"'.]\s*$", ""),
    (r"\\cdot|\\times|[×·⋅∗]", "*"),
    (r"[−–]", "-"),
    (r"÷", "/"),
    (r"√", " sqrt "),
    (r"^(.*) or (?:more|above|over)$", r"≥\1"),
    (r"^(.*) or (?:less|fewer|below|under)$", r"≤\1"),
    (r"<=|\\leq?\b|\b(?:is )?(?:at most|no more than|up to)\b", "≤"),
    (r">=|\\geq?\b|\b(?:is )?(?:at least|no (?:less|fewer) than)\b", "≥"),
    (r"\b(?:is )?(?:less than|fewer than|below|under)\b", "<"),
    (r"\b(?:is )?(?:greater than|more than|above)\b", ">"),
    (r"≈|==|~|\\?\bapprox\b\.?|\b(?:is|about|around|roughly|approximately|exactly)\b|'s\b", "="),
    (r"^\s*([A-Za-z]\w*)\(([0tn])\)\s*(?=[<>≤≥=])", r"\1\2"),
    (r"^\s*(?:at|when) (?=\s*[^\s*/+=])", ""),
    (r"^\s*(?:by )?(?:a )?(period|factor) (?:of )?", r"\1 = "),
    (r"Δ", "change of "),
    *((letter, name) for letter, name in GREEK.items()),
    (r"_\{(\w+)\}", r"\1"),
    (r"_", ""),
    (r"\\", " "),
    (r"[\[{]", "("),
    (r"[\]}]", ")"),
    (
        r"(?<![A-Za-z])([A-Za-z])\(([01])\)",
        r"\1\2",
    ),  # a function's value, such as h(1), has the name h1
    (r"\*\*(?!\*)", "^"),
    (r"([A-Za-z]\d*)(?:\^\*|\^\(\*\)|\*(?=\s*(?:$|[+*/^),<>≤≥=]|-\s)))", r"\1star"),
    (r"([A-Za-z]\d*)\*(?=-)", r"\1star?"),  # x*-1 is x* less 1, or x times -1
]
_COUNTING = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen "
    "sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy eighty ninety"
)
NUMERALS = dict(zip(_COUNTING.split(), [*range(20), *range(20, 100, 10)], strict=True))
NUMERALS |= {"a hundred": 100, "a thousand": 1000}
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴-⁹]+")
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z][A-Za-z\d]*\??|\S", re.ASCII)
_ALIASES = {"eps": ["epsilon", "varepsilon"], "lam": ["lambda"], "phi": ["varphi"]}


def _real(function: Callable[..., float]) -> Callable[..., complex]:
    return lambda *zs: math.nan if any(z.imag for z in zs) else function(*(z.real for z in zs))


FUNCTIONS: dict[str, Callable[..., complex]] = {
    "sqrt": lambda z: cmath.sqrt(z + 0j),  # the sum turns -0 into 0, for the principal value
    **dict.fromkeys(["ln", "log"], lambda z: cmath.log(z + 0j)),
    "exp": cmath.exp,
    "abs": abs,
    **{
        name: _real(getattr(math, name.replace("arc", "a")))
        for stem in ("sin", "cos", "tan")
        for name in (stem, f"a{stem}", f"arc{stem}", f"{stem}h")
    },
    **{name: _real(getattr(math, name)) for name in ("log10", "log2", "floor")},
    "sign": _real(lambda a: (a > 0) - (a < 0)),
    "min": _real(min),
    "max": _real(max),
    "mod": _real(lambda a, b: a % b),
    "heaviside": _real(lambda a: (1 + (a > 0) - (a < 0)) / 2),
}
CONSTANTS = {"pi": math.pi, "e": math.e}
_SMALL = (
    "pi at when by period factor approx is about around roughly approximately exactly least most "
    "no up to less fewer more greater than below under above over or"
)
ANY_CASE = [*FUNCTIONS, *_SMALL.split()]


def refuse_long(text: str) -> str:
    """The text, unless it is too long to be an answer."""
    if len(text) > LONGEST:
        raise Unreadable(f"Keep the answer under {LONGEST} characters.")
    return text


def plain(text: str) -> str:
    """Text with one spelling for each sign, and Greek letters spelt out."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^(\g<0>)", refuse_long(text)))
    text = re.sub("[A-Za-z]+", lambda w: w[0].lower() if w[0].lower() in ANY_CASE else w[0], text)
    for pattern, replacement in REWRITES:
        text = re.sub(pattern, replacement, text, flags=re.ASCII)
    return text.strip()


def spellings(names: Iterable[str]) -> dict[str, str]:
    """Each way of typing one of the names, with the name that it stands for."""
    exact = {plain(name): name for name in names}
    others: dict[str, str] = {}
    for typed, name in exact.items():
        stem = typed.rstrip("0123456789")
        for short, longer in _ALIASES.items():
            if stem in (short, *longer):
                others |= {word + typed[len(stem) :]: name for word in (short, *longer)}
        if starred := re.fullmatch(r"([a-zA-Z])(s|star)", typed):
            others |= {f"{starred[1]}s": name, f"{starred[1]}star": name}
    return others | exact


def _pieces(word: str, known: list[str]) -> list[str] | None:
    """A run of letters as known names side by side, such as ``ac`` for ``a*c``."""
    for start in range(len(word), 0, -1):
        head, rest = word[:start], word[start:]
        if head in known:
            if not rest or (head in FUNCTIONS and rest.isdigit()):
                return [head, rest] if rest else [head]
            if tail := _pieces(rest, known) if len(word) <= 12 else None:
                return [head, *tail]
    return None


def _tokens(text: str, names: Mapping[str, str]) -> list[str]:
    known, tokens = [*names, *FUNCTIONS, *CONSTANTS, "frac"], []
    for token in _TOKEN.findall(text):
        if token.endswith("star?"):
            name = token.removesuffix("star?")
            if name in names and f"{name}star" in names:
                raise Unreadable(f"Put brackets in, to show what `{name}*-` means.")
            tokens += _tokens(f"{name}*" if name in names else token[:-1], names)
        elif not re.match("[A-Za-z]", token):
            tokens.append(token)
        elif pieces := _pieces(token, known):
            tokens += pieces
        else:
            allowed = ", ".join(sorted(set(names.values()) - {"i"})) or "numbers"
            raise Unreadable(f"`{token}` is not known here: use only {allowed}.")
    return tokens


def _power(base: complex, exponent: complex) -> complex:
    if base.imag or exponent.imag or (base.real < 0 and exponent.real % 1):
        return cmath.exp(exponent * cmath.log(base + 0j))
    return math.pow(base.real, exponent.real)


def _safely(function: Callable[..., complex], *arguments: complex) -> complex:
    try:
        return complex(function(*arguments))
    except (ArithmeticError, ValueError):
        return complex(math.nan)


class _Reader:
    """Recursive descent: a sum of products of powers of atoms."""

    def __init__(self, tokens: list[str], values: Mapping[str, complex]) -> None:
        self.rest, self.values = ["", *reversed(tokens)], values

    def take(self, *wanted: str) -> str:
        return self.rest.pop() if self.rest[-1] in wanted else ""

    def adjoins(self) -> bool:
        """Whether another factor follows with no sign before it."""
        return bool(re.match(r"[A-Za-z(]", self.rest[-1]))

    def sum(self) -> complex:
        value = self.product()
        while sign := self.take("+", "-"):
            value += self.product() if sign == "+" else -self.product()
        return value

    def product(self) -> complex:
        value = self.power()
        while (sign := self.take("*", "/")) or self.adjoins():
            factor = self.power()
            if sign == "/" and self.adjoins():
                raise Unreadable("Put brackets in, to show how much is under the `/`.")
            value = _safely(lambda a, b: a / b, value, factor) if sign == "/" else value * factor
        return value

    def power(self) -> complex:
        if sign := self.take("+", "-"):
            return self.power() if sign == "+" else -self.power()
        base = self.atom()
        return _safely(_power, base, self.power()) if self.take("^") else base

    def closed(self, value: complex) -> complex:
        if not self.take(")"):
            raise self.stuck()
        return value

    def atom(self) -> complex:
        if self.take("("):
            return self.closed(self.sum())
        if self.take("frac"):
            return _safely(lambda a, b: a / b, self.atom(), self.atom())
        if name := self.take(*self.values):
            return self.values[name]
        if name := self.take(*FUNCTIONS):
            if not self.take("("):
                argument = self.power()
                if self.adjoins() or name in ("min", "max", "mod"):
                    raise Unreadable(f"Put brackets round what follows `{name}`.")
                return _safely(FUNCTIONS[name], argument)
            arguments = [self.sum()]
            if name in ("min", "max", "mod"):
                if not self.take(","):
                    raise self.stuck()
                arguments.append(self.sum())
            return self.closed(_safely(FUNCTIONS[name], *arguments))
        if re.match(r"\.?\d", self.rest[-1], re.ASCII):
            return complex(self.rest.pop())
        raise self.stuck()

    def stuck(self) -> Unreadable:
        if self.rest[-1] == ",":
            return Unreadable("Give one value, with a point for decimals: 0.5, not 0,5.")
        if self.rest[-1]:
            return Unreadable(f"Something is missing or out of place at `{self.rest[-1]}`.")
        return Unreadable("It stops short: is a bracket or a term missing?")


def value_of(formula: str, names: Mapping[str, str], point: Mapping[str, complex]) -> complex:
    """The value of a `plain` formula, where the `spellings` have the values in ``point``."""
    if formula.lower() in NUMERALS:
        return NUMERALS[formula.lower()]
    values = CONSTANTS | {typed: point[name] for typed, name in names.items()}
    if formula.count("(") > 60:
        raise Unreadable("That has too many brackets.")
    reader = _Reader(_tokens(formula, names), values)
    value = reader.sum()
    if reader.rest[-1]:
        raise reader.stuck()
    return complex(value)
