"""How long a user waits: the wall time of whole commands with their reports, also on first use.

    python -m experiments.bench_commands [warm] [first] [compile]

The unit B is the wall time of a script that imports scipy.signal and matplotlib, and saves one plot.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BASELINE = (
    "import scipy.signal, matplotlib; matplotlib.use('agg'); import matplotlib.pyplot as plt;"
    "plt.plot([1, 2, 3]); plt.savefig('plot.png')"
)
COMMANDS = (
    "approach --runs 100 --seed 1 --out out",
    "analyze ocean --seed 1 --out out",
    "fly fly-geo --seed 1 --out out",
    "approach landing --runs 1000 --seed 1 --out out",
    "loss --distance-km 100 --h1-m 15 --h2-m 10000 --frequency-hz 125e6",
)
ROOT = Path(__file__).parents[1]


def wall_s(command=None, cache=None):
    """Of a command, or of the baseline, in an empty folder; and whether it said that it was compiling."""
    words = ["-m", "chansim", *command.split()] if command else ["-c", BASELINE]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, *words], cwd=folder, env=environment, check=True, capture_output=True
        )
        return time.perf_counter() - start, b"Compiling" in done.stderr


def warm(rounds=5):
    """Each command takes turns with the baseline, and the medians are given."""
    for command in COMMANDS:
        wall_s(command)
        pairs = [(wall_s(command)[0], wall_s()[0]) for _ in range(rounds)]
        spent_s, unit_s = map(statistics.median, zip(*pairs, strict=True))
        print(
            f"{command[:48]:48} {spent_s:5.1f} s {spent_s / unit_s:5.2f} B (B is {unit_s:.2f} s)", flush=True
        )


def first(rounds=3):
    def one_round(command):
        with tempfile.TemporaryDirectory() as cache:
            before_s, (cold_s, said), (warm_s, _) = (
                wall_s()[0],
                wall_s(command, cache),
                wall_s(command, cache),
            )
        return cold_s - warm_s, (before_s + wall_s()[0]) / 2, said

    for command in COMMANDS:
        more_s, unit_s, said = map(
            statistics.median, zip(*(one_round(command) for _ in range(rounds)), strict=True)
        )
        print(
            f"{command[:48]:48} {more_s:5.1f} s {more_s / unit_s:5.2f} B more at first; says so: {said}",
            flush=True,
        )


def compile_ahead():
    with tempfile.TemporaryDirectory() as cache:
        print(f"chansim compile takes {wall_s('compile', cache)[0]:.0f} s")
        print("Commands that still compile after it:", [each for each in COMMANDS if wall_s(each, cache)[1]])


if __name__ == "__main__":
    for package in ("chansim", "flightpaths"):  # as pip does, also where Python is told to write no bytecode
        compileall.compile_dir(ROOT / package, quiet=1)
    benchmarks = {"warm": warm, "first": first, "compile": compile_ahead}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
