"""SIMD arithmetic for numba kernels: one orbit in each lane of a vector.

numba vectorises a loop only when its compiler happens to see how, and never through a call to
``exp`` or ``sin``. The arithmetic of the kernels is therefore written on ``Lanes``, which run
once, at compile time, and leave LLVM vector instructions behind. ``machine_code`` makes such a
function callable from numba. No operation mixes lanes, so an orbit's numbers do not depend on
its neighbours.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from .layout import LANES

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_VECTOR = ir.VectorType(_DOUBLE, LANES)


def _binary(instruction: str, *, swap: bool = False, **options: Any) -> Callable[..., Any]:
    def method(self: "_Value", other: Any) -> Any:
        pair = (self.value, self.like(other).value)
        emit = getattr(self.builder, instruction)
        return type(self)(self.builder, emit(*(pair[::-1] if swap else pair), **options))

    return method


def _comparison(sign: str) -> Callable[..., "Mask"]:
    def method(self: "Lanes", other: Any) -> "Mask":
        flags = self.builder.fcmp_ordered(sign, self.value, self.like(other).value)
        bits = Bits(self.builder, self.builder.sext(flags, self.vector_of(_INTEGER)))
        return Mask(self.builder, bits.number().as_written().bits().value)

    return method


def _limit(sign: str) -> Callable[..., "Lanes"]:
    def method(self: "Lanes", limit: Any) -> "Lanes":
        own, other, builder = self.value, self.like(limit).value, self.builder
        return Lanes(builder, builder.select(builder.fcmp_ordered(sign, own, other), other, own))

    return method


def _constant(kind: Any, number: Any) -> Any:
    if not isinstance(kind, ir.VectorType):
        return ir.Constant(kind, number)
    return ir.Constant(
        kind, [ir.Constant(kind.element, number)] * kind.count
    )  # spelt out only once


class _Value:
    def __init__(self, builder: Any, value: Any):
        self.builder, self.value = builder, value

    def vector_of(self, element: Any) -> Any:
        return ir.VectorType(element, self.value.type.count)

    def like(self, other: Any) -> Any:
        """A Python number as a constant of this type."""
        if isinstance(other, _Value):
            return other
        return type(self)(self.builder, _constant(self.value.type, other))


class Index(_Value):
    """A whole number, the same for all lanes, that is known only at run time."""

    __add__ = __radd__ = _binary("add")
    __sub__ = _binary("sub")
    __mul__ = __rmul__ = _binary("mul")

    def wrapped(self, length: "Index") -> "Index":
        """An index from ``-length`` on, counted round a ring as Python would."""
        negative = self.builder.icmp_signed("<", self.value, _INTEGER(0))
        return Index(self.builder, self.builder.select(negative, (self + length).value, self.value))


class Mask(_Value):
    """True or false for each lane, as all of its bits or none."""

    __and__, __or__ = _binary("and_"), _binary("or_")

    def __invert__(self) -> "Mask":
        return Mask(self.builder, self.builder.not_(self.value))

    def any(self) -> Index:
        """Not zero if some lane is true."""
        flags = self.builder.bitcast(self._flags(), ir.IntType(self.value.type.count))
        return Index(self.builder, self.builder.zext(flags, _INTEGER))

    def if_any(self, likely: bool = False) -> AbstractContextManager[Any]:
        """Skip the code inside unless some lane is true. It must leave the other lanes alone.
        Unless that is ``likely``, the code around it has first claim on the registers."""
        some = self.builder.icmp_unsigned("!=", self.any().value, _INTEGER(0))
        return self.builder.if_then(some, likely)

    def choose(self, yes: Any, no: Any) -> "Lanes":
        zero = Lanes(self.builder, ir.Constant(self.vector_of(_DOUBLE), None))
        chosen = self.builder.select(self._flags(), zero.like(yes).value, zero.like(no).value)
        return Lanes(self.builder, chosen)

    def _flags(self) -> Any:
        return self.builder.icmp_signed("<", self.value, self.like(0).value)


class Bits(_Value):
    """The 64 bits of each lane."""

    __add__, __and__, __xor__ = _binary("add"), _binary("and_"), _binary("xor")
    __sub__, __or__ = _binary("sub"), _binary("or_")
    __lshift__, __rshift__ = _binary("shl"), _binary("lshr")

    def number(self) -> "Lanes":
        return Lanes(self.builder, self.builder.bitcast(self.value, self.vector_of(_DOUBLE)))


class Lanes(_Value):
    """One float for each lane. Comparisons with NaN are false."""

    __add__ = __radd__ = _binary("fadd", flags=("contract",))
    __mul__ = __rmul__ = _binary("fmul", flags=("contract",))
    __sub__ = _binary("fsub", flags=("contract",))
    __rsub__ = _binary("fsub", swap=True, flags=("contract",))
    __truediv__, __rtruediv__ = _binary("fdiv"), _binary("fdiv", swap=True)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    equals = _comparison("==")
    at_least, at_most = _limit("<"), _limit(">")  # a NaN in ``self`` stays

    def __neg__(self) -> "Lanes":
        return Lanes(self.builder, self.builder.fneg(self.value))

    def __abs__(self) -> "Lanes":
        return self.instruction("fabs")

    def as_written(self) -> "Lanes":
        """Hidden from the optimiser, on an x86 without AVX-512. There it would pack masks and
        mask stores, both of which are slow."""
        narrow = self.builder.module.triple.startswith("x86") and 1 < self.value.type.count < LANES
        return self.instruction("arithmetic.fence") if narrow else self

    def bits(self) -> Bits:
        return Bits(self.builder, self.builder.bitcast(self.value, self.vector_of(_INTEGER)))

    def instruction(self, name: str) -> "Lanes":
        """Apply one of LLVM's vector intrinsics, such as ``sqrt``."""
        name = f"llvm.{name}.v{self.value.type.count}f64"
        return Lanes(self.builder, _call(self.builder, name, self.value))

    def each(self, name: str) -> "Lanes":
        """Apply a function of the C library, one lane after another."""
        builder = self.builder
        slot = cgutils.alloca_once_value(builder, self.value)
        with cgutils.for_range(builder, _INTEGER(self.value.type.count)) as loop:
            place = builder.gep(builder.bitcast(slot, _DOUBLE.as_pointer()), [loop.index])
            builder.store(_call(builder, name, builder.load(place)), place)
        return Lanes(builder, builder.load(slot))


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def called(function: Callable[[Lanes], Lanes], x: Lanes) -> Lanes:
    """``function(x)``, written once and called: quicker to compile, and a little slower to run."""
    module, kind, name = x.builder.module, x.value.type, f"shared_{function.__name__}"
    if name not in module.globals:
        shared = ir.Function(module, ir.FunctionType(kind, [kind]), name)
        shared.linkage, builder = "internal", ir.IRBuilder(shared.append_basic_block())
        shared.attributes.add("noinline")
        builder.ret(function(Lanes(builder, shared.args[0])).value)
    return Lanes(x.builder, x.builder.call(module.globals[name], [x.value]))


