"""A model's arithmetic as machine code, and the call by which a numba loop reaches it.

The parts of a kernel are written on ``Lanes``, so they are vector code already. They go to LLVM,
numba's own back end, with none of the passes that would search them for loops to vectorise.
"""

import ctypes
import inspect
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .lanes import Block, Index
from .layout import LANES

Part = Callable[..., Index | None]  # takes a Block, and then some of Index
_INTEGER = ir.IntType(64)


def _type_of_part(indices: int) -> ir.FunctionType:
    """It takes the memory, the settings, the block's first row and the indices."""
    pointers = ir.DoubleType().as_pointer(), _INTEGER.as_pointer()
    return ir.FunctionType(_INTEGER, [*pointers, *[_INTEGER] * (1 + indices)])


def _call(context: Any, part: Any, memory: Any, settings: Any, numbers: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        function = builder.inttoptr(args[0], _type_of_part(len(numbers) - 1).as_pointer())
        return builder.call(function, [*args[1:3], *cgutils.unpack_tuple(builder, args[3])])

    whole_numbers = types.UniTuple(types.int64, len(numbers))
    return types.int64(types.int64, memory, settings, whole_numbers), generate


# In numba, call(part, memory, settings, (first_row, *indices)) runs a part on a block.
call: Any = intrinsic(_call)


@cache
def processor() -> tuple[str, str, str]:
    """The system, the processor and its features, as numba's settings have them."""
    settings: Any = numba.config
    name, features = settings.CPU_NAME, settings.CPU_FEATURES
    if features is None:
        try:
            found = llvm.get_host_cpu_features()
            found.update({key: False for key in found if "avx" in key and not settings.ENABLE_AVX})
            features = found.flatten()
        except RuntimeError:  # LLVM cannot tell on every system
            features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name() if name is None else name, features


def slice_width() -> int:
    """The lanes that two vector registers hold. Fewer leave the processor waiting, and with more
    it runs out of registers."""
    return LANES if "+avx512f" in processor()[2] else LANES // 2


def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    system, name, features = processor()
    return llvm.Target.from_triple(system).create_target_machine(name, features, opt=3, jit=True)


def written(parts: Sequence[Part]) -> Any:
    """The parts as an optimised LLVM module."""
    machine, module = _machine(), ir.Module()
    module.triple, module.data_layout = processor()[0], str(machine.target_data)
    for number, part in enumerate(parts):
        kind = _type_of_part(len(inspect.signature(part).parameters) - 1)
        function = ir.Function(module, kind, f"part{number}")
        # Without this LLVM leaves the stack unaligned, which slows some processes by a fifth.
        set.add(function.attributes, '"frame-pointer"="all"')
        memory, settings, first_row, *indices = function.args
        builder = ir.IRBuilder(function.append_basic_block())
        block = Block(builder, memory, settings, slice_width()).further(Index(builder, first_row))
        result = part(block, *(Index(builder, index) for index in indices))
        builder.ret(_INTEGER(0) if result is None else result.value)
    parsed = llvm.parse_assembly(str(module))
    parsed.verify()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=1))
    passes.getModulePassManager().run(parsed, passes)
    return parsed


def object_code(parts: Sequence[Part]) -> bytes:
    return _machine().emit_object(written(parts))


def link(code: bytes) -> tuple[Any, Any]:
    """The addresses of the parts in some object code, and what keeps them valid."""
    linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    linker.add_object_file(llvm.ObjectFileRef.from_data(code))
    linker.finalize_object()
    addresses: list[int] = []
    while address := linker.get_function_address(f"part{len(addresses)}"):
        addresses.append(address)
    return (ctypes.c_int64 * len(addresses))(*addresses), linker
