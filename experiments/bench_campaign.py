"""Large approach studies: memory against runs, two cores against one, and the cost of Dask.

    python -m experiments.bench_campaign [memory] [cores] [cluster] [scheduler]

`memory` flies a million approaches, which takes 6 to 15 minutes on two cores; `scheduler`
takes 2 to 5.
"""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import chansim
from chansim.runner.pools import compute
from chansim.runner.store import unpack
from chansim.runner.study import Execution, Task, open_study
from chansim.studies.approach.run import Approaches, with_receiver
from chansim.studies.approach.study import ApproachJob, blocks_of
from chansim.studies.approach.totals import Totals
from experiments.timing import run_chansim

TWO_HUNDRED_SECONDS = ("--set", "flight.sink_rate_m_s=5", "--seed", 1)


def memory():
    for runs in (1000, 100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            wall_s, peak_mb = run_chansim("approach", *TWO_HUNDRED_SECONDS, "--runs", runs, "--out", folder)
            stored_mb = (Path(folder) / "study.sqlite").stat().st_size / 1e6
        print(
            f"{runs:9,} runs: {wall_s:6.0f} s, peak {peak_mb:.0f} MB, stored {stored_mb:.1f} MB",
            flush=True,
        )


def cores(runs=40_000):
    one_s, two_s = (
        run_chansim("approach", *TWO_HUNDRED_SECONDS, "--runs", runs, "--workers", n)[0] for n in (1, 2)
    )
    print(f"{runs:,} runs with start-up: one core {one_s:.1f} s, two {two_s:.1f} s, {one_s / two_s:.2f}×")


@contextmanager
def two_dask_workers():
    from distributed import LocalCluster

    with (
        patch.dict(os.environ),  # Dask sets variables that would slow the benchmarks after it
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address="127.0.0.1:0",
        ) as local,
    ):
        yield local.scheduler_address


def cluster(runs=40_000):
    study = ("approach", *TWO_HUNDRED_SECONDS, "--runs", runs)
    with two_dask_workers() as address:
        dask_s, _ = run_chansim(*study, "--scheduler", address)
    local_s, _ = run_chansim(*study, "--workers", 2)
    print(
        f"{runs:,} runs on two workers: Dask {dask_s:.1f} s, local {local_s:.1f} s, {dask_s / local_s:.2f}×"
    )


def scheduler():
    feed("approach", {"flight.sink_rate_m_s": 5})
    feed("landing", {}, blocks=100)


def feed(example, overrides, blocks=500, runs=None):
    """Workers hand back a ready block of the largest size, which leaves scheduling, storing and merging."""
    scenario = with_receiver(chansim.load_scenario(example, overrides))
    job, approaches = ApproachJob((scenario,), 1), Approaches(scenario, 1)
    runs = runs or max(task.stop - task.start for task in blocks_of(scenario, 10**7))
    job(Task(0, 0, 1))
    start = time.process_time()
    packed = compute(job, Task(0, 0, runs))
    block_s, block = time.process_time() - start, unpack(packed)
    ready = {Task(0, n, n + 1): block for n in range(blocks)}
    # The scheduler runs in this process, so this process's CPU time is that of both.
    with (
        two_dask_workers() as address,
        tempfile.TemporaryDirectory() as folder,
        open_study({}, 1, Execution(scheduler=address, folder=Path(folder))) as study,
    ):
        totals, start = Totals(approaches.quantities, approaches.heights_ft), time.process_time()
        for _, each in study.map(ready.get, ready):
            totals.merge(each)
        cost_s = (time.process_time() - start) / blocks
    print(f"{example}, {runs:,} runs: {block_s:.1f} s on a worker, {1e3 * cost_s:.1f} ms in the scheduler")
    print(f"one core feeds {block_s / cost_s:.0f} workers")


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (scheduler, cluster, cores, memory)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
