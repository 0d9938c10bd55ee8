"""Formulas in HTML output, written twice.

JupyterLab and the book typeset the TeX. VS Code and Colab do not, so there a style rule shows the
MathML instead, which a browser draws by itself.
"""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_RULES = (
    "<style>.pk-math:not(:has(mjx-container))>.math{position:fixed;visibility:hidden}"
    ".pk-math:not(:has(mjx-container))>.pk-mathml{display:inline!important}"
    '.pk-mathml math{font-family:"Cambria Math","STIX Two Math","DejaVu Math TeX Gyre",math}'
    "</style>"
)
# Only these reach the page: TeX can also ask for links, classes and styles.
_LAYOUT = {
    *("accent", "accentunder", "columnalign", "displaystyle", "fence", "form", "linethickness"),
    *("lspace", "mathvariant", "maxsize", "minsize", "rspace", "scriptlevel", "stretchy", "width"),
}


def _written(element: Element) -> str:
    text = html.unescape(element.text or "")  # the converter leaves its symbols as entities
    if "\\" in text or not element.tag.isalpha():
        raise ValueError(f"{text} is unknown to the converter")
    kept = (f' {k}="{html.escape(v)}"' for k, v in element.attrib.items() if k in _LAYOUT)
    inside = html.escape(text) + "".join(map(_written, element))
    return f"<{element.tag}{''.join(kept)}>{inside}</{element.tag}>"


@lru_cache(maxsize=4096)
def formula_html(tex: str) -> str:
    """An inline formula. Its MathML stays hidden unless the output passes through `with_rules`."""
    typeset = rf'<span class="math notranslate">\({html.escape(tex, quote=False)}\)</span>'
    try:
        spare = f'<span class="pk-mathml" style="display:none">{_written(convert_to_element(tex))}'
    except Exception:  # the converter's errors have no common base
        return typeset
    return f'<span class="pk-math">{typeset}{spare}</span></span>'


def with_rules(output: str) -> str:
    """A whole output, with the rules that choose between its formulas' two forms."""
    return output + _RULES if 'class="pk-math"' in output else output


_SMALL = {
    "_": str.maketrans("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋"),
    "^": str.maketrans("0123456789+−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"),
}
_ACCENTS = {
    "˙": "\u0307",
    "¨": "\u0308",
    "¯": "\u0304",
    "―": "\u0304",
    "^": "\u0302",
    "~": "\u0303",
}
_SCRIPTS = {"msub": "_", "msup": "^", "msubsup": "_^", "munder": "_", "munderover": "_^"}


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[\d.]*|\w[₀-₉⁰-⁹¹²³*∗′]*|\([^()]*\)", text) else f"({text})"


def _script(sign: str, text: str) -> str:
    if set(map(ord, text)) <= _SMALL[sign].keys():
        return text.translate(_SMALL[sign])
    return text if text in "*∗′″" else sign + _grouped(text)


def _plain(element: Element) -> str:
    text, parts = html.unescape(element.text or ""), [_plain(part) for part in element]
    if "\\" in text:
        raise ValueError(f"{text} is unknown to the converter")
    if element.tag in _SCRIPTS:
        return parts[0] + "".join(map(_script, _SCRIPTS[element.tag], map(str.strip, parts[1:])))
    match element.tag:
        case "mfrac":
            return "/".join(map(_grouped, parts))
        case "msqrt":
            return f"√{_grouped(''.join(parts))}"
        case "mroot":
            return f"{_grouped(parts[0])}^(1/{parts[1]})"
        case "mover":
            return parts[0] + _ACCENTS.get(parts[1].strip(), "")
        case "mtable" | "mtr":
            return ("; " if element.tag == "mtable" else ", ").join(parts)
        case "mspace":
            return " "
    if text in set("=<>≤≥≈≠→∈") or (len(text) > 1 and text.isalpha()):
        return f" {text} "
    return ", " if text == "," else text + "".join(parts)


@lru_cache(maxsize=4096)
def plain_formula(tex: str) -> str:
    """A formula in ordinary characters, where nothing is typeset. Failing that, an ellipsis."""
    try:
        return " ".join(_plain(convert_to_element(tex)).split())
    except Exception:  # the converter's errors have no common base
        return "…"


def in_plain_text(text: str) -> str:
    """Text with each ``$formula$`` in ordinary characters."""
    return re.sub(r"\$([^$\n]+)\$", lambda found: plain_formula(found[1]), text)
