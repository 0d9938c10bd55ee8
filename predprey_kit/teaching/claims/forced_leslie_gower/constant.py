"""Sections 2 and 3 of the paper: the model without seasons.

A theorem and its printed proof have a row each, since a statement can be true while an argument
for it has a gap. The chapter gives the proofs whose algebra is checked here.
"""

from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq
from sympy.solvers.inequalities import reduce_rational_inequalities

import predprey_kit as pk
from predprey_kit.teaching.claims.rule import near, readings, rounds_to
from predprey_kit.teaching.verdicts import Finding

from . import independent
from .table import claims

MODEL = pk.leslie_gower()
x, y, w1, w2, w3, w4 = pk.symbols(MODEL)
DX, DY = pk.equations(MODEL)
PAPER = {w2: sp.Rational(3, 10), w3: sp.Rational(2, 5), w4: 1}
HUMP = (1 - x) * (1 + w1 * x)  # p(x), the prey's nullcline
BALANCE = w2 - w3 / (1 + w4 * x)  # h(x), the predator's births less its deaths
H_SLOPE = BALANCE * (1 + w1 * x) / x
X_STAR = (w3 - w2) / (w2 * w4)
Y_STAR = HUMP.subs(x, X_STAR)
FAR_STARTS = list(product((0.001, 0.5, 3), (0.01, 1, 100)))


def _zero(*expressions: Any) -> bool:
    return all(sp.cancel(expression) == 0 for expression in expressions)


def _where(*conditions: Any) -> sp.Set:
    """The positive values of x that meet some inequalities between rational functions."""
    return reduce_rational_inequalities([[x > 0, *conditions]], x, relational=False)


def _ends(value: float) -> np.ndarray:
    """Where the orbits from nine far-flung starts are at t = 5000."""
    model = MODEL.replace(w1=value)
    return np.array([pk.simulate(model, 5000, start=s, samples=2).states[-1] for s in FAR_STARTS])


def _gap_to_rest(value: float) -> float:
    rest = [float(part.subs(PAPER).subs(w1, value)) for part in (X_STAR, Y_STAR)]
    return float(np.abs(_ends(value) - rest).max())


@claims.add("Eqs. (1), (2)", "Scaling reduces the eight parameters to four.")
def scaling() -> Finding:
    r1, r2, K, A, B, C, D, E = sp.symbols("r1 r2 K A B C D E")
    prey, predator = K * x, r1 * y / A
    growth = r1 * prey * (1 - prey / K) - A * prey * predator / (1 + B * prey)
    breeding = r2 * predator**2 - C * predator**2 / (D * prey + E)
    groups = {w1: B * K, w2: r2 / A, w3: C / (E * A), w4: D * K / E}
    same = _zero(growth / (r1 * K) - DX.subs(groups), A * breeding / r1**2 - DY.subs(groups))
    return Finding(f"Substitution {'gives' if same else 'does not give'} (2).", as_stated=same)


IN_STRIP = (0.3, 0.95)  # a start at which (3a) holds
FIGURE_1 = (1.25, 2, 2.99, 3.25)


def _judge_kolmogorov(derived: bool, low: float, high: float, prey: list[np.ndarray]) -> Finding:
    """(3a) holds from ``low`` to ``high``, and ``prey`` has orbits that start between them."""
    kept = sum(low <= series.min() and series.max() <= high for series in prey)
    return Finding(
        f"The inequalities {'are' if derived else 'are not'} Kolmogorov's conditions on the "
        f"predator. But (3a) holds only for ${low:.3f} < x < {high:.3f}$, and no values that meet "
        "(3b) extend it past $x^*$. We tried $\\le$ for $<$, with a start inside that strip: at "
        f"the settings of Fig. 1, {kept} of {len(prey)} orbits stay in it. The theorem's "
        "conclusion, rest or a cycle, has a row of its own.",
        as_stated=derived and low <= 0 and high >= 1,
        in_essence=derived and kept == len(prey),
    )


