"""Take out of the written pages whatever a reader should not have to load before they answer.

A notebook's output must stand alone, so it carries its pictures and its script. In the site a
picture becomes a file, for which the page does not wait, and the explorers share one script.
"""

from __future__ import annotations

import base64
import hashlib
import io
import re
from functools import partial
from pathlib import Path

from PIL import Image

from predprey_kit.explorer.page import script

SCOPE = '(() => {"use strict";%s})();'
PICTURE = re.compile(r'<img ([^<>]*?)src="data:image/(png|webp);base64,([^"]+)"')
OWN_SCRIPT = re.compile(r'(?<=</figure></div>)<script type="module">const bytes[^<]*</script>')
# The theme's style sheet has the same icons, as a font.
ICONS = re.compile(r"<script [^>]*/scripts/fontawesome\.js[^>]*></script>")
ICON = re.compile(r'<i (?=class="[^"]*\bfa-)')
# Only the search page uses these. The first would also wipe the reader's place from the history.
SEARCH = re.compile(
    r'<script src="[^"]*(sphinx_highlight|searchtools|language_data|searchindex)\.js[^>]*></script>'
)
# The theme measures each of these after every change, which lays the whole page out. See fit.js.
MEASURED = '["pre",".nboutput > .output_area",".cell_output > .output",'
MEASURED += '".jp-RenderedHTMLCommon",".pst-scrollable-table-container"]'


def _as_file(site: Path, top: str, found: re.Match[str]) -> str:
    attributes, kind, data = found[1], found[2], base64.b64decode(found[3])
    name = f"_images/{hashlib.sha256(data).hexdigest()[:20]}.{kind}"
    (site / name).write_bytes(data)
    width, height = Image.open(io.BytesIO(data)).size
    if "height=" not in attributes:  # so that its place is kept
        if given := re.search(r'\bwidth="(\d+)"', attributes):
            attributes += f'height="{round(height * int(given[1]) / width)}" '
        else:
            attributes += f'width="{width}" height="{height}" '
    return f'<img {attributes}loading="lazy" src="{top}{name}"'


def lighten(site: Path, pages: list[str]) -> None:
    """Rewrite these pages of a built site. A second time changes nothing."""
    (site / "_images").mkdir(exist_ok=True)
    (site / "_static/explorer.js").write_text(SCOPE % script("page"), "utf-8")
    theme = site / "_static/scripts/pydata-sphinx-theme.js"
    theme.write_text(theme.read_text("utf-8").replace(MEASURED, '[":not(*)"]'), "utf-8")
    for page in pages:
        file, top = site / f"{page}.html", "../" * page.count("/")
        html = file.read_text("utf-8")
        html = PICTURE.sub(partial(_as_file, site, top), html)
        html, explorers = OWN_SCRIPT.subn("", html)
        if explorers:
            shared = f'<script defer src="{top}_static/explorer.js"></script>'
            html = html.replace("</head>", f"{shared}</head>", 1)
        html = ICON.sub('<i aria-hidden="true" ', ICONS.sub("", html))
        file.write_text(html if page == "search" else SEARCH.sub("", html), "utf-8")
