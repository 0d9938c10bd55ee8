"""The paper's formulas and theorems.

An identity is tested by sympy. A stability condition is tested against the eigenvalues at 4,000
seeded parameter sets, which can refute it but not prove it.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import sympy

import predprey_kit as pk
from predprey_kit.teaching.verdicts import Finding, Remark

from .independent import Holling
from .table import claims

MODEL = pk.holling_map()
x, y, a, r, eps, m, d = pk.symbols(MODEL, "x y a r eps m d")
u = 1 + eps * x
E1 = ((a - 1) / a, 0)
E2 = Holling(a, r, eps, m, d).coexistence()
INVASION = (1 + d) * (a + eps * (a - 1)) / (a - 1)
SETS = Holling(*np.random.default_rng(3).uniform((1, 1, 0, 0, 0), (5, 4, 1, 6, 1.5), (4000, 5)).T)
COEXISTING = Holling(*np.array(SETS)[:, np.min(SETS.coexistence(), axis=0) > 0])
COMPLEX_STEPS = "complex-step derivatives of a separately typed map"

Jacobian = Callable[[Holling, Any, Any], np.ndarray]


def _numbers(formula: Any, values: Holling, state: Any = (0, 0)) -> Any:
    return sympy.lambdify((x, y, a, r, eps, m, d), formula)(*state, *values)


def _derived(values: Holling, *state: Any) -> np.ndarray:
    return np.array(_numbers(pk.jacobian(MODEL).T, values, state), dtype=float).T


def _equal(left: Any, right: Any) -> bool:
    return bool(sympy.cancel(left - right) == 0)


def _trace_and_determinant(matrices: np.ndarray) -> tuple[Any, Any]:
    return np.trace(matrices, axis1=-2, axis2=-1), np.linalg.det(matrices)


def _stable(matrices: np.ndarray) -> Any:
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1) < 1


def _first_inequality(values: Holling) -> Any:
    return values.m > np.maximum(values.eps * (1 + values.d), _numbers(INVASION, values))


@claims.add("Map (1)", "Without predator deaths the map is not invertible.")
def not_invertible() -> Finding:
    image = pk.equations(MODEL).subs(d, 0)
    twin = {x: 1 - x, y: x * y / u * (1 + eps * (1 - x)) / (1 - x)}
    return Finding(
        "The states with prey $x$ and $1 - x$ and the same total catch have the same image.",
        as_stated=all(map(_equal, image, image.xreplace(twin))),
    )


@claims.add(
    "Section 2",
    r"The fixed points are $(0, 0)$, $(1 - 1/a, 0)$ and, if $a > 1$ and $m$ satisfies (5), one "
    r"positive point, with $x^* = \frac{1 + d}{m - \varepsilon(1 + d)}$. (Our copy writes such "
    "fractions on one line.)",
)
def fixed_points() -> Finding:
    found = sympy.solve(pk.equations(MODEL) - sympy.Matrix([x, y]), [x, y])
    matched = [any(all(map(_equal, p, q)) for q in found) for p in ((0, 0), E1, E2)]
    positive = np.min(SETS.coexistence(), axis=0)[_first_inequality(SETS)] > 0
    return Finding(
        f"sympy finds {len(found)} fixed points, and {sum(matched)} match the paper's. The third "
        f"is positive at {positive.sum()} of {len(positive)} such parameter sets.",
        as_stated=len(found) == 3 and all(matched) and positive.all(),
    )


@claims.add(
    "After (4)", r"With $u = 1 + \varepsilon x$, the trace is $a(1 - 2x) - d$ $+ mx/u - ry/u^2$."
)
def general_trace() -> Finding:
    printed = a * (1 - 2 * x) - d + m * x / u - r * y / u**2
    gap = sympy.cancel(pk.trace(MODEL) - printed)
    return Finding(f"It differs from sympy's trace by ${sympy.latex(gap)}$.", as_stated=gap == 0)


PRINTED_DETERMINANT = a * d * (2 * x - 1) + a * m * x / u - d * r * y / u**2
DETERMINANT = a * d * (2 * x - 1) + a * m * x * (1 - 2 * x) / u + d * r * y / u**2


def _judge_determinant(as_printed: bool, mended: bool) -> Finding:
    example = Holling(), Holling().coexistence()
    return Finding(
        f"It is $ad(2x - 1)$ $+ amx(1 - 2x)/u$ $+ dry/u^2$, which is "
        f"{_numbers(DETERMINANT, *example):.4f} in Example 1. As printed in our copy it gives "
        f"{_numbers(PRINTED_DETERMINANT, *example):.4f}.",
        as_stated=as_printed,
        in_essence=mended,
    )


@claims.add("After (4)", "The determinant is $ad(2x - 1)$ $+ amx/u - dry/u^2$.")
def general_determinant() -> Finding:
    found = pk.determinant(MODEL)
    return _judge_determinant(_equal(found, PRINTED_DETERMINANT), _equal(found, DETERMINANT))


@general_determinant.second_method(COMPLEX_STEPS)
def _() -> Finding:
    found = np.linalg.det(SETS.jacobian(0.3, 0.7))
    formulas = PRINTED_DETERMINANT, DETERMINANT
    return _judge_determinant(
        *(np.allclose(found, _numbers(f, SETS, (0.3, 0.7))) for f in formulas)
    )


def _judge_sign(jacobian: Jacobian) -> Finding:
    matrix = jacobian(Holling(), *Holling().coexistence())
    true = np.sort_complex(np.linalg.eigvals(matrix))
    printed = np.sort_complex(np.roots([1, *_trace_and_determinant(matrix)]))
    return Finding(
        f"The trace needs a minus sign. In Example 1 the eigenvalues are ${true[1].real:.4f} "
        rf"\pm {true[1].imag:.4f}i$, and (8) gives ${printed[1].real:.4f} \pm "
        f"{printed[1].imag:.4f}i$. The moduli, and so stability, are unaffected.",
        as_stated=np.allclose(printed, true),
        in_essence=np.allclose(-printed[::-1], true),
    )


@claims.add("(4) and (8)", r"The eigenvalues solve $\mu^2 + \mu\,\mathrm{tr}\,J + \det J = 0$.")
def characteristic_equation() -> Finding:
    return _judge_sign(_derived)


@characteristic_equation.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_sign(Holling.jacobian)


def _judge_origin(jacobian: Jacobian) -> Finding:
    values = SETS._replace(a=(SETS.a - 1) / 2)
    stable = _stable(jacobian(values, 0 * values.a, 0 * values.a))
    without, with_d = stable != (values.a < 1), stable != ((values.a < 1) & (values.d < 1))
    return Finding(
        f"The model has no $b$, and $a < 1$ alone errs at {without.sum()} of {len(stable)} "
        f"parameter sets. With $d$ read for $b$, the theorem errs at {with_d.sum()}.",
        as_stated=not without.any(),
        in_essence=not with_d.any(),
    )


@claims.add("Theorem 1", "The origin is stable if $a, b < 1$, and otherwise unstable.")
def origin() -> Finding:
    return _judge_origin(_derived)


@origin.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_origin(Holling.jacobian)


@claims.add(
    "Proof of Theorem 2",
    r"At $E_1$ the eigenvalues are $2 - a$ and $\frac{m(a - 1)}{a + \varepsilon(a - 1)} - d$ "
    "(written on one line in our copy).",
)
def axial_eigenvalues() -> Finding:
    found = pk.jacobian(MODEL, at=E1).eigenvals()
    printed = 2 - a, m * (a - 1) / (a + eps * (a - 1)) - d
    matched = sum(any(_equal(p, q) for q in found) for p in printed)
    return Finding(f"{matched} of sympy's 2 eigenvalues match.", as_stated=matched == 2)


def _judge_axial(jacobian: Jacobian) -> Finding:
    stable = _stable(jacobian(SETS, 1 - 1 / SETS.a, 0 * SETS.a))
    wrong = stable != ((SETS.a < 3) & (SETS.m < _numbers(INVASION, SETS)))
    return Finding(
        f"It errs at {wrong[SETS.d < 1].sum()} of {np.sum(SETS.d < 1)} parameter sets with "
        f"$d < 1$, and at {wrong[SETS.d >= 1].sum()} of {np.sum(SETS.d >= 1)} with $d > 1$, where "
        "the second eigenvalue can pass $-1$. Add the condition $d < 1$.",
        as_stated=not wrong.any(),
        in_essence=not wrong[SETS.d < 1].any(),
    )


@claims.add(
    "Theorem 2",
    r"$E_1$ is stable just when $1 < a < 3$ and "
    r"$m < \frac{(1 + d)(a + \varepsilon(a - 1))}{a - 1}$.",
)
def axial_stability() -> Finding:
    return _judge_axial(_derived)


@axial_stability.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_axial(Holling.jacobian)


@claims.add(
    "After Theorem 2",
    "$E_1$ can flip. The predator then dies out, and the prey doubles its period on the way to "
    "chaos as $a$ grows.",
)
def axial_flip() -> Finding:
    orbits = [
        pk.classify(MODEL.replace(m=births, a=fertility, start=(0.5, 0.001)))
        for births in (1, 2.7)
        for fertility in (2.9, 3.2, 3.5, 3.9)
    ]
    labels = [orbit.label for orbit in orbits]
    extinct = sum(abs(orbit.state[1]) < 1e-12 for orbit in orbits)
    return Finding(
        "We start at $(0.5, 0.001)$, with $m = 1$ and $2.7$, at which $E_1$ is stable until it "
        f"flips. At $a = 2.9, 3.2, 3.5, 3.9$ we find: {', '.join(dict.fromkeys(labels))}. The "
        f"predator dies out in {extinct} of the {len(orbits)} runs.",
        as_stated=labels == 2 * ["equilibrium", "period 2", "period 4", "chaotic"]
        and extinct == len(orbits),
    )


@claims.add("Section 3", "Jury's three conditions hold just when $E_2$ is stable.")
def jury_conditions() -> Finding:
    return Remark(
        "The paper recalls a theorem that holds for every map of the plane. What it means for "
        "this model is tested in the rows on (5), (6) and (7)."
    )


@claims.add(
    "After (8)",
    "At $E_2$ the trace is $1 + A$ and the determinant $A + rmxy/u^3$, where "
    "$A = a(1 - 2x) - ry/u^2$.",
)
def interior_jacobian() -> Finding:
    own = a * (1 - 2 * x) - r * y / u**2
    gaps = pk.trace(MODEL) - 1 - own, pk.determinant(MODEL) - own - r * m * x * y / u**3
    left = [sympy.cancel(gap.subs(d, m * x / u - 1)) for gap in gaps]
    return Finding(
        f"With $mx/u = 1 + d$, they differ from sympy's by {left[0]} and {left[1]}.",
        as_stated=left == [0, 0],
    )


@claims.add(
    "Theorem 3, (5)",
    r"The first Jury condition, and the existence of $E_2$, need $m > \varepsilon(1 + d)$ and "
    r"$m > \frac{(1 + d)(a + \varepsilon(a - 1))}{a - 1}$.",
)
def first_inequality() -> Finding:
    holds = _first_inequality(SETS)
    state = SETS.coexistence()
    trace, det = _trace_and_determinant(_derived(SETS, *state))
    wrong = (holds != (np.min(state, axis=0) > 0)) | (holds & (1 - trace + det <= 0))
    return Finding(
        f"It errs at {wrong.sum()} of {len(wrong)} parameter sets: where $E_2$ is positive, the "
        "first condition holds.",
        as_stated=not wrong.any(),
    )


DIVISOR = (1 - 2 * x) * u**3
LOWER = (2 * r * y * u - r * m * x * y - 2 * u**3) / (2 * DIVISOR)
UPPER = (r * y * u - r * m * x * y) / DIVISOR


def _judge_bound(jacobian: Jacobian, upper: bool) -> Finding:
    state = COEXISTING.coexistence()
    trace, det = _trace_and_determinant(jacobian(COEXISTING, *state))
    if upper:
        jury, bound, printed = det < 1, UPPER, a < UPPER
        mended = (UPPER + u**3 / DIVISOR - a) * (1 - 2 * x) > 0
    else:
        jury, bound, printed = 1 + trace + det > 0, LOWER, a > LOWER
        mended = (a - LOWER) * (1 - 2 * x) > 0
    errors = [np.sum(_numbers(test, COEXISTING, state) != jury) for test in (printed, mended)]
    exact = Holling(*(Fraction(str(value)) for value in Holling()))
    return Finding(
        f"As printed in our copy it asks $a {'<' if upper else '>'} "
        f"{float(_numbers(bound, exact, exact.coexistence())):.2f}$ of Example 1, which is stable "
        f"with $a = 4.1$, and errs at {errors[0]} of {len(jury)} parameter sets. "
        f"{'With $u^3$ added to the numerator, and reversed' if upper else 'Reversed'} where "
        f"$x^* > 1/2$, it errs at {errors[1]}.",
        as_stated=errors[0] == 0,
        in_essence=errors[1] == 0,
    )


@claims.add(
    "Theorem 3, (6)", r"The second Jury condition is $a > \frac{2ryu - rmxy - 2u^3}{2(1 - 2x)u^3}$."
)
def second_inequality() -> Finding:
    return _judge_bound(_derived, upper=False)


@second_inequality.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_bound(Holling.jacobian, upper=False)


@claims.add("Theorem 3, (7)", r"The third Jury condition is $a < \frac{ryu - rmxy}{(1 - 2x)u^3}$.")
def third_inequality() -> Finding:
    return _judge_bound(_derived, upper=True)


@third_inequality.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_bound(Holling.jacobian, upper=True)


def _judge_real(jacobian: Jacobian) -> Finding:
    """The conditions also admit two eigenvalues below -1, or two above 1.

    The first needs a > 5 and the second eps > 1, so the seeded sets alone could not refute them.
    """
    fertile, sated = Holling(a=10, d=0.62), Holling(eps=100, m=170)
    values = Holling(*np.column_stack([COEXISTING, fertile, sated]))
    state = values.coexistence()
    matrices = jacobian(values, *state)
    trace, det = _trace_and_determinant(matrices)
    real = (np.min(state, axis=0) > 0) & (trace**2 > 4 * det)
    covered = real & (1 + trace + det > 0)
    with_true_sign = real & (1 - trace + det > 0) & (det < 1)
    wrong = covered & ~_stable(matrices)
    low, high = (
        "${:.2f}$ and ${:.2f}$".format(*pair) for pair in np.sort(np.linalg.eigvals(matrices[-2:]))
    )
    return Finding(
        rf"With $a < 5$ and $\varepsilon < 1$, as in all the paper's examples, it covers "
        f"{covered[:-2].sum()} of our parameter sets and errs at {wrong[:-2].sum()}. But it is "
        f"stated without such bounds, and errs at {wrong[-2:].sum()} of 2 sets far from Example 1: "
        f"changing to $a = {fertile.a}$, $d = {fertile.d}$ gives the eigenvalues {low}, and to "
        rf"$\varepsilon = {sated.eps}$, $m = {sated.m}$ gives {high}. Add $\det J < 1$, from the "
        f"Jury test that the paper recalls earlier, and it errs at {np.sum(wrong & (det < 1))}. "
        "That repair needs the sign printed in (4), which makes $F(1) > 0$ the guard against a "
        r"flip. With the true sign, $F(1) = 1 - \mathrm{tr}\,J + \det J$, the repaired claim errs "
        f"at {np.sum(with_true_sign & ~_stable(matrices))} of {with_true_sign.sum()}.",
        as_stated=covered.any() and not wrong.any(),
        in_essence=(covered & (det < 1)).any() and not (wrong & (det < 1)).any(),
    )


@claims.add(
    "Before Theorem 4",
    r"$E_2$ is stable if its eigenvalues are real and $F(1) > 0$, where by (4) "
    r"$F(1) = 1 + \mathrm{tr}\,J + \det J$.",
)
def real_eigenvalues() -> Finding:
    return _judge_real(_derived)


@real_eigenvalues.second_method(COMPLEX_STEPS)
def _() -> Finding:
    return _judge_real(Holling.jacobian)
