"""Studies give one result wherever they run and however they are interrupted."""

import itertools
import json
import multiprocessing
import operator
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
import warnings
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import chansim
from chansim.channels.approach import airframe
from chansim.cli.main import run
from chansim.runner.study import Execution, Task, open_study
from chansim.runner.sweep import study_identity
from chansim.studies.approach.study import ApproachJob, run_points

SHORT = {"flight.start_height_m": 120, "receiver.lead_in_s": 0, "receiver.cn0_dbhz": 45}
FLAGS = [part for key, value in SHORT.items() for part in ("--set", f"{key}={value}")]
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def study(runs, folder=None, seed=1, workers=1, overrides=None):
    """As the command, without its report."""
    scenario = chansim.load_scenario("approach", SHORT | (overrides or {}))
    with open_study(
        study_identity("approach", scenario, {}), seed, Execution(workers, None, folder)
    ) as opened:
        (result,) = run_points(opened, [scenario], runs)
    return result.summary


def stored(folder):
    with closing(sqlite3.connect(folder / "study.sqlite")) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE name = 'blocks'").fetchall()
        return {row[:2] for row in database.execute("SELECT start, stop FROM blocks")} if tables else set()


def in_background(folder, runs, prepare=lambda: None):
    def main():
        os.setpgid(0, 0)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        prepare()
        os._exit(
            run(
                [
                    "approach",
                    *FLAGS,
                    "--runs",
                    str(runs),
                    "--seed",
                    "1",
                    "--workers",
                    "2",
                    "--out",
                    str(folder),
                ]
            )
        )

    process = multiprocessing.get_context("fork").Process(target=main)
    process.start()
    return process


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def size(folder):
    return sum(path.stat().st_size for path in folder.glob("study.sqlite"))


@pytest.fixture
def computed(monkeypatch):
    """The runs at which the blocks computed in this process start."""
    starts, original = [], ApproachJob.__call__
    monkeypatch.setattr(
        ApproachJob, "__call__", lambda job, task: starts.append(task.start) or original(job, task)
    )
    return starts


def test_one_worker_and_two_agree_exactly():
    assert study(230) == study(230, workers=2) != study(230, seed=2)


def test_a_study_resumes_extends_and_keeps_its_drawn_seed(tmp_path, computed):
    first = study(120, tmp_path, seed=None)
    assert study(120, tmp_path, seed=None) == first and computed == [0, 50, 100]
    extended = study(200, tmp_path, seed=None)
    assert computed[3:] == [100, 150]
    assert extended == study(200, seed=first["seed"])


def test_a_damaged_block_is_computed_again(tmp_path, computed):
    expected = study(100, tmp_path)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database, database:
        (data,) = database.execute("SELECT data FROM blocks WHERE start = 50").fetchone()
        database.execute(
            "UPDATE blocks SET data = ? WHERE start = 50", (data[:3000] + bytes(50) + data[3050:],)
        )
    assert study(100, tmp_path) == expected and computed == [0, 50, 50]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "seed is 1 there, and 2 here"),
        ({"overrides": {"channel.aircraft": "attas"}}, "channel.aircraft"),
    ],
)
def test_another_studys_folder_is_refused_and_untouched(tmp_path, change, message):
    study(10, tmp_path)
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in tmp_path.iterdir()}
    with pytest.raises(chansim.InputError, match=f"another study.*{message}"):
        study(10, tmp_path, **change)
    assert {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in tmp_path.iterdir()} == before


def test_a_swept_file_counts_by_its_content(tmp_path, cli):
    for name in ("a340", "attas"):
        shutil.copy(Path(airframe.__file__).with_name(f"{name}.toml"), tmp_path)
    values = f"{tmp_path}/a340.toml,{tmp_path}/attas.toml"
    scenario, sweeps = chansim.load_scenario("approach", SHORT), {"channel.matrices_file": values.split(",")}
    with open_study(study_identity("approach", scenario, sweeps), 1, Execution(1, None, tmp_path)) as opened:
        list(run_points(opened, [scenario], 1))
    shutil.copy(tmp_path / "attas.toml", tmp_path / "a340.toml")
    outcome = cli("approach", *FLAGS, "--sweep", f"channel.matrices_file={values}", "--out", tmp_path)
    assert outcome.status == 2 and "another study (sweep" in outcome.err


@pytest.mark.parametrize(("release", "kept"), [("0.0.1", [0]), ("99.0.0", [])])
def test_another_releases_blocks_are_kept_only_where_no_correction_touches_them(
    release, kept, tmp_path, monkeypatch
):
    def values(value):
        with open_study({}, 1, Execution(1, None, tmp_path)) as opened:
            blocks = opened.map(
                lambda task: {"x": np.array(value)},
                [Task(0, 0, 1), Task(0, 1, 2)],
                lambda task, block, version: "the model was wrong" if task.start else None,
            )
            return [int(block["x"]) for _, block in blocks]

    with monkeypatch.context() as earlier, warnings.catch_warnings(action="ignore"):
        earlier.setattr("chansim.runner.pools.VERSION", release)
        values(0)
    with pytest.warns(chansim.ChansimWarning) as caught:
        assert values(1) == kept + [1] * (2 - len(kept))
    said = " ".join(str(each.message) for each in caught)
    assert f"chansim {release} stored are computed again" in said and ("holds blocks" in said) == bool(kept)


