"""Modules under their released names, which pickles and public classes still go by."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "analysis.continuation.arclength": "_released.continuation",
    "analysis.continuation.branch": "analysis.branch",
    "analysis.continuation.curves": "_released.continuation",
    "analysis.continuation.shooting": "_released.continuation",
    "views.explorer": "explorer",
}
"""Each old name, with the present one or the stand-ins'. A package takes its modules along."""


def _present_name(name: str) -> str | None:
    for old, new in MOVED.items():
        if f"{name}.".startswith(prefix := f"{__package__}.{old}."):
            return f"{__package__}.{new}{name[len(prefix) - 1 :]}"
    return None


class Forwarder:
    """Answers the import of an old name with the very module that has the new one."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        loader: Any = self
        return ModuleSpec(name, loader) if _present_name(name) else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_present_name(module.__name__)))
