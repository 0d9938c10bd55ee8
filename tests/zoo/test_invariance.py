"""An answer does not depend on the units, the order of the variables, or the tool that gives it."""

import re

import numpy as np
import pytest
from animals import BEDDINGTON, QUOTA, RATIO, RICKER, SEIR
from hard_cases import ZOO
from hypothesis import given, settings
from hypothesis import strategies as st

import predprey_kit as pk

CASES = {
    "quota": (QUOTA, "h", [2e4, 9e4, 1e5, 3e5]),
    "enrichment": (ZOO["the paradox of enrichment"].model, "K", [100, 400, 900, 3000]),
    "ratio": (RATIO, "a", [0.5, 1.2, 2.2]),
    "epidemic": (SEIR, "beta", [50, 500, 1500]),
    "salmon": (RICKER, "r", [0.5, 2.3, 2.6, 3, 6]),
    "parasitoids": (BEDDINGTON, "a", [0.05, 0.2, 0.35]),
}
each = pytest.mark.parametrize(("model", "name", "values"), CASES.values(), ids=CASES)
POWERS = st.integers(-6, 9).map(lambda k: 10.0**k)


def converted(model, clock, units):
    """With the variables in reverse order, each multiplied by its unit, and time by `clock`."""
    factors = {f"unit_{x}": unit for x, unit in zip(model.variables, units, strict=True)}
    names = re.compile(rf"\b({'|'.join(model.variables)})\b")
    texts = {x: names.sub(r"(\1/unit_\1)", f) for x, f in reversed(model.equations.items())}
    equations = {x: f"unit_{x}/clock*({f})" for x, f in texts.items()}
    values = {**model.parameters, **factors, "clock": clock}
    return type(model)(equations, values, (model.state() * units)[::-1])


@each
@settings(max_examples=4)
@given(st.data())
def test_units_and_order_change_nothing(model, name, values, data):
    model = model.replace({name: data.draw(st.sampled_from(values))})
    clock = data.draw(POWERS) if model.kind == "flow" else 1
    units = np.array([data.draw(POWERS) for _ in model.variables])
    other = converted(model, clock, units)
    before, after = pk.classify(model), pk.classify(other)
    assert after.kind == before.kind != "undecided"
    if before.kind == "equilibrium":
        assert after.state[::-1] / units == pytest.approx(before.state, rel=1e-7, abs=0)
    assert after.period == (before.period and pytest.approx(before.period * clock, rel=1e-6))
    assert after.diverged_at == (before.diverged_at and pytest.approx(before.diverged_at * clock))
    points = sorted((p.kind, *np.round(p.state[::-1] / units, 5)) for p in pk.equilibria(other))
    assert points == sorted((p.kind, *np.round(p.state, 5)) for p in pk.equilibria(model))


@each
@settings(max_examples=3)
@given(st.data())
def test_the_tools_agree(model, name, values, data):
    value = data.draw(st.sampled_from(values)) * data.draw(st.floats(0.99, 1.01))
    model, other = model.replace({name: value}), next(k for k in model.parameters if k != name)
    verdict = pk.classify(model)
    chart = pk.regime_map(model, {name: [value], other: [model.parameters[other]]})
    diagram, spectrum = pk.orbit_diagram(model, name, [value]), pk.lyapunov(model, name, [value])
    assert chart.kind[0, 0] == verdict.kind
    assert diagram.diverged[0] == (spectrum.diverged_at[0] > 0) == (verdict.kind == "diverged")
    assert (spectrum.exponents[0, 0] > 0.05) == (verdict.kind == "chaotic")
    if verdict.kind == "equilibrium":
        assert diagram.points[0] == pytest.approx(verdict.state[0], rel=1e-3, abs=1e-9)
        assert not verdict.state.any() or pk.equilibria(model).nearest(verdict.state).stable
    if verdict.kind == "periodic":
        assert pk.periodic_orbit(model).period == pytest.approx(verdict.period, rel=1e-6)
        assert np.nanmax(diagram.points) == pytest.approx(verdict.points[:, 0].max(), rel=1e-3)
