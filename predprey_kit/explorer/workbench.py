"""The workbench: an explorer with an editor above it, as HTML that needs no kernel or server."""

import html
import json
from collections.abc import Mapping, Sequence
from typing import Any

from ..systems import DelayMap, Flow, Map
from . import page, state
from .panels import describe_panels
from .spec import describe


def constants() -> dict[str, Any]:
    """All that the page cannot work out from a model's text. See ``js/workbench/reading.js``."""
    plain = (Flow({"x": "0"}), Map({"x": "x"}), DelayMap({"x": "x(t - 1)"}))
    return {
        "specs": {
            model.kind: describe(model, None, None, None, None)
            | describe_panels(model, [], None, None)
            | {"presets": [], "caption": ""}
            for model in plain
        },
        "runs": state.USUAL_RUNS | {"periods": state.MAX_PERIODS, "steps": state.MAX_STEPS},
    }


def fragment(gallery: Sequence[Mapping[str, str]]) -> str:
    """The workbench. An example has a title, a link, a question, an answer and a source."""
    data = {
        "constants": constants(),
        "gallery": gallery,
        "css": page.styles("workbench"),
        "explorerCss": page.styles(),
    }
    return (
        '<div class="pk-workbench mathjax_ignore tex2jax_ignore" '
        f'data-workbench="{html.escape(json.dumps(data, separators=(",", ":")))}">'
        "<noscript>The workbench needs JavaScript.</noscript></div>"
        f'<script type="module">{page.packed("workbench/main")}</script>'
    )
