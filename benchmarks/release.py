"""Release 0.1.0, taken from the repository's history and run in processes of its own."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

NAME, COMMIT = "release 0.1.0", "fed149c"
ROOT = Path(__file__).parents[1]


@cache
def _unpacked() -> tempfile.TemporaryDirectory:
    command = ["git", "-C", ROOT, "archive", "--format=zip", COMMIT, "predprey_kit"]
    archive = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"Commit {COMMIT} is missing: compare with {NAME} in a full clone.")
    folder = tempfile.TemporaryDirectory()
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder.name)
    return folder


def run(script: str, *, released: bool, **variables: str) -> str:
    """What a script prints, with the released package or with this one."""
    folder = _unpacked().name if released else ROOT
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True)
