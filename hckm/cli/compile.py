"""``hckm compile``: fills the cache with every kernel, for each type that it takes."""

import os
import pkgutil
from argparse import Namespace
from importlib import import_module
from pathlib import Path
from time import perf_counter

import hckm

from .._compiled.ahead import prepare
from .._compiled.jit import Kernel
from .progress import ProgressBar


def all_kernels() -> dict[str, Kernel]:
    """By their names within hckm."""
    names = [module.name for module in pkgutil.walk_packages(hckm.__path__, "hckm.")]
    modules = [
        import_module(name) for name in names if name.split(".")[1] not in ("cli", "estimator", "plotting")
    ]
    return {
        f"{module.__name__.removeprefix('hckm.')}.{name}": member
        for module in modules
        for name, member in vars(module).items()
        if isinstance(member, Kernel) and member.py_func.__module__ == module.__name__
    }


def run(arguments: Namespace) -> None:
    began, kernels = perf_counter(), all_kernels()
    jobs = [(kernel, sig) for kernel in kernels.values() for sig in kernel.declared]
    if missing := [(kernel._cache, sig) for kernel, sig in jobs if not kernel._cache.has(sig)]:
        for cache in (cache for cache, _ in missing if cache.writable != next(iter(cache.folders), None)):
            raise ValueError(
                f"Cannot write to {cache.folders[0]}. Run this as the user who installed hckm, or name a "
                "folder with NUMBA_CACHE_DIR."
            )
        with ProgressBar("compiling") as progress:
            prepare(list(kernels), every_type=True, progress=lambda share: progress("compiling", share))
    if lacking := sum(not cache.has(sig) for cache, sig in missing):
        raise ValueError(f"{lacking} of {len(jobs)} kernels could not be stored. Is the disk full?")
    folder = Path(os.path.commonpath([kernel._cache.folders[0] for kernel in kernels.values()]))
    done = f"Compiled {len(missing)} in {perf_counter() - began:.0f} s. " * bool(missing)
    print(f"{done}All {len(jobs)} kernels are ready for this kind of processor, under {folder}.")
