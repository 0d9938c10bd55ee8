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
from ..systems.ceilings import ceilings_of
from ..systems.program import NUMPY, Program
from ..systems.switches import forcing_program
from ..systems.totals import totals_of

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


def _body(program: Program | None, *inputs: Sequence[str]) -> str:
    return javascript(program, [name for part in inputs for name in part]) if program else ""


def _items(array: str, count: int, first: int = 0) -> list[str]:
    return [f"{array}[{first + i}]" for i in range(count)]


def formulas(model: Model) -> dict[str, str]:
    """Function bodies of ``(t, x, p, out)``. ``js/types.js`` says what each gives."""
    system, signs = model.system, model.signs
    x, p = _items("x", len(system.inputs)), _items("p", len(system.parameters))
    terms = [magnitude(system.accurate(f)) for f in system.rhs]
    code = {
        "rhs": _body(system.rhs_program, "t", x, p),
        "terms": _body(
            Program(terms, [system.time, *system.inputs, *system.parameters]), "t", x, p
        ),
        "jacobian": _body(system.jacobian_program, "t", x, p),
        "clock": _body(system.clock_program, p),
        "forcing": _body(forcing_program(system) if system.reads_time and p else None, p),
        "least": _body(signs.least, "t", _items("x", len(signs.owners)), p),
        "remainders": _body(signs.remainders, "t", x, p),
    }
    if len(system.variables) == 2:
        changes = [change for change, _ in nullcline_factors(model)]
        symbols = [system.time, *system.variables, *system.parameters]
        code["still"] = _body(Program(changes, symbols), "t", _items("x", 2), p)
    return code | (_flow_formulas(model) if model.kind == "flow" else _map_formulas(model))


def _flow_formulas(model: Model) -> dict[str, str]:
    """Those of the engine's kernel, which read odds in place of a variable with a ceiling."""
    system, n = model.system, len(model.variables)
    plain, recipe = (
        write_recipe("flow", system, tangents, not model.signs.factors.all())
        for tangents in (False, True)
    )
    x, p = _items("x", n), _items("p", recipe.parameters)
    return {
        "held": _body(plain.program, "t", x, p),
        "linearised": _body(recipe.program, "t", x, p),
        "noise": _body(recipe.noise, "t", x, p),
        "deep": _body(recipe.deep, "t", x, p, _items("x", n, n)),
        "switches": _body(recipe.switches, "t", x[:1], p),
        "ceilings": _body(ceilings_of(system).heights, p),
    }


def _map_formulas(model: Model) -> dict[str, str]:
    system = model.system
    inputs = "t", _items("x", len(system.inputs)), _items("p", len(system.parameters))
    code = {"deep": _body(write_recipe(model.kind, system, True, True).deep, *inputs)}
    if factors := tuple(i for i, rate in enumerate(system.own_factors) if rate is not None):
        relative = write_recipe(model.kind, system, True, True, relative=factors)
        code["relative"] = _body(relative.deep, *inputs)
    return code


def noisy(model: Model) -> list[bool]:
    """Which rates have a ``noise`` that is not always zero."""
    noise = write_recipe("flow", model.system, False).noise if model.kind == "flow" else None
    if noise is None:
        return [False] * len(model.variables)
    return [noise.steps[output] != ("number", 0.0) for output in noise.outputs]


def totals(model: Model) -> dict[str, Any]:
    """The programs of ``systems.totals.Totals``. Those of shares read the sum as ``x[0]``."""
    if model.kind == "delay map":
        return {"coefficients": "", "lone": "", "shares": []}
    found = totals_of(model.system, model.kind)
    p = _items("p", len(model.parameters))
    return {
        "coefficients": _body(found.coefficients, p),
        "lone": _body(found.lone, p),
        "shares": [
            {"group": group, "code": _body(program, ["x[0]"], p)} for group, program in found.shares
        ],
    }
