"""Find which cell of the course each cell in someone's notebook began as.

A cell's label is the name in its stamp, or failing that its id. Tools drop, renumber and copy
labels, so the text is believed before the label, and is enough without it.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from difflib import SequenceMatcher

from nbformat import NotebookNode

from .likeness import mark, phrases, resemblance
from .notices import is_notice
from .versions import Original, Version, fingerprint, number, stamp_of, version_of

ALIKE = 0.5  # the least resemblance of an edited cell to its original
FEW_WORDS = 8  # a cell with no more may be written over entirely, and is known by its place


@dataclass(frozen=True)
class History:
    """What is known of a file from outside it."""

    versions: list[Version]  # oldest first
    texts: dict[str, str]  # of some of their cells, by fingerprint
    recorded: bool  # the folder's record lists the file, so its version should be among these


@dataclass(frozen=True)
class Origins:
    """Where a notebook's cells came from."""

    cells: list[Original | None]  # None for a cell that the reader added
    given: dict[str, set[str]]  # the cells that it certainly came with: the marks they may have had
    moved: set[int]  # the cells that the reader has moved


def _aligned(first: list[str], second: list[str]) -> list[tuple[int, int]]:
    blocks = SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks()
    return [(i + step, j + step) for i, j, size in blocks for step in range(size)]


