"""The token embeddings of a language model, from the Hugging Face Hub or from a folder."""

import hashlib
import os
from pathlib import Path

import numpy as np

from hckm.errors import Unavailable

from .dataset import Dataset

_FILE = "model.safetensors"
_EXTRA = "Install hckm with the extra [embeddings]."
# The revisions and the files behind the figures of the manual. Other models are taken as they are.
_REVISIONS = {
    "sentence-transformers/all-MiniLM-L6-v2": "1110a243fdf4706b3f48f1d95db1a4f5529b4d41",
    "sentence-transformers/all-mpnet-base-v2": "e8c3b32edf5434bc2275fc9bab85f82640a19130",
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2": "e8f8c211226b894fcb81acc59f3b34ba3efd5f42",
}
_CHECKSUMS = {
    "sentence-transformers/all-MiniLM-L6-v2": (
        "53aa51172d142c89d9012cce15ae4d6cc0ca6895895114379cacb4fab128d9db"
    ),
    "sentence-transformers/all-mpnet-base-v2": (
        "78c0197b6159d92658e319bc1d72e4c73a9a03dd03815e70e555c5ef05615658"
    ),
    "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2": (
        "eaa086f0ffee582aeb45b36e34cdd1fe2d6de2bef61f8a559a1bbc9bd955917b"
    ),
}


def load(
    model: str,
    tensor: str = "embeddings.word_embeddings.weight",
    folder: str | os.PathLike[str] | None = None,
) -> Dataset:
    """One table of ``model``, which is OWNER/NAME on the Hub.

    It is read from NAME/model.safetensors in ``folder``, else in ``$HCKM_EMBEDDINGS_DIR``, else it is
    downloaded into the Hub's cache.
    """
    folder = folder or os.environ.get("HCKM_EMBEDDINGS_DIR")
    within = Path(model.rpartition("/")[2], _FILE)
    path = Path(folder).expanduser() / within if folder else _download(model, within)
    if not path.is_file():
        raise FileNotFoundError(
            f"There is no {path}. Save the {_FILE} of {model} there, or unset embeddings_dir and "
            "HCKM_EMBEDDINGS_DIR to have it downloaded."
        )
    if model in _CHECKSUMS:
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != _CHECKSUMS[model]:
                raise ValueError(
                    f"{path} is not the published file: its SHA-256 should be {_CHECKSUMS[model]}. "
                    "Download it again, or give a changed model another name with instance.model."
                )
    return Dataset(_table(path, tensor), credit=f"The model {model} on the Hugging Face Hub")


def _download(model: str, within: Path) -> Path:
    try:
        from huggingface_hub import hf_hub_download
    except ImportError as error:
        raise Unavailable(f"huggingface-hub is not installed. {_EXTRA}") from error
    try:
        return Path(hf_hub_download(model, _FILE, revision=_REVISIONS.get(model)))
    except Exception as error:  # The Hub's client raises those of its HTTP library too.
        raise OSError(
            f"Could not download the {_FILE} of {model} ({type(error).__name__}). Check the name, or save "
            f"the file as {within} in a folder that you name with embeddings_dir=DIR or HCKM_EMBEDDINGS_DIR."
        ) from error


def _table(path: Path, tensor: str) -> np.ndarray:
    try:
        from safetensors import SafetensorError, safe_open
    except ImportError as error:
        raise Unavailable(f"safetensors is not installed. {_EXTRA}") from error
    try:
        with safe_open(path, "numpy") as file:
            names = file.keys()
            shapes = {name: file.get_slice(name).get_shape() for name in names}
            tables = sorted((name for name in names if len(shapes[name]) == 2), key=lambda n: -shapes[n][0])
            if tensor not in tables:
                raise ValueError(
                    f"{path} has no table {tensor!r}. Set instance.tensor; its longest tables are "
                    f"{', '.join(tables[:3]) or 'none'}."
                )
            if (kind := file.get_slice(tensor).get_dtype()) not in ("F16", "F32", "F64"):
                raise ValueError(f"{tensor} in {path} has the type {kind}. Only F16, F32 and F64 are read.")
            return file.get_tensor(tensor)
    except SafetensorError as error:
        raise ValueError(f"{path} is not a whole safetensors file: {error}") from error
