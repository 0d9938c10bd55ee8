"""Sweeps: the same numbers whoever runs them, and what happens when things go wrong."""

import _thread
import multiprocessing
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from unittest.mock import Mock

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import predprey_kit as pk
from predprey_kit.engine import compiler, cores, limits, progress, sweeps

SEASONS = pk.forced_leslie_gower(w1=2, w4=1.5, lam=0.27)
THETAS = np.linspace(0.28, 0.7, 300)  # blow-up, chaos and periodic windows


def diagram(values=THETAS, **options):
    return pk.orbit_diagram(SEASONS, "theta", values, transient=60, keep=10, **options).points


def surveys(executor=None):
    chart = pk.regime_map(
        pk.holling_map(),
        {"d": np.linspace(0, 0.9, 25), "a": np.linspace(2, 4.2, 25)},
        executor=executor,
    )
    side = np.linspace(0, 1.2, 20)
    fates = pk.basins(pk.holling_map(), {"x": side, "y": side}, executor=executor)
    spectra = pk.lyapunov(pk.holling_map(), "d", np.linspace(0, 0.9, 150), executor=executor)
    seasons = pk.regime_map(
        SEASONS, {"theta": np.linspace(0.55, 0.8, 90), "w1": [1, 1.5, 2]}, executor=executor
    )
    return [
        *(seasons.kind, seasons.period, seasons.exponent),
        *(chart.kind, chart.period, chart.exponent, fates.labels, spectra.exponents),
        diagram(executor=executor),
    ]


@pytest.fixture(scope="module")
def local():
    return surveys()


def assert_same(found, expected):
    for one, other in zip(found, expected, strict=True):
        assert_array_equal(one, other)


@pytest.mark.parametrize("threads", ["1", "5"])
def test_the_thread_count_changes_no_digit(local, threads, monkeypatch):
    monkeypatch.setenv("PREDPREY_KIT_THREADS", threads)
    assert_same(surveys(), local)


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "20000 100000"}, 1),
        ({"users/cpu.max": "300000 100000", "users/ann/cpu.max": "max 100000"}, 3),
        ({"users/bob/cpu.max": "100000 100000"}, 64),
        ({"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_container_gets_no_more_threads_than_its_quota(files, threads, tmp_path, monkeypatch):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {**files, "proc/self/cgroup": "0::/users/ann"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    for name in ("PREDPREY_KIT_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "quota", lambda _, real=cores.quota: real(tmp_path))
    assert cores.thread_count() == threads


def test_other_processes_change_no_digit(local):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert_same(surveys(executor), local)


def test_a_dask_cluster_changes_no_digit_even_after_an_interrupt(local, tmp_path, monkeypatch):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        Client(cluster) as client,
    ):
        assert_same(surveys(client.get_executor()), local)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 5
        keys = []
        with monkeypatch.context() as patch:
            submit = client.submit
            patch.setattr(client, "submit", lambda *a: keys.append(submit(*a)) or keys[-1])
            patch.setattr(sweeps, "wait", Mock(side_effect=KeyboardInterrupt))
            for _ in range(2):
                with pytest.raises(KeyboardInterrupt):
                    diagram(executor=client.get_executor())
        assert len({future.key for future in keys}) == len(keys) > 2
        assert_array_equal(diagram(executor=client.get_executor()), local[-1])
        with pytest.raises(TypeError, match="get_executor"):
            diagram(executor=client)


def test_escape_in_one_lane_leaves_its_neighbours_as_they_are_alone():
    together = diagram()
    assert 10 < np.isnan(together).all(axis=1).sum() < 100
    assert_array_equal(together[::7], [diagram([theta])[0] for theta in THETAS[::7]])


@pytest.mark.parametrize("kind", [pk.Flow, pk.Map])
def test_nan_in_one_lane_leaves_its_neighbours_right(kind):
    model = kind({"x": "sqrt(a) - x" if kind is pk.Flow else "(sqrt(a) + x)/2"}, {"a": 1})
    found = pk.orbit_diagram(model, "a", [4, -1, 9])
    assert found.diverged.tolist() == [False, True, False]
    assert found.points[:, 0] == pytest.approx([2, np.nan, 3], nan_ok=True)


