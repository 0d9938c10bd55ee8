"""Answers to the exercises of the primer."""

import numpy as np
import sympy as sp

import predprey_kit as pk
from predprey_kit.teaching.checks import (
    AnyOrder,
    Checks,
    Choice,
    Expression,
    Function,
    InOrder,
    Number,
    Statement,
)

check = Checks()


@check.exercise
def doubling_time() -> Number:
    return Number(
        np.log(2),
        called="t|t_d|t_2|time|doubling time",
        followed_by=["time unit", "unit"],
        mistakes={
            1: "That would be right at a steady speed, but growth quickens as $x$ grows.",
            2: "That is the factor. Solve $e^t = 2$ for the time.",
            np.log10(2): "Use the natural logarithm.",
        },
        hint="The solution is $x = x_0e^t$. When is $e^t = 2$?",
        why=r"$e^t = 2$ at $t = \ln 2$. Every check in the course works like this one.",
    )


@check.exercise
def spraying() -> Choice:
    orchard, poison = pk.lotka_volterra(), 0.1
    rates = orchard.parameters
    sprayed = orchard.replace(a=rates["a"] - 2 * poison, c=rates["c"] + poison)
    before, after = (pk.equilibria(model).positive[0]["x"] for model in (orchard, sprayed))
    whose = "Whose parameters set the average of the prey?"
    return Choice(
        "more" if after > before else "fewer",
        also=["more aphids", "there are more", "there are more aphids", "more than before"],
        mistakes={
            "fewer": f"That is what the grower hopes. {whose}",
            "same": "It would be, if the spray spared the ladybirds. What happens to $c$?",
        },
        hint=whose,
        why="The average of the prey is $c/d$, and the spray raises $c$.",
    )


def _velocity(state: np.ndarray) -> np.ndarray:
    x, y = state
    return np.array([x - 0.5 * x * y, 0.25 * x * y - 0.75 * y])


@check.exercise
def midpoint() -> Function:
    def halfway(state: np.ndarray, dt: float) -> np.ndarray:
        return state + dt / 2 * _velocity(state)

    return Function(
        lambda state, dt: state + dt * _velocity(halfway(state, dt)),
        at=[(np.array([2.0, 1.0]), 0.1), (np.array([5.0, 3.0]), 0.5)],
        mistakes=[
            (
                lambda state, dt: state + dt * _velocity(state),
                "That is Euler's method. Read the velocity at the halfway point.",
            ),
            (
                lambda state, dt: halfway(halfway(state, dt), dt),
                "That is two half steps of Euler. Go back, and take a whole step from `state`.",
            ),
            (
                lambda state, dt: state + dt * _velocity(state + dt * _velocity(state)),
                "The trial step should be only `dt / 2` long.",
            ),
            (
                lambda state, dt: halfway(state, dt) + dt * _velocity(halfway(state, dt)),
                "The velocity is right, but the whole step starts from `state`, not from halfway.",
            ),
        ],
        hint="The velocity that you need is `k2` in `rk4`.",
        why="Now find its order: what does halving the step do to `drift(follow(midpoint, dt))`?",
    )


@check.exercise
def equilibrium_type() -> Choice:
    eigenvalues = np.roots([1, 3, 2])
    stability = "stable" if eigenvalues.real.max() < 0 else "unstable"
    shape = "node" if np.isreal(eigenvalues).all() else "focus"
    return Choice(
        f"{stability} {shape}",
        also=["node, stable", "nodal sink"],
        mistakes={
            "stable focus": "It is stable. But is the square root in the eigenvalues imaginary?",
            "unstable node": "It is a node. But the real parts have the sign of the trace.",
            "saddle": "A saddle has a negative determinant. Here it is the trace that is negative.",
            "stable": "That is half of the answer. Is it a node or a focus?",
            "node": "That is half of the answer. Is it stable or unstable?",
        },
        hint="Compare $T^2$ with $4D$, or try $T = -3$ and $D = 2$ in the explorer.",
        why="The eigenvalues are $-1$ and $-2$.",
    )


@check.exercise
def small_lake_jacobian() -> InOrder:
    x, y = sp.symbols("x y")
    meals = x * y / (1 + x)
    rates = sp.Matrix([x * (1 - x / 2) - meals, meals - y / 2])
    fx, fy, gx, gy = map(float, rates.jacobian([x, y]).subs({x: 1, y: 1}))
    return InOrder(
        [fx, fy, gx, gy],
        exact=True,
        parts=["f_x|J_11|a", "f_y|J_12|b", "g_x|J_21|c", "g_y|J_22|d"],
        mistakes=[
            ([fx, gx, fy, gy], "That is column by column. The first row is all about $f$."),
            (
                [2 * fx, fy, 2 * gx, gy],
                "The denominator changes with $x$ too: $x/(1 + x)$ has the slope $1/(1 + x)^2$.",
            ),
            ([fx, fy, gx, gy + 0.5], "The predator's deaths, $-my$, count in the last entry."),
        ],
        hint="Differentiate $f$ by $x$ and by $y$, and then $g$. Put in the numbers last.",
        why="The trace is $-1/4$ and the determinant $1/8$. Which type is that?",
    )


