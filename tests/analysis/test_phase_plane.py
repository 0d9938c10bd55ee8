import numpy as np
import pytest
from scipy.integrate import solve_ivp

import predprey_kit as pk


def points(curves):
    stacked = np.vstack(curves)
    return stacked[~np.isnan(stacked[:, 0])]


def test_nullclines_are_the_textbook_curves_and_the_axes_but_not_the_pole():
    limits = {"x": (-2, 4), "y": (-2, 3)}
    plane = pk.phase_plane(pk.rosenzweig_macarthur(), starts=[], limits=limits)
    axis, hump = plane.nullclines["x"]
    assert axis.tolist() == [[0, -2], [0, 3]]
    x, y = points([hump]).T
    np.testing.assert_allclose(y, (1 - x / 3) * (1 + x), atol=1e-3)
    assert (x.min(), x.max()) == pytest.approx((-2, 4))
    axis, line = plane.nullclines["y"]
    assert axis.tolist() == [[-2, 0], [4, 0]]
    np.testing.assert_allclose(line[:, 0], 2 / 3)


def test_squared_factors_count_and_jumps_do_not():
    model = pk.Flow({"x": "(y - 0.3)^2*(sign(x - 0.4) + x/9)", "y": "tan(x) - y"})
    plane = pk.phase_plane(model, starts=[], limits={"x": (-1, 3), "y": (-2, 2)})
    np.testing.assert_allclose(points(plane.nullclines["x"])[:, 1], 0.3)
    x, y = points(plane.nullclines["y"]).T
    np.testing.assert_allclose(np.tan(x), y, atol=1e-2)


def test_the_frame_holds_the_orbit_and_the_equilibria():
    plane = pk.phase_plane(pk.rosenzweig_macarthur())
    (low, high), top = plane.limits["x"], plane.orbits[0].states[:, 1].max()
    assert -0.3 < low < 0 and 3 < high < 3.3
    assert top < plane.limits["y"][1] < 1.1 * top


@pytest.mark.parametrize(
    "model",
    [
        pk.Flow({"x": "x + y", "y": "x - y"}, start=(1, 1)),
        pk.Flow({"x": "x^2", "y": "-y"}, start=(1, 1)),
        pk.holling_map(d=0.82),
        pk.delay_map(r2=0.75),
    ],
)
def test_the_frame_ignores_an_escape(model):
    plane = pk.phase_plane(model)
    assert np.abs(plane.orbits[0].states).max() > 100
    assert np.abs(list(plane.limits.values())).max() < 4


def test_stroboscopic_points():
    model = pk.forced_leslie_gower(w1=2)
    (path,) = pk.phase_plane(model, until=16 * np.pi).orbits
    assert len(path.strobe) == 5
    np.testing.assert_allclose(path.strobe[-1], (0.74139056, 0.03460305), atol=1e-7)
    (settled,) = pk.phase_plane(model, transient=300).orbits
    assert len(np.unique(settled.strobe.round(3), axis=0)) == 2


def test_a_chosen_pair_swaps_the_nullclines_too():
    plane = pk.phase_plane(pk.lotka_volterra(), starts=[], variables=("y", "x"))
    np.testing.assert_allclose(plane.nullclines["x"][1][:, 0], 2)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"starts": (1, 2)}, TypeError, "list of states"),
        ({"starts": [(1, 2, 3)]}, ValueError, "needs 2"),
        ({"starts": np.ones((501, 2))}, ValueError, "too many"),
        ({"variables": ("x", "x")}, ValueError, "different variable"),
        ({"variables": ("x", "z")}, ValueError, "no variable"),
        ({"limits": (0, 1)}, TypeError, "by name"),
        ({"limits": {"x": (1, 0)}}, ValueError, "higher"),
        ({"transient": 10, "until": 5}, ValueError, "nothing is left"),
        ({"transient": -1}, ValueError, "positive"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        pk.phase_plane(pk.lotka_volterra(), **options)


def test_one_delayed_variable_is_refused():
    with pytest.raises(ValueError, match="simulate"):
        pk.phase_plane(pk.DelayMap({"x": "x(t - 1)/2"}))


@pytest.mark.parametrize("unit", [1, 1e9])
def test_the_separatrices_of_a_double_well_keep_the_saddles_energy(unit):
    well = pk.Flow({"x": "v/k", "v": "k*(x - x^3)"}, {"k": unit})
    limits = {"x": (-2, 2), "v": (-1.5 * unit, 1.5 * unit)}
    curves = pk.phase_plane(well, starts=[], limits=limits, variables=("v", "x")).separatrices
    assert len(curves) == 4
    for number, curve in enumerate(curves):
        v, x = (curve / [unit, 1]).T
        assert np.abs(v**2 / 2 - x**2 / 2 + x**4 / 4).max() < 1e-5
        assert np.abs(x).max() == pytest.approx(np.sqrt(2), abs=1e-3)
        assert np.sign(x[5] * v[5]) == (-1 if number < 2 else 1)


def test_a_separatrix_divides_the_winners():
    def rates(_, z):
        return z[0] * (1 - z[0] - 2 * z[1]), 0.5 * z[1] * (1 - z[1] - 1.5 * z[0])

    rivals = pk.Flow({"x": "x*(1 - x - 2*y)", "y": "0.5*y*(1 - y - 1.5*x)"})
    plane = pk.phase_plane(rivals, limits={"x": (0, 1.2), "y": (0, 1.2)})
    for curve in plane.separatrices[:2]:
        for nudge, winner in ((1e-4, [1, 0]), (-1e-4, [0, 1])):
            start = curve[2 * len(curve) // 3] * [1 + nudge, 1]
            assert solve_ivp(rates, (0, 300), start, rtol=1e-9).y[:, -1] == pytest.approx(
                winner, abs=1e-4
            )
    ends = sorted(curve[-1].tolist() for curve in plane.separatrices[2:])
    assert np.array(ends) == pytest.approx(np.array([[0, 1], [1, 0]]), abs=1e-3)
    assert "separatrix" in plane.plot().get_legend_handles_labels()[1]