@claims.add(
    "Eq. (3), Section 5",
    "The model is a Kolmogorov system under (3a) and (3b), and the values used make it one.",
)
def kolmogorov_conditions() -> Finding:
    g = DY / y
    crowding, scaling_up = g.diff(y), sp.cancel((x * g.diff(x) + y * g.diff(y)) / y)
    derived = _zero(
        crowding - (w2 - w3 / (1 + w4 * x)),
        scaling_up - (w2 - w3 / (1 + w4 * x) ** 2),
        g.subs(x, X_STAR),
    )
    strip = _where(crowding.subs(PAPER) < 0, scaling_up.subs(PAPER) > 0)
    prey = [pk.simulate(MODEL.replace(w1=value), 100, start=IN_STRIP)["x"] for value in FIGURE_1]
    return _judge_kolmogorov(derived, float(strip.inf), float(strip.sup), prey)


@kolmogorov_conditions.second_method("(3a) as printed, in exact fractions, and orbits by scipy")
def _() -> Finding:
    def g(prey: Fraction, predator: Fraction) -> Any:
        return independent.rates(prey, predator, 2)[1] / predator

    grid, one = [Fraction(n, 3000) for n in range(3001)], Fraction(1)
    more = 1 + Fraction(1, 10**9)
    asked = [s for s in grid if g(s, more) < g(s, one) < g(s * more, more)]
    inside = [s for s in grid if 4 / (1 + s) ** 2 < 3 < 4 / (1 + s)]
    prey = [independent.unforced(value, IN_STRIP, np.arange(0, 100, 0.1))[0] for value in FIGURE_1]
    return _judge_kolmogorov(asked == inside, float(inside[0]), float(inside[-1]), prey)


@claims.add("Theorem 1", "Solutions are uniformly bounded.")
def theorem_1() -> Finding:
    identity = _zero(DY / y + 2 * H_SLOPE * DX - BALANCE * (2 * HUMP - y))
    slope = sp.lambdify(x, H_SLOPE.subs(PAPER).subs(w1, 4))
    top = sp.maximum(HUMP.subs(w1, 4), x)
    ceiling = 2 * float(top) * np.exp(2 * quad(slope, float(X_STAR.subs(PAPER)), 1)[0])
    runs = [pk.simulate(MODEL.replace(w1=4), 2000, start=start) for start in FAR_STARTS]
    highest = max(run["y"][run.t > 1000].max() for run in runs)
    return Finding(
        f"The chapter's own proof gives $y \\le {ceiling:.2f}$ in the long run at $w_1 = 4$, where "
        f"nine orbits settle to $y \\le {highest:.2f}$.",
        as_stated=identity and highest <= ceiling,
    )


def _judge_weight(weight: float) -> Finding:
    births, deaths, worth = np.meshgrid(*(readings(said, 21) for said in ("0.3", "0.4", "1.0")))
    best = float((deaths / (1 + worth) - births).max())
    return Finding(
        f"From any start $\\bar x \\to 1$, and $\\alpha \\to {weight:.1f}$ at the paper's values. "
        f"Settings that round to them give at most ${best:.2f}$. Only a positive weight would "
        "bound $y$, and to add that as a condition would contradict (3b).",
        as_stated=weight > 0,
        in_essence=best > 0,
    )


@claims.add(
    "Proof of Theorem 1",
    r"$x + \alpha y$ is bounded, with $\alpha = w_3/(1 + w_4\bar x) - w_2 > 0$.",
)
def proof_of_theorem_1() -> Finding:
    return _judge_weight(float((w3 / (1 + w4 * x) - w2).subs(PAPER).subs(x, 1)))


@proof_of_theorem_1.second_method("the growth of $1/y$ among plentiful prey, by scipy")
def _() -> Finding:
    before, after = 1 / independent.unforced(2, (1, 1e-4), [0, 10])[1]
    return _judge_weight((after - before) / 10)


@claims.add("Section 3", "The equilibria are $E_0$, $E_1$ and $E_2$, with Jacobians as printed.")
def equilibria_and_jacobians() -> Finding:
    loss, gain = x / (1 + w1 * x), w3 * w4 * y**2 / (1 + w4 * x) ** 2
    printed = {
        (0, 0): [[1, 0], [0, 0]],
        (1, 0): [[-1, -1 / (1 + w1)], [0, 0]],
        (X_STAR, Y_STAR): [[x * (-1 + w1 * y / (1 + w1 * x) ** 2), -loss], [gain, 0]],
    }
    agree = sum(
        _zero(*pk.equations(MODEL, at=at))
        and _zero(*(pk.jacobian(MODEL, at=at) - sp.Matrix(rows).subs({x: at[0], y: at[1]})))
        for at, rows in printed.items()
    )
    found = len(pk.equilibria(MODEL))
    return Finding(
        f"There are {found} equilibria, and {agree} Jacobians agree.", as_stated=found == agree == 3
    )


