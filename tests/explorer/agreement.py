"""Holding what the page computes for a model of the zoo to what is known of it."""

import numpy as np
import pytest

import predprey_kit as pk

WORDS = {
    "equilibrium": ("Equilibrium", "Fixed point", "Dies out"),
    "periodic": ("Period ",),
    "quasiperiodic": ("Quasiperiodic",),
    "chaotic": ("Chaotic",),
    "diverged": ("Escapes",),
    "undecided": ("Undecided",),
}
BEYOND_THE_BROWSER: dict[str, str] = {}
"""Models of the zoo on which the page must say "undecided", each with the reason."""


def assert_right(animal, kind, state, period, escape):
    assert kind == animal.kind
    if animal.rest:
        rest, start = np.array(animal.rest), np.abs(animal.model.start)
        assert (abs(state - rest) <= 1e-5 * np.where(rest, abs(rest), start.max())).all()
    if animal.period:
        assert period == pytest.approx(animal.period, rel=3e-7)
    if animal.escape:
        assert escape == pytest.approx(animal.escape, rel=1e-6)


def assert_column_agrees(animal, column, known):
    ending, points = (column["ending"] or {}).get("kind"), np.array(column["points"])
    assert (ending == "escaped") == (animal.kind == "diverged")
    assert bool(ending) == (animal.kind in ("diverged", "undecided")) == (not len(points))
    seen = known.points[:, 0]
    if animal.rest:
        assert abs(points - animal.rest[0]).max() < 1e-3 * (
            animal.rest[0] or max(animal.model.start)
        )
    elif animal.kind == "periodic" and known.model.unforced().is_strobed:
        apart = abs(points[:, None] - seen)
        assert max(apart.min(axis=0).max(), apart.min(axis=1).max()) < 1e-3 * abs(seen).max()
    elif animal.kind == "periodic" and not animal.model.is_forced:
        assert points.max() == pytest.approx(seen.max(), rel=2e-3)
    elif not ending:  # it fills a range, as does a cycle that is strobed with its forcing off
        margin = (2e-3 if animal.kind == "periodic" else 0.2) * np.ptp(seen)
        assert (
            len(points) > 5
            and seen.min() - margin < points.min() <= points.max() < seen.max() + margin
        )


def assert_same_equilibria(model, found, spans):
    known = pk.equilibria(model)
    low, high = (np.array([span[end] for span in spans]) for end in ("low", "high"))
    in_view = [p for p in known if p.isolated and ((low <= p.state) & (p.state <= high)).all()]
    assert found or not in_view
    for point in found:
        if not all(p.isolated for p in known) and point["kind"] == "non-hyperbolic":
            rates = model.rhs(point["state"]) - np.array(point["state"]) * (model.kind != "flow")
            assert (abs(rates) < 1e-12 * high).all()  # a sample of a line of equilibria
            continue
        same = known.nearest(point["state"])
        assert (abs(point["state"] - same.state) <= 1e-6 * abs(same.state) + 1e-12 * high).all()
        assert point["kind"] == same.kind


def assert_verdict_agrees(name, animal, verdict, known):
    kind, period, escape = (
        verdict["kind"],
        verdict.get("period"),
        (verdict["ending"] or {}).get("time"),
    )
    assert verdict["final"] and verdict["words"].startswith(WORDS[kind])
    if name in BEYOND_THE_BROWSER:
        assert kind == "undecided"
        return
    assert_right(animal, kind, verdict["state"], period, escape)
    assert period == (known.period and pytest.approx(known.period, rel=3e-7))
    if kind == "diverged" and (digits := min(verdict["digits"], known.digits, 7)) > 1:
        assert escape == pytest.approx(known.diverged_at, rel=10.0 ** (1 - digits))
