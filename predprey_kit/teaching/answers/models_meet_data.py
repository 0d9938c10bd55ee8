"""Answers to the exercises of chapter 6."""

import math
from functools import cache

import sympy as sp

import predprey_kit as pk
from predprey_kit.teaching.checks import Checks, Choice, Expression, Number, Statement

check = Checks()


def _logistic() -> pk.Flow:
    return pk.Flow({"x": "r*x*(1 - x/K)"}, {"r": 1.8, "K": 500})


@cache
def _culture() -> pk.Flow:
    """The two protozoa, as fitted from day 5."""
    jar = pk.Flow(
        {"x": "r*x*(1 - x/K) - a*x*y/(1 + a*h*x)", "y": "e*a*x*y/(1 + a*h*x) - m*y"},
        {"r": 2.35, "K": 377, "a": 0.048, "h": 0.12, "e": 0.52, "m": 1.56},
        start=(252, 74),
        labels={"x": "paramecium", "y": "didinium"},
    )
    fitted = pk.fit(jar, pk.counts("paramecium_didinium").query("day >= 5"), search=False)
    return jar.replace(fitted.estimates)


@check.exercise
def best_constant() -> Number:
    counts = (10, 100, 1000)
    return Number(
        math.prod(counts) ** (1 / len(counts)),
        exact=True,
        called="c|constant",
        mistakes={
            sum(counts)
            / len(counts): "That is best for plain differences. Ours are of logarithms.",
            math.log(math.prod(counts)) / len(counts): r"That is $\ln c$. What is $c$?",
        },
        hint=r"Put $u = \ln c$, and set $dS/du$ to zero.",
        why="It is the geometric mean of the counts.",
    )


@check.exercise
def second_medium() -> Statement:
    slower = 2 * math.hypot(0.07, 0.07) < 1.81 - 1.65
    lower = 2 * math.hypot(16, 13) < 509 - 400
    return Statement(
        ("A" if lower else "B") if slower else ("C" if lower else "D"),
        mistakes={
            "A": "The gap in $r$ is over twice the error of one estimate. But both are uncertain.",
            "B": "Rare animals multiply at the rate $r$, and they level off at $K$.",
            "D": "Compare the gap in $K$ with its own standard error.",
        },
        why="The gap in $K$ is five of its standard errors, and the gap in $r$ is under two.",
    )


@check.exercise
def plain_scale() -> Number:
    plain, log = (
        pk.fit(_logistic(), pk.counts("paramecium_alone"), scale=scale, search=False).estimates
        for scale in ("plain", "log")
    )
    return Number(
        plain["r"],
        called="r|rate|growth rate",
        followed_by=["per day", "a day"],
        mistakes={
            log["r"]: 'That is the fit of the logarithms. Add `scale="plain"`.',
            plain["K"]: "That is $K$. The question asks for $r$.",
        },
        hint="Fit `logistic` to `alone`, with both parameters and the start free.",
        why="On this scale the fit attends to the large counts, and neglects the early ones.",
    )


@check.exercise
def hares_alone() -> Choice:
    x, y, a, b, c, d, unit = sp.symbols("x y a b c d unit")
    # With the lynx counted in another unit, the rates per head must stay as they were.
    rates = sp.Matrix([a - b * y, d * x - c])
    (hidden,) = (p for p in (a, b, c, d) if rates.subs({y: unit * y, p: p / unit}) == rates)
    return Choice(
        hidden.name,
        also=["attack rate", "parameter b"],
        mistakes={
            "a": "The hares' fastest rise tells us about $a$. What if the lynx were doubled?",
            "c": "That rate per head is the same however many lynx there are, and it sets the "
            "hares' timing.",
            "d": "The hares' average is $c/d$, so they do tell us about $d$.",
        },
        hint="Double $y$ everywhere. Which parameter can undo the effect on the hares?",
        why="The hares feel only the product $by$.",
    )


@check.exercise
def every_fourth_day() -> Statement:
    period, lag, spacing = 5, 1, 4
    seeming = math.lcm(period, spacing)
    (caught,) = (day for day in range(0, seeming, spacing) if day % period == lag)
    return Statement(
        "A" if caught > seeming / 2 else "B",
        mistakes={
            "B": "The period is right. But each count catches the cycle one day further back.",
            "C": "To see a cycle as it is, you must count more than twice in each period.",
            "D": "They would if they were counted on every fifth day, always at the same point.",
        },
        why="The counts go round the cycle backwards, one day at each visit.",
    )


