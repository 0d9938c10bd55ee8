"""What importing the kit adds to IPython: short errors for bad input, and the %%folded magic."""

import dis
import linecache
import sys
from pathlib import Path
from types import TracebackType
from typing import Any

REFUSALS = (ValueError, TypeError, AttributeError, KeyError, MemoryError)
_PACKAGE = Path(__file__).parent


def _frames(trace: TracebackType | None) -> list[TracebackType]:
    return [trace, *_frames(trace.tb_next)] if trace else []


def _is_ours(trace: TracebackType) -> bool:
    return Path(trace.tb_frame.f_code.co_filename).is_relative_to(_PACKAGE)


def is_refusal(error: BaseException) -> bool:
    """Whether the kit itself raised this to refuse an input, and did not just stumble on it."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    if not (trace and isinstance(error, REFUSALS) and _is_ours(trace)):
        return False
    return dis.opname[trace.tb_frame.f_code.co_code[trace.tb_lasti]] == "RAISE_VARARGS"


def short_report(error: BaseException, namespace: dict[str, Any]) -> list[str]:
    """The user's own line, and the one sentence."""
    theirs = [t for t in _frames(error.__traceback__) if t.tb_frame.f_globals is namespace]
    places = [(t.tb_frame.f_code.co_filename, t.tb_lineno) for t in theirs[-1:]]
    lines = [f"Line {line}:  {linecache.getline(file, line).strip()}" for file, line in places]
    words = error.args[0] if isinstance(error, KeyError) and error.args else error
    return [*lines, f"\x1b[31m{type(error).__name__}\x1b[39m: {words}"]


def _shorten_errors(shell: Any) -> None:
    """Wrap the shell's report, which leaves any handler that the user has set in place."""
    whole = shell.showtraceback

    def show(exc_tuple: Any = None, *arguments: Any, **options: Any) -> None:
        error: Any = (exc_tuple or sys.exc_info())[1]
        if error is None or not is_refusal(error):  # %tb, which comes later, gets all of it
            return whole(exc_tuple, *arguments, **options)
        error._render_traceback_ = lambda: short_report(error, shell.user_global_ns)
        try:
            return whole(exc_tuple, *arguments, **options)
        finally:
            del error._render_traceback_

    shell.showtraceback = show


def install() -> None:
    """Add both to the running shell, if there is one."""
    from IPython import get_ipython

    from .teaching.fold import folded

    if (shell := get_ipython()) is not None and "folded" not in shell.magics_manager.magics["cell"]:
        shell.register_magic_function(folded, "cell")
        _shorten_errors(shell)
