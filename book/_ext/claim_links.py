"""Link each claim's row to its evidence: places in its chapter, and a page with its code."""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from predprey_kit.teaching import evidence
from predprey_kit.teaching.papers import PAPERS, Paper
from predprey_kit.teaching.verdicts import Claim

CLAIMS = "predprey_kit.teaching.claims."
A_ROW = re.compile(r'<tr>(?=(?:(?!</tr>).)*? data-claim="[\w.]+\.(\w+)\.\w+\.(\w+)")', re.DOTALL)
IN_A_ROW = re.compile(r'<div class="pk-evidence" data-claim="([\w.]+)\.(\w+)">.*?</div>', re.DOTALL)


def page_of(module: str) -> str:
    return f"computations/{module.removeprefix(CLAIMS).replace('.', '-')}"


def with_links(html: str, computation: bool = True) -> str:
    """Rows of claims, with the book's links in place of a notebook's."""

    def links(found: re.Match[str]) -> str:
        module, name = found.groups()
        chapter, marks = evidence.chapter_of(module)
        places = evidence.places(marks, name, PAPERS[chapter[3:]].claims[name].where)
        targets = {f"notebooks/{chapter}.html#{place.anchor}": place.label for place in places}
        if computation:
            targets[f"{page_of(module)}.html#claim-{name}"] = "the computation"
        listed = ", ".join(f'<a href="../{to}">{label}</a>' for to, label in targets.items())
        return listed and f'<div class="pk-evidence"><em>Evidence:</em> {listed}</div>'

    return IN_A_ROW.sub(links, html)


def relink(app: Sphinx, tree: nodes.document, docname: str) -> None:
    for node in tree.findall(nodes.raw):
        if IN_A_ROW.search(html := node.astext()):
            node[:] = [nodes.Text(with_links(A_ROW.sub(r'<tr id="claim-\1-\2">', html)))]


def listing(app: Sphinx, module: str, claims: list[Claim]) -> str:
    """A module's code, with each claim's finding above the function that computes it."""
    lines = inspect.getsource(sys.modules[module]).splitlines()
    starts = {claim: inspect.getsourcelines(claim.compute)[1] - 1 for claim in claims}
    parts = []
    for start, end in pairwise(sorted({0, *starts.values(), len(lines)})):
        for claim in (claim for claim in claims if starts[claim] == start):
            row = with_links(claim._repr_html_(), computation=False)
            row = re.sub("<caption>.*?</caption>", "", row)
            parts.append(f'<div class="finding text_html" id="claim-{claim.name}">{row}</div>')
        code = "\n".join(lines[start:end]).strip("\n")
        parts.append(app.builder.highlighter.highlight_block(code, "python", force=True))  # type: ignore[attr-defined]
    return "".join(parts)


def pages_of(app: Sphinx, paper: Paper) -> Iterator[tuple[str, dict[str, Any], str]]:
    claims, package = list(paper.claims), f"{CLAIMS}{paper.chapter[3:]}."
    modules = {name: name.removeprefix(package) for name in sorted(sys.modules) if package in name}
    others = ", ".join(f'<a href="../{page_of(m)}.html">{own}</a>' for m, own in modules.items())
    for module, own in modules.items():
        title = f"{paper.authors}: {own}.py"
        body = (
            f"<section><h1>{title}</h1><p>Code that tests "
            '<a href="../book/claims.html">the claims</a> of '
            f'<a href="../notebooks/{paper.chapter}.html">chapter {int(paper.chapter[:2])}</a>. '
            "Each finding stands above the function that computed it. "
            f"The paper's modules are {others}.</p>"
            f"{listing(app, module, [c for c in claims if c.compute.__module__ == module])}"
            "</section>"
        )
        yield page_of(module), {"title": title, "body": body}, "page.html"


def computations(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    for paper in PAPERS.values():
        if f"notebooks/{paper.chapter}" in app.env.found_docs:
            yield from pages_of(app, paper)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", relink)
    app.connect("html-collect-pages", computations)
