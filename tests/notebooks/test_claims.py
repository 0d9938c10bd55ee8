import ast
import inspect
import tomllib
from pathlib import Path

from predprey_kit.teaching.masters import calls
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


def test_the_chapter_shows_its_whole_table(paper_master):
    tables = [call for cell in paper_master.cells for call in calls(cell, "claims.table")]
    assert any(not call.args for call in tables)


def test_every_figure_of_the_paper_has_a_place(paper, paper_master):
    assert list(figure_places(paper_master)) == list(range(1, paper.figures + 1))
