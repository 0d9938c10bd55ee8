"""Seeded histories of edits, tools, stale saves, restores, revisions and updates.

What an update must give is worked out by a bystander who saw every step, and so knows what each
cell began as. The command has only the files.
"""

import copy
import json
import random
import re
from dataclasses import dataclass
from itertools import count

import nbformat
import pytest

from predprey_kit.teaching import masters
from predprey_kit.teaching.editions import edition_files
from predprey_kit.teaching.editions.folder import write_edition

NAME = "00_one.ipynb"
NOTICE = re.compile(r"\*(The course has|This exercise's starting|This question has)")
WORDS = "prey vole lynx hare cycle rest orbit season slope flip torus hump rate the of a is"


def cell(kind, source, name, *tags):
    outputs = {"outputs": [], "execution_count": None} if kind == "code" else {}
    metadata = {"tags": list(tags)} if tags else {}
    return {"cell_type": kind, "id": name, "source": source, "metadata": metadata, **outputs}


def said(source):
    """A text, whatever its format."""
    return re.sub(r"[\s'\",]", "", source)


def renumber_ids(notebook, chance):  # as nbstripout does
    for number, each in enumerate(notebook["cells"]):
        each["id"] = str(number)


def fresh_ids(notebook, chance):  # as a round trip through Jupytext does
    notebook["metadata"] = {"kernelspec": masters.METADATA["kernelspec"]}
    for each in notebook["cells"]:
        each["id"] = f"{chance.getrandbits(32):08x}"


def drop_ids(notebook, chance):
    notebook["nbformat_minor"] = 4
    for each in notebook["cells"]:
        each.pop("id", None)


def strip_metadata(notebook, chance):
    for each in (notebook, *notebook["cells"]):
        each["metadata"] = {}


def reformat(notebook, chance):  # as black and mdformat do
    for each in notebook["cells"]:
        if each["cell_type"] == "code":
            source = each["source"].replace("'", '"').replace("*", " * ")
            each["source"] = re.sub(r"f\((\d+)\)", r"f(\n    \1,\n)", source)
        else:
            each["source"] = each["source"].replace(" the ", "\nthe ")


def leave_only_text(notebook, chance):
    fresh_ids(notebook, chance)
    strip_metadata(notebook, chance)


TOOLS = [renumber_ids, fresh_ids, drop_ids, strip_metadata, reformat, leave_only_text]


class Author:
    """Writes a chapter, and revises it. Cells that belong together move together."""

    def __init__(self, chance):
        self.chance, self.numbers = chance, count(100)
        self.parts = [self.part(kind) for kind in range(7)] + [self.part() for _ in range(5)]

    def prose(self):
        return " ".join(self.chance.choices(WORDS.split(), k=14)) + f" n{next(self.numbers)}."

    def part(self, kind=None):
        n, words = next(self.numbers), self.prose()
        code = f"v{n} = f({n})*2  # {words}\nprint('v', v{n})"
        asking = f"**Exercise 1 ({{}}).** {words}"
        starter = f"x = ...  # {self.prose()}\ncheck('e{n}', x)"
        kinds = [
            [cell("markdown", words, f"c{n}", "slide")],
            [cell("markdown", f"## Section {n}\n\n{words}", f"c{n}", "slide")],
            [cell("code", code, f"c{n}", "slide")],
            [cell("code", f"# Type {words}\nw{n} = {n}", f"c{n}", "live")],
            [
                cell("markdown", words, f"c{n}"),
                cell("code", "import numpy as np", f"d{n}"),
                cell("markdown", self.prose(), f"e{n}", "slide"),
            ],
            [cell("markdown", asking.format("open-ended"), f"c{n}", "exercise")],
            [
                cell("markdown", asking.format("compute"), f"c{n}", "exercise"),
                cell("code", starter, f"d{n}", "exercise"),
            ],
        ]
        return self.chance.choice(kinds) if kind is None else kinds[kind]

    def revise(self):
        for _ in range(self.chance.choice([1, 1, 2, 8])):
            way, at = self.chance.randrange(5), self.chance.randrange(len(self.parts))
            if way == 0:
                self.parts.insert(at, self.part())
            elif way == 1 and len(self.parts) > 8:
                del self.parts[at]
            elif way == 2:
                self.parts.insert(self.chance.randrange(len(self.parts)), self.parts.pop(at))
            else:
                each = self.chance.choice(self.parts[at])
                each["source"] = re.sub(r"n\d+\.", f"n{next(self.numbers)}.", each["source"])

    def publish(self, edition, path):
        cells = [
            cell("markdown", "# Title\n\nWelcome.", "top", "slide"),
            *(c for part in self.parts for c in part),
        ]
        whole = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
        path.write_text(json.dumps(whole))
        return {NAME: edition_files(edition, [path])[NAME]}


@dataclass
class Seen:
    """What the bystander knows of a cell."""

    text: str
    name: str | None = None  # of the course's cell that it began as
    began: str = ""


def cells_of(content):
    return [{**c, "source": "".join(c["source"])} for c in json.loads(content)["cells"]]


