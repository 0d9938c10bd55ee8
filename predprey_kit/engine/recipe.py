"""All that a kernel is built from, and so all that its name in the cache depends on."""

from functools import lru_cache, partial
from typing import NamedTuple

import sympy as sp

from ..systems import wide
from ..systems.algebra import rounding
from ..systems.ceilings import ceilings_of
from ..systems.program import Program
from ..systems.switches import switch_program
from ..systems.system import System


class Recipe(NamedTuple):
    """A model without its names or numbers.

    Attributes
    ----------
    totals
        How many conserved sums each step keeps to.
    program
        The right-hand sides, followed by the Jacobian if the kernel carries ``tangents``.
    deep
        The program for deep troughs, where one is needed. It has the Jacobian too if ``fragile``.
    fragile
        Whether the equations divide by something that vanishes with the variables.
    reads
        Which variable each input of a map is a past value of.
    logarithmic
        Which variables of a flow are held as logarithms. Their right-hand sides are per capita.
    ceilings
        Those of them that are followed by their odds. Each adds one to the ``parameters``.
    relative
        The variables that tangent vectors measure as shares of themselves.
    noise
        The rounding error of each right-hand side, in units of the machine epsilon.
    switches
        The test for a switch in time, if there are any.
    """

    kind: str
    variables: int
    parameters: int
    tangents: bool
    totals: int
    program: Program
    deep: Program | None
    fragile: bool
    reads: tuple[int, ...] = ()
    logarithmic: tuple[bool, ...] = ()
    ceilings: tuple[int, ...] = ()
    relative: tuple[int, ...] = ()
    noise: Program | None = None
    switches: Program | None = None

    @property
    def constants(self) -> int:
        """The rows that hold the parameters, and then each total's weights and value."""
        return self.parameters + self.totals * (self.variables + 1)

    def fingerprint(self) -> str:
        return repr([(p.steps, p.outputs) if isinstance(p, Program) else p for p in self])


@lru_cache(maxsize=256)
def write_recipe(
    kind: str,
    system: System,
    tangents: bool,
    careful: bool = False,
    totals: int = 0,
    relative: tuple[int, ...] = (),
) -> Recipe:
    """A flow needs a ``careful`` kernel if it has populations that are not factors of their own
    equations, and a map once its values are too small for plain floats."""
    n, parameters = len(system.variables), len(system.parameters)
    fragile = system.is_fragile or bool(relative)
    reads = tuple([delay.variable for delay in system.delays] or range(n))
    slopes = list(_jacobian(kind, system, reads, relative)) if tangents else []
    if kind != "flow":
        program = system.program([*system.rhs, *slopes])
        plain = program if fragile else system.rhs_program
        step = wide.map_step(plain, n, len(reads), parameters) if careful else None
        return Recipe(kind, n, parameters, tangents, totals, program, step, fragile, reads)
    ceilings, logarithmic = ceilings_of(system), tuple(g is not None for g in system.per_capita)
    write = partial(Program, inputs=ceilings.inputs, defined=ceilings.defined)
    rates, slopes = (list(map(system.accurate, part)) for part in (ceilings.rates, slopes))
    parameters, deep = parameters + len(ceilings.variables), None
    if careful or fragile:
        deep = wide.flow_rates(write(rates + slopes * fragile), n, parameters, logarithmic)
    # Only a lone, unforced factor is apt to linger at a double root. Others are spared the cost.
    pairs, spared = zip(rates, logarithmic, strict=True), n > 1 or system.reads_time
    noise = [0 if is_factor and spared else rounding(f) for f, is_factor in pairs]
    return Recipe(
        *(kind, n, parameters, tangents, totals, write(rates + slopes), deep, fragile),
        logarithmic=logarithmic,
        ceilings=tuple(ceilings.variables),
        relative=relative,
        noise=write(noise),
        switches=switch_program(system),
    )


def _jacobian(
    kind: str, system: System, reads: tuple[int, ...], relative: tuple[int, ...]
) -> sp.Matrix:
    """The Jacobian, with the logarithm of each ``relative`` variable in place of the variable."""
    matrix = sp.Matrix(system.jacobian)
    for i in relative:
        x, rhs = system.variables[i], system.rhs[i]
        matrix[i, :] /= x if kind == "flow" else rhs
        for j in (j for j, read in enumerate(reads) if read == i):
            matrix[:, j] *= system.inputs[j]
        if kind == "flow":
            matrix[i, i] -= rhs / x
    return matrix
