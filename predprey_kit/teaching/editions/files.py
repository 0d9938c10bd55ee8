"""Read a notebook that any tool may have saved, and write one without risk to what is there."""

import contextlib
import json
import os
import secrets
import sqlite3
from datetime import date
from itertools import count
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

BACKUPS = "backups"


def _mend(cell: dict[str, Any]) -> None:
    """Supply what an editor has left out of a cell, or set to null."""
    source = cell["source"] = "".join(cell.get("source") or "")
    metadata = cell["metadata"] = dict(cell.get("metadata") or {})
    if not all(isinstance(part, str) for part in (source, cell["cell_type"])):
        raise ValueError
    if not isinstance(cell.get("id"), str):
        cell.pop("id", None)
    if not isinstance(metadata.get("slideshow"), dict):
        metadata.pop("slideshow", None)
    if "tags" in metadata:
        metadata["tags"] = [str(tag) for tag in metadata["tags"] or ()]
    if cell["cell_type"] == "code":
        cell["outputs"] = cell.get("outputs") or []
        cell.setdefault("execution_count", None)


def read_notebook(content: bytes) -> NotebookNode | None:
    """The notebook that these bytes hold, or None if they hold no whole one."""
    try:
        found = json.loads(content)  # in UTF-8, 16 or 32
        if not isinstance(found["cells"], list):
            return None
        found["metadata"] = dict(found.get("metadata") or {})
        for cell in found["cells"]:
            _mend(cell)
        return nbformat.v4.to_notebook_json(found)
    except (ValueError, TypeError, AttributeError, KeyError, RecursionError):
        return None


def notebook_bytes(notebook: NotebookNode) -> bytes:
    """A notebook's file. It is not validated, since other tools' metadata must pass through."""
    return f"{nbformat.v4.writes(notebook)}\n".encode(errors="backslashreplace")


def pass_on_trust(old: NotebookNode, new: bytes) -> None:
    """If Jupyter trusts a notebook's outputs, let it trust the file that has inherited them."""
    if not any(cell.get("outputs") for cell in old.cells):
        return
    from nbformat.sign import NotebookNotary

    with contextlib.suppress(OSError, sqlite3.Error, UnicodeError, AttributeError):
        notary = NotebookNotary()
        with contextlib.closing(notary.store):
            if notary.check_signature(old):
                notary.sign(read_notebook(new))


def write_whole(path: Path, content: bytes) -> None:
    """Write all or nothing."""
    partial = path.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        partial.write_bytes(content)
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            partial.chmod(path.stat().st_mode)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)


def back_up(path: Path, content: bytes) -> None:
    """Keep a file's content in the folder of backups, under a name that is not taken."""
    folder = path.parent / BACKUPS
    folder.mkdir(exist_ok=True)
    for number in count(1):
        backup = folder / f"{path.stem} {date.today()} ({number}){path.suffix}"
        if not os.path.lexists(backup):
            return write_whole(backup, content)
