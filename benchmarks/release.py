"""The last release, taken from the repository's history and run in processes of its own."""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

COMMIT = "6e27ab4"
ROOT = Path(__file__).parents[1]


@cache
def _unpacked() -> tempfile.TemporaryDirectory:
    command = ["git", "-C", ROOT, "archive", "--format=zip", COMMIT, "predprey_kit"]
    archive = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"Commit {COMMIT} is missing: compare with the last release in a full clone.")
    folder = tempfile.TemporaryDirectory()
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder.name)
    return folder


def start(script: str, *, released: bool, **variables: str) -> subprocess.Popen:
    """Start a script with the released package or with this one, and pipes to and from it."""
    folder = _unpacked().name if released else ROOT
    return subprocess.Popen(
        [sys.executable, "-c", script],
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
