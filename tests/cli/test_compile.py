"""`chansim compile` leaves no kernel for a later command."""

import subprocess
import sys

UNREACHED = """
import importlib, pkgutil, chansim
from chansim.cli.main import run
from chansim.core.jit import _Kernel

assert run(["compile"]) == 0
modules = [importlib.import_module(each.name) for each in pkgutil.walk_packages(chansim.__path__, "chansim.")]
kernels = {each for module in modules for each in vars(module).values() if isinstance(each, _Kernel)}
waiting, reached = [each for each in kernels if each._dispatcher.overloads], set()
while waiting:
    reached.add(kernel := waiting.pop())
    called = (kernel.py_func.__globals__.get(name) for name in kernel.py_func.__code__.co_names)
    waiting += [each for each in called if isinstance(each, _Kernel) and each not in reached]
before = {each: len(each._dispatcher.overloads) for each in kernels}
for kind in ("bpsk", "dqpsk", "16qam", "ofdm", "gmsk"):  # whose arrays are laid out in other ways
    modem = {"kind": kind, "symbol_rate_hz": 1e5, "code": "convolutional", "frame_bits": 1001}
    chansim.simulate_ber({"modem": modem}, 3, seed=1, max_bits=1e4, workers=1)
reached -= {each for each in kernels if len(each._dispatcher.overloads) > before[each]}
print(len(kernels) > 50, sorted(f"{each.__module__}.{each.__name__}" for each in kernels - reached))
"""


def test_its_jobs_reach_every_kernel():
    done = subprocess.run([sys.executable, "-c", UNREACHED], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["The kernels are compiled.", "True []"], done.stderr
