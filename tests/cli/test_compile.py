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
print(len(kernels) > 50, sorted(f"{each.__module__}.{each.__name__}" for each in kernels - reached))
"""


def test_its_jobs_reach_every_kernel():
    done = subprocess.run([sys.executable, "-c", UNREACHED], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["The kernels are compiled.", "True []"], done.stderr
