"""One of XPPAUT's formulas, in the kit's terms. The page's twin is ``js/text/ode_formula.js``."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .parse import MAX_NESTING
from .tokens import MAX_LENGTH

NAME = "[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_PARTIAL = ("ln", "log", "log10", "sqrt", "asin", "acos", "exp", "sinh", "cosh")  # may be infinite
_TOTAL = ("sin", "cos", "tan", "atan", "tanh", "abs", "sign", "heav", "flr")
_ARGUMENTS = dict.fromkeys(_PARTIAL + _TOTAL, 1) | {"max": 2, "min": 2, "mod": 2}
BUILT_IN = {*_ARGUMENTS, "t", "pi", "if", "then", "else", "not"}

# The kit's heaviside is one half at zero, but each of these is exactly 0 or 1 there too.
_COMPARISONS = {
    ">": "max(0, sign({0} - {1}))",
    "<": "max(0, sign({1} - {0}))",
    ">=": "min(1, 2*heaviside({0} - {1}))",
    "<=": "min(1, 2*heaviside({1} - {0}))",
    "!=": "abs(sign({0} - {1}))",
    "==": "heaviside(1/2 - abs(sign({0} - {1})))",
}


class Declared(NamedTuple):
    line: int
    role: str
    name: str
    text: str
    arguments: Sequence[str] = ()


def spelling(name: str, role: str = "") -> str:
    """The name, with an underscore after it if it would mean something else to the kit."""
    settings = "|period|max_step|.+_0" * (role in ("fixed", "derived"))
    is_taken = re.fullmatch(f"(floor|heaviside|log2|arc(sin|cos|tan){settings})_*", name)
    return name + "_" * bool(is_taken)


class Formula:
    """A right side, read by XPPAUT's rules: its ``text``, and the names it ``uses``."""

    def __init__(self, own: Declared, names: Mapping[str, Declared]):
        words = re.findall(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|[^ ]", own.text.partition("#")[0])
        self.words, self.at, self.depth = [*words, ""], 0, 0
        self.names, self.arguments = names, {name.lower(): name for name in own.arguments}
        if len(self.arguments) < len(own.arguments):
            raise ValueError("two arguments are one, as XPPAUT ignores case: rename one")
        self.uses: dict[str, None] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.truths: set[str] = set()  # the texts that are known to be 0 or 1
        self.branches: list[tuple[str, str]] = []  # when each enclosing one is taken, and is not
        self.text = self.sum()
        self.expect("")

    def take(self, *signs: str) -> str:
        if (word := self.words[self.at].lower()) not in signs:
            return ""
        self.at += 1
        return word

    def expect(self, sign: str) -> None:
        if self.words[self.at].lower() != sign:
            raise self.missing(f"'{sign}'" if sign else "a sign such as *")
        self.at += 1

    def missing(self, needed: str) -> ValueError:
        place = f"before '{self.words[self.at]}'" if self.words[self.at] else "at the end"
        return ValueError(f"XPPAUT needs {needed} {place}: put it there")

    def truth(self, text: str) -> str:
        self.truths.add(_short(text))
        return text

    def is_true(self, text: str) -> str:
        return text if text in self.truths else f"abs(sign({text}))"

    def guarded(self, text: str) -> str:
        """An operand that is one half, and so harmless, while its branch of an if is not taken."""
        for taken, untaken in () if re.fullmatch(NUMBER, text) else self.branches[::-1]:
            text = _short(f"({text}*{taken} + {untaken}/2)")
        return text

    def sum(self) -> str:
        text = self.product(self.take("-"))
        while sign := self.take("+", "-", "|"):
            if sign == "|":
                text = self.truth(f"max({self.is_true(text)}, {self.is_true(self.product())})")
            else:
                text = _short(f"{text} {sign} {self.product()}")
        return text

    def product(self, minus: str = "") -> str:
        if not minus and self.take("not"):
            text = self.truth(f"heaviside(1/2 - {self.is_true(self.power())})")
        else:
            text = minus + self.power()
        while sign := self.take("*", "/", "&"):
            if sign == "&":
                text = self.truth(f"min({self.is_true(text)}, {self.is_true(self.power())})")
            else:
                text += sign + (self.guarded(self.power()) if sign == "/" else self.power())
        return _short(text)

    def power(self) -> str:
        before, text, is_power = self.words[self.at - 1], self.atom(), False
        while sign := self.take("^", "**", *_COMPARISONS):
            other = self.atom()
            if sign in _COMPARISONS:
                if {before, self.words[self.at]} & {"+", "-", "*", "/", "^", "**"}:
                    self.notes.append("XPPAUT compares first, and reads a+b>c as a+(b>c)")
                text = self.truth(_COMPARISONS[sign].format(text, other))
            else:
                if is_power:
                    text = f"({text})"
                    self.notes.append("XPPAUT reads a^b^c as (a^b)^c")
                    self.doubts.append("read a^b^c as (a^b)^c")
                text = _short(f"{text if other.isdigit() else self.guarded(text)}^{other}")
            is_power = sign not in _COMPARISONS
        return text

    def bracket(self, count: int = 1) -> list[str]:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise ValueError(f"the nesting is too deep: use at most {MAX_NESTING} levels")
        items = []
        for sign in "(" + "," * (count - 1):
            self.expect(sign)
            items.append(self.sum())
        self.expect(")")
        self.depth -= 1
        return items

    def atom(self) -> str:
        if (word := self.words[self.at]) == "(":
            [text] = self.bracket()
            return text if text in self.truths else f"({text})"
        if word.lower() in ("-", "not"):
            raise self.missing("a bracket")
        if not re.fullmatch(f"{NUMBER}|{NAME}", word):
            raise self.missing("a number or a name")
        self.at += 1
        return word if re.fullmatch(NUMBER, word) else self.named(word, word.lower())

    def named(self, word: str, key: str) -> str:
        known = self.names.get(key, Declared(0, "", key, ""))
        if word != (name := self.arguments.get(key, known.name)):
            self.doubts.append(f"read {word} as {name}")
        if key in self.arguments or key == "pi":
            return spelling(name)
        if key == "if":
            return self.choice()
        if key in _ARGUMENTS:
            return self.call(key, self.bracket(_ARGUMENTS[key]))
        if not known.role and key != "t":
            if self.words[self.at] == "(":
                raise ValueError(f"the function {word} is not supported: define it, or do without")
            raise ValueError(f"{word} has no value: give it one, as in par {word}=1")
        self.uses[key] = None
        if self.branches and known.role in ("function", "fixed", "derived"):
            self.notes.append(f"{name} must be finite even where the if does not choose it")
        name, count = spelling(name, known.role), len(known.arguments)
        return f"{name}({', '.join(self.bracket(count))})" if count else name

    def call(self, key: str, items: list[str]) -> str:
        if key == "heav":
            return self.truth(f"min(1, 2*heaviside({items[0]}))")
        if key == "mod" and not re.fullmatch(NUMBER, items[1]):
            items[1] = self.guarded(f"abs({items[1]})")
        if key in _PARTIAL and self.branches:
            items = [self.guarded(f"({items[0]})")]
        return f"{'floor' if key == 'flr' else key}({', '.join(items)})"

    def choice(self) -> str:
        yes = self.is_true(self.bracket()[0])
        no, terms = f"heaviside(1/2 - {yes})", []
        for word, branch in (("then", (yes, no)), ("else", (no, yes))):
            self.expect(word)
            self.branches.append(branch)
            terms.append(f"{branch[0]}*({self.bracket()[0]})")
            self.branches.pop()
        return _short(f"({' + '.join(terms)})")


def _short(text: str) -> str:
    if len(text) > MAX_LENGTH:
        raise ValueError("it is too long once written out: simplify it")
    return text
