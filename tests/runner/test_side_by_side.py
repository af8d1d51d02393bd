import os
import sys
import time
from contextvars import copy_context

import pytest

from chansim.runner.side_by_side import CORES, side_by_side, with_errand

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="copies are forked only on Linux")


def on_cores(cores, function, *arguments):
    context = copy_context()
    context.run(CORES.set, cores)
    return context.run(function, *arguments)


def test_the_first_function_runs_here_while_a_copy_takes_the_next(tmp_path):
    def wait():
        while not (tmp_path / "begun").exists():
            time.sleep(0.01)
        return os.getpid()

    here, there = on_cores(2, side_by_side, [wait, lambda: (tmp_path / "begun").touch() or os.getpid()])
    assert here == os.getpid() != there


def test_an_error_in_a_copy_is_raised_here():
    with pytest.raises(ZeroDivisionError):
        on_cores(2, side_by_side, [lambda: time.sleep(0.2), lambda: 1 / 0])


@pytest.mark.parametrize("cores", [1, 2])
def test_an_errand_runs_only_where_a_core_is_free(cores, tmp_path):
    assert on_cores(cores, with_errand, lambda: 7, (tmp_path / "done").touch) == 7
    assert (tmp_path / "done").exists() == (cores > 1)
