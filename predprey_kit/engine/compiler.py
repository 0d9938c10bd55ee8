"""From a model's equations to a function in machine code, compiled at most once.

A kernel is a loop, which numba compiles once for all models of a kind, and the parts that it calls,
which hold the model's arithmetic. Keeping a loop on disk takes calls that are private to numba.
Should a later numba lack them, each process compiles the loop for itself.
"""

import ctypes
import hashlib
import inspect
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache as once
from pathlib import Path
from typing import Any

import numpy as np

from .._interrupts import uninterrupted
from ..systems import Model
from . import cache
from .layout import Memory
from .recipe import write_recipe

_SOURCES = (
    *("lanes", "elementary", "tangents", "switches", "troughs", "factors", "totals", "layout"),
    *("machine_code", "compiler"),
)
_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)
_GONE = (AttributeError, ImportError, TypeError)  # how a private call fails once it has changed

_lock = threading.Lock()
_by_system: dict[tuple[Any, ...], "Kernel"] = {}
_by_key: dict[str, "Kernel"] = {}


class Kernel:
    """A compiled kernel. A call releases the interpreter's lock, so threads run side by side."""

    def __init__(self, recipe: Any, loop: int, parts: Any, owner: Any):
        self.recipe, self._loop, self._parts = recipe, _SIGNATURE(loop), parts
        self._owner = owner  # the parts' machine code lives as long as this does

    def __call__(self, memory: Memory, out: np.ndarray, *settings: int) -> None:
        numbers = (ctypes.c_int64 * (2 + len(settings)))(*memory.array.shape[:2], *settings)
        self._loop(memory.array.ctypes.data, out.ctypes.data, numbers, self._parts)


def kernel_for(model: Model, *options: Any) -> Kernel:
    """The kernel for these options of ``write_recipe``."""
    wanted = (model.system, *options)
    if wanted not in _by_system:
        _by_system[wanted] = _apart(_kernel, model.kind, *wanted)
    return _by_system[wanted]


def _kernel(kind: str, *options: Any) -> Kernel:
    from .flow_kernel import flow_loop, flow_parts
    from .map_kernel import map_loop, map_parts

    pieces = (flow_loop, flow_parts) if kind == "flow" else (map_loop, map_parts)
    return build(write_recipe(kind, *options), *pieces)


def build(recipe: Any, loop: Callable[..., None], parts: Callable[[Any], Sequence[Any]]) -> Kernel:
    """The kernel of ``loop(memory, out, settings, parts)`` and ``parts(recipe)``, which are
    written in one file: from memory, from disk, or compiled now. The loop must neither allocate
    nor raise, since it is loaded without numba's run-time library."""
    key = _key(loop, recipe.fingerprint())
    if key not in _by_key:
        _apart(_make, key, recipe, loop, parts)
    return _by_key[key]


def _apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """An interrupt would leave numba or LLVM in disorder. It reaches only this thread, which
    stops waiting, while another finishes the work for the next call."""
    with uninterrupted():
        pool = ThreadPoolExecutor(1, "compiler")
        made = pool.submit(function, *arguments)
        pool.shutdown(wait=False)
    while True:
        with uninterrupted():
            if wait([made], 0.1).done:
                return made.result()


def _make(key: str, recipe: Any, loop: Callable[..., None], parts: Callable[..., Any]) -> None:
    from .machine_code import link, object_code

    with _lock:
        if key not in _by_key:
            address, _ = _loop(loop)
            if (code := cache.load(key)) is None:
                cache.store(key, code := object_code(parts(recipe)))
            _by_key[key] = Kernel(recipe, address, *link(code))


def warm(model: Model) -> None:
    """Compile every kernel that the tools may need for this model."""
    rows = model.parameter_values[None], model.state()[None]
    careful = model.kind == "flow" and bool((model.signs.kept(*rows) & ~model.signs.factors).any())
    for tangents in (False, True):
        kernel_for(model, tangents, careful, model.totals(*rows).shape[1], ())


def _codegen() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen()


def _key(loop: Callable[..., None], name: str) -> str:
    return hashlib.sha256((_environment(loop) + name).encode()).hexdigest()[:40]


@once
def _environment(loop: Callable[..., None]) -> str:
    """Everything besides the model that the machine code depends on."""
    import llvmlite
    import numba

    from .machine_code import processor

    files = [Path(__file__).with_name(f"{name}.py") for name in _SOURCES]
    sources = b"".join(file.read_bytes() for file in [*files, Path(inspect.getfile(loop))])
    versions = (sys.version_info[:2], numba.__version__, llvmlite.__version__)
    return repr((versions, _apart(processor), hashlib.sha256(sources).digest()))


@once
def _loop(loop: Callable[..., None]) -> tuple[int, Any]:
    """The address of a compiled loop, and what keeps it valid."""
    key = _key(loop, loop.__name__)
    if content := cache.load(key):
        symbol, code = pickle.loads(content)
        with suppress(*_GONE):
            from numba.core.compiler_lock import global_compiler_lock

            with global_compiler_lock:
                library = _codegen().unserialize_library(code)
                return library.get_pointer_to_function(symbol), library
    compiled = _compile(loop)
    with suppress(*_GONE):
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            code = compiled._library.serialize_using_object_code()
        cache.store(key, pickle.dumps((compiled.native_name, code)))
    return compiled.address, compiled


def _compile(loop: Callable[..., None]) -> Any:
    import numba
    from numba import types

    floats, integers = types.CPointer(types.float64), types.CPointer(types.int64)
    # NUMBA_DISABLE_JIT is for stepping through Python, and a kernel has no form in Python.
    settings: Any = numba.config
    disabled, settings.DISABLE_JIT = settings.DISABLE_JIT, 0
    try:
        return numba.cfunc(types.void(floats, floats, integers, integers), error_model="numpy")(
            loop
        )
    finally:
        settings.DISABLE_JIT = disabled