def test_a_study_too_large_for_the_disk_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=1e8))
    with pytest.raises(chansim.InputError, match=r"--runs.*GB"):
        study(10**6, tmp_path)


def test_a_study_that_is_refused_leaves_no_folder(tmp_path):
    with pytest.raises(chansim.InputError, match="elevation"):
        study(10, tmp_path / "new", overrides={"far_end.elevation_deg": 3})
    assert not list(tmp_path.iterdir())


def test_a_folder_in_use_is_refused_and_ctrl_c_keeps_finished_blocks(tmp_path):
    study(50, tmp_path)
    before = size(tmp_path)
    process = in_background(tmp_path, 10**6)
    try:
        wait_until(lambda: size(tmp_path) > before)
        with pytest.raises(chansim.InputError, match="in use"):
            study(10, tmp_path)
    finally:
        os.killpg(process.pid, signal.SIGINT)
        process.join()
    assert process.exitcode == 130 and len(stored(tmp_path)) > 1
    assert study(300, tmp_path) == study(300)


def test_a_full_disk_loses_no_finished_block(tmp_path):
    study(100, tmp_path)
    room = int(2.2 * size(tmp_path))
    process = in_background(tmp_path, 500, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    process.join()
    assert process.exitcode == 2 and {(0, 50), (50, 100)} < stored(tmp_path) and len(stored(tmp_path)) < 10
    assert study(500, tmp_path) == study(500)


def test_twenty_kills_at_random_moments_change_nothing(tmp_path):
    runs, started = 3000, time.monotonic()
    expected = study(runs, workers=2)
    span_s, progress = time.monotonic() - started, []

    def kill(after_s, once_it_stores):
        before, process = size(tmp_path), in_background(tmp_path, runs)
        if once_it_stores:  # however long it takes to start
            wait_until(lambda: size(tmp_path) > before or not process.is_alive())
        time.sleep(after_s)
        process.kill()
        process.join()
        progress.append(stored(tmp_path) if size(tmp_path) else set())

    for starting, storing in np.random.default_rng(1).uniform(0, (1 / 7, 1 / 30), (10, 2)):
        kill(starting * span_s, False)
        kill(storing * span_s, True)
    assert all(earlier <= later for earlier, later in itertools.pairwise(progress))
    assert any(0 < sum(stop - start for start, stop in blocks) < runs for blocks in progress)
    assert study(runs, tmp_path) == expected


def test_a_dask_cluster_gives_the_local_result_even_if_a_worker_is_killed(tmp_path, cli):
    pytest.importorskip("distributed")
    own = tmp_path / "own.toml"
    own.write_text(Path(airframe.__file__).with_name("attas.toml").read_text())
    scenario = chansim.load_scenario("approach", SHORT | {"channel.matrices_file": own})
    own.unlink()  # the workers never see the file
    local = chansim.simulate_approaches(scenario, 1000, 1, workers=1)
    contact = tmp_path / "scheduler.json"
    loopback = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        contact,
    ]

    def start(role, *more):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *loopback, *more]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [
        start("scheduler", "--port", "0"),
        *(start("worker", "--no-nanny", "--nthreads", "1") for _ in "ab"),
    ]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with sys.modules["distributed"].Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        assert chansim.simulate_approaches(scenario, 1000, 1, scheduler=address) == local
        done = []

        def kill_midway(runs):
            done.append(runs)
            if len(done) == 5:
                processes[1].kill()

        with open_study({}, 1, Execution(scheduler=address)) as opened:
            (result,) = run_points(opened, [scenario], 1000, kill_midway)
        assert processes[1].wait() == -signal.SIGKILL and result.summary.items() <= local.items()
        for command in (
            ["ber", "approach", "--modem", "bpsk", "--symbol-rate-hz", 1e4, "--ebn0-db", "0,3"],
            ["approach", "--runs", 60, *FLAGS, "--sweep", "far_end.elevation_deg=20,40"],
        ):
            there, here = (
                cli(*command, "--seed", 1, "--json", *where).json for where in (["--scheduler", address], [])
            )
            assert there == here

        # The last worker goes, and on the warning of that, the scheduler.
        with open_study({}, 1, Execution(scheduler=address)) as opened, warnings.catch_warnings():
            warnings.filterwarnings("always", "the scheduler")
            warnings.showwarning = lambda message, *details: (
                "no workers" in str(message) and processes[0].kill()
            )
            with pytest.raises(chansim.InputError, match=f"scheduler at {address} is gone.*resume"):
                for _ in opened.map(
                    operator.methodcaller("_asdict"), (Task(0, n, n + 1) for n in range(10**5))
                ):
                    processes[2].kill()
    finally:
        for process in processes:
            process.kill()
            process.wait()
