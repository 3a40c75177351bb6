import shlex
from pathlib import Path

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import ConfigCompositionException, OverrideParseException
from hydra.types import RunMode

import hckm_experiments
from hckm_experiments.running import sweep
from hckm_experiments.running.sweeps.hydra_internals import create_hydra
from hckm_experiments.running.sweeps.overrides import checked_overrides, with_quoted_path


def values(override):
    (parsed,) = OverridesParser.create().parse_overrides([with_quoted_path(override)])
    return list(parsed.sweep_iterator()) if parsed.is_sweep_override() else [parsed.value()]


@pytest.mark.parametrize("key", ["output", "instance.path", "balanced_dir"])
@pytest.mark.parametrize("path", ["a,b", "k=3", "runs[1]", "données (2)", "it's", "2024", "C:\\data\\"])
def test_a_path_arrives_whole(key, path):
    assert values(f"{key}={path}") == [path]


def test_several_files_are_a_sweep_unless_one_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "é.csv").touch()
    assert [value.text for value in values("instance.path=é.csv,b.csv")] == ["é.csv", "b.csv"]
    (tmp_path / "é.csv,b.csv").touch()
    assert values("instance.path=é.csv,b.csv") == ["é.csv,b.csv"]


@pytest.mark.parametrize("override", ["output='a,b'", "output=out/${seed}", "balanced_dir=null", "km=a,b"])
def test_hydra_s_own_syntax_is_left_alone(override):
    assert with_quoted_path(override) == override


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("instance.columns=[x,Größe]", [["x", "Größe"]]),
        ("instance.columns=[area (km2), 人口]", [["area (km2)", "人口"]]),
        ("instance.columns=[owner's age,a=b]", [["owner's age", "a=b"]]),
        ("instance.sheet=Données,Été", ["Données", "Été"]),
        ("instance.delimiter=;", [";"]),
        ("instance.decimal=,", [","]),
    ],
)
def test_a_value_that_needs_quotes_gets_one_line_that_can_be_pasted(typed, meant):
    with pytest.raises(OverrideParseException) as refusal:
        checked_overrides([typed])
    (line,) = str(refusal.value).splitlines()
    (pasted,) = shlex.split(line.partition("the shell's: ")[2])
    assert [getattr(value, "text", value) for value in values(pasted)] == meant


@pytest.mark.parametrize(
    ("typed", "advice"), [("iris", "key=value"), ("size_max=[60,", "not closed"), ("n=range(a)", "range")]
)
def test_other_unreadable_overrides_are_not_told_to_use_quotes(typed, advice):
    with pytest.raises(OverrideParseException, match=rf"^Hydra cannot read \S+ [^\n]*{advice}[^\n]*$"):
        checked_overrides([typed])


def test_a_mistyped_key_is_refused_or_named(tmp_path, caplog):
    with pytest.raises(ConfigCompositionException, match=r"'sedes'.*no such key"):
        sweep(["sedes=3"], tmp_path)
    sweep(["+sedes=3", "+size=50", "size_max=${size}", "references.effort=null"], tmp_path)
    assert "+sedes adds a key that nothing reads" in caplog.text
    assert "+size" not in caplog.text


def test_a_job_inherits_no_override_from_the_job_before_it():
    hydra = create_hydra(None)
    sweep_config = hydra.compose_config("config", [], RunMode.MULTIRUN)
    first = hydra.config_loader.load_sweep_config(sweep_config, ["references.effort=9", "km.oversampling=7"])
    second = hydra.config_loader.load_sweep_config(sweep_config, ["seed=1"])
    assert (first.references.effort, first.km.oversampling) == (9, 7)
    assert (second.references.effort, second.km.oversampling) == (2, 3)


def test_one_file_alone_depends_on_hydra_s_internals():
    sources = Path(hckm_experiments.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if b"hydra._internal" in path.read_bytes()] == [
        "hydra_internals.py"
    ]
