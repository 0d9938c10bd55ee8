"""Bring a newer version of a chapter into someone's copy, cell by cell.

No text of the reader's is ever altered. Outputs are no edit, and nor is formatting.
"""

import re
from dataclasses import dataclass
from itertools import takewhile

import nbformat
from nbformat import NotebookNode

from predprey_kit.teaching.outline import EXERCISE, tags

from . import notices
from .likeness import checks, digest, mark, resemblance
from .notices import introduces_yours, is_notice, notice
from .origins import FEW_WORDS, History, origins
from .versions import STAMP, Original, fingerprint, slide_type, stamp

FOLDS = ("jupyter", "jp-MarkdownHeadingCollapsed")
RENAMED = 0.8  # the resemblance at which a new cell is taken for a removed one under another id


@dataclass(frozen=True)
class Merged:
    """The newer version with the reader's work in it, and what was found on the way."""

    notebook: NotebookNode
    related: bool  # the copy is one of this chapter at all
    edited: bool  # it holds some work of the reader's
    differs: bool  # the newer version has something for it
    noticed: bool  # a notice was added
    reworded: set[str]  # the exercises, by the name that they check, which ask something else


def _part(slide: str) -> str:
    return "" if slide == "-" else slide


def _as_read(cells: list[NotebookNode]) -> list[tuple[str, str, str]]:
    return [(c.cell_type, c.source, _part(slide_type(c))) for c in cells if c.source.strip()]


def _copy(node: NotebookNode) -> NotebookNode:
    """A cell or a notebook whose own fields and metadata can be set. Outputs are slow to copy."""
    return NotebookNode({**node, "metadata": NotebookNode(node.metadata)})


def _clear(cell: NotebookNode) -> None:
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None


def _is_for_an_answer(cell: NotebookNode) -> bool:
    within = "exercise" in tags(cell) and not EXERCISE.match(cell.source)
    return within or cell.id.endswith("-room")


def _own(cell: NotebookNode) -> NotebookNode:
    cell.metadata.pop(STAMP, None)
    return cell


def _set_aside(cell: NotebookNode) -> NotebookNode:
    """The reader's version of a cell that has changed. If it fails, Run All goes on."""
    if cell.cell_type == "code":
        cell.metadata["tags"] = sorted({*tags(cell), "raises-exception"})
    if slide_type(cell):
        cell.metadata["slideshow"] = {"slide_type": "skip"}
    return _own(cell)