def as_handed_out(files):
    return [Seen(said(c["source"]), c["id"], said(c["source"])) for c in cells_of(files[NAME])]


def expected(seen, newer):
    """The newer version with the same work done in it, without the notices."""
    slots = {None: []} | {new.name: [new] for new in newer}
    current, after = {new.name: new for new in newer}, None
    for old in seen:
        if old.name in current:
            after, new = old.name, current[old.name]
            if old.text != old.began and old.began == new.text:
                slots[after] = [old]
            elif old.text != old.began:
                slots[after] = [new, Seen(old.text)][:: -1 if "check(" in new.text else 1]
        elif old.text != old.began:
            slots[after].append(Seen(old.text))
    return [each for slot in slots.values() for each in slot]


class Student:
    def __init__(self, chance, path):
        self.chance, self.path, self.numbers, self.seen = chance, path, count(), []
        self.deleted = set()

    def change(self, how):
        notebook = json.loads(self.path.read_bytes()) | {"cells": cells_of(self.path.read_bytes())}
        how(notebook, self.chance)
        self.path.write_text(json.dumps(notebook))

    def edit(self, notebook, chance):
        at = chance.choice([i for i, seen in enumerate(self.seen) if seen.name])
        each, mine = notebook["cells"][at], f"mine{next(self.numbers)}"
        if "x = ..." in each["source"]:
            each["source"] = each["source"].replace("...", mine)
        elif "Your working" in each["source"]:
            each["source"] = mine
        else:
            each["source"] += f"\n{mine}"
        self.seen[at].text = said(each["source"])

    def delete(self, notebook, chance):
        at = chance.randrange(len(self.seen))
        if re.search(r"n\d+\.", self.seen[at].began) and "mine" not in self.seen[at].text:
            self.deleted.add(self.seen.pop(at).began)
            del notebook["cells"][at]

    def add(self, notebook, chance):
        at, mine = chance.randrange(len(self.seen) + 1), f"mine{next(self.numbers)}"
        before = notebook["cells"][at - 1]
        if not (self.seen[at - 1].name and self.seen[at - 1].text):
            return
        added = cell(chance.choice(["code", "markdown"]), f"{mine} + own", mine)
        if chance.random() < 0.3:  # a cell that is split or pasted has the other's metadata
            added["metadata"] = copy.deepcopy(before["metadata"])
        notebook["cells"].insert(at, added)
        self.seen.insert(at, Seen(said(added["source"])))


def live_through(seed, edition, place, tools=TOOLS, steps=30):
    chance, folder = random.Random(seed), place / "mine"
    author, student = Author(chance), Student(chance, folder / NAME)
    files = author.publish(edition, place / NAME)
    write_edition(folder, edition, files)
    student.seen = as_handed_out(files)
    earlier = [(student.path.read_bytes(), copy.deepcopy(student.seen))]
    for step in [*chance.choices("eeeadttrrsuc", k=steps), "u"]:
        ways = {"e": student.edit, "a": student.add, "d": student.delete, "t": chance.choice(tools)}
        if step in ways:
            student.change(ways[step])
            earlier.append((student.path.read_bytes(), copy.deepcopy(student.seen)))
        elif step == "r":
            author.revise()
            files = author.publish(edition, place / NAME)
        elif step == "s":  # a stale tab is saved, or a backup is put back
            content, student.seen = copy.deepcopy(chance.choice(earlier))
            student.path.write_bytes(content)
        else:
            run_the_command(student, edition, files, update=step == "u")


def run_the_command(student, edition, files, update):
    before, right = student.path.read_bytes(), expected(student.seen, as_handed_out(files))
    outcome = write_edition(student.path.parent, edition, files, update=update)[NAME]
    after = student.path.read_bytes()
    if outcome == "waiting":
        assert after == before and not update
        return
    assert update or after == before or b"mine" not in before
    cells = cells_of(after)
    texts = [said(each["source"]) for each in cells if not NOTICE.match(each["source"])]
    gone = student.deleted - {each.text for each in student.seen} - set(texts)  # or it came back
    right = [each for each in right if each.text not in gone]
    assert texts == [each.text for each in right]
    typed = [
        sorted(c["source"] for c in cs if "mine" in c["source"])
        for cs in map(cells_of, (before, after))
    ]
    assert typed[0] == typed[1]
    if after != before:
        nbformat.validate(json.loads(after))
        for each in cells if edition == "lecture" else []:
            if NOTICE.match(each["source"]):
                assert each["metadata"]["slideshow"] == {"slide_type": "skip"}
    student.seen = [Seen("") if NOTICE.match(c["source"]) else right.pop(0) for c in cells]
    again = write_edition(student.path.parent, edition, files, update=update)[NAME]
    assert again in ("current", "kept") and student.path.read_bytes() == after


@pytest.mark.parametrize("edition", ["study", "lecture"])
@pytest.mark.parametrize("seed", range(10))
def test_no_history_doubles_loses_or_misplaces_a_cell_or_a_correction(seed, edition, tmp_path):
    live_through(seed, edition, tmp_path)
