"""The disk cache saves time, and whatever happens to it costs no more than that time."""

import errno
import importlib
import os
import subprocess
import sys
import zipfile
from functools import partial

import numba
import pytest

from hckm._compiled import cache

SOURCE = "from hckm._compiled.jit import kernel\n\n@kernel\ndef double(x: int):\n    return 2 * x\n"
DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[: len(data) // 2] + bytes(40) + data[len(data) // 2 + 40 :],
}


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Imports a kernel as a new process would."""

    def load():
        sys.modules.pop("doubling", None)
        return importlib.import_module("doubling").double

    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    yield load
    sys.modules.pop("doubling", None)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_mended(fresh, tmp_path, damage):
    fresh()(1)
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert fresh()(2) == 4
    mended = fresh()
    assert (mended(3), sum(mended.stats.cache_hits.values())) == (6, 1)


def test_the_code_of_another_signature_is_not_taken(fresh, tmp_path):
    double = fresh()
    double(1), double(1.5)
    first, second = sorted(tmp_path.rglob("*.nbc"))
    second.write_bytes(first.read_bytes())
    assert (fresh()(1.25), fresh()(2)) == (2.5, 4)


def test_a_read_only_cache_is_used(fresh, tmp_path, monkeypatch):
    def refused(path):  # File modes would not stop root.
        raise OSError(errno.EROFS, "Read-only file system")

    fresh()(1)
    monkeypatch.setattr(cache, "try_draft", refused)
    double = fresh()
    assert (double(3), sum(double.stats.cache_hits.values()), double._cache.writable) == (6, 1, None)
    assert double(1.25) == 2.5  # What it lacks is compiled, and not kept.
    assert len(list(tmp_path.rglob("*.nbc*"))) == 1


def test_another_processor_compiles_its_own_code(fresh, tmp_path):
    fresh()(1)
    code = "from doubling import double as d; print(d(2), sum(d.stats.cache_hits.values()))"
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "NUMBA_CPU_NAME": "generic"}
    run = partial(subprocess.check_output, [sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert [run().split(), run().split()] == [[b"4", b"0"], [b"4", b"1"]]
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


def test_a_full_disk_is_done_without(fresh, tmp_path, monkeypatch):
    def full(path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cache, "drafted", full)
    assert fresh()(2) == 4
    assert not list(tmp_path.rglob("*.nb?"))


@pytest.mark.parametrize("name", ["code.zip", "code.whl", "code.zip.pyz"])
def test_an_archive_works_with_no_folder_to_write_to(fresh, tmp_path, monkeypatch, name):
    (tmp_path / "home").touch()
    with zipfile.ZipFile(tmp_path / name, "w") as archive:
        archive.writestr("doubling.py", SOURCE)
    monkeypatch.syspath_prepend(tmp_path / name)
    double = fresh()
    assert name in double.py_func.__code__.co_filename
    assert double(2) == 4
