"""The arrays of a certificate. Nothing in the file is trusted, so each is checked as it is read."""

import math
import os
import zipfile
import zlib
from dataclasses import dataclass

import numpy as np

VERSION = 1
MOST_BYTES = 2**31  # of all the arrays together, once they are unpacked
EPSILON = 2.0**-52
_KINDS = {"f": "floats", "i": "whole numbers", "U": "text"}
_LARGEST = 1e150  # No square overflows.


class InvalidCertificate(ValueError):
    """The file is no certificate, or does not prove what it claims."""


def require(condition: object, reason: str) -> None:
    if not condition:
        raise InvalidCertificate(reason)


class Certificate:
    """An ``.npz`` archive that holds no pickle."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        with open(path, "rb") as file:
            require(zipfile.is_zipfile(file), "It is not a certificate, or it was cut short.")
            try:
                with zipfile.ZipFile(file) as archive:
                    size = sum(member.file_size for member in archive.infolist())
                    require(size <= MOST_BYTES, f"It holds {size:,} bytes, and the limit is {MOST_BYTES:,}.")
                    self._arrays = {name[:-4]: _unpacked(archive, name) for name in archive.namelist()}
            except InvalidCertificate:
                raise
            except (ValueError, EOFError, RuntimeError, OSError, zipfile.BadZipFile, zlib.error) as error:
                raise InvalidCertificate(f"It is damaged, or is not a certificate ({error}).") from None
        version = self.array("version", "i")
        require(version == VERSION, f"It has format {version}, and this hckm reads format {VERSION}.")

    def array(self, name: str, kind: str, *shape: int | None) -> np.ndarray:
        """An array of this kind and shape, where None stands for any length."""
        require(name in self._arrays, f"It has no array {name!r}.")
        array = self._arrays[name]
        fits = array.ndim == len(shape) and all(
            a in (None, b) for a, b in zip(shape, array.shape, strict=True)
        )
        wanted = f"{_KINDS[kind]} of shape {shape}".replace("None", "any")
        require(fits and array.dtype.kind == kind, f"Its {name!r} must be {wanted}.")
        require(kind != "f" or (np.abs(array) < _LARGEST).all(), f"Its {name!r} must be below {_LARGEST}.")
        return array.astype({"f": np.float64, "i": np.int64}.get(kind, array.dtype), copy=False)


def _unpacked(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """The header is read first, since it could ask for more memory than the file holds."""
    with archive.open(name) as member:
        require(np.lib.format.read_magic(member) == (1, 0), f"Its {name!r} has an unknown header.")
        shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        require(not dtype.hasobject, f"Its {name!r} is a pickle, which is never opened.")
        require(
            math.prod(shape) * dtype.itemsize <= archive.getinfo(name).file_size, f"{name!r} is cut short."
        )
        member.seek(0)
        return np.lib.format.read_array(member, allow_pickle=False)


@dataclass(frozen=True, eq=False)
class Problem:
    """Split the points into k non-empty clusters, so that cluster j has a load from lower[j] to upper[j]."""

    points: np.ndarray
    masses: np.ndarray
    loads: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, file: Certificate) -> "Problem":
        points, lower = file.array("points", "f", None, None), file.array("lower", "i", None)
        (n, d), k = points.shape, len(lower)
        masses, loads = file.array("masses", "f", n), file.array("loads", "i", n)
        upper, total = file.array("upper", "i", k), sum(loads.tolist())
        require(n >= k >= 1 and d >= 1, f"{n} points in {d} dimensions do not make {k} clusters.")
        require(masses.min() >= 0 < masses.max(), "Its masses must not be negative, nor all 0.")
        require(loads.min() >= 0 and total < 2**62, "Its loads must not be negative, nor add up to 2**62.")
        require(((lower >= 0) & (lower <= upper)).all(), "Its limits must be in order, and not negative.")
        require(sum(lower.tolist()) <= total <= sum(upper.tolist()), "Its limits cannot be met.")
        return cls(points, masses, loads, lower, upper)

    @property
    def k(self) -> int:
        return len(self.lower)


def tightened(lower: np.ndarray, upper: np.ndarray, total: int) -> tuple[np.ndarray, np.ndarray]:
    """A cluster takes what the others cannot, and no more than they leave. Python's integers are exact."""
    needed, spare = sum(upper.tolist()) - total, total - sum(lower.tolist())
    pairs = list(zip(lower.tolist(), upper.tolist(), strict=True))
    return np.array([max(a, b - needed) for a, b in pairs]), np.array([min(b, a + spare) for a, b in pairs])