class Total:
    """A sum that is carried through a run-time loop."""

    def __init__(self, zero: _Value):
        self.builder, self.slot = zero.builder, cgutils.alloca_once_value(zero.builder, zero.value)
        self.kind = type(zero)

    def add(self, term: Lanes) -> None:
        self.set(self.value + term)

    def set(self, value: _Value) -> None:
        self.builder.store(value.value, self.slot)

    @property
    def value(self) -> Any:
        return self.kind(self.builder, self.builder.load(self.slot))


class Block:
    """The working memory of one block of orbits, as rows of ``Lanes``, and the run's settings."""

    def __init__(self, builder: Any, memory: Any, settings: Any, slice_width: int):
        self.builder, self.settings, self.vector = builder, settings, _VECTOR
        self.memory, self.slice_width = memory, slice_width

    def __getitem__(self, row: Index | int) -> Lanes:
        return Lanes(self.builder, self.builder.load(self._row(row), align=8))

    def __setitem__(self, row: Index | int, value: Lanes) -> None:
        self.builder.store(value.as_written().value, self._row(row), align=8)

    def further(self, rows: Index) -> "Block":
        """The block that begins so many rows on."""
        return self.lanes(rows * LANES, self.vector.count)

    def lanes(self, first: Index, count: int) -> "Block":
        """Some lanes alone. Their arithmetic is the same."""
        part = copy.copy(self)
        part.memory = self.builder.gep(self.memory, [first.value])
        part.vector = ir.VectorType(_DOUBLE, count)
        return part

    @contextmanager
    def slices(self) -> Iterator["Block"]:
        """A loop over the lanes, as many at a time as suit the processor's registers."""
        with self.loop(LANES // self.slice_width) as k:
            yield self.lanes(k * self.slice_width, self.slice_width)

    def rows(self, first: Index | int, count: int) -> list[Lanes]:
        return [self[first + i] for i in range(count)]

    def setting(self, position: int) -> Index:
        place = self.builder.gep(self.settings, [_INTEGER(position)])
        return Index(self.builder, self.builder.load(place))

    def number(self, value: float | Index) -> Lanes:
        if isinstance(value, Index):
            return self._spread(self.builder.sitofp(value.value, _DOUBLE))
        return Lanes(self.builder, _constant(self.vector, float(value)))

    def total(self) -> Total:
        return Total(self.number(0))

    def lookup(self, table: list[float], index: Index | int) -> Lanes:
        """An entry of a constant table, in every lane."""
        return self._spread(self.entry(table, index, _DOUBLE).value)

    def entry(self, table: list[Any], index: Index | int, kind: Any = _INTEGER) -> Index:
        """An entry of a constant table of whole numbers."""
        builder, name = self.builder, f"{kind}s{abs(hash(tuple(table)))}"
        array = builder.module.globals.get(name) or cgutils.global_constant(
            builder.module, name, ir.Constant(ir.ArrayType(kind, len(table)), table)
        )
        return Index(builder, builder.load(builder.gep(array, [_INTEGER(0), self._index(index)])))

    @contextmanager
    def loop(self, count: Index | int) -> Iterator[Index]:
        """A loop that runs in the kernel, where ``for`` would be unrolled into it."""
        with cgutils.for_range(self.builder, self._index(count)) as loop:
            # Unrolling a body of wide vectors gains nothing and multiplies the compile time.
            yield Index(self.builder, loop.index)
            latch = self.builder.block
        module = self.builder.module
        hint = module.add_metadata(["llvm.loop.unroll.disable"])
        node = module.add_metadata([f"loop{len(module.metadata)}"])
        node.operands = (node, hint)
        latch.terminator.set_metadata("llvm.loop", node)

    def _spread(self, number: Any) -> Lanes:
        first = self.builder.insert_element(ir.Constant(self.vector, None), number, _INTEGER(0))
        everywhere = ir.Constant(ir.VectorType(ir.IntType(32), self.vector.count), None)
        return Lanes(self.builder, self.builder.shuffle_vector(first, first, everywhere))

    def _index(self, index: Index | int) -> Any:
        return index.value if isinstance(index, Index) else _INTEGER(index)

    def _row(self, row: Index | int) -> Any:
        place = self.builder.gep(self.memory, [self._index(row * LANES)])
        return self.builder.bitcast(place, self.vector.as_pointer())