@check.exercise
def sharper_brake() -> Number:
    sharper = pk.Flow({"x": "r*x*(1 - (x/K)^q)"}, {"r": 1.8, "K": 500, "q": 1})
    old, new = (
        pk.fit(model, pk.counts("paramecium_alone"), search=False)
        for model in (_logistic(), sharper)
    )
    gain = old.aic - new.aic
    return Number(
        gain,
        within=0.5,
        mistakes={
            gain + 2: "That is the gain in fit alone. The extra parameter costs 2.",
            new.aic: "That is the new model's AIC. Subtract it from the logistic model's.",
            new.estimates["q"]: "That is $q$. The question asks for the fall in AIC.",
        },
        hint="Fit both models to `alone`, and subtract one `.aic` from the other.",
        why="This extra parameter earns its place many times over.",
    )


@check.exercise
def founders() -> Number:
    def needed(loss: float) -> float:
        return math.log(0.01) / math.log(loss)

    return Number(
        math.ceil(needed(1 / 1.2)),
        exact=True,
        side="at least",
        called="n|birds",
        followed_by=["bird", "founder"],
        mistakes={
            math.floor(needed(1 / 1.2)): "With that many the risk is still just over 1%.",
            needed(1 / 1.2): "Birds are whole. Which way must you round?",
            math.ceil(needed(1 / 2.2)): "A line can also die out after its first birth: use $d/b$.",
            math.ceil(needed(1 / 2)): "That is for the rates in the text. Here $d/b = 1/1.2$.",
        },
        hint="Find the least whole number $n$ with $(d/b)^n < 0.01$.",
        why="A population that grows slowly needs many founders.",
    )


@check.exercise
def turnover() -> Choice:
    def loss(extra: float) -> float:
        """The chance of losing one animal's line, as it climbs from a trough."""
        return (0.5 + extra) / (1 + extra)

    return Choice(
        "fewer" if loss(2) > loss(0) else "more",
        also=["fewer survive", "less often", "fewer habitats"],
        mistakes={
            "same": "The differential equations are the same. But is $d/b$?",
            "more": "There are more births, but as many more deaths. What happens to $d/b$?",
        },
        hint="Add 2 to both $b$ and $d$, and look at $d/b$.",
        why="More births and deaths mean more chance, for the same average growth.",
    )


@check.exercise
def least_capacity() -> Expression:
    x, a, h, e, m = sp.symbols("x a h e m")

    def break_even(births: sp.Expr) -> sp.Expr:
        (level,) = sp.solve(births - m, x)
        return level

    return Expression(
        break_even(e * a * x / (1 + a * h * x)),
        names=["r"],
        ranges={"e": (1, 2), "m": (0.2, 0.9), "h": (0.2, 0.9)},
        side="above",
        called="K|x*|capacity|carrying capacity",
        mistakes={
            break_even(e * a * x): "That is for a predator with no handling time.",
            break_even(a * x / (1 + a * h * x)): "Each meal makes only $e$ new predators.",
        },
        hint="A rare predator meets $x = K$ prey. Set its growth rate per head to zero there.",
        why="It is also $x^*$, the level of prey at which the predator breaks even.",
    )


@check.exercise
def thinned_culture() -> Statement:
    thinned = _culture().replace(m=_culture().parameters["m"] + 0.5)
    (before,), after = (pk.equilibria(model).positive for model in (_culture(), thinned))
    if not after:
        letter = "A"
    elif not after[0].stable:
        letter = "B"
    else:
        letter = "D" if after[0].state[1] > 0.9 * before.state[1] else "C"
    return Statement(
        letter,
        mistakes={
            "A": "That takes harder thinning. With enough prey, *Didinium* can still break even.",
            "B": "A larger $m$ moves the equilibrium towards $K$, where crowding damps the swings.",
            "C": "The predator's deaths set the level of the prey. What happens to $x^*$?",
        },
        why="Thinning the predator mostly raises its prey, which then feed its replacements.",
    )


@check.exercise
def removal() -> Number:
    K, a, h, e, m = (_culture().parameters[name] for name in "Kahem")
    births = e * a * K / (1 + a * h * K)
    return Number(
        births - m,
        within=0.05,
        side="above",
        called="f",
        followed_by=["per day", "a day", "per head per day"],
        mistakes={
            births: "That is the whole death rate. Take away the fitted $m$.",
            e / h - m: "That would be so with unlimited prey, but they stop at $K$.",
        },
        hint="Removal adds to $m$. Look for a transcritical bifurcation along `m`.",
        why="Beyond it, not even prey at carrying capacity can make up the losses.",
    )
