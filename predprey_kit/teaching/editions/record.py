"""A folder's record of what it was handed. It speaks for cells that have lost their stamps.

It holds the ``edition``, the digest of each file as it was last ``written``, all ``versions`` of
each notebook, and the ``texts`` of their cells by fingerprint. The second release wrote ``cells``,
the id and fingerprint of each cell in its latest version.
"""

import json
from pathlib import Path

from nbformat import NotebookNode

from predprey_kit.teaching.progress import RECORD

from .files import write_whole
from .origins import History
from .versions import (
    Original,
    Version,
    as_text,
    fingerprint,
    from_text,
    number,
    original,
    released,
    version_of,
)


class Record:
    """The record in a folder. One that cannot be read says nothing."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / RECORD
        try:
            self._load(json.loads(self.path.read_bytes()))
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            self._load({"edition": "", "written": {}})
        self._saved = self._content()

    def _load(self, found: dict) -> None:
        self.edition, self.written = str(found["edition"]), dict(found["written"])
        self.texts = {key: str(text) for key, text in found.get("texts", {}).items()}
        self.versions = {
            file: [from_text(text) for text in texts]
            for file, texts in found.get("versions", {}).items()
        }
        self.cells = {
            file: [(str(name), str(exact)) for name, exact in cells]
            for file, cells in found.get("cells", {}).items()
        }

    def _content(self) -> bytes:
        versions = {file: list(map(as_text, listed)) for file, listed in self.versions.items()}
        parts = {"edition": self.edition, "written": self.written, "cells": self.cells}
        return json.dumps({**parts, "versions": versions, "texts": self.texts}).encode()

    def history(self, edition: str, file: str, at_hand: list[NotebookNode]) -> History:
        """The versions of a file. Cells ``at_hand`` fill in what the second release left out."""
        versions = released(edition, file)
        if file in self.cells:
            seen = {entry.fingerprint: entry for entry in map(original, at_hand)}
            cells = self.cells[file]
            versions.append(tuple(Original(n, *seen.get(f, (n, f))[1:]) for n, f in cells))
        distinct: dict[str, Version] = {}
        for version in (*versions, *self.versions.get(file, [])):
            distinct.setdefault(number(version), version)
        return History(list(distinct.values()), self.texts, file in self.written)

    def note(self, edition: str, file: str, digest: str, notebook: NotebookNode | None) -> None:
        """Record that a file has been brought up to this content."""
        self.edition, self.written[file] = edition, digest
        if notebook and version_of(notebook) not in self.versions.setdefault(file, []):
            self.versions[file].append(version_of(notebook))
            self.texts |= {fingerprint(cell): cell.source for cell in notebook.cells}

    def save(self) -> None:
        if (content := self._content()) != self._saved:
            write_whole(self.path, content)
