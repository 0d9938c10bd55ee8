"""A model's formulas as JavaScript.

The code is written from the steps of a ``Program``, which hold numbers and positions but no
names, so nothing that a user typed can reach a script.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from ..engine.recipe import write_recipe
from ..systems import Model
from ..systems.algebra import magnitude, per_capita
from ..systems.program import NUMPY, Program

_PATTERNS = {name: f"Math.{name}({{}})" for name in NUMPY} | {
    "add": "{}+{}",
    "sub": "{}-{}",
    "mul": "{}*{}",
    "div": "{}/{}",
    "neg": "-{}",
    "pow": "Math.pow({},{})",
    "absolute": "Math.abs({})",
    "maximum": "Math.max({},{})",
    "minimum": "Math.min({},{})",
    "heaviside": "(Math.sign({})+1)/2",
}


def _literal(value: float) -> str:
    return (
        f"({value!r})"
        if math.isfinite(value)
        else f"({value})".replace("inf", "1/0").replace("nan", "0/0")
    )


def javascript(program: Program, inputs: Sequence[str]) -> str:
    """The body of a function that writes the program's results into ``out``."""
    lines: list[str] = []

    def operation(pattern: str) -> Callable[..., str]:
        def write(*arguments: str) -> str:
            lines.append(f"const v{len(lines)}={pattern.format(*arguments)};")
            return f"v{len(lines) - 1}"

        return write

    operations = {name: operation(pattern) for name, pattern in _PATTERNS.items()}
    results = program.run(inputs, operations | {"number": _literal})
    return "".join(lines + [f"out[{i}]={result};" for i, result in enumerate(results)])


def nullcline_factors(model: Model) -> list[tuple[sp.Expr, bool]]:
    """Each variable's change, without its own factors, and whether it had any."""
    system, factors = model.system, []
    for x, rhs in zip(system.variables, system.undelayed, strict=True):
        whole = change = rhs if model.kind == "flow" else rhs - x
        while (divided := per_capita(change, x)) is not None:
            change = divided
        factors.append((change, change is not whole))
    return factors


def formulas(model: Model) -> dict[str, str]:
    """Function bodies of ``(t, x, p, out)``, by the names that the scripts use."""
    system, signs = model.system, model.signs
    parameters = [f"p[{j}]" for j in range(len(system.parameters))]

    def body(program: Program, inputs: Sequence[Any] = system.inputs) -> str:
        return javascript(program, ["t", *(f"x[{i}]" for i in range(len(inputs))), *parameters])

    code = {
        "rhs": body(system.rhs_program),
        "jacobian": body(system.jacobian_program),
        "clock": javascript(system.clock_program, parameters),
        "held": "",
        "noise": "",
        "still": "",
        "least": body(signs.least, signs.owners),
        "remainders": body(signs.remainders),
        "deep": "",
        "switches": "",
    }
    guarded = model.kind != "flow" or not signs.factors.all()
    recipe = write_recipe(model.kind, system, True, guarded)
    if recipe.deep:  # a flow's scales follow its values in x
        count = len(system.inputs)
        values, scales = ([f"x[{i + k}]" for i in range(count)] for k in (0, count))
        code["deep"] = javascript(recipe.deep, ["t", *values, *parameters, *scales])
    if recipe.switches:
        code["switches"] = body(recipe.switches, ["until"])
    if model.kind == "flow":
        pairs = zip(system.rhs, system.per_capita, strict=True)
        sizes = [magnitude(system.accurate(f)) if g is None else sp.S.Zero for f, g in pairs]
        code["held"] = body(write_recipe(model.kind, system, False).program)
        code["noise"] = body(system.program(sizes))
    if len(system.variables) == 2:
        changes = [change for change, _ in nullcline_factors(model)]
        symbols = [system.time, *system.variables, *system.parameters]
        code["still"] = body(Program(changes, symbols), system.variables)
    return code
