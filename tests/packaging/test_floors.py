"""The limits of the two exceptions in import-linter's contracts, which it cannot state itself."""

import ast
from importlib import import_module

import predprey_kit as pk
from predprey_kit.analysis.result import Result


def imports(node, within=()):
    """Each import, as its dotted name and the names of the definitions that enclose it."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import | ast.ImportFrom):
            module = getattr(child, "module", None)
            for alias in child.names:
                yield f"{module}.{alias.name}" if module else alias.name, within
        named = isinstance(child, ast.ClassDef | ast.FunctionDef)
        yield from imports(child, (*within, child.name) if named else within)


def imports_of(folder, floor):
    """The imports in a folder that name a floor."""
    found = [
        (file.name, name, within)
        for file in folder.rglob("*.py")
        for name, within in imports(ast.parse(file.read_bytes()))
        if floor in name.split(".")
    ]
    assert found
    return found


def test_an_analysis_imports_a_view_only_to_plot_a_result(root):
    for file, name, within in imports_of(root / "predprey_kit/analysis", "views"):
        assert within[1:] == ("plot",), f"{file} imports {name}"


def test_a_claim_imports_from_an_analysis_only_its_tool_or_its_result(root):
    for file, name, _ in imports_of(root / "predprey_kit/teaching/claims", "analysis"):
        module, _, last = name.rpartition(".")
        thing = getattr(import_module(module), last)
        is_result = isinstance(thing, type) and issubclass(thing, Result)
        assert is_result or last in pk.__all__, f"{file} imports {name}"
