"""A view with sliders, drawn in advance on a coarse grid, for a page that has no kernel."""

import hashlib
import html
import io
import json
import math
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

FOLDER = "PREDPREY_KIT_FRAMES"  # the environment variable that asks for frames, and says where
MOST_FRAMES, MOST_STOPS = 36, 21
PHONE = 360, 560  # the pixels that a phone has for a picture, below its sliders
NARROWEST = 0.18  # of the figure's width; anything less is a colour bar or a legend, and no panel


class Frame(NamedTuple):
    """One picture of a view, with what its function printed, its description and its `gutters`."""

    png: bytes
    printed: str
    alt: str
    cuts: list[float]


def gutters(figure: Figure) -> list[float]:
    """Where a drawn figure can be cut into panels, as fractions of its width."""
    if len(figure.axes) < 2:
        return []
    parts = [part for part in figure.get_children() if part is not figure.patch]
    boxes = (part.get_tightbbox() for part in parts if part.get_visible())
    spans = sorted(tuple(box.intervalx / figure.bbox.width) for box in boxes if box and box.width)
    gaps, reached = [], spans[0][1] if spans else 1
    for left, right in spans[1:]:
        if left >= reached:
            gaps.append((left + reached) / 2)
        reached = max(reached, right)
    before_a_panel = [cut for cut, end in pairwise([*gaps, 1]) if end - cut > NARROWEST]
    return [float(cut) for cut in before_a_panel if cut > NARROWEST]


def _stops(control: Any) -> list[tuple[str, Any]]:
    """Every setting of a control, as its label and its value."""
    if hasattr(control, "options"):
        return list(zip(control._options_labels, control._options_values, strict=True))
    if isinstance(control.value, bool):
        return [("no", False), ("yes", True)]
    if not hasattr(control, "step") or hasattr(control, "base"):
        return [(str(control.value), control.value)]
    steps = range(math.floor((control.max - control.min) / control.step + 1e-9) + 1)
    values = {round(control.min + k * control.step, 12) for k in steps[:: 1 + len(steps) // 2000]}
    return [(f"{value:g}", value) for value in sorted(values | {round(control.value, 12)})]


def _thinned(stops: list[tuple[str, Any]], count: int, opening: int) -> list[int]:
    """Evenly spread places among the stops. The opening one replaces its nearest neighbour."""
    places = np.linspace(0, len(stops) - 1, count).round().astype(int)
    free = places[1:-1] if count > 2 and opening not in places else places
    free[np.abs(free - opening).argmin()] = opening
    return places.tolist()


def grid(controls: dict[str, Any], values: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """For each control, the ``stops`` that are drawn, and which of them is the ``opening`` one."""
    stops = {name: _stops(control) for name, control in controls.items()}
    counts = {name: min(len(own), MOST_STOPS) for name, own in stops.items()}
    while math.prod(counts.values()) > MOST_FRAMES and max(counts.values()) > 2:
        counts[max(counts, key=counts.__getitem__)] -= 1
    chosen = {}
    for name, own in stops.items():
        now = round(values[name], 12) if isinstance(values[name], float) else values[name]
        opening = next(i for i, (_, value) in enumerate(own) if value is now or value == now)
        places = _thinned(own, counts[name], opening)
        chosen[name] = {"stops": [own[i] for i in places], "opening": places.index(opening)}
    return chosen


def _stacking(frames: list[Frame]) -> tuple[int, int] | None:
    """The columns and the panels' width that show every frame largest on a phone, if that helps."""
    counts = {len(frame.cuts) + 1 for frame in frames}
    width, height = Image.open(io.BytesIO(frames[0].png)).size
    panel = math.ceil(width * max(np.diff([0, *frame.cuts, 1]).max() for frame in frames)) + 1
    count = max(counts)

    def scale(columns: int) -> float:
        return min(PHONE[0] / (columns * panel), PHONE[1] / (math.ceil(count / columns) * height))

    columns = max(range(1, count + 1), key=scale)
    return (
        (columns, panel) if len(counts) == 1 and scale(columns) > 1.2 * PHONE[0] / width else None
    )


def _stacked(image: Image.Image, cuts: list[float], columns: int, panel: int) -> Image.Image:
    edges = [round(image.width * cut) for cut in (0, *cuts, 1)]
    rows = math.ceil((len(cuts) + 1) / columns)
    sheet = Image.new("RGB", (columns * panel, rows * image.height), "white")
    for number, (left, right) in enumerate(pairwise(edges)):
        row, column = divmod(number, columns)
        corner = column * panel + (panel - right + left) // 2, row * image.height
        sheet.paste(image.crop((left, 0, right, image.height)), corner)
    return sheet


def _written(frame: Frame, stacking: tuple[int, int] | None, folder: Path) -> list[str]:
    """Save a frame, and list what ``frames.js`` is told of it."""
    image = Image.open(io.BytesIO(frame.png)).convert("RGB")
    name = hashlib.sha256(frame.png).hexdigest()[:16]
    wide, stacked = f"{name}.webp", f"{name}-stacked.webp" if stacking else ""
    image.save(folder / wide, lossless=True, method=1)
    if stacking:
        _stacked(image, frame.cuts, *stacking).save(folder / stacked, lossless=True, method=1)
    return [wide, frame.printed, frame.alt, stacked]


def with_frames(view: Any, figure: str, folder: Path) -> str:
    """Write a view's frames into ``folder``, and wrap its figure in what ``frames.js`` needs."""
    folder.mkdir(parents=True, exist_ok=True)
    chosen = grid(view.controls, view.values)
    settings = product(*([value for _, value in own["stops"]] for own in chosen.values()))
    drawn = [view.picture(dict(zip(chosen, each, strict=True)), panels=True) for each in settings]
    stacking = _stacking(drawn)
    frames = [_written(frame, stacking, folder) for frame in drawn]
    controls = [
        {"name": name, "labels": [label for label, _ in own["stops"]], "opening": own["opening"]}
        for name, own in chosen.items()
    ]
    data = html.escape(json.dumps({"controls": controls, "frames": frames})).replace("$", "&#36;")
    return f'<div class="pk-frames" data-frames="{data}">{figure}</div>'
