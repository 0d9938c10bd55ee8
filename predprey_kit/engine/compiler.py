"""From a model's equations to a function in machine code, compiled at most once.

Keeping kernels on disk takes calls that are private to numba. Should a later numba lack them,
each process compiles for itself, by public calls alone.
"""

import ctypes
import hashlib
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache as once
from pathlib import Path
from typing import Any

import numpy as np

from ..systems import Model
from . import cache
from .layout import Memory
from .recipe import Recipe, write_recipe

_SOURCES = (
    *("lanes", "elementary", "tangents", "switches", "troughs", "factors", "totals", "layout"),
    *("flow_kernel", "map_kernel", "compiler"),
)
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_GONE = (AttributeError, ImportError, TypeError)  # how a private call fails once it has changed

_lock = threading.Lock()
_by_system: dict[tuple[Any, ...], "Kernel"] = {}
_by_key: dict[str, "Kernel"] = {}


class Kernel:
    """A compiled kernel. A call releases the interpreter's lock, so threads run side by side."""

    def __init__(self, recipe: Recipe, address: int, owner: Any):
        self.recipe, self._function = recipe, _SIGNATURE(address)
        self._owner = owner  # the machine code lives as long as this does

    def __call__(self, memory: Memory, out: np.ndarray, *settings: int) -> None:
        numbers = (ctypes.c_int64 * (2 + len(settings)))(*memory.array.shape[:2], *settings)
        self._function(memory.array.ctypes.data, out.ctypes.data, numbers)


def kernel_for(model: Model, *options: Any) -> Kernel:
    """The kernel for these options of ``write_recipe``: from memory, disk or numba."""
    wanted = (model.system, *options)
    if wanted not in _by_system:
        # An interrupt would leave numba in disorder. It reaches only this thread, which stops
        # waiting, while the other finishes the kernel for the next call.
        pool = ThreadPoolExecutor(1, "compiler")
        made = pool.submit(_make, model.kind, wanted)
        pool.shutdown(wait=False)
        while not wait([made], 0.2).done:  # without a timeout, Windows delivers no interrupt
            pass
        made.result()
    return _by_system[wanted]


def _make(kind: str, wanted: tuple[Any, ...]) -> None:
    with _lock:
        recipe = write_recipe(kind, *wanted)
        name = str(_environment()) + recipe.fingerprint()
        key = hashlib.sha256(name.encode()).hexdigest()[:40]
        if key not in _by_key:
            _by_key[key] = _load(recipe, key) or _compile(recipe, key)
        _by_system[wanted] = _by_key[key]


def warm(model: Model) -> None:
    """Compile every kernel that the tools may need for this model."""
    rows = model.parameter_values[None], model.state()[None]
    careful = model.kind == "flow" and bool((model.signs.kept(*rows) & ~model.signs.factors).any())
    for tangents in (False, True):
        kernel_for(model, tangents, careful, model.totals(*rows).shape[1], ())


def _codegen() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen()


@once
def _environment() -> str | None:
    """Everything besides the model that the machine code depends on, or None if it is unknown."""
    import llvmlite
    import numba

    try:
        processor = _codegen().magic_tuple()
    except _GONE:
        return None
    sources = [Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SOURCES]
    versions = (sys.version_info[:2], numba.__version__, llvmlite.__version__)
    return repr((versions, processor, hashlib.sha256(b"".join(sources)).digest()))


def _load(recipe: Recipe, key: str) -> Kernel | None:
    if _environment() is None or (content := cache.load(key)) is None:
        return None
    symbol, code = pickle.loads(content)
    try:
        from numba.core.compiler_lock import global_compiler_lock

        with global_compiler_lock:
            library = _codegen().unserialize_library(code)
            return Kernel(recipe, library.get_pointer_to_function(symbol), library)
    except _GONE:
        return None


def _store(compiled: Any, key: str) -> None:
    if _environment() is not None:
        with suppress(*_GONE):
            from numba.core.compiler_lock import global_compiler_lock

            with global_compiler_lock:
                code = compiled._library.serialize_using_object_code()
            cache.store(key, pickle.dumps((compiled.native_name, code)))


def _compile(recipe: Recipe, key: str) -> Kernel:
    import numba
    from numba import types

    from .flow_kernel import flow_kernel
    from .map_kernel import map_kernel

    function = (flow_kernel if recipe.kind == "flow" else map_kernel)(recipe)
    # Kernels from different processes meet in one linker, so each needs a name of its own.
    function.__name__ = function.__qualname__ = f"kernel_{key}"
    floats = types.CPointer(types.float64)
    signature = types.void(floats, floats, types.CPointer(types.int64))
    # NUMBA_DISABLE_JIT is for stepping through Python, and a kernel has no form in Python.
    settings: Any = numba.config
    disabled, settings.DISABLE_JIT = settings.DISABLE_JIT, 0
    try:
        compiled: Any = numba.cfunc(signature, error_model="numpy")(function)
    finally:
        settings.DISABLE_JIT = disabled
    _store(compiled, key)
    return Kernel(recipe, compiled.address, compiled)
