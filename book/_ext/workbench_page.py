"""Put the workbench and its gallery in ``workbench.md``, and tell every page where that is."""

from __future__ import annotations

import tomllib
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from predprey_kit.explorer import workbench

GALLERY = Path(__file__).parents[1] / "gallery.toml"


def examples() -> list[dict[str, str]]:
    """Those of the gallery, each with its link."""
    found = tomllib.loads(GALLERY.read_text(encoding="utf-8"))["example"]
    for example in found:
        fields = [quote(example["text"], safe=""), example.get("settings")]
        example["link"] = "#model=" + "&".join(filter(None, fields))
    return found


def workbench_html() -> str:
    sent = ("title", "link", "question", "answer", "source")
    return workbench.fragment([{key: example[key] for key in sent} for example in examples()])


def gallery_html() -> str:
    item = '<li><a href="{link}">{title}</a>. {question} <small>After {source}</small></li>'
    items = (item.format(**{k: escape(v) for k, v in example.items()}) for example in examples())
    return f"<ul>{''.join(items)}</ul>"


class Part(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # its scripts may have changed
        html = workbench_html() if self.name == "workbench" else gallery_html()
        return [nodes.raw("", html, format="html")]


def point_to_it(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """An explorer that finds this link offers "Change these equations"."""
    link = f'<link rel="workbench" href="{escape(context["pathto"]("workbench"))}">'
    context["metatags"] = context.get("metatags", "") + link


def setup(app: Sphinx) -> None:
    app.add_directive("workbench", Part)
    app.add_directive("gallery", Part)
    app.connect("html-page-context", point_to_it)
