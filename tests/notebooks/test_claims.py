import ast
import inspect
import tomllib
from pathlib import Path

from bs4 import BeautifulSoup

from predprey_kit.teaching import evidence, verdicts
from predprey_kit.teaching.editions import study_edition
from predprey_kit.teaching.masters import calls, tags
from predprey_kit.teaching.papers import figure_places


def test_no_verdict_has_changed(paper):
    record = Path(__file__).with_name("verdicts") / f"{paper.chapter[3:]}.toml"
    found = {claim.name: claim.finding.verdict for claim in paper.claims}
    assert found and found == tomllib.loads(record.read_text(encoding="utf-8"))


def test_a_second_method_bears_out_each_disagreement(paper):
    for claim in paper.claims:
        if claim.recompute is None:
            assert claim.finding.verdict in ("confirmed", "remark"), (
                f"{claim.name}: no second method"
            )
        else:
            second = claim.recompute()
            assert second.verdict == claim.finding.verdict, f"{claim!r}, but: {second.computed}"


def test_no_verdict_is_written_in_by_hand(paper):
    seen = 0
    for module in {inspect.getmodule(claim.compute) for claim in paper.claims}:
        for node in ast.walk(ast.parse(inspect.getsource(module))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Finding":
                seen += 1
                deciding = [
                    *node.args[1:],
                    *(k.value for k in node.keywords if k.arg != "computed"),
                ]
                assert not any(isinstance(value, ast.Constant) for value in deciding), (
                    f"{module.__name__}, line {node.lineno}"
                )
    assert seen


def test_the_chapters_tables_show_every_claim_once(paper, paper_master):
    tables = [call for cell in paper_master.cells for call in calls(cell, "claims.table")]
    rows = [paper.claims.table(*map(ast.literal_eval, call.args)).rows for call in tables]
    assert sum(rows, []) == list(paper.claims)


def test_every_figure_of_the_paper_has_a_place(paper, paper_master):
    assert list(figure_places(paper_master)) == list(range(1, paper.figures + 1))


def test_each_evidence_tag_names_a_claim_once_on_a_cell_that_is_read(paper, paper_master):
    waiting = {evidence.TAG + claim.name for claim in paper.claims}
    for cell in paper_master.cells:
        for tag in (tag for tag in tags(cell) if tag.startswith(evidence.TAG)):
            assert tag in waiting, f"{tag} names no claim, or is on two cells"
            assert not evidence.UNSEEN & set(tags(cell)), f"{tag} is on a cell that is not read"
            waiting.remove(tag)


def test_every_claim_has_its_evidence_in_a_students_notebook(paper, paper_master):
    cells = {cell.id for cell in study_edition(paper_master).cells}
    for claim in paper.claims:
        row = BeautifulSoup(verdicts._evidence(claim), "html.parser")
        assert inspect.getsource(claim.compute) in row.pre.get_text(), claim.name
        links = [link["href"].split("#cell-id=") for link in row.select("a")]
        assert links or "Fig" not in claim.where, claim.name
        assert all(file == f"{paper.chapter}.ipynb" and cell in cells for file, cell in links)
