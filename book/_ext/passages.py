"""Give every passage of the book an address, and list them in plain words for ``search.js``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, NavigableString, Tag
from docutils import nodes
from sphinx.application import Sphinx
from static_site import as_script

from predprey_kit.views.typeset import in_plain_text, plain_formula

PASSAGES = (nodes.paragraph, nodes.literal_block, nodes.math_block, nodes.row)
UNSEARCHED = (
    "script, style, summary, .headerlink, .pk-mathml, .options, .answer-box, .get-notebook, "
    ".pk-explorer, .pk-evidence, .pk-wake, .toctree-wrapper"
)
RAW_TEX = re.compile(r'\brf?"([^"\n]*\\[^"\n]*)"')
SET_APART = "td, th, p, li, dt, dd, div, br, caption"  # whose words must not run together


def give_ids(app: Sphinx, tree: nodes.document, docname: str) -> None:
    for number, node in enumerate(tree.findall(nodes.Element)):
        output = node.get("nb_element") == "cell_code_output"
        passage = isinstance(node, PASSAGES) and not isinstance(node.parent, nodes.entry)
        if (passage or output) and not node["ids"]:
            node["ids"].append(f"passage-{number}")


def _in_words(article: Tag) -> None:
    """Leave only what is searched, with no TeX."""
    for tag in article.select(UNSEARCHED):
        tag.extract()
    for formula in article.select(".math"):
        tex = formula.get_text().strip().removeprefix(r"\(").removesuffix(r"\)")
        formula.replace_with(plain_formula(tex) if formula.name == "span" else " ")
    for tag in article.select(SET_APART):
        tag.append(" ")


def _kind(around: list[Tag]) -> str:
    classes = {name for tag in around for name in tag.get_attribute_list("class")}
    code = "code" if any(tag.name == "pre" for tag in around) else "prose"
    return next((kind for kind in ("answer", "solution") if kind in classes), code)


def _tidy(text: str) -> str:
    # Code has TeX of its own, in the labels of its figures.
    text = RAW_TEX.sub(lambda found: f'"{plain_formula(found[1])}"', in_plain_text(text))
    return " ".join(text.replace("\\n", " ").split())


def sections(page: str, html: str) -> list[dict[str, Any]]:
    """A page's sections, each with its passages: their ids, their kinds and their words."""
    start, end = html.index('<article class="bd-article"'), html.rindex("</article>")
    article = BeautifulSoup(html[start:end], "html.parser")
    _in_words(article)
    titles = {}
    for section in article.select("section[id]"):
        if heading := section.find(re.compile(r"^h\d$"), recursive=False):
            titles[section["id"]] = _tidy(heading.extract().get_text())
    found: dict[Any, dict[tuple[Any, str], str]] = {name: {} for name in titles}
    for text in (node for node in article.descendants if type(node) is NavigableString):
        around = list(text.parents)
        if ids := [tag["id"] for tag in around if tag.get("id")]:
            passages, key = found[next(i for i in ids if i in titles)], (ids[0], _kind(around))
            passages[key] = passages.get(key, "") + text
    return [
        {
            "page": page,
            "chapter": next(iter(titles.values())),
            "id": name,
            "title": title,
            "passages": [[*key, _tidy(text)] for key, text in found[name].items() if text.strip()],
        }
        for name, title in titles.items()
    ]


def write(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        files = {page: Path(app.outdir, f"{page}.html") for page in app.env.found_docs}
        pages = sorted(files, key=lambda page: (not page.startswith("notebooks/"), page))
        listed = [part for page in pages for part in sections(page, files[page].read_text("utf-8"))]
        Path(app.outdir, "_static", "passages.js").write_text(as_script(listed), encoding="ascii")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", give_ids)
    app.connect("build-finished", write)