def _judge_boundary(flat: list[bool], leaves: list[bool], leaves_if_starved: list[bool]) -> Finding:
    """Each list is for E0 and E1. The last is for w4 = 0.2, where (3b) fails."""

    def words(leaving: list[bool]) -> str:
        return " and ".join(
            f"$E_{n}$ is {'unstable' if gone else 'stable'}" for n, gone in enumerate(leaving)
        )

    return Finding(
        f"{'Both have' if all(flat) else 'They do not both have'} a zero eigenvalue. Under (3b), "
        f"{words(leaves)}: rest and cycles belong to $E_2$. We also tried without (3b), at "
        f"$w_4 = 0.2$, where {words(leaves_if_starved)}.",
        as_stated=all(flat) and not any(leaves),
        in_essence=all(flat) and not any(leaves_if_starved),
    )


@claims.add(
    "Section 3",
    "$E_0$ and $E_1$ have a zero eigenvalue, so behaviour near them can be stable or periodic.",
)
def boundary_equilibria() -> Finding:
    invasion = [DX.diff(x).subs({x: 0, y: 0}), (DY / y**2).subs(x, 1)]
    return _judge_boundary(
        [_zero(pk.determinant(MODEL, at=(prey, 0))) for prey in (0, 1)],
        *([bool(rate.subs(PAPER | {w4: worth}) > 0) for rate in invasion] for worth in (1, 0.2)),
    )


@boundary_equilibria.second_method("orbits that start close to each, by scipy")
def _() -> Finding:
    def leaves(prey: int, worth: float) -> bool:
        end = independent.unforced(2, (prey + 1e-3, 1e-3), [12_000], worth)[:, 0]
        return bool(np.hypot(*(end - (prey, 0))) > 0.5)

    return _judge_boundary(
        [bool(np.isclose(np.linalg.det(_differenced_jacobian(2, (s, 0))), 0)) for s in (0, 1)],
        *([leaves(prey, worth) for prey in (0, 1)] for worth in (1, 0.2)),
    )


def _printed_determinant(prey: Any, predator: Any, handling: Any, gain: Any, second: Any) -> Any:
    return prey / (1 + handling * prey) * gain * predator**2 / (1 + second * prey) ** 2


def _judge_determinant(printed: bool, mended: bool) -> Finding:
    return Finding(
        f"The formula as printed in our copy is {'' if printed else 'not '}the determinant. With "
        f"a misprint mended, to $(1 + w_4x^*)^2$, it is{'' if mended else ' not'}. "
        "Either is positive.",
        as_stated=printed,
        in_essence=mended,
    )


@claims.add("After Eq. (5)", r"$b = \det J_2 > 0$, with $(1 + w_1x^*)^2$ in its second factor.")
def determinant_formula() -> Finding:
    true = pk.determinant(MODEL, at=(X_STAR, Y_STAR))
    forms = [_printed_determinant(X_STAR, Y_STAR, w1, w3 * w4, w) for w in (w1, w4)]
    return _judge_determinant(*(_zero(form - true) for form in forms))


def _differenced_jacobian(value: float, at: tuple[float, float] | None = None) -> np.ndarray:
    rest = np.array(at or (1 / 3, 2 / 3 * (1 + value / 3)))
    nudged = [rest + 1e-20j * direction for direction in np.eye(2)]
    return np.array([independent.rates(s[0], s[1], value) for s in nudged]).imag.T / 1e-20


@determinant_formula.second_method("a Jacobian by complex-step differences")
def _() -> Finding:
    true = np.linalg.det(_differenced_jacobian(2))
    forms = [_printed_determinant(1 / 3, 10 / 9, 2, 0.4, w) for w in (2, 1)]
    return _judge_determinant(*(bool(np.isclose(form, true)) for form in forms))


def _determinant_is_positive() -> bool:
    """Whether det J at E2 is a product of factors that (3b) makes positive."""
    factors = X_STAR / (1 + w1 * X_STAR) * w2**2 * w4 / w3 * Y_STAR**2
    return _zero(pk.determinant(MODEL, at=(X_STAR, Y_STAR)) - factors)