def test_two_threads_may_compile_and_sweep_at_once():
    model, values = pk.Map({"x": "x/3 + a + 0.4375"}, {"a": 0}), np.linspace(0, 1, 5000)
    gate = threading.Barrier(2)

    def run(scale):
        gate.wait()
        return pk.orbit_diagram(model, "a", scale * values, keep=1).points[:, 0]

    with ThreadPoolExecutor(2) as pool:
        for scale, points in zip((1, 2), pool.map(run, (1, 2)), strict=True):
            np.testing.assert_allclose(points, 1.5 * (scale * values + 0.4375))


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize(
    ("model", "name", "transient"), [(SEASONS, "w1", 1e5), (pk.holling_map(), "a", 1e8)]
)
def test_an_interrupt_stops_a_sweep_and_the_next_works(
    model, name, transient, threads, monkeypatch
):
    monkeypatch.setenv("PREDPREY_KIT_THREADS", threads)
    before, call, calls = diagram(), compiler.Kernel.__call__, []

    def counted(*arguments):
        calls.append(None)
        if len(calls) == 3:
            _thread.interrupt_main()
        call(*arguments)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(compiler.Kernel, "__call__", counted)
        pk.orbit_diagram(model, name, np.linspace(2, 2.1, 2048), transient=transient)
    assert len(calls) < 100  # of thousands, each a fraction of a second
    assert not [t for t in threading.enumerate() if t.name.startswith("predprey-kit")]
    assert_array_equal(diagram(), before)


def test_long_work_shows_a_progress_bar(monkeypatch, capsys):
    monkeypatch.delenv("PREDPREY_KIT_PROGRESS", raising=False)
    monkeypatch.setattr(progress, "DELAY", np.inf)
    diagram()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "DELAY", 0)
    diagram()
    assert "Following orbits" in capsys.readouterr().err


def test_in_a_notebook_the_bar_leaves_nothing_behind(monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    monkeypatch.delenv("PREDPREY_KIT_PROGRESS", raising=False)
    code = (
        "import predprey_kit as pk; from predprey_kit.engine import progress; progress.DELAY = 0\n"
        "run = pk.simulate(pk.holling_map(), 1000)"
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    outputs = NotebookClient(notebook).execute().cells[0].outputs
    assert [output.data for output in outputs] == 2 * [{"text/plain": ""}]  # a bar for each run


def test_memory_grows_with_what_is_kept_and_not_with_the_run():
    def peak(transient):
        tracemalloc.start()
        pk.orbit_diagram(SEASONS, "w1", np.linspace(1, 2, 32), transient=transient, keep=50)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(1)
    assert peak(3000) < 1.1 * peak(300)


TOO_MUCH = """
import resource
import numpy as np
import predprey_kit as pk

flow, step, wide = pk.forced_leslie_gower(), pk.holling_map(), np.linspace(1, 2, 100_000)
pk.simulate(flow, 1), pk.simulate(step, 1), pk.simulate(pk.leslie_gower(), 1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
for call in [
    lambda: pk.simulate(step, 10**12),
    lambda: pk.simulate(flow, 1e12),
    lambda: pk.simulate(flow, 1, samples=10**11),
    lambda: pk.simulate(pk.leslie_gower(w1=3.25), 1e12),
    lambda: pk.simulate(pk.delay_map(r2=0.001), 1e9),
    lambda: pk.orbit_diagram(step, "a", wide, keep=10**6),
    lambda: pk.orbit_diagram(flow, "w1", wide, transient=10**7),
    lambda: pk.lyapunov(flow, length=1e12),
    lambda: pk.classify(step, transient=10**15),
    lambda: pk.regime_map(flow, {"w1": wide, "w4": wide}),
    lambda: pk.basins(flow, {"x": wide, "y": wide}),
    lambda: pk.orbit_diagram(step, "a", range(10**12)),
    lambda: pk.Flow({"x": "(" * 10**6}),
]:
    try:
        call()
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory with RLIMIT_AS")
def test_requests_past_the_limits_are_refused_under_a_cap_on_memory():
    done = subprocess.run([sys.executable, "-c", TOO_MUCH], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    *estimates, many, long = done.stdout.splitlines()
    assert len(estimates) == 11 and "too many" in many and "too many" in long
    for line in estimates:
        assert ("GB" in line or "hours" in line) and "pk.no_limits()" in line


def test_the_limits_can_be_lifted_for_a_while(monkeypatch):
    expected = diagram()
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    with pk.no_limits():
        assert_array_equal(diagram(), expected)
    with pytest.raises(ValueError, match="GB of memory"):
        diagram()
