"""The files of a published benchmark: from a named folder or by a cached download, and always checked."""

import csv
import hashlib
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@cache
def read_catalogue(filename: str) -> dict[str, dict[str, str]]:
    """What a CSV file of this package says of each instance of a benchmark, by name."""
    text = Path(__file__).with_name(filename).read_text(encoding="utf-8")
    return {row["name"]: row for row in csv.DictReader(text.splitlines())}


def entry_of(name: str, catalogue: dict[str, dict[str, str]]) -> dict[str, str]:
    if name not in catalogue:
        raise ValueError(f"The benchmark has no instance {name!r}. It has {', '.join(catalogue)}.")
    return catalogue[name]


@dataclass(frozen=True)
class Collection:
    """The files at the address ``source``. The option NAME_dir or $HCKM_NAME_DIR names a folder instead."""

    name: str
    source: str

    def file(self, filename: str, checksum: str, folder: str | os.PathLike[str] | None) -> Path:
        folder = folder or os.environ.get(self._variable)
        path = Path(folder, filename).expanduser() if folder else self._download(filename, checksum)
        if not path.is_file():
            raise FileNotFoundError(
                f"There is no {filename} in {path.parent}. Save {self.source}{filename} there, or unset "
                f"{self.name}_dir and {self._variable} to have it downloaded."
            )
        content = path.read_bytes()
        # Git may change line endings on checkout, which leaves the numbers as they were.
        unix = content.replace(b"\r\n", b"\n")
        spellings = (content, unix, unix.replace(b"\n", b"\r\n"))
        if all(hashlib.sha256(spelling).hexdigest() != checksum for spelling in spellings):
            raise ValueError(
                f"{path} is not the published file: its SHA-256 should be {checksum}. Replace it with "
                f"{self.source}{filename}, or run changed data with instance=file."
            )
        return path

    @property
    def _variable(self) -> str:
        return f"HCKM_{self.name.upper()}_DIR"

    def _download(self, filename: str, checksum: str) -> Path:
        import pooch

        store = Path(pooch.os_cache("hckm")) / self.name
        try:
            return Path(pooch.retrieve(self.source + filename, f"sha256:{checksum}", filename, store))
        except (OSError, ValueError) as error:
            reason = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
            raise OSError(
                f"Could not download {filename} ({reason}). Save {self.source}{filename} as "
                f"{store / filename}, or put it in a folder that you name with {self.name}_dir=DIR or "
                f"{self._variable}."
            ) from error