@claims.add("Eq. (5)", "$E_2$ is locally stable when $x^* > (w_1 - 1)/(2w_1)$.")
def local_stability() -> Finding:
    margin = X_STAR - (w1 - 1) / (2 * w1)
    trace = pk.trace(MODEL, at=(X_STAR, Y_STAR))
    same = _zero(trace + 2 * w1 * X_STAR / (1 + w1 * X_STAR) * margin)
    positive = _determinant_is_positive()
    return Finding(
        f"The trace is {'' if same else 'not '}a positive multiple of $(w_1 - 1)/(2w_1) - x^*$; "
        f"the determinant is {'' if positive else 'not '}positive.",
        as_stated=same and positive,
    )


@claims.add("Theorem 2", "There is a simple Hopf bifurcation at $w_1 = 1/(1 - 2x^*)$.")
def theorem_2() -> Finding:
    trace, critical = pk.trace(MODEL, at=(X_STAR, Y_STAR)), {w1: 1 / (1 - 2 * X_STAR)}
    speed = X_STAR * (1 - 2 * X_STAR) ** 2 / (1 - X_STAR)
    same = _zero(trace.subs(critical), trace.diff(w1).subs(critical) - speed)
    positive = _determinant_is_positive()
    return Finding(
        f"The trace {'crosses' if same else 'does not cross'} zero there at the printed speed, and "
        f"the determinant is {'' if positive else 'not '}positive.",
        as_stated=same and positive,
    )


def _judge_hopf(value: float) -> Finding:
    return Finding(
        f"The eigenvalues cross at $w_1 = {value:.6f}$, which is {abs(value - 2.99):.2f} from the "
        "printed value.",
        as_stated=rounds_to(value, "2.99"),
        in_essence=near(value, "2.99"),
    )


@claims.add("Fig. 1b", r"The Hopf bifurcation is at $w_1 \approx 2.99$.")
def hopf_point() -> Finding:
    return _judge_hopf(pk.bifurcations(MODEL, "w1", (2.5, 3.2)).of_kind("hopf")[0].value)


@hopf_point.second_method("the root of a differenced trace, by Brent's method")
def _() -> Finding:
    return _judge_hopf(brentq(lambda value: _differenced_jacobian(value).trace(), 2, 4))


def _judge_cycle(at_three: bool, beyond: bool) -> Finding:
    return Finding(
        f"There is {'one' if beyond else 'not always one'} at $w_1 = 3.05$, 3.25 and 4, and "
        f"{'one' if at_three else 'none'} at $w_1 = 3$ itself. The charitable reading is $>$ for "
        "$\\ge$.",
        as_stated=at_three and beyond,
        in_essence=beyond,
    )


@claims.add("Section 3, Fig. 1c", r"There is a stable limit cycle for $w_1 \ge 3$, as at 3.25.")
def limit_cycle() -> Finding:
    weight = sp.limit(2 * w1 * (x - X_STAR) / H_SLOPE, x, X_STAR)
    divergence = sp.factor((HUMP.diff(x) + weight * H_SLOPE).subs(PAPER).subs(w1, 3))
    excluded = _where(divergence > 0) == sp.S.EmptySet  # Dulac
    stable = [pk.periodic_orbit(MODEL.replace(w1=value)).stable for value in (3.05, 3.25, 4)]
    return _judge_cycle(not excluded, all(stable))


@limit_cycle.second_method("whether the swing still shrinks after $t = 4000$, by scipy")
def _() -> Finding:
    def lasts(value: float) -> bool:
        prey = independent.unforced(value, (0.5, 1), np.arange(0, 8000, 0.1))[0]
        return np.ptp(prey[-500:]) > 0.99 * np.ptp(prey[40_000:40_500])

    return _judge_cycle(lasts(3), all(map(lasts, (3.05, 3.25, 4))))


@claims.add("Theorem 3", "$E_2$ is globally stable if $x^* > (w_1 - 1)/w_1$.")
def theorem_3() -> Finding:
    change = H_SLOPE * DX + (y - Y_STAR) / y**2 * DY
    square = w2 * w4 * (x - X_STAR) ** 2 / (1 + w4 * x)
    margin = X_STAR - (w1 - 1) / w1
    falls = _zero(change + square * w1 * (margin + x))
    return Finding(
        f"The chapter's Lyapunov function {'never rises' if falls else 'can rise'} under this "
        "condition. Both species must be present at the start.",
        as_stated=falls,
    )


