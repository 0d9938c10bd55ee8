"""XPPAUT's files as the kit's own text, line for line. ``js/text/ode.js`` is the page's twin."""

import re
from contextlib import suppress

from .ode_formula import BUILT_IN, NAME, NUMBER, Declared, Formula, spelling
from .statements import MAX_STATEMENTS, MAX_TEXT, on_line
from .tokens import MAX_LENGTH, normalised

_FLAGS = re.ASCII | re.IGNORECASE | re.DOTALL
_ONLY_XPPAUT = re.compile(
    r"[ \t]*(@|![a-z]|#include |done[ \t]*$|(p|par|params?|parameters|i|init|n|num|number|aux"
    r"|global|wiener|markov|table|special)[ \t]+(?!in\b)[-a-z0-9])",
    _FLAGS,
)
_LEFT_SIDES = {
    "variable": rf"d({NAME})/dt|({NAME})'|({NAME})\(t\+1\)",
    "start": rf"({NAME})\(0\)",
    "function": rf"({NAME})\(({NAME}(?:,{NAME})*)\)",
    "derived": rf"!({NAME})",
    "fixed": rf"({NAME})",
}


def translated(text: str, suffix: str = "") -> tuple[str, list[str]]:
    """Any model's text as the kit's own, and a sentence on each omission or surprise.

    The text is XPPAUT's if its file's ``suffix`` or one of its lines says so.
    """
    if len(text) > MAX_TEXT:
        return text, []  # for the reader to refuse
    lines, is_map = re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), suffix in (".dis", ".dif")
    if is_map or suffix == ".ode" or any(map(_ONLY_XPPAUT.match, lines)):
        file = _File(lines, is_map)
        return file.text, file.notes
    with suppress(ValueError):
        for doubt in _File(lines, False).doubts:
            return text, [f"XPPAUT would {doubt}: if this text is XPPAUT's, add the line done."]
    return text, []


