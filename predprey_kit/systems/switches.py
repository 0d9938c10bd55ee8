"""What switches the equations: a forcing that is on or off, the time, and the state."""

from functools import lru_cache, partial, reduce
from typing import Any

import sympy as sp

from .functions import Piecewise, absolute, floor, heaviside, mod
from .intervals import enclose
from .program import NUMPY, Program
from .system import System
from .terms import Term, write_program

STEEP = 16.37
"""A pulse is as good as off while its exponent is larger than this in size. An exponent that just
touches it is slow to follow, so it is no round number."""

_Known = tuple[Term | None, Term, Term]  # a constant's value; whether it is zero; whether timed


def switch_program(system: System) -> Program | None:
    """A program of ``(from, to, *parameters)``, zero only if no switch in time lies between.

    None if the equations have no such switch. The edges of a smooth pulse count as switches.
    """
    timed = [
        _setting(part)
        for part in sp.Tuple(*system.rhs).atoms(Piecewise, sp.exp, sp.tanh, sp.cosh, sp.Pow)
        if part.has(system.time) and not part.has(*system.inputs) and not _is_low_power(part)
    ]
    if not timed:
        return None
    settings = Program(sorted(timed, key=sp.default_sort_key), [system.time, *system.parameters])

    def doubt(inputs: list[Term]) -> list[Term]:
        bounds = enclose(settings, [(inputs[0], inputs[1]), *((p, p) for p in inputs[2:])])
        return [sum((high - low for low, high in bounds), inputs[0].like(0))]

    return write_program(doubt, 2 + len(system.parameters))


@lru_cache(maxsize=256)
def forcing_program(system: System) -> Program:
    """A program of the parameters: zero where each use of the time is multiplied by a zero."""
    program = system.rhs_program

    def write(parameters: list[Term]) -> list[Term]:
        no, yes = (parameters[0].like(flag) for flag in (0, 1))

        def constant(value: Term) -> _Known:
            return value, 1 - abs(value).is_positive(), no

        def step(name: str, *args: _Known) -> _Known:
            values, zeros, timed = zip(*args, strict=True)
            if None not in values:
                return constant(values[0].apply(name, *values[1:]))
            either, both = (reduce(f, zeros) for f in (Term.at_least, Term.at_most))
            zero = {"mul": either, "add": both, "sub": both, "neg": both, "div": zeros[0]}.get(
                name, no
            )
            return None, zero, reduce(Term.at_least, timed) * (1 - zero)

        operations: dict[str, Any] = {name: partial(step, name) for name in NUMPY}
        operations["number"] = lambda value: constant(no.like(value))
        inputs = [
            (None, no, yes),
            *[(None, no, no)] * len(system.inputs),
            *map(constant, parameters),
        ]
        return [reduce(Term.at_least, (timed for *_, timed in program.run(inputs, operations)))]

    return write_program(write, max(1, len(system.parameters)))


def jumps_with_state(system: System) -> bool:
    """Whether a right-hand side jumps as a variable passes some value."""
    parts = sp.Tuple(*system.rhs).atoms(heaviside, floor, mod)
    return any(part.has(*system.inputs) for part in parts)


def _is_low_power(part: sp.Expr) -> bool:
    """Its tails are wide enough for the control of the error to notice."""
    return part.is_Pow and part.exp.is_Number and abs(part.exp) <= STEEP / 2


def _setting(part: sp.Expr) -> sp.Expr:
    """A number that stays the same until the part jumps, or comes to the edge of a pulse."""
    if not isinstance(part, Piecewise):
        exponent = part.exp * sp.log(absolute(part.base)) if part.is_Pow else part.args[0]
        return heaviside(STEEP - absolute(exponent))
    if isinstance(part, heaviside | floor):
        return part
    if isinstance(part, mod):
        return floor(part.args[0] / part.args[1])
    return heaviside(part.args[0] if isinstance(part, absolute) else part.args[0] - part.args[1])
