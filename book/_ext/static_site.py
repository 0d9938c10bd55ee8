"""Make the site stand alone: its own styles, and nothing that needs a kernel or another host."""

from __future__ import annotations

import importlib
import json
import os
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from light_pages import lighten
from sphinx.application import Sphinx

from predprey_kit.views import frames


def as_script(data: object) -> str:
    """Data for ``loadScript`` in page.js. A page opened from disk can load scripts, and no more."""
    return f"document.currentScript.data = {json.dumps(data)};\n"


def prepare(app: Sphinx) -> None:
    app.config.html_static_path.append(str(Path(__file__).parents[1] / "_static"))
    # Any text on a cell's stderr fails the build, so keep two harmless kinds away from it:
    # progress bars, and the notice that matplotlib gives while it first lists the fonts.
    os.environ["PREDPREY_KIT_PROGRESS"] = "0"
    importlib.import_module("matplotlib.font_manager")
    os.environ[frames.FOLDER] = str(Path(app.outdir, "_frames"))


def keep_breakable(app: Sphinx, tree: nodes.document, docname: str) -> None:
    """Sphinx takes a matrix's rows for an equation's, and boxes it where fit.js cannot break it."""
    for formula in tree.findall(nodes.math_block):
        tex = formula.astext()
        outside = re.sub(r"(?s)\\begin\{(\w+)\}.*?\\end\{\1\}", "", tex)
        if not (formula.get("nowrap") or formula.get("number") or r"\\" in outside):
            formula[:], formula["nowrap"] = [nodes.Text(rf"\[{tex}\]")], True


def drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book adds Thebe's scripts twice even when it is off, and the second copy throws."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body', '')}"
    ]


def guard_storage(app: Sphinx, page: str, template: str, context: Any, tree: Any) -> None:
    """Only the meta tags come before the theme's first script."""
    source = context["pathto"]("_static/storage.js", resource=True)
    context["metatags"] = context.get("metatags", "") + f'<script src="{source}"></script>'


def finish(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        lighten(Path(app.outdir), [*app.env.found_docs, "search", "genindex"])


def setup(app: Sphinx) -> None:
    app.add_css_file("book.css")
    app.connect("builder-inited", prepare)
    app.connect("doctree-resolved", keep_breakable)
    app.connect("html-page-context", drop_thebe, priority=900)
    app.connect("html-page-context", guard_storage)
    app.connect("build-finished", finish, priority=100)
    app.set_html_assets_policy("always")  # MathJax, for a page whose only formulas are outputs
