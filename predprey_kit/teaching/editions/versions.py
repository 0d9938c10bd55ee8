"""The versions of a notebook that were handed out, and the stamp by which a cell names its own.

A stamp is in the cell's metadata, so it goes wherever the cell does: into a backup, a stale tab or
another folder. The first two releases stamped nothing, so ``released.json`` lists their versions.
"""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from predprey_kit.teaching.outline import tags

from .likeness import digest, mark

STAMP = "predprey_kit"


class Original(NamedTuple):
    """A cell as it was handed out. Its ``name`` is the id that it had then."""

    name: str
    fingerprint: str = "?"
    mark: str = "?"
    slide: str = ""

    def __str__(self) -> str:
        return ":".join(self)


Version = tuple[Original, ...]


def slide_type(cell: NotebookNode) -> str:
    """A cell's part in the slides, or "" if none is set."""
    return str(cell.metadata.get("slideshow", {}).get("slide_type") or "")


def fingerprint(cell: NotebookNode) -> str:
    """A digest of a cell to the letter, with its tags and its part in the slides."""
    return digest([cell.cell_type, cell.source, sorted(tags(cell)), slide_type(cell)])


def original(cell: NotebookNode) -> Original:
    return Original(cell.get("id", ""), fingerprint(cell), mark(cell), slide_type(cell))


def version_of(notebook: NotebookNode) -> Version:
    return tuple(map(original, notebook.cells))


def number(version: Version) -> str:
    """What a stamp calls a version."""
    return digest([[cell.name, cell.fingerprint] for cell in version])[:8]


def as_text(version: Version) -> str:
    return " ".join(map(str, version))


def from_text(text: str) -> Version:
    return tuple(Original(*entry.split(":")) for entry in text.split())


def stamp(notebook: NotebookNode) -> None:
    """Note in each cell what it is, and which version it belongs to."""
    version = version_of(notebook)
    whole = number(version)
    for cell, entry in zip(notebook.cells, version, strict=True):
        cell.metadata[STAMP] = f"{whole} {entry}"


def stamp_of(cell: NotebookNode) -> tuple[str, Original] | None:
    """The number of the version that a cell came from, and what the cell was then."""
    whole, _, entry = str(cell.metadata.get(STAMP, "")).partition(" ")
    return (whole, Original(*entry.split(":"))) if entry.count(":") == 3 else None


@cache
def _released() -> dict[str, list[str]]:
    return json.loads(Path(__file__).with_name("released.json").read_bytes())


def released(edition: str, name: str) -> list[Version]:
    """The versions of a file that were released without stamps, oldest first."""
    return [from_text(text) for text in _released().get(f"{edition}/{name}", [])]
