"""A paper's claims, each put to a computation that decides its verdict."""

import html
import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from predprey_kit.analysis.result import html_table, printable
from predprey_kit.systems.inputs import choose
from predprey_kit.teaching import evidence, findings
from predprey_kit.views.figure import inline_html
from predprey_kit.views.typeset import with_rules

VERDICTS = {"confirmed": "#009e73", "refined": "#e69f00", "not reproduced": "#d55e00"}
_COLOURS = VERDICTS | {"remark": "#888888"}
_WIDTHS = {"The paper says": 38, "We compute": 44, "Verdict": 18}


@dataclass(frozen=True)
class Finding:
    """What a computation found.

    Attributes
    ----------
    computed
        A sentence with the computed values in it.
    as_stated
        Whether the claim holds as printed, to the precision printed.
    in_essence
        Whether it holds on a charitable reading, which ``computed`` names.
    """

    computed: str
    as_stated: bool
    in_essence: bool = False

    @property
    def verdict(self) -> str:
        """Confirmed if it holds as stated, refined if only in essence, else not reproduced."""
        return "confirmed" if self.as_stated else "refined" if self.in_essence else "not reproduced"


class Remark(Finding):
    """A row with no verdict, for an assumption or a definition, which cannot be true or false."""

    def __init__(self, computed: str) -> None:
        super().__init__(computed, as_stated=False)

    @property
    def verdict(self) -> str:
        return "remark"


def _fields(found: Finding) -> dict[str, Any]:
    """The arguments that make a finding again."""
    verdict = {"as_stated": bool(found.as_stated), "in_essence": bool(found.in_essence)}
    return {"computed": found.computed} | ({} if isinstance(found, Remark) else verdict)


class Claim:
    """One row of a claims table: where the paper says what, and the function that tests it."""

    def __init__(self, where: str, says: str, compute: Callable[[], Finding]) -> None:
        self.where, self.says, self.compute, self.name = where, says, compute, compute.__name__
        self.method = ""
        self.recompute: Callable[[], Finding] | None = None

    def second_method(self, method: str) -> Callable[[Callable[[], Finding]], Any]:
        """Register an independent computation. Tests run it, and require the same verdict."""

        def register(recompute: Callable[[], Finding]) -> Callable[[], Finding]:
            self.method, self.recompute = method, recompute
            return recompute

        return register

    @cached_property
    def finding(self) -> Finding:
        """The result of the computation, which runs once."""
        module = self.compute.__module__
        if not module.startswith("predprey_kit."):  # the digest covers no one else's code
            return self.compute()
        fields = findings.shared(f"{module}.{self.name}", lambda: _fields(self.compute()))
        return Finding(**fields) if "as_stated" in fields else Remark(**fields)

    def _code(self) -> str:
        functions = filter(None, (self.compute, self.recompute))
        return "\n".join(dict.fromkeys(map(inspect.getsource, functions)))

    def source(self) -> None:
        """Print the code behind the row."""
        print(printable(self._code()))
        print(printable(f"# From {inspect.getsourcefile(self.compute)}"))

    def __repr__(self) -> str:
        found = self.finding
        return printable(f"{self.where}: {self.says} {found.computed} [{found.verdict}]")

    def _repr_html_(self) -> str:
        return Table([self])._repr_html_()


def _evidence(claim: Claim) -> str:
    """Links to the claim's cells, and its code. The book puts links of its own in their place."""
    module = claim.compute.__module__
    chapter, marks = evidence.chapter_of(module)
    if not chapter:
        return ""
    links = ", ".join(
        f'<a href="{chapter}.ipynb#cell-id={place.cell}">{place.label}</a>'
        for place in evidence.places(marks, claim.name, claim.where)
    )
    return (
        f'<div class="pk-evidence" data-claim="{module}.{claim.name}">'
        f"{links and f'<em>Evidence:</em> {links}'}"
        "<details><summary>The computation</summary>"
        '<pre style="white-space:pre-wrap;word-break:normal;font-size:.8em">'
        f"{html.escape(claim._code())}</pre></details></div>"
    )


def _row(claim: Claim) -> list[str]:
    found = claim.finding
    second = f"<br><em>Second method:</em> {inline_html(claim.method)}" if claim.method else ""
    return [
        f"<strong>{inline_html(claim.where)}.</strong> {inline_html(claim.says)}",
        f"{inline_html(found.computed)}{second}{_evidence(claim)}",
        f'<strong style="border-bottom: 3px solid {_COLOURS[found.verdict]}">'
        f"{found.verdict}</strong><br><small>{claim.name.replace('_', '_<wbr>')}</small>",
    ]


def _table(claims: list[Claim], caption: str = "") -> str:
    titles, widths = list(_WIDTHS), list(_WIDTHS.values())
    rows = map(_row, claims)
    return html_table(rows, titles, caption=caption, widths=widths, classes="pk-claims table")


@dataclass(frozen=True, repr=False)
class Table:
    """Claims with their findings, for display."""

    rows: list[Claim]

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.rows))

    def _repr_html_(self) -> str:
        """The disagreements first. If there are any, the other rows are folded."""
        having = {v: [claim for claim in self.rows if claim.finding.verdict == v] for v in _COLOURS}
        tally = ", ".join(f"{len(having[v])} {v}" for v in VERDICTS if having[v])
        differing = having["not reproduced"] + having["refined"]
        rest = having["confirmed"] + having["remark"]
        caption = f"{tally}." if tally else "" if rest else "No claim has this verdict."
        if not (differing and len(rest) > 2):
            return with_rules(_table(differing + rest, caption))
        label = f"{len(having['confirmed'])} confirmed claims"
        label += f", and {len(having['remark'])} with no verdict" * bool(having["remark"])
        fold = f"<details><summary><strong>The {label}</strong></summary>{_table(rest)}</details>"
        return with_rules(_table(differing, caption) + fold)


class Claims:
    """The claims of one paper, in order. ``claims["name"]`` is one of them."""

    def __init__(self) -> None:
        self._claims: dict[str, Claim] = {}

    def add(self, where: str, says: str) -> Callable[[Callable[[], Finding]], Claim]:
        """Register the function that tests what the paper ``says`` at ``where``."""

        def register(compute: Callable[[], Finding]) -> Claim:
            if compute.__name__ in self._claims:
                raise ValueError(f"Two claims are named {compute.__name__}: rename one.")
            self._claims[compute.__name__] = Claim(where, says, compute)
            return self._claims[compute.__name__]

        return register

    def __iter__(self) -> Iterator[Claim]:
        return iter(self._claims.values())

    def __getitem__(self, name: str) -> Claim:
        return self._claims[choose(str(name), self._claims, "claim")]

    def table(self, *only: str) -> Table:
        """Tabulate all the claims, or those with the given verdicts, names or names of modules."""
        parts = {claim.name: claim.compute.__module__.rpartition(".")[2] for claim in self}
        wanted = {w if w in (*VERDICTS, *parts.values()) else self[w].name for w in only}
        by_verdict = any(word in VERDICTS for word in wanted)
        return Table(
            [
                claim
                for claim in self
                if not only
                or wanted & {claim.name, parts[claim.name]}
                or (by_verdict and claim.finding.verdict in wanted)
            ]
        )
