"""A kernel's cached code must go stale when any file whose code or constants it holds is edited."""

import sys

from numba.core.dispatcher import Dispatcher

import hckm.pipeline  # noqa: F401
from hckm._compiled.cache import sources


def test_the_key_covers_every_file_that_a_kernel_calls_into():
    calls = {
        (name, value.py_func.__module__)
        for name, module in list(sys.modules.items())
        if name.startswith("hckm.")
        for value in vars(module).values()
        if isinstance(value, Dispatcher)
    }
    callers = {name for name, home in calls if name == home}
    assert ("hckm.refine.descent.steps", "hckm.assignment.dense.paths") in calls
    assert all(sources(home) <= sources(name) for name, home in calls if name in callers)
    assert sources("hckm._compiled.lanes") < sources("hckm.refine.descent.steps")
    assert not sources("hckm.refine.descent.steps") <= sources("hckm.geometry.distances")
