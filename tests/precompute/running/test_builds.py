"""One seed gives one set of tables, wherever and however it is built. Every socket here is the test's own."""

import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from lookup_tables import InputError, open_tables
from precompute import build_tables
from precompute.running import cluster

SIMULATION = {"engine": "microsim", "people": 10_000, "seed": 7}


@pytest.fixture(scope="module")
def setting(tmp_path_factory):
    path = tmp_path_factory.mktemp("setting") / "small.toml"
    path.write_text('base = "nl-2016"\n[grid.ages]\nvalue = [72, 80]\nsource = "A test"\n')
    return path


@pytest.fixture(scope="module")
def reference(setting, tmp_path_factory):
    out = tmp_path_factory.mktemp("reference")
    build_tables(setting, out=out, workers=1, **SIMULATION)
    return out


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def wait_for_a_kept_task(out):
    deadline = time.monotonic() + 300
    while not any(out.glob("checkpoint/task-*.zip")):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_tables_record_the_simulation_and_its_errors(setting, reference, tmp_path):
    tables, exact = open_tables(folder=reference), build_tables(setting, out=tmp_path, workers=1)
    assert (tables.info.engine, exact.info.engine) == ("microsim", "exact")
    assert tables.part("simulation").to_dict("records") == [{"people": 10_000, "seed": 7}]
    keys = ["sex", "age", "score", "comorbidity", "strategy"]
    simulated, solved, errors = (
        rows.astype(dict.fromkeys(keys, str)).set_index(keys).sort_index()[["qalys_gained", "net_cost", "cancers"]]
        for rows in (tables.part("outcomes"), exact.part("outcomes"), tables.part("standard-errors"))
    )
    apart = ((simulated - solved) / errors).abs()
    assert apart.max().max() < 5
    assert apart.median().min() > 0.1
    assert tables.part("guidelines")["course"].equals(exact.part("guidelines")["course"])


@pytest.mark.parametrize("where", [{"threads": 2, "workers": 1}, {"workers": 2}])
def test_threads_and_processes_write_the_same_bytes(setting, reference, tmp_path, where):
    build_tables(setting, out=tmp_path, **SIMULATION, **where)
    assert contents(tmp_path) == contents(reference)


def test_after_ctrl_c_a_cluster_resumes_and_survives_a_killed_worker(setting, reference, tmp_path):
    build_tables(setting, out=tmp_path, workers=1)
    old = contents(tmp_path)
    options = [f"--{name}={value}" for name, value in (SIMULATION | {"setting": setting, "out": tmp_path}).items()]
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # background jobs ignore it
    program += "; from precompute.cli import main; main()"
    command = [sys.executable, "-c", program, "run", "--workers=2", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
        wait_for_a_kept_task(tmp_path)
        os.killpg(run.pid, signal.SIGINT)  # as a terminal does, to the workers too
        said = run.communicate(timeout=60)[1]
    assert run.returncode == 130
    assert "resume" in said and "Traceback" not in said
    assert all((tmp_path / name).read_bytes() == content for name, content in old.items())
    with pytest.raises(InputError, match="people was 10000, now 500"):
        build_tables(setting, out=tmp_path, **SIMULATION | {"people": 500})

    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": no_dashboard}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as machines,
        Client(machines, set_as_default=False) as client,
        ThreadPoolExecutor() as background,
    ):
        processes = client.run(os.getpid)
        building = background.submit(
            build_tables, setting, out=tmp_path, scheduler=machines.scheduler_address, **SIMULATION
        )
        while not (busy := [worker for worker, tasks in client.processing().items() if tasks]):
            assert not building.done(), building.result()
            time.sleep(0.01)
        os.kill(processes[busy[0]], signal.SIGKILL)
        building.result(timeout=300)
    assert contents(tmp_path) == contents(reference)


@pytest.mark.parametrize("listening", [True, False])
def test_a_scheduler_that_does_not_answer_is_refused(setting, tmp_path, monkeypatch, listening):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answered at {address}"):
            build_tables(setting, out=tmp_path / "tables", scheduler=address)
        monkeypatch.setattr(cluster, "find_spec", lambda name: None)
        with pytest.raises(InputError, match=r'pip install "\.\[cluster\]"'):
            build_tables(setting, out=tmp_path / "tables", scheduler=address)
    assert not (tmp_path / "tables").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "fast"}, "engine: 'fast'"),
        ({"people": 100}, "people: 100 has no effect"),
        (SIMULATION | {"people": 0}, "people: 0"),
        (SIMULATION | {"people": 10**12}, "to 1,000,000,000"),
        (SIMULATION | {"seed": -1}, "seed: -1"),
        (SIMULATION | {"threads": 0}, "threads: 0"),
        ({"workers": 0}, "workers: 0"),
        ({"scheduler": "no port"}, "is not an address"),
    ],
)
def test_bad_options_are_refused(setting, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        build_tables(setting, out=tmp_path, **options)
