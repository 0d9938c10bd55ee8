"""Share the claims' findings between the processes of one build or one run of the tests.

It is off unless ``PREDPREY_KIT_FINDINGS`` names a folder, which ``course.py`` makes anew for each
run. A file's name holds a digest of the package's source, so no other code's finding is ever read.
"""

import hashlib
import json
import os
import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = "PREDPREY_KIT_FINDINGS"
PACKAGE = Path(__file__).parents[1]


@cache
def _source_digest() -> str:
    digest = hashlib.sha256()
    for file in sorted(PACKAGE.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def shared(name: str, compute: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """What another process has computed under this name, or else what is computed now."""
    if not (folder := os.environ.get(FOLDER)):
        return compute()
    file = Path(folder, f"{name}.{_source_digest()}.json")
    with suppress(OSError, ValueError):
        return json.loads(file.read_bytes())
    found = compute()
    with suppress(OSError):
        partial = file.with_suffix(f".{secrets.token_hex(6)}")  # so that nobody reads half a file
        partial.write_text(json.dumps(found), encoding="ascii")
        partial.replace(file)
    return found