class _Tracer:
    def __init__(self, cells: list[NotebookNode], history: History, newer: NotebookNode) -> None:
        self.cells, self.marks = cells, [mark(cell) for cell in cells]
        self.stamps = [stamp_of(cell) for cell in cells]
        self.stamped, self.new = [stamp for stamp in self.stamps if stamp], version_of(newer)
        self.sure = history.recorded or bool(self.stamped)
        self.likely = self._likely_versions(history.versions)
        self.known: dict[str, list[Original]] = defaultdict(list)  # by name
        for version in (*history.versions, [entry for _, entry in self.stamped], self.new):
            for entry in version:
                self.known[entry.name].append(entry)
        pairs = {(entry.mark, entry.name) for version in self.likely for entry in version}
        counts = {**Counter(entry.mark for entry in self.new), **Counter(m for m, _ in pairs)}
        self.unique = {text for text, times in counts.items() if text and times == 1}
        self.labels = [
            stamp[1].name if stamp else cell.get("id") if cell.get("id") in self.known else None
            for cell, stamp in zip(cells, self.stamps, strict=True)
        ]
        self.texts = history.texts | {fingerprint(cell): cell.source for cell in newer.cells}
        self.kinds = {cell.id: cell.cell_type for cell in newer.cells}
        self.names: dict[int, str] = {}  # the pairs found so far
        self.taken: set[str] = set()

    def _likely_versions(self, versions: list[Version]) -> list[Version]:
        """The versions that hold most of the text. The stamps settle a tie."""
        said = Counter(whole for whole, _ in self.stamped).most_common(1)
        whole = said[0][0] if said else None
        if whole and whole not in map(number, versions):
            own = tuple({entry.name: entry for _, entry in self.stamped}.values())
            versions = [*versions, self.new if whole == number(self.new) else own]
            whole = number(versions[-1])
        held = Counter(filter(None, self.marks))
        scores = [
            ((held & Counter(entry.mark for entry in version)).total(), number(version) == whole)
            for version in versions
        ]
        best = max([(0, True), *scores])
        return [version for version, score in zip(versions, scores, strict=True) if score == best]

    def free(self) -> list[int]:
        """The cells not yet paired. Of two with one stamp, a copy has the newer id."""
        free = [i for i, c in enumerate(self.cells) if i not in self.names and not is_notice(c)]
        return sorted(free, key=lambda i: self.cells[i].get("id") != self.labels[i])

    def pair(self, i: int, name: str) -> None:
        if i not in self.names and name not in self.taken:
            self.names[i] = name
            self.taken.add(name)

    def unchanged(self, i: int, name: str) -> list[Original]:
        """The versions of a cell that say what cell ``i`` says."""
        return [entry for entry in self.known[name] if entry.mark == self.marks[i]]

    def by_label(self, *, edited: bool) -> None:
        for i in self.free():
            if (label := self.labels[i]) and (edited or self.unchanged(i, label)):
                self.pair(i, label)

    def by_text(self, version: Version, *, recurring: bool) -> None:
        """Pair unedited cells. A text that recurs, such as a slide's title, goes by its order."""
        once = {entry.mark: entry.name for entry in version if entry.mark in self.unique}
        mine = [self.names.get(i, text) for i, text in enumerate(self.marks)]
        theirs = [e.name if e.name in self.taken else e.mark for e in version]
        for i, j in _aligned(mine, theirs):
            if recurring or self.marks[i] in once:
                self.pair(i, version[j].name)
        for i in self.free():
            if self.marks[i] in once:
                self.pair(i, once[self.marks[i]])

    def by_likeness(self, version: Version, given: set[str], *, recurring: bool) -> None:
        """Pair what is left by resemblance, and by the cell that it follows."""
        missing, previous = [], None
        for entry in version:
            if entry.name in self.taken:
                previous = entry.name
            else:
                missing.append((entry, previous))
        scores = []
        for i in self.free():
            follows = next((self.names[k] for k in range(i, -1, -1) if k in self.names), None)
            for order, (entry, previous) in enumerate(missing):
                in_place = recurring and follows == previous
                score = self._likeness(i, entry, in_place and entry.name in given)
                if score >= ALIKE:
                    scores.append((-score - ALIKE * in_place, i, order, entry))
        waiting = set()
        for _, i, _, entry in sorted(scores):
            if not (recurring or entry.mark in self.unique):
                waiting.add(i)
            elif i not in waiting:
                self.pair(i, entry.name)

    def _likeness(self, i: int, entry: Original, in_place: bool) -> float:
        cell = self.cells[i]
        if not cell.source.strip() or self.kinds.get(entry.name, cell.cell_type) != cell.cell_type:
            return 0
        if self.marks[i] == entry.mark:
            return 2
        texts = (self.texts.get(e.fingerprint) for e in (entry, *self.known[entry.name]))
        if (text := next((text for text in texts if text is not None), None)) is None:
            return 0
        written_over = in_place and not any(self.labels) and len(text.split()) <= FEW_WORDS
        return max(resemblance(cell.source, text), ALIKE * written_over)

    def origin(self, i: int) -> Original:
        """The version of its cell that a paired one began as. In doubt, the oldest."""
        cell, name, stamp = self.cells[i], self.names[i], self.stamps[i]
        likely = [entry for version in self.likely for entry in version if entry.name == name]
        stamped = [stamp[1]] if stamp and stamp[1].name == name else []
        if same := self.unchanged(i, name):
            exact = fingerprint(cell)
            return max(same[::-1], key=lambda e: (e.fingerprint == exact, e in (stamped or likely)))
        options = stamped or likely or [Original(name)]
        if any(entry.fingerprint not in self.texts for entry in options):
            return options[0]
        return max(
            options, key=lambda e: len(phrases(cell.source) & phrases(self.texts[e.fingerprint]))
        )

    def moved(self, version: Version) -> set[int]:
        """The cells that are out of a version's order, of those not paired by their order."""
        order = [entry.name for entry in version]
        certain = {e.name for e in version if e.mark in self.unique or e.name in self.labels}
        paired = sorted(i for i, name in self.names.items() if name in certain)
        in_order = _aligned([self.names[i] for i in paired], order)
        return set(paired) - {paired[k] for k, _ in in_order}

    def misfit(self, version: Version) -> int:
        return len(self.moved(version)) + len(self.taken - {entry.name for entry in version})


def origins(mine: NotebookNode, history: History, newer: NotebookNode) -> Origins:
    """Trace a notebook's cells, from the strongest evidence to the weakest."""
    tracer = _Tracer(mine.cells, history, newer)
    likely = tracer.likely[::-1]
    marks = [{entry.name: entry.mark for entry in version} for version in likely]
    given = set.intersection(*map(set, marks)) if marks else set()
    tracer.by_label(edited=False)
    for recurring in (False, True):  # cells unlike any other are landmarks for the rest
        for version in likely if tracer.stamped else [*likely, tracer.new]:
            tracer.by_text(version, recurring=recurring)
        tracer.by_label(edited=True)
        for version in likely if tracer.sure and likely else [*likely, tracer.new]:
            tracer.by_likeness(version, given, recurring=recurring)
        likely.sort(key=tracer.misfit)
    return Origins(
        [tracer.origin(i) if i in tracer.names else None for i in range(len(mine.cells))],
        {name: {version[name] for version in marks} for name in given},
        tracer.moved(likely[0]) if tracer.sure and likely else set(),
    )
