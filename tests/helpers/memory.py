"""Measures what a call allocates, whatever the state of Numba's cache."""

import tracemalloc

from numba.core import event


def peak_of(work):
    """The result and the peak bytes of the first call of ``work`` that compiles and loads no kernel."""
    while True:
        with event.install_recorder("numba:compiler_lock") as compiled:
            tracemalloc.start()
            try:
                result, peak = work(), tracemalloc.get_traced_memory()[1]
            finally:
                tracemalloc.stop()
        if not compiled.buffer:
            return result, peak
