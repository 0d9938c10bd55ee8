"""Every tool that applies, on every model of the zoo."""

import inspect
import re
from functools import cache

import agreement
import numpy as np
import oracle
import pytest
from hard_cases import ZOO

import predprey_kit as pk
from predprey_kit.analysis.long_run.thresholds import Thresholds
from predprey_kit.systems.ceilings import ceilings_of
from predprey_kit.systems.flow import repeats_for_ever

classified = cache(pk.classify)


def each(condition=lambda animal: True):
    chosen = {name: animal for name, animal in ZOO.items() if condition(animal)}
    return pytest.mark.parametrize("animal", chosen.values(), ids=chosen)


def own_value(model):
    name, value = next(iter(model.parameters.items()))
    return name, [value]


def is_at_rest(animal, state):
    rest, start = np.array(animal.rest), np.abs(animal.model.start)
    return (abs(state - rest) <= 1e-5 * np.where(rest, abs(rest), start.max())).all()


def test_the_zoo_is_large_and_undecided_only_where_the_fate_has_no_name():
    assert len({tuple(animal.model.equations.values()) for animal in ZOO.values()}) >= 60
    assert {name for name, animal in ZOO.items() if animal.kind == "undecided"} == {
        "three rivals taking turns",
        "the tragedy of the commons",
        "a homoclinic loop",
        "Nicholson and Bailey",
    }


def test_each_threshold_names_a_model_of_the_zoo():
    names = re.findall(r"\[([^]]+)\]\.", inspect.getsource(Thresholds))
    assert len(names) == len(Thresholds._fields) - 1 and set(names) <= set(ZOO)


@each()
def test_simulate(animal):
    model, run = animal.model, pk.simulate(animal.model, animal.until)
    if model.kind == "flow":
        times = np.linspace(0, animal.until, 40)
        longest = {"max_step": 0.01} if model.is_forced else {}
        found, expected = (
            run.at(times),
            oracle.integrate(model, times, None, animal.logs, **longest),
        )
    else:
        found, expected = run.states, oracle.iterate(model, animal.until)
    floor = 0 if animal.logs else 1e-7 * abs(expected).max(axis=0)
    assert (abs(found - expected) <= 2e-6 * abs(expected) + floor).all()


@each()
def test_classify(animal):
    model, found = animal.model, classified(animal.model)
    assert found.kind == animal.kind, found.evidence
    if animal.rest:
        assert is_at_rest(animal, found.state)
    if animal.escape:
        assert found.diverged_at == pytest.approx(animal.escape, rel=10.0**-found.digits * 5)
    if animal.period:
        assert found.period == pytest.approx(animal.period, rel=3e-7)
    if animal.kind == "periodic" and model.kind == "flow":
        times = np.linspace(0, found.period * (model.unforced().period or 1), 61)
        longest = {"max_step": 0.01} if model.is_forced else {}
        path = oracle.integrate(model, times, found.state, animal.logs, **longest)
        path = np.log(path) if animal.logs else path
        gaps = (abs(path - path[0]) / np.ptp(path, axis=0)).max(axis=1)
        assert gaps[-1] < 1e-5 and gaps[[12, 20, 30]].min() > 1e-3
    elif animal.kind == "periodic":
        tail = oracle.iterate(model, 20_000)[-found.period :]
        assert np.sort(found.points, axis=0) == pytest.approx(np.sort(tail, axis=0), rel=1e-7)


def test_the_page_finds_in_each_text_what_the_package_finds(compute):
    models = [animal.model for animal in ZOO.values()]
    states = [1.01 * np.array(model.start) + 0.003 for model in models]
    sent = [(model.to_text(), state.tolist()) for model, state in zip(models, states, strict=True)]
    built = compute(pk.lotka_volterra()).ask("built", models=sent)
    for model, state, page in zip(models, states, built, strict=True):
        system, is_flow = model.system, model.kind == "flow"
        assert pk.read_model(model.to_text()) == model
        assert page["jacobian"] == pytest.approx(model.jacobian_at(state, 0.3).ravel(), rel=1e-9)
        factors = [rate is not None for rate in system.own_factors]
        assert [x["factor"] for x in page["variables"]] == factors
        assert page["ceilings"] == (ceilings_of(system).variables if is_flow else [])
        assert (page["fragile"], page["repeats"]) == (system.is_fragile, repeats_for_ever(system))
        assert page["numerics"]["owners"] == model.signs.owners


@pytest.mark.parametrize("name", ZOO)
def test_python_and_the_page_are_both_right(compute, name):
    animal = ZOO[name]
    known, shown = classified(animal.model), compute(animal.model).ask("everything")
    agreement.assert_right(animal, known.kind, known.state, known.period, known.diverged_at)
    agreement.assert_verdict_agrees(name, animal, shown["verdict"], known)
    agreement.assert_column_agrees(animal, shown["column"], known)
    if not animal.model.unforced().system.reads_time:
        agreement.assert_same_equilibria(animal.model, shown["equilibria"], shown["spans"])


