"""Predator–prey dynamics: typed equations in; orbits, diagrams and bifurcations out.

Each name is imported when it is first used, so that a script pays only for what it calls.
"""

import sys
from importlib import import_module
from typing import Any

import lazy_loader

from ._guesses import advice
from ._interrupts import Guard
from ._moved import Forwarder

__version__ = "0.3.0"  # the only copy: pyproject.toml reads it from here

sys.meta_path[:0] = [Guard(), Forwarder()]
if "IPython" in sys.modules:
    import_module("._notebook", __name__).install()

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)  # reads __init__.pyi


def __getattr__(name: str) -> Any:
    if name not in __all__:
        mend = None if name.startswith("_") else advice(name, __all__)
        mend = mend or "dir(pk) lists what it has."
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}: {mend}")
    return _load(name)