WEIGHTS = np.logspace(-3, 3, 25)
STRIP = (4 / 3) ** 0.5 - 1, 1 / 3  # where (3a) holds


def _judge_function(rises: list[bool], varying_rises: bool, leaves_strip: bool) -> Finding:
    return Finding(
        f"At $w_1 = 1.25$, {sum(rises)} of {len(rises)} constants from $10^{{-3}}$ to $10^3$ "
        f"let $V$ rise somewhere. The printed $\\xi$ depends on $x$; taken so, it "
        f"{'also lets' if varying_rises else 'does not let'} $V$ rise. The argument assumes (3a), "
        f"and orbits from where it holds {'leave' if leaves_strip else 'keep to'} that strip.",
        as_stated=not all(rises),
        in_essence=not (varying_rises and leaves_strip),
    )


@claims.add("Proof of Theorem 3", r"With a constant weight $\xi$, the paper's $V$ always falls.")
def proof_of_theorem_3() -> Finding:
    bowls = [s - rest - rest * sp.log(s / rest) for s, rest in ((x, X_STAR), (y, Y_STAR))]
    printed = w3 * w4 * Y_STAR * (1 + w1 * x) / ((1 + w4 * x) * (1 + w4 * X_STAR))
    parts = [part.diff(x) * DX + part.diff(y) * DY for part in (*bowls, printed * bowls[0])]
    rates = sp.lambdify((x, y), [part.subs(PAPER).subs(w1, 1.25) for part in parts])
    grid = np.meshgrid(np.linspace(0.01, 1, 100), np.linspace(0.01, 5, 100))
    prey, predator, varying = rates(*grid)
    inside = pk.simulate(MODEL.replace(w1=1.25), 100, start=IN_STRIP)["x"]
    return _judge_function(
        [(xi * prey + predator).max() > 0 for xi in WEIGHTS],
        (varying + predator).max() > 0,
        inside.min() < STRIP[0] or inside.max() > STRIP[1],
    )


@proof_of_theorem_3.second_method("$V$ itself along orbits, by scipy")
def _() -> Finding:
    rest, times = np.array([[1 / 3], [17 / 18]]), np.linspace(0, 60, 6000)
    states = independent.unforced(1.25, (1, 5), times)
    prey, predator = states - rest - rest * np.log(states / rest)
    printed = 0.3 * 17 / 18 * (1 + 1.25 * states[0]) / (1 + states[0])
    rises = [np.diff(xi * prey + predator).max() > 1e-7 for xi in (*WEIGHTS, printed)]
    inside = independent.unforced(1.25, IN_STRIP, times)[0]
    return _judge_function(
        rises[:-1], rises[-1], inside.min() < STRIP[0] or inside.max() > STRIP[1]
    )


@claims.add("Section 3, Fig. 1d", "Theorem 3 covers $w_1 < 1.49$; all orbits settle at 1.25.")
def global_threshold() -> Finding:
    (limit,) = sp.solve(X_STAR.subs(PAPER) - (w1 - 1) / w1, w1)
    settles = _gap_to_rest(1.25) < 1e-6
    return Finding(
        f"It covers $w_1 < {limit}$. Nine far-flung orbits {'' if settles else 'do not '}"
        "reach $E_2$.",
        as_stated=bool(limit >= 1.49) and settles,
    )


@claims.add("Fig. 1a", "$E_2$ is asymptotically stable at $w_1 = 2$.")
def figure_1a() -> Finding:
    (rest,) = pk.equilibria(MODEL.replace(w1=2)).positive
    return Finding(f"It is a {rest.kind}.", as_stated=bool(rest.stable))


@claims.add("Section 1", "Without seasons, one equilibrium or one cycle attracts every orbit.")
def one_attractor() -> Finding:
    def spread(model: pk.Flow) -> float:
        ends = [
            pk.orbit_diagram(model, "w1", [1, 2.8, 3.25, 4], start=s, keep=1) for s in FAR_STARTS
        ]
        return float(np.ptp([end.points for end in ends], axis=0).max())

    shared = all(spread(MODEL.replace(w4=worth)) < 1e-5 for worth in (0.6, 1, 2))
    return Finding(
        f"Nine far-flung orbits {'share' if shared else 'do not share'} one fate at each of twelve "
        "pairs of $w_1$ and $w_4$. The chapter proves it for the equilibrium only.",
        as_stated=shared,
    )
