"""The explorer's Python side. Its scripts are tested in tests/browser/explorer."""

import base64
import io
import re

import ipywidgets
import numpy as np
import pytest
from PIL import Image

import predprey_kit as pk
from predprey_kit.explorer import page, picture
from predprey_kit.explorer.spec import symbol
from predprey_kit.explorer.stops import read_ranges

MODEL = pk.holling_map()
RANGES = {"d": (0.1, 0.8)}


@pytest.fixture
def explorer():
    return pk.explore(MODEL, RANGES, presets={"Ten": {"d": 0.2, "start": (0.4, 0.4)}, "As is": {}})


def test_python_sets_values_and_the_model_follows(explorer):
    seen = []
    explorer.observe(lambda change: seen.append(change.new), "model")
    assert explorer.model == MODEL and explorer.preset == "As is"
    explorer.d = np.float32(0.25)
    explorer.set({"eps": 0.3}, a=4, start=[(0.3, 0.2), {"y": 0.1}])
    assert seen == [MODEL.replace(d=0.25), MODEL.replace(d=0.25, eps=0.3, a=4, start=(0.3, 0.2))]
    assert (explorer.a, explorer.preset) == (4, None)
    assert explorer.starts == [(0.3, 0.2), (0.5, 0.1)]
    explorer.preset = "Ten"
    assert explorer.model == MODEL.replace(d=0.2, start=(0.4, 0.4)) and explorer.preset == "Ten"
    explorer.starts = [(0.1, 0.1)]
    assert explorer.model.start == (0.1, 0.1) and explorer.preset is None
    explorer.reset()
    assert explorer.model == MODEL and explorer.d == 0.6


def test_it_links_both_ways_and_to_another_explorer(explorer):
    slider, other = ipywidgets.FloatSlider(0.5, min=0, max=1), pk.explore(MODEL, RANGES)
    ipywidgets.link((slider, "value"), (explorer, "d"))
    ipywidgets.link((explorer, "d"), (other, "d"))
    assert other.model.parameters["d"] == 0.5
    other.set(d=0.3)
    assert slider.value == 0.3
    explorer.preset = "Ten"
    assert (slider.value, other.d, explorer.preset) == (0.2, 0.2, "Ten")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("d", float("nan"), "NaN"),
        ("d", "0,3", "decimal"),
        ("starts", [(1, 2, 3)], "length 3"),
        ("starts", [], "1 to 8"),
        ("preset", "Tne", "did you mean 'Ten'"),
    ],
)
def test_a_refused_value_leaves_everything_as_it_was(explorer, name, value, words):
    before = getattr(explorer, name)
    with pytest.raises((TypeError, ValueError), match=words):
        setattr(explorer, name, value)
    assert getattr(explorer, name) == before and explorer.model == MODEL


def test_parameters_may_bear_the_names_of_settings_and_of_widget_attributes():
    names = ["layout", "length", "start", "model", "lambda", "set"]
    model = pk.Map(
        {"x": "x/2 + layout + length + start + model + lambda + set"}, dict.fromkeys(names, 0)
    )
    explorer = pk.explore(model, {"layout": (0, 1)})
    explorer.set(dict.fromkeys(model.parameters, 0.5), starts=[3])
    assert set(explorer.model.parameters.values()) == {0.5} and explorer.model.start == (3,)
    assert isinstance(explorer.layout, ipywidgets.Layout)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"model": pk.holling_map}, "call it"),
        ({"ranges": ["d"]}, "dictionary"),
        ({"ranges": {"dd": (0, 1)}}, "did you mean 'd'"),
        ({"ranges": {"d": 1}}, r"\(low, high\)"),
        ({"ranges": {"d": (1, 0)}}, "lower end first"),
        ({"ranges": {"d": (0, np.inf)}}, "infinite"),
        ({"ranges": {"d": (0, 1, 2)}}, "step 2 does not suit"),
        ({"model": pk.delay_map(), "ranges": {"r1": (0, 1)}}, "lag must be positive"),
        ({"model": pk.forced_leslie_gower(), "ranges": {"theta": (0, 1)}}, "positive and finite"),
        ({"presets": {"A": {"epz": 1}}}, "preset 'A'.*did you mean 'eps'"),
        ({"presets": {"A": {"transent": 1}}}, "did you mean 'transient'"),
        ({"presets": {"A": 3}}, "dictionary"),
        ({"presets": {3: {}}}, "named by text"),
        ({"starts": [(0.1, 0.1)] * 8}, "1 to 8 orbits"),
        ({"diagram": "eps"}, "no slider for 'eps'"),
        ({"variable": "z"}, "no variable 'z'"),
        ({"sample": "maxima"}, "Maxima are for flows"),
        ({"plane": ("x", "x")}, "twice"),
        ({"length": 0}, "positive"),
        ({"transient": 1e9}, "shorten"),
        ({"limits": {"x": (1, 1)}}, "lower end first"),
        ({"log": "yes"}, "True or False"),
        ({"caption": 3}, "must be text"),
        ({"panels": ["eigenvalue"]}, "did you mean 'eigenvalues'"),
        ({"panels": 2}, "takes names"),
        ({"panels": ["verdict"]}, "something to draw"),
        ({"panels": "diagram", "ranges": None}, "needs a slider"),
        ({"panels": "plane", "diagram": "d"}, "add 'diagram'"),
        ({"panels": "series", "eigenvectors": True}, "add 'plane'"),
        ({"eigenvectors": "yes"}, "True or False"),
        ({"model": pk.delay_map(), "panels": "trace-determinant"}, "flow or map of two variables"),
        ({"equilibrium": (1, 2, 3)}, "length 3"),
    ],
)
def test_bad_arguments_are_explained(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        pk.explore(**{"model": MODEL, "ranges": RANGES, **arguments})


@pytest.mark.parametrize(
    ("given", "stops"),
    [
        ((0.25, 2), [k / 4 for k in range(1, 9)]),
        ((0.1, 1), [k / 10 for k in range(1, 11)]),
        ((1, 2), [k / 8 for k in range(8, 17)]),
        ((1 / 3, 1.1, 1 / 3), [1 / 3, 2 / 3, 1]),
    ],
)
def test_a_lags_stops_are_exact(given, stops):
    assert read_ranges(pk.delay_map(), {"r2": given})[0].stops() == stops


def test_names_read_as_in_the_equations():
    names = ["w1", "theta", "eps1", "lam", "lambda", "Omega", "x_2", "rate", "K", "θ"]
    assert " ".join(map(symbol, names)) == "w₁ θ ε₁ λ λ Ω x₂ rate K θ"


@pytest.mark.parametrize(
    "model",
    [
        pk.holling_map(d=0.9),
        pk.logistic_map(),
        pk.delay_map(r2=0.75),
        pk.forced_leslie_gower(),
        pk.Flow({"x": "a - x^2"}, {"a": -1}, labels={"x": r"$\nonsense{ 捕食者"}),
    ],
    ids=lambda model: model.kind,
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_notebook_gets_the_widget_a_live_page_and_a_picture(model):
    name, value = next(iter(model.parameters.items()))
    data, _ = pk.explore(model, {name: (value - 1, value + 1)}, log=True)._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in data
    assert re.search(r'<img alt="Phase plane[^"]+"', data["text/html"])
    assert len(data["text/html"]) < 250_000
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(data["image/png"]))).convert("L"))
    assert all((third < 128).mean() > 0.005 for third in np.array_split(pixels, 3, axis=1))


