"""Show a cell's output behind a fold, so that Run All spoils no prediction."""

import ast
import base64
import html
import sys
from typing import Any

from IPython import get_ipython
from IPython.display import HTML, display
from IPython.utils.capture import capture_output

SUMMARY = "<summary><b>Once you have predicted: what happens</b></summary>"
TOO_SOON = "{}: run this sitting's cells in order, from its set-up cell, and then this one."


def _as_html(data: dict[str, Any]) -> str:
    if "text/html" in data:
        return str(data["text/html"])
    if png := data.get("image/png"):
        encoded = png if isinstance(png, str) else base64.b64encode(png).decode()
        return f'<img alt="A figure" src="data:image/png;base64,{encoded}">'
    if "text/latex" in data:
        from predprey_kit.views.figure import inline_html
        from predprey_kit.views.typeset import with_rules

        return with_rules(f"<p>{inline_html(data['text/latex'])}</p>")
    return f"<pre>{html.escape(data['text/plain'])}</pre>" if data.get("text/plain") else ""


def fold_output() -> None:
    """Fold whatever the running cell shows from here on. An error stays in view."""
    if (shell := get_ipython()) is None:
        return
    capture, report = capture_output(stderr=False), shell.showtraceback
    captured = capture.__enter__()

    def show_value(value: object) -> None:
        if value is not None and not shell.displayhook.quiet():  # a last semicolon asks for quiet
            display(value)

    def show_error(*arguments: Any, **options: Any) -> None:
        error: Any = sys.exc_info()[1]
        if sys.exc_info()[0] is NameError:  # its traceback would show the folded code, too
            error._render_traceback_ = lambda: [TOO_SOON.format(f"NameError: {error}")]
        report(*arguments, **options)

    def finish(_result: object) -> None:
        shell.events.unregister("post_run_cell", finish)
        hook, shell.showtraceback = sys.displayhook, report
        capture.__exit__(None, None, None)
        sys.displayhook = hook  # IPython has put back the one that it keeps between cells
        kept = [output.data for output in captured.outputs if not output.transient]  # no progress
        if inside := "".join(map(_as_html, [{"text/plain": captured.stdout}, *kept])):
            display(HTML(f'<details class="pk-folded">{SUMMARY}{inside}</details>'))

    shell.events.register("post_run_cell", finish)
    sys.displayhook, shell.showtraceback = show_value, show_error


def folded(_label: str, source: str) -> object:
    """The same as a cell magic, which the second release's notebooks use."""
    shell = get_ipython()
    source = shell.transform_cell(source)
    name, body = shell.compile.cache(source), ast.parse(source).body
    last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
    fold_output()
    exec(compile(ast.Module(body, []), name, "exec"), shell.user_ns)
    if isinstance(last, ast.Expr):
        return eval(compile(ast.Expression(last.value), name, "eval"), shell.user_ns)
    return None