@check.exercise
def netted_fleas() -> Statement:
    both = pk.equilibria(pk.rosenzweig_macarthur(K=5, m=0.7)).positive
    return Statement(
        "A" if not both else "C" if both[0].stable else "B",
        mistakes={
            "A": "The upright line would have to miss the hump. Is $x^* = m/(1 - m)$ above $K$?",
            "B": "They did at $m = 0.6$. On which side of the top of the hump is the new $x^*$?",
        },
        why="The upright line moves to the right of the top, where crowding steadies the prey.",
    )


@check.exercise
def crowded_trace() -> Expression:
    x, y, a, b, c, d, K = sp.symbols("x y a b c d K")
    per_head = [a * (1 - x / K) - b * y, d * x - c]
    (rest,) = sp.solve(per_head, [x, y], dict=True)
    trace = (x * per_head[0]).diff(x) + (y * per_head[1]).diff(y)
    return Expression(
        sp.simplify(trace.subs(rest)),
        names=["b"],
        where={"xstar": rest[x], "ystar": rest[y]},
        called="trace|tr|tr J|tr(J)|trace J|trace(J)|tau|T",
        mistakes={
            sp.simplify(trace.subs({x: c / d, y: a / b})): "Crowding changes $y^*$: it is no "
            "longer $a/b$.",
            sp.Integer(0): "That is Volterra's trace. Crowding adds a term to the top left entry.",
            -a * c * K / d: "Is $K$ above the line or below? To divide by both, write `/(d*K)`.",
            a - 2 * a * c / (d * K): "The term $-bxy$ depends on $x$ too, and gives $-by^*$.",
        },
        hint="Find $x^*$ from the predator's equation, and then $y^*$ from the prey's.",
        why="It is negative for every $K$, so the cycles die away.",
    )


@check.exercise
def complex_multipliers() -> Choice:
    return Choice(
        "stable" if abs(-0.8 + 0.7j) < 1 else "unstable",
        also=["unstable focus", "unstable fixed point"],
        mistakes={
            "stable": "A negative real part is the test for a flow, and it is not enough that "
            r"each part is less than 1 in size. What is $|\mu|$?"
        },
        hint=r"Compare the modulus $|\mu|$ with 1.",
        why="The multipliers lie outside the unit circle.",
    )


@check.exercise
def longer_summers() -> Statement:
    before, after = (pk.simulate(pk.logistic_map(r=r), 300)["x"][-2:] for r in (2.5, 3.3))
    return Statement(
        "A" if np.isclose(*after) else "B" if after.min() < before.min() else "C",
        mistakes={
            "A": "The fixed point is higher. But what is its multiplier, $2 - r$?",
            "C": "They do alternate. Compare the orbit diagram's lower branch with $1 - 1/2.5$.",
        },
        why="A crowded year leaves few offspring, so greater fertility brings leaner years.",
    )


@check.exercise
def two_cycle() -> AnyOrder:
    def values(r: float) -> list[float]:
        """The roots of G(G(x)) = x that are not fixed points."""
        return np.roots([r**2, -r * (r + 1), r + 1]).tolist()

    return AnyOrder(
        values(3.4),
        decimals=2,
        mistakes=[
            ([0, 1 - 1 / 3.4], "Those are the fixed points. On the cycle, $x$ changes each year."),
            ([1 - 1 / 3.4] * 2, "That is the fixed point, which is unstable. Start away from it."),
            (values(3.2), "That is the cycle at $r = 3.2$."),
        ],
        hint="Let the transient die away, and then read off two years in a row.",
        why="The map sends each to the other.",
    )


@check.exercise
def ricker_flip() -> Number:
    x, r = sp.symbols("x r")
    multiplier = (x * sp.exp(r * (1 - x))).diff(x).subs(x, 1)
    (flip,) = sp.solve(multiplier + 1, r)
    return Number(
        flip,
        exact=True,
        side="above",
        called="r",
        mistakes={
            1: "There the multiplier is 0. A map needs $|\\mu| < 1$, not a negative $\\mu$.",
            3: "That is the logistic map's value. Differentiate Ricker's map at its fixed point.",
        },
        hint="Find the slope at the fixed point, and ask when it reaches $-1$.",
        why="The multiplier is $1 - r$.",
    )
