"""The files of a published benchmark: from a named folder or by a cached download, and always checked."""

import csv
import hashlib
import os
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


def published_file(benchmark: str, url: str, checksum: str, folder: str | os.PathLike[str] | None) -> Path:
    """The file at ``url``. The option BENCHMARK_dir or $HCKM_BENCHMARK_DIR names a folder instead."""
    filename, variable = url.rpartition("/")[2], f"HCKM_{benchmark.upper()}_DIR"
    if folder := folder or os.environ.get(variable):
        path = Path(folder, filename).expanduser()
    else:
        import pooch

        path = Path(pooch.os_cache("hckm"), benchmark, filename)
        try:
            pooch.retrieve(url, f"sha256:{checksum}", filename, path.parent)
        except (OSError, ValueError) as error:
            reason = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
            raise OSError(
                f"Could not download {filename} ({reason}). Save {url} as {path}, or put it in a folder that "
                f"you name with {benchmark}_dir=DIR or {variable}."
            ) from error
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no {filename} in {path.parent}. Save {url} there, or unset {benchmark}_dir and "
            f"{variable} to have it downloaded."
        )
    content = path.read_bytes()
    # Git may change line endings on checkout, which leaves the numbers as they were.
    unix = content.replace(b"\r\n", b"\n")
    spellings = (content, unix, unix.replace(b"\n", b"\r\n"))
    if all(hashlib.sha256(spelling).hexdigest() != checksum for spelling in spellings):
        raise ValueError(
            f"{path} is not the published file: its SHA-256 should be {checksum}. Replace it with {url}, or "
            "run changed data with instance=file."
        )
    return path
