"""The ``predprey-kit`` command."""

import argparse
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import EDITIONS, edition_files
from predprey_kit.teaching.editions.folder import (
    BACKUPS,
    RECORD,
    read_record,
    unsynced,
    write_edition,
)

DEFAULT_FOLDER = "predprey-course"
INSTALL = "run `python -m pip install jupyterlab jupyterlab_rise`"
OUTCOMES = {
    "written": "Wrote",
    "updated": "Updated, since you had not edited them",
    "merged": f"Updated, with your answers and cells kept (the old files are in {BACKUPS})",
    "noticed": f"Updated, with your answers and cells kept (the old files are in {BACKUPS}), and a "
    "notice in italics wherever the course has changed what you had worked on",
    "kept": "Kept, since you have edited them; there is no newer version",
    "waiting": "Kept, since you have edited them; a newer version exists: --update brings it in",
    "behind": "Kept, since the text files paired with them are newer: run `jupytext --sync` on "
    "them, and then this command again",
    "apart": "Kept; a newer version exists, but cannot be merged (rename one to get a fresh copy)",
    "damaged": "Kept, but these are empty or damaged and cannot be merged: put back a copy from "
    f"{BACKUPS} or .ipynb_checkpoints, or rename one to get a fresh copy",
    "retired": "Kept, though the course now has their content in other files or not at all",
}


class Refusal(Exception):
    """Something that the user can mend, in one sentence."""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="predprey-kit", description="A course on predator-prey dynamics, in notebooks."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    copy = commands.add_parser("copy", help="write the chapters to a folder, keeping edited files")
    copy.add_argument("folder", metavar="DIR")
    lab = commands.add_parser(
        "lab",
        help="write what is missing, and open JupyterLab there",
        epilog="Other options, such as --no-browser or --NAME=VALUE, are passed to JupyterLab.",
        allow_abbrev=False,
    )
    lab.add_argument("folder", metavar="DIR", nargs="?", help=f"default: ./{DEFAULT_FOLDER}")
    lab.add_argument("--port", type=int, help="the port for JupyterLab")
    lab.add_argument("--ip", help="the address for JupyterLab")
    for command in (copy, lab):
        command.add_argument(
            "--edition", choices=EDITIONS, help="default: the one in DIR, or else study"
        )
        command.add_argument(
            "--update",
            action="store_true",
            help="bring corrections into edited chapters, keeping your work and a backup",
        )
    commands.add_parser("warm", help="compile the course's kernels, and report versions")
    return parser


def _copy(folder: Path, edition: str | None, update: bool) -> tuple[Path, str, dict[str, str]]:
    """Write an edition and say what was done. Returns its folder, its name and the outcomes."""
    paths = masters.master_paths()
    if not paths:
        raise Refusal("The chapters are missing from this installation: install it again.")
    if folder.resolve() == paths[0].parent.resolve():
        raise Refusal(f"{folder} holds the master notebooks: choose another folder.")
    held = read_record(folder)[0]
    chosen = edition or (held if held in EDITIONS else "study")
    if held in EDITIONS and held != chosen:
        print(f"{folder} holds the {held} edition, so this one goes in a folder inside it.")
        return _copy(folder / chosen, chosen, update)
    outcome = _write(folder, chosen, paths, update)
    for other in EDITIONS:
        if not edition and other != chosen and read_record(folder / other)[0] == other:
            _write(folder / other, other, paths, update)
    return folder, chosen, outcome


def _write(folder: Path, edition: str, paths: list[Path], update: bool) -> dict[str, str]:
    files = edition_files(edition, paths)
    try:
        outcome = write_edition(folder, edition, files, update=update)
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise Refusal(f"Cannot write to {folder} ({cause}): choose another folder.") from None
    for kind, words in OUTCOMES.items():
        if names := [name for name in outcome if outcome[name] == kind]:
            print(f"{words}:", *names, sep="\n  ")
    if changed := [name for name in outcome if outcome[name] in ("updated", "merged", "noticed")]:
        print("If one of the updated files is open, choose File > Reload Notebook from Disk.")
        if paired := [name for name in changed if unsynced(folder / name)]:
            print("Before you open these, run `jupytext --sync` on them:", *paired, sep="\n  ")
    print(f"The {edition} edition is in {folder}")
    return outcome


def _lab(folder: Path, edition: str | None, update: bool, options: list[str]) -> int:
    if find_spec("jupyterlab") is None:
        raise Refusal(f"JupyterLab is not installed: {INSTALL}.")
    folder, edition, outcome = _copy(folder, edition, update)
    if not os.access(folder, os.W_OK):
        raise Refusal(f"Cannot write to {folder}, so work could not be saved: choose another.")
    if edition == "lecture" and find_spec("jupyterlab_rise") is None:
        print(f"The slide show needs RISE: {INSTALL}.")
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}", *options]
    first = "contents.ipynb" if "contents.ipynb" in outcome else next(iter(outcome))
    if outcome[first] == "written" and not any("default_url" in option for option in options):
        command.append(f"--LabApp.default_url=/lab/tree/{first}")
    return _become(command)


def _become(command: list[str]) -> int:
    """Hand over to a command, so that Ctrl+C and other signals are its own to answer."""
    sys.stdout.flush()
    if os.name == "posix":
        os.execv(command[0], command)
    process = subprocess.Popen(command)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack a folder name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    given, options = parser.parse_known_args(arguments)
    if options and (given.command != "lab" or not options[0].startswith("-")):
        parser.error(f"{options[0]} is not understood; put a folder name with spaces in quotes")
    try:
        if given.command == "warm":
            from predprey_kit.teaching.warm import warm  # numba is slow to import

            warm(masters.master_paths())
            return 0
        default = "." if Path(RECORD).exists() else DEFAULT_FOLDER
        folder = Path(os.path.abspath(os.path.expanduser(given.folder or default)))
        if given.command == "copy":
            _copy(folder, given.edition, given.update)
            return 0
        server = {"port": given.port, "ip": given.ip}
        options += [f"--{name}={value}" for name, value in server.items() if value is not None]
        return _lab(folder, given.edition, given.update, options)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