@each(lambda animal: not animal.model.is_forced and "mod" not in repr(animal.model))
def test_equilibria(animal):
    model, found = animal.model, pk.equilibria(animal.model)
    rates = oracle.right_sides(model)

    def change(state):
        given = [lambda t, x=x: x for x in state] if model.kind == "delay map" else state.tolist()
        return np.array(rates(0, given), complex) - state * (model.kind != "flow")

    for point in found:
        pushes = np.diag(np.where(point.state, abs(point.state), max(model.start)) * 1e-3)
        beside = np.max([abs(change(point.state + push)) for push in pushes], axis=0)
        assert (abs(change(point.state)) <= 1e-7 * beside).all()
    # Equations that divide by the populations, or jump at zero, have only a limit there.
    has_root = not (model.system.is_fragile or "heaviside" in repr(model))
    if animal.rest and (any(animal.rest) or has_root):
        if all(point.isolated for point in found):
            point = found.nearest(animal.rest)
            assert is_at_rest(animal, point.state) and point.stable == animal.attracts
        else:
            assert "line or surface" in found.note and not change(np.array(animal.rest)).any()


@each()
def test_lyapunov(animal):
    model, found = animal.model, pk.lyapunov(animal.model)
    largest, error = found.exponents[0], found.error[0]
    assert (found.diverged_at is not None) == (animal.kind == "diverged")
    if animal.kind in ("diverged", "undecided"):
        harvested = model.signs.harvested(model.parameter_values, model.state()).any()
        assert np.isnan(largest) and (found.notes or (animal.kind == "diverged" and not harvested))
    elif animal is ZOO["grouse that are gone in four years"]:  # and have no equations from then on
        assert np.isnan(largest) and found.notes
    elif animal is ZOO["an absent invader"]:  # the growth rate of E and I, were they there
        assert largest == pytest.approx(np.linalg.eigvals([[-45.645, 200], [45.625, -73.02]]).max())
    elif animal.kind == "chaotic":
        assert largest > 4 * error
        if expected := animal.exponent or (model.kind == "map" and oracle.exponent(model)):
            assert largest == pytest.approx(expected, abs=0.015)
    elif animal.kind == "quasiperiodic" or not (animal.rest or model.is_strobed):
        assert abs(largest) * animal.until < 0.01
    else:
        assert largest * animal.until < 1e-6


@each()
def test_orbit_diagram(animal):
    model = animal.model
    how = {"variable": model.variables[-1], "keep": 30, "transient": animal.transient}
    diagram = pk.orbit_diagram(model, *own_value(model), **how)
    points, seen = diagram.points[0], classified(model).points[:, -1]
    assert diagram.diverged[0] == (animal.kind == "diverged")
    assert diagram.unsettled[0] == (animal.kind == "undecided")
    if animal.rest:
        scale = animal.rest[-1] or max(model.start)
        assert abs(points - animal.rest[-1]).max() < 1e-3 * scale
    elif animal.kind == "periodic" and not model.is_forced:
        assert points.max() == pytest.approx(seen.max(), rel=2e-3)
    elif animal.kind in ("chaotic", "quasiperiodic"):
        assert len(np.unique(points)) > 10 and points.max() < seen.max() + 0.2 * np.ptp(seen)


@each(lambda animal: len(animal.model.parameters) > 1)
def test_regime_map(animal):
    sides = {name: [value] for name, value in list(animal.model.parameters.items())[:2]}
    assert pk.regime_map(animal.model, sides).kind[0, 0] == animal.kind


@each(lambda animal: animal.kind != "undecided")
def test_basins(animal):
    model = animal.model
    found = pk.basins(model, {model.variables[0]: model.start[:1]})
    if animal is ZOO["an absent invader"]:  # its rest is unstable, and so no attractor
        assert found.labels.tolist() == [-1]
    else:
        assert found.labels.tolist() == [0] and found.attractors[0].kind == animal.kind


@each(lambda animal: animal.kind == "periodic")
def test_periodic_orbit(animal):
    found = pk.periodic_orbit(animal.model)
    assert found.period == pytest.approx(classified(animal.model).period, rel=1e-6)
    assert abs(found.multipliers).max() < 1 + 1e-5


@each(lambda animal: animal.kind == "quasiperiodic" and animal.model.is_strobed)
def test_rotation_number(animal):
    orbit = oracle.iterate(animal.model, 21_000)[1000:]
    if orbit.shape[1] == 2:
        orbit = np.angle((np.log(orbit) - np.log(orbit).mean(axis=0)) @ [1, 1j]) / (2 * np.pi)
    turns = (np.diff(orbit.ravel()) % 1).mean()
    assert pk.rotation_number(animal.model) == pytest.approx(turns, abs=1e-4)


@each(
    lambda animal: (
        len(animal.model.start) > 1 or animal.model.kind == "map" or not (animal.model.is_strobed)
    )
)
def test_phase_plane(animal):
    found = pk.phase_plane(animal.model, until=animal.until)
    for name, (low, high) in found.limits.items():
        first = animal.model.start[animal.model.variable_index(name)]
        assert low <= first <= high
        if (found.orbits[0].states >= 0).all() or animal.kind == "diverged":
            assert low > -0.2 * high


@each(lambda animal: animal.event)
def test_bifurcations(animal):
    name, interval, kind, value = animal.event
    found = pk.bifurcations(animal.model, name, interval)
    assert found.of_kind(kind).values.tolist().count(pytest.approx(value, rel=1e-6))
    assert not any("could be located" in note for note in found.notes)