def still(*arguments, **options):
    explorer = pk.explore(*arguments, **options)
    return picture.compose(explorer.model, explorer._spec, explorer._state).axes


def curves(ax):
    return [line.get_xydata() for line in ax.lines if len(line.get_xdata())]


def marked(ax, word):
    return np.vstack([line.get_xydata() for line in ax.lines if line.get_label() == word])


def test_the_picture_has_nullclines_equilibria_and_the_chosen_panels():
    panels = ["plane", "eigenvalues", "trace-determinant"]
    plane, roots, trace = still(pk.rosenzweig_macarthur(K=3), panels=panels)
    long = [curve.T for curve in curves(plane) if len(curve) > 50]
    assert any(np.allclose(y, (1 + x) * (1 - x / 3), atol=1e-3) for x, y in long)
    assert any(np.allclose(x, 2 / 3, atol=1e-3) for x, _ in long)
    assert marked(plane, "unstable") == pytest.approx(np.array([[2 / 3, 35 / 27]]))
    assert marked(trace, "unstable") == pytest.approx(np.array([[4 / 45, 14 / 75]]))
    assert marked(roots, "growing")[:, 0] == pytest.approx([2 / 45] * 2)


def test_the_picture_of_a_map_of_one_variable_is_a_cobweb():
    (ax,) = still(pk.logistic_map(r=3.2), panels="plane")
    corners = [(0.2, 0.2), (0.2, 0.512), (0.512, 0.512)]
    assert any(len(curve) > 3 and np.allclose(curve[:3], corners) for curve in curves(ax))
    assert any(
        len(x) == 241 and np.allclose(y, 3.2 * x * (1 - x))
        for x, y in map(np.transpose, curves(ax))
    )


@pytest.mark.parametrize("log", [False, True])
def test_the_picture_shows_the_first_of_ever_wider_swings(log):
    equations = {"H": "2*H*exp(-0.05*P)", "P": "H*(1 - exp(-0.05*P))"}
    plane, series = still(pk.Map(equations, start=(25, 10)), log=log)
    assert 100 < plane.get_xlim()[1] < (1e5 if log else 1000) and 20 < series.get_xlim()[1] < 60


def test_the_linear_system_has_its_parameters_for_trace_and_determinant():
    for kind in ("flow", "map"):
        model = pk.linear_system(kind, T=0.3, D=-0.7)
        matrix = model.jacobian_at((0, 0))
        assert model.kind == kind
        assert (np.trace(matrix), np.linalg.det(matrix)) == pytest.approx((0.3, -0.7))
    assert pk.explore(model, panels="eigenvalues")._alt() == "Eigenvalues at T = 0.3, D = -0.7."


def test_saving_replaces_only_a_saved_explorer(explorer, tmp_path):
    file = explorer.save(tmp_path / "für alle.html")
    first = file.read_text("utf-8")
    assert not re.search(r"""(src|href)=["'](?!data:)""", first)
    explorer.d = 0.123
    assert explorer.save(str(file)).read_text("utf-8") != first
    file.write_text("my essay")
    with pytest.raises(ValueError, match="overwrite=True"):
        explorer.save(file)
    assert file.read_text() == "my essay"
    assert "d = 0.123" in explorer.save(file, overwrite=True).read_text("utf-8")
    with pytest.raises(ValueError, match="cannot be written"):
        explorer.save(tmp_path / "missing" / "page.html")


@pytest.mark.parametrize("entry", ["page", "widget"])
def test_the_joined_scripts_can_be_inlined(entry):
    script = page.script(entry)
    assert not re.search(r"^import |</script|<!--", script, re.MULTILINE | re.IGNORECASE)
    assert script.count("\nexport ") == (entry == "widget")