class _File:
    """A file and its ``text``. ``doubts`` says where the kit's own format has another meaning."""

    def __init__(self, lines: list[str], is_map: bool):
        self.lines, self.is_map = lines, is_map
        self.names: dict[str, Declared] = {}
        self.starts: dict[str, Declared] = {}
        self.options: dict[str, str] = {}
        self.notes: list[str] = []
        self.doubts: list[str] = []
        left_out, begun, first = [], "", 1
        for number, whole in enumerate([*lines, ""], 1):
            own, backslash, _ = re.sub("[ \t]+", lambda blank: blank[0][0], whole).partition("\\")
            if re.match('[ \t]?[#"]', begun) and re.match('[ \t]?[^ \t#"]', own):
                self.notes.append(f"Line {number}: a backslash above makes this part of a comment.")
            line, first = begun + own, first if begun else number
            begun = line if backslash else ""
            with on_line(first):
                if len(line) > MAX_LENGTH or len(self.names) > MAX_STATEMENTS:
                    raise ValueError("the line or the model is too long: shorten it")
                skipped = "" if backslash else self._read(first, line.strip(" \t"))
            if skipped == "done":
                if any("=" in later.partition("#")[0] for later in lines[number:]):
                    left_out.append(f"all after line {number}")
                break
            if skipped:
                left_out.append(f"{skipped} (line {first})")
        self.text = self._written()
        if left_out:
            self.notes.append(f"Left out, as no part of the equations: {'; '.join(left_out)}.")

    def _read(self, number: int, line: str) -> str:
        """Take in one statement, or else say what is passed over."""
        if line[:1] in ("", "#", '"') and not line.startswith("#include "):
            return ""
        if re.match(r"\w+\t\w", line, _FLAGS):
            raise ValueError("XPPAUT would misread the tab after the first word: put a space there")
        line = re.sub("[ \t]+", " ", normalised(re.sub("[′’]", "'", line))).strip(" ")
        if line[:1] == "@":
            return self._options(number, line)
        if not (command := re.fullmatch(r"(#?\w+)(?: (?!=)(.*))?", line, _FLAGS)):
            return self._equation(number, line)
        word, rest = command[1].lower(), (command[2] or "").partition("#")[0]
        if word[0] == "d" and "=" not in rest:  # XPPAUT goes by the first letters
            return "done"
        if rest[:1] in ("'", "(", "/") or word[0] == "d":
            raise ValueError(f"XPPAUT would take {command[1]} for a keyword: remove the space")
        if word.startswith(("au", "b", "se", "on")):
            return " ".join([word, *re.findall(NAME, rest)[:1]])
        if word[0] not in "pni":
            raise ValueError(f"the statement {word} is not supported: do without it")
        for item in re.findall("[^ ,]+", re.sub(r" ?= ?\+?", "=", rest)):
            name, equals, value = item.partition("=")
            role = "start" if word[0] == "i" else "parameter"
            self._declare(Declared(number, role, name, value if equals else "0"))
        return ""

    def _options(self, number: int, line: str) -> str:
        unused = []
        for name, equals, value in re.findall(r"\b(\w+)( ?= ?)([-+.\w]*)", line.lower(), _FLAGS):
            if name.startswith(("fold", "dll_")):
                raise ValueError(f"the option {name} is not supported: do without it")
            if name.startswith("meth"):
                name, value = "meth", "discrete" * value.startswith("d")
                is_odd = equals != "=" or "#" in line or self.lines[number - 1][:2] != "@ "
                if (value and is_odd) or self.options.get(name, value) != value:
                    raise ValueError(
                        "XPPAUT may not take this for a map: write @ meth=discrete just so, "
                        "and no other method"
                    )
                self.is_map |= bool(value)
            self.options[name] = value
            unused += [name] * (value != "discrete")
        return f"@ {', '.join(unused)}" if unused else ""

    def _equation(self, number: int, line: str) -> str:
        left, equals, right = line.partition("=")
        left = re.sub(r" ?([^\w ]) ?", r"\1", left.strip(" "), flags=_FLAGS)
        if re.search(r"[{\[]", line.partition("#")[0]) or left == "0":
            raise ValueError("arrays, integrals and 0= are not supported: write each equation out")
        for role, pattern in _LEFT_SIDES.items():
            if equals and (match := re.fullmatch(pattern, left, _FLAGS)):
                name, arguments, *_ = (*filter(None, match.groups()), "")
                self.is_map |= "+" in left
                self._declare(Declared(number, role, name, right, re.findall(NAME, arguments)))
                return ""
        raise ValueError("this is no statement of XPPAUT's: write one such as x'=a*x or par a=1")

    def _declare(self, new: Declared) -> None:
        if not re.fullmatch(NAME, new.name):
            raise ValueError("write a list as in par a=0.5, b=2, with no arrays or formulas")
        if new.role in ("start", "parameter") and not re.fullmatch(f"[- ]?{NUMBER}", new.text):
            raise ValueError(
                f"XPPAUT would misread the value of {new.name}: "
                "write a plain number straight after the =, and nothing more"
            )
        key = new.name.lower()
        if new.role != "start" and (key in self.names or key in BUILT_IN):
            raise ValueError(f"the name {new.name} is taken, as XPPAUT ignores case: use another")
        (self.starts if new.role == "start" else self.names)[key] = new

    def _written(self) -> str:
        variables = {key: own for key, own in self.names.items() if own.role == "variable"}
        if not variables:
            raise ValueError("There is no equation: write one, such as x'=a*x.")
        written: list[list[str]] = [[] for _ in self.lines]
        formulas = {}
        for key, own in self.names.items():
            with on_line(own.line):
                formulas[key] = formula = Formula(own, self.names)
            name = spelling(own.name, own.role)
            left = {
                "variable": f"{name}(t+1)" if self.is_map else f"d{name}/dt",
                "parameter": f"parameter {name}",
                "function": f"{name}({', '.join(map(spelling, own.arguments))})",
            }
            written[own.line - 1].append(f"{left.get(own.role, name)} = {formula.text}")
            self.notes += [f"Line {own.line}: {note}." for note in dict.fromkeys(formula.notes)]
            self.doubts += formula.doubts
        is_spaced = any(" = " in line for line in self.lines)  # as the kit's own text is
        for key, own in (variables | self.starts).items():
            if key not in variables:
                raise ValueError(f"Line {own.line}: {own.name} has no equation: give it one.")
            if key not in self.starts and not is_spaced:
                self.doubts.append(f"start {own.name} at 0")
            value = own.text.strip() if key in self.starts else "0"
            written[own.line - 1].append(f"{spelling(variables[key].name)}(0) = {value}")
        for key, own in self.names.items():
            with on_line(own.line):
                self._check_uses(own, list(formulas[key].uses), formulas)
        return "\n".join("; ".join(parts) for parts in written)

    def _check_uses(self, own: Declared, used: list[str], formulas: dict[str, Formula]) -> None:
        """XPPAUT works down the file, and would take a later quantity's stale value."""
        seen = set(used)
        if "t" in used and self.options.get("t0", "").strip("-+.0"):
            raise ValueError("the option t0 is not supported: remove it, and add it to each t")
        for key in used if own.role in ("fixed", "derived") else ():
            other = self.names.get(key, Declared(0, "variable", key, ""))
            if other.role == "function":
                used += [further for further in formulas[key].uses if further not in seen]
                seen.update(formulas[key].uses)
            elif other.role == own.role and other.line >= own.line:
                raise ValueError(f"XPPAUT needs {other.name} above this line: move it")
            elif own.role == "derived" and other.role in ("variable", "fixed"):
                raise ValueError(f"XPPAUT would not keep up with {other.name}: remove the !")
