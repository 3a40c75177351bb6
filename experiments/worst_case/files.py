"""What the search for worst cases returns, and the config files from which ``hckm-run`` runs it again."""

import hashlib
import inspect
import json
import math
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from hckm import hmetric, km
from hckm.typing import FloatArray

from ..instances import known


@dataclass(frozen=True, eq=False)
class WorstCase:
    """An instance, and how badly the algorithm does on it.

    Attributes:
        ratio: The cost after ``stage`` over ``optimum``, with the solver's ``seed``.
        mean_ratio: Its mean over a hundred other seeds. Far below ``ratio``, the case rests on bad luck.
        lambda1: The measured λ₁, or None if the k-means optimum is 0.
        lambda2: The measured λ₂.
        paper_bound: The paper's bound at the measured factors.
        sharper_bound: The sharper bound at the measured factors.
    """

    ratio: float
    mean_ratio: float
    optimum: float
    lambda1: float | None
    lambda2: float | None
    paper_bound: float
    sharper_bound: float
    points: FloatArray = field(repr=False)
    k: int
    size_max: int
    seed: int
    km: Any
    h: Any
    recenter: bool
    stage: str
    size_min: int = 0
    power: float = 2

    def __str__(self) -> str:
        n, d = self.points.shape
        aside = (
            f"and the paper's {self.paper_bound:.4g}" if self.power == 2 else f"for the power {self.power:g}"
        )
        return (
            f"ratio {self.ratio:.4f} after the {self.stage} (mean over seeds {self.mean_ratio:.4f}) at n={n} "
            f"d={d} k={self.k} size_max={self.size_max}; at the measured factors the sharper bound is "
            f"{self.sharper_bound:.4g} {aside}"
        )


def store(case: WorstCase, folder: str | Path, name: str | None = None) -> list[str]:
    """Write the instance as ``folder/instance/NAME.yaml``, and what was measured as ``folder/NAME.json``.

    The default name comes from the content, so that one case never replaces another.

    Returns:
        The overrides with which ``hckm-run --config-dir folder`` repeats the run.
    """
    folder = Path(folder)
    measured = {key: value for key, value in vars(case).items() if key not in ("points", "km", "h", "power")}
    power = {} if case.power == 2 else {"power": case.power}
    measured |= power
    subroutines = [(_path(part), _parameters(part)) for part in (case.km, case.h)]
    content = repr((case.points.tolist(), measured, subroutines))
    name = name or f"worst_{hashlib.sha256(content.encode()).hexdigest()[:8]}"
    instance = {"_target_": _path(known.listed), "k": case.k, "size_max": case.size_max, **power}
    _write_config(folder / "instance" / f"{name}.yaml", instance | {"points": case.points.tolist()})
    overrides = [
        f"instance={name}",
        *_choose("km", case.km, km.BUILTINS, folder, name),
        *_choose("h", case.h, hmetric.BUILTINS, folder, name),
        "refine=none",
        f"method.recenter={json.dumps(case.recenter)}",
        f"seed={case.seed}",
    ]
    finite = {key: None if value == math.inf else value for key, value in measured.items()}
    (folder / f"{name}.json").write_text(json.dumps(finite | {"overrides": overrides}, indent=1) + "\n")
    return overrides


def _choose(group: str, subroutine: Any, builtins: dict[str, Any], folder: Path, name: str) -> list[str]:
    """The overrides that select a subroutine. A user's own gets a config option beside the instance."""
    parameters = _parameters(subroutine)
    for option, builtin in builtins.items():
        if type(subroutine) is builtin:
            changed = {key: value for key, value in parameters.items() if value != getattr(builtin(), key)}
            return [f"{group}={option}", *(f"{group}.{key}={json.dumps(v)}" for key, v in changed.items())]
    arguments = {"_partial_": True} if inspect.isfunction(subroutine) else parameters
    _write_config(folder / group / f"{name}.yaml", {"_target_": _path(subroutine), **arguments})
    return [f"{group}={name}"]


def _parameters(subroutine: Any) -> dict[str, Any]:
    """The constructor's arguments, from the attributes of the same names."""
    if is_dataclass(subroutine):
        names = [entry.name for entry in fields(subroutine) if entry.init]
    else:
        names = list(inspect.signature(type(subroutine).__init__).parameters)[1:]
    return {name: getattr(subroutine, name) for name in names if hasattr(subroutine, name)}


def _path(value: Any) -> str:
    """Where to import a function, or an object's class, from."""
    target = value if inspect.isfunction(value) else type(value)
    return f"{target.__module__}.{target.__qualname__}"


def _write_config(path: Path, config: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    OmegaConf.save(config, path)