class _Merge:
    def __init__(self, mine: NotebookNode, history: History, newer: NotebookNode) -> None:
        self.mine, self.new = mine.cells, newer.cells
        self.found = origins(mine, history, newer)
        self.traced = {i: was for i, was in enumerate(self.found.cells) if was}
        self.changed = {i for i, was in self.traced.items() if mark(self.mine[i]) != was.mark}
        self.has_slides = any(map(slide_type, self.mine))  # if not, a tool may have stripped them
        self.places = self._places()

    def _places(self) -> dict[int, int]:
        """Where in the newer version each cell belongs: by name, or else as a cell renamed."""
        index = {cell.id: j for j, cell in enumerate(self.new)}
        places = {i: index[was.name] for i, was in self.traced.items() if was.name in index}
        vacant = [
            j
            for j, cell in enumerate(self.new)
            if cell.id not in self.found.given
            and j not in places.values()
            and (checks(cell.source) or len(cell.source.split()) > FEW_WORDS)
        ]
        scores = [
            (resemblance(self.mine[i].source, self.new[j].source), i, j)
            for i in self.traced.keys() - places.keys()
            for j in vacant
            if self.mine[i].cell_type == self.new[j].cell_type
        ]
        for score, i, j in sorted(scores, reverse=True):
            if score >= RENAMED and i not in places and j not in places.values():
                places[i] = j
        return places

    def has_own_slide(self, i: int) -> bool:
        return self.has_slides and _part(slide_type(self.mine[i])) != _part(self.traced[i].slide)

    def is_edited(self) -> bool:
        present = {was.name for was in self.traced.values()}
        return bool(
            self.changed
            or self.found.moved
            or any(map(self.has_own_slide, self.traced))
            or any(cell.source.strip() for i, cell in enumerate(self.mine) if i not in self.traced)
            or any(any(marks) for name, marks in self.found.given.items() if name not in present)
        )

    def conflicts(self, i: int) -> bool:
        theirs = self.new[self.places[i]]
        return i in self.changed and mark(theirs) not in (self.traced[i].mark, mark(self.mine[i]))

    def in_place(self, i: int) -> list[NotebookNode]:
        """What stands for a cell that both versions have."""
        cell, was = _copy(self.mine[i]), self.traced[i]
        theirs = _copy(self.new[self.places[i]])
        if self.conflicts(i):
            if theirs.cell_type == "code" and "exercise" in tags(theirs):
                return [_set_aside(cell), notice(notices.STARTER), theirs]
            return [theirs, notice(notices.CORRECTED), _set_aside(cell)]
        kept = self._metadata(i, was, theirs)
        if i not in self.changed and fingerprint(theirs) != was.fingerprint:
            if mark(theirs) == was.mark:
                cell.source = theirs.source
            else:
                cell = theirs
        cell.id, cell.metadata = theirs.id, nbformat.from_dict(kept)
        return [cell]

    def _metadata(self, i: int, was: Original, theirs: NotebookNode) -> dict[str, object]:
        """The course's, with whatever the reader has set."""
        cell = self.mine[i]
        kept = {**theirs.metadata, **cell.metadata, STAMP: theirs.metadata[STAMP]}
        if fingerprint(cell) != was.fingerprint:
            kept["tags"] = list(dict.fromkeys([*tags(theirs), *tags(cell)]))
        else:
            kept["tags"] = tags(theirs)
        courses = [] if self.has_own_slide(i) else ["slideshow"]
        if i not in self.changed and fingerprint(theirs) != was.fingerprint:
            courses += FOLDS
        if self.has_own_slide(i):
            kept["slideshow"] = cell.metadata.get("slideshow")
        kept |= {key: theirs.metadata.get(key) for key in courses}
        return {key: value for key, value in kept.items() if value not in (None, [])}

    def slots(self, elsewhere: dict[str, str]) -> list[list[NotebookNode]]:
        """For each cell of the newer version, it and what follows it. The last goes before all."""
        slots: list[list[NotebookNode]] = [
            [] if self._is_accounted_for(j) else [cell] for j, cell in enumerate(self.new)
        ]
        slots.append([])
        after = -1
        for i, cell in enumerate(self.mine):
            if i in self.places:
                after = after if i in self.found.moved else self.places[i]
                slots[after] += self.in_place(i)
            elif i not in self.traced or (i and i in self.changed and is_notice(self.mine[i - 1])):
                slots[after].append(_own(_copy(cell)))
            elif i in self.changed and cell.source.strip():
                file = elsewhere.get(self.traced[i].name)
                words = notices.ELSEWHERE.format(file) if file else notices.REMOVED
                slots[after] += [notice(words), _set_aside(_copy(cell))]
        return slots

    def _is_accounted_for(self, j: int) -> bool:
        """Whether the reader has a cell, or has deleted it just as it still is."""
        cell = self.new[j]
        deleted = bool(mark(cell)) and self.found.given.get(cell.id) == {mark(cell)}
        return deleted or j in self.places.values()

    def asks_anew(self, j: int) -> bool:
        """Whether the words of a question have changed, other than its number."""
        i = next((i for i, place in self.places.items() if place == j), None)
        if i is None or i in self.changed:
            return i is not None and self.conflicts(i)
        old, new = (re.sub(r"\d+", "", c.source, count=1) for c in (self.mine[i], self.new[j]))
        return old.split() != new.split() and self.traced[i].mark != mark(self.new[j])

    def flag_questions(self, slots: list[list[NotebookNode]]) -> set[str]:
        """Put a notice under each changed question that has an answer. Returns their checks."""
        reworded = {
            name
            for i, j in self.places.items()
            if self.conflicts(i)
            for name in checks(self.new[j].source) | checks(self.mine[i].source)
        }
        for j, question in enumerate(self.new):
            if not (EXERCISE.match(question.source) and self.asks_anew(j)):
                continue
            end = j + 1 + len(list(takewhile(_is_for_an_answer, self.new[j + 1 :])))
            reworded.update(*(checks(cell.source) for cell in self.new[j:end]))
            held = [cell for slot in slots[j:end] for cell in slot]
            blank = {"", *map(mark, self.new[j:end])}
            answered = any(mark(cell) not in blank for cell in held)
            if answered and mark(notice(notices.QUESTION)) not in map(mark, held):
                slots[j].insert(1, notice(notices.QUESTION))
        return reworded


def _keep_notices_off_slides(cells: list[NotebookNode]) -> None:
    for before, cell in zip([None, *cells], cells, strict=False):
        yours = before is not None and introduces_yours(before) and STAMP not in cell.metadata
        if is_notice(cell) or (yours and not slide_type(cell)):
            cell.metadata["slideshow"] = {"slide_type": "skip"}


def _give_ids(cells: list[NotebookNode], reserved: set[str]) -> None:
    """An added cell needs an id of its own, which no later merge will take for the course's."""
    for cell in cells:
        if STAMP not in cell.metadata:
            while not re.fullmatch(r"[\w-]{1,64}", cell.get("id", ""), re.A) or cell.id in reserved:
                cell.id = digest([cell.get("id"), cell.source])
            reserved.add(cell.id)


def merged(
    mine: NotebookNode, history: History, newer: NotebookNode, elsewhere: dict[str, str]
) -> Merged:
    """The newer version, with every cell that its reader has changed, added or moved.

    A changed cell stays in its place, beside the correction if the course has changed it too.
    An added or moved cell follows what it followed before. ``elsewhere`` names the file that now
    holds a cell, for those that have gone to another.
    """
    result = _copy(newer)
    result.cells = list(map(_copy, newer.cells))
    stamp(result)
    merge = _Merge(mine, history, result)
    slots = merge.slots(elsewhere)
    reworded = merge.flag_questions(slots)
    if any(map(slide_type, result.cells)):
        _keep_notices_off_slides([cell for slot in slots for cell in slot])
    names = {entry.name for version in history.versions for entry in version}
    names |= {cell.id for cell in result.cells}
    result.cells = [cell for slot in (slots[-1], *slots[:-1]) for cell in slot]
    _give_ids(result.cells, names)
    for cell in result.cells:
        if checks(cell.source) & reworded:
            _clear(cell)  # its verdict was on another question
    for key, value in mine.metadata.items():
        both = isinstance(value, dict) and key == "rise"
        result.metadata[key] = {**result.metadata.get(key, {}), **value} if both else value
    return Merged(
        result,
        related=bool(merge.traced) or not _as_read(mine.cells),
        edited=merge.is_edited(),
        differs=_as_read(result.cells) != _as_read(mine.cells),
        noticed=sum(map(is_notice, result.cells)) > sum(map(is_notice, mine.cells)),
        reworded=reworded,
    )
