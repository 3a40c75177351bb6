"""The one place that reaches into Hydra 1.3's internals, and why each piece is here.

``hydra.main`` reads ``sys.argv``, is global and returns nothing, so a sweep from code needs ``Hydra`` and
``create_config_search_path``, and ``hckm-run`` needs ``get_args_parser``. ``BasicSweeper`` lists a grid's
jobs, so that a bad one is refused before any runs. ``Callbacks`` keeps a user's ``hydra.callbacks`` working.

The rest saves time. A job of one run on iris costs the sweep's process 85 ms of CPU. It costs 120 ms without
``_CachingRepository``, 160 ms without ``_CachingLoader``, 155 ms with the sweeper's own check of a batch,
and 300 ms with none of the three savings.
"""

import copy
import os
import pickle
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast
from unittest import mock

from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser as get_args_parser
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from hydra.types import HydraContext, RunMode, TaskFunction
from omegaconf import DictConfig, OmegaConf

from .grid import Overrides as Overrides, combinations

CONFIG_PATH = "pkg://hckm_conf"
HYDRA_VERSION = "1.3"
_MOST_CACHED = 500

PathLike = str | os.PathLike[str]


class _CachingRepository(ConfigRepository):
    """Hydra parses every YAML file again for each job, in a copy of this object. Copies share the parses."""

    def __init__(self, search_path: ConfigSearchPath) -> None:
        super().__init__(search_path)
        self._parsed: dict[tuple[str, ...], bytes] = {}

    def load_config(self, config_path: str) -> ConfigResult | None:
        key = (config_path, *(source.full_path() for source in self.sources))
        if key not in self._parsed:
            result = super().load_config(config_path)
            try:
                self._parsed[key] = pickle.dumps(result)
            except (pickle.PicklingError, AttributeError):  # a structured config of a local class
                return result
        # Composing changes what it is given, so each job needs its own.
        return pickle.loads(self._parsed[key])

    def __deepcopy__(self, memo: dict[int, Any]) -> "_CachingRepository":
        # A new search path replaces the list of sources, and changes none of them.
        return copy.copy(self)


class _CachingLoader(ConfigLoaderImpl):
    """Each job's config is composed once to preview it and again to run it. This keeps the first."""

    def __init__(self, search_path: ConfigSearchPath) -> None:
        super().__init__(search_path)
        self.repository = _CachingRepository(search_path)
        self._checked: dict[tuple[str, ...], DictConfig] = {}

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        if (job := tuple(sweep_overrides)) in self._checked:
            return self._checked.pop(job)
        config = super().load_sweep_config(master_config, sweep_overrides)
        if len(self._checked) < _MOST_CACHED:
            self._checked[job] = config
        return config

    def __getstate__(self) -> dict[str, Any]:
        # A launcher sends the loader along with every job.
        return {**vars(self), "_checked": {}}


@contextmanager
def lazy_help_allowed() -> Iterator[None]:
    """Around ``get_args_parser``. One help text of Hydra's is no string, which Python 3.14 refuses."""
    with mock.patch.object(ArgumentParser, "_check_help", create=True):
        yield


def create_hydra(*config_dirs: PathLike | None) -> Hydra:
    """What ``hydra.main`` builds, but with no use of ``sys.argv`` or of the global instance."""
    version.setbase(HYDRA_VERSION)
    search_path = create_config_search_path(CONFIG_PATH)
    for config_dir in filter(None, config_dirs):
        folder = Path(config_dir).expanduser().absolute()
        if not folder.is_dir():
            raise FileNotFoundError(f"There is no config folder {folder}.")
        search_path.prepend("command-line", f"file://{folder}", SearchPathQuery(provider="schema"))
    return Hydra("hckm-run", _CachingLoader(search_path))


def compose(hydra: Hydra, config_name: str, overrides: list[str], mode: RunMode) -> DictConfig:
    """The config of the whole sweep. It has the default option of each swept group.

    That option need not have a key that the swept ones share, as in ``refine=chains,relocation
    refine.long=true``. So such a key is added here, and each job's own config has to have it.
    """
    parsed = OverridesParser.create(hydra.config_loader).parse_overrides(overrides)
    swept = tuple(f"{override.key_or_group}." for override in parsed if override.is_sweep_override())
    typed = {f"++{override}": override for override in overrides if override.startswith(swept)}
    lenient = [f"++{override}" if override.startswith(swept) else override for override in overrides]
    config = hydra.compose_config(config_name, lenient, mode, with_log_configuration=mode == RunMode.MULTIRUN)
    config.hydra.overrides.task = [typed.get(entry, entry) for entry in given_overrides(config.hydra)]
    return config


def grid_jobs(hydra: Hydra, config: DictConfig) -> list[Overrides] | None:
    """The jobs of Hydra's own sweeper. None for any other, which chooses its jobs as it goes."""
    if not config.hydra.sweeper._target_.endswith(".BasicSweeper"):
        if config.get("zip"):
            raise ValueError("zip needs Hydra's own sweeper. One that searches chooses each value by itself.")
        return None
    parsed = sweep_overrides(hydra, config)
    if intervals := [override.input_line for override in parsed if override.is_interval_sweep()]:
        raise ValueError(f"{intervals[0]} needs a sweeper that searches: add hydra/sweeper=optuna.")
    choices = {
        override.get_key_element(): [job[0] for job in BasicSweeper.split_arguments([override], None)[0]]
        for override in parsed
    }
    if not (jobs := combinations(choices, config.get("zip"))):
        raise ValueError("This sweep has no jobs: one of its ranges or globs matches nothing.")
    return jobs


def sweep_overrides(hydra: Hydra, config: DictConfig) -> list[Override]:
    """Those in ``hydra.sweeper.params``, then those of the command."""
    in_config = [f"{key}={value}" for key, value in (config.hydra.sweeper.get("params") or {}).items()]
    parser = OverridesParser.create(hydra.config_loader)
    return parser.parse_overrides([*in_config, *given_overrides(config.hydra)])


def given_overrides(hydra_config: Any) -> list[str]:
    """As they were typed. Reading the list itself would resolve each ``${...}`` in it."""
    return cast(list[str], OmegaConf.to_container(hydra_config.overrides.task, resolve=False))


def multirun(
    hydra: Hydra,
    config_name: str,
    config: DictConfig,
    grid: list[Overrides] | None,
    function: TaskFunction,
    wrap: Callable[[Any], Any],
) -> None:
    """``Hydra.multirun`` on a composed config, with the sweeper's launcher passed through ``wrap``."""
    callbacks = Callbacks(config)
    callbacks.on_multirun_start(config=config, config_name=config_name)
    plugins: Any = Plugins.instance()
    # No hook sees what each job returns. Sweepers keep their launcher in places of their own, but all of them
    # ask for it here.
    instantiate_launcher = plugins.instantiate_launcher
    plugins.instantiate_launcher = lambda *given, **named: wrap(instantiate_launcher(*given, **named))
    try:
        context = HydraContext(config_loader=hydra.config_loader, callbacks=callbacks)
        sweeper = plugins.instantiate_sweeper(config=config, hydra_context=context, task_function=function)
    finally:
        del plugins.instantiate_launcher
    # Previewing a job has composed its config, which is all that this check does.
    sweeper.validate_batch_is_legal = lambda batch: None
    if grid is not None:
        sweeper.split_arguments = lambda _, most: [
            *sweeper.split_overrides_to_chunks([*map(list, grid)], most)
        ]
    sweeper.sweep(arguments=given_overrides(config.hydra))
    callbacks.on_multirun_end(config=config, config_name=config_name)
